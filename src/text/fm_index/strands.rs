//! Searching DNA for a pattern and its reverse complement.

use std::ops::Range;

use super::{FmIndex, slices};
use crate::container::reserve;
use crate::error::{Result, ensure_input};
use crate::text::bases::BASES;

/// The strand of DNA on which a pattern occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The text has the pattern itself: `+` in BED.
    Forward,
    /// The text has the pattern's reverse complement: `-` in BED.
    Reverse,
}

/// A match found by [`FmIndex::locate_both_strands`] or [`FmIndex::search`]. Matches sort by
/// position, then by strand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Occurrence {
    /// The position of its leftmost base in the indexed text, whatever the strand.
    pub position: u64,
    /// Whether the pattern or its reverse complement is there.
    pub strand: Strand,
    /// The number of letters in which it differs from the pattern.
    pub mismatches: u8,
}

/// A byte that is not a base becomes N, which matches nothing.
fn reverse_complement(pattern: &[u8]) -> impl Iterator<Item = u8> {
    pattern.iter().rev().map(|&letter| b"TGCAN"[usize::from(BASES[usize::from(letter)])])
}

pub(super) fn expect_dna(is_dna: bool) -> Result<()> {
    ensure_input!(is_dna, "searching both strands needs an index of DNA");
    Ok(())
}

fn total_rows([forward, reverse]: &[Range<u64>; 2]) -> u64 {
    (forward.end - forward.start) + (reverse.end - reverse.start)
}

impl FmIndex<'_> {
    /// How often `pattern` or its reverse complement occurs. A palindrome, such as `GAATTC`, counts
    /// once on each strand.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) unless the index [is of DNA](Self::is_dna).
    pub fn count_both_strands(&self, pattern: impl AsRef<[u8]>) -> Result<u64> {
        self.rows_on_strands(pattern.as_ref()).map(|rows| total_rows(&rows))
    }

    /// Replaces the contents of `answers` with [`count_both_strands`](Self::count_both_strands) of
    /// each of `patterns`.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) unless the index [is of DNA](Self::is_dna).
    pub fn count_both_strands_many(
        &self,
        patterns: &[impl AsRef<[u8]>],
        answers: &mut Vec<u64>,
    ) -> Result<()> {
        let rows = self.rows_on_strands_many(&slices(patterns))?;
        answers.clear();
        answers.extend(rows.iter().map(total_rows));
        Ok(())
    }

    /// Where `pattern` or its reverse complement occurs, in order of position. A palindrome matches
    /// on each strand, and the forward match comes first.
    ///
    /// ```
    /// use sfmt::Strand::{Forward, Reverse};
    ///
    /// let mut builder = sfmt::FmIndexBuilder::new();
    /// builder.push_record("chr1", "TAATCGATTA")?;
    /// let found = builder.finish()?.locate_both_strands("GATT")?;
    /// let found: Vec<_> = found.iter().map(|it| (it.position, it.strand)).collect();
    /// assert_eq!(found, [(1, Reverse), (5, Forward)]);
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) unless the index [is of DNA](Self::is_dna),
    /// and [`Io`](crate::ErrorKind::Io) if the matches do not fit in memory.
    pub fn locate_both_strands(&self, pattern: impl AsRef<[u8]>) -> Result<Vec<Occurrence>> {
        let mut answer = [Vec::new()];
        self.locate_on_strands(&[self.rows_on_strands(pattern.as_ref())?], &mut answer)?;
        let [occurrences] = answer;
        Ok(occurrences)
    }

    /// Replaces the contents of `answers` with [`locate_both_strands`](Self::locate_both_strands)
    /// of each of `patterns`.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) unless the index [is of DNA](Self::is_dna),
    /// and [`Io`](crate::ErrorKind::Io) if the matches do not fit in memory.
    pub fn locate_both_strands_many(
        &self,
        patterns: &[impl AsRef<[u8]>],
        answers: &mut Vec<Vec<Occurrence>>,
    ) -> Result<()> {
        let rows = self.rows_on_strands_many(&slices(patterns))?;
        answers.resize(rows.len(), Vec::new());
        self.locate_on_strands(&rows, answers)
    }

    /// The rows of a pattern, and those of its reverse complement.
    fn rows_on_strands(&self, pattern: &[u8]) -> Result<[Range<u64>; 2]> {
        expect_dna(self.is_dna())?;
        let reversed: Vec<u8> = reverse_complement(pattern).collect();
        Ok([self.rows(pattern), self.rows(&reversed[..])])
    }

    pub(super) fn rows_on_strands_many(&self, patterns: &[&[u8]]) -> Result<Vec<[Range<u64>; 2]>> {
        expect_dna(self.is_dna())?;
        let mut letters = Vec::with_capacity(patterns.iter().map(|pattern| pattern.len()).sum());
        for pattern in patterns {
            letters.extend(reverse_complement(pattern));
        }
        let (mut rest, mut both) = (&letters[..], Vec::with_capacity(2 * patterns.len()));
        for &pattern in patterns {
            let reversed;
            (reversed, rest) = rest.split_at(pattern.len());
            both.extend([pattern, reversed]);
        }
        let mut rows = Vec::new();
        self.rows_many(&both, &mut rows);
        Ok(rows.chunks_exact(2).map(|pair| [pair[0].clone(), pair[1].clone()]).collect())
    }

    fn locate_on_strands(
        &self,
        rows: &[[Range<u64>; 2]],
        answers: &mut [Vec<Occurrence>],
    ) -> Result<()> {
        let mut positions = self.positions_of(rows.as_flattened())?.into_iter();
        for (answer, pair) in answers.iter_mut().zip(rows) {
            answer.clear();
            reserve(answer, total_rows(pair))?;
            for (rows, strand) in pair.iter().zip([Strand::Forward, Strand::Reverse]) {
                let found = positions.by_ref().take(rows.clone().count());
                answer.extend(found.map(|position| Occurrence { position, strand, mismatches: 0 }));
            }
            answer.sort_unstable();
        }
        Ok(())
    }
}
