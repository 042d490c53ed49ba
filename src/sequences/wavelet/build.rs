//! From symbols to levels: number the symbols, then write a digit of each and sort by it, in turn.

use super::huffman::Shape;
use super::{WaveletEncoding, level_role};
use crate::arch::{Word, parallel};
use crate::bitmaps::{self, Staged};
use crate::bits::symbols::{self, Quad};
use crate::bits::{bit_width, interleaved, packed};
use crate::container::{Section, zeroed};
use crate::error::Result;
use crate::ints::elias_fano;
use crate::ints::set::IntSet;

const SYMBOLS_PER_TASK: usize = 1 << 16;
/// Positions for each select sample of each digit. With it, a level takes 2.22 bits for each.
const SAMPLE_SPACING: u64 = 10_240;
/// A compressed level is slower, so it must save a tenth.
const COMPRESSED_PERCENT: u64 = 90;
/// In a digit's byte: the symbol's code ends with this digit.
const ENDS: u8 = 4;

/// The distinct symbols in order, and how often each occurs.
struct Census {
    symbols: Vec<u64>,
    counts: Vec<u64>,
    /// The index of each symbol, where they are small enough for a table.
    indices: Vec<u64>,
}

impl Census {
    fn of(len: u64, symbol: &(impl Fn(u64) -> u64 + Sync), with_counts: bool) -> Result<Self> {
        let greatest = (0..len).map(symbol).max().unwrap_or(0);
        if greatest <= (len / 32).max(1 << 16) {
            let mut table: Vec<u64> = zeroed(greatest + 1)?;
            (0..len).for_each(|index| table[symbol(index) as usize] += 1);
            let (symbols, counts): (Vec<u64>, _) =
                (0..).zip(table.iter().copied()).filter(|&(_, count)| count > 0).unzip();
            symbols.iter().zip(0..).for_each(|(&symbol, index)| table[symbol as usize] = index);
            return Ok(Self { symbols, counts, indices: table });
        }
        let mut symbols = collect(len, symbol)?;
        parallel::sort(&mut symbols);
        let counts = symbols
            .chunk_by(u64::eq)
            .take_while(|_| with_counts)
            .map(|run| run.len() as u64)
            .collect();
        symbols.dedup();
        symbols.shrink_to_fit();
        Ok(Self { symbols, counts, indices: Vec::new() })
    }

    #[inline]
    fn index_of(&self, symbol: u64) -> u64 {
        self.indices
            .get(symbol as usize)
            .copied()
            .unwrap_or_else(|| self.symbols.partition_point(|&other| other < symbol) as u64)
    }
}

/// An integer type that holds the indices while the levels are built.
trait Index: Copy + Send + Sync + Into<u64> + TryFrom<u64> + zerocopy::FromZeros {}

impl<T: Copy + Send + Sync + Into<u64> + TryFrom<u64> + zerocopy::FromZeros> Index for T {}

fn collect<T: Index>(len: u64, value: impl Fn(u64) -> u64 + Sync) -> Result<Vec<T>> {
    let mut values = zeroed(len)?;
    parallel::for_each_chunk(&mut values, SYMBOLS_PER_TASK, |start, chunk| {
        (start as u64..)
            .zip(chunk)
            .for_each(|(index, slot)| *slot = T::try_from(value(index)).unwrap_or(*slot));
    });
    Ok(values)
}

/// `symbol` gives each of the `len` symbols.
pub(super) fn build(
    len: u64,
    symbol: impl Fn(u64) -> u64 + Sync,
    encoding: Option<WaveletEncoding>,
) -> Result<Section<'static>> {
    let is_huffman = encoding == Some(WaveletEncoding::Huffman);
    let census = Census::of(len, &symbol, is_huffman)?;
    let (distinct, greatest) =
        (census.symbols.len() as u64, census.symbols.last().copied().unwrap_or(0));
    let encoding = encoding.unwrap_or(if distinct <= 2 {
        WaveletEncoding::Binary
    } else {
        WaveletEncoding::Quad
    });

    // An alphabet pays if the levels that it saves are larger than it is.
    let depth_for = |greatest: u64| bit_width(greatest).div_ceil(encoding.digit_bits());
    let saved_bits = u64::from(
        (depth_for(greatest) - depth_for(distinct.saturating_sub(1))) * encoding.digit_bits(),
    ) * len;
    let is_mapped = is_huffman || saved_bits > elias_fano::size_in_bits(distinct, greatest);
    let greatest_index = if is_mapped { distinct.saturating_sub(1) } else { greatest };
    let shape = is_huffman.then(|| Shape::of(&census.counts));
    let depth = shape.as_ref().map_or(depth_for(greatest_index), |shape| shape.nodes.len() as u32);

    let mut section =
        Section::new(encoding.layout(), len, &[depth.into(), greatest_index, is_mapped.into()]);
    if is_mapped {
        section = section
            .with_child("alphabet", IntSet::build(&census.symbols, greatest < 8 * distinct + 448)?);
    }
    if let Some(shape) = &shape {
        let leaves: Vec<u64> = shape.indices.iter().map(|&index| census.symbols[index]).collect();
        section = section
            .with_child(
                "nodes",
                Section::from_array(shape.nodes.iter().copied().map(Word::new).collect()),
            )
            .with_child("codes", packed::build(&shape.codes, 2 * depth + 1)?)
            .with_child("leaves", packed::build(&leaves, bit_width(greatest))?);
    }
    let plan = Plan { encoding, depth, codes: shape.map(|shape| shape.codes) };
    // The census moves into the closure, and so is freed before the second copy is made.
    let index = move |position| {
        if is_mapped { census.index_of(symbol(position)) } else { symbol(position) }
    };
    let levels = match bit_width(greatest_index) {
        ..=8 => plan.levels::<u8>(collect(len, index)?),
        9..=16 => plan.levels::<u16>(collect(len, index)?),
        17..=32 => plan.levels::<u32>(collect(len, index)?),
        _ => plan.levels::<u64>(collect(len, index)?),
    };
    Ok(levels?
        .into_iter()
        .enumerate()
        .fold(section, |section, (level, child)| section.with_child(&level_role(level), child)))
}

struct Plan {
    encoding: WaveletEncoding,
    depth: u32,
    /// With a Huffman shape, the code of each index.
    codes: Option<Vec<u64>>,
}

impl Plan {
    fn levels<T: Index>(&self, mut indices: Vec<T>) -> Result<Vec<Section<'static>>> {
        let (bits, mut levels) = (self.encoding.digit_bits(), Vec::new());
        for remaining in (0..self.depth).rev() {
            let level = match &self.codes {
                Some(codes) => {
                    let digit_of = |&code: &u64| match (code.ilog2() / 2)
                        .checked_sub(self.depth - remaining)
                    {
                        Some(0) | None => code as u8 & 3 | ENDS,
                        Some(later) => (code >> (2 * later)) as u8 & 3,
                    };
                    let digits: Vec<u8> = codes.iter().map(digit_of).collect();
                    self.level(&mut indices, remaining, |index| digits[index as usize])
                }
                None => self.level(&mut indices, remaining, |index| {
                    (index >> (bits * remaining)) as u8 & ((1 << bits) - 1)
                }),
            };
            levels.push(level?);
        }
        Ok(levels)
    }

    /// Encodes the digits of `indices`, and then puts those in the order of the next level.
    fn level<T: Index>(
        &self,
        indices: &mut Vec<T>,
        remaining: u32,
        digit: impl Fn(u64) -> u8 + Sync,
    ) -> Result<Section<'static>> {
        let (len, digit) = (indices.len() as u64, |&index: &T| digit(index.into()));
        let section = if self.encoding.digit_bits() == 2 {
            symbols::build::<Quad>(len, SAMPLE_SPACING, |start, quads| {
                quads
                    .iter_mut()
                    .zip(&indices[start as usize..])
                    .for_each(|(quad, index)| *quad = digit(index) & 3);
            })?
        } else {
            let mut words: Vec<Word> = zeroed(len.div_ceil(64))?;
            parallel::for_each_chunk(&mut words, SYMBOLS_PER_TASK / 64, |start, words| {
                for (word, indices) in words.iter_mut().zip(indices[64 * start..].chunks(64)) {
                    word.set(
                        indices.iter().rfold(0, |word, index| word << 1 | u64::from(digit(index))),
                    );
                }
            });
            match self.encoding {
                WaveletEncoding::Compressed => {
                    bitmaps::build_smallest(Staged::from_words(words, len), COMPRESSED_PERCENT)?
                }
                _ => interleaved::build(words, len)?,
            }
        };
        if remaining > 0 {
            *indices = sorted_by_digit(indices, digit)?;
        }
        Ok(section)
    }
}

/// A stable counting sort, on every core. Symbols whose code has ended are dropped.
fn sorted_by_digit<T: Index>(items: &[T], digit: impl Fn(&T) -> u8 + Sync) -> Result<Vec<T>> {
    let chunks: Vec<&[T]> = items.chunks(SYMBOLS_PER_TASK).collect();
    let counts = parallel::map(chunks.len(), |task| {
        let mut counts = [0; 8];
        chunks[task].iter().for_each(|item| counts[usize::from(digit(item) & 7)] += 1);
        counts
    });
    let mut sorted = zeroed(counts.iter().flat_map(|counts| &counts[..4]).sum::<usize>() as u64)?;
    let mut targets: Vec<[&mut [T]; 4]> = chunks.iter().map(|_| Default::default()).collect();
    let mut rest = &mut sorted[..];
    for digit in 0..4 {
        for (targets, counts) in targets.iter_mut().zip(&counts) {
            (targets[digit], rest) = rest.split_at_mut(counts[digit]);
        }
    }
    parallel::for_each_chunk(&mut targets, 1, |task, targets| {
        // Every item is written, the dropped ones to a bucket of their own, so that nothing branches.
        let (mut buckets, mut next) = (chunks[task].to_vec(), [0; 8]);
        (1..8).for_each(|digit| next[digit] = next[digit - 1] + counts[task][digit - 1]);
        for item in chunks[task] {
            let next = &mut next[usize::from(digit(item) & 7)];
            buckets[*next] = *item;
            *next += 1;
        }
        targets[0]
            .iter_mut()
            .zip(next)
            .for_each(|(target, end)| target.copy_from_slice(&buckets[end - target.len()..end]));
    });
    Ok(sorted)
}
