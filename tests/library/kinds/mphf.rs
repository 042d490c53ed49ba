use proptest::prelude::*;
use sfmt::MphfEncoding::{self, Compact, Fast, Fipha};
use sfmt::{Column, ErrorKind, KeyType, Mphf, MphfBuilder};

use super::{Subject, elias_fano};
use crate::support::hashing::{self, GOLDEN, Key, M1, agree_on_keys, high};
use crate::support::raw::Section;
use crate::support::{Expect, file_of, on_threads, seeded, stored};

const ENCODINGS: [MphfEncoding; 3] = [Fast, Compact, Fipha];

pub const SUBJECT: Subject = Subject {
    kind: "mphf",
    samples: || {
        let (texts, numbers) = ((0..80).map(|n| format!("key{n}")), (0..80u64).map(|n| 3 * n));
        vec![
            ("mphf-fast", file_of(with(Fast).build(numbers.clone()).unwrap())),
            ("mphf-compact", file_of(with(Compact).build(texts).unwrap())),
            ("mphf-fipha", file_of(with(Fipha).fingerprint_bits(8).build(numbers).unwrap())),
        ]
    },
    examples: || {
        ENCODINGS
            .map(|encoding| file_of(with(encoding).build(["a", "b", "c", "d", "e"]).unwrap()))
            .into()
    },
    exercise: |column, section| {
        let view: Mphf<'_> = column.open()?;
        agree(&view, section, &hashing::probes());
        assert!((0..300).filter_map(|key| view.hash(key)).all(|slot| slot < view.len()));
        Ok(())
    },
};

fn with(encoding: MphfEncoding) -> MphfBuilder {
    MphfBuilder::new().encoding(encoding)
}

/// The function that a section defines, by the words of the specification.
pub fn decode<'s>(section: &'s Section<'_>) -> impl Fn(&Key) -> Option<u64> + 's {
    let slot: Box<dyn Fn(u64) -> u64> = match &*section.encoding {
        "fast" => Box::new(fast(section)),
        "compact" => Box::new(compact(section)),
        _ => Box::new(fipha(section)),
    };
    let (fingerprints, bits) =
        (section.child("fingerprints"), section.child("fingerprints").parameters[0]);
    move |key| {
        let signature = hashing::signature(key, section.parameters[0], section.parameters[1])?;
        let slot = (section.len > 0).then(|| slot(signature))?;
        (fingerprints.bits(slot * bits, bits) == hashing::fingerprint(signature, bits))
            .then_some(slot)
    }
}

fn fast<'s>(section: &'s Section<'_>) -> impl Fn(u64) -> u64 + 's {
    let (levels, spare) =
        (section.child("levels").words(), elias_fano::decode(section.child("spare")));
    move |signature| {
        let (mut first_bucket, mut first_place) = (0, 0);
        for (level, hash) in levels.chunks(2).zip(hashing::level_hashes(signature)) {
            let (start, fraction) = (high(hash, level[0]), hash.wrapping_mul(level[0]));
            let pilot = u64::from(section.data[(first_bucket + start / 4) as usize]);
            if pilot != 0 {
                let place = first_place + start + pilot + (fraction.wrapping_mul(pilot | 31) >> 54);
                let beyond = place.checked_sub(section.len);
                return beyond
                    .map_or(place, |index| spare.get(index as usize).copied().unwrap_or(0));
            }
            (first_bucket, first_place) =
                (first_bucket + level[0].div_ceil(4), first_place + level[1]);
        }
        0
    }
}

fn tree_ticks(keys: u64) -> u64 {
    let bits: f64 = (1..=keys).map(|factor| (keys as f64 / factor as f64).log2()).sum();
    if keys < 2 {
        0
    } else {
        (256.0 * (bits + 0.45 * (2 * keys.div_ceil(4) - 1) as f64)).round() as u64
    }
}

fn compact<'s>(section: &'s Section<'_>) -> impl Fn(u64) -> u64 + 's {
    let firsts = elias_fano::decode(section.child("firsts"));
    let ticks: Vec<u64> = (0..128).map(tree_ticks).collect();
    move |signature| {
        let bucket = high(signature, firsts.len() as u64 - 1) as usize;
        let (mut slot, mut keys) = (firsts[bucket], firsts[bucket + 1] - firsts[bucket]);
        let mut end = 8192 * (bucket as u64 / 128 + 1) + 409 * firsts[bucket + 1];
        let number = |keys: u64, tick: u64| {
            let salt = (128 * section.bits(tick / 256 - 32, 32) + keys).wrapping_mul(GOLDEN);
            (((signature ^ salt).wrapping_mul(M1) >> 32) * keys) >> 32
        };
        while keys > 4 {
            let left = 4 * keys.div_ceil(8);
            let middle = end - ticks[(keys - left) as usize];
            match number(keys, middle - ticks[left as usize]) < left {
                true => (keys, end) = (left, middle),
                false => (keys, slot) = (keys - left, slot + left),
            }
        }
        (slot + number(keys, end)).min(section.len - 1)
    }
}

fn fipha<'s>(section: &'s Section<'_>) -> impl Fn(u64) -> u64 + 's {
    let spots = section.child("spots");
    let ones: Vec<u64> = (0..spots.len).filter(|&position| spots.bit(position)).collect();
    move |signature| {
        let spot = hashing::sieve(section.child("levels"), spots, 512, signature);
        spot.map_or(0, |spot| ones.binary_search(&spot).unwrap() as u64)
    }
}

fn agree(view: &Mphf<'_>, section: Option<&Section<'_>>, keys: &[Key]) {
    let (model, expect) = (section.map(decode), Expect::of(section));
    agree_on_keys!(expect, keys, view.hash, hash_many, |key: &Key| model
        .as_ref()
        .and_then(|model| model(key)));
}

#[track_caller]
fn bijection<K: sfmt::Key>(builder: &MphfBuilder, keys: &[K]) -> Mphf<'static> {
    let (view, mut slots) = (stored(builder.build(keys).unwrap()), Vec::new());
    view.hash_many(keys, &mut slots);
    assert!(keys.iter().map(|key| view.hash(key)).eq(slots.iter().copied()), "{builder:?}");
    slots.sort_unstable();
    assert!(
        slots.into_iter().eq((0..keys.len() as u64).map(Some)),
        "{builder:?}, {} keys",
        keys.len()
    );
    view
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_keys_get_the_slots_of_the_specification(
        texts in prop::collection::btree_set(prop::collection::vec(any::<u8>(), 0..20), 0..1500),
        encoding in prop::sample::select(&ENCODINGS[..]),
        bits in prop::sample::select(&[0, 0, 1, 8, 16, 32][..]),
    ) {
        let texts: Vec<_> = texts.into_iter().collect();
        let view = bijection(&with(encoding).fingerprint_bits(bits), &texts);
        prop_assert_eq!((view.encoding(), view.fingerprint_bits(), view.key_type()), (encoding, bits, KeyType::Bytes));
        let keys: Vec<_> = texts.into_iter().map(Key::Bytes).chain(hashing::probes()).collect();
        agree(&view, Some(&Section::first(&file_of(&view))), &keys);
    }
}

#[test]
fn every_size_up_to_300_is_a_bijection() {
    for encoding in ENCODINGS {
        for len in 0..=300u64 {
            bijection(&with(encoding), &(0..len).collect::<Vec<_>>());
            bijection(&with(encoding), &(0..len).map(|n| n.to_string()).collect::<Vec<_>>());
        }
    }
}

#[test]
fn evenly_spaced_integers_and_long_shared_prefixes_stay_small() {
    for (encoding, most_bits) in [(Fast, 2.4), (Compact, 1.76), (Fipha, 3.08)] {
        let small = |view: Mphf<'_>| {
            assert!(
                8.0 * view.size_in_bytes() as f64 <= most_bits * view.len() as f64,
                "{view:?}: {}",
                view.size_in_bytes()
            )
        };
        for step in [1, 100, 1 << 16, (1 << 32) + 1, 1 << 47, GOLDEN] {
            small(bijection(
                &with(encoding),
                &(0..60_000u64).map(|n| n.wrapping_mul(step)).collect::<Vec<_>>(),
            ));
        }
        small(bijection(
            &with(encoding),
            &(0..60_000).map(|n| format!("{n:x>300}")).collect::<Vec<_>>(),
        ));
    }
}

#[test]
fn large_sets_meet_their_space_and_do_not_depend_on_order_or_threads() {
    let keys: Vec<u64> = (0..600_000).collect();
    let asked: Vec<_> = (0..700_000).step_by(23).map(Key::Integer).collect();
    for (encoding, most_bits) in [(Fast, 2.2), (Compact, 1.75), (Fipha, 3.0)] {
        let view = bijection(&with(encoding), &keys);
        assert!(8.0 * view.size_in_bytes() as f64 <= most_bits * keys.len() as f64, "{view:?}");
        let bytes = file_of(&view);
        agree(&view, Some(&Section::first(&bytes)), &asked);
        for threads in [1, 8] {
            assert!(
                on_threads(threads, || file_of(with(encoding).build(keys.iter().rev()).unwrap()))
                    == bytes
            );
        }
    }
}

#[test]
fn fingerprints_reject_absent_keys_at_their_rate() {
    for encoding in ENCODINGS {
        for (bits, passing) in [(0, 100_000..=100_000), (8, 300..=480), (16, 0..=8), (32, 0..=0)] {
            let view = with(encoding).fingerprint_bits(bits).build(0..5000u64).unwrap();
            assert!(passing.contains(&(5000..105_000).filter_map(|key| view.hash(key)).count()));
            assert_eq!(view.hash("a key of the other type"), None);
        }
    }
    assert_eq!(
        MphfBuilder::new().fingerprint_bits(33).build([1]).unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
}

#[test]
fn a_repeated_key_is_named_with_both_positions() {
    for encoding in ENCODINGS {
        let error = with(encoding).build(["a", "b", "a"]).unwrap_err();
        assert_eq!(
            (error.kind(), error.first_position(), error.position()),
            (ErrorKind::InvalidInput, Some(0), Some(2))
        );
        assert_eq!(error.message(), r#"the key "a" is repeated"#);
    }
    let error = Mphf::build((0..100_000u64).chain(70_000..100_000)).unwrap_err();
    assert_eq!(error.to_string(), "items 70000 and 100000: the key 70000 is repeated");
    assert_eq!(Mphf::build(std::iter::repeat_n(7u64, 100_000)).unwrap_err().position(), Some(1));
    assert!(Mphf::build(0..u64::MAX).unwrap_err().message().contains("fewer than 2^32"));
}

/// Under seed 0, XXH3 multiplies the second word of these by the first XOR its secret: by zero.
pub fn colliding_keys() -> [Vec<u8>; 2] {
    let keys = [b'a', b'b']
        .map(|byte| [&0xbe4b_a423_396c_feb8u64.to_le_bytes()[..], &[byte; 8], &[0; 16]].concat());
    let [first, second] = keys.clone().map(|key| hashing::signature(&Key::Bytes(key), 0, 0));
    assert_eq!(first, second);
    keys
}

#[test]
fn a_collision_of_hashes_is_retried_and_hides_no_repeat() {
    let [a, b] = colliding_keys();
    for encoding in ENCODINGS {
        let view = bijection(&with(encoding), &[&a, &b]);
        assert_eq!(Section::first(&file_of(view)).parameters[0], GOLDEN);
    }
    let error = Mphf::build([&a, &b, &b]).unwrap_err();
    assert_eq!((error.first_position(), error.position()), (Some(1), Some(2)));
}

#[test]
fn integers_crafted_to_share_a_bucket_still_build() {
    let inverse =
        |odd: u64| (0..6).fold(odd, |x, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x))));
    let unmix = |signature: u64| {
        let y = signature.wrapping_mul(inverse(0x94d0_49bb_1331_11eb));
        (y ^ (y >> 32)).wrapping_mul(inverse(M1))
    };
    assert_eq!(hashing::signature(&Key::Integer(unmix(5)), 0, 1), Some(5));
    for encoding in ENCODINGS {
        bijection(&with(encoding), &(0..50_000).map(unmix).collect::<Vec<_>>());
    }
}
