//! From rows to positions: walking back to the nearest sample.

use std::ops::Range;

use super::FmIndex;
use super::ranges::{RangeLocator, WIDE};
use crate::arch::{Cpu, dispatch};
use crate::bits::Bits;
use crate::container::{Chunked, Decode, forward_iterator, impl_exact_size, reserve, zeroed};
use crate::error::Result;

/// Rows that look for their samples together.
const LOCATED_AT_ONCE: usize = 128;

impl FmIndex<'_> {
    /// Where the suffix of a row starts in the text; `None` for a row that no pattern has.
    pub fn position(&self, mut row: u64) -> Option<u64> {
        if !(self.bwt.segments()..self.bwt.rows).contains(&row) {
            return None;
        }
        dispatch!(self.path, |cpu| {
            for steps in 0..self.sample_rate() {
                self.bwt.prefetch(row);
                if self.marks.get(cpu, row) {
                    return Some(self.samples.get(self.marks.rank1(cpu, row)).wrapping_add(steps));
                }
                row = self.bwt.back(cpu, row).1;
            }
            None
        })
    }

    /// Replaces each of `rows` with its position.
    #[inline(always)]
    fn locate_rows(&self, cpu: impl Cpu, found: &mut [u64]) {
        let (mut rows, mut slots): (Vec<u64>, Vec<usize>) = found.iter().copied().zip(0..).unzip();
        let mut distances = [0; LOCATED_AT_ONCE];
        rows.iter().for_each(|&row| self.marks.prefetch(row));
        for steps in 0..self.sample_rate() {
            let mut kept = 0;
            for index in 0..rows.len() {
                let (row, slot) = (rows[index], slots[index]);
                (found[slot], distances[slot % LOCATED_AT_ONCE], rows[kept], slots[kept]) =
                    (row, steps, row, slot);
                kept += usize::from(!self.marks.get(cpu, row));
            }
            rows.truncate(kept);
            if kept == 0 {
                break;
            }
            self.bwt.back_all(
                cpu,
                &mut rows,
                #[inline(always)]
                |_, _, row| self.marks.prefetch(row),
            );
        }
        for row in &mut *found {
            *row = self.marks.rank1(cpu, *row);
            self.samples.prefetch_start(*row);
        }
        found
            .iter_mut()
            .zip(distances)
            .for_each(|(rank, steps)| *rank = self.samples.get(*rank).wrapping_add(steps));
    }

    /// The positions of each of `ranges` in turn, and within each in any order.
    pub(super) fn positions_of(&self, ranges: &[Range<u64>]) -> Result<Vec<u64>> {
        let counts = ranges.iter().map(|rows| rows.end - rows.start);
        let mut found = zeroed(counts.fold(0, u64::saturating_add))?;
        let (mut wide, mut place) = (RangeLocator::new(self), 0);
        let (mut rows, mut places) = (Vec::new(), Vec::new());
        let locate = |rows: &mut Vec<u64>, places: &mut Vec<usize>, found: &mut [u64]| {
            self.locate_in_place(rows);
            rows.drain(..).zip(places.drain(..)).for_each(|(it, place)| found[place] = it);
        };
        for range in ranges {
            if range.end - range.start >= WIDE && self.bwt.is_of_quads() {
                wide.add(range.clone(), place, &mut found);
            } else {
                for (row, place) in range.clone().zip(place..) {
                    rows.push(row);
                    places.push(place);
                    if rows.len() == LOCATED_AT_ONCE {
                        locate(&mut rows, &mut places, &mut found);
                    }
                }
            }
            place += (range.end - range.start) as usize;
        }
        wide.flush(&mut found);
        locate(&mut rows, &mut places, &mut found);
        Ok(found)
    }

    pub(super) fn locate_in_place(&self, rows: &mut [u64]) {
        for rows in rows.chunks_mut(LOCATED_AT_ONCE) {
            dispatch!(self.path, |cpu| self.locate_rows(cpu, rows));
        }
    }

    /// Where `pattern` occurs, in increasing order. For a frequent pattern, see
    /// [`locate_iter`](Self::locate_iter).
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the positions, at 8 bytes each, do not fit in memory.
    pub fn locate(&self, pattern: impl AsRef<[u8]>) -> Result<Vec<u64>> {
        let rows = self.rows(pattern);
        if rows.end - rows.start < 2 {
            return Ok(rows.filter_map(|row| self.position(row)).collect());
        }
        let mut positions = self.positions_of(&[rows])?;
        positions.sort_unstable();
        Ok(positions)
    }

    /// Where `pattern` occurs, in no particular order. Unlike [`locate`](Self::locate), it finds
    /// positions only as they are needed, a small group at a time, and uses constant memory.
    ///
    /// ```
    /// let mut builder = sfmt::FmIndexBuilder::new();
    /// builder.push("ab".repeat(5000))?;
    /// let index = builder.finish()?;
    /// let positions = index.locate_iter("ba");
    /// assert_eq!(positions.len(), 4999);
    /// assert!(positions.take(10).all(|position| position % 2 == 1));
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    pub fn locate_iter(&self, pattern: impl AsRef<[u8]>) -> Positions<'_> {
        Positions(Chunked::new(SuffixArray(self), self.rows(pattern)))
    }

    /// Replaces the contents of `answers` with [`locate`](Self::locate) of each of `patterns`.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the positions, at 8 bytes each, do not fit in memory.
    pub fn locate_many(
        &self,
        patterns: &[impl AsRef<[u8]>],
        answers: &mut Vec<Vec<u64>>,
    ) -> Result<()> {
        let mut ranges = Vec::new();
        self.rows_many(patterns, &mut ranges);
        let mut positions = self.positions_of(&ranges)?.into_iter();
        answers.resize(ranges.len(), Vec::new());
        for (answer, rows) in answers.iter_mut().zip(ranges) {
            answer.clear();
            reserve(answer, rows.end - rows.start)?;
            answer.extend(positions.by_ref().take(rows.clone().count()));
            answer.sort_unstable();
        }
        Ok(())
    }
}

/// The position of each row.
#[derive(Clone, Copy)]
struct SuffixArray<'v>(&'v FmIndex<'v>);

impl Decode<u64> for SuffixArray<'_> {
    const CHUNK: u64 = LOCATED_AT_ONCE as u64;

    fn decode_chunk(self, rows: Range<u64>) -> Vec<u64> {
        let mut found: Vec<u64> = rows.collect();
        self.0.locate_in_place(&mut found);
        found
    }
}

/// The positions of a pattern in no particular order, from [`FmIndex::locate_iter`].
#[derive(Clone)]
pub struct Positions<'v>(Chunked<SuffixArray<'v>, u64>);

forward_iterator!(Positions<'v>, u64);
impl_exact_size!(Positions);
