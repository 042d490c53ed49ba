//! Straight-line programs: a text as a grammar (`format-spec/slp.md`).
//!
//! A symbol below 256 is a byte, and symbol `256 + i` is rule `i`, which stands for two symbols.
//! The text is a sequence of symbols, the *roots*. In `relative/`, a root above the bytes is a copy.

mod builder;
mod check;
mod grammar;
mod history;
mod monotone;
mod packed;
mod reader;
mod relative;
mod search;
mod view;

pub use builder::SlpBuilder;
pub use reader::SlpReader;
pub use view::{Slp, SlpIter};

use crate::container::{Layout, impl_names};

const PACKED: Layout = Layout::new("slp", "packed");
const MONOTONE: Layout = Layout::new("slp", "monotone");
const RELATIVE: Layout = Layout::new("slp", "relative");

const BYTES: u64 = 256;
/// The most rules on the way from a root to a byte.
const MAX_HEIGHT: u8 = 128;
const MAX_RULES: u64 = (1 << 31) - BYTES;

/// How an [`Slp`] stores its repeats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SlpEncoding {
    /// Each rule is one record: a step down the grammar is one cache miss.
    #[default]
    Packed,
    /// The succinct dictionary of Tabei, Takabatake and Sakamoto (2013): a little smaller, and a
    /// step takes three wavelet queries.
    Monotone,
    /// For DNA: new sequence once, at two bits a base, and the rest as copies from it, on either
    /// strand and with substitutions. It has no rules. Any bytes are kept exactly, but each run of
    /// a byte other than A, C, G, T or U takes several bytes.
    Relative,
}

impl_names!(SlpEncoding, "encoding", {
    Packed => "packed",
    Monotone => "monotone",
    Relative => "relative",
});

/// A symbol with the length of its expansion. It is a byte if that is 1.
#[derive(Clone, Copy, Default, PartialEq)]
struct Node {
    symbol: u64,
    len: u64,
}

/// A rule as a step down needs it.
struct Rule {
    symbols: [u64; 2],
    left_len: u64,
}
