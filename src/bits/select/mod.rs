//! Select over bits that are stored in blocks of one cache line (`format-spec/bitvector.md`).
//!
//! A select takes three steps, and none branches on the data in the usual case, so the processor
//! can overlap neighbouring queries:
//!
//! 1. Samples give the blocks of every 2^s-th one, and interpolation guesses a block between them.
//! 2. One vector comparison with the 16-bit counts around the guess gives the exact block. The
//!    guessed block is prefetched meanwhile, so the two misses overlap.
//! 3. The layout finds the bit within the block.
//!
//! Where the bits are so uneven that the guess is far off, step 2 is a binary search.

mod build;

use zerocopy::little_endian::U32;

pub(crate) use build::{Counts, Sampling};

use crate::arch::{Count, Cpu, WINDOW, batch, prefetch};
use crate::container::{Buffer, Section};
use crate::error::{Result, ensure_intact};

/// With samples at most 2^14 apart, all counts that a query compares lie within 2^15 of its
/// argument, so their lowest 16 bits decide the comparison.
const MAX_SHIFT: u64 = 14;

/// The counts and samples of a bitvector.
#[derive(Clone)]
pub(crate) struct Directory<'a> {
    len: u64,
    /// The ones before each block, modulo 2^16.
    pub counts: Buffer<'a, Count>,
    /// For the zeros, then for the ones.
    samples: [Samples<'a>; 2],
}

#[derive(Clone)]
struct Samples<'a> {
    /// How many bits have this value.
    total: u64,
    shift: u32,
    blocks: Buffer<'a, U32>,
}

/// Where the samples say that a bit lies: in `first..=last`, and probably in `guess` or after it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    first: u64,
    last: u64,
    pub guess: u64,
}

impl<'a> Directory<'a> {
    /// `parameters` are the number of ones and the two shifts; `parts` the counts and the samples.
    pub fn open(
        len: u64,
        blocks: u64,
        parameters: [u64; 3],
        parts: [&Section<'a>; 3],
    ) -> Result<Self> {
        let ([ones, shift1, shift0], [counts, select1, select0]) = (parameters, parts);
        ensure_intact!(ones <= len, "a bitvector of {len} bits cannot have {ones} ones");
        let samples = |total: u64, shift: u64, section: &Section<'a>| {
            ensure_intact!(shift <= MAX_SHIFT, "{section} samples every 2^{shift} bits");
            Ok(Samples {
                total,
                shift: shift as u32,
                blocks: section.array(total.div_ceil(1 << shift) + 1)?,
            })
        };
        let samples = [samples(len - ones, shift0, select0)?, samples(ones, shift1, select1)?];
        Ok(Self { len, counts: counts.array(blocks + WINDOW as u64)?, samples })
    }

    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// How many ones, or zeros, there are.
    #[inline(always)]
    pub fn total<const ONES: bool>(&self) -> u64 {
        self.samples[usize::from(ONES)].total
    }

    /// The ones before `block`, modulo 2^16.
    #[inline(always)]
    pub fn count(&self, block: u64) -> u16 {
        match self.counts.get(block as usize) {
            Some(count) => count.get(),
            None => 0,
        }
    }

    #[inline(always)]
    pub fn prefetch_span<const ONES: bool>(&self, k: u64) {
        let samples = &self.samples[usize::from(ONES)];
        prefetch(&samples.blocks, k >> samples.shift);
    }

    #[inline(always)]
    pub fn span<const ONES: bool>(&self, k: u64) -> Span {
        let samples = &self.samples[usize::from(ONES)];
        let index = (k >> samples.shift) as u32 as usize;
        let Some([first, last]) = samples.blocks.get(index..index.wrapping_add(2)) else {
            return Span::default();
        };
        let (first, last) = (u64::from(first.get()), u64::from(last.get()));
        let ahead = last.wrapping_sub(first).wrapping_mul(super::below(k, samples.shift.into()))
            >> samples.shift;
        Span { first, last, guess: first.wrapping_add(ahead) }
    }

    #[inline(always)]
    pub fn prefetch_counts(&self, span: Span) {
        let start = span.window();
        prefetch(&self.counts, start);
        prefetch(&self.counts, start.wrapping_add(WINDOW as u64 - 1));
    }
}

impl Span {
    /// The first block whose count is compared.
    #[inline(always)]
    fn window(self) -> u64 {
        u64::from(self.guess.saturating_sub(WINDOW as u64 / 2 - 1).max(self.first) as u32)
    }
}

/// Bits in blocks of one cache line, with a [`Directory`].
///
/// The methods here accept any argument. Out of range they return some number.
pub(crate) trait Blocks {
    /// The bits in a block.
    const BITS: u64;

    fn directory(&self) -> &Directory<'_>;

    fn prefetch_block(&self, block: u64);

    /// The position of one or zero number `k` of the whole vector, which lies in `block`.
    fn select_in_block<const ONES: bool>(&self, cpu: impl Cpu, block: u64, k: u64) -> u64;

    /// Bits `64 * index` to `64 * index + 63`, with zeros past the end.
    fn word(&self, index: u64) -> u64;

    /// The ones before `position`.
    fn rank1(&self, position: u64) -> u64;

    /// Asks for what [`rank1`](Self::rank1) reads.
    fn prefetch_rank(&self, position: u64);

    /// The block of one or zero number `k`.
    #[inline(always)]
    fn find_block<const ONES: bool>(&self, cpu: impl Cpu, k: u64, span: Span) -> u64 {
        let (directory, start) = (self.directory(), span.window());
        let window = directory.counts.get(start as usize..(start as usize).wrapping_add(WINDOW));
        let Some(counts) = window.and_then(|counts| counts.first_chunk()) else { return 0 };
        let target = if ONES { k } else { k.wrapping_sub(start * Self::BITS) };
        let reached = cpu.count_reached::<ONES>(counts, Self::BITS as u16, target as u16);
        if (1..WINDOW as u64).contains(&reached) {
            return start + reached - 1;
        }
        let (first, last) = if reached == 0 { (span.first, start) } else { (start, span.last) };
        search::<ONES>(directory, Self::BITS, k, first, last)
    }

    /// The position of one or zero number `k`.
    #[inline(always)]
    fn select<const ONES: bool>(&self, cpu: impl Cpu, k: u64) -> u64 {
        self.select_in_span::<ONES>(cpu, k, self.directory().span::<ONES>(k))
    }

    #[inline(always)]
    fn select_in_span<const ONES: bool>(&self, cpu: impl Cpu, k: u64, span: Span) -> u64 {
        self.prefetch_block(span.guess);
        self.prefetch_block(span.guess.wrapping_add(1));
        self.select_in_block::<ONES>(cpu, self.find_block::<ONES>(cpu, k, span), k)
    }

    /// A batch of selects. `rank_of` gives each query's `k`, `touch` hears of its block a stage
    /// early, and `answer` gets its position.
    #[inline(always)]
    fn select_batch<const ONES: bool, Q: Copy, A: Clone + Default>(
        &self,
        cpu: impl Cpu,
        (queries, answers): (&[Q], &mut Vec<A>),
        rank_of: impl Fn(Q) -> u64,
        touch: impl Fn(Q, u64),
        answer: impl Fn(Q, u64) -> A,
    ) {
        let directory = self.directory();
        batch::four_stages(
            queries,
            answers,
            #[inline(always)]
            |query| directory.prefetch_span::<ONES>(rank_of(query)),
            #[inline(always)]
            |query| {
                let span = directory.span::<ONES>(rank_of(query));
                directory.prefetch_counts(span);
                span
            },
            #[inline(always)]
            |query, span| {
                let block = self.find_block::<ONES>(cpu, rank_of(query), span);
                self.prefetch_block(block);
                touch(query, block);
                block
            },
            #[inline(always)]
            |query, block| answer(query, self.select_in_block::<ONES>(cpu, block, rank_of(query))),
        );
    }
}

/// The last block of `first..=last` that has at most `k` ones, or zeros, before it.
#[inline(never)]
fn search<const ONES: bool>(
    directory: &Directory<'_>,
    block_bits: u64,
    k: u64,
    mut first: u64,
    last: u64,
) -> u64 {
    let mut candidates = last.saturating_sub(first) + 1;
    while candidates > 1 {
        let half = candidates / 2;
        let middle = first + half;
        let ones = directory.count(middle);
        let before = if ONES { ones } else { ((middle * block_bits) as u16).wrapping_sub(ones) };
        first += half & super::mask_if((k as u16).wrapping_sub(before) as i16 >= 0);
        candidates -= half;
    }
    first
}
