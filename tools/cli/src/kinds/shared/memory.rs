//! The option `--memory`.

use crate::failure;
use crate::input::{Inputs, IntegerOptions};

#[derive(clap::Args)]
pub struct MemoryOptions {
    /// Build in this much memory, such as 500M or 8G, and keep the rest in temporary files; fm-index needs 2 bytes a base, or 4 a byte of other text [default: what is free; for postings, kmers and grammars, at most 1G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<u64>,
}

impl MemoryOptions {
    /// Warns of an item of `bytes` if the few copies that are made of it may not fit the budget.
    #[inline]
    pub fn check_item(&self, bytes: usize, inputs: &Inputs<'_>) -> failure::Result<()> {
        if self.memory.is_none_or(|memory| bytes as u64 <= (4 << 20) + memory / 16) {
            return Ok(());
        }
        let (names, size) = (inputs.names(), bytes >> 20);
        let cause = "is held whole, so the build may take more than --memory";
        Ok(inputs.warnings.raise(
            cause,
            1,
            format_args!("{names}: an item of {size} MiB {cause}"),
        )?)
    }
}

/// The options of a kind that reads integers within a budget.
#[derive(clap::Args)]
pub struct BudgetedIntegers {
    #[command(flatten)]
    pub integers: IntegerOptions,

    #[command(flatten)]
    pub budget: MemoryOptions,
}

/// `builder` with the budget of `options`, if there is one, and with the folder of `job`.
macro_rules! budgeted {
    ($builder:expr, $options:expr, $job:expr) => {
        match ($builder.spill_folder($job.spill_folder()), $options.memory) {
            (builder, Some(bytes)) => builder.memory(bytes),
            (builder, None) => builder,
        }
    };
}
pub(crate) use budgeted;

/// Units are powers of 1024.
fn parse_size(text: &str) -> Result<u64, &'static str> {
    match parse_size::Config::new().with_binary().parse_size(text) {
        Ok(bytes) if bytes >= 1 << 20 => Ok(bytes),
        Ok(_) => Err("it must be at least 1M"),
        Err(_) => Err("write a size such as 500M or 8G"),
    }
}
