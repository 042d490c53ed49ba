//! What every encoding of bits answers.

use crate::arch::{Cpu, batch};
use crate::bits::select::Blocks;

/// The queries of one encoding. Any argument is safe; out of range, the answer is some number.
pub(crate) trait Bits {
    fn get(&self, cpu: impl Cpu, position: u64) -> bool;

    fn rank1(&self, cpu: impl Cpu, position: u64) -> u64;

    fn select<const ONES: bool>(&self, cpu: impl Cpu, k: u64) -> u64;

    /// Bits `64 * index` to `64 * index + 63`, with zeros past the end.
    fn word(&self, cpu: impl Cpu, index: u64) -> u64;

    /// Answers a batch with `answer`, having prefetched what `get`, `word` and `rank1` read at
    /// each position.
    fn at_positions<A: Clone + Default>(
        &self,
        positions: &[u64],
        answers: &mut Vec<A>,
        answer: impl Fn(u64) -> A,
    );

    /// A batch of selects, of which those from `total` on have no answer.
    fn select_many<const ONES: bool>(
        &self,
        cpu: impl Cpu,
        total: u64,
        ks: &[u64],
        answers: &mut Vec<Option<u64>>,
    );
}

impl<B: Blocks> Bits for B {
    #[inline(always)]
    fn get(&self, _: impl Cpu, position: u64) -> bool {
        Blocks::word(self, position / 64) >> (position % 64) & 1 == 1
    }

    #[inline(always)]
    fn rank1(&self, _: impl Cpu, position: u64) -> u64 {
        Blocks::rank1(self, position)
    }

    #[inline(always)]
    fn select<const ONES: bool>(&self, cpu: impl Cpu, k: u64) -> u64 {
        Blocks::select::<ONES>(self, cpu, k)
    }

    #[inline(always)]
    fn word(&self, _: impl Cpu, index: u64) -> u64 {
        Blocks::word(self, index)
    }

    #[inline(always)]
    fn at_positions<A: Clone + Default>(
        &self,
        positions: &[u64],
        answers: &mut Vec<A>,
        answer: impl Fn(u64) -> A,
    ) {
        batch::two_stages(
            positions,
            answers,
            #[inline(always)]
            |position| self.prefetch_rank(position),
            answer,
        );
    }

    #[inline(always)]
    fn select_many<const ONES: bool>(
        &self,
        cpu: impl Cpu,
        total: u64,
        ks: &[u64],
        answers: &mut Vec<Option<u64>>,
    ) {
        self.select_batch::<ONES, _, _>(
            cpu,
            (ks, answers),
            |k| k,
            |_, _| (),
            |k, position| (k < total).then_some(position),
        );
    }
}
