//! The `interleaved` bitvector: each cache line holds a header and 448 bits.
//!
//! The header has the ones before the line in 40 bits, and the ones in its first one, three and
//! five words, so a rank is one miss and two popcounts. With the select directory the overhead
//! is at most 20%.

use super::select::{Blocks, Counts, Directory, Sampling};
use super::stream;
use super::{below, checked_len, low_mask, mask_if, popcount, sought};
use crate::arch::{Cpu, Path, Word, dispatch, parallel, prefetch};
use crate::container::{Buffer, Layout, Section};
use crate::error::{Result, ensure_intact};

pub(crate) const LAYOUT: Layout = Layout::new("bitvector", "interleaved");

/// The densest sampling that keeps the overhead within 20%.
const SAMPLING: Sampling = Sampling(3072);
const LINES_PER_TASK: usize = 1 << 14;
const RANK_BITS: u32 = 40;

/// Slot 0 of a line is its header, so slots 2p and 2p + 1 are pair p. The header counts the ones
/// before each pair, in a field at this shift and of this width.
const FIELDS: [(u32, u32); 4] = [(0, 0), (40, 7), (47, 8), (55, 9)];

/// What a rank needs to know about each data word of a line.
struct WordTables {
    field_shift: [u64; 8],
    field_mask: [u64; 8],
    /// All ones if the word before is in the same pair.
    previous_mask: [u64; 8],
}

static TABLES: WordTables = {
    let mut tables = WordTables { field_shift: [0; 8], field_mask: [0; 8], previous_mask: [0; 8] };
    let mut slot = 2;
    while slot < 8 {
        tables.field_shift[slot - 1] = FIELDS[slot / 2].0 as u64;
        tables.field_mask[slot - 1] = low_mask(FIELDS[slot / 2].1);
        tables.previous_mask[slot - 1] = mask_if(slot % 2 == 1);
        slot += 1;
    }
    tables
};

type Line = [Word; 8];

#[derive(Clone)]
pub(crate) struct Interleaved<'a> {
    lines: Buffer<'a, Line>,
    directory: Directory<'a>,
}

/// The line of word number `index`, and the word's place among the seven of that line.
#[inline(always)]
fn locate(index: u64) -> (u64, usize) {
    (index / 7, (index % 7) as usize)
}

impl<'a> Interleaved<'a> {
    pub fn open(section: &Section<'a>) -> Result<Self> {
        let (parameters, [counts, select1, select0]) =
            section.unpack(LAYOUT, ["counts", "select1", "select0"])?;
        let len = checked_len(section.len())?;
        let lines = len / Self::BITS + 1;
        let directory = Directory::open(len, lines, parameters, [&counts, &select1, &select0])?;
        Ok(Self { lines: section.data(lines)?, directory })
    }

    pub fn check(&self) -> Result<()> {
        let (len, lines) = (self.directory.len(), &*self.lines);
        let last = lines.last().map_or(&[][..], |line| &line[1..]);
        ensure_intact!(
            stream::is_zero_from(last, len % Self::BITS),
            "a bitvector has ones after its end"
        );
        let counts = count(lines.as_flattened(), len)?;
        counts.check(&self.directory)?;
        let ranks: Vec<u64> = counts.ranks().step_by(LINES_PER_TASK).collect();
        let agree = parallel::map(lines.len().div_ceil(LINES_PER_TASK), |task| {
            let mut rank = ranks[task];
            dispatch!(Path::current(), |_| {
                let mut agree = true;
                for line in lines[task * LINES_PER_TASK..].iter().take(LINES_PER_TASK) {
                    agree &= line[0].get() == next_header(&mut rank, line);
                }
                agree
            })
        });
        ensure_intact!(
            !agree.contains(&false),
            "a bitvector's line headers disagree with its bits"
        );
        Ok(())
    }
}

impl Blocks for Interleaved<'_> {
    const BITS: u64 = 448;

    #[inline(always)]
    fn directory(&self) -> &Directory<'_> {
        &self.directory
    }

    #[inline(always)]
    fn prefetch_block(&self, block: u64) {
        prefetch(&self.lines, block);
    }

    #[inline(always)]
    fn select_in_block<const ONES: bool>(&self, cpu: impl Cpu, block: u64, k: u64) -> u64 {
        let Some(line) = self.lines.get(block as usize) else { return 0 };
        let header = line[0].get();
        let rank = header & low_mask(RANK_BITS);
        let in_line = if ONES {
            k.wrapping_sub(rank)
        } else {
            k.wrapping_sub(block * Self::BITS).wrapping_add(rank)
        };
        let (mut slot, mut rest) = (0, in_line);
        for (pair, &(shift, width)) in FIELDS.iter().enumerate().skip(1) {
            let ones = header >> shift & low_mask(width);
            let before = if ONES { ones } else { (128 * pair as u64 - 64).wrapping_sub(ones) };
            slot += 2 * u64::from(in_line >= before);
            // Underflow makes the difference huge, so this keeps that of the last pair passed.
            rest = rest.min(in_line.wrapping_sub(before));
        }
        let passed = popcount(sought::<ONES>(line[slot as usize & 7].get()) & mask_if(slot != 0));
        let beyond = mask_if(rest >= passed);
        slot = slot.wrapping_sub(beyond);
        let bit = cpu.select_in_word(
            sought::<ONES>(line[slot as usize & 7].get()),
            rest - (passed & beyond),
        );
        (block * Self::BITS + 64 * slot + bit).wrapping_sub(64)
    }

    #[inline(always)]
    fn word(&self, index: u64) -> u64 {
        let (line, place) = locate(index);
        match self.lines.get(line as usize) {
            Some(line) => line[place + 1].get(),
            None => 0,
        }
    }

    #[inline(always)]
    fn rank1(&self, position: u64) -> u64 {
        let (line, place) = locate(position / 64);
        let Some(line) = self.lines.get(line as usize) else { return 0 };
        let header = line[0].get();
        let before_pair = header >> (TABLES.field_shift[place] & 63) & TABLES.field_mask[place];
        let previous = line[place].get() & TABLES.previous_mask[place];
        (header & low_mask(RANK_BITS))
            + before_pair
            + popcount(previous)
            + popcount(below(line[place + 1].get(), position))
    }

    #[inline(always)]
    fn prefetch_rank(&self, position: u64) {
        prefetch(&self.lines, locate(position / 64).0);
    }
}

/// `words` hold `len` bits and zeros after them. They are spread out in place.
pub(crate) fn build(mut words: Vec<Word>, len: u64) -> Result<Section<'static>> {
    let lines = len / Interleaved::BITS + 1;
    stream::resize(&mut words, 8 * lines)?;
    for line in (0..lines as usize).rev() {
        words.copy_within(7 * line..7 * line + 7, 8 * line + 1);
    }
    let counts = count(&words, len)?;
    let ranks: Vec<u64> = counts.ranks().step_by(LINES_PER_TASK).collect();
    parallel::for_each_chunk(&mut words, 8 * LINES_PER_TASK, |start, chunk| {
        let mut rank = ranks[start / (8 * LINES_PER_TASK)];
        dispatch!(Path::current(), |_| {
            for line in chunk.chunks_exact_mut(8) {
                line[0] = next_header(&mut rank, line).into();
            }
        });
    });
    Ok(counts.into_section(LAYOUT, SAMPLING).with_data(words))
}

fn count(lines: &[Word], len: u64) -> Result<Counts> {
    Counts::of::<7>(len, |line| std::array::from_fn(|place| lines[8 * line + 1 + place].get()))
}

/// The header of `line`, which has `rank` ones before it. Moves `rank` past the line.
#[inline(always)]
fn next_header(rank: &mut u64, line: &[Word]) -> u64 {
    let (mut header, mut ones) = (*rank, popcount(line[1].get()));
    for pair in 1..4 {
        header |= ones << FIELDS[pair].0;
        ones += popcount(line[2 * pair].get()) + popcount(line[2 * pair + 1].get());
    }
    *rank += ones;
    header
}
