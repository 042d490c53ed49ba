//! Reading texts and sequences, as the input of a build or as queries.

use sfmt::Records;
use sfmt_formats::{Input, ListOf, Sequence, Sequences};

use crate::failure::{Failure, Result};
use crate::input::{Inputs, RecordOptions};
use crate::operation::Answers;
use crate::terminal;

/// Whether a letter is A, C, G, T or U, in either case.
pub fn is_base(letter: u8) -> bool {
    // Clearing bit 5 makes a letter upper case.
    matches!(letter & !32, b'A' | b'C' | b'G' | b'T' | b'U')
}

/// Warns of the next query if its `pattern` can match no DNA.
pub fn warn_unless_bases(pattern: &[u8], answers: &Answers<'_>) -> Result<()> {
    if pattern.iter().fold(true, |all, &letter| all & is_base(letter)) {
        return Ok(());
    }
    let other = pattern.iter().find(|&&letter| !is_base(letter)).map_or(0, |&letter| letter);
    let what = match other.to_ascii_uppercase() {
        b' ' | b'\t' => "white space".to_owned(),
        code if b"NRYSWKMBDHV".contains(&code) => {
            format!("the ambiguity code {}", char::from(other))
        }
        _ => format!("\"{}\"", other.escape_ascii()),
    };
    let cause = format_args!("the pattern has {what}, and in DNA only A, C, G, T and U match");
    answers.warn("no base", &cause)
}

pub const TEXT_FORMATS: &[&str] = &["fasta", "fastq", "text", "bytes"];

#[derive(clap::Args)]
pub struct TextOptions {
    #[command(flatten)]
    records: RecordOptions,
}

impl TextOptions {
    /// Gives `push` each record with its header, or pieces of plain text without one.
    pub fn read(
        &self,
        inputs: &Inputs<'_>,
        push: impl FnMut(Option<&[u8]>, &[u8]) -> sfmt::Result<()>,
    ) -> Result<()> {
        self.records.apply(inputs);
        read(inputs, push)
    }
}

fn read(
    inputs: &Inputs<'_>,
    mut push: impl FnMut(Option<&[u8]>, &[u8]) -> sfmt::Result<()>,
) -> Result<()> {
    if inputs.format == Some("bytes") {
        return inputs.raw_bytes(|bytes| Ok(push(None, bytes)?));
    }
    inputs.for_each(|input| {
        let (name, mut source) = (input.name().to_owned(), input.unpack()?);
        let in_file = |error: sfmt::Error| Failure::from(error).in_file(&name);
        if inputs.format.map_or_else(|| source.is_sequences(), |format| Ok(format != "text"))? {
            let mut sequences = source.sequences()?;
            for_each_sequence(&mut sequences, |record| {
                push(Some(&record.header), &record.letters).map_err(in_file)
            })?;
            if sequences.has_qualities() {
                terminal::note(format_args!("{name}: the qualities are not stored"));
            }
            return Ok(());
        }
        let mut source = source.plain_text()?;
        while let Some(bytes) = source.next_bytes()? {
            push(None, bytes).map_err(in_file)?;
        }
        Ok(())
    })
}

fn for_each_sequence(
    sequences: &mut Sequences,
    mut visit: impl FnMut(&Sequence) -> Result<()>,
) -> Result<()> {
    let mut record = Sequence::default();
    while sequences.next_sequence(&mut record)? {
        visit(&record)?;
    }
    Ok(())
}

/// Counts the records for the closing line, each as a `noun`, and warns of repeated names.
pub fn report(inputs: &Inputs<'_>, records: &Records<'_>, noun: &str) -> Result<()> {
    if !records.is_empty() {
        inputs.held(records.len(), noun);
    }
    let Some(first) = records.repeated_names().next() else { return Ok(()) };
    let message = format!(
        "{}: several records are named {:?}, and such a name cannot be extracted",
        inputs.names(),
        String::from_utf8_lossy(first)
    );
    let count = records.repeated_names().count() as u64;
    Ok(inputs.warnings.raise("repeated record name", count, message)?)
}

/// Gives `push` the letters of each record or, if there are no records, of each line.
pub fn sequences_or_lines(
    input: Input,
    format: Option<&str>,
    mut push: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let source = input.unpack()?;
    let mut sequences = match format {
        None | Some("text") => source.sequences_or(ListOf::Sequences)?,
        Some(_) => source.sequences()?,
    };
    for_each_sequence(&mut sequences, |record| push(&record.letters))
}
