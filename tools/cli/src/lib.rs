//! The `sfmt` command as a library, for the program and for the Python package. It is no API for others.

mod args;
mod bus_error;
mod commands;
mod dataset;
mod failure;
mod files;
mod graphs;
mod inputs;
mod kinds;
mod operation;
mod output;
mod spool;
mod terminal;
mod texts;

use std::ffi::OsString;

use args::{Cli, Command};
use clap::Parser;
use failure::{Failure, Result};

/// Runs a command line, whose first word is the program's name, and returns its exit status.
#[doc(hidden)]
pub fn run_command(words: Vec<OsString>) -> u8 {
    bus_error::install_handler();
    run(Cli::from_command_line(words)).map_or_else(|failure| failure.report(), |()| 0)
}

/// Runs `sfmt build` with these arguments and prints nothing. It returns its notes and, if it fails,
/// its exit status, whether an sfmt file is damaged, and its message.
#[doc(hidden)]
pub fn build(arguments: Vec<OsString>) -> (Vec<String>, Option<(u8, bool, String)>) {
    let (outcome, notes) = terminal::collecting_notes(|| {
        let words = ["sfmt".into(), "build".into()].into_iter().chain(arguments);
        let first_paragraph = |error: clap::Error| {
            error
                .to_string()
                .trim_start_matches("error: ")
                .split("\n\n")
                .take(1)
                .collect::<String>()
        };
        run(Cli {
            quiet: true,
            ..Cli::try_parse_from(words).map_err(first_paragraph).map_err(Failure::usage)?
        })
    });
    (
        notes,
        outcome
            .err()
            .map(|failure| (failure.status as u8, failure.is_damage, failure.message().to_owned())),
    )
}

fn run(cli: Cli) -> Result<()> {
    terminal::set_quiet(cli.quiet);
    if let Some(threads) = cli.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global()
            .map_err(|error| Failure::system(format!("cannot start {threads} threads: {error}")))?;
    }
    match cli.command {
        Command::Build(args) => commands::build::run(&args),
        Command::Query(args) => commands::query::run(&args),
        Command::Dump(args) => commands::dump::run(&args),
        Command::Inspect(args) => commands::inspect::run(&args),
        Command::Validate(args) => commands::validate::run(&args),
        Command::Pack(args) => commands::pack::run(&args),
        Command::Edit(args) => commands::edit::run(&args),
        Command::Completions { shell } => commands::completions::run(shell),
    }
}
