//! Samples that say roughly where occurrence number `k` lies, for vectors stored in lines.
//!
//! A sample is the *place* of every 2^s-th occurrence: its position in fractions of a line.

use zerocopy::little_endian::U32;

use super::{below, bit_width};
use crate::arch::prefetch;
use crate::container::{Buffer, Section};
use crate::error::{Result, ensure_intact};

/// Keeps the interpolation within 64 bits.
pub(super) const MAX_SHIFT: u64 = 20;

/// The bits of a place that count fractions of a line: as many as 32 bits leave, up to 8.
pub(super) fn fraction_bits(last_line: u64) -> u32 {
    (32 - bit_width(last_line)).min(8)
}

#[derive(Clone)]
pub(super) struct Samples<'a> {
    /// How many occurrences there are.
    pub total: u64,
    pub shift: u32,
    /// The bits of an interpolated place that lie below its line.
    scale: u32,
    pub places: Buffer<'a, U32>,
}

/// Where the samples expect an occurrence.
#[derive(Clone, Copy, Default)]
pub(crate) struct Guess {
    place: u64,
    scale: u32,
}

impl Guess {
    #[inline(always)]
    pub(super) fn line(self) -> u64 {
        self.place >> self.scale
    }

    #[inline(always)]
    pub(super) fn position(self, per_line: u64) -> u64 {
        (self.place * per_line) >> self.scale
    }
}

impl<'a> Samples<'a> {
    /// `last_line` is below 2^32.
    pub fn open(section: &Section<'a>, last_line: u64, total: u64, shift: u64) -> Result<Self> {
        ensure_intact!(shift <= MAX_SHIFT, "{section} samples every 2^{shift} items");
        let (places, shift) = (section.array(total.div_ceil(1 << shift) + 1)?, shift as u32);
        Ok(Self { total, shift, scale: shift + fraction_bits(last_line), places })
    }

    #[inline(always)]
    pub fn prefetch(&self, k: u64) {
        prefetch(&self.places, k >> self.shift);
    }

    #[inline(always)]
    fn around(&self, k: u64) -> (u32, u32) {
        let index = (k >> self.shift) as usize;
        match self.places.get(index..index.wrapping_add(2)) {
            Some([first, last]) => (first.get(), last.get()),
            _ => (0, 0),
        }
    }

    /// The first and the last line that number `k` can lie in.
    #[inline(always)]
    pub fn lines(&self, k: u64) -> (u64, u64) {
        let ((first, last), fraction) = (self.around(k), self.scale - self.shift);
        (u64::from(first) >> fraction, u64::from(last) >> fraction)
    }

    #[inline(always)]
    pub fn guess(&self, k: u64) -> Guess {
        let (first, last) = self.around(k);
        let ahead = u64::from(last.wrapping_sub(first)) * below(k, self.shift.into());
        Guess { place: (u64::from(first) << self.shift) + ahead, scale: self.scale }
    }
}
