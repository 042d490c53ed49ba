//! Bit streams, packed integers, and rank and select over uncompressed bits.

pub(crate) mod interleaved;
pub(crate) mod packed;
pub(crate) mod plain;
mod queries;
pub(crate) mod stream;

pub(crate) use queries::Bits;

use crate::error::{Result, ensure_intact};

/// The most bits in a bitvector, and the most items in any column: 2^40 − 1.
pub const MAX_LEN: u64 = (1 << 40) - 1;

/// A word whose lowest `count` bits are set; `count` is at most 64.
#[inline(always)]
pub(crate) const fn low_mask(count: u32) -> u64 {
    ((1u128 << (count & 127)) - 1) as u64
}

/// The bits of `word` below `position % 64`.
#[inline(always)]
pub(crate) const fn below(word: u64, position: u64) -> u64 {
    word & ((1 << (position & 63)) - 1)
}

#[inline(always)]
pub(crate) const fn popcount(word: u64) -> u64 {
    word.count_ones() as u64
}

/// `word` if ones are sought and its complement if zeros are.
#[inline(always)]
pub(crate) const fn sought<const ONES: bool>(word: u64) -> u64 {
    if ONES { word } else { !word }
}

/// All ones if `condition` holds, else zero: a choice that costs no branch.
#[inline(always)]
pub(crate) const fn mask_if(condition: bool) -> u64 {
    (condition as u64).wrapping_neg()
}

/// The bits needed to write `value`; 0 for 0.
#[inline(always)]
pub(crate) const fn bit_width(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// Bounds a stored length, so that sizes computed from it cannot overflow.
pub(crate) fn checked_len(len: u64) -> Result<u64> {
    ensure_intact!(len <= MAX_LEN, "the length {len} is not below the limit of 2^40");
    Ok(len)
}

/// log2 of the binomial coefficient C(`chosen` + `others`, `chosen`), by Stirling's series.
pub(crate) fn log2_binomial(chosen: u64, others: u64) -> f64 {
    if chosen == 0 || others == 0 {
        return 0.0;
    }
    let (a, b) = (chosen as f64, others as f64);
    let main = a * (b / a).ln_1p() + b * (a / b).ln_1p();
    let root = ((a + b) / (std::f64::consts::TAU * a * b)).ln() / 2.0;
    let correction = (1.0 / (a + b) - 1.0 / a - 1.0 / b) / 12.0;
    (main + root + correction) / std::f64::consts::LN_2
}

/// The least shift such that a sample of every 2^shift of `total` items makes at most `budget`.
pub(crate) fn sample_shift(total: u64, budget: u64) -> u64 {
    total.div_ceil(budget.max(1)).next_power_of_two().ilog2().into()
}
