//! The top of the command line. Each command's own arguments stand in its file.

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands::{build, dump, edit, inspect, pack, query, validate};
use crate::{kinds, terminal};

const EXIT_STATUS: &str = "Exit status: 0 done; 1 damaged file or bad input; 2 wrong usage; 3 the file needs a newer sfmt; \
                           4 the system refused a read or write.";

/// Build, query, inspect and validate files of succinct indexes.
#[derive(Parser)]
#[command(name = "sfmt", after_help = EXIT_STATUS)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,

    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,

    /// Show no progress bar and no closing line; errors and notes still appear
    #[arg(short, long, global = true)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Build a column from input files
    Build(build::Args),
    /// Answer one query, or one for each line of standard input
    Query(query::Args),
    /// Write a column out in a form that `build` reads
    Dump(dump::Args),
    /// Show the columns, their sections and their space
    Inspect(inspect::Args),
    /// Check structure, checksums and every kind's invariants
    Validate(validate::Args),
    /// Copy the columns of several files into one
    Pack(pack::Args),
    /// Apply edits from standard input to a bitvector or wavelet column
    #[command(after_help = edit::HELP)]
    Edit(edit::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

impl Cli {
    /// The whole command, with the help that comes from the table of kinds.
    pub fn definition() -> clap::Command {
        let version = format!(
            "{} (format {}, cpu path {})",
            env!("CARGO_PKG_VERSION"),
            sfmt::FORMAT_VERSION,
            sfmt::cpu_path()
        );
        Self::command()
            .version(version)
            .mut_subcommand("build", |build| build.after_help(kinds::build_help()))
            .mut_subcommand("query", |query| query.after_help(kinds::query_help()))
            .mut_subcommand("dump", |dump| dump.after_help(kinds::dump_help()))
    }

    pub fn from_command_line(words: Vec<std::ffi::OsString>) -> Self {
        let wanted = std::env::var("SFMT_CPU").unwrap_or_default();
        if !wanted.is_empty() && wanted != sfmt::cpu_path() {
            terminal::note(format_args!(
                "SFMT_CPU={wanted} names no path of this processor; using {}",
                sfmt::cpu_path()
            ));
        }
        Self::from_arg_matches(&Self::definition().get_matches_from(words))
            .unwrap_or_else(|error| error.exit())
    }
}
