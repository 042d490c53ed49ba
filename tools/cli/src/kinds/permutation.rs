//! `permutation`.

use sfmt::{Permutation, PermutationBuilder};

use super::ints::write_integers;
use super::{About, Kind};
use crate::commands::build;
use crate::failure::{InFile, Result};
use crate::inputs::INTEGER_FORMATS;
use crate::operation::Operation;
use crate::output::Output;
use crate::terminal;

impl Kind for Permutation<'static> {
    const ABOUT: About = About {
        item: "value",
        input: "n integers: each of 0 to n - 1, once",
        encodings: &["shortcuts"],
        from: INTEGER_FORMATS,
        to: &["text", "u32le", "u64le"],
        options: &["--field"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("get I", "the value at I", |order, batch, out| {
            out.lines(batch.through(|at, to| order.get_many(at, to)))
        }),
        Operation::new("inverse I", "where the value I stands", |order, batch, out| {
            out.lines(batch.through(|at, to| order.inverse_many(at, to)))
        }),
    ];

    fn len(&self) -> u64 {
        Permutation::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        let mut builder = PermutationBuilder::new();
        args.inputs().integers(|value| Ok(builder.push(value)?))?;
        let _spinner = terminal::spinner("building");
        builder.finish().in_file(&args.inputs().names())
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        write_integers(|| self.iter(), format, out)
    }
}
