//! Bits in whichever encoding a section has, and the choice of one.

use super::rrr::{self, Rrr};
use super::runs::{self, Runs};
use super::sparse::{self, Sparse};
use super::staging::{Census, Staged};
use super::{BitEncoding, Newest, check_room};
use crate::arch::{Cpu, outlined};
use crate::bits::cells::counted::{self, Counted};
use crate::bits::cells::lean::{self, Lean};
use crate::bits::interleaved::{self, Interleaved};
use crate::bits::plain::{self, Plain};
use crate::bits::{Bits, MAX_LEN};
use crate::container::Section;
use crate::error::Result;
use crate::ints::elias_fano;

/// What the further sections of a compressed encoding cost, in bits.
const COMPRESSED_OVERHEAD: u64 = 8 * 1024;
/// Below this length, the further sections of `counted` would take more than its counts.
const LEAST_COUNTED_LEN: u64 = 1 << 15;

#[derive(Clone)]
pub(crate) enum Encoded<'a> {
    Interleaved(Interleaved<'a>),
    Plain(Plain<'a>),
    Rrr(Rrr<'a>),
    Sparse(Sparse<'a>),
    Runs(Runs<'a>),
    Lean(Lean<'a>),
    Counted(Counted<'a>),
}

/// Evaluates `body` with `bits` bound to the encoding. With `cpu`, only the encodings that other
/// kinds use for speed are inlined, so that their code stays small.
macro_rules! with_bits {
    ($encoded:expr, |$bits:ident| $body:expr) => {
        with_bits!(@arms $encoded, $bits, $body, $body)
    };
    ($encoded:expr, $cpu:ident, |$bits:ident| $body:expr) => {
        with_bits!(@arms $encoded, $bits, $body, outlined!($cpu, $body))
    };
    (@arms $encoded:expr, $bits:ident, $quick:expr, $compressed:expr) => {
        match $encoded {
            Encoded::Interleaved($bits) => $quick,
            Encoded::Plain($bits) => $quick,
            Encoded::Rrr($bits) => $compressed,
            Encoded::Sparse($bits) => $compressed,
            Encoded::Runs($bits) => $compressed,
            Encoded::Lean($bits) => $compressed,
            Encoded::Counted($bits) => $compressed,
        }
    };
}
pub(super) use with_bits;

/// Chooses the encoding and the path. Only those that select within a whole line gain from AVX-512.
macro_rules! dispatch_select {
    ($encoded:expr, $path:expr, |$bits:ident, $cpu:ident| $body:expr) => {
        match $encoded {
            Encoded::Interleaved($bits) => dispatch_with_avx512!($path, |$cpu| $body),
            Encoded::Plain($bits) => dispatch_with_avx512!($path, |$cpu| $body),
            Encoded::Lean($bits) => dispatch_with_avx512!($path, |$cpu| $body),
            Encoded::Rrr($bits) => dispatch!($path, |$cpu| $body),
            Encoded::Sparse($bits) => dispatch!($path, |$cpu| $body),
            Encoded::Runs($bits) => dispatch!($path, |$cpu| $body),
            Encoded::Counted($bits) => dispatch!($path, |$cpu| $body),
        }
    };
}
pub(super) use dispatch_select;

impl<'a> Encoded<'a> {
    pub fn open(section: &Section<'a>) -> Result<Self> {
        match section.encoding() {
            name if name == plain::LAYOUT.encoding => Plain::open(section).map(Self::Plain),
            name if name == rrr::LAYOUT.encoding => Rrr::open(section).map(Self::Rrr),
            name if name == sparse::LAYOUT.encoding => Sparse::open(section).map(Self::Sparse),
            name if name == runs::LAYOUT.encoding => Runs::open(section).map(Self::Runs),
            name if name == lean::LAYOUT.encoding => Lean::open(section).map(Self::Lean),
            name if name == counted::LAYOUT.encoding => Counted::open(section).map(Self::Counted),
            _ => Interleaved::open(section).map(Self::Interleaved),
        }
    }

    /// Says that a batch of `queries` ranks or selects follows.
    pub fn announce_batch(&self, queries: usize) {
        match self {
            Self::Counted(bits) => bits.announce_batch(queries),
            Self::Lean(bits) => bits.announce_batch(queries),
            _ => {}
        }
    }

    pub fn encoding(&self) -> BitEncoding {
        match self {
            Self::Interleaved(_) => BitEncoding::Interleaved,
            Self::Plain(_) => BitEncoding::Plain,
            Self::Rrr(_) => BitEncoding::Rrr,
            Self::Sparse(_) => BitEncoding::Sparse,
            Self::Runs(_) => BitEncoding::Runs,
            Self::Lean(_) => BitEncoding::Lean,
            Self::Counted(_) => BitEncoding::Counted,
        }
    }
}

impl Bits for Encoded<'_> {
    #[inline(always)]
    fn total<const ONES: bool>(&self) -> u64 {
        with_bits!(self, |bits| bits.total::<ONES>())
    }

    #[inline(always)]
    fn word(&self, cpu: impl Cpu, index: u64) -> u64 {
        with_bits!(self, cpu, |bits| bits.word(cpu, index))
    }

    #[inline(always)]
    fn get_rank(&self, cpu: impl Cpu, position: u64) -> (bool, u64) {
        with_bits!(self, cpu, |bits| bits.get_rank(cpu, position))
    }

    #[inline(always)]
    fn get(&self, cpu: impl Cpu, position: u64) -> bool {
        with_bits!(self, cpu, |bits| bits.get(cpu, position))
    }

    #[inline(always)]
    fn rank1(&self, cpu: impl Cpu, position: u64) -> u64 {
        with_bits!(self, cpu, |bits| bits.rank1(cpu, position))
    }

    #[inline(always)]
    fn select<const ONES: bool>(&self, cpu: impl Cpu, k: u64) -> u64 {
        with_bits!(self, cpu, |bits| bits.select::<ONES>(cpu, k))
    }

    #[inline(always)]
    fn prefetch(&self, position: u64) {
        with_bits!(self, |bits| bits.prefetch(position));
    }

    #[inline(always)]
    fn prefetch_select<const ONES: bool>(&self, k: u64) {
        with_bits!(self, |bits| bits.prefetch_select::<ONES>(k));
    }

    fn check(&self) -> Result<()> {
        with_bits!(self, |bits| bits.check())
    }
}

/// Encodes `bits` as told.
pub(crate) fn build(bits: Staged, encoding: BitEncoding) -> Result<Section<'static>> {
    encode(bits, encoding, Newest::First)
}

fn encode(bits: Staged, encoding: BitEncoding, newest: Newest) -> Result<Section<'static>> {
    let len = bits.len;
    check_room(Some(encoding), 0, len)?;
    match encoding {
        BitEncoding::Plain => plain::build(bits.into_words()?, len),
        BitEncoding::Interleaved => interleaved::build(bits.into_words()?, len),
        BitEncoding::Lean => lean::build(bits.into_words()?, len),
        BitEncoding::Counted => counted::build(bits.into_words()?, len),
        BitEncoding::Rrr => rrr::build(bits.into_words()?, len),
        BitEncoding::Sparse => sparse::build(&bits, bits.census()?.ones, newest),
        BitEncoding::Runs => {
            bits.census().and_then(|census| runs::build(&bits, census.ones, census.runs_of_ones))
        }
    }
}

/// Like [`encode_smallest`], for a part of another kind.
pub(crate) fn build_smallest(bits: Staged, percent: u64) -> Result<Section<'static>> {
    encode_smallest(bits, percent, Newest::First)
}

/// Encodes `bits` in the smallest compressed encoding if that takes at most `percent` of the space
/// of `interleaved`, and else in the quickest.
pub(super) fn encode_smallest(
    bits: Staged,
    percent: u64,
    newest: Newest,
) -> Result<Section<'static>> {
    let (len, Census { ones, runs_of_ones }) = (bits.len, bits.census()?);
    let sparse = elias_fano::size_in_bits(ones.min(len - ones), len);
    let runs = elias_fano::size_in_bits(runs_of_ones, len)
        .saturating_add(elias_fano::size_in_bits(runs_of_ones, ones));
    let listed =
        if sparse <= runs { (sparse, BitEncoding::Sparse) } else { (runs, BitEncoding::Runs) };
    let allowed = (len / 7 * 8 / 100).saturating_mul(percent);
    // RRR takes more than an eighth of a bit for each bit, so it cannot beat that.
    if len > MAX_LEN || listed.0.saturating_add(COMPRESSED_OVERHEAD) <= allowed.min(len / 8) {
        return encode(bits, listed.1, newest);
    }
    let words = bits.into_words()?;
    let (size, encoding) = std::cmp::min_by_key(
        listed,
        (rrr::size_in_bits(words.scan(), len), BitEncoding::Rrr),
        |&(size, _)| size,
    );
    let quickest = match newest == Newest::Current && len >= LEAST_COUNTED_LEN {
        true => BitEncoding::Counted,
        false => BitEncoding::Interleaved,
    };
    let encoding = if size + COMPRESSED_OVERHEAD <= allowed { encoding } else { quickest };
    encode(Staged::from_words(words, len), encoding, newest)
}
