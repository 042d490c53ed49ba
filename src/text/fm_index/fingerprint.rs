//! Checking that one transform has the segments of another, reversed.
//!
//! The reverse transform has no samples, so nothing says where in the text a row lies, or which
//! segment an end belongs to. So each transform is walked in *links*, from evenly spaced rows to the
//! next such row, and the links are then joined into a fingerprint of all segments in any order.
//!
//! A segment's hash is its letters as a polynomial in `x` (Karp and Rabin, 1987), and the fingerprint
//! is the product of `z − hash`. Different collections give different polynomials, of a degree of at
//! most the rows. Two random points, drawn for each check, then miss a difference with a chance below
//! `(rows / 2^61)^2` whatever the file holds: 2^-58 for a human genome.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use super::bwt::Bwt;
use crate::arch::{Path, dispatch_without_pdep, parallel};

const PRIME: u64 = (1 << 61) - 1;
/// This bounds the memory, at 48 bytes a link.
const MOST_LINKS: u64 = 1 << 20;
const LEAST_SPACING: u64 = 32;
const WALKS_PER_TASK: u64 = 1 << 12;

/// A number modulo [`PRIME`] for each of the two points.
#[derive(Clone, Copy, Default, PartialEq)]
struct Residues([u64; 2]);

impl Residues {
    const ONE: Self = Self([1; 2]);

    /// Not zero, so that it has an inverse.
    fn random() -> Self {
        Self([0, 1].map(|point| RandomState::new().hash_one(point) % (PRIME - 1) + 1))
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, summand: Self) -> Self {
        let mut result = [0; 2];
        for (point, result) in result.iter_mut().enumerate() {
            let exact = u128::from(self.0[point]) * u128::from(factor.0[point])
                + u128::from(summand.0[point]);
            let folded = (exact as u64 & PRIME) + (exact >> 61) as u64;
            *result = folded.min(folded.wrapping_sub(PRIME));
        }
        Self(result)
    }

    fn times(self, factor: Self) -> Self {
        self.times_plus(factor, Self::default())
    }

    fn power(self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Self::ONE, |power, bit| {
            let square = power.times(power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }
}

/// The letters that a walk has passed.
#[derive(Clone, Copy, Default)]
struct Link {
    hash: Residues,
    len: u64,
    /// The link that goes on from there, unless the walk has reached a stop.
    next: Option<u32>,
}

struct Walker<'v> {
    bwt: &'v Bwt<'v>,
    base: Residues,
    /// A link starts at every 2^`shift`-th row.
    shift: u32,
}

impl Walker<'_> {
    /// Walks from the row `number << shift`, for each of `numbers`. A step is a one-to-one map of
    /// the rows, so a walk from an end or the start of a link reaches a stop or a link.
    fn links(&self, numbers: Range<u64>, shift: u32) -> Vec<Link> {
        let mut links = vec![Link::default(); (numbers.end - numbers.start) as usize];
        let walks = numbers.map(|number| number << shift).zip(&mut links);
        let mut walks = walks.filter(|&(row, _)| !self.bwt.is_stop(row));
        let walks: &mut dyn Iterator<Item = _> = &mut walks;
        dispatch_without_pdep!(Path::current(), |cpu| self.bwt.walk_back(
            cpu,
            walks,
            #[inline(always)]
            |link, symbol, row| {
                link.hash = link.hash.times_plus(self.base, Residues([u64::from(symbol) + 1; 2]));
                link.len += 1;
                if row.trailing_zeros() >= self.shift {
                    link.next = Some((row >> self.shift) as u32);
                }
                link.next.is_none() && !self.bwt.is_stop(row)
            }
        ));
        links
    }

    /// The fingerprint, and the letters of all segments. `finish` turns a segment into its hash.
    fn fingerprint(
        &self,
        z: Residues,
        finish: &(dyn Fn(Link) -> Residues + Sync),
    ) -> (Residues, u64) {
        let tasks = |walks: u64| walks.div_ceil(WALKS_PER_TASK) as usize;
        let share = |task: usize, walks: u64| {
            task as u64 * WALKS_PER_TASK..walks.min((task as u64 + 1) * WALKS_PER_TASK)
        };
        let (starts, ends) = (self.bwt.rows.div_ceil(1 << self.shift), self.bwt.segments());
        let links = parallel::map(tasks(starts), |it| self.links(share(it, starts), self.shift));
        let factor = |mut segment: Link| {
            while let Some(next) = segment.next.map(u64::from) {
                let link =
                    links[(next / WALKS_PER_TASK) as usize][(next % WALKS_PER_TASK) as usize];
                let hash = segment.hash.times_plus(self.base.power(link.len), link.hash);
                segment = Link { hash, len: segment.len + link.len, next: link.next };
            }
            (finish(segment).times_plus(Residues([PRIME - 1; 2]), z), segment.len)
        };
        let join = |all: (Residues, u64), one: (Residues, u64)| (all.0.times(one.0), all.1 + one.1);
        let parts = parallel::map(tasks(ends), |task| {
            self.links(share(task, ends), 0).into_iter().map(factor).fold((Residues::ONE, 0), join)
        });
        parts.into_iter().fold((Residues::ONE, 0), join)
    }
}

/// Both have passed [`Bwt::check`] and have the same numbers of rows and segments, and the segments
/// of `forward` take all its rows.
pub(super) fn are_mirrored(forward: &Bwt<'_>, reverse: &Bwt<'_>) -> bool {
    let shift = (forward.rows / MOST_LINKS + 1).max(LEAST_SPACING).next_power_of_two().ilog2();
    let (x, z) = (Residues::random(), Residues::random());
    let of_reverse = Walker { bwt: reverse, base: x, shift }.fingerprint(z, &|it| it.hash);
    // This walk meets the letters in the other order, so it uses the inverse of `x`.
    let walker = Walker { bwt: forward, base: x.power(PRIME - 2), shift };
    of_reverse == walker.fingerprint(z, &|it| it.hash.times(x.power(it.len.saturating_sub(1))))
}
