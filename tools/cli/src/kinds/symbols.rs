//! `symbols`.

use sfmt::{SymbolEncoding, SymbolVector, SymbolVectorBuilder};

use super::ints::write_integers;
use super::{About, Kind};
use crate::commands::build;
use crate::failure::{Failure, Result};
use crate::inputs::INTEGER_FORMATS;
use crate::operation::Operation;
use crate::output::Output;
use crate::terminal;

impl Kind for SymbolVector<'static> {
    const ABOUT: About = About {
        item: "symbol",
        input: "integers from 0 to 3, or to 2 for trits",
        encodings: &["quad", "trit"],
        from: INTEGER_FORMATS,
        to: &["text", "bytes"],
        options: &["--field"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("get I", "the symbol at I", |symbols, batch, out| {
            out.lines(
                batch
                    .through(|at, to| symbols.get_many(at, to))
                    .into_iter()
                    .map(|symbol| symbol.map(u64::from)),
            )
        }),
        Operation::new("rank SYMBOL I", "its occurrences in 0..I", |symbols, batch, out| {
            out.lines(batch.through_pairs(narrow, |queries, to| symbols.rank_many(queries, to)))
        }),
        Operation::new(
            "select SYMBOL K",
            "the position of its occurrence number K",
            |symbols, batch, out| {
                out.lines(
                    batch.through_pairs(narrow, |queries, to| symbols.select_many(queries, to)),
                )
            },
        ),
    ];

    fn len(&self) -> u64 {
        SymbolVector::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        let encoding = args
            .encoding::<Self, _>(&[SymbolEncoding::Quad, SymbolEncoding::Trit])
            .unwrap_or(SymbolEncoding::Quad);
        let mut builder = SymbolVectorBuilder::new().encoding(encoding);
        let greatest = if encoding == SymbolEncoding::Trit { 2 } else { 3 };
        args.inputs().integers(|symbol| {
            if symbol > greatest {
                return Err(Failure::bad_data(format_args!(
                    "{symbol} is above {greatest}; a wavelet holds any symbols"
                )));
            }
            Ok(builder.push(narrow(symbol))?)
        })?;
        let _spinner = terminal::spinner("building");
        Ok(builder.finish()?)
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        write_integers(|| self.iter().map(u64::from), format, out)
    }
}

/// Any symbol above 255 is as absent as 255 is.
fn narrow(symbol: u64) -> u8 {
    symbol.try_into().unwrap_or(u8::MAX)
}
