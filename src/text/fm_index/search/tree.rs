//! Running searches. Each is a tree of the sequences that match so far and occur in the text.
//!
//! The open nodes of all searches share a stack. A node's rows are prefetched as it is pushed, and
//! the top of the stack is expanded a wave at a time, so the misses overlap and the stack stays short.

use std::ops::Range;

use super::schemes::Step;
use crate::arch::{Cpu, dispatch_without_pdep};
use crate::container::{push, reserve};
use crate::error::Result;
use crate::text::fm_index::bwt::{Bwt, bases_of};
use crate::text::fm_index::{BiInterval, FmIndex, Side, Strand};

const WAVE: usize = 64;
/// A search that would read more entries of the prefix tables starts without them.
const MOST_ENTRIES: usize = 1 << 13;

/// The rows of a sequence that matches. The order puts the best of a pattern first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Leaf {
    /// The number of the pattern in its group.
    pub pattern: u16,
    pub mismatches: u8,
    pub strand: Strand,
    pub shard: u32,
    pub start: u64,
    pub count: u64,
}

impl Leaf {
    pub fn rows(&self) -> Range<u64> {
        self.start..self.start + self.count
    }
}

/// What the search of a pattern may still use and need. It ends when any of these is 0.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub steps: u64,
    pub leaves: u64,
    pub hits: u64,
}

impl Allowance {
    /// Says whether the search goes on.
    #[inline(always)]
    pub fn spend(&mut self, steps: u64) -> bool {
        self.steps = self.steps.saturating_sub(steps);
        self.steps > 0
    }

    pub fn keep(&mut self, hits: u64) {
        (self.leaves, self.hits) = (self.leaves.saturating_sub(1), self.hits.saturating_sub(hits));
        if self.leaves == 0 || self.hits == 0 {
            self.steps = 0;
        }
    }
}

/// One search of a pattern on one strand.
pub(super) struct Job {
    pub pattern: u16,
    pub strand: Strand,
    /// Where its steps lie among those of all jobs.
    pub steps: Range<usize>,
    /// The letters at the end of the pattern that the steps leave to be verified.
    pub unsearched: usize,
}

/// Rows that match as far as their job goes.
pub(super) struct Candidate {
    pub job: u16,
    pub leaf: Leaf,
}

#[derive(Clone, Copy)]
struct Node {
    interval: BiInterval,
    /// The next step.
    step: u32,
    job: u16,
    mismatches: u8,
}

impl Node {
    #[inline(always)]
    fn child(&self, step: Step, base: u8, interval: BiInterval) -> Self {
        let mismatches = self.mismatches + step.cost(base);
        Self { interval, step: self.step + 1, job: self.job, mismatches }
    }
}

/// The searches of a group of patterns in one index.
pub(super) struct Forest<'v> {
    pub index: &'v FmIndex<'v>,
    pub jobs: Vec<Job>,
    pub steps: Vec<Step>,
    /// One for each pattern.
    pub allowances: Vec<Allowance>,
    /// Hits with fewer mismatches are known already.
    pub least_mismatches: u8,
    pub leaves: Vec<Leaf>,
    pub candidates: Vec<Candidate>,
}

impl Forest<'_> {
    /// Runs the jobs from number `first` on.
    pub fn run(&mut self, first: usize) -> Result<()> {
        let (mut stack, mut wave, mut ends) = (Vec::new(), Vec::new(), Vec::new());
        let (mut jobs, mut entries) = (first..self.jobs.len(), Vec::new());
        loop {
            while stack.len() + entries.len() < WAVE {
                let Some(job) = jobs.next() else { break };
                self.begin(job, &mut entries, &mut stack);
            }
            entries.drain(..).for_each(|entry| self.look_up(entry, &mut stack));
            if stack.is_empty() && jobs.is_empty() {
                return Ok(());
            }
            wave.clear();
            wave.extend(stack.drain(stack.len().saturating_sub(WAVE)..));
            reserve(&mut stack, 4 * WAVE as u64)?;
            let (forest, wave, open, ended) = (&mut *self, &wave[..], &mut stack, &mut ends);
            dispatch_without_pdep!(forest.index.path, |cpu| forest.expand(cpu, wave, open, ended));
            ends.drain(..).try_for_each(|node| self.end(node))?;
        }
    }

    /// Gives a job its root, or else the nodes after the steps that the prefix tables hold. The
    /// `start` of each of those is still its entry in the forward table.
    fn begin(&mut self, job: usize, entries: &mut Vec<Node>, stack: &mut Vec<Node>) {
        let (&Job { pattern, ref steps, .. }, depth) = (&self.jobs[job], self.index.prefixes.depth);
        let allowance = &mut self.allowances[usize::from(pattern)];
        if !allowance.spend(1) {
            return;
        }
        let interval = BiInterval { count: self.index.bwt.rows, ..BiInterval::default() };
        let root = Node { interval, step: steps.start as u32, job: job as u16, mismatches: 0 };
        if steps.len() <= depth || depth == 0 {
            return stack.push(root);
        }
        let first = entries.len();
        entries.push(root);
        for (taken, step) in self.steps[steps.start..][..depth].iter().enumerate() {
            let shorter = first..entries.len();
            if shorter.len() > MOST_ENTRIES / 4 {
                entries.truncate(first);
                return stack.push(root);
            }
            for at in shorter.clone() {
                for base in bases_of(step.allowed(entries[at].mismatches)) {
                    let (node, entry) = (entries[at], entries[at].interval.start);
                    let start = match step.side {
                        Side::Left => entry | u64::from(base) << (2 * taken),
                        Side::Right => entry << 2 | u64::from(base),
                    };
                    entries.push(node.child(*step, base, BiInterval { start, ..interval }));
                }
            }
            entries.drain(shorter);
        }
        allowance.spend((entries.len() - first) as u64);
        for node in &mut entries[first..] {
            self.index.prefixes.prefetch(node.interval.start);
            if self.steps[node.step as usize].needs_reverse {
                node.interval.reverse_start = reversed(node.interval.start, depth);
                self.index.transform(Side::Right).prefixes.prefetch(node.interval.reverse_start);
            }
        }
    }

    fn look_up(&self, node: Node, stack: &mut Vec<Node>) {
        let step = self.steps[node.step as usize];
        let rows = self.index.prefixes.rows(node.interval.start);
        if rows.is_empty() {
            return;
        }
        let mut interval = node.interval.moved(Side::Left, rows, 0);
        if step.needs_reverse {
            let prefixes = self.index.transform(Side::Right).prefixes;
            interval.reverse_start = prefixes.rows(interval.reverse_start).start;
        }
        self.index.transform(step.side).bwt.prefetch_rows(&interval.rows_on(step.side));
        stack.push(Node { interval, ..node });
    }

    /// Takes a step from each node of `wave`, and adds the children to `stack` or to `ends`.
    #[inline(always)]
    fn expand(
        &mut self,
        cpu: impl Cpu,
        wave: &[Node],
        stack: &mut Vec<Node>,
        ends: &mut Vec<Node>,
    ) {
        let bwts: [&Bwt<'_>; 2] =
            [self.index.transform(Side::Left).bwt, self.index.transform(Side::Right).bwt];
        for node in wave {
            let pattern = self.jobs[usize::from(node.job)].pattern;
            if !self.allowances[usize::from(pattern)].spend(1) {
                continue;
            }
            let step = self.steps[node.step as usize];
            let (bwt, allowed) = (bwts[step.side as usize], step.allowed(node.mismatches));
            let rows = node.interval.rows_on(step.side);
            let next = self.steps.get(node.step as usize + 1).map_or(Side::Left, |next| next.side);
            let children = if step.is_last { &mut *ends } else { &mut *stack };
            if node.interval.count == 1 {
                let (base, row) = bwt.back(cpu, rows.start);
                if allowed >> (base & 3) & 1 == 1 && !bwt.is_stop(rows.start) {
                    let interval = node.interval.moved(step.side, row..row.wrapping_add(1), 0);
                    bwts[next as usize].prefetch(interval.rows_on(next).start);
                    children.push(node.child(step, base & 3, interval));
                }
                continue;
            }
            // The other transform's rows depend on the counts of all greater bases too.
            let counted = allowed | if step.needs_reverse { allowed.wrapping_neg() } else { 0 };
            let branches = bwt.branches(cpu, rows, counted);
            for base in bases_of(allowed & branches.occurring()) {
                let interval = node.interval.branch(step.side, base, &branches);
                bwts[next as usize].prefetch_rows(&interval.rows_on(next));
                children.push(node.child(step, base, interval));
            }
        }
    }

    fn end(&mut self, Node { interval, job, mismatches, .. }: Node) -> Result<()> {
        let Job { pattern, strand, unsearched, .. } = self.jobs[usize::from(job)];
        let Range { start, end } = self.index.bounded(interval.rows());
        let leaf = Leaf { pattern, mismatches, strand, shard: 0, start, count: end - start };
        if unsearched == 0 {
            return self.keep(leaf);
        }
        self.allowances[usize::from(pattern)].keep(0);
        push(&mut self.candidates, Candidate { job, leaf })
    }

    pub fn keep(&mut self, leaf: Leaf) -> Result<()> {
        if leaf.mismatches < self.least_mismatches {
            return Ok(());
        }
        self.allowances[usize::from(leaf.pattern)].keep(leaf.count);
        push(&mut self.leaves, leaf)
    }
}

/// The entry of the same `depth` bases in the other order. `depth` is not 0.
fn reversed(entry: u64, depth: usize) -> u64 {
    const LOW_BITS: u64 = u64::MAX / 3;
    let bits = entry.reverse_bits() >> (64 - 2 * depth);
    (bits & LOW_BITS) << 1 | bits >> 1 & LOW_BITS
}
