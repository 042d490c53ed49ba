//! Super-maximal exact matches of reads, on both strands.
//!
//! This is Gagie's search for long matches (2024). Going left from a place that the next long match
//! must reach finds where that match starts, or how far to skip. Going right from there finds its end.
//!
//! A *pass* goes one way, and searches each transform on its own. The one that extends on that side
//! follows the read, and the other follows its reverse complement.

use std::ops::Range;

use super::reverse::{Transform, expect_bidirectional};
use super::{FmIndex, Side};
use crate::arch::{Cpu, batch, dispatch_without_pdep};
use crate::error::Result;
use crate::text::bases::BASES;

/// Reads that take their steps in turn.
const LANES: usize = 32;

/// A part of a read that occurs in the text, and lies within no longer part that does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Smem {
    /// The offset of its first base in the read.
    pub start: u64,
    /// The offset after its last base.
    pub end: u64,
    /// How often it occurs, on both strands together.
    pub count: u64,
}

/// The search of one read.
struct Lane<'l> {
    read: &'l [u8],
    found: &'l mut Vec<Smem>,
    side: Side,
    /// The pass has matched so many letters on that side of `origin`, and may go on to `most`.
    origin: usize,
    matched: usize,
    most: usize,
    /// In the forward and in the reverse transform.
    rows: [Range<u64>; 2],
    /// The entry of the forward prefix table that the next step reads.
    entry: Option<u64>,
}

impl Lane<'_> {
    /// What the forward transform takes after so many letters. The reverse takes its complement.
    #[inline(always)]
    fn base(&self, matched: usize) -> Option<u8> {
        if matched >= self.most {
            return None;
        }
        let (at, complement) = match self.side {
            Side::Left => (self.origin - 1 - matched, 0),
            Side::Right => (self.origin + matched, 3),
        };
        Some(BASES[usize::from(self.read[at])] ^ complement).filter(|&base| base < 4)
    }
}

struct Seeder<'v> {
    transforms: [Transform<'v>; 2],
    depth: usize,
    min_len: usize,
}

impl Seeder<'_> {
    fn begin(&self, lane: &mut Lane<'_>, side: Side, origin: usize, most: usize) {
        let all = 0..self.transforms[0].bwt.rows;
        (lane.side, lane.origin, lane.matched, lane.most) = (side, origin, 0, most);
        lane.rows = [all.clone(), all];
        lane.entry =
            (0..self.depth).try_rfold(0, |entry, at| Some(entry << 2 | u64::from(lane.base(at)?)));
    }

    /// Looks for the first match that starts at `least` or later and reaches `end`, if the read does.
    fn look_left(&self, lane: &mut Lane<'_>, least: usize, end: usize) -> bool {
        let is_within = end <= lane.read.len();
        if is_within {
            self.begin(lane, Side::Left, end, end - least);
        }
        is_within
    }

    /// Ends a pass, and says whether another follows.
    #[inline(never)]
    fn turn(&self, lane: &mut Lane<'_>) -> bool {
        if lane.side == Side::Right {
            let (start, end) = (lane.origin, lane.origin + lane.matched);
            let count = lane.rows.iter().map(|rows| rows.end.saturating_sub(rows.start));
            let count = count.fold(0, u64::saturating_add);
            lane.found.push(Smem { start: start as u64, end: end as u64, count });
            return self.look_left(lane, start + 1, end.max(start + self.min_len) + 1);
        }
        let start = lane.origin - lane.matched;
        if lane.matched < self.min_len {
            return self.look_left(lane, start, start + self.min_len);
        }
        self.begin(lane, Side::Right, start, lane.read.len() - start);
        true
    }

    #[inline(always)]
    fn entries(&self, entry: u64) -> [u64; 2] {
        [entry, entry ^ ((1 << (2 * self.depth)) - 1)]
    }

    #[inline(always)]
    fn prefetch(&self, lane: &Lane<'_>) {
        for (number, transform) in self.transforms.iter().enumerate() {
            match lane.entry {
                Some(entry) => transform.prefixes.prefetch(self.entries(entry)[number]),
                None if lane.rows[number].is_empty() => {}
                None => transform.bwt.prefetch_rows(&lane.rows[number]),
            }
        }
    }

    #[inline(always)]
    fn step(&self, cpu: impl Cpu, lane: &mut Lane<'_>) -> bool {
        let mut rows = [0..0, 0..0];
        if let Some(entry) = lane.entry.take() {
            for (number, entry) in self.entries(entry).into_iter().enumerate() {
                rows[number] = self.transforms[number].prefixes.rows(entry);
            }
            // Otherwise single steps find where the match ends.
            if !(rows[0].is_empty() && rows[1].is_empty()) {
                (lane.rows, lane.matched) = (rows, self.depth);
            }
            return true;
        }
        if let Some(base) = lane.base(lane.matched) {
            for (number, base) in [base, base ^ 3].into_iter().enumerate() {
                if !lane.rows[number].is_empty() {
                    let bwt = self.transforms[number].bwt;
                    rows[number] = bwt.narrow(cpu, base, lane.rows[number].clone());
                }
            }
        }
        if rows[0].is_empty() && rows[1].is_empty() {
            return self.turn(lane);
        }
        (lane.rows, lane.matched) = (rows, lane.matched + 1);
        true
    }
}

impl FmIndex<'_> {
    /// The super-maximal exact matches of `read` that have at least `min_len` bases, in order. They
    /// may lie on either strand, and never cross a letter that is no base or the end of a record.
    ///
    /// ```
    /// let mut builder = sfmt::FmIndexBuilder::new().bidirectional(true);
    /// builder.push_record("chr1", "GATTACAGGCTCC")?;
    /// let found = builder.finish()?.smems("GATTACTGGAGCC", 5)?;
    /// let found: Vec<_> = found.iter().map(|it| (it.start..it.end, it.count)).collect();
    /// assert_eq!(found, [(0..6, 1), (7..13, 1)]);
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`WrongEncoding`](crate::ErrorKind::WrongEncoding) unless the index
    /// [is bidirectional](Self::is_bidirectional).
    pub fn smems(&self, read: impl AsRef<[u8]>, min_len: u64) -> Result<Vec<Smem>> {
        let mut answers = Vec::new();
        self.smems_of(&[read.as_ref()], min_len, &mut answers)?;
        Ok(answers.swap_remove(0))
    }

    /// Replaces the contents of `answers` with [`smems`](Self::smems) of each of `reads`.
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn smems_many(
        &self,
        reads: &[impl AsRef<[u8]>],
        min_len: u64,
        answers: &mut Vec<Vec<Smem>>,
    ) -> Result<()> {
        self.smems_of(&super::slices(reads), min_len, answers)
    }

    fn smems_of(&self, reads: &[&[u8]], min_len: u64, answers: &mut Vec<Vec<Smem>>) -> Result<()> {
        expect_bidirectional(self.is_bidirectional())?;
        answers.iter_mut().for_each(Vec::clear);
        answers.resize(reads.len(), Vec::new());
        let seeder = &Seeder {
            transforms: [Side::Left, Side::Right].map(|side| self.transform(side)),
            depth: self.prefixes.depth,
            min_len: usize::try_from(min_len.max(1)).unwrap_or(usize::MAX),
        };
        let mut lanes = reads.iter().zip(answers).filter_map(|(read, found)| {
            let (side, rows) = (Side::Left, [0..0, 0..0]);
            let mut lane =
                Lane { read, found, side, origin: 0, matched: 0, most: 0, rows, entry: None };
            seeder.look_left(&mut lane, 0, seeder.min_len).then_some(lane)
        });
        let lanes: &mut dyn Iterator<Item = _> = &mut lanes;
        dispatch_without_pdep!(self.path, |cpu| batch::lanes::<LANES, _>(
            lanes,
            #[inline(always)]
            |lane| seeder.prefetch(lane),
            #[inline(always)]
            |lane| seeder.step(cpu, lane),
        ));
        Ok(())
    }
}

/// Makes `all`, the matches of a read in some texts, those in these and one `more`.
pub(super) fn merge(all: &mut Vec<Smem>, more: &[Smem]) {
    all.extend_from_slice(more);
    all.sort_unstable_by_key(|it| (it.start, u64::MAX - it.end));
    all.dedup_by(|next, kept| {
        if (next.start, next.end) == (kept.start, kept.end) {
            kept.count = kept.count.saturating_add(next.count);
        }
        next.end <= kept.end
    });
}
