//! `sfmt query`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use sfmt::{Access, StoredColumn};
use sfmt_formats::Input;

use crate::failure::{Failure, InFile, Result};
use crate::files::{self, OpenFile, Reading};
use crate::kinds::{self, Kind};
use crate::operation::{Batch, Operation};
use crate::output::Output;
use crate::terminal::{self, counted};

/// Arguments that are gathered before they are answered, if they come without a pause.
const BATCH_SIZE: usize = 4096;

#[derive(clap::Args)]
pub struct Args {
    /// The sfmt file; `-` is standard input
    file: PathBuf,

    /// The column; may be left out if the file has only one
    #[arg(short, long)]
    column: Option<String>,

    /// One of the operations below
    pub operation: String,

    /// Its arguments. With none, each line of standard input is one query
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    pub arguments: Vec<OsString>,

    #[command(flatten)]
    reading: Reading,

    #[command(flatten)]
    pub ranking: kinds::postings::ranking::Options,

    #[command(flatten)]
    pub search: kinds::fm_index::Options,
}

pub fn run(args: &Args) -> Result<()> {
    // One query on a cold file should fetch a few pages, and a stream of them huge ones.
    let access = if (args.arguments.is_empty() && args.operation != "len")
        || args.ranking.topics.is_some()
        || args.operation == "screen"
    {
        Access::Mapped
    } else {
        Access::Sparse
    };
    let file = args.reading.open(&args.file, access)?;
    let column = file.column(args.column.as_deref())?;
    (kinds::of(&file, &column)?.query)(args, &file, &column)
}

pub fn run_as<K: Kind>(args: &Args, file: &OpenFile, column: &StoredColumn<'static>) -> Result<()> {
    let len = Operation::<K>::new("len", "", |column, _, out| out.lines([column.len()]));
    let operations = || K::OPERATIONS.iter().chain([&len]);
    let names: Vec<_> = operations().map(Operation::name).collect();
    kinds::check_choice(K::KIND, "operation", Some(&args.operation), &names)?;
    let operation = operations()
        .find(|operation| operation.name() == args.operation)
        .expect("it was just checked");

    if let Some(option) = args
        .ranking
        .misplaced(K::KIND, &args.operation)
        .or(args.search.misplaced(K::KIND, &args.operation))
    {
        return Err(Failure::usage(format_args!(
            "{option} does not apply to {} of {}",
            args.operation,
            K::KIND
        )));
    }

    let (column, mut out): (K, _) = (column.open().in_file(&file.name)?, Output::new());
    if let Some(answered) = column.answer_file(args, &mut out) {
        return answered.and_then(|()| out.flush());
    }
    let mut batch = Batch::new(operation.usage, column.keys_are_numbers());
    (batch.bm25, batch.search) = (args.ranking.bm25()?, args.search.clone());
    let mut answer =
        |batch: &Batch| (operation.answer)(&column, batch, &mut out).and_then(|()| out.flush());
    if !args.arguments.is_empty() || !batch.takes_arguments() {
        batch
            .push(args.arguments.iter().map(|argument| argument.as_encoded_bytes()))
            .map_err(Failure::usage)?;
        return answer(&batch);
    }
    if files::is_standard_stream(&args.file) {
        return Err(Failure::usage("standard input cannot carry both the file and the queries"));
    }
    // The queries before a bad line get their answers too.
    let outcome = answer_lines(&mut batch, column.trims_patterns(), &mut answer);
    answer(&batch).and(outcome)
}

/// Answers standard input, except for what is left in `batch` at the end.
fn answer_lines(
    batch: &mut Batch,
    trims: bool,
    answer: &mut impl FnMut(&Batch) -> Result<()>,
) -> Result<()> {
    let mut lines = Input::open(Path::new("-"))?.unpack()?.lines()?;
    let mut blank = 0;
    while let Some(line) = lines.next_line()? {
        let line = if trims { line.trim_ascii() } else { line };
        if batch.takes_whole_lines() && !line.is_empty() {
            batch.push([line].into_iter()).map_err(|cause| lines.error(cause))?;
        } else if line.trim_ascii().is_empty() {
            blank += 1;
        } else {
            let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            batch.push(words).map_err(|cause| lines.error(cause))?;
        }
        // A program that waits for each answer before it asks again must get it now.
        if batch.size() >= BATCH_SIZE || !lines.has_buffered_line() {
            let answered = answer(batch);
            batch.clear();
            answered?;
        }
    }
    if blank > 0 {
        terminal::note(format_args!("standard input: skipped {}", counted(blank, "blank line")));
    }
    Ok(())
}
