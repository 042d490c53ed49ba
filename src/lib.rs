//! A versioned, zero-copy, columnar file format for succinct indexes.
//!
//! A file holds named columns. Opening one takes constant time, and its view answers queries
//! straight from the mapped bytes.
//!
//! ```
//! use sfmt::{EliasFano, File, Writer};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("index.sfmt");
//! let mut out = Writer::create(&path)?;
//! out.add("ids", EliasFano::build(&[3, 700, 1_024, 90_000])?)?;
//! out.finish()?;
//!
//! let file = File::open(&path)?;
//! let ids: EliasFano = file.column("ids")?;
//! assert_eq!(ids.successor(1_000), Some(1_024));
//!
//! let mut values = Vec::new();
//! ids.get_many(&[3, 0, 4], &mut values); // a batch overlaps its cache misses
//! assert_eq!(values, [Some(90_000), Some(3), None]);
//! # Ok::<(), sfmt::Error>(())
//! ```
//!
//! | kind | holds |
//! | --- | --- |
//! | [`BitVector`] | bits, with rank and select |
//! | [`EliasFano`] | non-decreasing integers, with search by value |
//! | [`Ints`] | integers in any order |
//! | [`PrefixSums`] | integers with the sums of their prefixes |
//! | [`Permutation`] | a permutation and its inverse |
//! | [`SymbolVector`] | three or four symbols, with rank and select |
//! | [`Wavelet`] | any symbols, with rank, select and range queries |
//! | [`Strings`] | byte strings |
//! | [`Dictionary`] | a sorted set of byte strings, with ids |
//! | [`Mphf`] | a minimal perfect hash function: a distinct number for each key, without the keys |
//! | [`Retrieval`] | a value for each key, without the keys |
//! | [`Lists`] | many increasing lists, with intersection and union |
//! | [`Postings`] | an inverted index, with Boolean queries and BM25 |
//! | [`Slp`] | a repetitive text as a grammar (a straight-line program), with random access |
//! | [`FmIndex`] | a text or genomes, with counting and locating of any pattern |
//! | [`Subsets`] | sets of bytes, with rank and select |
//! | [`Kmers`] | a set of DNA k-mers, with ids |
//! | [`Glouds`] | a directed graph that is close to a tree, as a level-order degree sequence |
//! | [`Tree`] | an ordered forest |
//! | [`Dag`] | counts of characters on the paths of an acyclic graph |
//!
//! [`EditableBitVector`] and [`EditableWavelet`] start from a column, take edits, keep versions and end
//! as a column. [`ShardedPostings`] and [`ShardedFmIndex`] query several columns as one.
//!
//! # Conventions
//!
//! - Positions are `u64` and start at 0. Ranges are half-open: `rank(i)` counts within `0..i`,
//!   and `select(0)` is the first. A query with no answer gives `None`.
//! - One type answers a kind's queries, whether its bytes are mapped or just built. Views are
//!   `Send + Sync`, and those of a mapped file own their mapping (see [`File`]).
//! - A method that ends in `_many` answers a batch of queries, into a vector that you can reuse.
//! - `build` takes all the data at once, and `from_iter` takes integers of any width from an
//!   iterator. A builder has the options, and takes data by `push` or `extend_iter`.
//! - A `for` loop runs over a reference to a view; [`iter`] has the iterators' types. [`traits`]
//!   has length, access, rank and select for generic code.
//!
//! # Safety on any bytes
//!
//! Opening and querying never cause undefined behaviour, a panic or an endless loop, whatever the
//! file holds. Answers from a damaged file may be wrong; [`File::validate`] finds the damage.
//!
//! # Features
//!
//! Both are on by default. Without them, a program that only reads needs few crates and no C compiler.
//!
//! - `parallel` builds and validates on rayon's thread pool. The bytes are the same without it.
//! - `suffix-sorting` brings in libsais, which [`FmIndexBuilder::finish`] needs.

#![warn(clippy::missing_errors_doc)]

mod arch;
mod bitmaps;
mod bits;
mod column;
mod container;
mod editable;
mod error;
mod graphs;
mod ints;
mod keys;
mod paging;
mod search;
mod sequences;
#[doc(hidden)]
pub mod system;
mod text;

/// The iterators of the views, for naming them in fields and signatures.
///
/// All are `Clone`, `Debug` and fused, and those whose length is known are exact-size. On a damaged
/// file an iterator may end before its `len` says, but it always ends.
///
/// A small file can hold a very long column, such as 2^39 zeros. Check the length before you
/// `collect` from a file that you do not trust.
pub mod iter {
    pub use crate::bitmaps::{BitVectorIter, Ones, Words};
    pub use crate::container::Columns;
    pub use crate::editable::{EditableBitVectorIter, EditableOnes, EditableWaveletIter};
    pub use crate::graphs::{
        GloudsEdges, InNeighbors, Lineage, MergedIds, NodeIdsIter, OutNeighbors, Siblings, Subtree,
        TreeIter,
    };
    pub use crate::ints::IntsIter;
    pub use crate::ints::elias_fano::EliasFanoIter;
    pub use crate::ints::permutation::PermutationIter;
    pub use crate::ints::prefix_sums::PrefixSumsIter;
    pub use crate::keys::{DictionaryIter, StringsIter};
    pub use crate::search::{
        ListsIter, Matches, ShardedMatches, ShardedTermPostings, ShardedTerms, TermPostings,
    };
    pub use crate::sequences::SymbolVectorIter;
    pub use crate::sequences::subsets::SubsetsIter;
    pub use crate::sequences::wavelet::{Distinct, WaveletIter};
    pub use crate::text::{FmIndexIter, KmersIter, Positions, RecordsIter, RepeatedNames, SlpIter};
}

/// Traits for code that is generic over the structure.
///
/// Each type has these operations as methods of its own, so only generic code needs the traits.
pub mod traits {
    pub use crate::bits::{Integer, RandomAccess, Rank, Select};
    pub use crate::container::Len;
}

pub use arch::cpu_path;
pub use bitmaps::{BitEncoding, BitVector, BitVectorBuilder, Ones};
pub use bits::MAX_LEN;
#[doc(hidden)]
pub use column::ListedFact;
pub use column::{Check, Report, SectionInfo};
#[doc(hidden)]
pub use container::files;
#[doc(hidden)]
pub use container::partial;
pub use container::{
    Access, AsColumn, Column, FORMAT_VERSION, File, FormatVersion, Metadata, StoredColumn, Writer,
};
pub use editable::{EditableBitVector, EditableWavelet};
pub use error::{Error, ErrorKind, Result};
pub use graphs::{Dag, DagBuilder, Edges, Glouds, NodeIds, Tree};
pub use ints::elias_fano::{
    EliasFano, EliasFanoBuilder, EliasFanoCursor, EliasFanoEncoding, EliasFanoIter,
};
pub use ints::permutation::{Permutation, PermutationBuilder};
pub use ints::prefix_sums::{PrefixSums, PrefixSumsBuilder, SumEncoding};
pub use ints::{IntEncoding, Ints, IntsBuilder};
pub use keys::{
    Dictionary, DictionaryBuilder, DictionaryEncoding, Key, KeyType, Mphf, MphfBuilder,
    MphfEncoding, Retrieval, RetrievalBuilder, RetrievalEncoding, Strings, StringsBuilder,
};
#[doc(hidden)]
pub use keys::{KeySpool, SpooledKeys};
#[doc(hidden)]
pub use paging::{batches_overlap_reads, resume_after_fork};
pub use search::{
    Bm25, Hit, List, ListCursor, Lists, ListsBuilder, Matches, Postings, PostingsBuilder,
    PostingsImporter, ShardedPostings, Statistics, Tokenizer,
};
pub use sequences::subsets::{SubsetEncoding, Subsets, SubsetsBuilder};
pub use sequences::wavelet::{Wavelet, WaveletBuilder, WaveletEncoding};
pub use sequences::{SymbolEncoding, SymbolVector, SymbolVectorBuilder};
#[doc(hidden)]
pub use text::BorrowedHits;
pub use text::{
    BiInterval, FmEncoding, FmIndex, FmIndexBuilder, KmerEncoding, Kmers, KmersBuilder, Occurrence,
    PatternHits, PatternOptions, Records, Region, ShardedFmIndex, ShardedRecords, Side, Slp,
    SlpBuilder, SlpEncoding, SlpReader, Smem, Strand, reverse_complement,
};

/// The examples of the guide are doctests. It is not in the package, and only doctests read it.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Guide;
