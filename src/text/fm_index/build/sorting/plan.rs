//! Dividing the memory between the transform, the blocks and the spills.

use crate::arch::parallel;
use crate::container::Budget;
use crate::text::fm_index::build::limit::Limit;

/// So few symbols are not worth a second thread.
pub(super) const SHORT_BLOCK: u64 = 1 << 16;
/// Sorting a block of this length stays in the cache.
const CACHED_BLOCK: u64 = 1 << 18;
/// Places within a block are 32-bit numbers with a sign. Nothing else is narrower than 40 bits.
const LONGEST_BLOCK: u64 = 1 << 30;
/// Each block costs a pass over the transform. Rather than have more, fewer are sorted at once.
const MOST_BLOCKS: u64 = 128;
/// For each symbol of a block: its suffix, its code, and that code as it is sorted.
const SORTING_BYTES: u64 = 7;
/// For each symbol of the one block that is being merged: its rank and its code.
const MERGING_BYTES: u64 = 9;
const BYTES_PER_SAMPLE: u64 = 20;
/// With so many bytes for each symbol, nothing has to be shared out.
const AMPLE_BYTES: u64 = 128;

#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub block_len: usize,
    /// How many blocks are sorted at once.
    pub at_once: usize,
}

/// What the memory of a build depends on.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// At least the number of rows.
    pub len: u64,
    pub is_dna: bool,
    pub rate: u64,
}

impl Shape {
    /// Plans for the memory of `limit`, or for `needed` bytes if that is more, and leaves the rest
    /// to `spills`.
    pub fn share_out(self, limit: &Limit, needed: u64, spills: &Budget) -> Plan {
        let threads = if self.len > SHORT_BLOCK { parallel::threads() } else { 1 };
        if limit.budget.allows(AMPLE_BYTES * self.len + limit.tables_beyond_spare(), 1) {
            return self.plan(u64::MAX, threads as u64);
        }
        let memory = limit.budget.bytes().max(needed) - limit.tables_beyond_spare();
        // Spills keep half of their budget on the heap.
        let plan = self.plan(memory - memory / 16, threads as u64);
        spills.set_bytes(memory.saturating_sub(self.bytes(plan)).max(memory / 8));
        plan
    }

    /// The transform and its marks, before and after a merge.
    fn transform_bytes(self) -> u64 {
        self.len * if self.is_dna { 5 } else { 13 } / 4
    }

    fn bytes_per_block_symbol(self, at_once: u64) -> u64 {
        SORTING_BYTES * at_once + MERGING_BYTES + BYTES_PER_SAMPLE / self.rate
    }

    pub fn bytes(self, plan: Plan) -> u64 {
        self.transform_bytes()
            + plan.block_len as u64 * self.bytes_per_block_symbol(plan.at_once as u64)
    }

    pub fn plan(self, memory: u64, threads: u64) -> Plan {
        // Short blocks sort faster, and a pass over bases is quicker than one over bytes.
        let blocks = (self.len / CACHED_BLOCK).min(if self.is_dna { 32 } else { 16 }).max(threads);
        let wanted = self.len.div_ceil(blocks).max(SHORT_BLOCK).min(self.len);
        let shortest = (self.len / MOST_BLOCKS + 1).min(LONGEST_BLOCK);
        let room = memory.saturating_sub(self.transform_bytes());
        let longest = |at_once| room / self.bytes_per_block_symbol(at_once);
        let at_once = (1..=threads).rfind(|&at_once| longest(at_once) >= shortest).unwrap_or(1);
        let block_len = wanted.min(longest(at_once)).clamp(shortest, LONGEST_BLOCK);
        let at_once = at_once.min(self.len.div_ceil(block_len)).max(1);
        Plan { block_len: block_len as usize, at_once: at_once as usize }
    }
}
