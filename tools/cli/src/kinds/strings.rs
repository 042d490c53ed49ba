//! `strings`.

use sfmt::{Strings, StringsBuilder};

use super::{About, Kind};
use crate::commands::build;
use crate::failure::{Failure, Result};
use crate::operation::Operation;
use crate::output::Output;

impl Kind for Strings<'static> {
    const ABOUT: About = About {
        item: "string",
        input: "lines, or strings that each end with a zero byte",
        encodings: &["plain"],
        from: &["text", "nul"],
        to: &["text", "nul"],
        options: &[],
    };

    const OPERATIONS: &[Operation<Self>] =
        &[Operation::new("get I", "the string at I", |strings, batch, out| {
            out.lines(batch.through(|at, to| strings.get_many(at, to)))
        })];

    fn len(&self) -> u64 {
        Strings::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        let mut builder = StringsBuilder::new();
        args.inputs().strings(|string| Ok(builder.push(string)?))?;
        Ok(builder.finish()?)
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        write_strings(|| self.iter(), format, out)
    }
}

/// Writes strings as `text` or `nul`; nothing at all if one would not be read back as it is.
pub fn write_strings<I: Iterator<Item: AsRef<[u8]>>>(
    strings: impl Fn() -> I,
    format: &str,
    out: &mut Output,
) -> Result<()> {
    let as_text = format == "text";
    let is_altered = |(index, string): (usize, I::Item)| {
        let string = string.as_ref();
        match as_text {
            // A carriage return in the first line would make that the file's line end.
            true => {
                string.contains(&b'\n')
                    || string.ends_with(b"\r")
                    || (index == 0 && string.contains(&b'\r'))
            }
            false => string.contains(&0),
        }
    };
    if let Some(index) = strings().enumerate().position(is_altered) {
        let (cause, other) = if as_text { ("a line end", "nul") } else { ("a zero byte", "text") };
        return Err(Failure::bad_data(format_args!(
            "string {index} holds {cause}, which would split it; try --to {other}"
        )));
    }
    if as_text {
        return strings().try_for_each(|string| out.lines([string.as_ref()]));
    }
    out.refuse_terminal()?;
    strings().try_for_each(|string| out.bytes(string.as_ref()).and_then(|()| out.bytes(&[0])))
}
