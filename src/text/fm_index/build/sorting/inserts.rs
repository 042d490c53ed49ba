//! The rows that a block adds, and how they are spliced into planes of bits.

use super::ranks::{MARKED, RANK_SHIFT};
use super::samples::Sampling;
use crate::arch::{parallel, prefetch_line};
use crate::container::filled;
use crate::error::Result;

/// The rows of one task of a merge. Counts within a span fit 16 bits. Unit tests get many spans.
pub(super) const SPAN: usize = if cfg!(test) { 1 << 9 } else { 1 << 16 };
const SUFFIXES_PER_TASK: usize = 1 << 14;
const LEAD: usize = 32;
const OFFSET_SHIFT: u32 = 9;

/// A new row: its offset in its span, whether it is marked, and its code.
#[derive(Clone, Copy)]
pub(super) struct Insert(i32);

impl Insert {
    #[inline(always)]
    pub fn offset(self) -> usize {
        (self.0 >> OFFSET_SHIFT) as usize
    }

    #[inline(always)]
    pub fn is_marked(self) -> bool {
        self.0 as u64 & MARKED != 0
    }

    #[inline(always)]
    pub fn code(self) -> u8 {
        self.0 as u8
    }
}

pub(super) struct Inserts<'a> {
    items: &'a [i32],
    /// The items before each span, and then all of them.
    starts: Vec<usize>,
    /// The rows after the merge.
    pub rows: u64,
    /// The row of the block's first place.
    pub first_row: u64,
    /// The samples of the marked rows, in order.
    pub samples: Vec<Vec<u64>>,
}

/// What one task has met.
#[derive(Default)]
struct Found {
    /// Each span, and its first item in this task.
    spans: Vec<[usize; 2]>,
    first_row: Option<u64>,
    samples: Vec<u64>,
}

impl<'a> Inserts<'a> {
    /// Overwrites the sorted `suffixes` of the block at `place`, which has these `entries`.
    pub fn new(
        suffixes: &'a mut [i32],
        entries: &[u64],
        (place, old_rows): (u64, u64),
        sampling: Option<Sampling<'_>>,
    ) -> Result<Self> {
        let tasks = parallel::map_chunks(suffixes, SUFFIXES_PER_TASK, |first, suffixes| {
            let (mut found, mut span) = (Found::default(), usize::MAX);
            let (mut marked, mut count) = (vec![0; suffixes.len()], 0);
            for index in 0..suffixes.len() {
                prefetch_line(entries, suffixes.get(index + LEAD).map_or(0, |&later| later as u64));
                let suffix = suffixes[index];
                let entry = entries[suffix as usize];
                let row = (entry >> RANK_SHIFT) + (first + index) as u64;
                if (row / SPAN as u64) as usize != span {
                    span = (row / SPAN as u64) as usize;
                    found.spans.push([span, first + index]);
                }
                if suffix == 0 {
                    found.first_row = Some(row);
                }
                marked[count] = suffix;
                count += usize::from(entry & MARKED != 0);
                suffixes[index] =
                    ((row % SPAN as u64) << OFFSET_SHIFT | entry & (MARKED | 0xff)) as i32;
            }
            if let Some(sampling) = sampling {
                let sample = |&suffix| sampling.sample(place + suffix as u64);
                found.samples = marked[..count].iter().map(sample).collect();
            }
            found
        });
        let rows = old_rows + suffixes.len() as u64;
        let (mut starts, mut next) =
            (filled(suffixes.len(), (rows / SPAN as u64) as usize + 2)?, 0);
        for &[span, start] in tasks.iter().flat_map(|found| &found.spans) {
            starts[next..span + 1].fill(start);
            next = span + 1;
        }
        let first_row = tasks.iter().find_map(|found| found.first_row).unwrap_or(0);
        let samples = tasks.into_iter().map(|found| found.samples).collect();
        Ok(Self { items: suffixes, starts, rows, first_row, samples })
    }

    /// The first old row of a span, and its new rows.
    #[inline(always)]
    pub fn of_span(&self, span: usize) -> (u64, impl ExactSizeIterator<Item = Insert>) {
        let items = &self.items[self.starts[span]..self.starts[span + 1]];
        let old_row = span as u64 * SPAN as u64 - self.starts[span] as u64;
        (old_row, items.iter().map(|&item| Insert(item)))
    }

    /// Gives `emit` the first `words` words of a span's `N` planes. `old` has those from before the
    /// merge, and zeros after them, and `new` a word of equal bits in each plane.
    #[inline(always)]
    pub fn splice<const N: usize>(
        &self,
        (span, words): (usize, usize),
        old: impl Fn(usize) -> [u64; N],
        new: impl Fn(Insert) -> [u64; N],
        mut emit: impl FnMut(usize, [u64; N]),
    ) {
        let (mut row, mut inserts) = self.of_span(span);
        let mut next = inserts.next().unwrap_or(Insert(i32::MAX));
        for word in 0..words {
            let (mut planes, after) = (old((row / 64) as usize), old((row / 64) as usize + 1));
            for plane in 0..N {
                planes[plane] = planes[plane] >> (row % 64) | after[plane] << 1 << (63 - row % 64);
            }
            row += 64;
            while next.offset() / 64 == word {
                let (bit, bits) = (1u64 << (next.offset() % 64), new(next));
                for plane in 0..N {
                    // Adding the bits from `bit` on to themselves moves them up.
                    let upper = planes[plane] & bit.wrapping_neg();
                    planes[plane] = planes[plane].wrapping_add(upper) | bits[plane] & bit;
                }
                (row, next) = (row - 1, inserts.next().unwrap_or(Insert(i32::MAX)));
            }
            emit(word, planes);
        }
    }
}
