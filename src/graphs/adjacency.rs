//! Adjacency arrays, which the builders traverse.

use crate::arch::prefetch;
use crate::container::zeroed;
use crate::error::Result;

/// The turns of a queue between the dependent misses of one node.
const LEAD: usize = 12;

/// Each node's neighbours, in the order of the pairs.
pub(super) struct Adjacency {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Adjacency {
    pub fn new(
        len: usize,
        pairs: impl DoubleEndedIterator<Item = [u32; 2]> + Clone,
    ) -> Result<Self> {
        let mut starts: Vec<usize> = zeroed(len as u64 + 1)?;
        pairs.clone().for_each(|[from, _]| starts[from as usize] += 1);
        (1..=len).for_each(|node| starts[node] += starts[node - 1]);
        let mut neighbours = zeroed(starts[len] as u64)?;
        for [from, to] in pairs.rev() {
            starts[from as usize] -= 1;
            neighbours[starts[from as usize]] = to;
        }
        Ok(Self { starts, neighbours })
    }

    pub fn of(&self, node: u32) -> &[u32] {
        &self.neighbours[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    /// The neighbours of the first node of `queue`. It fetches ahead what later turns read: their
    /// lists, and the places of those neighbours in `table`.
    #[inline]
    pub fn of_next<T>(&self, queue: &[u32], table: &[T]) -> &[u32] {
        if let Some(&far) = queue.get(3 * LEAD) {
            prefetch(&self.starts, far.into());
            prefetch(&self.neighbours, self.starts[queue[2 * LEAD] as usize] as u64);
            if let Some(last) = self.neighbours.len().checked_sub(1).filter(|_| !table.is_empty()) {
                // A fixed number, since a branch on the degree could not be predicted.
                let first = self.starts[queue[LEAD] as usize];
                (first..first + 3)
                    .for_each(|edge| prefetch(table, self.neighbours[edge.min(last)].into()));
            }
        }
        self.of(queue[0])
    }
}
