//! The top of the command line. Each subcommand has a file, with its own arguments.

mod build;
mod dump;
mod edit;
mod faidx;
mod inspect;
mod pack;
mod query;
mod validate;
mod warm;

use std::ffi::OsString;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
use sfmt_formats::Warnings;

use crate::failure::{Failure, Result};
use crate::output::Output;
use crate::registry::{self, Entry};
use crate::{help, options, terminal};

const EXIT_STATUS: &str = "Exit status: 0 done; 1 damaged file or bad input; 2 wrong usage; \
                           3 the file needs a newer sfmt; 4 the system refused a read, a write or memory.";

/// Build, query, inspect and validate files of succinct indexes.
#[derive(Parser)]
#[command(name = "sfmt", disable_help_subcommand = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Show no progress bar and no closing line; errors, warnings and notes still appear
    #[arg(short, long, global = true)]
    quiet: bool,

    /// Fail on a warning, and on a query that has no answer
    #[arg(long, global = true)]
    strict: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Build a column from input files
    Build(build::Args),
    /// Answer one query, or one for each line of standard input
    Query(query::Args),
    /// Write regions of sequences as FASTA, as `samtools faidx` does
    #[command(after_help = faidx::HELP)]
    Faidx(faidx::Args),
    /// Write a column out in a form that `build` reads
    Dump(dump::Args),
    /// Show the columns, their facts and their space
    Inspect(inspect::Args),
    /// Check structure, checksums and every kind's invariants
    Validate(validate::Args),
    /// Load a file or a column into the page cache ahead of its queries
    Warm(warm::Args),
    /// Copy the columns of several files into one
    Pack(pack::Args),
    #[command(after_help = edit::HELP)]
    Edit(edit::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Show the help of a command or of a kind
    Help {
        #[arg(value_name = "COMMAND|KIND", num_args = 0..=2)]
        topic: Vec<String>,
    },
}

/// The whole command line, with the options and the help that come from the registry.
pub fn definition() -> clap::Command {
    let version = format!(
        "{} (format {}, cpu path {})",
        env!("CARGO_PKG_VERSION"),
        sfmt::FORMAT_VERSION,
        sfmt::cpu_path()
    );
    let build_options = options::merged(registry::build_options(), "Options of some kinds");
    let query_options = options::merged(registry::query_options(), "Options of some operations");
    let edit_about = format!("Apply edits from standard input to a {} column", edit::kinds(" or "));
    Cli::command()
        .version(version)
        .after_help(format!("{}\n\n{EXIT_STATUS}", help::kinds()))
        .mut_subcommand("build", |build| build.args(build_options).after_help(help::build()))
        .mut_subcommand("query", |query| query.args(query_options).after_help(help::query()))
        .mut_subcommand("dump", |dump| dump.after_help(help::dump()))
        .mut_subcommand("edit", |edit| edit.about(edit_about))
}

/// Runs a command line as a program does: it prints help, and wrong usage ends the process.
pub fn run_command_line(words: &[OsString]) -> Result<()> {
    terminal::hide_secrets_in(words);
    let wanted = std::env::var("SFMT_CPU").unwrap_or_default();
    if !wanted.is_empty() && wanted != sfmt::cpu_path() {
        terminal::note(format_args!(
            "SFMT_CPU={wanted} names no path of this processor; using {}",
            sfmt::cpu_path()
        ));
    }
    match definition().try_get_matches_from(words) {
        Ok(matches) => run(&matches),
        Err(error) if error.kind() == clap::error::ErrorKind::DisplayHelp => {
            match kind_to_build(words) {
                Some(kind) => Output::print(&help::page(kind)),
                None => error.exit(),
            }
        }
        Err(error) => match (error.to_string(), terminal::without_secrets(&error.to_string())) {
            (message, shown) if message == shown => error.exit(),
            (_, shown) => Err(Failure::usage(first_paragraph(&shown))),
        },
    }
}

/// The cause in a message of clap's, without its advice.
pub fn first_paragraph(message: &str) -> &str {
    message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default()
}

/// The kind in `sfmt build KIND --help`, wherever it stands among the options.
fn kind_to_build(words: &[OsString]) -> Option<&'static Entry> {
    let without_help = words.iter().filter(|word| *word != "--help" && *word != "-h");
    let matches = definition().ignore_errors(true).try_get_matches_from(without_help).ok()?;
    registry::named(matches.subcommand_matches("build")?.get_one::<String>("kind")?)
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let cli = Cli::from_arg_matches(matches).map_err(Failure::usage)?;
    let (_, given) = matches.subcommand().expect("a subcommand is required");
    terminal::set_quiet(cli.quiet);
    if let Some(threads) = cli.threads {
        if !sfmt::system::prepare_threads(Some(threads.into())) && threads > 1 {
            terminal::note(format_args!("cannot start {threads} threads; using one"));
        }
    }
    let warnings = Warnings::default();
    warnings.set_strict(cli.strict);
    let outcome = match cli.command {
        Command::Build(args) => build::run(&args, given, &warnings),
        Command::Query(args) => query::run(&args, given, &warnings),
        Command::Faidx(args) => faidx::run(&args, &warnings),
        Command::Dump(args) => dump::run(&args, &warnings),
        Command::Inspect(args) => inspect::run(&args, &warnings),
        Command::Validate(args) => validate::run(&args),
        Command::Warm(args) => warm::run(&args, &warnings),
        Command::Pack(args) => pack::run(&args, &warnings),
        Command::Edit(args) => edit::run(&args, &warnings),
        Command::Completions { shell } => print_completions(shell),
        Command::Help { topic } => print_help(&topic),
    };
    terminal::report(&warnings);
    outcome
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    // Generated into memory, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition(), "sfmt", &mut script);
    Output::print(&String::from_utf8_lossy(&script))
}

/// `topic` is nothing, a command, a kind, or a command and a kind.
fn print_help(topic: &[String]) -> Result<()> {
    let mut whole = definition();
    whole.build();
    let Some(last) = topic.last() else { return Output::print(&whole.render_help().to_string()) };
    if let Some(kind) = registry::named(last) {
        return Output::print(&help::page(kind));
    }
    match whole.find_subcommand_mut(last) {
        Some(command) if topic.len() == 1 => Output::print(&command.render_help().to_string()),
        _ => Err(Failure::usage(format_args!(
            "there is no help on {:?}; `sfmt help` lists the commands and the kinds",
            topic.join(" ")
        ))),
    }
}

/// Parses the value of `--meta` and its like.
fn key_and_value(text: &str) -> std::result::Result<(String, String), &'static str> {
    let pair = text.split_once('=').filter(|(key, _)| !key.is_empty());
    pair.map(|(key, value)| (key.to_owned(), value.to_owned())).ok_or("write it as KEY=VALUE")
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use itertools::Itertools;

    use super::*;

    #[test]
    fn the_definition_is_consistent() {
        definition().debug_assert();
    }

    /// The command line keeps only the first option of each name, and parses all values by it.
    #[test]
    fn options_of_one_name_are_declared_alike() {
        let build = registry::build_options().collect_vec();
        for options in [build, registry::query_options().collect()] {
            let mut first = BTreeMap::new();
            for option in options {
                let help = option.get_help().map(ToString::to_string);
                assert!(help.is_some(), "{} has no help", options::flag(option));
                assert!(option.get_default_values().is_empty(), "give defaults in the code");
                let form = (option.get_id(), help, option.get_value_parser().type_id());
                assert_eq!(first.entry(options::flag(option)).or_insert(form.clone()), &form);
            }
        }
    }

    #[test]
    fn a_kind_has_one_operation_of_each_name() {
        for kind in registry::all() {
            assert!(kind.operations.iter().map(|it| it.name).all_unique(), "{}", kind.name);
        }
    }
}
