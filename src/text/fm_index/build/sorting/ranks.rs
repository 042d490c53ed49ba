//! The rank of each suffix of a block among those of the tail.
//!
//! A rank follows from the next place's by one step of backward search, and so by one cache miss.
//! To overlap those, the block is cut into *lanes*. A lane does not know the rank that it starts
//! from, so it narrows the range of all ranks, which is soon a single one. In a long repeat it stays
//! a range. But a step that keeps the range's width also keeps the true rank's offset in it, so
//! settling the lanes one after the other repeats only the few steps that narrowed.

use std::ops::Range;

use super::plan::SHORT_BLOCK;
use super::samples::Sampling;
use super::transform::{Ranks, Store, Tail, code_before};
use crate::arch::{Path, dispatch_without_pdep, parallel, prefetch_line};

const LANES: usize = 32;
const LONGEST_LANE: usize = 1 << 15;

/// An entry has the code before its place in the lowest byte, then these flags, and then the rank.
pub(super) const MARKED: u64 = 1 << 8;
/// The rank is only the start of a range.
const OPEN: u64 = 1 << 9;
const NARROWED: u64 = 1 << 10;
pub(super) const RANK_SHIFT: u32 = 11;

/// Fills in an entry for each place of the block that ends where `tail` starts.
pub(super) fn fill(
    entries: &mut [u64],
    codes: &[u8],
    tail: &Tail<impl Store>,
    sampling: Option<Sampling<'_>>,
) {
    let start = tail.place - entries.len();
    let tasks = if entries.len() > SHORT_BLOCK as usize { 2 * parallel::threads() } else { 1 };
    let lane_len = entries.len().div_ceil(tasks * LANES).min(LONGEST_LANE);
    // An odd number of cache lines keeps the lanes in different sets of the cache.
    let lane_len = (lane_len.div_ceil(8) | 1) * 8;
    parallel::for_each_chunk(entries, LANES * lane_len, |offset, entries| {
        if tail.rows > 1 {
            run_lanes(entries, lane_len, codes, start + offset, tail);
        } else {
            // Every suffix is greater than the empty one.
            for (place, entry) in (start + offset..).zip(&mut *entries) {
                *entry = 1 << RANK_SHIFT | u64::from(code_before(codes, place));
            }
        }
        if let Some(sampling) = sampling {
            sampling.mark(entries, (start + offset) as u64);
        }
    });
    settle(entries, lane_len, &codes[start..tail.place], tail);
}

fn run_lanes(
    entries: &mut [u64],
    lane_len: usize,
    codes: &[u8],
    start: usize,
    tail: &Tail<impl Store>,
) {
    dispatch_without_pdep!(Path::current(), |cpu| {
        let (step, store) = (tail.step(cpu), tail.store.ranks());
        let mut lanes: [Range<u64>; LANES] = std::array::from_fn(|_| 0..tail.rows);
        for offset in (0..lane_len).rev() {
            for (lane, ranks) in lanes.iter_mut().enumerate() {
                let index = lane * lane_len + offset;
                prefetch_line(entries, (index as u64).wrapping_sub(16));
                let Some(entry) = entries.get_mut(index) else { break };
                let code = codes[start + index];
                let before = code_before(codes, start + index);
                let low = step(code, ranks.start);
                let (mut high, mut flags) = (low, 0);
                if ranks.start != ranks.end {
                    high = step(code, ranks.end);
                    store.prefetch(before, high);
                    flags = (OPEN * u64::from(high != low))
                        | (NARROWED * u64::from(high - low != ranks.end - ranks.start));
                }
                store.prefetch(before, low);
                (*ranks, *entry) = (low..high, low << RANK_SHIFT | flags | u64::from(before));
            }
        }
    });
}

/// Makes the open ranks exact, from the last lane to the first.
fn settle(entries: &mut [u64], lane_len: usize, codes: &[u8], tail: &Tail<impl Store>) {
    dispatch_without_pdep!(Path::current(), |cpu| {
        let (step, mut rank) = (tail.step(cpu), tail.row);
        for (lane, codes) in entries.chunks_mut(lane_len).zip(codes.chunks(lane_len)).rev() {
            let mut offset = rank;
            for (entry, &code) in lane.iter_mut().zip(codes).rev() {
                if *entry & OPEN == 0 {
                    break;
                }
                if *entry & NARROWED != 0 {
                    offset = step(code, rank) - (*entry >> RANK_SHIFT);
                }
                *entry += offset << RANK_SHIFT;
                rank = *entry >> RANK_SHIFT;
            }
            rank = lane[0] >> RANK_SHIFT;
        }
    });
}
