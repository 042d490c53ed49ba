//! The `counted` and `lean` bitvectors, which keep a 16-bit count beside each few bits.
//!
//! A *cell* is some bits and a count of the ones before its *anchor*, a fixed place among them.
//! Counts are relative to the start of a *group* of cells, whose ranks are an array of their own,
//! small enough to stay in the cache.

mod build;
pub(crate) mod counted;
mod guide;
pub(crate) mod lean;
mod sampling;

use guide::Guide;
use zerocopy::IntoBytes;

use super::search::last_holding;
use super::{checked_len, sought};
use crate::arch::{Cpu, Portable, Word, announce};
use crate::container::{Buffer, Item, Layout, Section};
use crate::error::{Result, ensure_intact};
use crate::paging::{announce_range, is_announcing};

/// One of the two layouts. Its bits come first, and its count fills its last two bytes.
pub(crate) trait Cell: Item {
    const ENCODING: Layout;
    const BITS: u64;
    const ANCHOR: u64;
    /// The cells of a group: the most whose ones fit a count.
    const GROUP: u64;
    /// Whether uneven stretches may get samples of their own.
    const HAS_STEPS: bool;

    fn count(&self) -> u64;

    /// The ones before the anchor, and all of them.
    fn ones(&self, cpu: impl Cpu) -> (u64, u64);

    /// The offset of the one, or zero, that is number `k` from the anchor on, if the cell has it.
    /// Those before the anchor have negative numbers.
    fn select<const ONES: bool>(&self, cpu: impl Cpu, k: u64) -> Option<u64>;
}

#[derive(Clone)]
pub(crate) struct Cells<'a, C> {
    len: u64,
    cells: Buffer<'a, C>,
    /// The ones before each group.
    ranks: Buffer<'a, Word>,
    /// For the zeros, then for the ones.
    guides: [Guide<'a>; 2],
}

/// The cells, and the groups, that `len` bits take.
fn sizes<C: Cell>(len: u64) -> (u64, u64) {
    let cells = len / C::BITS + 1;
    (cells, cells.div_ceil(C::GROUP))
}

impl<'a, C: Cell> Cells<'a, C> {
    pub fn open(section: &Section<'a>) -> Result<Self> {
        let roles = ["ranks", "select1", "select0", "steps1", "steps0"];
        let ([ones, shift1, shift0], parts) =
            section.unpack_all(C::ENCODING, &roles[..if C::HAS_STEPS { 5 } else { 3 }])?;
        let len = checked_len(section.len())?;
        ensure_intact!(ones <= len, "a bitvector of {len} bits cannot have {ones} ones");
        let (cells, groups) = sizes::<C>(len);
        Ok(Self {
            len,
            cells: section.data(cells)?,
            ranks: parts[0].array(groups)?,
            guides: [
                Guide::open(&parts[2], parts.get(4), len, len - ones, shift0)?,
                Guide::open(&parts[1], parts.get(3), len, ones, shift1)?,
            ],
        })
    }

    /// A vector that has nothing to select.
    pub fn empty() -> Self {
        let guides = [Guide::empty(), Guide::empty()];
        Self { len: 0, cells: Buffer::empty(), ranks: Buffer::empty(), guides }
    }

    #[inline(always)]
    fn guide<const ONES: bool>(&self) -> &Guide<'a> {
        &self.guides[usize::from(ONES)]
    }

    #[inline(always)]
    fn counts(&self) -> Counts<'_, C> {
        Counts { cells: &self.cells, ranks: &self.ranks }
    }

    /// Asks for the pages of a cell and of its group's rank, if the file is cold.
    #[inline(always)]
    fn announce(&self, index: u64) {
        if is_announcing() {
            announce(&self.cells, index);
            announce(&self.ranks, index / C::GROUP);
        }
    }

    /// Says that a batch of `queries` follows. A cold file then reads all its groups' ranks as one
    /// range, if a page for each query would be a good part of them.
    pub fn announce_batch(&self, queries: usize) {
        const BYTES_PER_QUERY: usize = 8 << 10;

        let ranks = self.ranks.as_bytes();
        if is_announcing() && ranks.len() / BYTES_PER_QUERY <= queries {
            announce_range(ranks);
        }
    }

    /// The position of number `k` of `bit`, which is probably near cell `near`.
    #[cold]
    #[inline(never)]
    fn select_elsewhere(&self, bit: bool, k: u64, near: u64) -> u64 {
        let (first, last) = self.guides[usize::from(bit)].bounds(k);
        let first = (first / C::BITS).saturating_sub(1);
        self.counts().select_between(bit, k, (first, last / C::BITS), near)
    }
}

/// What a search needs, also while the samples are being made.
#[derive(Clone, Copy)]
struct Counts<'v, C> {
    cells: &'v [C],
    ranks: &'v [Word],
}

impl<'v, C: Cell> Counts<'v, C> {
    /// Cell `index`, and the occurrences of `bit` before its anchor.
    #[inline(always)]
    fn at(self, bit: bool, index: u64) -> Option<(&'v C, u64)> {
        let cell = self.cells.get(usize::try_from(index).ok()?)?;
        let ones = self.ranks.get((index / C::GROUP) as usize)?.get().wrapping_add(cell.count());
        Some((cell, if bit { ones } else { (index * C::BITS + C::ANCHOR).wrapping_sub(ones) }))
    }

    /// The position of number `k` of `bit`. The last anchor before it, if any, is in `first..=last`.
    #[inline(never)]
    fn select_between(self, bit: bool, k: u64, (first, last): (u64, u64), near: u64) -> u64 {
        let is_passed = |index| self.at(bit, index).is_some_and(|(_, before)| before <= k);
        let last = last.min((self.cells.len() as u64).saturating_sub(1));
        let index = last_holding(first..=last, near, 512 / C::BITS, is_passed);
        let within = |index: u64| {
            let (cell, before) = self.at(bit, index)?;
            let offset = match bit {
                true => cell.select::<true>(Portable, k.wrapping_sub(before)),
                false => cell.select::<false>(Portable, k.wrapping_sub(before)),
            };
            Some(index * C::BITS + offset?)
        };
        within(index).or_else(|| within(index + 1)).unwrap_or(0)
    }
}

/// The place of one, or zero, number `k` of `word`, if it has that many.
#[inline(always)]
fn select_checked<const ONES: bool>(cpu: impl Cpu, word: u64, k: u64) -> Option<u64> {
    let word = sought::<ONES>(word);
    if k < cpu.popcount(word) { Some(cpu.select_in_word(word, k)) } else { None }
}
