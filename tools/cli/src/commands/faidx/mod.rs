//! `sfmt faidx`. One thread at a time reads regions and cuts them into batches of about equal work.
//! All threads extract and format those, and the output keeps their order.

mod batches;
mod fasta;
mod requests;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Mutex;

use batches::Batches;
use fasta::{Marks, Writer};
use requests::Requests;
use sfmt::Access;
use sfmt_formats::Warnings;

use crate::failure::{Failure, Result};
use crate::files::{self, Reading};
use crate::kind::Sequences;
use crate::output::{Output, Turns};
use crate::registry;

pub const HELP: &str = "\
Regions count from 1, and include both ends:
  chr1            the whole record
  chr1:100-200    also chr1:100 (to the end), chr1:-200 and chr1:1,000-1.5k
  {HLA:01}:1-9    braces hold a name that has colons

A region is clipped at the end of its record, with a warning. One that cannot be found gets \
only its header, and ends the command with status 1. Those of --regions come first, then those of \
--bed, and then the arguments.";

const WIDTH: u64 = 60;

#[derive(clap::Args)]
pub struct Args {
    /// The sfmt file, its URL or a dataset's folder; `-` is standard input
    file: PathBuf,

    /// The column; may be left out if the file has only one
    #[arg(short, long)]
    column: Option<String>,

    /// A record's name, or NAME:FIRST-LAST
    #[arg(value_name = "REGION", required_unless_present_any = ["regions", "bed"])]
    arguments: Vec<OsString>,

    /// Take regions from this file, one a line; `-` is standard input
    #[arg(short, long, value_name = "FILE", alias = "region-file")]
    regions: Option<PathBuf>,

    /// Take regions from BED, which counts from 0; those on the strand `-` are reverse-complemented
    #[arg(long, value_name = "FILE")]
    bed: Option<PathBuf>,

    /// Head each region of --bed with the name in its fourth field, if it has one
    #[arg(long, requires = "bed")]
    bed_names: bool,

    /// Write the reverse complement
    #[arg(short = 'i', long)]
    reverse_complement: bool,

    /// The letters in a line
    #[arg(short = 'n', long, value_name = "WIDTH", default_value_t = WIDTH)]
    length: u64,

    /// What follows a header: `rc` for /rc on a reverse complement, `sign` for (+) or (-), `no`, or
    /// `custom,FORWARD,REVERSE`
    #[arg(long, value_name = "TYPE", default_value = "rc", value_parser = Marks::parse)]
    mark_strand: Marks,

    /// Go on, with a warning, after a region that cannot be found
    #[arg(long = "continue")]
    continues: bool,

    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: &Args, warnings: &Warnings) -> Result<()> {
    let paths = [Some(&args.file), args.regions.as_ref(), args.bed.as_ref()];
    if paths.into_iter().flatten().filter(|path| files::is_standard_stream(path)).count() > 1 {
        return Err(Failure::usage("standard input can carry only one of the files"));
    }
    if args.length == 0 {
        warnings.raise(
            "no width",
            1,
            format_args!("-n 0 is no width; lines have {WIDTH} letters"),
        )?;
    }
    let source = args.reading.open_source(&args.file, args.column.as_deref(), Access::Auto)?;
    // An unknown kind needs a newer sfmt, and is no wrong usage.
    registry::of(&source)?;
    let sequences = Sequences::open(&source)?;
    let mut batches = Batches::new(Requests::open(args, &sequences.records, warnings)?);
    let width = if args.length == 0 { WIDTH } else { args.length };
    let writer =
        Writer { sequences: &sequences, name: &source.name, marks: &args.mark_strand, width };

    // A short job, or a program that asks for one region at a time, starts no thread.
    let mut out = Output::new();
    while let Some(batch) = batches.next() {
        let written = writer.write(&batch, &mut out);
        out.flush().and(written)?;
        if batch.is_worth_threads() {
            return share(batches, &writer, &out);
        }
    }
    batches.finish()
}

fn share(batches: Batches<'_>, writer: &Writer<'_>, like: &Output) -> Result<()> {
    sfmt::system::prepare_threads(None);
    let threads = rayon::current_num_threads();
    let (turns, supply) = (Turns::new(threads), Mutex::new((batches, 0..)));
    let failure = Mutex::new(None);
    let take = || {
        let (batches, numbers) = &mut *supply.lock().ok().filter(|_| !turns.is_stopped())?;
        batches.next().zip(numbers.next())
    };
    let work = || {
        let (_guard, mut out) = (StopsOnPanic(&turns), like.sibling());
        while let Some((batch, number)) = take() {
            out.begin_turn(turns.turn(number));
            let written = writer.write(&batch, &mut out);
            let outcome = out.flush().and(written);
            if let Err(first) = out.end_turn(Box::new(|| outcome)) {
                *failure.lock().expect("no thread panics with it") = Some(first);
                turns.stop();
            }
        }
    };
    rayon::in_place_scope(|scope| {
        (1..threads).for_each(|_| scope.spawn(|_| work()));
        work();
    });
    match failure.into_inner().expect("a panic has ended the scope") {
        Some(failure) => Err(failure),
        None => supply.into_inner().expect("a panic has ended the scope").0.finish(),
    }
}

/// The other threads would wait for ever for the batch of one that has panicked.
struct StopsOnPanic<'t>(&'t Turns);

impl Drop for StopsOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop();
        }
    }
}
