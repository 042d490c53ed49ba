//! FM-indexes (Ferragina and Manzini, 2000; `format-spec/fm-index.md`).
//!
//! The text is cut into *pieces*. Those that patterns can match, the *segments*, are indexed, each
//! with a row for every letter and one for its end. The others are runs of one letter, such as N.

#![cfg_attr(
    not(feature = "suffix-sorting"),
    allow(dead_code, reason = "only the sorting reads the builder")
)]

mod build;
mod bwt;
mod chunks;
mod extension;
mod fingerprint;
mod locate;
mod ranges;
mod reverse;
mod search;
mod sharded;
mod smems;
mod strands;
mod view;

pub use build::FmIndexBuilder;
pub use extension::{BiInterval, Side};
pub use locate::Positions;
#[doc(hidden)]
pub use search::BorrowedHits;
pub use search::{PatternHits, PatternOptions};
pub use sharded::ShardedFmIndex;
pub use smems::Smem;
pub use strands::{Occurrence, Strand};
pub use view::{FmIndex, FmIndexIter};

use super::bases::BASES;
use crate::container::{Layout, impl_names};

const FAST: Layout = Layout::new("fm-index", "fast");
const COMPACT: Layout = Layout::new("fm-index", "compact");

const MAX_SAMPLE_RATE: u64 = 4096;
/// Extraction starts at rows that are stored this many times more rarely than positions are.
const ANCHOR_FACTOR: u64 = 4;

fn slices(patterns: &[impl AsRef<[u8]>]) -> Vec<&[u8]> {
    patterns.iter().map(AsRef::as_ref).collect()
}

/// How an [`FmIndex`] stores the Burrows-Wheeler transform of its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FmEncoding {
    /// For DNA, one cache miss for each base of a pattern, and a table that skips the first steps:
    /// 6.1 to 6.5 bits a base. For other text, a Huffman-shaped wavelet matrix.
    #[default]
    Fast,
    /// Compressed wavelet levels, near the text's high-order entropy, and sparser samples. Queries
    /// take several times as long.
    Compact,
}

impl_names!(FmEncoding, "encoding", {
    Fast => "fast",
    Compact => "compact",
});

/// What a pattern's bytes mean.
#[derive(Clone, Copy, PartialEq)]
enum Alphabet {
    Bytes = 0,
    /// A, C, G and T in either case. A pattern's U is T, and nothing matches another letter.
    Bases = 1,
    /// Any byte but 0, and letters in either case.
    Letters = 2,
}

impl Alphabet {
    fn size(self) -> usize {
        if self == Self::Bases { 4 } else { 256 }
    }

    /// The symbol of a byte of the text. U has none among bases, since it would be extracted as T.
    fn stored_symbol(self, byte: u8) -> Option<u8> {
        self.symbol(byte).filter(|_| self != Self::Bases || !byte.eq_ignore_ascii_case(&b'U'))
    }

    /// The symbol of a byte of a pattern, unless it matches nothing.
    #[inline(always)]
    fn symbol(self, byte: u8) -> Option<u8> {
        Some(self.symbols()[usize::from(byte)]).filter(|&symbol| match self {
            Self::Bytes => true,
            Self::Bases => symbol < 4,
            Self::Letters => symbol != 0,
        })
    }

    /// The symbol of each byte that matches.
    #[inline(always)]
    fn symbols(self) -> &'static [u8; 256] {
        static BYTES_AND_LETTERS: [[u8; 256]; 2] = {
            let (mut tables, mut byte) = ([[0; 256]; 2], 0);
            while byte < 256 {
                (tables[0][byte], tables[1][byte]) =
                    (byte as u8, (byte as u8).to_ascii_uppercase());
                byte += 1;
            }
            tables
        };
        match self {
            Self::Bytes => &BYTES_AND_LETTERS[0],
            Self::Bases => &BASES,
            Self::Letters => &BYTES_AND_LETTERS[1],
        }
    }

    #[inline(always)]
    fn letter(self, symbol: u8) -> u8 {
        if self == Self::Bases { b"ACGT"[usize::from(symbol % 4)] } else { symbol }
    }
}
