//! `sfmt dump`.

use std::path::PathBuf;

use sfmt::{Access, Check, StoredColumn};

use crate::failure::{Failure, InFile, Result, Status};
use crate::files::{OpenFile, Reading};
use crate::kinds::{self, Kind};
use crate::output::Output;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The sfmt file; `-` is standard input
    file: PathBuf,

    /// The column; may be left out if the file has only one
    #[arg(short, long)]
    column: Option<String>,

    /// One of the formats below
    #[arg(long, value_name = "FORMAT")]
    to: Option<String>,

    /// With --to pisa, the name of the files without their extensions
    #[arg(short, long, value_name = "BASENAME", required_if_eq("to", "pisa"))]
    output: Option<PathBuf>,

    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: &Args) -> Result<()> {
    let file = args.reading.open(&args.file, Access::Mapped)?;
    let column = file.column(args.column.as_deref())?;
    (kinds::of(&file, &column)?.dump)(args, &file, &column)
}

pub fn run_as<K: Kind>(args: &Args, file: &OpenFile, column: &StoredColumn<'static>) -> Result<()> {
    if K::ABOUT.to.is_empty() {
        return column.open::<K>().in_file(&file.name)?.dump("", &mut Output::new());
    }
    kinds::check_choice(K::KIND, "--to", args.to.as_deref(), K::ABOUT.to)?;
    if args.output.is_some() && args.to.as_deref() != Some("pisa") {
        return Err(Failure::usage(
            "--output goes with --to pisa; the other formats go to standard output",
        ));
    }
    // A dump reads everything anyway, and damage must not leave it looking like data.
    let spinner = terminal::spinner("checking");
    column.validate(Check::Full).in_file(&file.name)?;
    drop(spinner);

    let (view, mut out) = (column.open::<K>().in_file(&file.name)?, Output::new());
    let dumped = match &args.output {
        Some(base) => view.dump_files(base),
        None => view.dump(args.to.as_deref().unwrap_or(K::ABOUT.to[0]), &mut out),
    };
    dumped.map_err(|failure| match failure.status {
        Status::BadData => failure.in_file(&file.name),
        _ => failure,
    })?;
    out.flush()
}
