//! Moving forward through an Elias-Fano sequence.

use std::fmt;
use std::iter::FusedIterator;

use super::Sequence;
use super::sequence::Boundary;
use crate::arch::{Cpu, Path, dispatch};
use crate::bits::popcount;
use crate::bits::select::Blocks;
use crate::bits::stream::{self, PEEK_BITS};

/// Buckets that a seek passes by counting zeros; farther ones cost a select.
const NEAR_BUCKETS: u64 = 96;

/// The values of an [`EliasFano`](super::EliasFano) in order.
///
/// [`nth`](Iterator::nth), and so `skip`, costs one `get`.
#[derive(Clone)]
pub struct EliasFanoIter<'v> {
    sequence: &'v Sequence<'v>,
    index: u64,
    /// The place of bit 0 of `pending`, a multiple of 64.
    base: u64,
    /// The ones of the current word of high bits that are still to come.
    pending: u64,
}

impl<'v> EliasFanoIter<'v> {
    pub(super) fn new(sequence: &'v Sequence<'v>) -> Self {
        Self { sequence, index: 0, base: 0, pending: sequence.high.word(0) }
    }
}

impl Iterator for EliasFanoIter<'_> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        let (sequence, index) = (self.sequence, self.index);
        if index >= sequence.len() {
            return None;
        }
        while self.pending == 0 {
            self.pending = sequence.high.words().get((self.base / 64 + 1) as usize)?.get();
            self.base += 64;
        }
        let place = self.base + u64::from(self.pending.trailing_zeros());
        self.pending &= self.pending - 1;
        self.index += 1;
        Some(sequence.compose(index, place, sequence.low.get(index)))
    }

    fn nth(&mut self, skipped: usize) -> Option<u64> {
        let sequence = self.sequence;
        let index = self.index.saturating_add(skipped as u64).min(sequence.len());
        if index != self.index && index < sequence.len() {
            let place = dispatch!(Path::current(), |cpu| sequence.high.select::<true>(cpu, index));
            self.base = place & !63;
            self.pending = sequence.high.word(place / 64) & u64::MAX << (place % 64);
        }
        self.index = index;
        self.next()
    }

    // Opening checked that the file has a bit for each value, so this length is safe to allocate.
    fn size_hint(&self) -> (usize, Option<usize>) {
        let remaining = usize::try_from(self.sequence.len() - self.index).ok();
        (remaining.unwrap_or(usize::MAX), remaining)
    }
}

impl FusedIterator for EliasFanoIter<'_> {}

impl fmt::Debug for EliasFanoIter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EliasFanoIter").field("index", &self.index).finish_non_exhaustive()
    }
}

/// A position in an [`EliasFano`](super::EliasFano) that only moves forward, as in the
/// intersection of posting lists. It starts on the first value.
///
/// ```
/// let list = sfmt::EliasFano::build(&[3, 7, 7, 20])?;
/// let mut cursor = list.cursor();
/// assert_eq!((cursor.seek(7), cursor.index()), (Some(7), 1));
/// assert_eq!((cursor.advance(), cursor.index()), (Some(7), 2));
/// assert_eq!(cursor.seek(0), Some(7)); // never backward
/// assert_eq!((cursor.seek(21), cursor.index()), (None, 4));
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Clone)]
pub struct EliasFanoCursor<'v> {
    sequence: &'v Sequence<'v>,
    path: Path,
    index: u64,
    place: u64,
    value: Option<u64>,
}

impl<'v> EliasFanoCursor<'v> {
    pub(super) fn new(sequence: &'v Sequence<'v>, path: Path) -> Self {
        let mut cursor = Self { sequence, path, index: 0, place: 0, value: None };
        cursor.land(crate::arch::Portable, Boundary { index: 0, place: 0 });
        cursor
    }

    /// The value that the cursor is on, or `None` once it has ended.
    #[inline]
    pub fn value(&self) -> Option<u64> {
        self.value
    }

    /// The index of that value, or the length once the cursor has ended.
    #[inline]
    pub fn index(&self) -> u64 {
        self.index
    }

    /// Moves to the next value and returns it.
    #[inline]
    pub fn advance(&mut self) -> Option<u64> {
        self.value?;
        self.land(crate::arch::Portable, self.after_current())
    }

    /// Moves to the first value, from the current one on, that is at least `target`, and returns
    /// it. A near target costs a few popcounts, and a far one as much as a `successor`.
    #[inline]
    pub fn seek(&mut self, target: u64) -> Option<u64> {
        let current = self.value?;
        if current >= target {
            return Some(current);
        }
        dispatch!(self.path, |cpu| self.seek_beyond(cpu, current, target))
    }

    #[inline(always)]
    fn seek_beyond(&mut self, cpu: impl Cpu, current: u64, target: u64) -> Option<u64> {
        let sequence = self.sequence;
        if target > sequence.last {
            return self.end();
        }
        let mut from = self.after_current();
        let boundary = match sequence.bucket(target) - sequence.bucket(current) {
            buckets @ ..=NEAR_BUCKETS if self.pass_zeros(cpu, &mut from, buckets) => {
                sequence.boundary_in_bucket(cpu, target, from)
            }
            _ => sequence.boundary(cpu, target),
        };
        // Only damaged bits could send the cursor back, and callers rely on it to end.
        if boundary.index <= self.index {
            return self.end();
        }
        self.land(cpu, boundary)
    }

    /// Moves `from` past `count` zeros, if they lie within a few words.
    #[inline(always)]
    fn pass_zeros(&self, cpu: impl Cpu, from: &mut Boundary, count: u64) -> bool {
        let Some(mut rest) = count.checked_sub(1) else { return true };
        for step in 0..6 {
            let passed = step * u64::from(PEEK_BITS);
            let places = stream::peek(self.sequence.high.bytes(), from.place.wrapping_add(passed));
            let zeros = !places & crate::bits::low_mask(PEEK_BITS);
            if rest < popcount(zeros) {
                let passed = passed + cpu.select_in_word(zeros, rest) + 1;
                *from = Boundary {
                    index: from.index + passed - count,
                    place: from.place.wrapping_add(passed),
                };
                return true;
            }
            rest -= popcount(zeros);
        }
        false
    }

    #[inline(always)]
    fn after_current(&self) -> Boundary {
        Boundary { index: self.index + 1, place: self.place.wrapping_add(1) }
    }

    #[inline(always)]
    fn land(&mut self, cpu: impl Cpu, boundary: Boundary) -> Option<u64> {
        let sequence = self.sequence;
        if boundary.index >= sequence.len() {
            return self.end();
        }
        self.index = boundary.index;
        self.place = sequence.place_after(cpu, boundary);
        self.value = Some(sequence.compose(self.index, self.place, sequence.low.get(self.index)));
        self.value
    }

    #[inline(always)]
    fn end(&mut self) -> Option<u64> {
        (self.index, self.value) = (self.sequence.len(), None);
        None
    }
}

impl fmt::Debug for EliasFanoCursor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EliasFanoCursor")
            .field("index", &self.index)
            .field("value", &self.value)
            .finish_non_exhaustive()
    }
}
