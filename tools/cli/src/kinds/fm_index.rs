//! `fm-index`.

use std::ops::Range;
use std::path::PathBuf;

use sfmt::{FmEncoding, FmIndex, FmIndexBuilder};

use super::{About, Kind};
use crate::commands::{build, query};
use crate::failure::{Failure, Result};
use crate::operation::{Batch, EXTRACT, Operation};
use crate::output::{Answer, List, Output};
use crate::terminal;
use crate::texts::{self, DUMP_FORMATS, TEXT_FORMATS, Text};

/// Patterns whose matches are held at once.
const LOCATED_AT_ONCE: usize = 256;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Options of fm-index")]
#[group(id = "search")]
pub struct Options {
    /// Search for the reverse complement too; a palindrome then matches on each strand
    #[arg(long)]
    both_strands: bool,

    /// Write a BED line for each match: record, start, end, pattern, 0 and strand
    #[arg(long)]
    bed: bool,

    /// Take the patterns from a FASTA or FASTQ file; each answer then starts with its name
    #[arg(long, value_name = "FILE")]
    pub patterns: Option<PathBuf>,
}

impl Options {
    /// An option that is given, and does not apply to the operation.
    pub fn misplaced(&self, kind: &str, operation: &str) -> Option<&'static str> {
        let searches = kind == "fm-index" && matches!(operation, "count" | "locate");
        let given =
            [("--both-strands", self.both_strands), ("--patterns", self.patterns.is_some())];
        let bed = (self.bed && !(searches && operation == "locate")).then_some("--bed");
        given.into_iter().find(|&(_, given)| given && !searches).map(|(name, _)| name).or(bed)
    }
}

impl Kind for FmIndex<'static> {
    const ABOUT: About = About {
        item: "byte",
        input: "FASTA or FASTQ records, or any bytes",
        encodings: &["fast", "compact"],
        from: TEXT_FORMATS,
        to: DUMP_FORMATS,
        options: &["--sample-rate", "--dna", "--memory"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("count TEXT", "how often it occurs", |index, batch, out| {
            search(index, batch, count, out)
        }),
        Operation::new(
            "locate TEXT",
            "where, in order; in sequences as RECORD:POSITION",
            |index, batch, out| search(index, batch, locate, out),
        ),
        Operation::new(
            EXTRACT,
            "the bytes L..R; or a record by its name, or a region NAME:1-100",
            |index, batch, out| as_text(index).answer_extracts(batch, out),
        ),
        Operation::new("records", "each record, as NAME:LENGTH", |index, _, out| {
            texts::list_records(index.records(), out)
        }),
    ];

    fn len(&self) -> u64 {
        FmIndex::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        let encoding =
            args.encoding::<Self, _>(&[FmEncoding::Fast, FmEncoding::Compact]).unwrap_or_default();
        let builder = args
            .sample_rate
            .into_iter()
            .fold(FmIndexBuilder::new().encoding(encoding), FmIndexBuilder::sample_rate);
        let builder = args.dna.into_iter().fold(builder, FmIndexBuilder::dna);
        let mut builder =
            args.memory.or_else(available_memory).into_iter().fold(builder, FmIndexBuilder::memory);
        texts::read(&args.inputs(), |header, bytes| match header {
            Some(header) => builder.push_record(header, bytes),
            None => builder.push(bytes),
        })?;
        let _spinner = terminal::spinner("sorting suffixes");
        let index = builder.finish()?;
        texts::report_repeated_names(&args.inputs(), index.records());
        Ok(index)
    }

    fn trims_patterns(&self) -> bool {
        !self.records().is_empty()
    }

    fn answer_file(&self, args: &query::Args, out: &mut Output) -> Option<Result<()>> {
        let path = args.search.patterns.as_ref()?;
        if !args.arguments.is_empty() {
            return Some(Err(Failure::usage("with --patterns, give no other pattern")));
        }
        let answer = if args.operation == "count" { count } else { locate };
        Some(texts::in_batches(path, |records| {
            let names: Vec<_> = records.iter().map(texts::name_of).collect();
            let letters = records.iter().map(|record| &record.letters[..]).collect();
            answer(self, &Patterns::new(self, letters, Some(&names), &args.search)?, out)
        }))
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        as_text(self).dump(format, out)
    }
}

/// What the system and this process's control group have left, where Linux tells.
fn available_memory() -> Option<u64> {
    let system = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes = system.lines().find_map(|line| {
        line.strip_prefix("MemAvailable:")?.trim_end_matches("kB").trim().parse::<u64>().ok()
    })?;
    let group = std::fs::read_to_string("/sys/fs/cgroup/memory.max")
        .ok()
        .and_then(|limit| limit.trim().parse().ok());
    Some((kibibytes << 10).min(group.unwrap_or(u64::MAX)))
}

fn as_text<'t>(index: &'t FmIndex<'t>) -> Text<'t, impl FnMut(Range<u64>) -> Vec<u8>> {
    Text {
        len: index.len(),
        records: index.records(),
        extract: |range| index.extract(range).unwrap_or_default(),
    }
}

struct Patterns<'p> {
    /// As they were given and, with both strands, their reverse complements.
    strands: Vec<Vec<Vec<u8>>>,
    names: Option<&'p [&'p [u8]]>,
    as_bed: bool,
}

impl<'p> Patterns<'p> {
    fn new(
        index: &FmIndex<'_>,
        given: Vec<&[u8]>,
        names: Option<&'p [&'p [u8]]>,
        options: &Options,
    ) -> Result<Self> {
        if (options.both_strands && !index.is_dna()) || (options.bed && index.records().is_empty())
        {
            return Err(Failure::usage(
                "--bed needs an index of sequences, and --both-strands one of DNA",
            ));
        }
        let complement = |letter: &u8| {
            b"TGCAN"
                [b"ACGT".iter().position(|&base| base == letter.to_ascii_uppercase()).unwrap_or(4)]
        };
        let reversed = options.both_strands.then(|| {
            given.iter().map(|pattern| pattern.iter().rev().map(complement).collect()).collect()
        });
        Ok(Self {
            strands: [given.into_iter().map(<[u8]>::to_vec).collect()]
                .into_iter()
                .chain(reversed)
                .collect(),
            names,
            as_bed: options.bed,
        })
    }

    /// The answer to pattern number `index`, after its name if it has one.
    fn line(
        &self,
        index: usize,
        answers: impl Iterator<Item: Answer>,
        out: &mut Output,
    ) -> Result<()> {
        let mut answers = answers.peekable();
        if let Some(names) = self.names {
            names[index].write(out)?;
            out.bytes(if answers.peek().is_some() { b" " } else { b"" })?;
        }
        out.lines([List(answers)])
    }
}

type Search = fn(&FmIndex<'_>, &Patterns<'_>, &mut Output) -> Result<()>;

fn search(index: &FmIndex<'_>, batch: &Batch, answer: Search, out: &mut Output) -> Result<()> {
    answer(index, &Patterns::new(index, batch.texts().collect(), None, &batch.search)?, out)
}

fn count(index: &FmIndex<'_>, patterns: &Patterns<'_>, out: &mut Output) -> Result<()> {
    let (mut totals, mut counts) = (vec![0; patterns.strands[0].len()], Vec::new());
    for strand in &patterns.strands {
        index.count_many(strand, &mut counts);
        totals.iter_mut().zip(&counts).for_each(|(total, count)| *total += count);
    }
    totals
        .into_iter()
        .enumerate()
        .try_for_each(|(number, total)| patterns.line(number, [total].into_iter(), out))
}

fn locate(index: &FmIndex<'_>, patterns: &Patterns<'_>, out: &mut Output) -> Result<()> {
    let (records, given, mut found) =
        (index.records(), &patterns.strands[0], [Vec::new(), Vec::new()]);
    for (number, pattern) in given.iter().enumerate() {
        if number % LOCATED_AT_ONCE == 0 {
            let some = number..given.len().min(number + LOCATED_AT_ONCE);
            patterns
                .strands
                .iter()
                .zip(&mut found)
                .try_for_each(|(strand, found)| index.locate_many(&strand[some.clone()], found))?;
        }
        let on = |strand: usize| {
            found[strand]
                .get(number % LOCATED_AT_ONCE)
                .into_iter()
                .flatten()
                .map(move |&position| (position, strand))
        };
        let matches = itertools::merge(on(0), on(1));
        if records.is_empty() {
            patterns.line(number, matches.map(|(position, _)| position), out)?;
            continue;
        }
        let placed = matches.filter_map(|(position, strand)| {
            records.locate(position).map(|(record, offset)| (records.name(record), offset, strand))
        });
        if !patterns.as_bed {
            patterns.line(number, placed.map(|(name, offset, _)| (name, offset)), out)?;
            continue;
        }
        for (name, offset, strand) in placed {
            name.write(out)?;
            out.bytes(
                format!("\t{offset}\t{}\t", offset.wrapping_add(pattern.len() as u64)).as_bytes(),
            )?;
            patterns.names.map_or(&pattern[..], |names| names[number]).write(out)?;
            out.bytes([b"\t0\t+\n", b"\t0\t-\n"][strand])?;
        }
    }
    Ok(())
}
