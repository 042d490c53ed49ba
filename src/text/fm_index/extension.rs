//! Extending a match of DNA on either side (Lam et al., 2009).

use std::ops::Range;

use super::FmIndex;
use super::bwt::Branches;
use super::reverse::expect_bidirectional;
use crate::arch::{batch, dispatch_without_pdep};
use crate::error::Result;
use crate::text::bases::BASES;

/// The end of a match at which a base is added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Before its first base.
    Left,
    /// After its last base.
    Right,
}

/// The rows of a match in both transforms of a bidirectional [`FmIndex`]. A sequence that does not
/// occur has the default, which is all zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct BiInterval {
    /// The first row of the match.
    pub start: u64,
    /// The first row of the reversed match, in the transform of the reversed text.
    pub reverse_start: u64,
    /// The number of rows, which is how often the match occurs on the forward strand.
    pub count: u64,
}

impl BiInterval {
    /// The rows of the match, as [`FmIndex::rows`] gives them and [`FmIndex::position`] takes them.
    #[inline]
    pub fn rows(&self) -> Range<u64> {
        self.rows_on(Side::Left)
    }

    /// The rows in the transform that extends on `side`.
    #[inline(always)]
    pub(super) fn rows_on(&self, side: Side) -> Range<u64> {
        let start = if side == Side::Left { self.start } else { self.reverse_start };
        start..start.wrapping_add(self.count)
    }

    /// The interval with `base` on `side`. `branches` has the rows of that base and all greater ones.
    #[inline(always)]
    pub(super) fn branch(&self, side: Side, base: u8, branches: &Branches) -> Self {
        // In the other transform, the rows that go on with these bases come last, in their order.
        let skipped = self.count.wrapping_sub(branches.count_from(base));
        self.moved(side, branches.rows(base), skipped)
    }

    /// The interval that has `rows` for `side`, and `skipped` rows fewer at the other's start.
    #[inline(always)]
    pub(super) fn moved(&self, side: Side, rows: Range<u64>, skipped: u64) -> Self {
        let (start, reverse_start) = match side {
            Side::Left => (rows.start, self.reverse_start.wrapping_add(skipped)),
            Side::Right => (self.start.wrapping_add(skipped), rows.start),
        };
        Self { start, reverse_start, count: rows.end.wrapping_sub(rows.start) }
    }
}

impl FmIndex<'_> {
    /// The interval of `pattern`. That of the empty pattern has all rows, and is where to start
    /// [extending](Self::extend).
    ///
    /// # Errors
    ///
    /// [`WrongEncoding`](crate::ErrorKind::WrongEncoding) unless the index
    /// [is bidirectional](Self::is_bidirectional).
    pub fn interval(&self, pattern: impl AsRef<[u8]>) -> Result<BiInterval> {
        expect_bidirectional(self.is_bidirectional())?;
        let all = BiInterval { count: self.bwt.rows, ..BiInterval::default() };
        pattern.as_ref().iter().try_fold(all, |it, &letter| self.extend(it, Side::Right, letter))
    }

    /// From the interval of a match, that of the match with `letter` added on one `side`.
    ///
    /// ```
    /// use sfmt::Side::{Left, Right};
    ///
    /// let mut builder = sfmt::FmIndexBuilder::new().bidirectional(true);
    /// builder.push_record("chr1", "GATTACATTG")?;
    /// let index = builder.finish()?;
    ///
    /// let seed = index.interval("ATT")?;
    /// let longer = index.extend(index.extend(seed, Right, b'G')?, Left, b'C')?;
    /// assert_eq!((seed.count, longer.count), (2, 1));
    /// assert_eq!(index.position(longer.start), Some(5));
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`WrongEncoding`](crate::ErrorKind::WrongEncoding) unless the index
    /// [is bidirectional](Self::is_bidirectional).
    pub fn extend(&self, interval: BiInterval, side: Side, letter: u8) -> Result<BiInterval> {
        expect_bidirectional(self.is_bidirectional())?;
        let (bwt, base) = (self.transform(side).bwt, BASES[usize::from(letter)]);
        if base > 3 || !self.has_rows(interval) {
            return Ok(BiInterval::default());
        }
        let longer = dispatch_without_pdep!(self.path, |cpu| {
            interval.branch(side, base, &bwt.branches(cpu, interval.rows_on(side), 15 << base))
        });
        Ok(if self.has_rows(longer) { longer } else { BiInterval::default() })
    }

    /// Replaces the contents of `answers` with [`extend`](Self::extend) of each of `steps`.
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn extend_many(
        &self,
        steps: &[(BiInterval, Side, u8)],
        answers: &mut Vec<BiInterval>,
    ) -> Result<()> {
        expect_bidirectional(self.is_bidirectional())?;
        batch::two_stages(
            steps,
            answers,
            |(interval, side, _)| self.transform(side).bwt.prefetch_rows(&interval.rows_on(side)),
            |(interval, side, letter)| self.extend(interval, side, letter).unwrap_or_default(),
        );
        Ok(())
    }

    fn has_rows(&self, BiInterval { start, reverse_start, count }: BiInterval) -> bool {
        count > 0 && start.max(reverse_start).saturating_add(count) <= self.bwt.rows
    }
}
