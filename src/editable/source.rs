//! The column that an editable bitvector started from.

use std::sync::Arc;

use super::Stretch;
use crate::{BitEncoding, BitVector};

/// Without a column, all bits are zeros. Any argument is safe; out of range, the answer is some number.
#[derive(Clone, Default)]
pub(super) struct Source<'a>(pub Option<Arc<BitVector<'a>>>);

impl Source<'_> {
    #[inline(never)]
    pub fn get(&self, position: u64) -> bool {
        self.0.as_ref().and_then(|bits| bits.get(position)) == Some(true)
    }

    #[inline(never)]
    pub fn rank1(&self, position: u64) -> u64 {
        self.0.as_ref().and_then(|bits| bits.rank1(position)).unwrap_or(0)
    }

    /// The length if there is no such bit.
    #[inline(never)]
    pub fn select(&self, bit: bool, k: u64) -> u64 {
        let Some(bits) = &self.0 else { return k };
        (if bit { bits.select1(k) } else { bits.select0(k) }).unwrap_or(bits.len())
    }

    /// At least one bit from `position` on. An encoding that takes no room for a run gives all of it.
    pub fn stretch(&self, position: u64) -> Stretch {
        let Some(bits) = self.0.as_ref().filter(|bits| position < bits.len()) else {
            return Stretch::run(false, u64::MAX);
        };
        let word = bits.word(position / 64);
        let rest = Stretch { word: word >> (position % 64), len: 64 - position % 64 };
        let lists = matches!(bits.encoding(), BitEncoding::Sparse | BitEncoding::Runs);
        if !lists || (word != 0 && word != u64::MAX) {
            return rest;
        }
        let (bit, ones) = (word != 0, self.rank1(position));
        let end = self.select(!bit, if bit { position.wrapping_sub(ones) } else { ones });
        Stretch::run(bit, end.saturating_sub(position).max(1))
    }
}
