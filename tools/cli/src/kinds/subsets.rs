//! `subsets`.

use sfmt::{SubsetEncoding, Subsets, SubsetsBuilder};

use super::strings::write_strings;
use super::{About, Kind};
use crate::commands::build;
use crate::failure::{Failure, InFile, Result};
use crate::operation::{Batch, Operation, answers};
use crate::output::Output;
use crate::terminal;

/// The IUPAC codes of nucleotides, and the signs of a gap.
#[rustfmt::skip]
const CODES: [(u8, &str); 18] = [
    (b'A', "A"), (b'C', "C"), (b'G', "G"), (b'T', "T"), (b'U', "T"), (b'R', "AG"), (b'Y', "CT"), (b'S', "CG"), (b'W', "AT"),
    (b'K', "GT"), (b'M', "AC"), (b'B', "CGT"), (b'D', "AGT"), (b'H', "ACT"), (b'V', "ACG"), (b'N', "ACGT"), (b'-', ""), (b'.', ""),
];

impl Kind for Subsets<'static> {
    const ABOUT: About = About {
        item: "set",
        input: "one set a line, an ASCII character a member; or FASTA with IUPAC codes",
        encodings: &["matrix", "split", "concat"],
        from: &["text", "fasta"],
        to: &["text"],
        options: &[],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("get I", "the members of set I", |sets, batch, out| {
            let sets: Vec<_> = batch.queries().map(|[index]| sets.get(index)).collect();
            out.lines(sets.iter().map(Option::as_deref))
        }),
        Operation::new(
            "rank CHARACTER I",
            "how many of the sets 0..I have it",
            |sets, batch, out| {
                out.lines(answers(|to| sets.rank_many(&character_and_number(batch), to)))
            },
        ),
        Operation::new(
            "select CHARACTER K",
            "the position of set number K among those that have it",
            |sets, batch, out| {
                out.lines(answers(|to| sets.select_many(&character_and_number(batch), to)))
            },
        ),
    ];

    fn len(&self) -> u64 {
        Subsets::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        use SubsetEncoding::{Concat, Matrix, Split};
        let (inputs, encoding) =
            (args.inputs(), args.encoding::<Self, _>(&[Matrix, Split, Concat]));
        let mut builder =
            encoding.into_iter().fold(SubsetsBuilder::new(), SubsetsBuilder::encoding);
        inputs.for_each(|input| {
            let (name, mut source) = (input.name().to_owned(), input.unpack()?);
            if inputs
                .format
                .map_or_else(|| source.is_sequences(), |format| Ok(format == "fasta"))?
            {
                let (mut sequences, mut record) = (source.sequences()?, Default::default());
                while sequences.next_sequence(&mut record)? {
                    for letter in &record.letters {
                        let unknown = || {
                            sequences.error(format_args!(
                                "the record that ends here has {:?}, which is no IUPAC code",
                                char::from(*letter)
                            ))
                        };
                        builder.push(
                            CODES
                                .iter()
                                .find(|code| code.0 == letter.to_ascii_uppercase())
                                .ok_or_else(unknown)?
                                .1,
                        )?;
                    }
                }
                terminal::note(format_args!(
                    "{name}: the records are joined, and their names are not stored"
                ));
                return Ok(());
            }
            let (mut lines, mut members) = (source.lines()?, Vec::<u8>::new());
            while let Some(line) = lines.next_line()? {
                if !line.is_ascii() {
                    return Err(lines
                        .error("a member is one ASCII character, and this line has others")
                        .into());
                }
                members.clear();
                members.extend(line.iter().filter(|byte| !byte.is_ascii_whitespace()));
                builder.push(&members)?;
            }
            Ok(())
        })?;
        builder.finish().in_file(&inputs.names())
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        if let Some(byte) =
            self.alphabet().iter().find(|byte| !byte.is_ascii() || byte.is_ascii_whitespace())
        {
            return Err(Failure::usage(format_args!(
                "a set has the byte {byte}, which its text form cannot hold"
            )));
        }
        write_strings(|| self.iter(), format, out)
    }
}

fn character_and_number(batch: &Batch) -> Vec<(u8, u64)> {
    batch.texts().map(|character| character[0]).zip(batch.numbers().iter().copied()).collect()
}
