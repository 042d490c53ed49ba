//! The queries of an Elias-Fano sequence, for the public view and for the kinds that contain one.

use super::{EliasFanoIter, LAYOUT};
use crate::arch::{Cpu, batch, parallel};
use crate::bits::packed::Packed;
use crate::bits::plain::Plain;
use crate::bits::select::Blocks;
use crate::bits::stream::{self, PEEK_BITS};
use crate::bits::{below, mask_if};
use crate::container::Section;
use crate::error::{Result, ensure_intact};

/// Values of a bucket that are compared without a branch. A bucket holds at most one on average.
const PROBES: u64 = 3;
const VALUES_PER_TASK: u64 = 1 << 20;

#[derive(Clone)]
pub(crate) struct Sequence<'a> {
    pub(super) high: Plain<'a>,
    pub(super) low: Packed<'a>,
    pub(super) last: u64,
}

/// The boundary between the values below some target and the others.
#[derive(Clone, Copy)]
pub(crate) struct Boundary {
    /// How many values lie before it.
    pub index: u64,
    /// A position in the high bits that has `index` ones before it.
    pub(super) place: u64,
}

impl<'a> Sequence<'a> {
    pub fn open(section: &Section<'a>) -> Result<Self> {
        let ([last], [high, low]) = section.unpack(LAYOUT, ["high", "low"])?;
        section.expect_no_data()?;
        low.expect_len(section.len())?;
        let (high, low) = (Plain::open(&high)?, Packed::open(&low)?);
        ensure_intact!(low.width() < 64, "{section} has no high bits");
        let (ones, zeros) = (high.directory().total::<true>(), high.directory().total::<false>());
        let sized = ones == low.len() && zeros.checked_sub(1) == Some(last >> low.width());
        ensure_intact!(
            sized && (ones > 0 || last == 0),
            "the high bits of {section} do not fit its length and last value"
        );
        Ok(Self { high, low, last })
    }

    pub fn check(&self) -> Result<()> {
        self.high.check()?;
        self.low.check()?;
        let sorted = parallel::map(self.len().div_ceil(VALUES_PER_TASK) as usize, |task| {
            self.iter()
                .skip(task * VALUES_PER_TASK as usize)
                .take(VALUES_PER_TASK as usize + 1)
                .is_sorted()
        });
        ensure_intact!(!sorted.contains(&false), "the values of an Elias-Fano sequence decrease");
        // A one in the last place would stand for a bucket beyond that of the last value.
        let closed = self.high.rank1(self.high.directory().len() - 1) == self.len();
        let last = self.iter().nth(self.len().saturating_sub(1) as usize).unwrap_or(0);
        ensure_intact!(
            closed && last == self.last,
            "an Elias-Fano sequence does not end with its stated last value"
        );
        Ok(())
    }

    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.low.len()
    }

    /// The last value, or 0 if there is none.
    #[inline(always)]
    pub fn last(&self) -> u64 {
        self.last
    }

    pub fn iter(&self) -> EliasFanoIter<'_> {
        EliasFanoIter::new(self)
    }

    #[inline(always)]
    pub(super) fn bucket(&self, value: u64) -> u64 {
        value >> (self.low.width() & 63)
    }

    #[inline(always)]
    pub(super) fn compose(&self, index: u64, place: u64, low: u64) -> u64 {
        place.wrapping_sub(index) << (self.low.width() & 63) | low
    }

    /// The value at `index`; past the end, some value.
    #[inline(always)]
    pub fn get(&self, cpu: impl Cpu, index: u64) -> u64 {
        let low = self.low.get(index);
        self.compose(index, self.high.select::<true>(cpu, index), low)
    }

    /// The values at `index` and after it, for the price of one.
    #[inline(always)]
    pub fn get_pair(&self, cpu: impl Cpu, index: u64) -> (u64, u64) {
        self.low.prefetch(index);
        self.pair_at(cpu, index, self.high.select::<true>(cpu, index))
    }

    #[inline(always)]
    fn pair_at(&self, cpu: impl Cpu, index: u64, place: u64) -> (u64, u64) {
        let after = Boundary { index: index.wrapping_add(1), place: place.wrapping_add(1) };
        (self.compose(index, place, self.low.get(index)), self.value_after(cpu, after))
    }

    /// The boundary before the first value that is at least `target`, which is at most the last.
    #[inline(always)]
    pub fn boundary(&self, cpu: impl Cpu, target: u64) -> Boundary {
        let bucket = self.bucket(target);
        let zero = bucket.saturating_sub(1);
        let span = self.high.directory().span::<false>(zero);
        // The guess is good enough to start on the low bits, whose miss would otherwise come last.
        self.prefetch_low(
            span.guess.wrapping_mul(Plain::BITS).wrapping_add(Plain::BITS / 2).wrapping_sub(bucket),
        );
        self.boundary_after_zero(cpu, target, self.high.select_in_span::<false>(cpu, zero, span))
    }

    #[inline(always)]
    fn prefetch_low(&self, index: u64) {
        self.low.prefetch(index);
    }

    /// `zero` is the place of the zero before the bucket of `target`, if it has one before it.
    #[inline(always)]
    fn boundary_after_zero(&self, cpu: impl Cpu, target: u64, zero: u64) -> Boundary {
        self.boundary_in_bucket(cpu, target, self.bucket_start(target, zero))
    }

    #[inline(always)]
    fn bucket_start(&self, target: u64, zero: u64) -> Boundary {
        let bucket = self.bucket(target);
        let place = zero.wrapping_add(1) & mask_if(bucket != 0);
        Boundary { index: place.wrapping_sub(bucket), place }
    }

    /// Moves `from`, which lies in the bucket of `target`, past the values below `target`.
    #[inline(always)]
    pub(super) fn boundary_in_bucket(
        &self,
        cpu: impl Cpu,
        target: u64,
        from: Boundary,
    ) -> Boundary {
        let wanted = target & self.low.mask();
        let places = stream::peek(self.high.bytes(), from.place);
        let mut smaller = 0;
        for probe in 0..PROBES {
            smaller |= u64::from(self.low.get(from.index.wrapping_add(probe)) < wanted) << probe;
        }
        let mut passed = u64::from((places & smaller).trailing_ones());
        if passed == PROBES {
            passed = self.search_bucket(cpu, target, from, places);
        }
        Boundary { index: from.index.wrapping_add(passed), place: from.place.wrapping_add(passed) }
    }

    /// How many values from `from` on are below `target`, by binary search in a full bucket.
    #[inline(always)]
    fn search_bucket(&self, cpu: impl Cpu, target: u64, from: Boundary, places: u64) -> u64 {
        let mut size = match places.trailing_ones() {
            run if run < PEEK_BITS => u64::from(run),
            _ => self.select_far::<false>(cpu, self.bucket(target)).saturating_sub(from.place),
        };
        let (wanted, mut passed) = (target & self.low.mask(), 0);
        while size > 0 {
            let half = size / 2;
            let is_below = self.low.get(from.index.wrapping_add(passed + half)) < wanted;
            passed += (size - half) & mask_if(is_below);
            size = half;
        }
        passed
    }

    /// A select for the rare cases, kept out of the hot code.
    #[inline(never)]
    fn select_far<const ONES: bool>(&self, cpu: impl Cpu, k: u64) -> u64 {
        cpu.run(
            #[inline(always)]
            move |cpu| self.high.select::<ONES>(cpu, k),
        )
    }

    /// The place of the first value after `boundary`, which must have one.
    #[inline(always)]
    pub(super) fn place_after(&self, cpu: impl Cpu, boundary: Boundary) -> u64 {
        match stream::peek(self.high.bytes(), boundary.place) {
            0 => self.select_far::<true>(cpu, boundary.index),
            places => boundary.place.wrapping_add(places.trailing_zeros().into()),
        }
    }

    /// The first value after `boundary`, which must have one.
    #[inline(always)]
    pub fn value_after(&self, cpu: impl Cpu, boundary: Boundary) -> u64 {
        self.compose(boundary.index, self.place_after(cpu, boundary), self.low.get(boundary.index))
    }

    /// The last value before `boundary`.
    #[inline(always)]
    pub fn value_before(&self, cpu: impl Cpu, boundary: Boundary) -> Option<u64> {
        let index = boundary.index.checked_sub(1)?;
        let start = boundary.place.saturating_sub(PEEK_BITS.into());
        let place = match below(stream::peek(self.high.bytes(), start), boundary.place - start) {
            0 => self.select_far::<true>(cpu, index),
            places => start + u64::from(places.ilog2()),
        };
        Some(self.compose(index, place, self.low.get(index)))
    }

    /// A batch of [`get`](Self::get).
    #[inline(always)]
    pub fn get_batch(&self, cpu: impl Cpu, indices: &[u64], answers: &mut Vec<Option<u64>>) {
        self.high.select_batch::<true, _, _>(
            cpu,
            (indices, answers),
            |index| index,
            #[inline(always)]
            |index, _| self.low.prefetch(index),
            #[inline(always)]
            |index, place| {
                (index < self.len()).then_some(self.compose(index, place, self.low.get(index)))
            },
        );
    }

    /// A batch of [`get_pair`](Self::get_pair), whose results `answer` turns into the answers.
    #[inline(always)]
    pub fn pair_batch<A: Clone + Default>(
        &self,
        cpu: impl Cpu,
        indices: &[u64],
        answers: &mut Vec<A>,
        answer: impl Fn(u64, (u64, u64)) -> A,
    ) {
        self.high.select_batch::<true, _, _>(
            cpu,
            (indices, answers),
            |index| index,
            #[inline(always)]
            |index, _| self.low.prefetch(index),
            #[inline(always)]
            |index, place| answer(index, self.pair_at(cpu, index, place)),
        );
    }

    /// A batch of [`boundary`](Self::boundary). `target_of` gives each query's target, and
    /// `answer` gets its boundary, which means nothing if the target is above the last value.
    #[inline(always)]
    pub fn boundary_batch<A: Clone + Default>(
        &self,
        cpu: impl Cpu,
        (queries, answers): (&[u64], &mut Vec<A>),
        target_of: impl Fn(u64) -> u64,
        answer: impl Fn(u64, Boundary) -> A,
    ) {
        let target_of = |query| target_of(query).min(self.last);
        let zero_of = |query| self.bucket(target_of(query)).saturating_sub(1);
        let directory = self.high.directory();
        batch::four_stages(
            queries,
            answers,
            #[inline(always)]
            |query| directory.prefetch_counts(directory.span::<false>(zero_of(query))),
            #[inline(always)]
            |query| {
                let zero = zero_of(query);
                let block = self.high.find_block::<false>(cpu, zero, directory.span::<false>(zero));
                self.high.prefetch_block(block);
                block
            },
            #[inline(always)]
            |query, block| {
                let zero = self.high.select_in_block::<false>(cpu, block, zero_of(query));
                let start = self.bucket_start(target_of(query), zero);
                self.low.prefetch(start.index);
                crate::arch::prefetch(self.high.bytes(), (start.place >> 3) + 8);
                zero
            },
            #[inline(always)]
            |query, zero| answer(query, self.boundary_after_zero(cpu, target_of(query), zero)),
        );
    }
}
