//! Batches of wavelet queries, which take turns level by level and prefetch their next line.

use super::level::Level;
use super::matrix::{Child, Matrix, Route};
use crate::arch::Cpu;

/// Queries that go through the levels together.
const GROUP: usize = 128;
const MOST_LEVELS: usize = 64;

#[derive(Clone, Copy, Default)]
struct Walk {
    slot: usize,
    position: u64,
    start: u64,
    /// For an access, its node; for a select, its number and later its guessed line.
    state: u64,
    route: Route,
}

/// Keeps the walks for which `step` returns true, in order and without a branch.
#[inline(always)]
fn retain(walks: &mut Vec<Walk>, mut step: impl FnMut(&mut Walk) -> bool) {
    let mut kept = 0;
    for index in 0..walks.len() {
        let mut walk = walks[index];
        let goes_on = step(&mut walk);
        walks[kept] = walk;
        kept += usize::from(goes_on);
    }
    walks.truncate(kept);
}

impl<'a, L: Level<'a>> Matrix<L> {
    #[inline(always)]
    pub fn prefetch(&self, level: usize, position: u64) {
        if let Some(tier) = self.tiers.get(level) {
            tier.level.prefetch(position);
        }
    }

    /// [`leaf_at`](Self::leaf_at) for each of `positions`, given to `answer` if it is in range.
    #[inline(always)]
    pub fn leaves_at<const RANK: bool, A: Clone>(
        &self,
        cpu: impl Cpu,
        (positions, answers): (&[u64], &mut Vec<Option<A>>),
        answer: impl Fn(u64, u64) -> A,
    ) {
        answers.resize(positions.len(), None);
        let mut walks = Vec::with_capacity(GROUP);
        for (positions, answers) in positions.chunks(GROUP).zip(answers.chunks_mut(GROUP)) {
            let mut found = [(0, 0); GROUP];
            walks.clear();
            for (slot, &position) in positions.iter().enumerate() {
                self.prefetch(0, position);
                walks.push(Walk { slot, position, ..Walk::default() });
                found[slot] = (0, position);
            }
            for (level, tier) in self.tiers.iter().enumerate() {
                retain(
                    &mut walks,
                    #[inline(always)]
                    |walk| {
                        let digit;
                        (digit, walk.position) = tier.follow(cpu, walk.position);
                        self.prefetch(level + 1, walk.position);
                        if RANK {
                            walk.start = tier.lower(cpu, digit, walk.start);
                            self.prefetch(level + 1, walk.start);
                        }
                        let child = tier.child(walk.state, digit);
                        let (Child::Inner(number) | Child::Leaf(number)) = child;
                        (walk.state, found[walk.slot % GROUP]) =
                            (number, (number, walk.position.wrapping_sub(walk.start)));
                        matches!(child, Child::Inner(_))
                    },
                );
            }
            for ((slot, &position), (leaf, rank)) in answers.iter_mut().zip(positions).zip(found) {
                *slot = if position < self.len { Some(answer(leaf, rank)) } else { None };
            }
        }
    }

    /// Leads the position of each walk down its route, and its start unless that is known. `arrive`
    /// gets the walk after every level, the last time at its end.
    #[inline(always)]
    fn descend_all(&self, cpu: impl Cpu, walks: &mut Vec<Walk>, mut arrive: impl FnMut(&Walk)) {
        retain(walks, |walk| {
            arrive(walk);
            walk.route.depth > 0
        });
        let knows_starts = self.spans.are_kept();
        for (level, tier) in self.tiers.iter().enumerate() {
            retain(
                walks,
                #[inline(always)]
                |walk| {
                    let digit = walk.route.digit(L::BITS, level);
                    walk.position = tier.lower(cpu, digit, walk.position);
                    self.prefetch(level + 1, walk.position);
                    if !knows_starts {
                        walk.start = tier.lower(cpu, digit, walk.start);
                        self.prefetch(level + 1, walk.start);
                    }
                    arrive(walk);
                    walk.route.depth as usize > level + 1
                },
            );
        }
    }

    /// The rank for each pair of a symbol and a position. `route_of` is `None` for an absent symbol.
    #[inline(always)]
    pub fn ranks(
        &self,
        cpu: impl Cpu,
        (queries, answers): (&[(u64, u64)], &mut Vec<Option<u64>>),
        route_of: impl Fn(u64) -> Option<Route>,
    ) {
        answers.resize(queries.len(), None);
        let mut walks = Vec::with_capacity(GROUP);
        for (queries, answers) in queries.chunks(GROUP).zip(answers.chunks_mut(GROUP)) {
            walks.clear();
            for (slot, &(symbol, position)) in queries.iter().enumerate() {
                self.prefetch(0, position);
                answers[slot] = (position <= self.len).then_some(0);
                if let (Some(route), true) = (route_of(symbol), position <= self.len) {
                    let start = if self.spans.are_kept() { self.span(cpu, route).0 } else { 0 };
                    walks.push(Walk { slot, position, start, state: 0, route });
                }
            }
            self.descend_all(cpu, &mut walks, |walk| {
                answers[walk.slot] = Some(walk.position.wrapping_sub(walk.start))
            });
        }
    }

    /// The select for each pair of a symbol and a number.
    #[inline(always)]
    pub fn selects(
        &self,
        cpu: impl Cpu,
        (queries, answers): (&[(u64, u64)], &mut Vec<Option<u64>>),
        route_of: impl Fn(u64) -> Option<Route>,
    ) {
        answers.clear();
        answers.resize(queries.len(), None);
        let (mut walks, mut arrived) = (Vec::with_capacity(GROUP), Vec::with_capacity(GROUP));
        for (queries, answers) in queries.chunks(GROUP).zip(answers.chunks_mut(GROUP)) {
            arrived.clear();
            for (slot, &(symbol, k)) in queries.iter().enumerate() {
                let Some(route) = route_of(symbol) else { continue };
                let (start, position) =
                    if self.spans.are_kept() { self.span(cpu, route) } else { (0, self.len) };
                arrived.push(Walk { slot, position, start, state: k, route });
            }
            if !self.spans.are_kept() {
                walks.clear();
                walks.extend((0..).zip(&arrived).map(|(slot, &walk)| Walk { slot, ..walk }));
                self.descend_all(cpu, &mut walks, |walk| {
                    (arrived[walk.slot].start, arrived[walk.slot].position) =
                        (walk.start, walk.position);
                });
            }
            // Only a symbol that occurs often enough has an answer.
            retain(&mut arrived, |walk| {
                let end =
                    std::mem::replace(&mut walk.position, walk.start.saturating_add(walk.state));
                walk.position < end
            });
            let deeper = deepest_first(&arrived, &mut walks);
            for level in (0..self.tiers.len()).rev() {
                self.climb(cpu, level, &mut walks[..deeper[level]]);
            }
            walks.iter().for_each(|walk| answers[walk.slot] = Some(walk.position));
        }
    }

    /// Moves each walk from its position below `level` to that in it.
    #[inline(always)]
    fn climb(&self, cpu: impl Cpu, level: usize, walks: &mut [Walk]) {
        let tier = &self.tiers[level];
        for walk in &mut *walks {
            let digit = walk.route.digit(L::BITS, level);
            walk.position = tier.number(digit, walk.position);
            walk.state = tier.level.guess(digit, walk.position);
        }
        // A walk whose guess was wrong waits for its next line while the others take their turns.
        let (mut waiting, mut count) = ([0u8; GROUP], 0);
        for (index, walk) in walks.iter_mut().enumerate() {
            match tier.level.try_select(
                cpu,
                walk.route.digit(L::BITS, level),
                walk.position,
                walk.state,
            ) {
                Ok(position) => walk.position = position,
                Err(line) => {
                    (walk.state, waiting[count % GROUP], count) = (line, index as u8, count + 1)
                }
            }
        }
        for &index in &waiting[..count] {
            let walk = &mut walks[usize::from(index)];
            let digit = walk.route.digit(L::BITS, level);
            walk.position = tier.level.select_from(cpu, digit, walk.position, walk.state);
        }
    }
}

/// Sorts `walks` into `sorted` by falling depth, and gives for each level how many go below it.
#[inline]
fn deepest_first(walks: &[Walk], sorted: &mut Vec<Walk>) -> [usize; MOST_LEVELS + 1] {
    let depth = |walk: &Walk| (walk.route.depth as usize).min(MOST_LEVELS);
    let mut deeper = [0; MOST_LEVELS + 1];
    walks.iter().for_each(|walk| deeper[depth(walk)] += 1);
    deeper.iter_mut().rfold(0, |total, count| total + std::mem::replace(count, total));
    let mut next = deeper;
    sorted.resize(walks.len(), Walk::default());
    for walk in walks {
        sorted[next[depth(walk)]] = *walk;
        next[depth(walk)] += 1;
    }
    deeper
}
