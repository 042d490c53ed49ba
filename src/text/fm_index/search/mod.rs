//! Searching with mismatches, IUPAC codes, both strands or a cap.
//!
//! `schemes` plans the searches of a pattern, and `tree` runs them. `finder` does both for a group of
//! patterns, and has `verify` finish what one transform cannot. That gives *leaves*: the rows of each
//! distinct sequence that matches. `hits` joins those of all shards, caps them and locates them.

mod finder;
mod hits;
mod schemes;
mod tree;
mod verify;

pub use hits::BorrowedHits;
pub(super) use hits::search_each;

use super::{FmIndex, Occurrence, slices};
use crate::container::collected;
use crate::error::Result;

/// What [`FmIndex::search`] takes for a hit, and what it reports. By default it locates the exact
/// matches on the forward strand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PatternOptions {
    mismatches: u8,
    iupac: bool,
    both_strands: bool,
    max_hits: Option<u64>,
    count_only: bool,
}

impl PatternOptions {
    /// The most [`mismatches`](Self::mismatches) that a search allows.
    pub const MAX_MISMATCHES: u8 = 4;

    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Allows so many substitutions in DNA. A letter of the pattern that is no base is then one of
    /// them. A hit never covers a letter of the text that is no base, such as N.
    #[must_use]
    pub fn mismatches(self, most: u8) -> Self {
        Self { mismatches: most, ..self }
    }

    /// Lets each of the codes R, Y, S, W, K, M, B, D, H, V and N in a pattern match its bases.
    #[must_use]
    pub fn iupac(self, iupac: bool) -> Self {
        Self { iupac, ..self }
    }

    /// Searches DNA for the reverse complement too. A place that matches both is two hits.
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> Self {
        Self { both_strands, ..self }
    }

    /// Keeps at most so many hits of a pattern: those with the fewest mismatches. Among equals, the
    /// choice depends only on the pattern and the index.
    #[must_use]
    pub fn max_hits(self, most: u64) -> Self {
        Self { max_hits: Some(most), ..self }
    }

    /// Counts the hits without locating them.
    #[must_use]
    pub fn count_only(self, count_only: bool) -> Self {
        Self { count_only, ..self }
    }

    fn is_exact(self) -> bool {
        self.mismatches == 0 && !self.iupac
    }
}

/// What [`FmIndex::search`] has found for one pattern.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PatternHits {
    /// The number of hits, up to the [cap](PatternOptions::max_hits).
    pub count: u64,
    /// Whether the cap has left hits out.
    pub is_capped: bool,
    /// The hits in order of position, unless they were [only counted](PatternOptions::count_only).
    pub occurrences: Vec<Occurrence>,
}

impl FmIndex<'_> {
    /// Every hit of `pattern`, each once. Any index of DNA answers all options, and a
    /// [bidirectional](Self::is_bidirectional) one does so fastest.
    ///
    /// ```
    /// use sfmt::Strand::{Forward, Reverse};
    ///
    /// let mut builder = sfmt::FmIndexBuilder::new();
    /// builder.push_record("chr1", "GATTACACCTGCAATC")?;
    /// let options = sfmt::PatternOptions::new().iupac(true).mismatches(1).both_strands(true);
    /// let hits = builder.finish()?.search("GAYTACA", options)?.occurrences;
    /// let hits: Vec<_> = hits.iter().map(|it| (it.position, it.strand, it.mismatches)).collect();
    /// assert_eq!(hits, [(0, Forward, 0), (9, Reverse, 1)]);
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if memory runs out, and
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if an option needs DNA or is out of range.
    ///
    /// With mismatches or codes, it is also invalid input if a pattern has more than 2^20 letters,
    /// or is too vague: it takes 2^26 steps, matches 2^22 distinct sequences, or has more than 2^24
    /// hits to locate and no cap. A search with a cap ends as soon as it has exceeded that.
    pub fn search(
        &self,
        pattern: impl AsRef<[u8]>,
        options: PatternOptions,
    ) -> Result<PatternHits> {
        let mut answers = Vec::new();
        self.search_many(&[pattern.as_ref()], options, &mut answers)?;
        Ok(answers.swap_remove(0))
    }

    /// Replaces the contents of `answers` with [`search`](Self::search) of each of `patterns`.
    ///
    /// # Errors
    ///
    /// As for that method. The [position](crate::Error::position) of the error is that of a refused
    /// pattern, and `answers` then has the hits of those before it.
    pub fn search_many(
        &self,
        patterns: &[impl AsRef<[u8]>],
        options: PatternOptions,
        answers: &mut Vec<PatternHits>,
    ) -> Result<()> {
        search_all(
            &Shards { is_dna: self.is_dna(), all: vec![(0, self)] },
            &slices(patterns),
            options,
            answers,
        )
    }
}

/// The indexes that are searched as one.
pub(super) struct Shards<'v> {
    pub is_dna: bool,
    /// Each with the position at which it starts.
    pub all: Vec<(u64, &'v FmIndex<'v>)>,
}

pub(super) fn search_all(
    shards: &Shards<'_>,
    patterns: &[&[u8]],
    options: PatternOptions,
    answers: &mut Vec<PatternHits>,
) -> Result<()> {
    answers.clear();
    let mut kept = Ok(());
    search_each(shards, patterns, options, &mut |hits| {
        let BorrowedHits { count, is_capped, .. } = hits;
        kept = collected(hits.occurrences())
            .map(|occurrences| answers.push(PatternHits { count, is_capped, occurrences }));
        kept.is_ok()
    })?;
    kept
}
