//! The public bitvector.

use std::borrow::Borrow;

use super::encoded::{Encoded, dispatch_select, with_bits};
use super::shortcuts::Shortcuts;
use super::{BitVectorBuilder, BitVectorIter, Ones, Words};
use crate::arch::{Cpu, Path, Portable, batch, dispatch, dispatch_with_avx512};
use crate::bits::{Bits, log2_binomial, low_mask};
use crate::container::{Section, Structure, impl_column, impl_names};
use crate::error::Result;

/// How a [`BitVector`] is stored. All encodings answer the same queries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BitEncoding {
    /// The raw words, contiguous, and rank and select indexes of at most 4% of their size. A rank
    /// reads two independent cache lines.
    Plain,
    /// Counters in the cache line of their bits, for at most 20% more space. A rank costs one cache
    /// miss.
    Interleaved,
    /// The compressed bitvector of Raman, Raman and Rao (RRR): each block of 63 bits is stored as
    /// its number of ones and an index among such blocks. It takes about the entropy plus 0.1 bit
    /// per bit, and suits densities of 5% to 20% or 80% to 95%, and densities that vary. A query
    /// decodes one block.
    Rrr,
    /// The positions of the rarer bit value, in `2.5 + log2(len / count)` bits each. Its rank and
    /// select are those of Elias-Fano; selecting the other value is a search over them. A builder
    /// that picks this encoding by itself may spend a bit more on each for a quicker select.
    Sparse,
    /// Two Elias-Fano values for each run of ones. Selecting a zero is a search over the runs.
    Runs,
    /// One count in each cache line, for under 4% more space. A rank costs one cache miss, as in
    /// QuadRank's BiRank. Select is quick only where the bits are spread evenly.
    Lean,
    /// A count beside each word, for 25% more space, and up to 8% more if the bits are clustered. It
    /// has the fastest rank and select.
    Counted,
}

impl_names!(BitEncoding, "encoding", {
    Interleaved => "interleaved",
    Plain => "plain",
    Rrr => "rrr",
    Sparse => "sparse",
    Runs => "runs",
    Lean => "lean",
    Counted => "counted",
});

/// A sequence of bits with rank and select.
///
/// Uncompressed, `get` and `rank` take constant time. So does `select` where the bits are spread
/// evenly: it reads a sample, and then the cache line that the sample points to. Across a long gap
/// it takes time logarithmic in the gap. [`BitEncoding`] gives the space.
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
    pub(super) bits: Encoded<'a>,
    shortcuts: Shortcuts<'a>,
    len: u64,
    ones: u64,
    path: Path,
    section: Section<'a>,
}

/// Answers a batch with `answer`, choosing the encoding and the path once.
macro_rules! at_positions {
    ($vector:expr, $positions:expr, $answers:expr, |$bits:ident, $cpu:ident, $position:ident| $answer:expr) => {
        with_bits!(&$vector.bits, |$bits| dispatch!($vector.path, |$cpu| batch::two_stages(
            $positions,
            $answers,
            #[inline(always)]
            |position| $bits.prefetch(position),
            #[inline(always)]
            |$position| $answer
        )))
    };
}

impl_column!(BitVector, "bitvector");

impl<'a> Structure<'a> for BitVector<'a> {
    fn from_section(section: Section<'a>) -> Result<Self> {
        let bits = Encoded::open(&section)?;
        Ok(Self {
            len: section.len(),
            ones: bits.total::<true>(),
            shortcuts: Shortcuts::new(&bits, section.len(), Path::current()),
            bits,
            path: Path::current(),
            section,
        })
    }

    fn check(&self) -> Result<()> {
        self.bits.check()
    }

    fn bound(&self) -> Option<f64> {
        Some(log2_binomial(self.ones, self.count_zeros()))
    }
}

impl BitVector<'static> {
    /// The first `len` bits of `words`, least significant first. [`BitVectorBuilder`] can choose
    /// the encoding.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if `words` has fewer than `len` bits, and
    /// [`Io`](crate::ErrorKind::Io) if memory runs out.
    pub fn from_words(words: &[u64], len: u64) -> Result<Self> {
        let mut builder = BitVectorBuilder::new();
        builder.push_words(words, len)?;
        builder.finish()
    }

    /// Stores `bits` in their order.
    ///
    /// ```
    /// let even = sfmt::BitVector::from_iter((0..10).map(|n| n % 2 == 0))?;
    /// assert_eq!((even.len(), even.count_ones()), (10, 5));
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if memory runs out.
    #[allow(clippy::should_implement_trait, reason = "`FromIterator` cannot fail")]
    pub fn from_iter(bits: impl IntoIterator<Item: Borrow<bool>>) -> Result<Self> {
        let mut builder = BitVectorBuilder::new();
        builder.extend_iter(bits)?;
        builder.finish()
    }

    /// `len` bits, with ones at `positions`, which must increase.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if the positions do not increase or are not
    /// below `len`, or if `len` is 2^63 or more, and [`Io`](crate::ErrorKind::Io) if memory runs
    /// out.
    pub fn from_positions(positions: &[u64], len: u64) -> Result<Self> {
        let mut builder = BitVectorBuilder::new();
        positions.iter().try_for_each(|&position| builder.push_one_at(position))?;
        builder.pad_to(len)?;
        builder.finish()
    }
}

impl BitVector<'_> {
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
        self.bits.encoding()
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
        if let Some(bit) = self.shortcuts.get(position) {
            return Some(bit);
        }
        if position >= self.len {
            return None;
        }
        Some(dispatch!(self.path, |cpu| self.bits.get(cpu, position)))
    }

    /// The number of set bits in `0..position`, or `None` if `position` exceeds the length.
    ///
    /// ```
    /// let bits = sfmt::BitVector::from_positions(&[1, 4, 5], 10)?;
    /// assert_eq!([4, 5, 10, 11].map(|end| bits.rank1(end)), [Some(1), Some(2), Some(3), None]);
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    #[inline(always)]
    pub fn rank1(&self, position: u64) -> Option<u64> {
        if let Some(rank) = self.shortcuts.rank1(position) {
            return Some(rank);
        }
        if position > self.len {
            return None;
        }
        // Where nothing else makes it a call, the rare code would take the registers of the caller's loop.
        Some(match cfg!(target_feature = "avx2") {
            true => self.rank1_outlined(position),
            false => dispatch!(self.path, |cpu| self.bits.rank1(cpu, position)),
        })
    }

    #[inline(never)]
    fn rank1_outlined(&self, position: u64) -> u64 {
        dispatch!(self.path, |cpu| self.bits.rank1(cpu, position))
    }

    /// The number of zero bits in `0..position`, or `None` if `position` exceeds the length.
    #[inline(always)]
    pub fn rank0(&self, position: u64) -> Option<u64> {
        self.rank1(position).map(|ones| position.wrapping_sub(ones))
    }

    /// The position of the `k`-th set bit, counting from 0, or `None` if there are not that many.
    ///
    /// ```
    /// let bits = sfmt::BitVector::from_positions(&[1, 4, 5], 10)?;
    /// assert_eq!([0, 2, 3].map(|k| bits.select1(k)), [Some(1), Some(5), None]);
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    #[inline(always)]
    pub fn select1(&self, k: u64) -> Option<u64> {
        if let Some(position) = self.shortcuts.select::<true>(k) {
            return Some(position);
        }
        if k >= self.ones {
            return None;
        }
        Some(dispatch_with_avx512!(self.path, |cpu| self.bits.select::<true>(cpu, k)))
    }

    /// The position of the `k`-th zero bit, counting from 0, or `None` if there are not that many.
    #[inline(always)]
    pub fn select0(&self, k: u64) -> Option<u64> {
        if let Some(position) = self.shortcuts.select::<false>(k) {
            return Some(position);
        }
        if k >= self.count_zeros() {
            return None;
        }
        Some(dispatch_with_avx512!(self.path, |cpu| self.bits.select::<false>(cpu, k)))
    }

    /// The position of the first set bit at or after `position`.
    pub fn next_one(&self, position: u64) -> Option<u64> {
        dispatch!(self.path, |cpu| self.next_on(cpu, position))
    }

    /// The position of the last set bit at or before `position`, which may lie past the end.
    pub fn prev_one(&self, position: u64) -> Option<u64> {
        dispatch!(self.path, |cpu| self.prev_on(cpu, position))
    }

    /// Whether a word costs less than a rank.
    #[inline(always)]
    pub(super) fn has_raw_words(&self) -> bool {
        !matches!(self.bits, Encoded::Rrr(_) | Encoded::Sparse(_) | Encoded::Runs(_))
    }

    #[inline(always)]
    fn next_on(&self, cpu: impl Cpu, position: u64) -> Option<u64> {
        if position >= self.len {
            return None;
        }
        let ahead = if self.has_raw_words() {
            self.bits.word(cpu, position / 64) >> (position % 64)
        } else {
            0
        };
        let found = match ahead {
            0 => self.select1_outlined(self.bits.rank1(cpu, position))?,
            _ => position + u64::from(ahead.trailing_zeros()),
        };
        // Callers loop on this, so it must move forward on damaged bits too.
        (position..self.len).contains(&found).then_some(found)
    }

    #[inline(always)]
    fn prev_on(&self, cpu: impl Cpu, position: u64) -> Option<u64> {
        let position = position.min(self.len.checked_sub(1)?);
        let behind = if self.has_raw_words() {
            self.bits.word(cpu, position / 64) << (63 - position % 64)
        } else {
            0
        };
        let found = match behind {
            0 => self.select1_outlined(self.bits.rank1(cpu, position + 1).checked_sub(1)?)?,
            _ => position - u64::from(behind.leading_zeros()),
        };
        (found <= position).then_some(found)
    }

    #[inline(never)]
    pub(super) fn select1_outlined(&self, k: u64) -> Option<u64> {
        self.select1(k)
    }

    /// The positions of the set bits, in order. Long runs of zeros are skipped, not scanned.
    pub fn ones(&self) -> Ones<'_> {
        Ones::new(self)
    }

    /// The bits, 64 at a time and least significant first. Zeros fill the last word.
    #[inline]
    pub fn words(&self) -> Words<'_> {
        Words::new(self)
    }

    /// The bits in order. [`ones`](Self::ones) and [`words`](Self::words) are faster.
    pub fn iter(&self) -> BitVectorIter<'_> {
        BitVectorIter::new(self)
    }

    /// Word number `index`, which must exist.
    #[inline]
    pub(crate) fn word(&self, index: u64) -> u64 {
        let word = match &self.bits {
            Encoded::Counted(bits) => bits.word(Portable, index),
            bits => dispatch!(self.path, |cpu| bits.word(cpu, index)),
        };
        word & low_mask((self.len - 64 * index).min(64) as u32)
    }

    /// [`get`](Self::get) for each of `positions`.
    pub fn get_many(&self, positions: &[u64], answers: &mut Vec<Option<bool>>) {
        let len = self.len;
        at_positions!(self, positions, answers, |bits, cpu, position| {
            if position < len { Some(bits.get(cpu, position)) } else { None }
        });
    }

    /// [`rank1`](Self::rank1) for each of `positions`.
    pub fn rank1_many(&self, positions: &[u64], answers: &mut Vec<Option<u64>>) {
        if self.shortcuts.ranks_from_cache() {
            return batch::in_turn(
                positions,
                answers,
                #[inline(always)]
                |position| self.rank1(position),
            );
        }
        let len = self.len;
        self.bits.announce_batch(positions.len());
        at_positions!(self, positions, answers, |bits, cpu, position| {
            if position <= len { Some(bits.rank1(cpu, position)) } else { None }
        });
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
        if self.shortcuts.selects_from_cache() {
            return batch::in_turn(
                ks,
                answers,
                #[inline(always)]
                |k| self.shortcuts.select::<true>(k).or_else(|| self.select1_outlined(k)),
            );
        }
        self.bits.announce_batch(ks.len());
        dispatch_select!(&self.bits, self.path, |bits, cpu| bits
            .select_many::<true>(cpu, ks, answers));
    }

    /// [`select0`](Self::select0) for each of `ks`.
    pub fn select0_many(&self, ks: &[u64], answers: &mut Vec<Option<u64>>) {
        self.bits.announce_batch(ks.len());
        dispatch_select!(&self.bits, self.path, |bits, cpu| bits
            .select_many::<false>(cpu, ks, answers));
    }

    /// [`next_one`](Self::next_one) for each of `positions`.
    pub fn next_one_many(&self, positions: &[u64], answers: &mut Vec<Option<u64>>) {
        batch::two_stages(
            positions,
            answers,
            |position| self.bits.prefetch(position),
            |position| self.next_one(position),
        );
    }

    /// [`prev_one`](Self::prev_one) for each of `positions`.
    pub fn prev_one_many(&self, positions: &[u64], answers: &mut Vec<Option<u64>>) {
        batch::two_stages(
            positions,
            answers,
            |position| self.bits.prefetch(position),
            |position| self.prev_one(position),
        );
    }
}
