//! `wavelet`.

use sfmt::{Wavelet, WaveletBuilder, WaveletEncoding};

use super::ints::write_integers;
use super::{About, Kind};
use crate::commands::build;
use crate::failure::Result;
use crate::inputs::INTEGER_FORMATS;
use crate::operation::Operation;
use crate::output::{List, Output};
use crate::terminal;

impl Kind for Wavelet<'static> {
    const ABOUT: About = About {
        item: "symbol",
        input: "integers, or bytes as the symbols 0 to 255",
        encodings: &["quad", "huffman", "binary", "compressed"],
        from: INTEGER_FORMATS,
        to: &["text", "bytes", "u32le", "u64le"],
        options: &["--field"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("get I", "the symbol at I", |text, batch, out| {
            out.lines(batch.through(|at, to| text.get_many(at, to)))
        }),
        Operation::new("rank SYMBOL I", "its occurrences in 0..I", |text, batch, out| {
            out.lines(batch.through_pairs(u64::from, |queries, to| text.rank_many(queries, to)))
        }),
        Operation::new(
            "select SYMBOL K",
            "the position of its occurrence number K",
            |text, batch, out| {
                out.lines(
                    batch.through_pairs(u64::from, |queries, to| text.select_many(queries, to)),
                )
            },
        ),
        Operation::new("get-rank I", "the symbol at I, and its rank there", |text, batch, out| {
            let answers = batch.through(|at, to| text.get_rank_many(at, to));
            out.lines(
                answers.into_iter().map(|answer| answer.map(|(symbol, rank)| List([symbol, rank]))),
            )
        }),
        Operation::new("range L R", "the symbols in L..R", |text, batch, out| {
            out.lines(batch.queries().map(|[start, end]| text.range(start..end).map(List)))
        }),
        Operation::new(
            "quantile L R K",
            "number K of the symbols in L..R, in sorted order",
            |text, batch, out| {
                out.lines(batch.queries().map(|[start, end, k]| text.quantile(start..end, k)))
            },
        ),
        Operation::new(
            "count L R LOW HIGH",
            "how many symbols in L..R lie in LOW..HIGH",
            |text, batch, out| {
                out.lines(
                    batch
                        .queries()
                        .map(|[start, end, low, high]| text.count_in(start..end, low..high)),
                )
            },
        ),
        Operation::new(
            "next L R X",
            "the least symbol in L..R that is at least X",
            |text, batch, out| {
                out.lines(
                    batch.queries().map(|[start, end, symbol]| text.next_in(start..end, symbol)),
                )
            },
        ),
        Operation::new(
            "prev L R X",
            "the greatest symbol in L..R that is at most X",
            |text, batch, out| {
                out.lines(
                    batch.queries().map(|[start, end, symbol]| text.prev_in(start..end, symbol)),
                )
            },
        ),
        Operation::new(
            "distinct L R",
            "each symbol in L..R, as SYMBOL:COUNT",
            |text, batch, out| {
                out.lines(
                    batch.queries().map(|[start, end]| {
                        text.distinct(start..end).map(|symbols| symbols.map(List))
                    }),
                )
            },
        ),
        Operation::new(
            "top L R K",
            "the K most frequent symbols in L..R, as SYMBOL:COUNT",
            |text, batch, out| {
                out.lines(batch.queries().map(|[start, end, k]| {
                    text.top(start..end, k).map(|symbols| symbols.map(List))
                }))
            },
        ),
    ];

    fn len(&self) -> u64 {
        Wavelet::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        use WaveletEncoding::{Binary, Compressed, Huffman, Quad};
        let encoding = args.encoding::<Self, _>(&[Quad, Huffman, Binary, Compressed]);
        let mut builder =
            encoding.into_iter().fold(WaveletBuilder::new(), WaveletBuilder::encoding);
        args.inputs().integers(|symbol| Ok(builder.push(symbol)?))?;
        let _spinner = terminal::spinner("building");
        Ok(builder.finish()?)
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        write_integers(|| self.iter(), format, out)
    }
}
