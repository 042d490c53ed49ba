//! `elias-fano`.

use rayon::slice::ParallelSliceMut;
use sfmt::{EliasFano, EliasFanoBuilder};

use super::ints::write_integers;
use super::{About, Kind};
use crate::commands::build;
use crate::failure::{Failure, Result};
use crate::inputs::INTEGER_FORMATS;
use crate::operation::Operation;
use crate::output::Output;
use crate::terminal;

impl Kind for EliasFano<'static> {
    const ABOUT: About = About {
        item: "value",
        input: "non-decreasing integers, or a Roaring bitmap",
        encodings: &["plain"],
        from: INTEGER_FORMATS,
        to: &["text", "u32le", "u64le", "roaring", "roaring64"],
        options: &["--field", "--sort"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("get I", "the value at I", |list, batch, out| {
            out.lines(batch.through(|at, to| list.get_many(at, to)))
        }),
        Operation::new("rank X", "the number of values below X", |list, batch, out| {
            out.lines(batch.through(|xs, to| list.rank_many(xs, to)))
        }),
        Operation::new("next X", "the least value that is at least X", |list, batch, out| {
            out.lines(batch.through(|xs, to| list.successor_many(xs, to)))
        }),
        Operation::new("prev X", "the greatest value that is at most X", |list, batch, out| {
            out.lines(batch.through(|xs, to| list.predecessor_many(xs, to)))
        }),
        Operation::new("contains X", "whether X is a value", |list, batch, out| {
            out.lines(batch.through(|xs, to| list.contains_many(xs, to)))
        }),
    ];

    fn len(&self) -> u64 {
        EliasFano::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        if args.sort {
            let mut values = Vec::new();
            args.inputs().integers(|value| {
                values.push(value);
                Ok(())
            })?;
            let _spinner = terminal::spinner("sorting and building");
            values.par_sort_unstable();
            return Ok(EliasFano::build(&values)?);
        }
        let mut builder = EliasFanoBuilder::new();
        let out_of_order = |error: sfmt::Error| {
            Failure::bad_data(format_args!("{}; --sort puts them in order", error.message()))
        };
        args.inputs().integers(|value| builder.push(value).map_err(out_of_order))?;
        let _spinner = terminal::spinner("building");
        Ok(builder.finish()?)
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        match format {
            "roaring" | "roaring64" => out.roaring(self.iter(), self.last(), format == "roaring64"),
            _ => write_integers(|| self.iter(), format, out),
        }
    }
}
