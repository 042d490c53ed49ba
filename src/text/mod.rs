//! Texts and collections of sequences, compressed or indexed.

mod bases;
mod fm_index;
mod kmers;
mod narrowing;
mod records;
mod sharded_records;
mod slp;

pub use fm_index::*;
pub use kmers::{KmerEncoding, Kmers, KmersBuilder, KmersIter};
pub use records::{Records, RecordsIter, RepeatedNames};
pub use sharded_records::ShardedRecords;
pub use slp::{Slp, SlpBuilder, SlpEncoding, SlpIter, SlpReader};
