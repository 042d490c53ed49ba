//! Computing a select directory, to build it and to check it.

use zerocopy::little_endian::U32;

use super::{Directory, MAX_SHIFT};
use crate::arch::{Count, Path, WINDOW, dispatch, parallel};
use crate::bits::popcount;
use crate::container::{Layout, Section, zeroed};
use crate::error::{Result, ensure_intact};

const BLOCKS_PER_TASK: usize = 1 << 14;

/// The fewest bits, on average, between two samples of ones and between two of zeros. Each
/// sample costs 32 bits.
#[derive(Clone, Copy)]
pub(crate) struct Sampling(pub u64);

impl Sampling {
    fn shift(self, total: u64, len: u64) -> u64 {
        (0..MAX_SHIFT).find(|shift| total * self.0 <= len << shift).unwrap_or(MAX_SHIFT)
    }
}

/// The ones before each block of a bitvector.
pub(crate) struct Counts {
    len: u64,
    block_bits: u64,
    ones: u64,
    wrapped: Vec<Count>,
}

impl Counts {
    /// Counts the ones of a vector of `len` bits on every core. `block` gives a block's words.
    pub fn of<const WORDS: usize>(
        len: u64,
        block: impl Fn(usize) -> [u64; WORDS] + Sync,
    ) -> Result<Self> {
        let (block_bits, block) = (64 * WORDS as u64, &block);
        let blocks = len / block_bits + 1;
        let mut wrapped: Vec<Count> = zeroed(blocks + WINDOW as u64)?;
        parallel::for_each_chunk(
            &mut wrapped[..blocks as usize],
            BLOCKS_PER_TASK,
            |start, chunk| {
                dispatch!(Path::current(), |_| {
                    for (index, count) in chunk.iter_mut().enumerate() {
                        count.set(block(start + index).into_iter().map(popcount).sum::<u64>() as u16);
                    }
                });
            },
        );
        let mut ones = 0;
        for count in &mut wrapped {
            ones += u64::from(std::mem::replace(count, Count::new(ones as u16)).get());
        }
        Ok(Self { len, block_bits, ones, wrapped })
    }

    /// The full number of ones before each block, and before the block after the last.
    pub fn ranks(&self) -> impl Iterator<Item = u64> {
        self.wrapped[..=self.wrapped.len() - WINDOW].iter().scan(0, |rank: &mut u64, count| {
            *rank += u64::from(count.get().wrapping_sub(*rank as u16));
            Some(*rank)
        })
    }

    fn total(&self, bit: bool) -> u64 {
        if bit { self.ones } else { self.len - self.ones }
    }

    /// The block of every 2^`shift`-th `bit`, and then of the last one.
    fn samples(&self, bit: bool, shift: u64) -> Vec<U32> {
        let total = self.total(bit);
        let mut wanted = (0..total).step_by(1 << shift).chain([total.saturating_sub(1)]).peekable();
        let mut samples = Vec::with_capacity(total.div_ceil(1 << shift) as usize + 1);
        for (block, ones) in (0u64..).zip(self.ranks().skip(1)) {
            let through_block = if bit { ones } else { (block + 1) * self.block_bits - ones };
            while wanted.next_if(|&k| k < through_block || total == 0).is_some() {
                samples.push(U32::new(block as u32));
            }
        }
        samples
    }

    /// A bitvector's section with its parameters and directory, still without its data.
    pub fn into_section(self, layout: Layout, sampling: Sampling) -> Section<'static> {
        let [shift1, shift0] = [true, false].map(|bit| sampling.shift(self.total(bit), self.len));
        let (select1, select0) = (self.samples(true, shift1), self.samples(false, shift0));
        Section::new(layout, self.len, &[self.ones, shift1, shift0])
            .with_child("counts", Section::from_array(self.wrapped))
            .with_child("select1", Section::from_array(select1))
            .with_child("select0", Section::from_array(select0))
    }

    /// Fails unless `directory` describes these counts.
    pub fn check(&self, directory: &Directory<'_>) -> Result<()> {
        let stated = directory.total::<true>();
        ensure_intact!(
            stated == self.ones,
            "a bitvector has {} ones, and says that it has {stated}",
            self.ones
        );
        ensure_intact!(
            *directory.counts == self.wrapped,
            "a bitvector's counts disagree with its bits"
        );
        for (bit, samples) in [false, true].into_iter().zip(&directory.samples) {
            let agree = *samples.blocks == self.samples(bit, samples.shift.into());
            ensure_intact!(
                agree,
                "a bitvector's select{} samples disagree with its bits",
                u8::from(bit)
            );
        }
        Ok(())
    }
}
