//! Building a bitvector bit by bit, word by word or run by run.

use std::borrow::Borrow;

use super::staging::Staging;
use super::{BitEncoding, BitVector, Newest, check_room, encoded};
use crate::bits::low_mask;
use crate::container::{Budget, Section, Sorter, Structure, impl_budget};
use crate::error::{Result, ensure_input};

/// A compressed encoding is several times slower, so unasked it must save three quarters.
const AUTOMATIC_PERCENT: u64 = 25;

/// Appends bits, and then makes a [`BitVector`] of them.
///
/// It holds the raw bits, without the runs of more than about 600 that were pushed as runs or gaps,
/// and then the result, within a [budget](Self::memory) of memory.
///
/// ```
/// use sfmt::{BitEncoding, BitVectorBuilder};
///
/// let mut builder = BitVectorBuilder::new().encoding(BitEncoding::Plain);
/// builder.push(true)?;
/// builder.push_run(false, 1000)?;
/// builder.push_words(&[0b101], 3)?;
/// let bits = builder.finish()?;
/// assert_eq!((bits.len(), bits.select1(2)), (1004, Some(1003)));
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Debug)]
pub struct BitVectorBuilder {
    bits: Staging,
    /// Positions that were set after the length had passed them.
    late: Sorter<u64>,
    encoding: Option<BitEncoding>,
}

impl Default for BitVectorBuilder {
    fn default() -> Self {
        Self::within(&Budget::default())
    }
}

impl_budget!(BitVectorBuilder, |builder| builder.late.budget());

impl BitVectorBuilder {
    /// An empty builder, which picks the encoding unless it is told one: a compressed one if that
    /// saves about three quarters, else `counted`, or `interleaved` for fewer than 2^15 bits.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn within(budget: &Budget) -> Self {
        Self { bits: Staging::new(budget), late: Sorter::new(budget), encoding: None }
    }

    /// Chooses the encoding.
    #[must_use]
    pub fn encoding(mut self, encoding: BitEncoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// Appends one bit.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if the vector would be too long: 2^63 bits
    /// for `sparse` and `runs`, and 2^40 for the other encodings, and [`Io`](crate::ErrorKind::Io)
    /// if memory runs out.
    #[inline]
    pub fn push(&mut self, bit: bool) -> Result<()> {
        self.push_run(bit, 1)
    }

    /// Appends each of `bits`.
    ///
    /// # Errors
    ///
    /// Stops at the first error of [`push`](Self::push), and keeps what came before it.
    pub fn extend_iter(&mut self, bits: impl IntoIterator<Item: Borrow<bool>>) -> Result<()> {
        bits.into_iter().try_for_each(|bit| self.push(*bit.borrow()))
    }

    /// Appends `count` copies of `bit`.
    ///
    /// # Errors
    ///
    /// As for [`push`](Self::push).
    #[inline]
    pub fn push_run(&mut self, bit: bool, count: u64) -> Result<()> {
        check_room(self.encoding, self.bits.len(), count)?;
        self.bits.push_run(bit, count)
    }

    /// Appends the first `count` bits of `words`, least significant first.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if `words` has fewer than `count` bits.
    /// Otherwise as for [`push`](Self::push).
    pub fn push_words(&mut self, words: &[u64], count: u64) -> Result<()> {
        ensure_input!(
            count.div_ceil(64) <= words.len() as u64,
            "{} words do not hold {count} bits",
            words.len()
        );
        check_room(self.encoding, self.bits.len(), count)?;
        self.bits.literal.expect(count)?;
        let (full, rest) = words.split_at((count / 64) as usize);
        self.bits.literal.push_words(full.iter().copied())?;
        if let Some(last) = rest.first() {
            self.bits.literal.push(last & low_mask(count as u32 % 64), count as u32 % 64)?;
        }
        Ok(())
    }

    /// Appends zeros up to `position`, and a one there.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if `position` is below the current length.
    /// Otherwise as for [`push`](Self::push).
    #[inline]
    pub fn push_one_at(&mut self, position: u64) -> Result<()> {
        let len = self.bits.len();
        ensure_input!(
            position >= len,
            "positions must increase, and {position} comes after {}",
            len - 1
        );
        check_room(self.encoding, position, 1)?;
        self.bits.push_run(false, position - len)?;
        self.bits.literal.push(1, 1)
    }

    /// Sets the bit at `position`. Unlike [`push_one_at`](Self::push_one_at), it takes positions in
    /// any order, and repeats. Each that is below the current length is kept until the end, in 8 bytes.
    ///
    /// ```
    /// let mut builder = sfmt::BitVectorBuilder::new();
    /// [7, 2, 7].into_iter().try_for_each(|position| builder.set(position))?;
    /// assert!(builder.finish()?.ones().eq([2, 7]));
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`push`](Self::push).
    #[inline]
    pub fn set(&mut self, position: u64) -> Result<()> {
        if position < self.bits.len() {
            self.late.push(position)
        } else {
            self.push_one_at(position)
        }
    }

    /// Appends zeros until there are `len` bits.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if there are already more than `len` bits.
    /// Otherwise as for [`push`](Self::push).
    pub fn pad_to(&mut self, len: u64) -> Result<()> {
        let pushed = self.bits.len();
        ensure_input!(
            len >= pushed,
            "the length is {len}, and there is a bit at position {}",
            pushed - 1
        );
        self.push_run(false, len - pushed)
    }

    /// Completes the column. It builds the rank and select indexes on every core.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if there are too many bits for the
    /// encoding, and [`Io`](crate::ErrorKind::Io) if memory runs out.
    pub fn finish(self) -> Result<BitVector<'static>> {
        BitVector::from_section(self.encode(Newest::Current)?)
    }

    /// For a part of another kind.
    #[cfg(feature = "suffix-sorting")]
    pub(crate) fn into_section(self) -> Result<Section<'static>> {
        self.encode(Newest::First)
    }

    fn encode(self, newest: Newest) -> Result<Section<'static>> {
        let mut bits = self.bits.finish()?;
        if !self.late.is_empty() {
            bits = bits.with_ones(self.late.finish()?.scan().stream())?;
        }
        match self.encoding {
            Some(encoding) => encoded::build(bits, encoding),
            None => encoded::encode_smallest(bits, AUTOMATIC_PERCENT, newest),
        }
    }
}
