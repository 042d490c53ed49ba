//! `smems`: the super-maximal exact matches of reads.

use sfmt::Smem;
use sfmt_formats::ListOf;

use super::Index;
use crate::failure::{Failure, Result};
use crate::operation::{Batching, QueryFile};
use crate::output::{Fields, List};

const DEFAULT_MIN_LENGTH: u64 = 19;

#[derive(clap::Args)]
pub struct Options {
    /// Leave out matches of fewer than N bases [default: 19]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    min_length: Option<u64>,
}

pub fn smems(index: &Index, options: Options, file: QueryFile<'_>) -> Result<()> {
    if !index.is_bidirectional() {
        return Err(Failure::usage(
            "smems needs an index of DNA that is built with --bidirectional",
        ));
    }
    let min_length = options.min_length.unwrap_or(DEFAULT_MIN_LENGTH);
    file.answer_sequences(ListOf::Sequences, Batching::OverlapsReads, &|reads, answers| {
        let (letters, mut found): (Vec<_>, _) =
            (reads.iter().map(|it| it.text).collect(), Vec::new());
        index.smems_many(&letters, min_length, &mut found)?;
        let fields =
            |it: &Smem| Fields("\t", (("start", it.start), ("end", it.end), ("count", it.count)));
        reads.iter().zip(&found).try_for_each(|(read, smems)| {
            let name = ("name", read.name);
            if answers.wants_json() {
                return answers.push(Fields("", (name, ("smems", List(smems.iter().map(fields))))));
            }
            let line = |smem| Fields("\t", (name, ("smem", fields(smem))));
            answers.push_lines(|out| out.lines(smems.iter().map(line)))
        })
    })
}
