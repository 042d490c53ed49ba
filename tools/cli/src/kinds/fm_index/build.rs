//! The options of `build fm-index`, and the build.

use sfmt::{FmEncoding, FmIndex, FmIndexBuilder};

use crate::failure::Result;
use crate::kind::Build;
use crate::kinds::shared::memory::MemoryOptions;
use crate::kinds::shared::text_input::{self, TextOptions};
use crate::terminal;

#[derive(clap::Args)]
pub struct Options {
    /// Store every N-th position; more is smaller and slower [default: 16, or 64 if compact]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=4096))]
    sample_rate: Option<u64>,

    /// Whether records are DNA, where only A, C, G and T match [default: if 90% of their letters are those or N]
    #[arg(long, value_name = "true|false", hide_possible_values = true)]
    dna: Option<bool>,

    /// Also store the reversed sequences' transform, for faster searches with mismatches, and for smems; only for DNA
    #[arg(long)]
    bidirectional: bool,

    #[command(flatten)]
    budget: MemoryOptions,

    #[command(flatten)]
    text: TextOptions,
}

pub fn build(
    job: &Build<'_>,
    encoding: Option<FmEncoding>,
    options: Options,
) -> Result<FmIndex<'static>> {
    let mut builder = FmIndexBuilder::new()
        .encoding(encoding.unwrap_or_default())
        .bidirectional(options.bidirectional);
    if let Some(rate) = options.sample_rate {
        builder = builder.sample_rate(rate);
    }
    if let Some(dna) = options.dna {
        builder = builder.dna(dna);
    }
    if let Some(bytes) = options.budget.memory.or_else(sfmt::system::available_memory) {
        builder = builder.memory(bytes);
    }
    let mut has_uracil = false;
    options.text.read(&job.inputs, |header, bytes| match header {
        Some(header) => {
            has_uracil |= bytes.iter().fold(false, |any, letter| any | (letter & !32 == b'U'));
            builder.push_record(header, bytes)
        }
        None => builder.push(bytes),
    })?;
    let _spinner = terminal::spinner("sorting suffixes");
    let index = builder.finish()?;
    if has_uracil && index.is_dna() {
        let cause = "the records are DNA, where their letter U matches nothing; write it as T";
        job.inputs.warnings.raise(cause, 1, format_args!("{}: {cause}", job.inputs.names()))?;
    }
    let noun = if index.is_dna() { "DNA record" } else { "non-DNA record" };
    text_input::report(&job.inputs, index.records(), noun)?;
    Ok(index)
}
