//! Sorting the suffixes that start in one block, as suffixes of the whole text.
//!
//! Call the suffix after the block the *pivot*. Each code gets 2 more if its suffix is greater than
//! the pivot, and the pivot's first code and 1 ends the block. Those codes keep the order of the
//! suffixes, and the last is unlike all others, so no comparison passes it (Kärkkäinen, Kempa and
//! Puglisi, 2015). The block needs no other block's result.

use std::ops::Range;

use zerocopy::FromZeros;

use crate::arch::suffixes;
use crate::container::{Scan, zeroed};
use crate::error::Result;

/// The codes that a long comparison reads before it gives their pages back.
const STRIDE: usize = 1 << 18;

/// It keeps its memory from one block to the next.
#[derive(Default)]
pub(super) struct Block {
    pub places: Range<usize>,
    /// The offsets in the block of its suffixes, in their order.
    pub suffixes: Vec<i32>,
    narrow: Vec<u8>,
    wide: Vec<u16>,
}

/// Sets the length of a buffer whose contents do not matter.
pub(super) fn fit<T: FromZeros + Clone>(buffer: &mut Vec<T>, len: usize) -> Result<()> {
    if buffer.capacity() < len {
        *buffer = Vec::new();
        *buffer = zeroed(len as u64)?;
    }
    buffer.resize(len, T::new_zeroed());
    Ok(())
}

impl Block {
    /// No code is above `greatest`.
    pub fn sort(&mut self, codes: Scan<'_, u8>, greatest: u8) -> Result<()> {
        let len = self.places.len();
        fit(&mut self.suffixes, len + 1)?;
        let pivot = Pivot::new(codes, self.places.clone(), &mut self.suffixes);
        if greatest <= u8::MAX - 2 {
            fit(&mut self.narrow, len + 1)?;
            pivot.recode(&mut self.narrow, |code, more| code + more);
            suffixes::sort_bytes(&self.narrow, &mut self.suffixes)?;
        } else {
            fit(&mut self.wide, len + 1)?;
            pivot.recode(&mut self.wide, |code, more| u16::from(code) + u16::from(more));
            suffixes::sort_pairs(&self.wide, &mut self.suffixes)?;
        }
        let pivot = self.suffixes.iter().position(|&offset| offset as usize == len);
        self.suffixes.remove(pivot.expect("every suffix is sorted"));
        Ok(())
    }
}

/// Compares a block's suffixes with the pivot, in linear time by the Z algorithm.
struct Pivot<'a> {
    codes: Scan<'a, u8>,
    block: Range<usize>,
    /// The pivot's start, as long as the block unless the text ends first.
    start: &'a [u8],
    /// For each offset in `start` up to `known`, how many codes from there on repeat its beginning.
    repeats: &'a mut [i32],
    known: usize,
    /// The matches with its beginning that reach furthest, within `start` and within `codes`.
    own_match: Range<usize>,
    last_match: Range<usize>,
    is_full_match_greater: Option<bool>,
}

impl<'a> Pivot<'a> {
    fn new(codes: Scan<'a, u8>, block: Range<usize>, repeats: &'a mut [i32]) -> Self {
        Self {
            start: &codes.items()[block.end..codes.len().min(block.end + block.len())],
            codes,
            block,
            repeats,
            known: 0,
            own_match: 0..0,
            last_match: 0..0,
            is_full_match_greater: None,
        }
    }

    fn recode<T>(mut self, out: &mut [T], add: impl Fn(u8, u8) -> T) {
        let codes = self.codes.items();
        let pivot = eight_at(codes, self.block.end);
        for (place, out) in self.block.clone().zip(&mut *out) {
            let eight = eight_at(codes, place);
            let is_greater = if eight == pivot { self.is_below(place) } else { eight > pivot };
            *out = add((eight >> 56) as u8, 2 * u8::from(is_greater));
        }
        out[self.block.len()] = add((pivot >> 56) as u8, 1);
        self.codes.part(self.block.start..self.block.end + self.start.len()).release();
    }

    /// Whether the pivot is less than the suffix at `place`. Places come in order.
    #[inline(never)]
    fn is_below(&mut self, place: usize) -> bool {
        let Self { codes, start, .. } = *self;
        while place < self.last_match.end && self.known < place - self.last_match.start {
            self.known += 1;
            let len = match_len(start, self.known, start, self.repeats, &mut self.own_match);
            self.repeats[self.known] = len as i32;
        }
        let len = match_len(&codes, place, start, self.repeats, &mut self.last_match);
        if len < start.len() {
            return codes[place + len] > start[len];
        }
        // All such places lie in one periodic stretch (Fine and Wilf), whose end decides for all.
        let far = || is_greater(codes, place + len, self.block.end + len);
        *self.is_full_match_greater.get_or_insert_with(far)
    }
}

/// Eight codes as a number of the same order, with zeros after the end.
#[inline(always)]
fn eight_at(codes: &[u8], place: usize) -> u64 {
    match codes[place..].first_chunk() {
        Some(&eight) => u64::from_be_bytes(eight),
        None => (0..8).fold(0, |all, i| all << 8 | u64::from(*codes.get(place + i).unwrap_or(&0))),
    }
}

/// How many codes of `text` from `place` on agree with `start`, given the match that reaches furthest.
fn match_len(
    text: &[u8],
    place: usize,
    start: &[u8],
    repeats: &[i32],
    furthest: &mut Range<usize>,
) -> usize {
    let covered = furthest.end.saturating_sub(place);
    if covered > 0 && (repeats[place - furthest.start] as usize) < covered {
        return repeats[place - furthest.start] as usize;
    }
    let pairs = text[place + covered..].iter().zip(&start[covered..]);
    *furthest = place..place + covered + pairs.take_while(|(a, b)| a == b).count();
    furthest.len()
}

/// Whether the suffix at `earlier` is greater than the one at `later`.
fn is_greater(codes: Scan<'_, u8>, earlier: usize, later: usize) -> bool {
    let orders = (0..codes.len() - later).step_by(STRIDE).map(|done| {
        let len = STRIDE.min(codes.len() - later - done);
        let parts = [earlier, later].map(|start| codes.part(start + done..start + done + len));
        let order = parts[0].items().cmp(&parts[1]);
        parts.into_iter().for_each(Scan::release);
        order
    });
    orders.into_iter().find(|order| order.is_ne()).is_none_or(|order| order.is_gt())
}
