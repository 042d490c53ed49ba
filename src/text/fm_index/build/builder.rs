//! Collecting the text of an FM-index.

use std::path::PathBuf;

use super::limit::Limit;
use crate::container::{Budget, Sink, Spill};
use crate::error::{Result, ensure_input};
use crate::text::fm_index::{FmEncoding, FmIndex, MAX_SAMPLE_RATE};
use crate::text::records::RecordsBuilder;

pub(super) const ONLY_DNA_IS_BIDIRECTIONAL: &str =
    "only an index of DNA records can be bidirectional, and this text is not DNA";
/// What sorting the records by name takes for each, beside its header.
const BYTES_PER_RECORD: u64 = 32;

/// Tells the records of so many more letters.
type Count<'c> = &'c dyn Fn(&mut RecordsBuilder, usize) -> Result<()>;

/// Takes a text, or named sequences, and then makes an [`FmIndex`] of it.
///
/// Records are taken for DNA if at least 90% of their letters are A, C, G, T or N, and else for
/// protein or other text. Blocks of the text are sorted by libsais and merged, on every core and
/// within a [budget](Self::memory) of memory.
///
/// ```
/// let mut builder = sfmt::FmIndexBuilder::new().sample_rate(4);
/// builder.push("mississippi")?;
/// assert_eq!(builder.finish()?.locate("issi")?, [1, 4]);
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Debug)]
pub struct FmIndexBuilder {
    pub(super) encoding: FmEncoding,
    sample_rate: Option<u64>,
    pub(super) limit: Limit,
    pub(super) is_dna: Option<bool>,
    pub(super) is_bidirectional: bool,
    pub(super) records: RecordsBuilder,
    /// Its budget is that of all spills, and shrinks when the sorting needs the memory.
    pub(super) text: Spill,
}

impl Default for FmIndexBuilder {
    fn default() -> Self {
        let spills = &Budget::default();
        Self {
            encoding: FmEncoding::default(),
            sample_rate: None,
            limit: Limit::default(),
            is_dna: None,
            is_bidirectional: false,
            records: RecordsBuilder::within(spills),
            text: Spill::new(spills),
        }
    }
}

impl FmIndexBuilder {
    /// An empty builder of the `Fast` encoding.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the encoding.
    #[must_use]
    pub fn encoding(self, encoding: FmEncoding) -> Self {
        Self { encoding, ..self }
    }

    /// Samples the suffix array at every `rate`-th text position, for a rate from 1 to 4096. A
    /// higher rate makes the index smaller, and locating and extracting slower. The default is 16
    /// for `Fast` and 64 for `Compact`.
    #[must_use]
    pub fn sample_rate(self, rate: u64) -> Self {
        Self { sample_rate: Some(rate), ..self }
    }

    /// States whether the records are DNA, instead of guessing from their letters. Use it to make
    /// all shards of a collection agree.
    #[must_use]
    pub fn dna(self, is_dna: bool) -> Self {
        Self { is_dna: Some(is_dna), ..self }
    }

    /// Also stores the transform of the reversed sequences, with which a match can be extended to
    /// the right. Only DNA can have it.
    #[must_use]
    pub fn bidirectional(self, is_bidirectional: bool) -> Self {
        Self { is_bidirectional, ..self }
    }

    /// Builds in `bytes` of memory and at most 64 MiB more, and keeps what does not fit in
    /// temporary files. The column's bytes do not depend on it. The default is three quarters of
    /// the memory that is free, or all of it if the text needs that.
    ///
    /// DNA needs 2 bytes for each base, and other text 4 for each byte. Beyond their first 24 MiB,
    /// the headers and 32 bytes for each record come on top. A text is refused as soon as it needs
    /// more than `bytes`.
    ///
    /// The column may itself lie in temporary files. [`Writer::add`](crate::Writer::add) copies it
    /// within the budget.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.limit.is_stated = true;
        self.limit.budget.set_bytes(bytes);
        self.text.budget().set_bytes(bytes);
        self
    }

    /// Spills to nameless files in `folder`, in place of the system's temporary one.
    #[must_use]
    pub fn spill_folder(self, folder: impl Into<PathBuf>) -> Self {
        self.text.budget().set_folder(folder.into());
        self
    }

    pub(super) fn rate(&self) -> u64 {
        self.sample_rate.unwrap_or(if self.encoding == FmEncoding::Fast { 16 } else { 64 })
    }

    /// Appends to a plain text.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if records have been pushed or
    /// [`dna`](Self::dna) is set to true, if the sample rate is out of range, or if the text
    /// exceeds the [`memory`](Self::memory) limit or 2^40 bytes, and [`Io`](crate::ErrorKind::Io)
    /// if memory runs out or a temporary file cannot be written.
    pub fn push(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        let is_dna = self.is_dna == Some(true);
        ensure_input!(!is_dna, "only records can be DNA, and this is a plain text");
        self.append(text.as_ref(), false, &|records, len| records.push(None, len))
    }

    /// Appends a sequence, whose name is the first word of its header. It has no zero byte. Records
    /// and plain text do not mix.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if the sequence has a zero byte, if plain
    /// text has been pushed, if the sample rate is out of range, or if the text exceeds the
    /// [`memory`](Self::memory) limit or 2^40 bytes, and [`Io`](crate::ErrorKind::Io) if memory
    /// runs out or a temporary file cannot be written.
    pub fn push_record(
        &mut self,
        header: impl AsRef<[u8]>,
        letters: impl AsRef<[u8]>,
    ) -> Result<()> {
        let header = header.as_ref();
        self.append_letters(letters.as_ref(), self.records.len, &|records, len| {
            records.push(Some(header), len)
        })?;
        self.limit.tables += header.len() as u64 + BYTES_PER_RECORD;
        Ok(())
    }

    /// Appends letters to the last record, so that a long one need not be held whole.
    ///
    /// ```
    /// let mut builder = sfmt::FmIndexBuilder::new();
    /// builder.push_record("chr1", "GAT")?;
    /// builder.extend_record("TACA")?;
    /// assert_eq!(builder.finish()?.count("ATTA"), 1);
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if there is no record yet. Otherwise as for
    /// [`push_record`](Self::push_record).
    pub fn extend_record(&mut self, letters: impl AsRef<[u8]>) -> Result<()> {
        ensure_input!(self.records.len > 0, "there is no record to extend");
        self.append_letters(letters.as_ref(), self.records.len - 1, &RecordsBuilder::extend)
    }

    fn check_rate(&self) -> Result<()> {
        ensure_input!(
            (1..=MAX_SAMPLE_RATE).contains(&self.rate()),
            "the sample rate must be from 1 to {MAX_SAMPLE_RATE}"
        );
        Ok(())
    }

    fn append_letters(&mut self, letters: &[u8], record: u64, count: Count<'_>) -> Result<()> {
        ensure_input!(!letters.contains(&0), at record, "a sequence has a zero byte");
        self.append(letters, self.is_dna != Some(false), count)
    }

    /// After an error, the builder is as it was before.
    fn append(&mut self, bytes: &[u8], may_be_dna: bool, count: Count<'_>) -> Result<()> {
        self.check_rate()?;
        ensure_input!(may_be_dna || !self.is_bidirectional, "{ONLY_DNA_IS_BIDIRECTIONAL}");
        let before = self.text.len();
        self.limit.require(before + bytes.len() as u64, may_be_dna)?;
        self.text.extend(bytes)?;
        count(&mut self.records, bytes.len()).inspect_err(|_| self.text.truncate(before))
    }

    /// Sorts the suffixes and completes the column.
    ///
    /// # Errors
    ///
    /// [`Unsupported`](crate::ErrorKind::Unsupported) without the feature `suffix-sorting`,
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if the sample rate is out of range, or if
    /// the text turns out not to be DNA and so exceeds the [`memory`](Self::memory) limit or cannot
    /// be [`bidirectional`](Self::bidirectional), and [`Io`](crate::ErrorKind::Io) if memory runs
    /// out or a temporary file cannot be written.
    pub fn finish(self) -> Result<FmIndex<'static>> {
        self.build(&mut |_, _| ())
    }

    /// Like [`finish`](Self::finish), and tells `progress` how much of the sorting is done, and how
    /// much there is in all. It is called on this thread, before and after each block of the text.
    ///
    /// # Errors
    ///
    /// As for [`finish`](Self::finish).
    pub fn finish_with_progress(
        self,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<FmIndex<'static>> {
        self.build(&mut progress)
    }

    #[cfg_attr(not(feature = "suffix-sorting"), allow(unused_variables))]
    fn build(self, progress: &mut dyn FnMut(u64, u64)) -> Result<FmIndex<'static>> {
        self.check_rate()?;
        #[cfg(feature = "suffix-sorting")]
        return super::sorting::build(self, progress);
        #[cfg(not(feature = "suffix-sorting"))]
        Err(crate::Error::new(
            crate::ErrorKind::Unsupported,
            "building an FM-index needs the feature suffix-sorting",
        ))
    }
}
