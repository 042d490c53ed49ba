//! The options of `build fm-index`, and the build.

use sfmt::{FmEncoding, FmIndex, FmIndexBuilder};

use crate::failure::Result;
use crate::kind::Build;
use crate::kinds::shared::memory::{MemoryOptions, budgeted};
use crate::kinds::shared::text_input::{self, Part, TextOptions};
use crate::{interruption, terminal};

#[derive(clap::Args)]
pub struct Options {
    /// Store every N-th position; more is smaller and slower [default: 16, or 64 if compact]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=4096))]
    sample_rate: Option<u64>,

    /// Whether records are DNA, where only A, C, G and T match [default: if 90% of their letters are those or N]
    #[arg(long, value_name = "true|false", hide_possible_values = true)]
    dna: Option<bool>,

    /// Index DNA backwards too, for smems and faster searches with mismatches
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
    let mut builder = budgeted!(builder, options.budget, job);
    let (mut has_uracil, mut has_thymine, mut longest) = (false, false, 0);
    options.text.read_in_pieces(&job.inputs, |part| {
        if let Part::Record(_, letters) | Part::Letters(letters) = part {
            let has = |base| letters.iter().fold(false, |any, letter| any | (letter & !32 == base));
            (has_uracil, has_thymine) = (has_uracil || has(b'U'), has_thymine || has(b'T'));
            longest = longest.max(letters.len());
        }
        match part {
            Part::Text(bytes) => builder.push(bytes),
            Part::Record(header, letters) => builder.push_record(header, letters),
            Part::Letters(letters) => builder.extend_record(letters),
        }
    })?;
    options.budget.check_item(longest, &job.inputs)?;
    let bar = terminal::share_bar("sorting suffixes");
    let index = builder.finish_with_progress(|done, total| {
        interruption::check();
        bar.set_length(total);
        bar.set_position(done);
    })?;
    drop(bar);
    if has_uracil && (index.is_dna() || !has_thymine) {
        let cause = if index.is_dna() {
            "the records are DNA, where their letter U matches nothing; write it as T"
        } else {
            "the records look like RNA, where a pattern's T matches nothing; write their U as T \
             to search them as DNA, with strands, codes and mismatches"
        };
        job.inputs.warnings.raise(cause, 1, format_args!("{}: {cause}", job.inputs.names()))?;
    }
    let noun = if index.is_dna() { "DNA record" } else { "non-DNA record" };
    text_input::report(&job.inputs, index.records(), noun)?;
    Ok(index)
}
