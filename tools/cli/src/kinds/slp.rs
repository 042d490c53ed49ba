//! `slp`.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use sfmt::{Column, Slp, SlpBuilder, SlpEncoding};

use super::shared::memory::{MemoryOptions, budgeted};
use super::shared::text_input::{self, Part, TEXT_FORMATS, TextOptions};
use super::shared::texts::{self, Dumped, TextColumn};
use crate::failure::Result;
use crate::kind::{About, Build, Dump, Facts, Kind};
use crate::operation::{Batching, Number, Operations, Text};
use crate::output::List;
use crate::terminal;

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    budget: MemoryOptions,

    #[command(flatten)]
    text: TextOptions,
}

impl Kind for Slp<'static> {
    const ABOUT: About = About {
        summary: "a repetitive text or related genomes, compressed, with random access",
        item: "byte",
        input: "FASTA or FASTQ records, or any bytes",
        from: TEXT_FORMATS,
        example: r"
$ printf '>a\nGATTACA\n>b\nGATTTCA\n' | sfmt build slp - -o strains.sfmt
$ sfmt query strains.sfmt extract b:4-6
TTC",
    };

    type Encoding = SlpEncoding;
    const ENCODINGS: &[SlpEncoding] = SlpEncoding::ALL;
    type Options = Options;

    fn build(job: &Build<'_>, encoding: Option<SlpEncoding>, options: Options) -> Result<Self> {
        let builder = SlpBuilder::new().encoding(encoding.unwrap_or_default());
        let mut builder = budgeted!(builder, options.budget, job);
        let mut longest = 0;
        options.text.read_in_pieces(&job.inputs, |part| match part {
            Part::Text(bytes) => builder.push(bytes),
            Part::Record(header, letters) => {
                longest = longest.max(letters.len());
                builder.push_record(header, letters)
            }
            Part::Letters(letters) => builder.extend_record(letters),
        })?;
        // The grammars make no promise of a peak.
        if encoding == Some(SlpEncoding::Relative) {
            options.budget.check_item(longest, &job.inputs)?;
        }
        let _spinner = terminal::spinner("compressing");
        let text = builder.finish()?;
        text_input::report(&job.inputs, text.records(), "record")?;
        advise(job, encoding, &text)?;
        Ok(text)
    }

    fn operations(table: &mut Operations<Self>) {
        table.add("get", Number("I"), "the byte at I, from 0 to 255").many(Self::get_many);
        texts::add_operations(table);
        table
            .add("lce", (Number("I"), Number("J")), "how many bytes agree from I and J on")
            .each(|text, (first, second)| text.lce(first, second));
        table
            .add("contains", Text("TEXT"), "whether it occurs")
            .each(|text, pattern| text.find(pattern).is_some());
        table
            .add("find", Text("TEXT"), "where it first occurs")
            .each(|text, pattern| text.find(pattern));
        table
            .add("rule", Number("I"), "its two symbols: bytes below 256, and rule J as 256 + J")
            .batch(|text, indices, answers| {
                indices.iter().try_for_each(|&index| {
                    if text.encoding() == SlpEncoding::Relative {
                        let cause = "the encoding relative has no rules; packed has them";
                        answers.warn("no rules", &cause)?;
                    }
                    answers.push(text.rule(index).map(List))
                })
            });
        table.add("rules", (), "the number of rules").each(|text, ()| text.rule_count());
    }

    const DUMP: Dump<Self> = Dump::Formats(Self::FORMATS);

    fn facts(&self) -> Facts {
        vec![("records", self.records().len().into()), ("rules", self.rule_count().into())]
    }
}

/// Names another encoding where that would clearly pay.
fn advise(job: &Build<'_>, encoding: Option<SlpEncoding>, text: &Slp<'_>) -> Result<()> {
    /// Below these lengths, a column's fixed parts count for much, and a better one saves little.
    const SHORT: u64 = 1 << 12;
    const LONG: u64 = 1 << 20;

    let (len, size, names) = (text.len(), text.size_in_bytes(), job.inputs.names());
    // Reads are too short for copies to pay.
    let has_genomes = len >= SHORT * text.records().len();
    match encoding {
        Some(SlpEncoding::Relative) if len >= SHORT && size > len && !is_dna(text) => {
            let cause = "has so many bytes other than bases that relative enlarges it; use packed";
            job.inputs.warnings.raise("no DNA", 1, format_args!("{names}: the text {cause}"))?;
        }
        None if len >= LONG && has_genomes && 8 * size > len && is_dna(text) => {
            terminal::summary(format_args!(
                "sfmt: {names}: for such DNA, --encoding relative is usually smaller and faster"
            ));
        }
        _ => {}
    }
    Ok(())
}

/// Whether nine tenths of a sample of the bytes are bases.
fn is_dna(text: &Slp<'_>) -> bool {
    const SAMPLES: u64 = 1009;

    let bytes = (0..SAMPLES).filter_map(|sample| text.get(sample * text.len() / SAMPLES));
    bytes.filter(|&byte| text_input::is_base(byte)).count() as u64 > SAMPLES * 9 / 10
}

impl TextColumn for Slp<'static> {
    const BATCHING: Batching = Batching::ReusesWork;

    fn text(&self) -> texts::Text<'_> {
        // One reader serves all ranges, and remembers expansions from one to the next.
        let mut reader = self.reader();
        let extract = Box::new(move |range: Range<u64>| {
            let mut bytes = vec![0; (range.end - range.start) as usize];
            // Only the range of a damaged record can lie beyond the end.
            let _ = reader.seek(SeekFrom::Start(range.start)).and_then(|_| reader.read(&mut bytes));
            bytes
        });
        texts::Text {
            len: self.len(),
            records: [self.records().clone()].into_iter().collect(),
            extract,
        }
    }
}

impl Dumped for Slp<'static> {
    fn with_text(&self, write: &mut dyn FnMut(texts::Text<'_>) -> Result<()>) -> Result<()> {
        write(self.text())
    }
}
