//! `prefix-sums`.

use sfmt::{PrefixSums, PrefixSumsBuilder, SumEncoding};

use super::ints::write_integers;
use super::{About, Kind};
use crate::commands::build;
use crate::failure::Result;
use crate::inputs::INTEGER_FORMATS;
use crate::operation::Operation;
use crate::output::Output;
use crate::terminal;

impl Kind for PrefixSums<'static> {
    const ABOUT: About = About {
        item: "value",
        input: "integers whose total is below 2^64",
        encodings: &["elias-fano", "gamma", "delta"],
        from: INTEGER_FORMATS,
        to: &["text", "u32le", "u64le"],
        options: &["--field"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("get I", "the value at I", |sums, batch, out| {
            out.lines(batch.through(|at, to| sums.get_many(at, to)))
        }),
        Operation::new("sum I", "the sum of the first I values", |sums, batch, out| {
            out.lines(batch.through(|at, to| sums.sum_many(at, to)))
        }),
        Operation::new("search X", "the I with sum I <= X < sum I+1", |sums, batch, out| {
            out.lines(batch.through(|xs, to| sums.search_many(xs, to)))
        }),
        Operation::new("total", "the sum of all values", |sums, _, out| out.lines([sums.total()])),
    ];

    fn len(&self) -> u64 {
        PrefixSums::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        let encoding = args.encoding::<Self, _>(&[
            SumEncoding::EliasFano,
            SumEncoding::Gamma,
            SumEncoding::Delta,
        ]);
        let mut builder =
            encoding.into_iter().fold(PrefixSumsBuilder::new(), PrefixSumsBuilder::encoding);
        args.inputs().integers(|value| Ok(builder.push(value)?))?;
        let _spinner = terminal::spinner("building");
        Ok(builder.finish()?)
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        write_integers(|| self.iter(), format, out)
    }
}
