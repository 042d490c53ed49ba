//! `ints`.

use sfmt::{Ints, IntsBuilder};

use super::{About, Kind};
use crate::commands::build;
use crate::failure::{Failure, Result};
use crate::inputs::INTEGER_FORMATS;
use crate::operation::Operation;
use crate::output::Output;

impl Kind for Ints<'static> {
    const ABOUT: About = About {
        item: "value",
        input: "integers",
        encodings: &["packed"],
        from: INTEGER_FORMATS,
        to: &["text", "u32le", "u64le"],
        options: &["--field"],
    };

    const OPERATIONS: &[Operation<Self>] =
        &[Operation::new("get I", "the value at I", |ints, batch, out| {
            out.lines(batch.through(|at, to| ints.get_many(at, to)))
        })];

    fn len(&self) -> u64 {
        Ints::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        let mut builder = IntsBuilder::new();
        args.inputs().integers(|value| Ok(builder.push(value)?))?;
        Ok(builder.finish()?)
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        write_integers(|| self.iter(), format, out)
    }
}

/// Writes integers as `text`, `u32le` or `u64le`; nothing at all if one does not fit.
pub fn write_integers<I: Iterator<Item = u64>>(
    values: impl Fn() -> I,
    format: &str,
    out: &mut Output,
) -> Result<()> {
    if format == "text" {
        return out.lines(values());
    }
    out.refuse_terminal()?;
    let width = if format == "u32le" { 4 } else { 8 };
    if let Some(value) =
        (width == 4).then(|| values().find(|&value| value > u32::MAX.into())).flatten()
    {
        return Err(Failure::bad_data(format_args!(
            "{value} does not fit 32 bits; use --to u64le"
        )));
    }
    values().try_for_each(|value| out.bytes(&value.to_le_bytes()[..width]))
}
