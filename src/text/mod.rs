//! Texts and collections of sequences, compressed or indexed.

mod bases;
mod complement;
mod extraction;
mod fm_index;
mod kmers;
mod narrowing;
mod records;
mod regions;
mod sharded_records;
mod slp;

pub use complement::reverse_complement;
#[doc(hidden)]
pub use fm_index::BorrowedHits;
pub use fm_index::{
    BiInterval, FmEncoding, FmIndex, FmIndexBuilder, FmIndexIter, Occurrence, PatternHits,
    PatternOptions, Positions, ShardedFmIndex, Side, Smem, Strand,
};
pub use kmers::{KmerEncoding, Kmers, KmersBuilder, KmersIter};
pub use records::{Records, RecordsIter, RepeatedNames};
pub use regions::Region;
pub use sharded_records::ShardedRecords;
pub use slp::{Slp, SlpBuilder, SlpEncoding, SlpIter, SlpReader};
