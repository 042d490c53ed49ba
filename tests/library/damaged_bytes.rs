//! The safety contract, for every kind: any bytes are safe, `validate` finds any change, and what
//! passes the full check is consistent.

use sfmt::{Check, ErrorKind, File};

use crate::kinds::{self, Subject, use_fully};
use crate::support::raw;

/// Runs `test` on every sample, in parallel, and names the sample of any failure.
fn for_each_sample(test: impl Fn(&Subject, &[u8]) + Sync) {
    let test = &test;
    std::thread::scope(|scope| {
        for subject in kinds::ALL {
            for (name, bytes) in (subject.samples)() {
                let thread = std::thread::Builder::new().name(name.to_owned());
                thread.spawn_scoped(scope, move || test(subject, &bytes)).unwrap();
            }
        }
    });
}

/// Every copy of `bytes` with one byte changed in one of a few ways.
fn changes(bytes: &[u8]) -> impl Iterator<Item = (usize, Vec<u8>)> {
    (0..bytes.len()).flat_map(move |at| {
        let byte = bytes[at];
        // Most zeros are padding, where one change shows as much as several.
        let is_among_zeros = bytes[at.saturating_sub(8)..=at].iter().all(|&byte| byte == 0);
        let mut values = match is_among_zeros && at % 8 != 0 {
            true => vec![[0x01, 0xff][at % 2]],
            false => vec![byte ^ 0x01, byte ^ 0xff, [byte.rotate_left(1), 0][at % 2]],
        };
        values.retain(|&value| value != bytes[at]);
        values
            .into_iter()
            .map(move |value| (at, [&bytes[..at], &[value], &bytes[at + 1..]].concat()))
    })
}

#[test]
fn a_file_cut_at_any_length_is_reported_as_cut_short() {
    for_each_sample(|_, bytes| {
        for len in 1..bytes.len() {
            assert_eq!(
                File::from_bytes(&bytes[..len]).unwrap_err().kind(),
                ErrorKind::Truncated,
                "at {len}"
            );
        }
    });
}

fn passes_quickly(bytes: &[u8]) -> bool {
    File::from_bytes(bytes).is_ok_and(|file| file.validate(Check::Quick).is_ok())
}

/// The next test runs the queries on every change, so this one does on some.
#[test]
fn any_changed_byte_is_safe_and_is_found_by_the_quick_check() {
    for_each_sample(|subject, bytes| {
        for (at, changed) in changes(bytes) {
            assert!(
                !passes_quickly(&changed)
                    && (at % 16 > 0 || !use_fully(subject, &changed, Check::Quick)),
                "a change of byte {at} went unnoticed"
            );
        }
    });
}

#[test]
fn with_fresh_checksums_a_change_is_safe_and_either_found_or_consistent() {
    for_each_sample(|subject, bytes| {
        let (mut found, mut consistent) = (0, 0);
        for (_, mut changed) in changes(bytes) {
            raw::reseal(&mut changed);
            if changed != bytes {
                *if use_fully(subject, &changed, Check::Full) {
                    &mut consistent
                } else {
                    &mut found
                } += 1;
            }
        }
        // Both must occur, or resealing would have been the only thing tested.
        assert!(found > 0 && consistent > 0, "{found} found and {consistent} consistent");
    });
}

#[test]
fn extreme_lengths_and_parameters_are_safe() {
    for_each_sample(|subject, bytes| {
        for entry in 0..raw::tables(bytes).unwrap().entries.len() / raw::ENTRY {
            for field in (raw::field::OFFSET..raw::field::PARAMETERS + 48).step_by(8) {
                for value in
                    [0, 63, 64, 65, 1 << 32, (1 << 40) - 1, 1 << 63, u64::MAX - 63, u64::MAX]
                {
                    use_fully(
                        subject,
                        &raw::forged(bytes, entry, field, &value.to_le_bytes()),
                        Check::Full,
                    );
                }
            }
        }
    });
}

#[test]
fn the_damaged_conformance_files_are_safe_with_fresh_checksums() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("format-spec/damaged");
    let used = folder
        .read_dir()
        .unwrap()
        .map(|entry| kinds::use_resealed(&std::fs::read(entry.unwrap().path()).unwrap()));
    assert!(used.count() > 100);
}

#[test]
fn sections_full_of_zeros_ones_or_noise_are_safe() {
    use rand::RngCore;
    for_each_sample(|subject, bytes| {
        for entry in raw::tables(bytes).unwrap().entries.step_by(raw::ENTRY) {
            let [start, size] = [raw::field::OFFSET, raw::field::SIZE]
                .map(|field| raw::int(bytes, entry + field, 8) as usize);
            for seed in 0..20 {
                let mut changed = bytes.to_vec();
                match (seed, &mut changed[start..start + size]) {
                    (0, data) => data.fill(0),
                    (1, data) => data.fill(0xff),
                    (_, data) => crate::support::random(seed).fill_bytes(data),
                }
                raw::reseal(&mut changed);
                use_fully(subject, &changed, Check::Full);
            }
        }
    });
}
