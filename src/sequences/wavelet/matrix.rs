//! The levels of a wavelet matrix, and the walks down and up through them.

use super::level::Level;
use super::spans::Spans;
use crate::arch::{Cpu, outlined};
use crate::container::Section;
use crate::error::{Result, ensure_intact};

/// From this length on, the levels leave the cache, and a single query looks ahead: it estimates
/// its places in later levels and prefetches them, so that its misses overlap.
const LOOK_AHEAD_FROM: u64 = 1 << 21;
/// How far an estimated place usually is from the true one.
const ESTIMATE_ERROR: u64 = 100;

/// The digits of a symbol, with the first one highest.
#[derive(Clone, Copy, Default)]
pub(super) struct Route {
    pub code: u64,
    pub depth: u32,
    /// The symbol's index, if the alphabet is small.
    pub index: u32,
}

impl Route {
    /// `level` is less than the depth.
    #[inline(always)]
    pub fn digit(self, bits: u32, level: usize) -> u8 {
        (self.code >> ((bits * (self.depth - 1 - level as u32)) & 63)) as u8 & ((1 << bits) - 1)
    }
}

/// A level, and how its nodes lead to those of the next.
#[derive(Clone)]
pub(super) struct Tier<L> {
    pub level: L,
    pub len: u64,
    /// Where the positions of each digit go in the next level.
    pub starts: [u64; 4],
    /// The child of a node is `node * factors[0] + digit * factors[1]`.
    factors: [u64; 2],
    /// Children from this number on are leaves, and the first of them is leaf `leaves_above`.
    pub inner_children: u64,
    pub leaves_above: u64,
}

/// Where a digit leads.
pub(super) enum Child {
    Inner(u64),
    Leaf(u64),
}

impl<'a, L: Level<'a>> Tier<L> {
    #[inline(always)]
    pub fn child(&self, node: u64, digit: u8) -> Child {
        let child = node
            .wrapping_mul(self.factors[0])
            .wrapping_add(u64::from(digit).wrapping_mul(self.factors[1]));
        match child.checked_sub(self.inner_children) {
            Some(leaf) => Child::Leaf(leaf.wrapping_add(self.leaves_above)),
            None => Child::Inner(child),
        }
    }

    /// The digit at `position`, and where that position goes in the next level.
    #[inline(always)]
    pub fn follow(&self, cpu: impl Cpu, position: u64) -> (u8, u64) {
        let (digit, rank) = self.level.get_rank(cpu, position);
        (digit, self.starts[usize::from(digit & 3)].wrapping_add(rank))
    }

    /// Where the first `digit` from `position` on goes in the next level.
    #[inline(always)]
    pub fn lower(&self, cpu: impl Cpu, digit: u8, position: u64) -> u64 {
        self.starts[usize::from(digit & 3)].wrapping_add(self.level.rank(cpu, digit, position))
    }

    #[inline(always)]
    fn estimate_lower(&self, digit: u8, position: u64) -> u64 {
        self.starts[usize::from(digit & 3)].wrapping_add(self.level.estimate_rank(digit, position))
    }

    #[inline(always)]
    fn prefetch_around(&self, position: u64) {
        self.level.prefetch(position.wrapping_sub(ESTIMATE_ERROR));
        self.level.prefetch(position.wrapping_add(ESTIMATE_ERROR));
    }

    /// Which occurrence of `digit` goes to `position` in the next level.
    #[inline(always)]
    pub fn number(&self, digit: u8, position: u64) -> u64 {
        position.wrapping_sub(self.starts[usize::from(digit & 3)])
    }
}

#[derive(Clone)]
pub(super) struct Matrix<L> {
    pub len: u64,
    pub tiers: Vec<Tier<L>>,
    pub spans: Spans,
}

impl<'a, L: Level<'a>> Matrix<L> {
    /// `nodes` has the inner nodes of each level of a Huffman shape. Without it, all codes have
    /// the full length, and a leaf's number is its code.
    pub fn open(
        len: u64,
        greatest_index: u64,
        levels: &[Section<'a>],
        nodes: Option<&[u64]>,
    ) -> Result<Self> {
        let (mut tiers, mut leaves_above) = (Vec::with_capacity(levels.len()), 0);
        for (index, section) in levels.iter().enumerate() {
            let fits = if index == 0 || nodes.is_none() {
                section.len() == len
            } else {
                section.len() <= len
            };
            ensure_intact!(
                fits,
                "{section} has {} items in a wavelet matrix of {len}",
                section.len()
            );
            let level = L::open(section)?;
            let starts =
                [0, 1, 2, 3].map(|digit| (0..digit).map(|smaller| level.total(smaller)).sum());
            let (factors, inner_children) = match nodes {
                Some(nodes) => ([1, nodes[index]], nodes.get(index + 1).copied().unwrap_or(0)),
                None => ([1 << L::BITS, 1], if index + 1 < levels.len() { u64::MAX } else { 0 }),
            };
            tiers.push(Tier {
                level,
                len: section.len(),
                starts,
                factors,
                inner_children,
                leaves_above,
            });
            leaves_above += nodes.map_or(0, |nodes| 4 * nodes[index] - inner_children);
        }
        Ok(Self { len, tiers, spans: Spans::new(greatest_index) })
    }

    #[inline(always)]
    pub fn tiers_of(&self, route: Route) -> &[Tier<L>] {
        &self.tiers[..self.tiers.len().min(route.depth as usize)]
    }

    #[inline(always)]
    fn looks_ahead(&self) -> bool {
        L::ESTIMATES && self.len >= LOOK_AHEAD_FROM
    }

    /// The leaf of the symbol at `position`. With `RANK`, also that symbol's rank there.
    #[inline(always)]
    pub fn leaf_at<const RANK: bool>(&self, cpu: impl Cpu, mut position: u64) -> (u64, u64) {
        let (mut node, mut start) = (0, 0);
        for (level, tier) in self.tiers.iter().enumerate() {
            // The digit is not known yet, so all four places are fetched: two levels for one wait.
            if let Some(next) =
                self.tiers.get(level + 1).filter(|_| level % 2 == 0 && self.looks_ahead())
            {
                tier.level.prefetch(position);
                for digit in 0..4 {
                    next.prefetch_around(tier.estimate_lower(digit, position).min(next.len));
                }
            }
            let digit;
            (digit, position) = tier.follow(cpu, position);
            if RANK {
                start = tier.lower(cpu, digit, start);
            }
            match tier.child(node, digit) {
                Child::Inner(child) => node = child,
                Child::Leaf(leaf) => return (leaf, position.wrapping_sub(start)),
            }
        }
        (0, position)
    }

    /// Where the occurrences of a symbol in `0..end` lie below its last level.
    #[inline(always)]
    fn descend(&self, cpu: impl Cpu, route: Route, mut end: u64) -> (u64, u64) {
        let mut start = 0;
        for (level, tier) in self.tiers_of(route).iter().enumerate() {
            let digit = route.digit(L::BITS, level);
            end = tier.lower(cpu, digit, end);
            start = tier.lower(cpu, digit, start);
        }
        (start, end)
    }

    /// Where all its occurrences lie.
    #[inline(always)]
    pub fn span(&self, cpu: impl Cpu, route: Route) -> (u64, u64) {
        if let Some(span) = self.spans.get(route.index) {
            return span;
        }
        let span = outlined!(cpu, self.descend(cpu, route, self.len));
        self.spans.set(route.index, span);
        span
    }

    #[inline(always)]
    pub fn rank(&self, cpu: impl Cpu, route: Route, mut position: u64) -> u64 {
        if self.looks_ahead() {
            self.prefetch(0, position);
            let mut estimate = position;
            for (level, pair) in self.tiers_of(route).windows(2).enumerate() {
                estimate = pair[0].estimate_lower(route.digit(L::BITS, level), estimate);
                pair[1].prefetch_around(estimate);
            }
        }
        if !self.spans.are_kept() {
            let (start, end) = self.descend(cpu, route, position);
            return end.wrapping_sub(start);
        }
        for (level, tier) in self.tiers_of(route).iter().enumerate() {
            position = tier.lower(cpu, route.digit(L::BITS, level), position);
        }
        position.wrapping_sub(self.span(cpu, route).0)
    }

    #[inline(always)]
    pub fn select(&self, cpu: impl Cpu, route: Route, k: u64) -> Option<u64> {
        let (start, end) = self.span(cpu, route);
        let mut position = start.checked_add(k).filter(|&position| position < end)?;
        if self.looks_ahead() {
            let mut estimate = position;
            for (level, tier) in self.tiers_of(route).iter().enumerate().rev() {
                let digit = route.digit(L::BITS, level);
                estimate = tier.level.estimate_select(digit, tier.number(digit, estimate));
                tier.prefetch_around(estimate);
            }
        }
        for (level, tier) in self.tiers_of(route).iter().enumerate().rev() {
            let digit = route.digit(L::BITS, level);
            position = tier.level.select(cpu, digit, tier.number(digit, position));
        }
        Some(position)
    }
}
