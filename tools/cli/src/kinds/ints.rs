//! `ints`.

use sfmt::{IntEncoding, Ints, IntsBuilder};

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
        encodings: &["packed", "gamma", "delta", "rice", "golomb"],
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
        use IntEncoding::{Delta, Gamma, Golomb, Packed, Rice};
        let encoding = args.encoding::<Self, _>(&[Packed, Gamma, Delta, Rice, Golomb]);
        let mut builder = encoding.into_iter().fold(IntsBuilder::new(), IntsBuilder::encoding);
        args.inputs().integers(|value| Ok(builder.push(value)?))?;
        Ok(builder.finish()?)
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        write_integers(|| self.iter(), format, out)
    }
}

/// Writes integers as `text`, `bytes`, `u32le` or `u64le`; nothing at all if one does not fit.
pub fn write_integers<I: Iterator<Item = u64>>(
    values: impl Fn() -> I,
    format: &str,
    out: &mut Output,
) -> Result<()> {
    let width = match format {
        "text" => return out.lines(values()),
        "bytes" => 1,
        "u32le" => 4,
        _ => 8,
    };
    out.refuse_terminal()?;
    if let Some(value) =
        (width < 8).then(|| values().find(|&value| value >> (8 * width) != 0)).flatten()
    {
        return Err(Failure::bad_data(format_args!(
            "{value} does not fit {} bits; use --to u64le",
            8 * width
        )));
    }
    values().try_for_each(|value| out.bytes(&value.to_le_bytes()[..width]))
}
