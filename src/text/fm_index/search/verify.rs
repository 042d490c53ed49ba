//! Finishing a search without the reverse transform: each row that matches the start of a pattern is
//! located, and the text after that is read back and compared.

use super::tree::{Candidate, Forest, Leaf};
use crate::arch::dispatch_without_pdep;
use crate::error::Result;
use crate::text::fm_index::{ANCHOR_FACTOR, FmIndex};

/// Rows that are verified together.
const AT_ONCE: usize = 1 << 10;

/// About how many steps a row takes, if so many letters are to be compared.
pub(super) fn steps(index: &FmIndex<'_>, letters: usize) -> u64 {
    (1 + ANCHOR_FACTOR) * index.sample_rate() / 2 + letters as u64
}

/// One row of a candidate.
struct Check<'s> {
    leaf: Leaf,
    /// The bases that match at the end of the pattern.
    sets: &'s [u8],
    /// The letters of the pattern before those.
    searched: u64,
    /// How far the walk is from the first of `sets`.
    distance: usize,
}

/// Turns the forest's candidates into leaves. `sets_of` gives the whole pattern of a job.
pub(super) fn candidates<'s>(
    forest: &mut Forest<'_>,
    sets_of: &dyn Fn(u16) -> &'s [u8],
    most: u8,
) -> Result<()> {
    let mut checks = Vec::new();
    for Candidate { job, leaf } in std::mem::take(&mut forest.candidates) {
        let (all, unsearched) = (sets_of(job), forest.jobs[usize::from(job)].unsearched);
        let (searched, sets) = all.split_at(all.len() - unsearched);
        for start in leaf.rows() {
            let allowance = &mut forest.allowances[usize::from(leaf.pattern)];
            if !allowance.spend(steps(forest.index, unsearched)) {
                break;
            }
            let leaf = Leaf { start, count: 1, ..leaf };
            checks.push(Check { leaf, sets, searched: searched.len() as u64, distance: 0 });
            if checks.len() == AT_ONCE {
                compare(forest, &mut checks, most)?;
            }
        }
    }
    compare(forest, &mut checks, most)
}

fn compare(forest: &mut Forest<'_>, checks: &mut Vec<Check<'_>>, most: u8) -> Result<()> {
    let index = forest.index;
    let mut positions: Vec<u64> = checks.iter().map(|check| check.leaf.start).collect();
    index.locate_in_place(&mut positions);
    let mut walks = checks.iter_mut().zip(positions).filter_map(|(check, position)| {
        let start = position.saturating_add(check.searched);
        let found = index.anchor_after(position..start.saturating_add(check.sets.len() as u64));
        // It stays above 0 if the pattern does not fit the segment.
        check.distance = found.map_or(1, |(anchor, _)| (anchor - start) as usize);
        Some((found?.1, check))
    });
    let walks: &mut dyn Iterator<Item = _> = &mut walks;
    dispatch_without_pdep!(index.path, |cpu| index.bwt.walk_back(
        cpu,
        walks,
        #[inline(always)]
        |check, base, _| {
            check.distance -= 1;
            let set = check.sets.get(check.distance).copied().unwrap_or(15);
            check.leaf.mismatches += !set >> (base & 3) & 1;
            check.distance > 0 && check.leaf.mismatches <= most
        }
    ));
    let mut hits = checks.drain(..).filter(|it| it.distance == 0 && it.leaf.mismatches <= most);
    hits.try_for_each(|check| forest.keep(check.leaf))
}
