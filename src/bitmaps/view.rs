//! The public bitvector.

use super::{BitVectorBuilder, Ones};
use crate::arch::{Cpu, Path, Portable, dispatch};
use crate::bits::interleaved::{self, Interleaved};
use crate::bits::plain::{self, Plain};
use crate::bits::{Bits, log2_binomial, low_mask};
use crate::container::{Section, Structure, impl_column};
use crate::error::Result;

/// How a [`BitVector`] is stored. All encodings answer the same queries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BitEncoding {
    /// The raw words, contiguous, and directories of at most 4% of their size. A rank reads two
    /// independent cache lines.
    Plain,
    /// Counters in the cache line of their bits, for at most 20% more space. A rank is one miss.
    Interleaved,
}

/// A sequence of bits with rank and select.
///
/// `get` and `rank` take constant time. So does `select` where the bits are spread evenly: it
/// reads a sample, then a line of counts and a line of bits side by side. Across a long gap it
/// takes time logarithmic in the gap. [`BitEncoding`] gives the space.
///
/// Each `_many` method answers a batch, several times as fast as a loop when the vector is larger
/// than the cache. It replaces the contents of `answers` with one answer for each query.
///
/// ```
/// use sfmt::BitVector;
///
/// let bits = BitVector::from_positions(&[1, 4, 5], 10)?;
/// assert_eq!(bits.get(4), Some(true));
/// assert_eq!(bits.rank1(5), Some(2)); // ones in 0..5
/// assert_eq!(bits.select0(2), Some(3)); // the third zero
/// assert_eq!(bits.next_one(2), Some(4));
/// assert_eq!(bits.ones().collect::<Vec<_>>(), [1, 4, 5]);
///
/// let mut answers = Vec::new();
/// bits.select1_many(&[2, 0, 3], &mut answers);
/// assert_eq!(answers, [Some(5), Some(1), None]);
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Clone)]
pub struct BitVector<'a> {
    bits: Encoded<'a>,
    len: u64,
    ones: u64,
    path: Path,
    section: Section<'a>,
}

#[derive(Clone)]
enum Encoded<'a> {
    Interleaved(Interleaved<'a>),
    Plain(Plain<'a>),
}

/// Evaluates `body` with the vector's encoding as `bits`, on its path.
macro_rules! query {
    ($vector:expr, |$bits:ident, $cpu:pat_param| $body:expr) => {
        match &$vector.bits {
            Encoded::Interleaved($bits) => dispatch!($vector.path, |$cpu| $body),
            Encoded::Plain($bits) => dispatch!($vector.path, |$cpu| $body),
        }
    };
}

impl_column!(BitVector, "bitvector");

impl<'a> Structure<'a> for BitVector<'a> {
    fn from_section(section: Section<'a>) -> Result<Self> {
        let bits = match section.encoding() {
            name if name == interleaved::LAYOUT.encoding => {
                Encoded::Interleaved(Interleaved::open(&section)?)
            }
            name if name == plain::LAYOUT.encoding => Encoded::Plain(Plain::open(&section)?),
            _ => return Err(section.unsupported()),
        };
        let ones = match &bits {
            Encoded::Interleaved(bits) => bits.total::<true>(),
            Encoded::Plain(bits) => bits.total::<true>(),
        };
        Ok(Self { bits, len: section.len(), ones, path: Path::current(), section })
    }

    fn check(&self) -> Result<()> {
        match &self.bits {
            Encoded::Interleaved(bits) => bits.check(),
            Encoded::Plain(bits) => bits.check(),
        }
    }

    fn bound(&self) -> Option<f64> {
        Some(log2_binomial(self.ones, self.count_zeros()))
    }
}

impl BitVector<'static> {
    /// The first `len` bits of `words`, least significant first. [`BitVectorBuilder`] can choose
    /// the encoding.
    pub fn from_words(words: &[u64], len: u64) -> Result<Self> {
        let mut builder = BitVectorBuilder::new();
        builder.push_words(words, len)?;
        builder.finish()
    }

    /// `len` bits, with ones at `positions`, which must increase.
    pub fn from_positions(positions: &[u64], len: u64) -> Result<Self> {
        let mut builder = BitVectorBuilder::new();
        positions.iter().try_for_each(|&position| builder.push_one_at(position))?;
        builder.pad_to(len)?;
        builder.finish()
    }
}

impl<'a> BitVector<'a> {
    /// The number of bits.
    #[inline]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// The number of ones.
    #[inline]
    pub fn count_ones(&self) -> u64 {
        self.ones
    }

    /// The number of zeros.
    #[inline]
    pub fn count_zeros(&self) -> u64 {
        self.len - self.ones
    }

    /// How the bits are stored.
    pub fn encoding(&self) -> BitEncoding {
        match self.bits {
            Encoded::Interleaved(_) => BitEncoding::Interleaved,
            Encoded::Plain(_) => BitEncoding::Plain,
        }
    }

    /// The raw bits of a [`BitEncoding::Plain`] vector: bit `i` is bit `i % 8` of byte `i / 8`,
    /// and zeros pad them to a multiple of 64 bytes.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match &self.bits {
            Encoded::Plain(bits) => Some(bits.bytes()),
            _ => None,
        }
    }

    /// The bit at `position`.
    #[inline]
    pub fn get(&self, position: u64) -> Option<bool> {
        if position >= self.len {
            return None;
        }
        // These two need no special instruction, so they are inlined on every path.
        Some(match &self.bits {
            Encoded::Interleaved(bits) => bits.get(Portable, position),
            Encoded::Plain(bits) => bits.get(Portable, position),
        })
    }

    /// The number of ones in `0..position`, for a position up to the length.
    #[inline(always)]
    pub fn rank1(&self, position: u64) -> Option<u64> {
        if position > self.len {
            return None;
        }
        Some(query!(self, |bits, cpu| bits.rank1(cpu, position)))
    }

    /// The number of zeros in `0..position`, for a position up to the length.
    #[inline(always)]
    pub fn rank0(&self, position: u64) -> Option<u64> {
        self.rank1(position).map(|ones| position.wrapping_sub(ones))
    }

    /// The position of one number `k`, counting from 0.
    #[inline(always)]
    pub fn select1(&self, k: u64) -> Option<u64> {
        if k >= self.ones {
            return None;
        }
        Some(query!(self, |bits, cpu| bits.select::<true>(cpu, k)))
    }

    /// The position of zero number `k`, counting from 0.
    #[inline(always)]
    pub fn select0(&self, k: u64) -> Option<u64> {
        if k >= self.count_zeros() {
            return None;
        }
        Some(query!(self, |bits, cpu| bits.select::<false>(cpu, k)))
    }

    /// The first one at or after `position`.
    pub fn next_one(&self, position: u64) -> Option<u64> {
        query!(self, |bits, cpu| self.next_in(bits, cpu, position))
    }

    /// The last one at or before `position`, which may lie past the end.
    pub fn prev_one(&self, position: u64) -> Option<u64> {
        query!(self, |bits, cpu| self.prev_in(bits, cpu, position))
    }

    #[inline(always)]
    fn next_in(&self, bits: &impl Bits, cpu: impl Cpu, position: u64) -> Option<u64> {
        if position >= self.len {
            return None;
        }
        let found = match bits.word(cpu, position / 64) >> (position % 64) {
            0 => bits
                .select::<true>(cpu, Some(bits.rank1(cpu, position)).filter(|&k| k < self.ones)?),
            ahead => position + u64::from(ahead.trailing_zeros()),
        };
        // Callers loop on this, so it must move forward on damaged bits too.
        (position..self.len).contains(&found).then_some(found)
    }

    #[inline(always)]
    fn prev_in(&self, bits: &impl Bits, cpu: impl Cpu, position: u64) -> Option<u64> {
        let position = position.min(self.len.checked_sub(1)?);
        let found = match bits.word(cpu, position / 64) << (63 - position % 64) {
            0 => bits.select::<true>(cpu, bits.rank1(cpu, position).checked_sub(1)?),
            behind => position - u64::from(behind.leading_zeros()),
        };
        (found <= position).then_some(found)
    }

    /// The positions of the ones, in order. Long runs of zeros are skipped, not scanned.
    pub fn ones(&self) -> Ones<'_> {
        Ones::new(self)
    }

    /// The bits, 64 at a time and least significant first. Zeros fill the last word.
    pub fn words(&self) -> impl Iterator<Item = u64> + use<'_, 'a> {
        (0..self.len.div_ceil(64)).map(|index| self.word(index))
    }

    /// Word number `index`, which must exist.
    #[inline]
    pub(super) fn word(&self, index: u64) -> u64 {
        let word = match &self.bits {
            Encoded::Interleaved(bits) => bits.word(Portable, index),
            Encoded::Plain(bits) => bits.word(Portable, index),
        };
        word & low_mask((self.len - 64 * index).min(64) as u32)
    }

    /// [`get`](Self::get) for each of `positions`.
    pub fn get_many(&self, positions: &[u64], answers: &mut Vec<Option<bool>>) {
        let len = self.len;
        query!(self, |bits, cpu| bits.at_positions(
            positions,
            answers,
            #[inline(always)]
            |position| if position < len { Some(bits.get(cpu, position)) } else { None }
        ));
    }

    /// [`rank1`](Self::rank1) for each of `positions`.
    pub fn rank1_many(&self, positions: &[u64], answers: &mut Vec<Option<u64>>) {
        let len = self.len;
        query!(self, |bits, cpu| bits.at_positions(
            positions,
            answers,
            #[inline(always)]
            |position| if position <= len { Some(bits.rank1(cpu, position)) } else { None }
        ));
    }

    /// [`rank0`](Self::rank0) for each of `positions`.
    pub fn rank0_many(&self, positions: &[u64], answers: &mut Vec<Option<u64>>) {
        self.rank1_many(positions, answers);
        for (answer, position) in answers.iter_mut().zip(positions) {
            *answer = answer.map(|ones| position.wrapping_sub(ones));
        }
    }

    /// [`select1`](Self::select1) for each of `ks`.
    pub fn select1_many(&self, ks: &[u64], answers: &mut Vec<Option<u64>>) {
        query!(self, |bits, cpu| bits.select_many::<true>(cpu, ks, answers));
    }

    /// [`select0`](Self::select0) for each of `ks`.
    pub fn select0_many(&self, ks: &[u64], answers: &mut Vec<Option<u64>>) {
        query!(self, |bits, cpu| bits.select_many::<false>(cpu, ks, answers));
    }

    /// [`next_one`](Self::next_one) for each of `positions`.
    pub fn next_one_many(&self, positions: &[u64], answers: &mut Vec<Option<u64>>) {
        query!(self, |bits, cpu| bits.at_positions(
            positions,
            answers,
            #[inline(always)]
            |position| self.next_in(bits, cpu, position)
        ));
    }

    /// [`prev_one`](Self::prev_one) for each of `positions`.
    pub fn prev_one_many(&self, positions: &[u64], answers: &mut Vec<Option<u64>>) {
        query!(self, |bits, cpu| bits.at_positions(
            positions,
            answers,
            #[inline(always)]
            |position| self.prev_in(bits, cpu, position)
        ));
    }
}
