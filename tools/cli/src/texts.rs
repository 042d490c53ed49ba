//! What the kinds that hold a text or sequences share: their input, `extract`, and their dump.

use std::ops::Range;
use std::path::Path;

use sfmt::Records;
use sfmt_formats::{Input, Sequence, Sequences};

use crate::failure::{Failure, Result};
use crate::inputs::Inputs;
use crate::operation::{Batch, parse_number};
use crate::output::Output;
use crate::terminal::{self, counted};

pub const TEXT_FORMATS: &[&str] = &["fasta", "fastq", "text", "bytes"];
pub const DUMP_FORMATS: &[&str] = &["auto", "fasta", "bytes"];

/// A text is extracted in pieces of whole FASTA lines.
const LINE: usize = 60;
const PIECE: u64 = LINE as u64 * (1 << 14);

/// Gives `push` each record with its header, or pieces of plain text without one.
pub fn read(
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

pub fn report_repeated_names(inputs: &Inputs<'_>, records: &Records<'_>) {
    if let Some(first) = records.repeated_names().next() {
        terminal::note(format_args!(
            "{}: warning: several records are named {:?} ({} in all); such a name cannot be extracted",
            inputs.names(),
            String::from_utf8_lossy(first),
            counted(records.repeated_names().count() as u64, "repeated name"),
        ));
    }
}

/// A text, and the way to any range of its bytes.
pub struct Text<'t, F: FnMut(Range<u64>) -> Vec<u8>> {
    pub len: u64,
    pub records: &'t Records<'t>,
    pub extract: F,
}

impl<F: FnMut(Range<u64>) -> Vec<u8>> Text<'_, F> {
    fn write(
        &mut self,
        range: Range<u64>,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut starts = range.clone().step_by(PIECE as usize);
        starts.try_for_each(|start| write(&(self.extract)(start..range.end.min(start + PIECE))))
    }

    /// Where a query has no answer, it prints `-` and says why on standard error.
    pub fn answer_extracts(mut self, batch: &Batch, out: &mut Output) -> Result<()> {
        for (numbers, words) in batch.each() {
            match self.resolve(words.first().copied(), numbers) {
                Ok(range) => self.write(range, |bytes| out.text(bytes))?,
                Err(cause) => {
                    terminal::note(cause);
                    out.bytes(b"-")?;
                }
            }
            out.bytes(b"\n")?;
        }
        Ok(())
    }

    fn resolve(
        &self,
        name: Option<&[u8]>,
        numbers: &[u64],
    ) -> std::result::Result<Range<u64>, String> {
        let record = |name: &[u8]| match self.records.find(name) {
            Ok(Some(record)) => Ok(self.records.range(record).unwrap_or(0..0)),
            Ok(None) => Err(format!("no record is named {:?}", String::from_utf8_lossy(name))),
            Err(error) => Err(error.to_string()),
        };
        let (whole, part) = match (name, numbers) {
            (None, &[start, end]) => (Ok(0..self.len), Some((start, Some(end)))),
            (Some(name), &[start, end]) => (record(name), Some((start, Some(end)))),
            // A name may itself look like a region.
            (name, _) => match (record(name.unwrap_or_default()), name.and_then(region)) {
                (Err(_), Some((name, part))) => (record(name), Some(part)),
                (whole, _) => (whole, None),
            },
        };
        let whole = whole?;
        let len = whole.end.saturating_sub(whole.start);
        match part.map_or((0, len), |(start, end)| (start, end.unwrap_or(len))) {
            (start, end) if start <= end && end <= len => {
                Ok(whole.start + start..whole.start + end)
            }
            (start, end) => {
                Err(format!("the range {start}..{end} is not within the length of {len}"))
            }
        }
    }

    pub fn dump(mut self, format: &str, out: &mut Output) -> Result<()> {
        if format == "fasta" && self.records.is_empty() {
            return Err(Failure::usage(
                "the text was not built from sequences, so it has no FASTA form",
            ));
        }
        if format == "bytes" || self.records.is_empty() {
            return self.write(0..self.len, |bytes| out.text(bytes));
        }
        for record in 0..self.records.len() {
            out.bytes(b">")?;
            out.lines([self.records.header(record)])?;
            let lines = |letters: &[u8]| {
                letters
                    .chunks(LINE)
                    .try_for_each(|line| out.text(line).and_then(|()| out.bytes(b"\n")))
            };
            self.write(self.records.range(record).unwrap_or(0..0), lines)?;
        }
        Ok(())
    }
}

type Part = (u64, Option<u64>);

/// A region as samtools writes it, `name:first-last` or `name:first`, which count from 1.
fn region(text: &[u8]) -> Option<(&[u8], Part)> {
    let colon = text.iter().rposition(|&byte| byte == b':')?;
    let digits: Vec<u8> = text[colon + 1..].iter().copied().filter(|&byte| byte != b',').collect();
    let mut ends = digits.splitn(2, |&byte| byte == b'-');
    let first = parse_number(ends.next()?).ok()?.checked_sub(1)?;
    let last = ends.next().filter(|last| !last.is_empty()).map(parse_number).transpose().ok()?;
    Some((&text[..colon], (first, last)))
}

pub fn list_records(records: &Records<'_>, out: &mut Output) -> Result<()> {
    let entry = |record| {
        (
            records.name(record),
            records.range(record).map(|range| range.end.wrapping_sub(range.start)),
        )
    };
    out.lines([crate::output::List((0..records.len()).map(entry))])
}

/// The first word of a record's header.
pub fn name_of(record: &Sequence) -> &[u8] {
    record.header.split(u8::is_ascii_whitespace).next().unwrap_or_default()
}

/// Gives `visit` the records of a file, some at a time. Those before a fault are given too.
pub fn in_batches(path: &Path, mut visit: impl FnMut(&[Sequence]) -> Result<()>) -> Result<()> {
    let mut sequences =
        Input::open(path)?.on_note(|note| terminal::note(note)).unpack()?.sequences()?;
    let (mut batch, mut letters) = (Vec::new(), 0);
    let outcome = for_each_sequence(&mut sequences, |record| {
        batch.push(record.clone());
        letters += record.letters.len() + 64;
        if letters >= PIECE as usize {
            letters = 0;
            visit(&std::mem::take(&mut batch))?;
        }
        Ok(())
    });
    visit(&batch).and(outcome)
}

/// Gives `push` the letters of each record or, if there are no records, of each line.
pub fn sequences_or_lines(
    input: Input,
    format: Option<&str>,
    mut push: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut source = input.unpack()?;
    if format.map_or_else(|| source.is_sequences(), |format| Ok(format != "text"))? {
        return for_each_sequence(&mut source.sequences()?, |record| push(&record.letters));
    }
    let mut lines = source.lines()?;
    while let Some(line) = lines.next_line()?.map(<[u8]>::trim_ascii) {
        if !line.iter().all(u8::is_ascii_alphabetic) {
            return Err(lines
                .error("this is neither FASTA nor FASTQ, nor one sequence a line")
                .into());
        }
        push(line)?;
    }
    Ok(())
}
