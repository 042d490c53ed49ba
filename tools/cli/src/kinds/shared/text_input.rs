//! Reading texts and sequences, as the input of a build or as queries.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use sfmt::Records;
use sfmt_formats::{Input, ListOf, Sequence};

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

    /// Name each record SAMPLE#NAME, after its file's name without extensions
    #[arg(long)]
    samples: bool,
}

/// What the input of a build holds next.
pub enum Part<'a> {
    /// Some of a plain text.
    Text(&'a [u8]),
    /// A record's header, and its letters or the first of them.
    Record(&'a [u8], &'a [u8]),
    /// More letters of the last record.
    Letters(&'a [u8]),
}

impl TextOptions {
    /// Gives `push` each part of the input. A long FASTA record comes in pieces, unless bad ones are skipped.
    pub fn read_in_pieces(
        &self,
        inputs: &Inputs<'_>,
        mut push: impl FnMut(Part<'_>) -> sfmt::Result<()>,
    ) -> Result<()> {
        self.read_parts(inputs, &mut push)
    }

    fn read_parts(
        &self,
        inputs: &Inputs<'_>,
        push: &mut dyn FnMut(Part<'_>) -> sfmt::Result<()>,
    ) -> Result<()> {
        self.records.apply(inputs);
        let samples = if self.samples { sample_names(inputs.paths)? } else { Vec::new() };
        let needs_records = |name: &str| {
            Failure::usage(format_args!(
                "{name}: --samples names records, and this is a plain text"
            ))
        };
        if inputs.format == Some("bytes") {
            if self.samples {
                return Err(needs_records(&inputs.names()));
            }
            return inputs.raw_bytes(|bytes| Ok(push(Part::Text(bytes))?));
        }
        inputs.for_each_of(inputs.paths, |index, input| {
            let (name, mut source) = (input.name().to_owned(), input.unpack()?);
            let mut push =
                |part: Part<'_>| push(part).map_err(|it| Failure::from(it).in_file(&name));
            if inputs.format.map_or_else(|| source.is_sequences(), |format| Ok(format != "text"))? {
                let (mut sequences, mut record) =
                    (source.sequences()?.in_pieces(), Sequence::default());
                while sequences.next_sequence(&mut record)? {
                    if let Some(sample) = samples.get(index) {
                        record.header.splice(..0, sample.bytes().chain(*b"#"));
                    }
                    push(Part::Record(&record.header, &record.letters))?;
                    while sequences.more_letters(&mut record)? {
                        push(Part::Letters(&record.letters))?;
                    }
                }
                if sequences.has_qualities() {
                    terminal::note(format_args!("{name}: the qualities are not stored"));
                }
                return Ok(());
            }
            let mut source = source.plain_text()?;
            while let Some(bytes) = source.next_bytes()? {
                if self.samples {
                    return Err(needs_records(&name));
                }
                push(Part::Text(bytes))?;
            }
            Ok(())
        })
    }
}

/// The sample of each of `paths`. No two may be the same.
fn sample_names(paths: &[PathBuf]) -> Result<Vec<String>> {
    if paths.iter().any(|path| path == Path::new("-")) {
        return Err(Failure::usage(
            "--samples needs the names of files, and standard input has none",
        ));
    }
    let (names, mut seen) = (paths.iter().map(Records::sample_name), HashMap::new());
    for (name, path) in names.clone().zip(paths) {
        if let Some(first) = seen.insert(name.clone(), path) {
            return Err(Failure::usage(format_args!(
                "{} and {} would both be the sample {name:?}; rename one, or link to it by another name",
                first.display(),
                path.display()
            )));
        }
    }
    Ok(names.collect())
}

/// Counts the records for the closing line, each as a `noun`, and warns of repeated names.
pub fn report(inputs: &Inputs<'_>, records: &Records<'_>, noun: &str) -> Result<()> {
    if !records.is_empty() {
        inputs.held(records.len(), noun);
    }
    let Some(first) = records.repeated_names().next() else { return Ok(()) };
    let message = format!(
        "{}: several records are named {:?}, and such a name cannot be extracted; \
         --samples keeps apart those of different files",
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
    let mut record = Sequence::default();
    while sequences.next_sequence(&mut record)? {
        push(&record.letters)?;
    }
    Ok(())
}
