//! Collecting the text of an FM-index.

use crate::container::reserve;
use crate::error::{Result, ensure_input};
use crate::text::fm_index::{FmEncoding, FmIndex, MAX_SAMPLE_RATE};
use crate::text::records::RecordsBuilder;

/// Takes a text, or named sequences, and then makes an [`FmIndex`] of it.
///
/// Records are taken for DNA if at least 90% of their letters are A, C, G, T or N, and else for
/// protein or other text. Suffixes are sorted by libsais, on one core. Peak memory is about 8 bytes
/// for each byte, or 12 from 2^31 bytes on, at the default sample rates.
///
/// ```
/// let mut builder = sfmt::FmIndexBuilder::new().sample_rate(4);
/// builder.push("mississippi")?;
/// assert_eq!(builder.finish()?.locate("issi")?, [1, 4]);
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct FmIndexBuilder {
    pub(super) encoding: FmEncoding,
    sample_rate: Option<u64>,
    memory: Option<u64>,
    pub(super) is_dna: Option<bool>,
    pub(super) is_bidirectional: bool,
    pub(super) records: RecordsBuilder,
    pub(super) text: Vec<u8>,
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

    /// Refuses a text as soon as it is too long to build in this much memory.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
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
    /// if memory runs out.
    pub fn push(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        self.append(None, text.as_ref())
    }

    /// Appends a sequence, whose name is the first word of its header. It has no zero byte. Records
    /// and plain text do not mix.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if the sequence has a zero byte, if plain
    /// text has been pushed, if the sample rate is out of range, or if the text exceeds the
    /// [`memory`](Self::memory) limit or 2^40 bytes, and [`Io`](crate::ErrorKind::Io) if memory
    /// runs out.
    pub fn push_record(
        &mut self,
        header: impl AsRef<[u8]>,
        letters: impl AsRef<[u8]>,
    ) -> Result<()> {
        ensure_input!(!letters.as_ref().contains(&0), at self.records.len, "a sequence has a zero byte");
        self.append(Some(header.as_ref()), letters.as_ref())
    }

    fn check_rate(&self) -> Result<()> {
        ensure_input!(
            (1..=MAX_SAMPLE_RATE).contains(&self.rate()),
            "the sample rate must be from 1 to {MAX_SAMPLE_RATE}"
        );
        Ok(())
    }

    fn append(&mut self, header: Option<&[u8]>, bytes: &[u8]) -> Result<()> {
        self.check_rate()?;
        ensure_input!(
            header.is_some() || self.is_dna != Some(true),
            "only records can be DNA, and this is a plain text"
        );
        let len = self.records.letters + self.records.len + bytes.len() as u64;
        let needed = len * if len < i32::MAX as u64 { 7 } else { 11 } + len * 20 / self.rate();
        if let Some(memory) = self.memory {
            let (needed, memory) = (needed.div_ceil(1 << 20), memory >> 20);
            ensure_input!(
                needed <= memory,
                "indexing {len} bytes or more needs {needed} MiB of memory, and there are {memory}"
            );
        }
        reserve(&mut self.text, bytes.len() as u64)?;
        self.records.push(header, bytes.len())?;
        self.text.extend_from_slice(bytes);
        Ok(())
    }

    /// Sorts the suffixes and completes the column.
    ///
    /// # Errors
    ///
    /// [`Unsupported`](crate::ErrorKind::Unsupported) without the feature `suffix-sorting`,
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if the sample rate is out of range, and
    /// [`Io`](crate::ErrorKind::Io) if memory runs out.
    pub fn finish(self) -> Result<FmIndex<'static>> {
        self.check_rate()?;
        #[cfg(feature = "suffix-sorting")]
        return super::sorting::build(self);
        #[cfg(not(feature = "suffix-sorting"))]
        Err(crate::Error::new(
            crate::ErrorKind::Unsupported,
            "building an FM-index needs the feature suffix-sorting",
        ))
    }
}
