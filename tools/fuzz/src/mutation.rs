//! Changes that keep the container sound, so that they reach the kinds.

use libfuzzer_sys::fuzzer_mutate;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::support::raw::{self, ENTRY, field};

/// How many bytes a section can gain at once.
const GROWTH: usize = 64;

struct Part {
    entry: Vec<u8>,
    data: Vec<u8>,
}

/// `file` with one to three sections changed. `None` leaves the change to libFuzzer.
pub fn of_sections(file: &[u8], seed: u32) -> Option<Vec<u8>> {
    let mut random = SmallRng::seed_from_u64(seed.into());
    if file.len() < 128 || random.random_ratio(1, 10) {
        return None;
    }
    let tables = raw::tables(file)?;
    let part = |entry: &[u8]| {
        let [start, size] = [field::OFFSET, field::SIZE].map(|at| raw::int(entry, at, 8) as usize);
        Some(Part { entry: entry.to_vec(), data: file.get(start..)?.get(..size)?.to_vec() })
    };
    let mut parts: Vec<Part> =
        file[tables.entries].chunks(ENTRY).map(part).collect::<Option<_>>()?;
    let count = Some(parts.len()).filter(|&count| count > 0)?;
    for _ in 0..random.random_range(1..=3) {
        let part = &mut parts[random.random_range(0..count)];
        if part.data.is_empty() || random.random_ratio(1, 4) {
            change_number(&mut part.entry, &mut random);
        } else {
            change_data(part, &mut random);
        }
    }
    Some(laid_out(
        &file[..64],
        parts,
        &file[tables.columns],
        &file[tables.text],
        &file[file.len() - 64..],
    ))
}

fn put(bytes: &mut [u8], at: usize, size: usize, value: u64) {
    bytes[at..at + size].copy_from_slice(&value.to_le_bytes()[..size]);
}

/// Changes the length or one of the first parameters.
fn change_number(entry: &mut [u8], random: &mut SmallRng) {
    let at = field::LEN + 8 * random.random_range(0..6usize).min(random.random_range(0..7));
    let old = raw::int(entry, at, 8);
    let new = match random.random_range(0..4) {
        0 => old ^ 1 << random.random_range(0..64),
        1 => u64::MAX >> random.random_range(0..64),
        2 => random.random_range(0..70),
        _ => old.wrapping_add_signed(random.random_range(-2..=2)),
    };
    put(entry, at, 8, new);
}

fn change_data(Part { entry, data }: &mut Part, random: &mut SmallRng) {
    let size = data.len();
    match random.random_range(0..8) {
        // Swapping two bits keeps the counts that opening and checking look at first.
        0..3 => {
            let used = data.iter().rposition(|&byte| byte != 0).map_or(size, |last| last + 1);
            let first = random.random_range(0..8 * used);
            let second = (first + random.random_range(0..16)).min(8 * size - 1);
            [first, second].into_iter().for_each(|bit| data[bit / 8] ^= 1 << (bit % 8));
        }
        3 => {
            data.resize(size + GROWTH, 0);
            let new_size = fuzzer_mutate(data, size, size + GROWTH).next_multiple_of(8);
            data.resize(new_size, 0);
            let len = raw::int(entry, field::LEN, 8);
            put(entry, field::LEN, 8, len.wrapping_mul(new_size as u64) / size as u64);
        }
        _ => _ = fuzzer_mutate(data, size, size),
    }
}

/// A file of these parts, whose checksums the target will fill in.
fn laid_out(
    header: &[u8],
    mut parts: Vec<Part>,
    columns: &[u8],
    text: &[u8],
    trailer: &[u8],
) -> Vec<u8> {
    let pad = |file: &mut Vec<u8>| file.resize(file.len().next_multiple_of(64), 0);
    let (mut file, mut pieces) = (header.to_vec(), 0);
    for Part { entry, data } in &mut parts {
        let has_data = u64::from(!data.is_empty());
        put(entry, field::OFFSET, 8, has_data * file.len() as u64);
        put(entry, field::SIZE, 8, data.len() as u64);
        put(entry, field::FIRST_PIECE, 4, has_data * pieces);
        pieces += has_data;
        file.append(data);
        pad(&mut file);
    }
    let mut trailer = trailer.to_vec();
    put(&mut trailer, 8, 8, file.len() as u64);
    put(&mut trailer, 32, 4, pieces);
    file.extend(parts.into_iter().flat_map(|part| part.entry));
    file.extend([columns, &vec![0; 4 * pieces as usize], text].concat());
    pad(&mut file);
    put(&mut trailer, 0, 8, file.len() as u64 + 64);
    [file, trailer].concat()
}
