//! Sorting numbers that are spread evenly over 64 bits, in linear time and on every core.

use std::ops::Range;
use std::slice::IterMut;

use crate::arch::parallel;
use crate::bits::bit_width;
use crate::container::zeroed;
use crate::error::Result;

/// Parts of about this many values are sorted within the second-level cache.
const PART_BITS: u32 = 14;
/// More parts than this make the scattering miss the cache.
const MOST_PARTS_BITS: u32 = 11;
const MOST_TASKS: usize = 64;
/// The longest stretch that is left to insertion. Only crafted keys make a longer one.
const SHORT: u32 = 24;

/// The highest bits by which `len` values are grouped.
fn group_bits(len: usize) -> u32 {
    bit_width(len as u64 >> PART_BITS).min(MOST_PARTS_BITS)
}

/// Takes as much memory again as `values` has.
pub(crate) fn sorted(values: Vec<u64>) -> Result<Vec<u64>> {
    let (bits, mut values) = (group_bits(values.len()), grouped(values)?);
    let (mut rest, mut parts) = (&mut values[..], Vec::new());
    while let Some(&first) = rest.first() {
        let count = rest.partition_point(|value| (value ^ first).leading_zeros() >= bits);
        parts.push(take_front(&mut rest, count));
    }
    parallel::for_each_chunk(&mut parts, 1, |_, part| sort_part(part[0], bits));
    Ok(values)
}

/// The groups of `values` that may hold one whose `place`, which keeps the order, is in `places`.
pub(super) fn groups_with(
    values: &[u64],
    place: impl Fn(u64) -> u64,
    places: Range<u64>,
) -> &[u64] {
    let free = u64::MAX >> group_bits(values.len());
    let start = values.partition_point(|value| place(value | free) < places.start);
    &values[start..values.partition_point(|value| place(value & !free) < places.end)]
}

/// Sorts only by the highest bits, into groups of about 2^14 values.
pub(super) fn grouped(values: Vec<u64>) -> Result<Vec<u64>> {
    let bits = group_bits(values.len());
    if bits == 0 {
        return Ok(values);
    }
    let part_of = |value: u64| (value >> (64 - bits)) as usize;
    let inputs: Vec<_> = values.chunks(values.len().div_ceil(MOST_TASKS).max(1 << 16)).collect();
    let counts = parallel::map(inputs.len(), |task| {
        let mut counts = vec![0; 1 << bits];
        inputs[task].iter().for_each(|&value| counts[part_of(value)] += 1);
        counts
    });

    let mut sorted: Vec<u64> = zeroed(values.len() as u64)?;
    let mut outputs: Vec<Vec<IterMut<'_, u64>>> = inputs.iter().map(|_| Vec::new()).collect();
    let mut rest = &mut sorted[..];
    for part in 0..1 << bits {
        for (output, counts) in outputs.iter_mut().zip(&counts) {
            output.push(take_front(&mut rest, counts[part]).iter_mut());
        }
    }
    parallel::for_each_chunk(&mut outputs, 1, |task, output| {
        let output = &mut output[0][..];
        for &value in inputs[task] {
            *output[part_of(value)].next().expect("it was counted") = value;
        }
    });
    Ok(sorted)
}

fn take_front<'s>(items: &mut &'s mut [u64], count: usize) -> &'s mut [u64] {
    let front;
    (front, *items) = std::mem::take(items).split_at_mut(count);
    front
}

/// The values agree in their `shared` highest bits. Counting by the next ones nearly sorts them.
fn sort_part(values: &mut [u64], shared: u32) {
    let bits = bit_width(values.len() as u64) + 1;
    let cell_of = |value: u64| (value << shared >> (64 - bits)) as usize;
    if values.len() <= SHORT as usize || values.len() > 1 << 22 {
        return values.sort_unstable();
    }
    let mut starts = vec![0u32; 1 << bits];
    values.iter().for_each(|&value| starts[cell_of(value)] += 1);
    if starts.iter().copied().max() > Some(SHORT) {
        return values.sort_unstable();
    }
    let mut total = 0;
    for start in &mut starts {
        total += std::mem::replace(start, total);
    }
    let unsorted = values.to_vec();
    for value in unsorted {
        let start = &mut starts[cell_of(value)];
        values[*start as usize] = value;
        *start += 1;
    }
    // Most of what is left is pairs, which one pass without branches puts right.
    let mut greatest = values[0];
    for index in 1..values.len() {
        (values[index - 1], greatest) = (greatest.min(values[index]), greatest.max(values[index]));
    }
    values[values.len() - 1] = greatest;
    for mut index in 1..values.len() {
        while index > 0 && values[index - 1] > values[index] {
            values.swap(index - 1, index);
            index -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn even_clustered_and_repeated_values_are_sorted() {
        for len in [0, 1, 25, 5000, 200_000] {
            for mask in [u64::MAX, 0xffff << 48, 0xffff, 0] {
                let mut values: Vec<u64> = (0..len).map(|n| super::super::mix(n) & mask).collect();
                let sorted = super::sorted(values.clone()).unwrap();
                values.sort_unstable();
                assert!(sorted == values, "{len} values under {mask:x}");
            }
        }
    }
}
