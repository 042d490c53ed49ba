//! The leaves of a group of patterns in one index, within limits.
//!
//! A pattern's answer must not depend on its group. So a group only finishes patterns that stay within
//! a small allowance, which they do or not in any order. Each of the others is searched again alone.

use std::ops::Range;

use super::schemes::{Pattern, Planned, Step};
use super::tree::{Allowance, Forest, Job, Leaf};
use super::{PatternOptions, verify};
use crate::container::extend;
use crate::error::{Result, ensure_input};
use crate::text::bases::{BASE_SETS, complement_set};
use crate::text::fm_index::{FmIndex, Strand};

const IN_A_GROUP: Allowance = Allowance { steps: 1 << 18, leaves: 1 << 13, hits: u64::MAX };
const MOST_STEPS: u64 = 1 << 26;
pub(super) const MOST_LEAVES: u64 = 1 << 22;
const MOST_LETTERS: usize = 1 << 20;
const STRANDS: [Strand; 2] = [Strand::Forward, Strand::Reverse];

/// Appends the leaves of `patterns`, except for those that it marks as heavy.
pub(super) fn of_group(
    index: &FmIndex<'_>,
    patterns: &[&[u8]],
    options: PatternOptions,
    is_heavy: &mut [bool],
    leaves: &mut Vec<Leaf>,
) -> Result<()> {
    if options.is_exact() {
        return of_exact(index, patterns, options.both_strands, leaves);
    }
    if patterns.iter().any(|pattern| pattern.len() > MOST_LETTERS) {
        is_heavy.fill(true);
        return Ok(());
    }
    let mut finder = Finder::new(index, patterns, options, IN_A_GROUP);
    finder.search(0..options.mismatches + 1)?;
    for (is_heavy, allowance) in is_heavy.iter_mut().zip(&finder.forest.allowances) {
        *is_heavy |= allowance.steps == 0;
    }
    finder.forest.leaves.retain(|leaf| !is_heavy[usize::from(leaf.pattern)]);
    extend(leaves, &finder.forest.leaves)
}

fn of_exact(
    index: &FmIndex<'_>,
    patterns: &[&[u8]],
    both_strands: bool,
    leaves: &mut Vec<Leaf>,
) -> Result<()> {
    let mut rows = Vec::new();
    match both_strands {
        true => rows = index.rows_on_strands_many(patterns)?.into_flattened(),
        false => index.rows_many(patterns, &mut rows),
    }
    for (pattern, rows) in (0..).zip(rows.chunks(1 + usize::from(both_strands))) {
        for (&Range { start, end }, strand) in
            rows.iter().zip(STRANDS).filter(|it| !it.0.is_empty())
        {
            leaves.push(Leaf {
                pattern,
                mismatches: 0,
                strand,
                shard: 0,
                start,
                count: end - start,
            });
        }
    }
    Ok(())
}

/// Fewer than `most_leaves` leaves of one pattern: all, or the best that exceed its cap.
pub(super) fn of_heavy(
    index: &FmIndex<'_>,
    pattern: &[u8],
    options: PatternOptions,
    most_leaves: u64,
) -> Result<Vec<Leaf>> {
    ensure_input!(
        pattern.len() <= MOST_LETTERS,
        "with mismatches or codes, a pattern has at most {MOST_LETTERS} letters"
    );
    let hits = options.max_hits.map_or(u64::MAX, |most| most.saturating_add(1));
    let allowance = Allowance { steps: MOST_STEPS, leaves: most_leaves, hits };
    let mut finder = Finder::new(index, &[pattern], options, allowance);
    // With a cap, the better hits are found first, so that the search can end at any time.
    for most in if options.max_hits.is_some() { 0 } else { options.mismatches }..=options.mismatches
    {
        finder.search(if options.max_hits.is_some() { most } else { 0 }..most + 1)?;
    }
    let left = finder.forest.allowances[0];
    ensure_input!(
        left.hits == 0 || left.leaves > 0,
        "the pattern is too vague: it matches {MOST_LEAVES} or more distinct sequences"
    );
    ensure_input!(
        left.hits == 0 || left.steps > 0,
        "the pattern is too vague: its search takes {MOST_STEPS} or more steps"
    );
    Ok(finder.forest.leaves)
}

struct Finder<'v> {
    forest: Forest<'v>,
    /// The bases that each letter matches, for each pattern on each strand.
    sets: Vec<u8>,
    queries: Vec<Query>,
}

/// A pattern on one strand.
#[derive(Clone)]
struct Query {
    pattern: u16,
    strand: Strand,
    sets: Range<usize>,
}

impl<'v> Finder<'v> {
    fn new(
        index: &'v FmIndex<'v>,
        patterns: &[&[u8]],
        options: PatternOptions,
        allowance: Allowance,
    ) -> Self {
        let set_of = |&letter: &u8| match BASE_SETS[usize::from(letter)] {
            set if options.iupac || set.is_power_of_two() => set,
            _ => 0,
        };
        let (mut sets, mut queries) = (Vec::new(), Vec::new());
        for (pattern, letters) in (0..).zip(patterns).filter(|(_, letters)| !letters.is_empty()) {
            for &strand in &STRANDS[..1 + usize::from(options.both_strands)] {
                queries.push(Query {
                    pattern,
                    strand,
                    sets: sets.len()..sets.len() + letters.len(),
                });
                match strand {
                    Strand::Forward => sets.extend(letters.iter().map(set_of)),
                    Strand::Reverse => {
                        sets.extend(letters.iter().rev().map(set_of).map(complement_set))
                    }
                }
            }
        }
        let forest = Forest {
            index,
            jobs: Vec::new(),
            steps: Vec::new(),
            allowances: vec![allowance; patterns.len()],
            least_mismatches: 0,
            leaves: Vec::new(),
            candidates: Vec::new(),
        };
        Self { forest, sets, queries }
    }

    /// Adds the leaves whose number of mismatches is in `range`.
    fn search(&mut self, range: Range<u8>) -> Result<()> {
        let (index, mismatches) = (self.forest.index, range.end - 1);
        self.forest.least_mismatches = range.start;
        self.forest.jobs.clear();
        self.forest.steps.clear();
        let mut query_of_job = Vec::new();
        for query in 0..self.queries.len() {
            self.plan(query, mismatches, |pattern, planned| match index.is_bidirectional() {
                true => pattern.two_way(planned),
                false => pattern.one_way(index.bwt.rows, verify::steps(index, 0), planned),
            });
            query_of_job.resize(self.forest.jobs.len(), query);
        }
        self.forest.run(0)?;
        if self.forest.candidates.is_empty() {
            return Ok(());
        }
        self.backtrack_where_cheaper(&query_of_job, mismatches)?;
        let sets_of =
            |job: u16| &self.sets[self.queries[query_of_job[usize::from(job)]].sets.clone()];
        verify::candidates(&mut self.forest, &sets_of, mismatches)
    }

    fn plan(&mut self, query: usize, mismatches: u8, plan: impl FnOnce(Pattern<'_>, Planned<'_>)) {
        let Query { pattern, strand, sets } = self.queries[query].clone();
        let (sets, Forest { jobs, steps, .. }) = (&self.sets[sets], &mut self.forest);
        plan(Pattern { sets, mismatches }, &mut |own: &[Step], covered| {
            let (first, unsearched) = (steps.len(), sets.len() - covered);
            steps.extend_from_slice(own);
            jobs.push(Job { pattern, strand, steps: first..steps.len(), unsearched });
        });
    }

    /// In a repeat, a query has many candidates and few distinct sequences.
    fn backtrack_where_cheaper(&mut self, query_of_job: &[usize], mismatches: u8) -> Result<()> {
        let (index, first_job) = (self.forest.index, self.forest.jobs.len());
        let mut costs = vec![0u64; self.queries.len()];
        for candidate in &self.forest.candidates {
            let job = usize::from(candidate.job);
            let steps = verify::steps(index, self.forest.jobs[job].unsearched);
            let cost = &mut costs[query_of_job[job]];
            *cost = cost.saturating_add(candidate.leaf.count.saturating_mul(steps));
        }
        let mut is_redone = vec![[false; 2]; self.forest.allowances.len()];
        for (query, cost) in costs.into_iter().enumerate().filter(|&(_, cost)| cost > 0) {
            let Query { pattern, strand, sets } = self.queries[query].clone();
            let (pattern, sets) = (usize::from(pattern), &self.sets[sets]);
            let by_chance = Pattern { sets, mismatches }.backtracking_steps(index.bwt.rows);
            let is_cheaper = by_chance.saturating_add(2 * sets.len() as u64) < cost / 2;
            if is_cheaper && self.forest.allowances[pattern].steps > 0 {
                is_redone[pattern][strand as usize] = true;
                self.plan(query, mismatches, |pattern, planned| pattern.backtracking(planned));
            }
        }
        let is_redone = |leaf: &Leaf| is_redone[usize::from(leaf.pattern)][leaf.strand as usize];
        let Forest { candidates, leaves, allowances, least_mismatches, .. } = &mut self.forest;
        candidates.retain(|candidate| !is_redone(&candidate.leaf));
        leaves.retain(|leaf| {
            let is_kept = !is_redone(leaf) || leaf.mismatches < *least_mismatches;
            let wanted = &mut allowances[usize::from(leaf.pattern)].hits;
            *wanted = wanted.saturating_add(if is_kept { 0 } else { leaf.count });
            is_kept
        });
        self.forest.run(first_job)
    }
}
