//! Search schemes (Kucherov, Salikhov and Tsur, 2016). A pattern is cut into one part more than it
//! may have mismatches. Each search takes the parts in its own order, and bounds the mismatches after
//! each. It allows none in its first part, so it branches only once few rows are left.

use std::ops::Range;

use crate::text::fm_index::Side;

const MOST_PARTS: usize = 5;

/// The order of its parts, and the least and the most mismatches so far after each, as digits.
type Search = [&'static str; 3];

/// For each number of mismatches, the searches of both transforms. They follow the optimal schemes
/// of Kianfar et al. (2018) and Renders et al. (2024), with searches split where that lets lower
/// bounds keep them disjoint. So no hit is found twice.
const TWO_WAY: [&[Search]; MOST_PARTS] = [
    &[["0", "0", "0"]],
    &[["01", "00", "01"], ["10", "01", "01"]],
    &[["120", "000", "012"], ["210", "011", "012"], ["012", "002", "022"]],
    &[
        ["0123", "0000", "0133"],
        ["1023", "0111", "0133"],
        ["2310", "0002", "0033"],
        ["2310", "0113", "0133"],
        ["3210", "0113", "0133"],
    ],
    &[
        ["12034", "00000", "01244"],
        ["21034", "01111", "01244"],
        ["01234", "00222", "02244"],
        ["34210", "00003", "00444"],
        ["34210", "01114", "01444"],
        ["43210", "01114", "01444"],
    ],
];

/// The relative sizes of the parts of those searches.
const TWO_WAY_SHARES: [&[u64]; MOST_PARTS] = [&[1], &[1, 1], &[4, 3, 3], &[1; 4], &[5, 4, 4, 5, 5]];

/// The searches of the forward transform alone, after the suffix filters of Kärkkäinen and Na (2007).
/// Search `i` finds the hits for which `i` is the least number such that the parts `0..=i` have at
/// most `i` mismatches. It leaves the parts after those to be verified.
const ONE_WAY: [Search; MOST_PARTS] = [
    ["0", "0", "0"],
    ["10", "01", "01"],
    ["210", "002", "012"],
    ["3210", "0003", "0123"],
    ["43210", "00004", "01234"],
];

/// The information in a letter that matches one base.
const OF_BASE: u64 = 5;

/// How much a letter narrows a search, by the set of bases that it matches.
fn information(set: u8) -> u64 {
    [OF_BASE, OF_BASE, 2, 1, 0][set.count_ones() as usize % 5]
}

/// The addition of one letter of a pattern to a match.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// The bases that match, as bits.
    pub set: u8,
    pub side: Side,
    /// The bounds of the mismatches, this step's included.
    pub least: u8,
    pub most: u8,
    /// Whether this or a later step needs the rows in the reverse transform.
    pub needs_reverse: bool,
    pub is_last: bool,
}

impl Step {
    /// The bases that a match with so many mismatches may go on with.
    #[inline(always)]
    pub fn allowed(self, mismatches: u8) -> u8 {
        let matching = if mismatches >= self.least { self.set } else { 0 };
        matching | if mismatches < self.most { self.set ^ 15 } else { 0 }
    }

    #[inline(always)]
    pub fn cost(self, base: u8) -> u8 {
        !self.set >> base & 1
    }
}

/// A pattern on one strand, as the set of bases that each letter matches. It is not empty.
#[derive(Clone, Copy)]
pub(super) struct Pattern<'p> {
    pub sets: &'p [u8],
    pub mismatches: u8,
}

/// Gets the steps of a search, and how many letters from the start of the pattern they cover.
pub(super) type Planned<'f> = &'f mut dyn FnMut(&[Step], usize);

impl Pattern<'_> {
    fn information(self) -> u64 {
        self.sets.iter().map(|&set| information(set)).sum()
    }

    /// Plans the searches of a bidirectional index.
    pub fn two_way(self, planned: Planned<'_>) {
        let (total, scheme) = (self.information(), usize::from(self.mismatches));
        let shares = TWO_WAY_SHARES[scheme];
        let sum = |parts: usize| shares.iter().take(parts).sum::<u64>();
        let parts = self.cut(&|parts| total * sum(parts) / sum(MOST_PARTS));
        self.plan(TWO_WAY[scheme], &parts, true, planned);
    }

    /// Plans the searches of the forward transform, which has so many `rows`. A candidate takes
    /// `verifying` steps.
    pub fn one_way(self, rows: u64, verifying: u64, planned: Planned<'_>) {
        let (total, others) = (self.information(), u64::from(self.mismatches));
        if total == 0 {
            return self.backtracking(planned);
        }
        // The first part's chance matches cost 1/256 of backtracking, since real ones are far more.
        let rarity = rows.saturating_mul(256 * verifying) / self.backtracking_steps(rows).max(1);
        let first = (u64::from(rarity.max(1).ilog2()) * OF_BASE / 2).min(total * 3 / 4);
        let first = first.max(total.div_ceil(others + 1));
        let parts = self.cut(&|parts| first + (total - first) * (parts as u64 - 1) / others.max(1));
        self.plan(&ONE_WAY[..=others as usize], &parts, false, planned);
    }

    /// Plans one search from the last letter to the first, with mismatches anywhere.
    pub fn backtracking(self, planned: Planned<'_>) {
        let most = ["0", "1", "2", "3", "4"][usize::from(self.mismatches)];
        self.plan(&[["0", "0", most]], std::slice::from_ref(&(0..self.sets.len())), false, planned);
    }

    /// About how many steps [`backtracking`](Self::backtracking) takes in a random text.
    pub fn backtracking_steps(self, rows: u64) -> u64 {
        // The sequences so far with each number of mismatches, and how often each is expected.
        let (mut sequences, mut expected, mut steps) = ([0.0; MOST_PARTS], rows as f64, 0.0);
        sequences[0] = 1.0;
        for set in self.sets.iter().rev().take(64) {
            let matching = f64::from(set.count_ones());
            for cost in (0..=usize::from(self.mismatches)).rev() {
                let cheaper = cost.checked_sub(1).map_or(0.0, |cost| sequences[cost]);
                sequences[cost] = sequences[cost] * matching + cheaper * (4.0 - matching);
            }
            expected /= 4.0;
            steps += sequences.iter().sum::<f64>() * expected.min(1.0);
        }
        steps as u64
    }

    /// `reach` gives the information in the first so many parts. A part leaves out the Ns at its
    /// ends, where no mismatch can lie, so that no search starts with them.
    fn cut(self, reach: &dyn Fn(usize) -> u64) -> Vec<Range<usize>> {
        let (mut parts, mut end, mut so_far) = (Vec::with_capacity(MOST_PARTS), 0, 0);
        for number in 1..=usize::from(self.mismatches) + 1 {
            let (mut start, reach) = (end, reach(number));
            while so_far < reach {
                so_far += information(self.sets[end]);
                end += 1;
            }
            while start < end && information(self.sets[start]) == 0 {
                start += 1;
            }
            parts.push(start..end);
        }
        parts
    }

    fn plan(self, searches: &[Search], parts: &[Range<usize>], is_two_way: bool, to: Planned<'_>) {
        let mut steps = Vec::with_capacity(self.sets.len());
        for search in searches {
            steps.clear();
            if let Some(covered) = self.steps(search, parts, is_two_way, &mut steps) {
                to(&steps, covered);
            }
        }
    }

    /// Returns the end of the letters that the steps cover, unless the search can find nothing.
    fn steps(
        self,
        search: &Search,
        parts: &[Range<usize>],
        is_two_way: bool,
        steps: &mut Vec<Step>,
    ) -> Option<usize> {
        let digit = |row: usize, turn: usize| Some(search[row].as_bytes().get(turn)? - b'0');
        let first = &parts[usize::from(digit(0, 0)?)];
        let origin = if digit(0, 1) > digit(0, 0) { first.start } else { first.end };
        let mut covered = origin..origin;
        let mut cover = |part: &Range<usize>, most, steps: &mut Vec<Step>| {
            let step = |side, set| Step {
                set,
                side,
                least: 0,
                most,
                needs_reverse: false,
                is_last: false,
            };
            let wider = part.start.min(covered.start)..part.end.max(covered.end);
            let (left, right) = (wider.start..covered.start, covered.end..wider.end);
            steps.extend(self.sets[left].iter().rev().map(|&set| step(Side::Left, set)));
            steps.extend(self.sets[right].iter().map(|&set| step(Side::Right, set)));
            covered = wider;
        };
        for turn in 0..search[0].len() {
            let least = digit(1, turn)?;
            cover(&parts[usize::from(digit(0, turn)?)], digit(2, turn)?, steps);
            match steps.last_mut() {
                Some(step) => step.least = least,
                None if least > 0 => return None,
                None => {}
            }
        }
        cover(&(0..if is_two_way { self.sets.len() } else { 0 }), self.mismatches, steps);

        // A bound holds earlier too, by one less for each step that could still add a mismatch.
        let (mut least, mut needs_reverse) = (0, false);
        for step in steps.iter_mut().rev() {
            needs_reverse |= step.side == Side::Right;
            (step.least, step.needs_reverse) = (step.least.max(least), needs_reverse);
            least = step.least.saturating_sub(u8::from(step.set != 15));
        }
        steps.last_mut()?.is_last = true;
        (least == 0).then_some(covered.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of `searches` find a hit with these mismatches in its parts.
    fn finders(searches: &[Search], mismatches: &[u8]) -> usize {
        let finds = |search: &&Search| {
            let [order, least, most] = search.map(str::as_bytes);
            let mut so_far = b'0';
            (0..order.len()).all(|turn| {
                so_far += mismatches[usize::from(order[turn] - b'0')];
                (least[turn]..=most[turn]).contains(&so_far)
            })
        };
        searches.iter().filter(finds).count()
    }

    #[test]
    fn exactly_one_search_finds_each_distribution_of_mismatches() {
        for parts in 1..=MOST_PARTS {
            for number in 0..6usize.pow(parts as u32) {
                let digit = |part: usize| (number / 6usize.pow(part as u32) % 6) as u8;
                let mismatches: Vec<u8> = (0..parts).map(digit).collect();
                let is_hit = usize::from(mismatches.iter().sum::<u8>()) < parts;
                assert_eq!(
                    finders(TWO_WAY[parts - 1], &mismatches),
                    is_hit.into(),
                    "{mismatches:?}"
                );
                assert!(!is_hit || finders(&ONE_WAY[..parts], &mismatches) == 1, "{mismatches:?}");
            }
        }
    }
}
