//! The named sequences that a text is made of (`format-spec/records.md`).

use std::ops::Range;

use crate::arch::{Path, dispatch, parallel};
use crate::bits::bit_width;
use crate::bits::packed::{self, Packed, PackedIter};
use crate::container::{
    AsColumn, Budget, Layout, Section, Structure, collected, impl_exact_size, impl_fused,
    impl_into_iterator,
};
use crate::error::{Result, ensure_input, ensure_intact};
use crate::ints::elias_fano::{EliasFanoBuilder, Sequence};
use crate::ints::search::first_above;
use crate::keys::{Strings, StringsBuilder};

const LAYOUT: Layout = Layout::new("records", "plain");

/// The records of a text, as in a FASTA file: each has a header, and a range of the text.
///
/// A record's *name* is the first word of its header. A plain text has no records.
///
/// ```
/// let mut builder = sfmt::SlpBuilder::new();
/// builder.push_record("chr1 first", "ACGT")?;
/// builder.push_record("chrM", "GG")?;
/// let text = builder.finish()?;
/// let records = text.records();
/// assert_eq!((records.find("chrM")?, records.range(1)), (Some(1), Some(4..6)));
/// assert_eq!((records.locate(3), records.name(0)), (Some((0, 3)), Some(&b"chr1"[..])));
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Clone)]
pub struct Records<'a> {
    headers: Strings<'a>,
    ends: Sequence<'a>,
    by_name: Packed<'a>,
    path: Path,
}

fn first_word(header: &[u8]) -> &[u8] {
    header.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or_default()
}

impl<'a> Records<'a> {
    /// `letters` is the length of the text.
    pub(super) fn open(section: &Section<'a>, letters: u64) -> Result<Self> {
        let ([], [headers, ends, by_name]) =
            section.unpack(LAYOUT, ["headers", "ends", "by-name"])?;
        section.expect_no_data()?;
        [&headers, &ends, &by_name].iter().try_for_each(|part| part.expect_len(section.len()))?;
        let ends = Sequence::open(&ends)?;
        ensure_intact!(
            ends.len() == 0 || ends.last() == letters,
            "its records do not end where its text does"
        );
        Ok(Self {
            headers: Strings::from_section(headers)?,
            ends,
            by_name: Packed::open(&by_name)?,
            path: Path::current(),
        })
    }

    pub(super) fn check(&self) -> Result<()> {
        self.headers.check()?;
        self.ends.check()?;
        self.by_name.check()?;
        let keys = self.by_name.iter().map(|record| (self.name(record), record));
        ensure_intact!(
            self.by_name.iter().all(|record| record < self.len())
                && keys.is_sorted_by(|a, b| a < b),
            "its records are not sorted by name"
        );
        Ok(())
    }

    /// The number of records.
    pub fn len(&self) -> u64 {
        self.ends.len()
    }

    /// The total length of the records.
    pub(super) fn letters(&self) -> u64 {
        if self.is_empty() { 0 } else { self.ends.last() }
    }

    /// Whether the text is a plain one.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A record's whole header.
    pub fn header(&self, record: u64) -> Option<&[u8]> {
        self.headers.get(record)
    }

    /// The first word of a record's header.
    pub fn name(&self, record: u64) -> Option<&[u8]> {
        self.header(record).map(first_word)
    }

    /// Where a record's letters lie in the text.
    pub fn range(&self, record: u64) -> Option<Range<u64>> {
        (record < self.len()).then(|| {
            dispatch!(self.path, |cpu| {
                let end = self.ends.find(cpu, record);
                self.ends.value_before(cpu, end).unwrap_or(0)..end.value
            })
        })
    }

    /// The record that a position of the text lies in, and its offset there.
    pub fn locate(&self, position: u64) -> Option<(u64, u64)> {
        (position < self.ends.last()).then(|| {
            dispatch!(self.path, |cpu| {
                let end = self.ends.lower_bound(cpu, position + 1);
                (end.index, position.wrapping_sub(self.ends.value_before(cpu, end).unwrap_or(0)))
            })
        })
    }

    /// The number of the record with this name, or `None` if there is none.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if several records have this name.
    pub fn find(&self, name: impl AsRef<[u8]>) -> Result<Option<u64>> {
        let name = name.as_ref();
        let found = self.first_named(name);
        ensure_input!(
            found.is_none_or(|(_, is_repeated)| !is_repeated),
            "several records are named {:?}",
            String::from_utf8_lossy(name)
        );
        Ok(found.map(|(record, _)| record))
    }

    /// The first record with this name, and whether there are others.
    pub(super) fn first_named(&self, name: &[u8]) -> Option<(u64, bool)> {
        let named = |rank: u64| self.name(self.by_name.get(rank)).filter(|_| rank < self.len());
        let first = first_above(self.len(), 1, 0, |rank| u64::from(named(rank) >= Some(name)));
        let [is_found, is_repeated] = [first, first + 1].map(|rank| named(rank) == Some(name));
        is_found.then(|| (self.by_name.get(first), is_repeated))
    }

    /// The names that several records have, in byte order.
    pub fn repeated_names(&self) -> RepeatedNames<'_> {
        RepeatedNames { records: self, by_name: self.by_name.iter(), previous: None, repeats: 0 }
    }

    /// Each record's name and its range of the text, in order.
    pub fn iter(&self) -> RecordsIter<'_> {
        RecordsIter { records: self, indices: 0..self.len() }
    }
}

impl Records<'_> {
    /// The sample that a file's records belong to, for names of the form `SAMPLE#NAME`.
    ///
    /// It is the file's name without its folder, and without the extensions of sequence formats and
    /// of compression, in either case. Other dots stay. White space, which would end a record's
    /// name, becomes `_`.
    ///
    /// ```
    /// use sfmt::Records;
    ///
    /// assert_eq!(Records::sample_name("genomes/K 12.fa.gz"), "K_12");
    /// assert_eq!(Records::sample_name("GCF_000005845.2_genomic.fna"), "GCF_000005845.2_genomic");
    /// ```
    pub fn sample_name(path: impl AsRef<std::path::Path>) -> String {
        sample_name(path.as_ref())
    }
}

fn sample_name(path: &std::path::Path) -> String {
    const EXTENSIONS: &str = "fa fasta fas fna fsa ffn frn faa mfa mpfa pep seq fq fastq txt \
                              gz bgz bgzf bz2 xz zst zstd lz4 zip";
    let is_known = |word: &str| EXTENSIONS.split(' ').any(|it| it.eq_ignore_ascii_case(word));
    let whole = path.file_name().unwrap_or_default().to_string_lossy();
    let mut name = &whole[..];
    while let Some((stem, _)) =
        name.rsplit_once('.').filter(|it| !it.0.is_empty() && is_known(it.1))
    {
        name = stem;
    }
    name.replace(char::is_whitespace, "_")
}

impl std::fmt::Debug for Records<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Records").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// Each record's name and its range of the text, from [`Records::iter`].
#[derive(Clone)]
pub struct RecordsIter<'v> {
    records: &'v Records<'v>,
    indices: Range<u64>,
}

impl<'v> Iterator for RecordsIter<'v> {
    type Item = (&'v [u8], Range<u64>);

    fn next(&mut self) -> Option<Self::Item> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<Self::Item> {
        let record = self.indices.nth(skipped)?;
        Some((self.records.name(record).unwrap_or_default(), self.records.range(record)?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl_exact_size!(RecordsIter);
impl_into_iterator!(Records::iter -> RecordsIter<'v>, (&'v [u8], Range<u64>));

/// The names that several records have, from [`Records::repeated_names`].
#[derive(Clone)]
pub struct RepeatedNames<'v> {
    records: &'v Records<'v>,
    by_name: PackedIter<'v>,
    previous: Option<&'v [u8]>,
    repeats: u64,
}

impl<'v> Iterator for RepeatedNames<'v> {
    type Item = &'v [u8];

    fn next(&mut self) -> Option<&'v [u8]> {
        self.by_name.find_map(|record| {
            let name = self.records.name(record);
            let is_repeat = std::mem::replace(&mut self.previous, name) == name;
            self.repeats = if is_repeat { self.repeats + 1 } else { 0 };
            name.filter(|_| self.repeats == 1)
        })
    }
}

impl_fused!(RepeatedNames);

/// Keeps count of a text's letters, which come either all in records or all outside them.
#[derive(Debug, Default)]
pub(super) struct RecordsBuilder {
    headers: StringsBuilder,
    /// Without the last record's, which may still grow.
    ends: EliasFanoBuilder,
    pub len: u64,
    pub letters: u64,
}

impl RecordsBuilder {
    pub fn within(budget: &Budget) -> Self {
        let (headers, ends) = (StringsBuilder::within(budget), EliasFanoBuilder::within(budget));
        Self { headers, ends, len: 0, letters: 0 }
    }

    /// Adds a record or, without a header, more plain text.
    pub fn push(&mut self, header: Option<&[u8]>, letters: usize) -> Result<()> {
        let is_mixed =
            if header.is_some() { self.len == 0 && self.letters > 0 } else { self.len > 0 };
        ensure_input!(!is_mixed, "records and plain text cannot be mixed");
        let end = self.end_after(letters)?;
        if let Some(header) = header {
            self.headers.push(header)?;
            self.end_record()?;
            self.len += 1;
        }
        self.letters = end;
        Ok(())
    }

    /// Adds letters to the last record.
    pub fn extend(&mut self, letters: usize) -> Result<()> {
        self.letters = self.end_after(letters)?;
        Ok(())
    }

    fn end_after(&self, letters: usize) -> Result<u64> {
        let end = self.letters + letters as u64;
        ensure_input!(end <= crate::MAX_LEN, "a text holds fewer than 2^40 bytes");
        Ok(end)
    }

    fn end_record(&mut self) -> Result<()> {
        if self.len > 0 { self.ends.push(self.letters) } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result<Section<'static>> {
        self.end_record()?;
        let headers = self.headers.finish_plain()?;
        let mut names = collected(headers.iter().map(first_word).zip(0u64..))?;
        parallel::sort(&mut names);
        let order = collected(names.into_iter().map(|(_, record)| record))?;
        Ok(Section::new(LAYOUT, self.len, &[])
            .with_child("headers", headers.root().clone())
            .with_child("ends", self.ends.into_section()?)
            .with_child("by-name", packed::build(&order, bit_width(self.len.saturating_sub(1)))?))
    }
}
