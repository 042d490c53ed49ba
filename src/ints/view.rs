//! The public column of integers.

use crate::arch::batch;
use crate::bits::packed::{self, Packed, PackedBuilder};
use crate::bits::{MAX_LEN, bit_width};
use crate::container::{Section, Structure, impl_column};
use crate::error::{Result, ensure_input};

/// Integers in any order, with random access.
///
/// Each takes as many bits as the largest one needs, from 0 to 64, and `get` is one cache miss.
///
/// ```
/// use sfmt::Ints;
///
/// let lengths = Ints::build(&[151, 0, 36])?;
/// assert_eq!(lengths.get(2), Some(36));
/// assert_eq!(lengths.get(3), None);
/// assert_eq!(lengths.iter().sum::<u64>(), 187);
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Clone)]
pub struct Ints<'a> {
    values: Packed<'a>,
    section: Section<'a>,
}

impl_column!(Ints, "ints");

impl<'a> Structure<'a> for Ints<'a> {
    fn from_section(section: Section<'a>) -> Result<Self> {
        Ok(Self { values: Packed::open(&section)?, section })
    }

    fn check(&self) -> Result<()> {
        self.values.check()
    }
}

impl Ints<'static> {
    /// Packs `values`, on every core.
    pub fn build(values: &[u64]) -> Result<Self> {
        let width = bit_width(values.iter().fold(0, |all, value| all | value));
        Self::from_section(packed::build(values, width)?)
    }
}

impl<'a> Ints<'a> {
    /// The number of values.
    #[inline]
    pub fn len(&self) -> u64 {
        self.values.len()
    }

    /// The value at `index`.
    #[inline]
    pub fn get(&self, index: u64) -> Option<u64> {
        (index < self.len()).then(|| self.values.get(index))
    }

    /// Replaces the contents of `answers` with [`get`](Self::get) of each of `indices`.
    pub fn get_many(&self, indices: &[u64], answers: &mut Vec<Option<u64>>) {
        batch::two_stages(
            indices,
            answers,
            |index| self.values.prefetch(index),
            |index| self.get(index),
        );
    }

    /// The values in order.
    pub fn iter(&self) -> impl Iterator<Item = u64> + use<'_, 'a> {
        (0..self.len()).map(|index| self.values.get(index))
    }
}

/// Appends values, and then makes an [`Ints`] of them.
///
/// Values are packed as they come, and packed again when one needs more bits than those before
/// it. Peak memory is at most twice the size of the result.
///
/// ```
/// let mut builder = sfmt::IntsBuilder::new();
/// builder.push(3)?;
/// builder.push(u64::MAX)?;
/// assert_eq!(builder.finish()?.get(1), Some(u64::MAX));
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct IntsBuilder {
    values: PackedBuilder,
}

impl IntsBuilder {
    /// An empty builder.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends a value.
    #[inline]
    pub fn push(&mut self, value: u64) -> Result<()> {
        ensure_input!(self.values.len() < MAX_LEN, at MAX_LEN, "a column holds fewer than 2^40 values");
        self.values.push(value)
    }

    /// Completes the column.
    pub fn finish(self) -> Result<Ints<'static>> {
        Ints::from_section(self.values.finish()?)
    }
}
