//! The public wavelet matrix: opening, checking, and the queries of every encoding.

use std::ops::Range;

use super::codebook::{Codebook, HuffmanTables};
use super::decode::CHUNK;
use super::level::{Level, Quads};
use super::matrix::Matrix;
use super::{build, huffman, level_role};
use crate::BitVector;
use crate::arch::{Path, Word, dispatch};
use crate::bitmaps::Encoded;
use crate::bits::packed::Packed;
use crate::bits::{bit_width, checked_len, impl_random_access, impl_rank_select};
use crate::container::{
    Budget, Chunked, Decode, Section, Structure, forward_iterator, impl_column, impl_exact_size,
    impl_into_iterator, impl_names,
};
use crate::error::{Result, ensure_intact};
use crate::ints::set::IntSet;

/// How a [`Wavelet`] is stored. `w` is the number of bits needed to number the distinct symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WaveletEncoding {
    /// `w / 2` levels, rounded up, of 2.23 bits for each symbol. It answers every query.
    Quad,
    /// Four-way levels, fewer for frequent symbols: about 1.11 times the entropy, and the fewest
    /// cache misses. It cannot answer the queries that need the symbols' order.
    Huffman,
    /// `w` levels of at most 1.2 bits for each symbol.
    Binary,
    /// `w` levels, each in the smallest encoding of bits. It suits long runs, as in
    /// Burrows-Wheeler text, and is several times slower.
    Compressed,
}

impl_names!(WaveletEncoding, "encoding", {
    Quad => "quad",
    Huffman => "huffman",
    Binary => "binary",
    Compressed => "compressed",
});

/// A wavelet matrix: a sequence of any `u64` symbols, with rank and select for each, and queries
/// about ranges.
///
/// `get` and `rank` cost one cache miss for each level, and `select` about two.
/// [`WaveletEncoding`] gives the levels and the space. Each `_many` method answers a batch, several
/// times as fast as a loop, and replaces the contents of `answers` with one answer for each query.
///
/// ```
/// let text = sfmt::Wavelet::build(&b"abracadabra".map(u64::from))?;
/// let a = u64::from(b'a');
/// assert_eq!(text.get(3), Some(a));
/// assert_eq!(text.rank(a, 5), Some(2)); // in 0..5
/// assert_eq!(text.select(a, 4), Some(10)); // the fifth
/// assert_eq!(text.get_rank(7), Some((a, 3)));
/// assert!(text.range(7..11).unwrap().eq(b"abra".map(u64::from)));
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Clone)]
pub struct Wavelet<'a> {
    pub(super) levels: Levels<'a>,
    pub(super) book: Codebook<'a>,
    pub(super) path: Path,
    encoding: WaveletEncoding,
    section: Section<'a>,
}

#[derive(Clone)]
pub(super) enum Levels<'a> {
    Quads(Matrix<Quads<'a>>),
    Bits(Matrix<Encoded<'a>>),
}

macro_rules! with_matrix {
    ($wavelet:expr, |$matrix:ident| $body:expr) => {
        match &$wavelet.levels {
            super::view::Levels::Quads($matrix) => $body,
            super::view::Levels::Bits($matrix) => $body,
        }
    };
}
pub(super) use with_matrix;

/// Evaluates `body` on the wavelet's matrix and path.
macro_rules! query {
    ($wavelet:expr, |$matrix:ident, $cpu:ident| $body:expr) => {
        with_matrix!($wavelet, |$matrix| dispatch!($wavelet.path, |$cpu| $body))
    };
}

impl_column!(Wavelet, "wavelet");
impl_random_access!(Wavelet, u64, get_many);
impl_rank_select!(Wavelet, u64, rank_many, select_many);

impl<'a> Structure<'a> for Wavelet<'a> {
    fn from_section(section: Section<'a>) -> Result<Self> {
        let encoding = WaveletEncoding::ALL
            .iter()
            .copied()
            .find(|encoding| encoding.layout().encoding == section.encoding());
        let encoding = encoding.ok_or_else(|| section.unsupported())?;
        let (is_huffman, is_mapped) =
            (encoding == WaveletEncoding::Huffman, section.parameter(2) == 1);
        let level_roles: Vec<String> =
            (0..section.parameter(0).min(64) as usize).map(level_role).collect();
        let tables: &[&str] = &["alphabet", "nodes", "codes", "leaves"]
            [..if is_huffman { 4 } else { is_mapped.into() }];
        let roles: Vec<&str> =
            level_roles.iter().map(String::as_str).chain(tables.iter().copied()).collect();
        let ([depth, greatest_index, mapped], children) =
            section.unpack_all(encoding.layout(), &roles)?;
        section.expect_no_data()?;

        let (len, (levels, tables)) =
            (checked_len(section.len())?, children.split_at(level_roles.len()));
        let alphabet = tables.first().map(IntSet::open).transpose()?;
        let symbols = alphabet.as_ref().map(IntSet::len);
        let full_depth: u64 = bit_width(greatest_index).div_ceil(encoding.digit_bits()).into();
        let fits = if is_huffman {
            depth <= huffman::MAX_DEPTH && is_mapped
        } else {
            depth == full_depth && mapped <= 1
        };
        let is_numbered = symbols.is_none_or(|symbols| {
            symbols.saturating_sub(1) == greatest_index && (symbols > 0 || len == 0)
        });
        ensure_intact!(
            fits && is_numbered,
            "the levels or the alphabet of a wavelet matrix do not fit its parameters"
        );

        let (mut huffman, mut nodes) = (None, None);
        if let ([_, inner, codes, leaves], Some(symbols)) = (tables, symbols) {
            let inner: Vec<u64> =
                inner.array::<Word>(depth)?.iter().map(|count| count.get()).collect();
            huffman::check_nodes(&inner, symbols)?;
            codes.expect_len(symbols)?;
            leaves.expect_len(symbols)?;
            (huffman, nodes) = (
                Some(HuffmanTables { codes: Packed::open(codes)?, leaves: Packed::open(leaves)? }),
                Some(inner),
            );
        }
        let levels = match encoding.digit_bits() {
            2 => Levels::Quads(Matrix::open(len, greatest_index, levels, nodes.as_deref())?),
            _ => Levels::Bits(Matrix::open(len, greatest_index, levels, None)?),
        };
        let book = Codebook { alphabet, greatest_index, depth: depth as u32, huffman };
        Ok(Self { levels, book, path: Path::current(), encoding, section })
    }

    fn check(&self) -> Result<()> {
        with_matrix!(self, |matrix| matrix
            .tiers
            .iter()
            .try_for_each(|tier| Level::check(&tier.level)))?;
        self.book.alphabet.iter().try_for_each(IntSet::check)?;
        if let (Levels::Quads(matrix), Some(tables)) = (&self.levels, &self.book.huffman) {
            return huffman::check(matrix, &self.book, tables);
        }
        ensure_intact!(
            self.greatest_code().is_none_or(|code| code <= self.book.greatest_index),
            "some positions lead to no symbol"
        );
        Ok(())
    }

    /// Any sequence over this many symbols. One with uneven counts can take less.
    fn bound(&self) -> Option<f64> {
        Some(self.len() as f64 * (self.book.greatest_index as f64 + 1.0).log2())
    }
}

impl Wavelet<'static> {
    /// Stores `symbols` in an encoding that answers every query, on every core. Beside the result,
    /// it needs at most twice their memory. [`WaveletBuilder`](super::WaveletBuilder) can choose
    /// the encoding.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if memory runs out.
    pub fn build(symbols: &[u64]) -> Result<Self> {
        Self::from_section(build::build(symbols, None, &Budget::default())?)
    }

    /// Stores bytes as the symbols 0 to 255, on every core and within their budget.
    #[cfg(feature = "suffix-sorting")]
    pub(crate) fn section_of_bytes(
        bytes: crate::container::Spill,
        encoding: WaveletEncoding,
    ) -> Result<Section<'static>> {
        let budget = &bytes.budget().clone();
        build::build(bytes, Some(encoding), budget)
    }
}

/// What an editable matrix builds on.
impl<'a> Wavelet<'a> {
    /// The levels, unless they are four-way. A symbol's code in them is its index.
    pub(crate) fn bit_levels(&self) -> Result<Option<Vec<BitVector<'a>>>> {
        if self.encoding.digit_bits() > 1 && self.book.depth > 0 {
            return Ok(None);
        }
        let children = self.section.children()?;
        let level = |role: String| children.iter().find(|child| child.role() == role).cloned();
        let levels = (0..self.book.depth as usize).map(level_role).filter_map(level);
        levels.map(BitVector::from_section).collect::<Result<_>>().map(Some)
    }

    pub(crate) fn greatest_index(&self) -> u64 {
        self.book.greatest_index
    }

    pub(crate) fn index_of(&self, symbol: u64) -> Option<u64> {
        dispatch!(self.path, |cpu| self.book.index_of(cpu, symbol))
    }

    pub(crate) fn symbol_at_index(&self, index: u64) -> u64 {
        dispatch!(self.path, |cpu| self.book.symbol(cpu, index))
    }
}

impl Wavelet<'_> {
    /// The number of symbols.
    #[inline]
    pub fn len(&self) -> u64 {
        self.section.len()
    }

    /// How the symbols are stored.
    pub fn encoding(&self) -> WaveletEncoding {
        self.encoding
    }

    /// The symbol at `position`.
    pub fn get(&self, position: u64) -> Option<u64> {
        if position >= self.len() {
            return None;
        }
        Some(query!(self, |matrix, cpu| self
            .book
            .symbol(cpu, matrix.leaf_at::<false>(cpu, position).0)))
    }

    /// The symbol at `position` and its rank there, in one pass.
    pub fn get_rank(&self, position: u64) -> Option<(u64, u64)> {
        if position >= self.len() {
            return None;
        }
        Some(query!(self, |matrix, cpu| {
            let (leaf, rank) = matrix.leaf_at::<true>(cpu, position);
            (self.book.symbol(cpu, leaf), rank)
        }))
    }

    /// The number of occurrences of `symbol` in `0..position`, or `None` if `position` exceeds the
    /// length.
    ///
    /// ```
    /// let labels = sfmt::Wavelet::build(&[7, 3, 7, 7])?;
    /// assert_eq!([labels.rank(7, 3), labels.rank(9, 3), labels.rank(7, 5)], [Some(2), Some(0), None]);
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    pub fn rank(&self, symbol: u64, position: u64) -> Option<u64> {
        if position > self.len() {
            return None;
        }
        Some(query!(self, |matrix, cpu| {
            matrix.prefetch(0, position);
            let Some(route) = self.book.route(cpu, symbol) else { return 0 };
            matrix.rank(cpu, route, position)
        }))
    }

    /// The position of the `k`-th occurrence of `symbol`, counting from 0, or `None` if there are
    /// not that many.
    pub fn select(&self, symbol: u64, k: u64) -> Option<u64> {
        query!(self, |matrix, cpu| matrix.select(cpu, self.book.route(cpu, symbol)?, k))
    }

    /// The symbols at `positions`, or `None` if those reach past the end or run backward. This is
    /// many times as fast as a `get` for each.
    pub fn range(&self, positions: Range<u64>) -> Option<WaveletIter<'_>> {
        (positions.start <= positions.end && positions.end <= self.len())
            .then(|| WaveletIter(Chunked::new(self, positions)))
    }

    /// The symbols in order.
    pub fn iter(&self) -> WaveletIter<'_> {
        WaveletIter(Chunked::new(self, 0..self.len()))
    }

    /// [`get`](Self::get) for each of `positions`.
    pub fn get_many(&self, positions: &[u64], answers: &mut Vec<Option<u64>>) {
        query!(self, |matrix, cpu| matrix.leaves_at::<false, _>(
            cpu,
            (positions, answers),
            |leaf, _| self.book.symbol(cpu, leaf)
        ));
    }

    /// [`get_rank`](Self::get_rank) for each of `positions`.
    pub fn get_rank_many(&self, positions: &[u64], answers: &mut Vec<Option<(u64, u64)>>) {
        query!(self, |matrix, cpu| matrix.leaves_at::<true, _>(
            cpu,
            (positions, answers),
            |leaf, rank| (self.book.symbol(cpu, leaf), rank)
        ));
    }

    /// [`rank`](Self::rank) for each pair of a symbol and a position.
    pub fn rank_many(&self, queries: &[(u64, u64)], answers: &mut Vec<Option<u64>>) {
        query!(self, |matrix, cpu| matrix.ranks(
            cpu,
            (queries, answers),
            #[inline(always)]
            |symbol| self.book.route(cpu, symbol)
        ));
    }

    /// [`select`](Self::select) for each pair of a symbol and a number.
    pub fn select_many(&self, queries: &[(u64, u64)], answers: &mut Vec<Option<u64>>) {
        query!(self, |matrix, cpu| matrix.selects(
            cpu,
            (queries, answers),
            #[inline(always)]
            |symbol| self.book.route(cpu, symbol)
        ));
    }
}

impl Decode<u64> for &Wavelet<'_> {
    const CHUNK: u64 = CHUNK;

    fn decode_chunk(self, range: Range<u64>) -> Vec<u64> {
        let mut symbols = vec![0; (range.end - range.start) as usize];
        let (start, slots) = (range.start, &mut symbols[..]);
        query!(self, |matrix, cpu| matrix
            .decode(cpu, start, slots, |leaf| self.book.symbol(cpu, leaf)));
        symbols
    }
}

/// Symbols of a [`Wavelet`] in order, from [`Wavelet::iter`] or [`Wavelet::range`].
#[derive(Clone)]
pub struct WaveletIter<'v>(Chunked<&'v Wavelet<'v>, u64>);

forward_iterator!(WaveletIter<'v>, u64);
impl_exact_size!(WaveletIter);
impl_into_iterator!(Wavelet::iter -> WaveletIter<'v>, u64);
