//! A growing transform of DNA: half a byte for each row, and one cache miss for each rank.

use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::block::fit;
use super::inserts::{Inserts, SPAN};
use super::transform::{Ranks, Store};
use super::twins::Twins;
use crate::arch::{Cpu, EACH_BYTE, Path, dispatch_without_pdep, parallel, prefetch_line};
use crate::bits::mask_if;
use crate::bits::symbols::{self, Quad};
use crate::container::{Budget, Section, Sink, Spill};
use crate::error::Result;
use crate::text::fm_index::FmEncoding;
use crate::{Wavelet, WaveletEncoding};

const CODES: usize = 5;
const PER_LINE: usize = 128;
const ONES: u64 = u64::MAX;
/// For each code: the low and the high bit of its symbol, and whether it is the separator.
static PLANES: [[u64; 3]; 8] = {
    let mut planes = [[0; 3]; 8];
    (planes[0], planes[2]) = ([0, 0, ONES], [ONES, 0, 0]);
    (planes[3], planes[4]) = ([0, ONES, 0], [ONES, ONES, 0]);
    planes
};

#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
struct Line {
    /// The occurrences of each code in the span, before the line's second half.
    counts: [u16; 8],
    halves: [[u64; 3]; 2],
}

pub(super) struct Bases {
    lines: Twins<Line>,
    /// The occurrences of each code before each span.
    totals: Vec<[u64; 8]>,
}

#[inline(always)]
fn half(lines: &[Line], index: usize) -> [u64; 3] {
    match lines.get(index / 2) {
        Some(line) => line.halves[index % 2],
        None => [0; 3],
    }
}

impl Bases {
    pub fn new(rows: u64) -> Result<Self> {
        Ok(Self { lines: Twins::new(rows / PER_LINE as u64 + 1)?, totals: Vec::new() })
    }

    /// The symbols from `start` on, which is a multiple of 8. A separator is 0.
    fn read(&self, start: u64, symbols: &mut [u8]) {
        // Copies the byte eight times, keeps bit i of copy i, and carries that to the copy's top.
        let spread = |bits: u64| {
            let picked = ((bits & 0xff) * EACH_BYTE) & 0x8040_2010_0804_0201;
            (picked + 0x7f * EACH_BYTE) >> 7 & EACH_BYTE
        };
        let lines = self.lines.get();
        let eight = |index: usize| {
            let row = start + 8 * index as u64;
            let [low, high, _] = half(lines, (row / 64) as usize);
            (spread(low >> (row % 64)) | spread(high >> (row % 64)) << 1).to_le_bytes()
        };
        let (whole, mut eights) = (symbols.len() / 8, symbols.chunks_exact_mut(8));
        eights.by_ref().enumerate().for_each(|(index, out)| out.copy_from_slice(&eight(index)));
        eights
            .into_remainder()
            .iter_mut()
            .zip(eight(whole))
            .for_each(|(out, symbol)| *out = symbol);
    }
}

#[derive(Clone, Copy)]
struct Lines<'a> {
    lines: &'a [Line],
    totals: &'a [[u64; 8]],
}

impl Ranks for Lines<'_> {
    #[inline(always)]
    fn rank(self, cpu: impl Cpu, code: u8, row: u64) -> u64 {
        let (line, code) = (&self.lines[(row / PER_LINE as u64) as usize], usize::from(code % 8));
        let (half, wanted) = (&line.halves[(row / 64 % 2) as usize], &PLANES[code]);
        let others = (half[0] ^ wanted[0]) | (half[1] ^ wanted[1]) | (half[2] ^ wanted[2]);
        // In the first half, this subtracts the matches from the row on.
        let sign = mask_if(row & 64 == 0);
        let between = cpu.popcount(!others & (((1 << (row % 64)) - 1) ^ sign));
        let middle = self.totals[(row / SPAN as u64) as usize][code] + u64::from(line.counts[code]);
        middle.wrapping_add((between ^ sign).wrapping_sub(sign))
    }

    #[inline(always)]
    fn prefetch(self, _: u8, row: u64) {
        prefetch_line(self.lines, row / PER_LINE as u64);
    }
}

impl Store for Bases {
    fn greatest(&self) -> u8 {
        CODES as u8 - 1
    }

    #[inline(always)]
    fn ranks(&self) -> impl Ranks {
        Lines { lines: self.lines.get(), totals: &self.totals }
    }

    fn insert(&mut self, inserts: &Inserts<'_>) -> Result<()> {
        let (old, lines) = self.lines.rewrite((inserts.rows / PER_LINE as u64) as usize + 1);
        let spans = parallel::map_chunks(lines, SPAN / PER_LINE, |first, lines| {
            dispatch_without_pdep!(Path::current(), |cpu| {
                let [mut lows, mut highs, mut both, mut separators] = [0; 4];
                let mut counts = [0; CODES];
                inserts.splice(
                    (first / (SPAN / PER_LINE), 2 * lines.len()),
                    #[inline(always)]
                    |index| half(old, index),
                    #[inline(always)]
                    |insert| PLANES[usize::from(insert.code() % 8)],
                    #[inline(always)]
                    |index, planes| {
                        lows += cpu.popcount(planes[0]);
                        highs += cpu.popcount(planes[1]);
                        both += cpu.popcount(planes[0] & planes[1]);
                        separators += cpu.popcount(planes[2]);
                        let neither = 64 * (index as u64 + 1) + both - lows - highs - separators;
                        counts = [separators, neither, lows - both, highs - both, both];
                        let line = &mut lines[index / 2];
                        line.halves[index % 2] = planes;
                        if index % 2 == 0 {
                            for (stored, count) in line.counts.iter_mut().zip(counts) {
                                *stored = count as u16;
                            }
                        }
                    },
                );
                counts
            })
        });
        fit(&mut self.totals, spans.len())?;
        let mut sums = [0; 8];
        for (totals, counts) in self.totals.iter_mut().zip(spans) {
            *totals = sums;
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        Ok(())
    }

    fn list_separators(&self, _: u64, rows: &mut Spill<u64>) -> Result<()> {
        for (index, half) in (0..).zip(self.lines.get().iter().flat_map(|line| &line.halves)) {
            let mut separators = half[2];
            while separators != 0 {
                rows.push(64 * index + u64::from(separators.trailing_zeros()))?;
                separators &= separators - 1;
            }
        }
        Ok(())
    }

    fn into_section(
        mut self,
        rows: u64,
        encoding: FmEncoding,
        budget: &Budget,
    ) -> Result<Section<'static>> {
        self.lines.free_older();
        if encoding == FmEncoding::Fast {
            // Nothing selects in it, so it gets the fewest samples.
            let fill = |start, symbols: &mut [u8]| self.read(start, symbols);
            return symbols::build_within::<Quad>(rows, u64::MAX, fill, (0, &|_| ()), budget);
        }
        let (mut symbols, mut buffer) = (Spill::new(budget), [0; 1 << 12]);
        symbols.expect(rows)?;
        for start in (0..rows).step_by(buffer.len()) {
            self.read(start, &mut buffer);
            symbols.extend(&buffer[..(rows - start).min(buffer.len() as u64) as usize])?;
        }
        drop(self);
        Wavelet::section_of_bytes(symbols, WaveletEncoding::Compressed)
    }
}
