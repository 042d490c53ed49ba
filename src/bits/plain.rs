//! The `plain` bitvector: contiguous words, with the directories beside them.
//!
//! A 16-bit count for each 512 bits and a full one for each 2^16 answer rank; the same counts
//! serve select. With its samples the overhead is at most 4%. Rank counts towards the nearer end
//! of a block, so it reads half a line (after Groot Koerkamp's QuadRank).

use zerocopy::IntoBytes;

use super::select::{Blocks, Counts, Directory, Sampling};
use super::stream::{self, word_at};
use super::{checked_len, mask_if, popcount, sought};
use crate::arch::{Cpu, Word, prefetch};
use crate::container::{Buffer, Layout, Section};
use crate::error::{Result, ensure_intact};

pub(crate) const LAYOUT: Layout = Layout::new("bitvector", "plain");

/// The densest sampling that keeps the directories within 4%.
pub(crate) const SAMPLING: Sampling = Sampling(8320);
/// Blocks between two full counts: the most whose ones fit 16 bits.
const SUPERBLOCK: u64 = 128;

/// For a position in a block, the bits of its half that lie between it and the nearer end.
#[repr(align(64))]
struct HalfMasks([[u64; 4]; 512]);

static HALF_MASKS: HalfMasks = {
    let mut masks = [[0; 4]; 512];
    let mut position = 1;
    while position < 256 {
        masks[position] = masks[position - 1];
        masks[position][(position - 1) / 64] |= 1 << ((position - 1) % 64);
        position += 1;
    }
    while position < 512 {
        let [a, b, c, d] = masks[position - 256];
        masks[position] = [!a, !b, !c, !d];
        position += 1;
    }
    HalfMasks(masks)
};

#[derive(Clone)]
pub(crate) struct Plain<'a> {
    blocks: Buffer<'a, [Word; 8]>,
    superblocks: Buffer<'a, Word>,
    directory: Directory<'a>,
}

impl<'a> Plain<'a> {
    pub fn open(section: &Section<'a>) -> Result<Self> {
        let (parameters, [counts, select1, select0, ranks]) =
            section.unpack(LAYOUT, ["counts", "select1", "select0", "ranks"])?;
        let len = checked_len(section.len())?;
        let blocks = len / Self::BITS + 1;
        Ok(Self {
            blocks: section.data(blocks)?,
            superblocks: ranks.array(blocks / SUPERBLOCK + 1)?,
            directory: Directory::open(len, blocks, parameters, [&counts, &select1, &select0])?,
        })
    }

    #[inline(always)]
    pub fn words(&self) -> &[Word] {
        self.blocks.as_flattened()
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        self.blocks.as_bytes()
    }

    pub fn check(&self) -> Result<()> {
        let len = self.directory.len();
        ensure_intact!(
            stream::is_zero_from(self.words(), len),
            "a bitvector has ones after its end"
        );
        let counts = count(self.words(), len)?;
        counts.check(&self.directory)?;
        ensure_intact!(
            *self.superblocks == superblocks(&counts),
            "a bitvector's ranks disagree with its bits"
        );
        Ok(())
    }
}

impl Blocks for Plain<'_> {
    const BITS: u64 = 512;

    #[inline(always)]
    fn directory(&self) -> &Directory<'_> {
        &self.directory
    }

    #[inline(always)]
    fn prefetch_block(&self, block: u64) {
        prefetch(&self.blocks, block);
    }

    #[inline(always)]
    fn select_in_block<const ONES: bool>(&self, cpu: impl Cpu, block: u64, k: u64) -> u64 {
        let Some(words) = self.blocks.get(block as usize) else { return 0 };
        let ones_before = self.directory.count(block);
        let before = if ONES {
            ones_before
        } else {
            ((block * Self::BITS) as u16).wrapping_sub(ones_before)
        };
        let mut rest = u64::from((k as u16).wrapping_sub(before));
        let mut index = 0;
        for step in [4, 2, 1] {
            let mut passed = 0;
            for offset in 0..step {
                passed += popcount(sought::<ONES>(words[(index + offset) as usize & 7].get()));
            }
            let beyond = mask_if(rest >= passed);
            rest -= passed & beyond;
            index += step & beyond;
        }
        block * Self::BITS
            + 64 * index
            + cpu.select_in_word(sought::<ONES>(words[index as usize & 7].get()), rest)
    }

    #[inline(always)]
    fn word(&self, index: u64) -> u64 {
        word_at(self.words(), index)
    }

    #[inline(always)]
    fn rank1(&self, position: u64) -> u64 {
        let Some(words) = self.blocks.get((position / Self::BITS) as usize) else { return 0 };
        let half = position >> 8 & 1;
        let masks = &HALF_MASKS.0[(position % Self::BITS) as usize];
        let mut between = 0;
        for (word, mask) in words[4 * half as usize..][..4].iter().zip(masks) {
            between += popcount(word.get() & mask);
        }
        let anchor = position / Self::BITS + half;
        let base = word_at(&self.superblocks, anchor / SUPERBLOCK);
        let at_anchor =
            base.wrapping_add(self.directory.count(anchor).wrapping_sub(base as u16).into());
        // In the upper half, this negates `between`.
        at_anchor.wrapping_add(half).wrapping_add(between ^ half.wrapping_neg())
    }

    #[inline(always)]
    fn prefetch_rank(&self, position: u64) {
        let anchor = position.wrapping_add(Self::BITS / 2) / Self::BITS;
        prefetch(&self.blocks, position / Self::BITS);
        prefetch(&self.directory.counts, anchor);
        prefetch(&self.superblocks, anchor / SUPERBLOCK);
    }
}

/// `words` hold `len` bits and zeros after them.
pub(crate) fn build(
    mut words: Vec<Word>,
    len: u64,
    sampling: Sampling,
) -> Result<Section<'static>> {
    stream::resize(&mut words, 8 * (len / Plain::BITS + 1))?;
    let counts = count(&words, len)?;
    let ranks = Section::from_array(superblocks(&counts));
    Ok(counts.into_section(LAYOUT, sampling).with_child("ranks", ranks).with_data(words))
}

fn count(words: &[Word], len: u64) -> Result<Counts> {
    Counts::of::<8>(len, |block| std::array::from_fn(|index| words[8 * block + index].get()))
}

fn superblocks(counts: &Counts) -> Vec<Word> {
    counts.ranks().step_by(SUPERBLOCK as usize).map(Word::new).collect()
}
