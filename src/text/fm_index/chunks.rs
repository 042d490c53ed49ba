//! Reading the text back. A segment is cut into *chunks* at its anchors, the positions whose rows
//! are stored, and many chunks are walked backward at once.

use std::cell::Cell;
use std::ops::Range;

use super::{ANCHOR_FACTOR, FmIndex};
use crate::arch::{Cpu, Path, Portable, dispatch, dispatch_without_pdep, parallel};
use crate::bits::Bits;
use crate::container::zeroed;
use crate::error::{Result, ensure_intact};
use crate::text::extraction::Part;

/// Chunks that take their steps together.
const LANES: usize = 64;
/// The check looks at a row's mark so many letters after it has prefetched it.
const DELAY: usize = 32;
const LETTERS_PER_TASK: u64 = 1 << 18;

/// The letters `start..end` of a segment, and the row of what follows them.
#[derive(Clone, Copy)]
struct Chunk<'o> {
    start: u64,
    end: u64,
    row: u64,
    /// Whether `start` is that of the segment.
    is_first: bool,
    /// Where its letters go. It is shorter if the last ones are not wanted.
    out: &'o [Cell<u8>],
}

/// A letter that the check has walked to.
#[derive(Clone, Copy)]
struct Visit {
    position: u64,
    row: u64,
    starts_chunk: bool,
    starts_segment: bool,
}

/// Not a closure, which would make a copy of the sort for each `Cpu`.
fn longest_first(chunk: &Chunk<'_>) -> std::cmp::Reverse<u64> {
    std::cmp::Reverse(chunk.end - chunk.start)
}

impl FmIndex<'_> {
    fn anchor_spacing(&self) -> u64 {
        ANCHOR_FACTOR * self.sample_rate()
    }

    /// The first position after `position` whose row is stored, in a segment, and that row.
    fn next_anchor(&self, position: u64, piece: u64, piece_end: u64) -> (u64, u64) {
        let anchor = position / self.anchor_spacing() + 1;
        match anchor * self.anchor_spacing() < piece_end {
            true => (anchor * self.anchor_spacing(), self.anchors.get(anchor)),
            false => (piece_end, self.end_rows.get(piece)),
        }
    }

    /// The position and the row from which to read `range` back, if that ends in the segment in which
    /// it starts. It is not empty.
    pub(super) fn anchor_after(&self, range: Range<u64>) -> Option<(u64, u64)> {
        if range.end > self.len() {
            return None;
        }
        let end = dispatch!(self.path, |cpu| self.piece_ends.lower_bound(cpu, range.start + 1));
        (range.end <= end.value).then(|| self.next_anchor(range.end - 1, end.index, end.value))
    }

    /// Writes the letters of `range` that are not indexed to `out`, as far as that reaches, and adds
    /// the chunks that touch it to `chunks`. Whenever those fill the lanes, `walk` takes them.
    fn cover<'o>(
        &self,
        range: Range<u64>,
        out: &'o [Cell<u8>],
        chunks: &mut Vec<Chunk<'o>>,
        walk: &mut dyn FnMut(&mut [Chunk<'o>]),
    ) {
        if range.is_empty() {
            return;
        }
        let index = |position: u64| (position - range.start).min(out.len() as u64) as usize;
        let (first, mut piece_start) = dispatch!(self.path, |cpu| {
            let end = self.piece_ends.lower_bound(cpu, range.start + 1);
            (end.index, self.piece_ends.value_before(cpu, end).unwrap_or(0))
        });
        let mut position = range.start;
        for (piece, piece_end) in
            (first..self.piece_ends.len()).zip(self.piece_ends.iter().skip(first as usize))
        {
            let (fill, end) = (self.fills.get(piece) as u8, piece_end.min(range.end));
            if fill != 0 && position < end {
                out[index(position)..index(end)].iter().for_each(|cell| cell.set(fill));
            }
            while fill == 0 && position < end {
                let (end, row) = self.next_anchor(position, piece, piece_end);
                self.bwt.prefetch(row);
                let (is_first, out) = (position == piece_start, &out[index(position)..index(end)]);
                chunks.push(Chunk { start: position, end, row, is_first, out });
                if chunks.len() == LANES {
                    walk(chunks);
                    chunks.clear();
                }
                position = end;
            }
            (position, piece_start) = (position.max(piece_end), piece_end);
            if position >= range.end {
                break;
            }
        }
    }

    /// Gives `visit` each letter's chunk, position, symbol and row.
    #[inline(always)]
    fn walk(
        &self,
        cpu: impl Cpu,
        chunks: &mut [Chunk<'_>],
        mut visit: impl FnMut(&Chunk<'_>, u64, u8, u64),
    ) {
        chunks.sort_unstable_by_key(longest_first);
        let mut rows: Vec<u64> = chunks.iter().map(|chunk| chunk.row).collect();
        for step in 1..=chunks.first().map_or(0, |chunk| chunk.end - chunk.start) {
            rows.truncate(chunks.partition_point(|chunk| chunk.end - chunk.start >= step));
            self.bwt.back_all(
                cpu,
                &mut rows,
                #[inline(always)]
                |index, symbol, row| visit(&chunks[index], chunks[index].end - step, symbol, row),
            );
        }
    }

    /// Fills `out` with the letters from `start` on, which the text has.
    pub(super) fn read(&self, start: u64, out: &mut [u8]) {
        self.read_all(&mut [(start, out)]);
    }

    /// Fills each of `parts`, whose letters the text has. Their chunks share the lanes.
    pub(in crate::text) fn read_all(&self, parts: &mut [Part<'_>]) {
        let mut write = |chunks: &mut [Chunk<'_>]| {
            dispatch_without_pdep!(self.path, |cpu| self.walk(
                cpu,
                chunks,
                #[inline(always)]
                |chunk, position, symbol, _| {
                    if let Some(cell) = chunk.out.get((position - chunk.start) as usize) {
                        cell.set(self.alphabet.letter(symbol));
                    }
                }
            ))
        };
        let mut chunks = Vec::new();
        for group in parts.chunks_mut(LANES) {
            for (start, _) in &*group {
                self.anchors.prefetch(start / self.anchor_spacing() + 1);
            }
            for (start, out) in group {
                let range = *start..*start + out.len() as u64;
                let cells = Cell::from_mut(&mut **out).as_slice_of_cells();
                self.cover(range, cells, &mut chunks, &mut write);
            }
        }
        write(&mut chunks);
        if self.lower_case.count_ones() > 0 {
            parts.iter_mut().for_each(|(start, out)| self.restore_case(*start, out));
        }
    }

    fn restore_case(&self, start: u64, out: &mut [u8]) {
        let (before, end) = (self.lower_case.rank1(start).unwrap_or(0), start + out.len() as u64);
        let lower = self.lower_case.ones().skip(before as usize).take(out.len());
        for position in lower.take_while(|&position| position < end) {
            out.get_mut(position.wrapping_sub(start) as usize).map(u8::make_ascii_lowercase);
        }
    }

    /// Walks every segment. Each step is a distinct row, so if all arrive where they should, the rows
    /// are exactly those of this text's suffixes, in order.
    pub(super) fn check_segments(&self) -> Result<()> {
        let (mut is_taken, mut start, mut rows) = (zeroed::<bool>(self.bwt.segments())?, 0, 0);
        for ((end, fill), row) in
            self.piece_ends.iter().zip(self.fills.iter()).zip(self.end_rows.iter())
        {
            let is_sound = match fill {
                0 => {
                    is_taken
                        .get_mut(row as usize)
                        .is_some_and(|taken| !std::mem::replace(taken, true))
                        && !self.bwt.is_stop(row)
                }
                _ => u8::try_from(fill).is_ok_and(|fill| {
                    self.alphabet.stored_symbol(fill).is_none()
                        && !fill.is_ascii_lowercase()
                        && self.case_suits(fill, start..end)
                }),
            };
            let in_one_record = self.records.is_empty()
                || self.records.locate(start).map(|it| it.0)
                    == self.records.locate(end.wrapping_sub(1)).map(|it| it.0);
            ensure_intact!(
                is_sound && in_one_record && end > start,
                "the piece that ends at {end} is damaged"
            );
            rows += if fill == 0 { end - start + 1 } else { 0 };
            start = end;
        }
        let ends_are_marked =
            dispatch_without_pdep!(self.path, |cpu| self.marks.rank1(cpu, self.bwt.segments())) > 0;
        ensure_intact!(
            rows == self.bwt.rows && !is_taken.contains(&false) && !ends_are_marked,
            "its segments do not fit its rows"
        );

        let task_len = LETTERS_PER_TASK.next_multiple_of(self.anchor_spacing());
        let tasks = parallel::map(self.len().div_ceil(task_len) as usize, |task| {
            let (start, mut sound) = (task as u64 * task_len, true);
            let mut check = |chunks: &mut [Chunk<'_>]| sound &= self.are_sound(chunks);
            let mut chunks = Vec::new();
            self.cover(start..self.len().min(start + task_len), &[], &mut chunks, &mut check);
            check(&mut chunks);
            sound
        });
        ensure_intact!(
            !tasks.contains(&false),
            "its transform disagrees with its samples or its case"
        );
        Ok(())
    }

    /// Whether each letter of `chunks` has the mark, the sample and the case that it should.
    fn are_sound(&self, chunks: &mut [Chunk<'_>]) -> bool {
        dispatch_without_pdep!(Path::current(), |cpu| {
            let (mut waiting, mut count, mut sound) = ([None; DELAY], 0, true);
            self.walk(
                cpu,
                chunks,
                #[inline(always)]
                |chunk, position, symbol, row| {
                    self.marks.prefetch(row);
                    let starts_chunk = position == chunk.start;
                    let starts_segment = starts_chunk && chunk.is_first;
                    let visit = Visit { position, row, starts_chunk, starts_segment };
                    if let Some(earlier) = waiting[count % DELAY].replace(visit) {
                        sound &= self.is_row_of(cpu, earlier);
                    }
                    sound &= self.case_suits(self.alphabet.letter(symbol), position..position + 1);
                    count += 1;
                },
            );
            sound && waiting.into_iter().flatten().all(|visit| self.is_row_of(Portable, visit))
        })
    }

    /// Whether `byte`, which stands at `positions`, is in lower case there only if it is a letter.
    #[inline(always)]
    fn case_suits(&self, byte: u8, positions: Range<u64>) -> bool {
        self.lower_case.count_ones() == 0
            || byte.is_ascii_alphabetic()
            || self.lower_case.next_one(positions.start).is_none_or(|next| next >= positions.end)
    }

    #[inline(always)]
    fn is_row_of(&self, cpu: impl Cpu, visit: Visit) -> bool {
        let Visit { position, row, starts_chunk, starts_segment } = visit;
        if row >= self.bwt.rows {
            return false;
        }
        let (is_marked, rank) = self.marks.get_rank(cpu, row);
        let is_anchored = !starts_chunk
            || starts_segment
            || self.anchors.get(position / self.anchor_spacing()) == row;
        is_marked == (starts_segment || position % self.sample_rate() == 0)
            && (!is_marked || self.samples.get(rank) == position)
            && self.bwt.is_stop(row) == starts_segment
            && is_anchored
    }
}
