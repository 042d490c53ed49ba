//! `kmers`.

use std::path::Path;

use rayon::prelude::*;
use sfmt::{KmerEncoding, Kmers, KmersBuilder};

use super::{About, Kind};
use crate::commands::{build, query};
use crate::failure::{Failure, Result};
use crate::operation::{Batch, Operation};
use crate::output::{Answer, List, Output};
use crate::{terminal, texts};

impl Kind for Kmers<'static> {
    const ABOUT: About = About {
        item: "k-mer",
        input: "FASTA or FASTQ records, or one sequence a line",
        encodings: &["fast", "compact"],
        from: &["fasta", "fastq", "text"],
        to: &["text", "fasta"],
        options: &["-k", "--forward", "--memory"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("contains KMER", "whether it is in the set", |kmers, batch, out| {
            note_other_lengths(kmers, batch);
            out.lines(batch.through_texts(|at, to| kmers.contains_many(at, to)))
        }),
        Operation::new("lookup KMER", "its id, below len", |kmers, batch, out| {
            note_other_lengths(kmers, batch);
            out.lines(batch.through_texts(|at, to| kmers.lookup_many(at, to)))
        }),
        Operation::new(
            "lookup-along TEXT",
            "the id of each of its windows",
            |kmers, batch, out| {
                out.lines(batch.texts().map(|read| {
                    let mut ids = Vec::new();
                    kmers.lookup_along(read, &mut ids);
                    List(ids)
                }))
            },
        ),
        Operation::new(
            "screen READS",
            "for each read of that file: its name, its k-mers, and how many are found",
            |_, _, _| Err(Failure::usage("`screen READS` takes one file")),
        ),
        Operation::new("k", "the length of the k-mers", |kmers, _, out| {
            out.lines([u64::from(kmers.k())])
        }),
    ];

    fn len(&self) -> u64 {
        Kmers::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        let k = args.k.ok_or_else(|| Failure::usage("kmers needs their length, such as -k 31"))?;
        let encoding = args
            .encoding::<Self, _>(&[KmerEncoding::Fast, KmerEncoding::Compact])
            .unwrap_or_default();
        let ((bytes, folder), inputs) = (args.budget(), args.inputs());
        let mut builder = KmersBuilder::new(k)?
            .forward(args.forward)
            .encoding(encoding)
            .memory(bytes)
            .spill_folder(folder);
        inputs.for_each(|input| {
            let (name, mut skipped) = (input.name().to_owned(), 0);
            texts::sequences_or_lines(input, inputs.format, |letters| {
                skipped += letters
                    .iter()
                    .filter(|&&letter| !matches!(letter & !32, b'A' | b'C' | b'G' | b'T'))
                    .count() as u64;
                Ok(builder.push(letters)?)
            })?;
            if skipped > 0 {
                terminal::note(format_args!(
                    "{name}: skipped the windows around {} other than ACGT",
                    terminal::counted(skipped, "letter")
                ));
            }
            Ok(())
        })?;
        let _spinner = terminal::spinner("sorting");
        Ok(builder.finish()?)
    }

    fn trims_patterns(&self) -> bool {
        true
    }

    fn answer_file(&self, args: &query::Args, out: &mut Output) -> Option<Result<()>> {
        let path = match (&*args.operation, &args.arguments[..]) {
            ("screen", []) => Path::new("-"),
            ("screen", [path]) => Path::new(path),
            _ => return None,
        };
        Some(texts::in_batches(path, |reads| {
            let counts: Vec<_> = reads.par_iter().map(|read| self.screen(&read.letters)).collect();
            reads.iter().zip(counts).try_for_each(|(read, (windows, found))| {
                texts::name_of(read).write(out)?;
                out.bytes(format!(" {windows} {found}\n").as_bytes())
            })
        }))
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        self.iter().try_for_each(|(id, kmer)| {
            if format == "fasta" {
                out.bytes(format!(">{id}\n").as_bytes())?;
            }
            out.lines([&kmer[..]])
        })
    }
}

fn note_other_lengths(kmers: &Kmers<'_>, batch: &Batch) {
    if let Some(other) = batch.texts().find(|kmer| kmer.len() != kmers.k() as usize) {
        terminal::note(format_args!(
            "a query of {} letters is no {}-mer, and so is absent",
            other.len(),
            kmers.k()
        ));
    }
}
