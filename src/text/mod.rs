//! Texts and collections of sequences, compressed or indexed.

mod records;
mod slp;

pub use records::Records;
pub use slp::{Slp, SlpBuilder, SlpEncoding, SlpReader};
