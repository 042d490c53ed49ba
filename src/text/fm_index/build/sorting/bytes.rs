//! A growing transform of any other text: a byte for each row, and counts at intervals.

use super::block::fit;
use super::inserts::{Inserts, SPAN};
use super::transform::{Ranks, Store};
use super::twins::Twins;
use crate::arch::{Cpu, parallel, prefetch_line};
use crate::bits::mask_if;
use crate::container::{Budget, Section, Sink, Spill, zeroed};
use crate::error::Result;
use crate::text::fm_index::FmEncoding;
use crate::{Wavelet, WaveletEncoding};

const LINE: usize = 64;
const VECTOR: usize = 32;
/// From `256 - k` on, `k` ones and then zeros.
static BELOW: [u8; 512] = {
    let (mut ones, mut index) = ([0; 512], 0);
    while index < 256 {
        (ones[index], index) = (1, index + 1);
    }
    ones
};
/// A short run is copied with this length, which takes no call.
const SHORT_RUN: usize = 32;

pub(super) struct Bytes {
    codes: Twins<u8>,
    /// The codes that occur, and the index of each in that list.
    used: Vec<u8>,
    slots: [u8; 256],
    /// A *stretch* has 2^`shift` rows, so many that its counts take no more room than its codes.
    shift: u32,
    /// The occurrences of each used code in the span, before the middle of each stretch.
    counts: Vec<u16>,
    /// Those before each span.
    totals: Vec<u64>,
}

impl Bytes {
    pub fn new(rows: u64, occurs: [bool; 256]) -> Result<Self> {
        let used: Vec<u8> = (0..=255).filter(|&code| occurs[usize::from(code)]).collect();
        let mut slots = [0; 256];
        used.iter().enumerate().for_each(|(slot, &code)| slots[usize::from(code)] = slot as u8);
        let shift = (2 * used.len().max(LINE)).next_power_of_two().ilog2();
        let stretches = (rows >> shift) + 1;
        let (codes, counts) =
            (Twins::new(stretches << shift)?, zeroed(stretches * used.len() as u64)?);
        Ok(Self { codes, used, slots, shift, counts, totals: Vec::new() })
    }

    fn count(&mut self, stretches: usize) -> Result<()> {
        let (codes, width, half) = (self.codes.get(), self.used.len(), 1 << (self.shift - 1));
        let (counts, per_span) =
            (&mut self.counts[..stretches * width], (SPAN >> self.shift) * width);
        let spans = parallel::map_chunks(counts, per_span, |first, counts| {
            let mut halves = codes[first / per_span * SPAN..].chunks_exact(half);
            // Neighbours count apart, since a transform has long runs.
            let mut seen = [[0u32; 256]; 4];
            let mut pass_half = |seen: &mut [[u32; 256]; 4]| {
                for four in halves.next().unwrap_or_default().chunks_exact(4) {
                    for (seen, &code) in seen.iter_mut().zip(four) {
                        seen[usize::from(self.slots[usize::from(code)])] += 1;
                    }
                }
            };
            let sum =
                |[a, b, c, d]: &[[u32; 256]; 4], slot: usize| a[slot] + b[slot] + c[slot] + d[slot];
            for counts in counts.chunks_exact_mut(width) {
                pass_half(&mut seen);
                (0..256).zip(counts).for_each(|(slot, count)| *count = sum(&seen, slot) as u16);
                pass_half(&mut seen);
            }
            (0..width).map(|slot| sum(&seen, slot)).collect::<Vec<_>>()
        });
        fit(&mut self.totals, spans.len() * width)?;
        let mut sums = vec![0; width];
        for (totals, counts) in self.totals.chunks_exact_mut(width).zip(spans) {
            totals.copy_from_slice(&sums);
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += u64::from(count));
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Stretches<'a> {
    codes: &'a [u8],
    counts: &'a [u16],
    totals: &'a [u64],
    used: &'a [u8],
    slots: &'a [u8; 256],
    shift: u32,
}

impl Ranks for Stretches<'_> {
    #[inline(always)]
    fn rank(self, _: impl Cpu, code: u8, row: u64) -> u64 {
        let (row, slot) = (row as usize, usize::from(self.slots[usize::from(code)]));
        if self.used[slot] != code {
            return 0;
        }
        let (half, width) = (1 << (self.shift - 1), self.used.len());
        let (offset, is_first_half) = (row & (half - 1), row & half == 0);
        // In the first half, the matches from the row on are subtracted.
        let (codes, flip) = (&self.codes[row - offset..][..half], mask_if(is_first_half));
        let mut counts = [0u8; VECTOR];
        for (codes, below) in
            codes.chunks_exact(VECTOR).zip(BELOW[256 - offset..].chunks_exact(VECTOR))
        {
            for index in 0..VECTOR {
                counts[index] += u8::from(codes[index] == code) & (below[index] ^ flip as u8);
            }
        }
        let between: u64 = counts.iter().map(|&count| u32::from(count)).sum::<u32>().into();
        let middle = self.totals[row / SPAN * width + slot]
            + u64::from(self.counts[(row >> self.shift) * width + slot]);
        middle.wrapping_add((between ^ flip).wrapping_sub(flip))
    }

    #[inline(always)]
    fn prefetch(self, code: u8, row: u64) {
        let (half, slot) = (1 << (self.shift - 1), self.slots[usize::from(code)]);
        prefetch_line(self.counts, (row >> self.shift) * self.used.len() as u64 + u64::from(slot));
        for line in 0..half / LINE as u64 {
            prefetch_line(self.codes, (row & !(half - 1)) + line * LINE as u64);
        }
    }
}

impl Store for Bytes {
    fn greatest(&self) -> u8 {
        self.used.last().copied().unwrap_or(0)
    }

    #[inline(always)]
    fn ranks(&self) -> impl Ranks {
        let Self { codes, used, slots, shift, counts, totals } = self;
        Stretches { codes: codes.get(), counts, totals, used, slots, shift: *shift }
    }

    fn insert(&mut self, inserts: &Inserts<'_>) -> Result<()> {
        let stretches = (inserts.rows >> self.shift) as usize + 1;
        let (old, codes) = self.codes.rewrite(stretches << self.shift);
        parallel::for_each_chunk(codes, SPAN, |first, codes| {
            let (row, new) = inserts.of_span(first / SPAN);
            let (mut old, mut done) = (&old[row as usize..], 0);
            for insert in new {
                let run = insert.offset() - done;
                match (codes[done..].first_chunk_mut::<SHORT_RUN>(), old.first_chunk()) {
                    (Some(to), Some(from)) if run <= SHORT_RUN => *to = *from,
                    _ => codes[done..][..run].copy_from_slice(&old[..run]),
                }
                codes[insert.offset()] = insert.code();
                (old, done) = (&old[run..], insert.offset() + 1);
            }
            let run = codes.len() - done;
            codes[done..].copy_from_slice(&old[..run]);
        });
        self.count(stretches)
    }

    fn list_separators(&self, len: u64, rows: &mut Spill<u64>) -> Result<()> {
        memchr::memchr_iter(0, &self.codes.get()[..len as usize])
            .try_for_each(|row| rows.push(row as u64))
    }

    fn into_section(
        mut self,
        rows: u64,
        encoding: FmEncoding,
        budget: &Budget,
    ) -> Result<Section<'static>> {
        self.codes.free_older();
        let mut symbols = Spill::new(budget);
        symbols.extend(&self.codes.get()[..rows as usize])?;
        drop(self);
        let encoding = match encoding {
            FmEncoding::Fast => WaveletEncoding::Huffman,
            FmEncoding::Compact => WaveletEncoding::Compressed,
        };
        Wavelet::section_of_bytes(symbols, encoding)
    }
}
