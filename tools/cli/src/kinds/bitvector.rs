//! `bitvector`.

use itertools::Itertools;
use sfmt::{BitEncoding, BitVector, BitVectorBuilder};
use sfmt_formats::Source;

use super::{About, Kind};
use crate::commands::build;
use crate::failure::{Failure, Result};
use crate::operation::Operation;
use crate::output::Output;
use crate::terminal::{self, counted};

impl Kind for BitVector<'static> {
    const ABOUT: About = About {
        item: "bit",
        input: "0 and 1 characters, the positions of the ones, raw bytes or a Roaring bitmap",
        encodings: &["interleaved", "plain", "rrr", "sparse", "runs"],
        from: &["text", "positions", "bytes", "roaring", "u32le", "u64le"],
        to: &["text", "positions", "bytes", "roaring", "roaring64"],
        options: &["--length", "--field"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("get I", "the bit at I, as 0 or 1", |bits, batch, out| {
            out.lines(
                batch
                    .through(|at, to| bits.get_many(at, to))
                    .into_iter()
                    .map(|bit| bit.map(u64::from)),
            )
        }),
        Operation::new("rank1 I", "the ones in 0..I", |bits, batch, out| {
            out.lines(batch.through(|at, to| bits.rank1_many(at, to)))
        }),
        Operation::new("rank0 I", "the zeros in 0..I", |bits, batch, out| {
            out.lines(batch.through(|at, to| bits.rank0_many(at, to)))
        }),
        Operation::new("select1 K", "the position of one number K", |bits, batch, out| {
            out.lines(batch.through(|ks, to| bits.select1_many(ks, to)))
        }),
        Operation::new("select0 K", "the position of zero number K", |bits, batch, out| {
            out.lines(batch.through(|ks, to| bits.select0_many(ks, to)))
        }),
        Operation::new("next I", "the first one at or after I", |bits, batch, out| {
            out.lines(batch.through(|at, to| bits.next_one_many(at, to)))
        }),
        Operation::new("prev I", "the last one at or before I", |bits, batch, out| {
            out.lines(batch.through(|at, to| bits.prev_one_many(at, to)))
        }),
        Operation::new("ones", "the number of ones", |bits, _, out| out.lines([bits.count_ones()])),
    ];

    fn len(&self) -> u64 {
        BitVector::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        // A length that the encoding cannot hold should be heard of before the input is read.
        let mut trial = new_builder(args);
        trial
            .pad_to(args.length.unwrap_or(0))
            .map_err(|error| Failure::usage(format_args!("--length: {error}")))?;
        let mut gathered =
            Gathered { builder: new_builder(args), len: 0, limit: args.length, late: Vec::new() };
        if args.from.as_deref() == Some("bytes") {
            gathered.read_bytes(args)?;
        } else {
            args.inputs()
                .for_each(|input| gathered.read(args, input.name().to_owned(), input.unpack()?))?;
        }
        let _spinner = terminal::spinner("building");
        gathered.finish(args)
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        if self.len() > sfmt::MAX_LEN && matches!(format, "text" | "bytes") {
            return Err(Failure::usage(format_args!(
                "{} bits are too many to write out; use --to positions",
                self.len()
            )));
        }
        let last_one = self.prev_one(u64::MAX);
        let rebuilt_len = match format {
            "text" => write_characters(self, out).map(|()| self.len()),
            "bytes" => write_bytes(self, out).map(|()| self.len().next_multiple_of(8)),
            "positions" => out.lines(self.ones()).map(|()| last_one.map_or(0, |last| last + 1)),
            _ => out
                .roaring(self.ones(), last_one, format == "roaring64")
                .map(|()| last_one.map_or(0, |last| last + 1)),
        };
        if rebuilt_len? != self.len() {
            terminal::note(format_args!(
                "this format does not keep the length; rebuild with --length {}",
                self.len()
            ));
        }
        Ok(())
    }
}

fn new_builder(args: &build::Args) -> BitVectorBuilder {
    use BitEncoding::{Interleaved, Plain, Rrr, Runs, Sparse};
    let encoding = args.encoding::<BitVector<'_>, _>(&[Interleaved, Plain, Rrr, Sparse, Runs]);
    encoding.into_iter().fold(BitVectorBuilder::new(), BitVectorBuilder::encoding)
}

/// The bits read so far.
struct Gathered {
    builder: BitVectorBuilder,
    len: u64,
    limit: Option<u64>,
    /// Positions that came after a greater or equal one.
    late: Vec<u64>,
}

impl Gathered {
    fn read(&mut self, args: &build::Args, name: String, mut source: Source) -> Result<()> {
        let is_characters = match args.from.as_deref() {
            Some(format) => format == "text",
            None => !source.is_roaring()?,
        };
        let inputs = args.inputs();
        if !is_characters {
            inputs.integers_of(source, |position| self.push_position(position))?;
        } else if args.field.is_some() {
            inputs.integers_of(source, |bit| self.push_field(bit))?;
        } else {
            let mut bits = source.bits()?;
            while let Some((word, count)) = bits.next_chunk()? {
                self.push_words(&[word], count.into())?;
            }
        }
        match self.limit {
            Some(limit) if self.len > limit => Err(Failure::bad_data(format_args!(
                "{name}: the input has {}, more than --length {limit}",
                counted(self.len, "bit")
            ))),
            _ => Ok(()),
        }
    }

    fn push_words(&mut self, words: &[u64], count: u64) -> sfmt::Result<()> {
        self.len += count;
        self.builder.push_words(words, count)
    }

    fn push_field(&mut self, bit: u64) -> Result<()> {
        if bit > 1 {
            return Err(Failure::bad_data(format_args!(
                "{bit} is not a bit; for the positions of the ones, add --from positions"
            )));
        }
        Ok(self.push_words(&[bit], 1)?)
    }

    fn push_position(&mut self, position: u64) -> Result<()> {
        if let Some(limit) = self.limit.filter(|&limit| position >= limit) {
            return Err(Failure::bad_data(format_args!(
                "position {position} does not fit --length {limit}"
            )));
        }
        if position < self.len {
            self.late.push(position);
        } else {
            self.builder.push_one_at(position)?;
            self.len = position + 1;
        }
        Ok(())
    }

    /// Raw bytes cannot say where their bits end, so here `--length` also cuts.
    fn read_bytes(&mut self, args: &build::Args) -> Result<()> {
        let (mut words, mut skipped) = (Vec::new(), 0);
        args.inputs().raw_bytes(|bytes| {
            words.clear();
            words.extend(
                bytes
                    .chunks(8)
                    .map(|chunk| chunk.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))),
            );
            let given = 8 * bytes.len() as u64;
            let count = self.limit.map_or(given, |limit| given.min(limit - self.len));
            skipped += given - count;
            Ok(self.push_words(&words, count)?)
        })?;
        if skipped > 0 {
            terminal::note(format_args!("skipped {} beyond --length", counted(skipped, "bit")));
        }
        Ok(())
    }

    fn finish(mut self, args: &build::Args) -> Result<BitVector<'static>> {
        self.builder.pad_to(self.limit.unwrap_or(self.len))?;
        let bits = self.builder.finish()?;
        if self.late.is_empty() {
            return Ok(bits);
        }
        let given = bits.count_ones() + self.late.len() as u64;
        self.late.sort_unstable();
        let mut merged = new_builder(args);
        itertools::merge(bits.ones(), self.late)
            .dedup()
            .try_for_each(|position| merged.push_one_at(position))?;
        merged.pad_to(bits.len())?;
        let merged = merged.finish()?;
        if merged.count_ones() < given {
            terminal::note(format_args!(
                "merged {}",
                counted(given - merged.count_ones(), "repeated position")
            ));
        }
        Ok(merged)
    }
}

fn write_characters(bits: &BitVector<'_>, out: &mut Output) -> Result<()> {
    for (start, word) in (0..).step_by(64).zip(bits.words()) {
        let characters: [u8; 64] = std::array::from_fn(|bit| b'0' + (word >> bit & 1) as u8);
        out.bytes(&characters[..(bits.len() - start).min(64) as usize])?;
    }
    out.bytes(b"\n")
}

fn write_bytes(bits: &BitVector<'_>, out: &mut Output) -> Result<()> {
    out.refuse_terminal()?;
    for (start, word) in (0..).step_by(64).zip(bits.words()) {
        out.bytes(&word.to_le_bytes()[..(bits.len() - start).min(64).div_ceil(8) as usize])?;
    }
    Ok(())
}
