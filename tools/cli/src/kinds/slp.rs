//! `slp`.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use sfmt::{Slp, SlpBuilder, SlpEncoding};

use super::shared::memory::MemoryOptions;
use super::shared::text_input::{self, TEXT_FORMATS, TextOptions};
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
        summary: "a repetitive text, compressed by a grammar, with random access",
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
        let mut builder = SlpBuilder::new().encoding(encoding.unwrap_or_default());
        if let Some(bytes) = options.budget.memory {
            builder = builder.memory(bytes);
        }
        options.text.read(&job.inputs, |header, bytes| match header {
            Some(header) => builder.push_record(header, bytes),
            None => builder.push(bytes),
        })?;
        let _spinner = terminal::spinner("compressing");
        let text = builder.finish()?;
        text_input::report(&job.inputs, text.records(), "record")?;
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
            .each(|text, index| text.rule(index).map(List));
        table.add("rules", (), "the number of rules").each(|text, ()| text.rule_count());
    }

    const DUMP: Dump<Self> = Dump::Formats(Self::FORMATS);

    fn facts(&self) -> Facts {
        vec![("records", self.records().len().into()), ("rules", self.rule_count().into())]
    }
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
