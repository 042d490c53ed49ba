//! The table of kinds. Each kind's file says how it is built, queried and dumped.

mod bitvector;
mod dag;
mod dictionary;
mod elias_fano;
pub mod fm_index;
mod glouds;
mod ints;
mod kmers;
mod lists;
mod mphf;
mod permutation;
pub mod postings;
mod prefix_sums;
mod retrieval;
mod slp;
mod strings;
mod subsets;
mod symbols;
mod tree;
mod wavelet;

use std::fmt::Write;

use sfmt::{Column, StoredColumn};

use crate::commands::{build, dump, query};
use crate::failure::{Failure, Result, Status};
use crate::files::OpenFile;
use crate::operation::Operation;
use crate::output::Output;

pub const ALL: &[Entry] = &[
    Entry::of::<sfmt::BitVector<'_>>(),
    Entry::of::<sfmt::Ints<'_>>(),
    Entry::of::<sfmt::EliasFano<'_>>(),
    Entry::of::<sfmt::PrefixSums<'_>>(),
    Entry::of::<sfmt::Permutation<'_>>(),
    Entry::of::<sfmt::Strings<'_>>(),
    Entry::of::<sfmt::SymbolVector<'_>>(),
    Entry::of::<sfmt::Wavelet<'_>>(),
    Entry::of::<sfmt::Mphf<'_>>(),
    Entry::of::<sfmt::Retrieval<'_>>(),
    Entry::of::<sfmt::Dictionary<'_>>(),
    Entry::of::<sfmt::Lists<'_>>(),
    Entry::of::<sfmt::Postings<'_>>(),
    Entry::of::<sfmt::Slp<'_>>(),
    Entry::of::<sfmt::FmIndex<'_>>(),
    Entry::of::<sfmt::Subsets<'_>>(),
    Entry::of::<sfmt::Kmers<'_>>(),
    Entry::of::<sfmt::Glouds<'_>>(),
    Entry::of::<sfmt::Tree<'_>>(),
    Entry::of::<sfmt::Dag<'_>>(),
];

/// What the command knows about a kind.
pub trait Kind: Column<'static> + 'static {
    const ABOUT: About;
    /// All but `len`, which every kind has.
    const OPERATIONS: &[Operation<Self>];

    fn len(&self) -> u64;

    /// The arguments have been checked against [`Self::ABOUT`].
    fn build(args: &build::Args) -> Result<Self>;

    /// Whether an argument `KEY`, `U` or `V` is a number.
    fn keys_are_numbers(&self) -> bool {
        false
    }

    /// Whether white space is never part of a pattern, and so is taken off a line's ends.
    fn trims_patterns(&self) -> bool {
        false
    }

    /// Answers the queries of a file that the arguments name, if they name one.
    fn answer_file(&self, _args: &query::Args, _out: &mut Output) -> Option<Result<()>> {
        None
    }

    /// Dumps to several files that start with `base`, for the kinds that have `--to pisa`.
    fn dump_files(&self, _base: &std::path::Path) -> Result<()> {
        Err(Failure::usage(format_args!("{} is dumped to standard output", Self::KIND)))
    }

    /// `format` is one of [`About::to`]. The default serves the kinds that have none.
    fn dump(&self, _format: &str, _out: &mut Output) -> Result<()> {
        Err(Failure::usage(format_args!(
            "{} does not store its keys, so they cannot be dumped; build from the original input, \
             or copy the column with `sfmt pack`",
            Self::KIND
        )))
    }
}

pub struct About {
    /// What one item is called.
    pub item: &'static str,
    pub input: &'static str,
    pub encodings: &'static [&'static str],
    /// The values of `--from`.
    pub from: &'static [&'static str],
    /// The values of `--to`, with the default first.
    pub to: &'static [&'static str],
    /// The options of `build` that only some kinds take.
    pub options: &'static [&'static str],
}

/// A [`Kind`] without its type.
pub struct Entry {
    pub name: &'static str,
    pub about: About,
    pub build: fn(&build::Args) -> Result<()>,
    pub query: fn(&query::Args, &OpenFile, &StoredColumn<'static>) -> Result<()>,
    pub dump: fn(&dump::Args, &OpenFile, &StoredColumn<'static>) -> Result<()>,
    operations: fn() -> Vec<(&'static str, &'static str)>,
}

impl Entry {
    const fn of<K: Kind>() -> Self {
        Self {
            name: K::KIND,
            about: K::ABOUT,
            build: build::run_as::<K>,
            query: query::run_as::<K>,
            dump: dump::run_as::<K>,
            operations: || {
                K::OPERATIONS.iter().map(|operation| (operation.usage, operation.help)).collect()
            },
        }
    }
}

pub fn named(name: &str) -> Option<&'static Entry> {
    ALL.iter().find(|kind| kind.name == name)
}

pub fn of(file: &OpenFile, column: &StoredColumn<'_>) -> Result<&'static Entry> {
    named(column.kind()).ok_or_else(|| {
        let message =
            format!("column {:?}: the kind {:?} needs a newer sfmt", column.name(), column.kind());
        Failure::new(Status::NeedsNewer, message).in_file(&file.name)
    })
}

/// Fails unless the value of `option`, if given, is one that `kind` allows.
pub fn check_choice(kind: &str, option: &str, value: Option<&str>, allowed: &[&str]) -> Result<()> {
    match value {
        Some(value) if !allowed.contains(&value) => Err(Failure::usage(format_args!(
            "{kind} has no {option} {value:?}; it has {}",
            allowed.join(", ")
        ))),
        _ => Ok(()),
    }
}

fn help(title: &str, lines: impl Fn(&Entry) -> Vec<String>) -> String {
    let mut help = format!("{title}\n");
    for kind in ALL {
        for (index, line) in lines(kind).iter().enumerate() {
            let _ = writeln!(help, "  {:12} {line}", if index == 0 { kind.name } else { "" });
        }
    }
    help
}

pub fn build_help() -> String {
    help("Kinds:", |Entry { about, .. }| {
        let options = about.options.iter().map(|option| format!("  {option}")).collect::<String>();
        vec![
            about.input.to_owned(),
            format!("--encoding {}", about.encodings.join("|")),
            format!("--from {}{options}", about.from.join("|")),
        ]
    })
}

pub fn query_help() -> String {
    help(
        "Operations (every kind also answers `len`; positions start at 0; `-` means no answer):",
        |kind| {
            (kind.operations)().iter().map(|(usage, help)| format!("{usage:20} {help}")).collect()
        },
    )
}

pub fn dump_help() -> String {
    help("Formats (the first is the default):", |kind| match kind.about.to {
        [] => vec!["none: it does not store its input".to_owned()],
        formats => vec![formats.join(", ")],
    })
}
