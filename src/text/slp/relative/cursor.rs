//! Reading either strand of bases that are packed at two bits each.

use crate::bits::{low_mask, stream};
use crate::text::slp::BYTES;

/// The bases that one load gives.
pub(super) const STEP: u64 = 28;
/// The lower bit of each base in a word.
pub(super) const EACH_BASE: u64 = 0x5555_5555_5555_5555;

/// A place between two bases, and a direction. In reverse it reads their complements.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Cursor {
    pub place: u64,
    pub is_reverse: bool,
}

impl Cursor {
    #[inline(always)]
    pub fn forward(place: u64) -> Self {
        Self { place, is_reverse: false }
    }

    /// Where the copy `root` ends, or `None` if it is a run. A search finds the end of a root, so
    /// counting back from there spares it the start.
    #[inline(always)]
    pub fn of_root(root: u64) -> Option<Self> {
        root.checked_sub(BYTES).map(|code| Self { place: code / 2, is_reverse: code % 2 == 1 })
    }

    /// The root of a copy that ends here.
    pub fn root(self) -> u64 {
        BYTES + 2 * self.place + u64::from(self.is_reverse)
    }

    #[inline(always)]
    pub fn ahead(self, count: u64) -> Self {
        let step = if self.is_reverse { count.wrapping_neg() } else { count };
        Self { place: self.place.wrapping_add(step), ..self }
    }

    #[inline(always)]
    pub fn back(self, count: u64) -> Self {
        self.ahead(count.wrapping_neg())
    }

    #[inline(always)]
    pub fn turned(self) -> Self {
        Self { is_reverse: !self.is_reverse, ..self }
    }

    /// The position of the base that it reads next.
    #[inline(always)]
    pub fn position(self) -> u64 {
        self.place.wrapping_sub(self.is_reverse.into())
    }

    /// The code of the next base; outside `bases`, some code.
    #[inline(always)]
    pub fn base(self, bases: &[u8]) -> u8 {
        let position = self.position();
        let byte = bases.get((position / 4) as usize).copied().unwrap_or(0);
        (byte >> (2 * (position % 4)) & 3) ^ (3 * u8::from(self.is_reverse))
    }

    /// The codes of the next [`STEP`] bases, with the first in the lowest bits. A word must follow
    /// the last base.
    #[inline(always)]
    pub fn read(self, bases: &[u8]) -> u64 {
        let mask = low_mask(2 * STEP as u32);
        if !self.is_reverse {
            return stream::peek(bases, self.place.wrapping_mul(2)) & mask;
        }
        let count = self.place.min(STEP);
        let before = stream::peek(bases, (self.place - count).wrapping_mul(2));
        let bytes = (before << (2 * (STEP - count)) << (64 - 2 * STEP)).swap_bytes();
        let pairs = (bytes & 0x0f0f_0f0f_0f0f_0f0f) << 4 | bytes >> 4 & 0x0f0f_0f0f_0f0f_0f0f;
        !((pairs & 0x3333_3333_3333_3333) << 2 | pairs >> 2 & 0x3333_3333_3333_3333) & mask
    }
}
