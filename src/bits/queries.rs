//! What every encoding of bits answers.

use crate::arch::Cpu;
use crate::error::Result;

/// The queries of one encoding. Any argument is safe; out of range, the answer is some number.
pub(crate) trait Bits {
    /// How many ones, or zeros, there are.
    fn total<const ONES: bool>(&self) -> u64;

    /// Bits `64 * index` to `64 * index + 63`.
    fn word(&self, cpu: impl Cpu, index: u64) -> u64;

    #[inline(always)]
    fn get(&self, cpu: impl Cpu, position: u64) -> bool {
        self.word(cpu, position / 64) >> (position % 64) & 1 == 1
    }

    /// The ones before `position`.
    fn rank1(&self, cpu: impl Cpu, position: u64) -> u64;

    /// The position of one or zero number `k`.
    fn select<const ONES: bool>(&self, cpu: impl Cpu, k: u64) -> u64;

    /// Answers a batch with `answer`, having prefetched what `word` and `rank1` read at each
    /// position.
    fn at_positions<A: Clone + Default>(
        &self,
        positions: &[u64],
        answers: &mut Vec<A>,
        answer: impl Fn(u64) -> A,
    );

    /// A batch of selects.
    fn select_many<const ONES: bool>(
        &self,
        cpu: impl Cpu,
        ks: &[u64],
        answers: &mut Vec<Option<u64>>,
    );

    /// Checks every invariant of the data.
    fn check(&self) -> Result<()>;
}
