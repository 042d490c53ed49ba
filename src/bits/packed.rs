//! Integers of one width, side by side (`format-spec/ints.md`).

use std::ops::Range;

use zerocopy::{FromBytes, IntoBytes};

use super::stream::{self, BitWriter, PEEK_BITS};
use super::{BitSink, MAX_LEN, bit_width, checked_len, low_mask};
use crate::arch::{Word, parallel, prefetch, prefetch_line};
use crate::container::{Budget, Buffer, Layout, Scan, Section, Sink, Spill, exact_hint, zeroed};
use crate::error::{Result, ensure_input, ensure_intact};

pub(crate) const LAYOUT: Layout = Layout::new("ints", "packed");

/// Values that one task packs. A multiple of 64, so that tasks meet at word boundaries.
const VALUES_PER_TASK: usize = 1 << 14;

#[derive(Clone)]
pub(crate) struct Packed<'a> {
    bytes: Buffer<'a>,
    len: u64,
    width: u32,
    mask: u64,
}

/// One word follows the values, so that any of them can be read with a single load.
fn word_count(len: u64, width: u32) -> u64 {
    (len * u64::from(width)).div_ceil(64) + 1
}

impl<'a> Packed<'a> {
    pub fn open(section: &Section<'a>) -> Result<Self> {
        let ([width], []) = section.unpack(LAYOUT, [])?;
        ensure_intact!(width <= 64, "{section} has a width of {width} bits");
        let (len, width) = (checked_len(section.len())?, width as u32);
        Ok(Self {
            bytes: section.data(8 * word_count(len, width))?,
            len,
            width,
            mask: low_mask(width),
        })
    }

    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.len
    }

    #[inline(always)]
    pub fn width(&self) -> u32 {
        self.width
    }

    #[inline(always)]
    pub fn mask(&self) -> u64 {
        self.mask
    }

    /// The value at `index`; past the end, some value.
    #[inline(always)]
    pub fn get(&self, index: u64) -> u64 {
        self.reader(index).read()
    }

    /// The values at `index` and after it, with one load where they are narrow.
    #[inline(always)]
    pub fn pair(&self, index: u64) -> [u64; 2] {
        if 2 * self.width > PEEK_BITS {
            return [self.get(index), self.get(index.wrapping_add(1))];
        }
        let bits = stream::peek(&self.bytes, index.wrapping_mul(self.width.into()));
        [bits & self.mask, bits >> self.width & self.mask]
    }

    /// Reads the values from `index` on.
    #[inline(always)]
    pub fn reader(&self, index: u64) -> PackedReader<'_> {
        let width = self.width.into();
        PackedReader {
            bytes: &self.bytes,
            position: index.wrapping_mul(width),
            width,
            mask: self.mask,
        }
    }

    #[inline]
    pub fn iter(&self) -> PackedIter<'_> {
        PackedIter { reader: self.reader(0), remaining: self.len }
    }

    /// Asks for the one or two cache lines that [`get`](Self::get) reads.
    #[inline(always)]
    pub fn prefetch(&self, index: u64) {
        let first = index.wrapping_mul(self.width.into()) >> 3;
        prefetch(&self.bytes, first);
        prefetch_line(&self.bytes, first + 8);
    }

    /// Says that about `count` values will be read. A cold file reads them all at once, if that is quicker.
    #[inline]
    pub fn announce(&self, count: u64) {
        /// Less than a disk reads in the time that it takes to find a page, since few of them may be needed.
        const BYTES_PER_VALUE: u64 = 16 << 10;

        if self.bytes.len() as u64 / BYTES_PER_VALUE <= count {
            crate::paging::announce_range(&self.bytes);
        }
    }

    /// Asks for the cache line in which the value at `index` starts.
    #[inline(always)]
    pub fn prefetch_start(&self, index: u64) {
        prefetch(&self.bytes, index.wrapping_mul(self.width.into()) >> 3);
    }

    pub fn check(&self) -> Result<()> {
        let words = <[Word]>::ref_from_bytes(&self.bytes).unwrap_or_default();
        let clean = stream::is_zero_from(words, self.len * u64::from(self.width));
        ensure_intact!(clean, "the bits after the last packed value are not zero");
        Ok(())
    }
}

/// A place in packed values. It holds copies, so that a loop can keep them in registers.
#[derive(Clone, Copy)]
pub(crate) struct PackedReader<'v> {
    bytes: &'v [u8],
    position: u64,
    width: u64,
    mask: u64,
}

impl PackedReader<'_> {
    #[inline(always)]
    pub fn width(&self) -> u64 {
        self.width
    }

    /// Folds the next `count` values, at most 64. One check of the bounds mostly serves them all.
    #[inline(always)]
    pub fn fold<B>(&mut self, count: u64, folded: B, mut combine: impl FnMut(B, u64) -> B) -> B {
        const SPAN: usize = 512;
        let window = self
            .bytes
            .get((self.position / 8) as usize..)
            .and_then(|rest| rest.first_chunk::<{ SPAN + 8 }>());
        let Some(window) = window.filter(|_| self.width <= PEEK_BITS.into()) else {
            return (0..count).fold(folded, |folded, _| combine(folded, self.read()));
        };
        let mut position = self.position % 8;
        self.position = self.position.wrapping_add(count * self.width);
        (0..count).fold(folded, |folded, _| {
            let bytes =
                window[position as usize / 8 % SPAN..].first_chunk().expect("within the window");
            let value = u64::from_le_bytes(*bytes) >> (position % 8) & self.mask;
            position += self.width;
            combine(folded, value)
        })
    }

    /// The next value; past the end, some value.
    #[inline(always)]
    pub fn read(&mut self) -> u64 {
        let bits = match self.width <= PEEK_BITS.into() {
            true => stream::peek(self.bytes, self.position),
            false => stream::peek_word(self.bytes, self.position),
        };
        self.position = self.position.wrapping_add(self.width);
        bits & self.mask
    }
}

#[derive(Clone)]
pub(crate) struct PackedIter<'v> {
    reader: PackedReader<'v>,
    remaining: u64,
}

impl Iterator for PackedIter<'_> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        self.remaining = self.remaining.checked_sub(1)?;
        Some(self.reader.read())
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<u64> {
        let skipped = self.remaining.min(skipped as u64);
        self.remaining -= skipped;
        self.reader.position += skipped * self.reader.width;
        self.next()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        exact_hint(self.remaining)
    }
}

/// Packs the lowest `width` bits of each of `values`, on every core.
pub(crate) fn build(values: &[u64], width: u32) -> Result<Section<'static>> {
    let len = values.len() as u64;
    let mut words: Vec<Word> = zeroed(word_count(len, width))?;
    let words_per_task = (VALUES_PER_TASK / 64 * width as usize).max(1);
    parallel::for_each_chunk(&mut words, words_per_task, |start, chunk| {
        let mut bits = BitWriter::default();
        for value in values.chunks(VALUES_PER_TASK).nth(start / words_per_task).unwrap_or_default()
        {
            bits.push(value & low_mask(width), width);
        }
        let packed = bits.into_words();
        chunk.as_mut_bytes()[..8 * packed.len()].copy_from_slice(packed.as_bytes());
    });
    Ok(Section::new(LAYOUT, len, &[width.into()]).with_data(words))
}

/// Packs `len` values that come in any order: `fill` sets each once, by its index.
pub(crate) fn scatter(
    len: u64,
    width: u32,
    fill: impl FnOnce(&mut dyn FnMut(u64, u64)),
) -> Result<Section<'static>> {
    let mut values = Scattered::new(len, width)?;
    fill(&mut |index, value| values.set(index, value));
    values.finish(&Budget::unlimited())
}

/// Like [`scatter`], for values that come over time and then have to fit a budget.
pub(crate) struct Scattered {
    words: Vec<Word>,
    len: u64,
    width: u32,
}

impl Scattered {
    pub fn new(len: u64, width: u32) -> Result<Self> {
        Ok(Self { words: zeroed(word_count(len, width))?, len, width })
    }

    /// Sets a value that is zero so far.
    #[inline]
    pub fn set(&mut self, index: u64, value: u64) {
        stream::merge(&mut self.words, index * u64::from(self.width), value);
    }

    #[cfg(feature = "suffix-sorting")]
    pub fn clear(&mut self, index: u64) {
        let start = index * u64::from(self.width);
        for bit in start..start + u64::from(self.width) {
            self.words[(bit / 64) as usize] &= !(1 << (bit % 64));
        }
    }

    pub fn finish(self, budget: &Budget) -> Result<Section<'static>> {
        let mut words = Spill::new(budget);
        words.append(self.words)?;
        Ok(Section::new(LAYOUT, self.len, &[self.width.into()]).with_buffer(words.into_buffer()?))
    }
}

/// `bits` hold `len` values of `width` bits.
pub(crate) fn section(bits: BitSink, len: u64, width: u32) -> Result<Section<'static>> {
    Ok(Section::new(LAYOUT, len, &[width.into()]).with_buffer(bits.into_words(1)?.into_buffer()?))
}

/// Packs values as they come, and repacks them when one needs more bits.
#[derive(Debug)]
pub(crate) struct PackedBuilder {
    bits: BitSink,
    len: u64,
    width: u32,
}

impl Default for PackedBuilder {
    fn default() -> Self {
        Self::new(&Budget::default())
    }
}

impl PackedBuilder {
    pub fn new(budget: &Budget) -> Self {
        Self { bits: BitSink::new(budget), len: 0, width: 0 }
    }

    /// A builder that uses at least `width` bits, and expects `count` values.
    pub fn with_width(width: u32, count: u64, budget: &Budget) -> Result<Self> {
        let mut bits = BitSink::new(budget);
        bits.expect(count * u64::from(width))?;
        Ok(Self { bits, len: 0, width })
    }

    pub fn budget(&self) -> &Budget {
        self.bits.words().budget()
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    #[inline(always)]
    pub fn push(&mut self, value: u64) -> Result<()> {
        ensure_input!(self.len < MAX_LEN, at MAX_LEN, "a column holds fewer than 2^40 values");
        if value > low_mask(self.width) {
            self.widen(bit_width(value))?;
        }
        self.bits.push(value, self.width)?;
        self.len += 1;
        Ok(())
    }

    #[cold]
    fn widen(&mut self, width: u32) -> Result<()> {
        let mut wider = Self::with_width(width, self.len, self.budget())?;
        self.values()?.stream().try_for_each(|value| wider.bits.push(value, width))?;
        (self.bits, self.width) = (wider.bits, width);
        Ok(())
    }

    /// The values that have been pushed.
    pub fn values(&mut self) -> Result<Pushed<'_>> {
        let (words, last) = self.bits.read()?;
        Ok(Pushed { words, last, len: self.len, width: self.width })
    }

    pub fn finish(self) -> Result<Section<'static>> {
        section(self.bits, self.len, self.width)
    }
}

/// The values of a [`PackedBuilder`].
#[derive(Clone, Copy)]
pub(crate) struct Pushed<'b> {
    words: Scan<'b, Word>,
    /// The bits after `words`.
    last: u64,
    len: u64,
    width: u32,
}

impl Pushed<'_> {
    pub fn len(self) -> u64 {
        self.len
    }

    #[inline(always)]
    pub fn get(self, index: u64) -> u64 {
        stream::read(&self.words, self.last, index * u64::from(self.width), self.width)
    }

    /// Like [`get`](Self::get) for increasing indices, and it releases what lies behind them.
    #[inline]
    pub fn cursor(self) -> impl FnMut(u64) -> u64 {
        let mut trail = self.words.trail();
        move |index| {
            trail.reach(self.word_of(index));
            self.get(index)
        }
    }

    #[inline]
    pub fn stream(self) -> impl Iterator<Item = u64> {
        (0..self.len).map(self.cursor())
    }

    pub fn release(self, indices: Range<u64>) {
        self.words.part(self.word_of(indices.start)..self.word_of(indices.end)).release();
    }

    #[inline(always)]
    fn word_of(self, index: u64) -> usize {
        (index * u64::from(self.width) / 64) as usize
    }
}
