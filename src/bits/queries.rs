//! What every encoding of bits answers.

use crate::arch::{Cpu, batch};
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

    /// The bit at `position`, and the ones before it.
    #[inline(always)]
    fn get_rank(&self, cpu: impl Cpu, position: u64) -> (bool, u64) {
        (self.get(cpu, position), self.rank1(cpu, position))
    }

    /// The position of one or zero number `k`.
    fn select<const ONES: bool>(&self, cpu: impl Cpu, k: u64) -> u64;

    /// Asks for what `word` and `rank1` read at `position`, as far as that is known without a miss.
    fn prefetch(&self, position: u64);

    /// The same for `select`.
    fn prefetch_select<const ONES: bool>(&self, k: u64);

    /// A batch of selects.
    #[inline(always)]
    fn select_many<const ONES: bool>(
        &self,
        cpu: impl Cpu,
        ks: &[u64],
        answers: &mut Vec<Option<u64>>,
    ) {
        batch::two_stages(
            ks,
            answers,
            #[inline(always)]
            |k| self.prefetch_select::<ONES>(k),
            #[inline(always)]
            |k| if k < self.total::<ONES>() { Some(self.select::<ONES>(cpu, k)) } else { None },
        );
    }

    /// Checks every invariant of the data.
    fn check(&self) -> Result<()>;
}
