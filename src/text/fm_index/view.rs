//! The view of an FM-index: opening, checking and counting.

use std::ops::Range;

use super::bwt::{self, Bwt, Single};
use super::reverse::{self, Reverse};
use super::{ANCHOR_FACTOR, Alphabet, COMPACT, FAST, FmEncoding, MAX_SAMPLE_RATE};
use crate::BitVector;
use crate::arch::{Path, Portable, dispatch_without_pdep};
use crate::bitmaps::Encoded;
use crate::bits::packed::Packed;
use crate::bits::{Bits, checked_len};
use crate::container::{
    Chunked, Decode, Section, Structure, forward_iterator, impl_column, impl_exact_size,
    impl_into_iterator, zeroed,
};
use crate::error::{Error, Result, ensure_intact};
use crate::ints::elias_fano::Sequence;
use crate::text::Records;
use crate::text::bases::{self, BASES};
use crate::text::narrowing::{self, GROUP, PrefixTable, Search};

const ROLES: [&str; 9] = [
    "prefixes",
    "marks",
    "samples",
    "anchors",
    "piece-ends",
    "fills",
    "end-rows",
    "lower-case",
    "records",
];

/// An FM-index (Ferragina and Manzini, 2000): a compressed full-text index that counts and locates
/// any pattern, and gives the text back.
///
/// A plain text is matched byte for byte. In records, case is ignored and no match crosses from one
/// to the next; if they are DNA, only A, C, G and T match. Positions count through the letters of all
/// records, and [`Records::locate`] turns one into a record and an offset.
///
/// Counting takes a step for each byte of the pattern, and locating about half the sample rate more
/// for each match. [`FmEncoding`] gives the space. In DNA, [`search`](Self::search) also allows
/// mismatches and IUPAC codes, and [`smems`](Self::smems) and [`extend`](Self::extend) give seeds.
///
/// ```
/// let mut builder = sfmt::FmIndexBuilder::new();
/// builder.push_record("chr1", "GAATTCnnGAAT")?;
/// builder.push_record("chr2", "TCgaattc")?;
/// let index = builder.finish()?;
///
/// assert_eq!((index.count("gaattc"), index.locate("GAATTC")?), (2, vec![0, 14]));
/// assert_eq!(index.records().locate(14), Some((1, 2)));
/// assert_eq!(index.extract(4..10).unwrap(), b"TCnnGA");
///
/// // An aligner takes the steps itself, from the end of a pattern to its start.
/// let rows = index.extend_left(index.extend_left(index.all_rows(), b'C'), b'T');
/// assert_eq!(rows.count(), 3);
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Clone)]
pub struct FmIndex<'a> {
    pub(super) alphabet: Alphabet,
    pub(super) bwt: Bwt<'a>,
    pub(super) prefixes: PrefixTable<'a>,
    pub(super) reverse: Option<Box<Reverse<'a>>>,
    /// The rows that have a sample, and the positions of those.
    pub(super) marks: Encoded<'a>,
    pub(super) samples: Packed<'a>,
    pub(super) anchors: Packed<'a>,
    pub(super) piece_ends: Sequence<'a>,
    pub(super) fills: Packed<'a>,
    pub(super) end_rows: Packed<'a>,
    pub(super) lower_case: BitVector<'a>,
    pub(super) records: Records<'a>,
    pub(super) path: Path,
    section: Section<'a>,
}

impl_column!(FmIndex, "fm-index");

impl<'a> Structure<'a> for FmIndex<'a> {
    fn from_section(section: Section<'a>) -> Result<Self> {
        let layout = if section.encoding() == COMPACT.encoding { COMPACT } else { FAST };
        let has_reverse = section.children()?.iter().any(|child| child.role() == reverse::ROLE);
        let roles = [&ROLES[..], &bwt::ROLES, &[reverse::ROLE][..has_reverse.into()]].concat();
        let ([alphabet, rate], parts) = section.unpack_all(layout, &roles)?;
        section.expect_no_data()?;
        let known = [Alphabet::Bytes, Alphabet::Bases, Alphabet::Letters]
            .into_iter()
            .find(|&it| it as u64 == alphabet);
        let alphabet =
            known.ok_or_else(|| Error::unsupported(format_args!("alphabet number {alphabet}")))?;
        ensure_intact!((1..=MAX_SAMPLE_RATE).contains(&rate), "its sample rate is {rate}");
        let (len, bwt) =
            (checked_len(section.len())?, Bwt::open(&parts[ROLES.len()..], alphabet.size())?);
        ensure_intact!(
            alphabet == Alphabet::Bases || !bwt.is_of_quads(),
            "its transform has too few symbols"
        );
        let (marks, samples, piece_ends) =
            (Encoded::open(&parts[1])?, Packed::open(&parts[2])?, Sequence::open(&parts[4])?);
        // So the size of the file bounds that of any answer.
        let is_sampled = samples.width() > 0 && bwt.rows <= samples.len() * (rate + 1);
        ensure_intact!(
            is_sampled && piece_ends.last() == len,
            "its samples or pieces do not cover its text"
        );
        let lens = [
            (1, bwt.rows),
            (2, marks.total::<true>()),
            (3, len / (ANCHOR_FACTOR * rate) + 1),
            (5, piece_ends.len()),
            (6, piece_ends.len()),
            (7, len),
        ];
        lens.iter().try_for_each(|&(part, len)| parts[part].expect_len(len))?;
        let mut index = Self {
            alphabet,
            prefixes: bwt.open_prefixes(&parts[0])?,
            reverse: None,
            bwt,
            marks,
            samples,
            anchors: Packed::open(&parts[3])?,
            piece_ends,
            fills: Packed::open(&parts[5])?,
            end_rows: Packed::open(&parts[6])?,
            lower_case: BitVector::from_section(parts[7].clone())?,
            records: Records::open(&parts[8], len)?,
            path: Path::current(),
            section,
        };
        if let Some(part) = parts.last().filter(|_| has_reverse) {
            index.reverse = Some(Box::new(Reverse::open(part, &index)?));
        }
        Ok(index)
    }

    fn check(&self) -> Result<()> {
        self.bwt.check()?;
        self.marks.check()?;
        [&self.samples, &self.anchors, &self.fills, &self.end_rows]
            .into_iter()
            .try_for_each(Packed::check)?;
        self.piece_ends.check()?;
        self.lower_case.check()?;
        self.records.check()?;
        let is_plain = self.records.is_empty()
            && self.lower_case.count_ones() == 0
            && self.piece_ends.len() <= 1;
        ensure_intact!(
            is_plain || self.alphabet != Alphabet::Bytes,
            "a plain text has records, pieces or case"
        );
        let misplaced = (0..=255).filter(|&byte| {
            self.alphabet == Alphabet::Letters && self.alphabet.symbol(byte) != Some(byte)
        });
        ensure_intact!(
            misplaced
                .into_iter()
                .all(|byte| self.bwt.narrow(Portable, byte, self.all_rows()).is_empty()),
            "its transform has lower-case letters"
        );
        self.prefixes.check(self.bwt.rows, &|base, rows| self.bwt.narrow(Portable, base, rows))?;
        self.check_segments()?;
        self.reverse.as_ref().map_or(Ok(()), |reverse| reverse.check(&self.bwt))
    }
}

impl<'a> FmIndex<'a> {
    /// The length of the text in bytes. With records, it is the total length of their sequences.
    #[inline]
    pub fn len(&self) -> u64 {
        self.section.len()
    }

    /// How the Burrows-Wheeler transform is stored.
    pub fn encoding(&self) -> FmEncoding {
        if self.section.encoding() == COMPACT.encoding {
            FmEncoding::Compact
        } else {
            FmEncoding::Fast
        }
    }

    /// The distance between the text positions at which the suffix array is sampled.
    pub fn sample_rate(&self) -> u64 {
        self.section.parameter(1)
    }

    /// Whether the text is indexed as DNA, in which only A, C, G and T match. A pattern's U is T.
    pub fn is_dna(&self) -> bool {
        self.alphabet == Alphabet::Bases
    }

    /// The sequences that the text is made of, if it was built from any.
    pub fn records(&self) -> &Records<'a> {
        &self.records
    }

    /// The rows that a backward search starts from. A *row* is the rank of a suffix among all
    /// suffixes of the text in sorted order.
    pub fn all_rows(&self) -> Range<u64> {
        0..self.bwt.rows
    }

    /// One step of backward search: from the rows of a pattern, those of `byte` followed by it.
    #[inline]
    pub fn extend_left(&self, rows: Range<u64>, byte: u8) -> Range<u64> {
        match self
            .alphabet
            .symbol(byte)
            .filter(|_| rows.start < rows.end && rows.end <= self.bwt.rows)
        {
            Some(symbol) => self.bounded(dispatch_without_pdep!(self.path, |cpu| self
                .bwt
                .narrow(cpu, symbol, rows))),
            None => 0..0,
        }
    }

    #[inline(always)]
    pub(super) fn bounded(&self, rows: Range<u64>) -> Range<u64> {
        if rows.start < rows.end && rows.end <= self.bwt.rows { rows } else { 0..0 }
    }

    /// How many bytes of `pattern` the table leaves, and its entry if it takes any. `None` if the
    /// pattern cannot match.
    #[inline(always)]
    fn begin(&self, pattern: &[u8]) -> Option<(usize, Option<u64>)> {
        let code = |byte: &u8| BASES[usize::from(*byte)];
        let can_match = match self.alphabet {
            Alphabet::Bases => bases::encode(pattern).is_some(),
            alphabet => alphabet == Alphabet::Bytes || !pattern.contains(&0),
        };
        let Some(left) = pattern.len().checked_sub(self.prefixes.depth) else {
            return (can_match && !pattern.is_empty()).then_some((pattern.len(), None));
        };
        let index =
            pattern[left..].iter().fold(0, |index, byte| index << 2 | u64::from(code(byte) % 4));
        (can_match && !pattern.is_empty()).then_some((left, Some(index)))
    }

    #[inline(always)]
    fn first_rows(&self, entry: Option<u64>) -> Range<u64> {
        entry.map_or(self.all_rows(), |index| self.prefixes.rows(index))
    }

    /// The rows whose suffixes start with `pattern`: its suffix array interval. An empty pattern
    /// has none.
    pub fn rows(&self, pattern: impl AsRef<[u8]>) -> Range<u64> {
        self.rows_of(pattern.as_ref())
    }

    fn rows_of(&self, pattern: &[u8]) -> Range<u64> {
        dispatch_without_pdep!(self.path, |cpu| {
            let Some((left, entry)) = self.begin(pattern) else { return 0..0 };
            let (mut rows, symbols) = (self.first_rows(entry), self.alphabet.symbols());
            for &byte in pattern[..left].iter().rev() {
                if rows.start >= rows.end {
                    break;
                }
                rows = self.bwt.narrow(cpu, symbols[usize::from(byte)], rows);
            }
            self.bounded(rows)
        })
    }

    /// Replaces the contents of `answers` with [`rows`](Self::rows) of each of `patterns`.
    pub fn rows_many(&self, patterns: &[impl AsRef<[u8]>], answers: &mut Vec<Range<u64>>) {
        answers.clear();
        answers.resize(patterns.len(), 0..0);
        let mut searches = Vec::with_capacity(GROUP);
        for (patterns, answers) in patterns.chunks(GROUP).zip(answers.chunks_mut(GROUP)) {
            let group =
                std::array::from_fn(|slot| patterns.get(slot).map_or(&[][..], AsRef::as_ref));
            self.search_group(&group, &mut searches, answers);
        }
    }

    fn search_group(
        &self,
        patterns: &[&[u8]; GROUP],
        searches: &mut Vec<Search>,
        answers: &mut [Range<u64>],
    ) {
        dispatch_without_pdep!(self.path, |cpu| {
            patterns.iter().for_each(|pattern| narrowing::prefetch_pattern(pattern));
            let mut beginnings = [None; GROUP];
            for (beginning, pattern) in beginnings.iter_mut().zip(patterns) {
                *beginning = self.begin(pattern);
                self.prefixes.prefetch(beginning.and_then(|it| it.1).unwrap_or(0));
            }
            for (slot, beginning) in beginnings.into_iter().enumerate() {
                if let Some((left, entry)) = beginning {
                    searches.push(Search { slot, rows: self.first_rows(entry), left, symbol: 0 });
                }
            }
            let symbols = self.alphabet.symbols();
            let (mut singles, mut count) = ([Single::default(); GROUP], 0);
            narrowing::in_rounds_until(
                searches,
                self.bwt.is_of_quads().into(),
                #[inline(always)]
                |search| {
                    let byte = patterns[search.slot % GROUP].get(search.left).copied().unwrap_or(0);
                    search.symbol = symbols[usize::from(byte)];
                    self.bwt.prefetch_rows(&search.rows);
                },
                #[inline(always)]
                |searches| self.bwt.narrow_all(searches),
                #[inline(always)]
                |symbol, rows| self.bwt.narrow(cpu, symbol, rows),
                #[inline(always)]
                |Search { slot, rows, left, .. }| {
                    if left > 0 && !rows.is_empty() {
                        self.bwt.prefetch(rows.start);
                        let rest = &patterns[slot % GROUP][..left];
                        singles[count % GROUP] = Single { row: rows.start, rest, slot };
                        count += 1;
                    } else {
                        answers[slot] = self.bounded(rows);
                    }
                },
            );
            self.bwt.follow(
                cpu,
                &mut singles[..count],
                #[inline(always)]
                |slot, row| {
                    answers[slot] = self.bounded(row..row.wrapping_add(1));
                },
            );
        });
    }

    /// How often `pattern` occurs, overlaps included; 0 if it is empty.
    ///
    /// ```
    /// let mut builder = sfmt::FmIndexBuilder::new();
    /// builder.push("mississippi")?;
    /// assert_eq!(builder.finish()?.count("issi"), 2);
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    pub fn count(&self, pattern: impl AsRef<[u8]>) -> u64 {
        let rows = self.rows(pattern);
        rows.end - rows.start
    }

    /// Replaces the contents of `answers` with [`count`](Self::count) of each of `patterns`.
    pub fn count_many(&self, patterns: &[impl AsRef<[u8]>], answers: &mut Vec<u64>) {
        let mut rows = Vec::new();
        self.rows_many(patterns, &mut rows);
        answers.clear();
        answers.extend(rows.into_iter().map(|rows| rows.end - rows.start));
    }

    /// The bytes in `range` as they were given; `None` if it is not within the text, or too long for memory.
    pub fn extract(&self, range: Range<u64>) -> Option<Vec<u8>> {
        let len = range.end.checked_sub(range.start).filter(|_| range.end <= self.len())?;
        let mut bytes = zeroed(len).ok()?;
        self.read(range.start, &mut bytes);
        Some(bytes)
    }

    /// The bytes of the text in order, as they were given.
    pub fn iter(&self) -> FmIndexIter<'_> {
        FmIndexIter(Chunked::new(self, 0..self.len()))
    }
}

impl Decode<u8> for &FmIndex<'_> {
    const CHUNK: u64 = 1 << 14;

    fn decode_chunk(self, range: Range<u64>) -> Vec<u8> {
        let mut bytes = vec![0; (range.end - range.start) as usize];
        self.read(range.start, &mut bytes);
        bytes
    }
}

/// The bytes of the text of an [`FmIndex`] in order, from [`FmIndex::iter`].
#[derive(Clone)]
pub struct FmIndexIter<'v>(Chunked<&'v FmIndex<'v>, u8>);

forward_iterator!(FmIndexIter<'v>, u8);
impl_exact_size!(FmIndexIter);
impl_into_iterator!(FmIndex::iter -> FmIndexIter<'v>, u8);
