//! `count` and `locate`, of patterns from the command line, standard input or a file.

use std::ops::Range;
use std::path::PathBuf;

use sfmt::{BorrowedHits, Occurrence, PatternOptions, ShardedRecords, Strand};
use sfmt_formats::ListOf;

use super::Index;
use crate::failure::{Failure, Result};
use crate::kinds::shared::text_input::{self, is_base};
use crate::operation::{Answers, Batching, Pattern, Queries};
use crate::output::{Answer, Fields, List, Output};

type PatternQueries<'q> = Queries<'q, Index, Pattern<Index>>;

#[derive(clap::Args)]
pub struct SearchOptions {
    /// Search for the reverse complement too; a palindrome then matches on each strand
    #[arg(long)]
    both_strands: bool,

    /// Let IUPAC codes, such as R and N, match their bases
    #[arg(long)]
    iupac: bool,

    /// Allow up to K substitutions in DNA, for a K from 0 to 4
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u8).range(..=i64::from(PatternOptions::MAX_MISMATCHES)))]
    mismatches: Option<u8>,

    /// Keep the best N matches, and warn if there are more
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_hits: Option<u64>,

    /// Take the patterns from FASTA, FASTQ or lines of [NAME tab] PATTERN; each answer then starts with its name
    #[arg(long, value_name = "FILE")]
    patterns: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct LocateOptions {
    #[command(flatten)]
    search: SearchOptions,

    /// Write a BED line for each match, with its mismatches as the score
    #[arg(long)]
    bed: bool,
}

impl SearchOptions {
    fn for_library(&self, index: &Index) -> Result<PatternOptions> {
        let mismatches = self.mismatches.unwrap_or(0);
        let of_dna = [
            ("--both-strands", self.both_strands),
            ("--iupac", self.iupac),
            ("--mismatches", mismatches > 0),
        ];
        if let Some((flag, _)) = of_dna.iter().find(|(_, is_given)| *is_given && !index.is_dna()) {
            return Err(Failure::usage(format_args!("{flag} needs an index of DNA")));
        }
        let options = PatternOptions::new().both_strands(self.both_strands).iupac(self.iupac);
        let options = options.mismatches(mismatches);
        Ok(self.max_hits.map_or(options, |most| options.max_hits(most)))
    }

    /// Warns of the next query if its pattern has a letter that matches no base.
    fn warn_of_letters(&self, pattern: &[u8], answers: &Answers<'_>) -> Result<()> {
        let is_code = |letter: u8| b"NRYSWKMBDHV".contains(&letter.to_ascii_uppercase());
        let can_match = |letter: u8| is_base(letter) || (self.iupac && is_code(letter));
        let Some(&letter) = pattern.iter().find(|&&letter| !can_match(letter)) else {
            return Ok(());
        };
        let shown = letter.escape_ascii();
        let cause = if self.iupac {
            format!("the pattern has \"{shown}\", which is neither a base nor an IUPAC code")
        } else if is_code(letter) {
            format!("the pattern has the ambiguity code {shown}, which matches only with --iupac")
        } else {
            return text_input::warn_unless_bases(pattern, answers);
        };
        answers.warn("no base", &cause)
    }
}

/// Gets a pattern, its name if it comes from a file, and its hits.
type AnswerPattern<'f> =
    dyn Fn(&[u8], Option<&[u8]>, BorrowedHits<'_>, &mut Answers<'_>) -> Result<()> + Sync + 'f;

fn for_each_pattern(
    index: &Index,
    (options, count_only): (&SearchOptions, bool),
    queries: PatternQueries<'_>,
    answer: &AnswerPattern<'_>,
) -> Result<()> {
    let wanted = options.for_library(index)?.count_only(count_only);
    let answer_batch = |patterns: &[&[u8]], names: &[&[u8]], answers: &mut Answers<'_>| {
        let mut answer_one = |number: usize, hits: BorrowedHits<'_>| {
            // An exact match shows that all letters can match.
            if index.is_dna() && (hits.count == 0 || options.mismatches.is_some()) {
                options.warn_of_letters(patterns[number], answers)?;
            }
            if hits.is_capped {
                let cause =
                    format_args!("--max-hits keeps only {} of the pattern's matches", hits.count);
                answers.warn("capped", &cause)?;
            }
            answer(patterns[number], names.get(number).copied(), hits, answers)
        };
        let (mut number, mut answered) = (0, Ok(()));
        let searched = index.search_each(patterns, wanted, &mut |hits| {
            answered = answer_one(number, hits);
            number += 1;
            answered.is_ok()
        });
        answered?;
        searched.map_err(|error| refusal(error, options, answers))
    };
    let Some(path) = &options.patterns else {
        return queries.answer(Batching::OverlapsReads, &|patterns, answers| {
            answer_batch(patterns, &[], answers)
        });
    };
    let ((), file) = queries.replace_by_file("--patterns", path, ())?;
    let list = if index.records().is_empty() { ListOf::Texts } else { ListOf::Sequences };
    file.answer_sequences(list, Batching::OverlapsReads, &|records, answers| {
        let (patterns, names): (Vec<_>, Vec<_>) =
            records.iter().map(|it| (it.text, it.name)).unzip();
        answer_batch(&patterns, &names, answers)
    })
}

/// Words the library's refusal of the next pattern.
fn refusal(error: sfmt::Error, options: &SearchOptions, answers: &Answers<'_>) -> Failure {
    if error.kind() != sfmt::ErrorKind::InvalidInput {
        return error.into();
    }
    let cause = error.message();
    let can_cap = options.max_hits.is_none() && cause.contains("too vague");
    answers.refuse(&format_args!(
        "{cause}{}",
        if can_cap { "; --max-hits N keeps the best N" } else { "" }
    ))
}

pub fn count(index: &Index, options: SearchOptions, queries: PatternQueries<'_>) -> Result<()> {
    for_each_pattern(index, (&options, true), queries, &|_, name, hits, answers| match name {
        Some(name) => answers.push(Fields(" ", (("name", name), ("count", hits.count)))),
        None => answers.push(hits.count),
    })
}

pub fn locate(index: &Index, options: LocateOptions, queries: PatternQueries<'_>) -> Result<()> {
    let (records, LocateOptions { search, bed }) = (index.records(), options);
    if bed && records.is_empty() {
        return Err(Failure::usage("--bed needs an index of sequences"));
    }
    if bed && queries.wants_json() {
        return Err(Failure::usage("choose one of --bed and --json"));
    }
    for_each_pattern(index, (&search, false), queries, &|pattern, name, hits, answers| {
        let mut places = Places { records, name: &[], range: 0..0 };
        let mut matches = hits.occurrences().filter_map(|hit| {
            let (record, position) = places.of(hit.position)?;
            Some(Match { record, position, hit, options: &search })
        });
        match name {
            _ if bed => answers.push_lines(|out| {
                matches.try_for_each(|it| {
                    it.write_bed(pattern.len() as u64, name.unwrap_or(pattern), out)
                })
            }),
            Some(name) => {
                let separator = if hits.count > 0 { " " } else { "" };
                answers.push(Fields(separator, (("name", name), ("matches", List(matches)))))
            }
            None => answers.push(List(matches)),
        }
    })
}

/// Finds the records of increasing positions. It keeps the last, which often has the next too.
struct Places<'r> {
    records: &'r ShardedRecords<'r>,
    name: &'r [u8],
    range: Range<u64>,
}

impl<'r> Places<'r> {
    /// The name of the record, unless the text is a plain one, and the position within it.
    fn of(&mut self, position: u64) -> Option<(Option<&'r [u8]>, u64)> {
        if self.records.is_empty() {
            return Some((None, position));
        }
        if !self.range.contains(&position) {
            let (record, _) = self.records.locate(position)?;
            (self.name, self.range) = (self.records.name(record)?, self.records.range(record)?);
        }
        Some((Some(self.name), position.wrapping_sub(self.range.start)))
    }
}

struct Match<'r> {
    /// `None` in a plain text.
    record: Option<&'r [u8]>,
    /// Within the record, if there is one.
    position: u64,
    hit: Occurrence,
    options: &'r SearchOptions,
}

impl Match<'_> {
    fn sign(&self) -> u8 {
        if self.hit.strand == Strand::Reverse { b'-' } else { b'+' }
    }

    fn write_bed(&self, len: u64, label: &[u8], out: &mut Output) -> Result<()> {
        self.record.write(out)?;
        for number in [self.position, self.position.wrapping_add(len)] {
            out.bytes(b"\t")?;
            number.write(out)?;
        }
        out.bytes(b"\t")?;
        label.write(out)?;
        out.bytes(&[b'\t', b'0' + self.hit.mismatches, b'\t'])?;
        out.line(&[self.sign()][..])
    }
}

impl Answer for Match<'_> {
    fn write(self, out: &mut Output) -> Result<()> {
        let Some(record) = self.record else { return self.position.write(out) };
        let (record, position) = (("record", record), ("position", self.position));
        let (strand, mismatches) =
            (("strand", &[self.sign()][..]), ("mismatches", self.hit.mismatches));
        match (out.is_json(), self.options.both_strands, self.options.mismatches.is_some()) {
            (true, true, true) => Fields(":", (record, position, strand, mismatches)).write(out),
            (true, true, false) => Fields(":", (record, position, strand)).write(out),
            (true, false, true) => Fields(":", (record, position, mismatches)).write(out),
            _ => Fields(":", (record, position)).write(out),
        }
    }
}
