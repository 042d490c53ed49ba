//! Reads the files that sfmt indexes are built from, exactly as the
//! `sfmt` command does.
//!
//! [`SequenceReader`] reads FASTA and FASTQ, and [`DocumentReader`] reads JSON, TSV, CSV and the
//! documents and topics of TREC. Both stream their input, unpack gzip, zstd, xz and bzip2, and accept byte-order marks,
//! UTF-16 and any line ends. Ambiguous input is an [`Error`] that names the line, and doubtful
//! input gives a [`Warning`].
//!
//! The items shown here are stable. Hidden ones serve the command, and change with it.

#![forbid(unsafe_code)]

mod bits;
mod compression;
mod documents;
mod encoding;
mod error;
mod graphs;
mod indexes;
mod input;
mod integers;
mod keys;
mod line_ends;
mod lines;
mod lists;
mod pairs;
mod readers;
mod recognition;
mod regions;
mod roaring;
mod scanner;
mod sequences;
mod settings;
mod skipped;
mod source;
mod stream;
mod table;
mod token;
mod warnings;

pub use crate::documents::Document;
pub use crate::error::{Error, Result};
pub use crate::readers::{DocumentReader, SequenceReader};
pub use crate::sequences::Sequence;
pub use crate::warnings::Warning;

// The command's layer. An `Input` is a file or a pipe. Unpacking it gives a `Source`, which is
// read as `Lines`, `Keys`, `Integers`, `Bits`, `Documents` and so on.
#[doc(hidden)]
pub use crate::{
    bits::Bits,
    documents::{DocumentFormat, DocumentOptions, Documents, files_of_folder},
    error::Place,
    graphs::{Element, GraphFormat, GraphOptions, Id, Merge, Visit, read_merged},
    indexes::{
        Ciff, DocumentRecord, IndexRecord, IndexSummary, Pisa, PostingList, write_ciff, write_pisa,
    },
    input::Input,
    integers::{IntegerFormat, Integers},
    keys::Keys,
    lines::Lines,
    lists::IntegerLists,
    pairs::Pairs,
    regions::{Interval, parse_bed_line},
    roaring::{RoaringWidth, WriteRoaringError, write_roaring},
    sequences::{ListOf, Sequences},
    settings::Settings,
    source::Source,
    table::Field,
    warnings::Warnings,
};
