//! Several FM-indexes, queried as one.

use std::convert::Infallible;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::reverse::expect_bidirectional;
use super::search::{Shards, search_all, search_each};
use super::strands::expect_dna;
use super::{BorrowedHits, FmIndex, Occurrence, PatternHits, PatternOptions, Smem, slices, smems};
use crate::container::{Numbering, reserve, zeroed};
use crate::error::{Result, ensure_input};
use crate::text::ShardedRecords;

/// FM-indexes of sequences that answer as one index of all their records would.
///
/// Positions count through the letters of all shards in their order. There are no rows or
/// intervals, since those are ranks among the suffixes of one shard.
///
/// ```
/// use sfmt::{FmIndexBuilder, ShardedFmIndex};
///
/// let shard = |name, letters| {
///     let mut builder = FmIndexBuilder::new().dna(true);
///     builder.push_record(name, letters).and_then(|()| builder.finish())
/// };
/// let index = ShardedFmIndex::new([shard("chr1", "GAATTC")?, shard("chr2", "TCGAAT")?])?;
///
/// assert_eq!(index.locate("GAAT")?, [0, 8]);
/// assert_eq!(index.records().locate(8), Some((1, 2)));
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Clone)]
pub struct ShardedFmIndex<'a> {
    shards: Arc<[FmIndex<'a>]>,
    letters: Numbering,
    records: ShardedRecords<'a>,
    is_dna: bool,
}

impl<'a> ShardedFmIndex<'a> {
    /// Joins any number of shards, without reading their data. Their encodings and sample rates
    /// may differ.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if only some shards are of DNA, or if one
    /// of several is a plain text, whose matches could cross from one shard to the next. Empty
    /// shards do not count.
    pub fn new(shards: impl IntoIterator<Item = FmIndex<'a>>) -> Result<Self> {
        let shards: Arc<[_]> = shards.into_iter().collect();
        let records: ShardedRecords<'_> = shards.iter().map(|it| it.records().clone()).collect();
        let letters = Numbering::of(shards.iter().map(FmIndex::len));
        let filled = || shards.iter().enumerate().filter(|(_, shard)| !shard.is_empty());
        let named = shards.iter().enumerate().filter(|(_, shard)| !shard.records().is_empty());
        let first = filled().chain(named).next();
        let (first, is_dna) = first.map(|(at, shard)| (at, shard.is_dna())).unwrap_or_default();
        for (number, shard) in filled() {
            ensure_input!(
                !shard.records().is_empty() || (shard.len() == letters.len() && records.is_empty()),
                "shard {number} is a plain text, so matches across its ends would be missed; \
                 only shards of sequences can answer as one index"
            );
            ensure_input!(
                shard.is_dna() == is_dna,
                "only one of the shards {first} and {number} is indexed as DNA, \
                 so they cannot answer as one index"
            );
        }
        Ok(Self { shards, letters, records, is_dna })
    }

    /// The shards, in order.
    pub fn shards(&self) -> &[FmIndex<'a>] {
        &self.shards
    }

    /// The total length of the texts in bytes.
    pub fn len(&self) -> u64 {
        self.letters.len()
    }

    /// Whether [`len`](Self::len) is 0.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the text is indexed as DNA.
    pub fn is_dna(&self) -> bool {
        self.is_dna
    }

    /// Whether every shard that has letters [is bidirectional](FmIndex::is_bidirectional), and any is.
    pub fn is_bidirectional(&self) -> bool {
        self.shards.iter().any(FmIndex::is_bidirectional)
            && self.filled().all(|(_, shard)| shard.is_bidirectional())
    }

    /// The sample rate, if there are shards and all have the same.
    pub fn sample_rate(&self) -> Option<u64> {
        let mut rates = self.shards.iter().map(FmIndex::sample_rate);
        rates.next().filter(|&first| rates.all(|rate| rate == first))
    }

    /// The sequences of all shards.
    pub fn records(&self) -> &ShardedRecords<'a> {
        &self.records
    }

    /// How often `pattern` occurs, overlaps included; 0 if it is empty.
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> u64 {
        self.shards.iter().map(|shard| shard.count(pattern.as_ref())).fold(0, u64::saturating_add)
    }

    /// Replaces the contents of `answers` with [`count`](Self::count) of each of `patterns`.
    pub fn count_many(&self, patterns: &[impl AsRef<[u8]>], answers: &mut Vec<u64>) {
        let count = |shard: &FmIndex<'_>, counts: &mut _| {
            shard.count_many(patterns, counts);
            Ok::<_, Infallible>(())
        };
        let Ok(()) = self.gather(patterns.len(), answers, count, add);
    }

    /// As [`FmIndex::count_both_strands_many`].
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn count_both_strands_many(
        &self,
        patterns: &[impl AsRef<[u8]>],
        answers: &mut Vec<u64>,
    ) -> Result<()> {
        expect_dna(self.is_dna)?;
        let count = |shard: &FmIndex<'_>, to: &mut _| shard.count_both_strands_many(patterns, to);
        self.gather(patterns.len(), answers, count, add)
    }

    /// Where `pattern` occurs, in increasing order.
    ///
    /// # Errors
    ///
    /// As for [`FmIndex::locate`].
    pub fn locate(&self, pattern: impl AsRef<[u8]>) -> Result<Vec<u64>> {
        let mut answers = Vec::new();
        self.locate_many(&[pattern], &mut answers)?;
        Ok(answers.swap_remove(0))
    }

    /// Replaces the contents of `answers` with [`locate`](Self::locate) of each of `patterns`.
    ///
    /// # Errors
    ///
    /// As for [`FmIndex::locate`].
    pub fn locate_many(
        &self,
        patterns: &[impl AsRef<[u8]>],
        answers: &mut Vec<Vec<u64>>,
    ) -> Result<()> {
        self.gather(
            patterns.len(),
            answers,
            |shard, found| shard.locate_many(patterns, found),
            |all, more, start| append_positions(all, more, start),
        )
    }

    /// As [`FmIndex::locate_both_strands_many`].
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn locate_both_strands_many(
        &self,
        patterns: &[impl AsRef<[u8]>],
        answers: &mut Vec<Vec<Occurrence>>,
    ) -> Result<()> {
        expect_dna(self.is_dna)?;
        self.gather(
            patterns.len(),
            answers,
            |shard, found| shard.locate_both_strands_many(patterns, found),
            |all, more, start| append_occurrences(all, more, start),
        )
    }

    /// As [`FmIndex::search_many`]. The cap holds for all shards together.
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn search_many(
        &self,
        patterns: &[impl AsRef<[u8]>],
        options: PatternOptions,
        answers: &mut Vec<PatternHits>,
    ) -> Result<()> {
        search_all(&self.searched(), &slices(patterns), options, answers)
    }

    /// For the command, which bounds its memory: gives `visit` the hits of each pattern, until that
    /// returns false.
    #[doc(hidden)]
    pub fn search_each(
        &self,
        patterns: &[&[u8]],
        options: PatternOptions,
        visit: &mut dyn FnMut(BorrowedHits<'_>) -> bool,
    ) -> Result<()> {
        search_each(&self.searched(), patterns, options, visit)
    }

    fn searched(&self) -> Shards<'_> {
        let all = self.filled().map(|(number, shard)| (self.letters.start(number), shard));
        Shards { is_dna: self.is_dna, all: all.collect() }
    }

    /// As [`FmIndex::smems_many`]. A match is super-maximal in all shards together.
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
        expect_bidirectional(self.is_bidirectional())?;
        self.gather(
            reads.len(),
            answers,
            |shard, found| shard.smems_many(reads, min_len, found),
            |all, more, _| {
                smems::merge(all, more);
                Ok(())
            },
        )
    }

    /// The shards that are not empty, with their numbers.
    fn filled(&self) -> impl Iterator<Item = (usize, &FmIndex<'a>)> {
        self.shards.iter().enumerate().filter(|(_, shard)| !shard.is_empty())
    }

    /// Has each shard answer a batch of `len` queries. `join` adds a shard's answer to that of the
    /// shards before it, and gets the position at which the shard starts.
    fn gather<A: Default, E>(
        &self,
        len: usize,
        answers: &mut Vec<A>,
        mut ask: impl FnMut(&FmIndex<'a>, &mut Vec<A>) -> Result<(), E>,
        join: impl Fn(&mut A, &A, u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut shards = self.filled();
        let Some((_, first)) = shards.next() else {
            answers.clear();
            answers.resize_with(len, A::default);
            return Ok(());
        };
        ask(first, answers)?;
        let mut found = Vec::new();
        for (number, shard) in shards {
            ask(shard, &mut found)?;
            let start = self.letters.start(number);
            answers.iter_mut().zip(&found).try_for_each(|(all, more)| join(all, more, start))?;
        }
        Ok(())
    }

    /// The bytes in `range` as they were given; `None` if it is not within the text, or too long
    /// for memory.
    pub fn extract(&self, range: Range<u64>) -> Option<Vec<u8>> {
        let len = range.end.checked_sub(range.start).filter(|_| range.end <= self.len())?;
        let (mut bytes, mut done) = (zeroed(len).ok()?, 0);
        while done < len {
            let (shard, start) = self.letters.find(range.start + done)?;
            let end = len.min(done + (self.shards[shard].len() - start));
            self.shards[shard].read(start, &mut bytes[done as usize..end as usize]);
            done = end;
        }
        Some(bytes)
    }
}

fn add<E>(total: &mut u64, count: &u64, _: u64) -> Result<(), E> {
    *total = total.saturating_add(*count);
    Ok(())
}

fn append_positions(all: &mut Vec<u64>, more: &[u64], start: u64) -> Result<()> {
    append(all, more, |position| start.wrapping_add(position))
}

fn append_occurrences(all: &mut Vec<Occurrence>, more: &[Occurrence], start: u64) -> Result<()> {
    append(all, more, |it| Occurrence { position: start.wrapping_add(it.position), ..it })
}

fn append<T: Copy>(all: &mut Vec<T>, more: &[T], shift: impl Fn(T) -> T) -> Result<()> {
    reserve(all, more.len() as u64)?;
    all.extend(more.iter().copied().map(shift));
    Ok(())
}

impl fmt::Debug for ShardedFmIndex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShardedFmIndex")
            .field("shards", &self.shards.len())
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
