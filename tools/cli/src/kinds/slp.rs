//! `slp`.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use sfmt::{Slp, SlpBuilder, SlpEncoding};

use super::{About, Kind};
use crate::commands::build;
use crate::failure::Result;
use crate::operation::{EXTRACT, Operation};
use crate::output::{List, Output};
use crate::terminal;
use crate::texts::{self, DUMP_FORMATS, TEXT_FORMATS, Text};

impl Kind for Slp<'static> {
    const ABOUT: About = About {
        item: "byte",
        input: "FASTA or FASTQ records, or any bytes",
        encodings: &["packed", "monotone"],
        from: TEXT_FORMATS,
        to: DUMP_FORMATS,
        options: &["--memory"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("get I", "the byte at I, from 0 to 255", |text, batch, out| {
            out.lines(
                batch
                    .through(|at, to| text.get_many(at, to))
                    .into_iter()
                    .map(|byte| byte.map(u64::from)),
            )
        }),
        Operation::new(
            EXTRACT,
            "the bytes L..R; or a record by its name, or a region NAME:1-100",
            |text, batch, out| as_text(text).answer_extracts(batch, out),
        ),
        Operation::new("lce I J", "how many bytes agree from I and J on", |text, batch, out| {
            out.lines(batch.queries().map(|[first, second]| text.lce(first, second)))
        }),
        Operation::new("contains TEXT", "whether it occurs", |text, batch, out| {
            out.lines(batch.texts().map(|pattern| text.find(pattern).is_some()))
        }),
        Operation::new("find TEXT", "where it first occurs", |text, batch, out| {
            out.lines(batch.texts().map(|pattern| text.find(pattern)))
        }),
        Operation::new(
            "rule I",
            "its two symbols: bytes below 256, and rule J as 256 + J",
            |text, batch, out| out.lines(batch.queries().map(|[index]| text.rule(index).map(List))),
        ),
        Operation::new("rules", "the number of rules", |text, _, out| {
            out.lines([text.rule_count()])
        }),
        Operation::new("records", "each record, as NAME:LENGTH", |text, _, out| {
            texts::list_records(text.records(), out)
        }),
    ];

    fn len(&self) -> u64 {
        Slp::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        let encoding = args
            .encoding::<Self, _>(&[SlpEncoding::Packed, SlpEncoding::Monotone])
            .unwrap_or_default();
        let mut builder = SlpBuilder::new().encoding(encoding).memory(args.budget().0);
        texts::read(&args.inputs(), |header, bytes| match header {
            Some(header) => builder.push_record(header, bytes),
            None => builder.push(bytes),
        })?;
        let _spinner = terminal::spinner("compressing");
        let text = builder.finish()?;
        texts::report_repeated_names(&args.inputs(), text.records());
        Ok(text)
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        as_text(self).dump(format, out)
    }
}

fn as_text<'t>(text: &'t Slp<'t>) -> Text<'t, impl FnMut(Range<u64>) -> Vec<u8>> {
    // One reader serves all ranges, and remembers expansions from one to the next.
    let mut reader = text.reader();
    let extract = move |range: Range<u64>| {
        let mut bytes = vec![0; (range.end - range.start) as usize];
        // Only the range of a damaged record can lie beyond the end.
        let _ = reader.seek(SeekFrom::Start(range.start)).and_then(|_| reader.read(&mut bytes));
        bytes
    };
    Text { len: text.len(), records: text.records(), extract }
}
