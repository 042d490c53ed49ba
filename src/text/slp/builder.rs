//! From a text to its column.

use std::path::PathBuf;

use super::grammar::{BYTES_PER_SYMBOL, Grammar, MOST_SYMBOLS, Phrases};
use super::relative::RelativeBuilder;
use super::{MONOTONE, PACKED, Slp, SlpEncoding, monotone, packed};
use crate::bits::bit_width;
use crate::bits::packed::PackedBuilder;
use crate::container::{Budget, Column, Section, Structure, collected, extend};
use crate::error::{Result, ensure_input};
use crate::ints::elias_fano::EliasFanoBuilder;
use crate::text::records::RecordsBuilder;

/// What RePair takes at most, unless the caller says how much.
const MODEST_MEMORY: u64 = 1 << 30;

/// Takes a text, or named sequences, and then makes an [`Slp`] of it.
///
/// The grammar is found by RePair, which keeps replacing the most frequent pair of symbols by a new
/// rule. It runs in linear time and at most 12 bytes of memory for each byte.
///
/// The encoding `Relative` parses the text as it comes, on all cores, and never holds it whole.
///
/// ```
/// let mut builder = sfmt::SlpBuilder::new().encoding(sfmt::SlpEncoding::Monotone);
/// builder.push("abracadabra ")?;
/// builder.push("abracadabra")?;
/// assert_eq!(builder.finish()?.len(), 23);
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Debug)]
pub struct SlpBuilder {
    encoding: SlpEncoding,
    budget: Budget,
    is_budget_given: bool,
    records: RecordsBuilder,
    /// The text while it fits the memory; after that, its phrases.
    text: Vec<u8>,
    phrases: Option<Phrases>,
    /// It takes the text instead, if the encoding was `Relative` at the first byte.
    relative: Option<RelativeBuilder>,
}

impl Default for SlpBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl SlpBuilder {
    /// An empty builder of the `Packed` encoding.
    pub fn new() -> Self {
        Self {
            encoding: SlpEncoding::Packed,
            budget: Budget::default(),
            is_budget_given: false,
            records: RecordsBuilder::default(),
            text: Vec::new(),
            phrases: None,
            relative: None,
        }
    }

    /// Chooses the encoding. Changing to or from `Relative` after the first push compresses the text twice.
    #[must_use]
    pub fn encoding(self, encoding: SlpEncoding) -> Self {
        Self { encoding, ..self }
    }

    /// Gives RePair this much memory; the default is 1 GiB, or less if less is free.
    ///
    /// A text of more than a twelfth of it is first cut into phrases by its content, and each
    /// distinct phrase is kept once (Gagie and others, 2019). That costs some compression. Those
    /// phrases, a tenth of a byte for each byte of the text, and the grammar come on top.
    ///
    /// `Relative` builds in this much and at most 64 MiB more, besides the headers and 32 bytes for
    /// each record. Its default is three quarters of the free memory. The column is the same from
    /// 3 GiB on, or from about 2 bytes for each base of the reference. With less, fewer short repeats
    /// are found. Below a quarter of that, a part of the reference goes to a temporary file, and is
    /// not copied from. The same holds for a reference of more than 2^32 bases.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        self.budget.set_bytes(bytes);
        Self { is_budget_given: true, ..self }
    }

    /// Lets `Relative` spill to nameless files in `folder`, in place of the system's temporary one.
    /// Like its [`memory`](Self::memory), this is settled at the first push.
    #[must_use]
    pub fn spill_folder(self, folder: impl Into<PathBuf>) -> Self {
        self.budget.set_folder(folder.into());
        self
    }

    /// The most symbols that RePair takes at once.
    fn room(&self) -> usize {
        let most = if self.is_budget_given { u64::MAX } else { MODEST_MEMORY };
        (self.budget.bytes().min(most) / BYTES_PER_SYMBOL).clamp(1 << 10, MOST_SYMBOLS) as usize
    }

    /// Appends to a plain text.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if records have been pushed, or if the text
    /// would reach 2^40 bytes, and [`Io`](crate::ErrorKind::Io) if memory or temporary space runs out.
    pub fn push(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        self.append(None, text.as_ref())
    }

    /// Appends a sequence, whose name is the first word of its header. Records and plain text do not mix.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if plain text has been pushed, or if the
    /// text would reach 2^40 bytes, and [`Io`](crate::ErrorKind::Io) if memory or temporary space runs out.
    pub fn push_record(
        &mut self,
        header: impl AsRef<[u8]>,
        letters: impl AsRef<[u8]>,
    ) -> Result<()> {
        self.append(Some(header.as_ref()), letters.as_ref())
    }

    /// Appends letters to the last record, so that a long one need not be held whole.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if there is no record yet. Otherwise as for
    /// [`push_record`](Self::push_record).
    pub fn extend_record(&mut self, letters: impl AsRef<[u8]>) -> Result<()> {
        ensure_input!(self.records.len > 0, "there is no record to extend");
        self.records.extend(letters.as_ref().len())?;
        self.take(letters.as_ref())
    }

    fn append(&mut self, header: Option<&[u8]>, bytes: &[u8]) -> Result<()> {
        self.records.push(header, bytes.len())?;
        self.take(bytes)
    }

    /// `bytes` have been counted in the records.
    fn take(&mut self, bytes: &[u8]) -> Result<()> {
        let is_first = self.relative.is_none() && self.text.is_empty() && self.phrases.is_none();
        if is_first && self.encoding == SlpEncoding::Relative {
            self.relative = Some(RelativeBuilder::new(&self.budget)?);
        }
        if let Some(relative) = &mut self.relative {
            return relative.push(bytes);
        }
        if self.records.letters <= self.room() as u64 {
            return extend(&mut self.text, bytes);
        }
        let phrases = self.phrases.get_or_insert_default();
        phrases.push(&std::mem::take(&mut self.text))?;
        phrases.push(bytes)
    }

    /// Completes the column.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if memory or temporary space runs out.
    pub fn finish(mut self) -> Result<Slp<'static>> {
        if self.records.letters == 0 {
            self.take(&[])?;
        }
        let Self { encoding, is_budget_given, .. } = self;
        let again = Self { encoding, budget: self.budget.clone(), is_budget_given, ..Self::new() };
        let was_relative = self.relative.is_some();
        let text = match self.relative.take() {
            Some(relative) => {
                Slp::from_section(relative.finish()?.with_child("records", self.records.finish()?))?
            }
            None => self.finish_grammar()?,
        };
        if was_relative == (encoding == SlpEncoding::Relative) {
            return Ok(text);
        }
        again.recode(&text)
    }

    /// For an encoding that was chosen after the text had begun in another.
    fn recode(mut self, text: &Slp<'_>) -> Result<Slp<'static>> {
        let records = text.records();
        for (record, (_, range)) in (0..).zip(records) {
            self.records.push(records.header(record), (range.end - range.start) as usize)?;
        }
        self.records.letters = text.len();
        for_each_chunk(text, &mut |chunk| self.take(chunk))?;
        self.finish()
    }

    fn finish_grammar(self) -> Result<Slp<'static>> {
        let (room, len, mut grammar) = (self.room(), self.records.letters, Grammar::default());
        let Self { encoding, records, text, phrases, .. } = self;
        grammar.roots = match phrases {
            Some(phrases) => phrases.compress(&mut grammar, room)?,
            None => {
                let symbols = collected(text.iter().map(|&byte| byte.into()))?;
                drop(text);
                grammar.compress(symbols, len as usize)?
            }
        };
        let used_bytes = grammar
            .rules
            .as_flattened()
            .iter()
            .chain(&grammar.roots)
            .filter(|&&symbol| symbol < 256);
        let width = bit_width(used_bytes.fold(1, |bits, &byte| bits | u64::from(byte)));
        let records = records.finish()?;
        let assemble = |grammar: Grammar, roots: PackedBuilder| {
            let root = sections(grammar, roots, encoding, len)?;
            Slp::from_section(root.with_child("records", records.clone()))
        };
        let roots = PackedBuilder::with_width(1, 0, &Budget::unlimited())?;
        let text = assemble(grammar, roots)?;
        if text.rule_count() == 0
            || len <= TINY
            || 8 * (text.size_in_bytes() - records.total_size()) <= len * u64::from(width)
        {
            return Ok(text);
        }
        let mut roots = PackedBuilder::with_width(width, len, &Budget::unlimited())?;
        for_each_chunk(&text, &mut |chunk| {
            chunk.iter().try_for_each(|&byte| roots.push(byte.into()))
        })?;
        assemble(Grammar::default(), roots)
    }
}

fn for_each_chunk(text: &Slp<'_>, visit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let (mut reader, mut chunk) = (text.reader(), vec![0; 1 << 16]);
    for start in (0..text.len()).step_by(chunk.len()) {
        let chunk = &mut chunk[..(text.len() - start).min(1 << 16) as usize];
        reader.fill(chunk);
        visit(chunk)?;
    }
    Ok(())
}

/// A text this short keeps its rules: its size is that of the column's fixed parts either way.
const TINY: u64 = 256;

/// The roots are those already in `roots`, or else the grammar's.
fn sections(
    mut grammar: Grammar,
    mut roots: PackedBuilder,
    encoding: SlpEncoding,
    len: u64,
) -> Result<Section<'static>> {
    let (count, mut ends) = (grammar.rules.len() as u64, EliasFanoBuilder::new());
    if count > 0 {
        let (lengths, mut end) = (grammar.lengths()?, 0);
        ends = EliasFanoBuilder::with_len(grammar.roots.len() as u64, len)?;
        for &root in &grammar.roots {
            end += lengths[root as usize];
            ends.push(end)?;
        }
    }
    let root = match encoding {
        // A grammar that was begun for `Relative` is only read again.
        SlpEncoding::Packed | SlpEncoding::Relative => {
            let (records, classes) = packed::encode(&mut grammar)?;
            Section::new(PACKED, len, &[count]).with_data(records).with_child("classes", classes)
        }
        SlpEncoding::Monotone => {
            let parts = monotone::ROLES.into_iter().zip(monotone::encode(&mut grammar)?);
            parts.fold(Section::new(MONOTONE, len, &[count]), |root, (role, part)| {
                root.with_child(role, part)
            })
        }
    };
    grammar.roots.iter().try_for_each(|&symbol| roots.push(symbol.into()))?;
    Ok(root.with_child("roots", roots.finish()?).with_child("ends", ends.into_section()?))
}
