//! Building a bitvector bit by bit, word by word or run by run.

use super::{BitEncoding, BitVector};
use crate::bits::stream::BitWriter;
use crate::bits::{MAX_LEN, interleaved, low_mask, plain};
use crate::container::Structure;
use crate::error::{Result, ensure_input};

/// Appends bits, and then makes a [`BitVector`] of them.
///
/// The bits are encoded in place, so peak memory is the size of the result.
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
#[derive(Clone, Debug, Default)]
pub struct BitVectorBuilder {
    bits: BitWriter,
    encoding: Option<BitEncoding>,
}

impl BitVectorBuilder {
    /// An empty builder, which picks a fast encoding unless told otherwise.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the encoding.
    #[must_use]
    pub fn encoding(mut self, encoding: BitEncoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    fn check_room(&self, count: u64) -> Result<()> {
        let len = self.bits.len();
        ensure_input!(
            count <= MAX_LEN - len,
            "a bitvector holds fewer than 2^40 bits, and {len} + {count} is more"
        );
        Ok(())
    }

    /// Appends one bit.
    #[inline]
    pub fn push(&mut self, bit: bool) -> Result<()> {
        self.push_run(bit, 1)
    }

    /// Appends `count` copies of `bit`.
    #[inline]
    pub fn push_run(&mut self, bit: bool, count: u64) -> Result<()> {
        self.check_room(count)?;
        self.bits.push_run(bit, count)
    }

    /// Appends the first `count` bits of `words`, least significant first.
    pub fn push_words(&mut self, words: &[u64], count: u64) -> Result<()> {
        ensure_input!(
            count.div_ceil(64) <= words.len() as u64,
            "{} words do not hold {count} bits",
            words.len()
        );
        self.check_room(count)?;
        self.bits.reserve(count)?;
        let (full, rest) = words.split_at((count / 64) as usize);
        for &word in full {
            self.bits.push(word, 64);
        }
        if let Some(last) = rest.first() {
            self.bits.push(last & low_mask(count as u32 % 64), count as u32 % 64);
        }
        Ok(())
    }

    /// Appends zeros up to `position`, and a one there.
    #[inline]
    pub fn push_one_at(&mut self, position: u64) -> Result<()> {
        let len = self.bits.len();
        ensure_input!(
            position >= len,
            "positions must increase, and {position} comes after {}",
            len - 1
        );
        ensure_input!(
            position < MAX_LEN,
            "a bitvector holds fewer than 2^40 bits, so it has no position {position}"
        );
        self.bits.push_run(false, position - len)?;
        self.bits.push(1, 1);
        Ok(())
    }

    /// Appends zeros until there are `len` bits.
    pub fn pad_to(&mut self, len: u64) -> Result<()> {
        let pushed = self.bits.len();
        ensure_input!(
            len >= pushed,
            "the length is {len}, and there is a bit at position {}",
            pushed - 1
        );
        self.push_run(false, len - pushed)
    }

    /// Builds the directories, on every core.
    pub fn finish(self) -> Result<BitVector<'static>> {
        let len = self.bits.len();
        let words = self.bits.into_words();
        BitVector::from_section(match self.encoding.unwrap_or(BitEncoding::Interleaved) {
            BitEncoding::Plain => plain::build(words, len)?,
            BitEncoding::Interleaved => interleaved::build(words, len)?,
        })
    }
}
