//! The `sfmt` command. `docs/commands.md` is its manual.

mod args;
mod commands;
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

use std::process::ExitCode;

use args::{Cli, Command};
use failure::{Failure, Result};

fn main() -> ExitCode {
    match run(Cli::from_command_line()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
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
        Command::Completions { shell } => commands::completions::run(shell),
    }
}
