//! A place among a list's partitions that moves forward, and decodes only when it must.

use super::partition::{Form, Partition};
use super::{List, PARTITION};
use crate::arch::{Cpu, Offsets};
use crate::bits::below;

/// For more targets than this, decoding a partition is quicker than probing it for each.
const MOST_PROBES: usize = 5;

#[derive(Clone)]
pub(in crate::search) struct Walker<'v> {
    pub list: List<'v>,
    /// The number of partitions once the walker has ended.
    pub number: u64,
    pub partition: Partition<'v>,
    is_decoded: bool,
    /// Made when it is first needed, so that a walker that only skips is small.
    offsets: Option<Box<Offsets>>,
}

impl<'v> Walker<'v> {
    #[inline(always)]
    pub fn at(list: List<'v>, number: u64) -> Self {
        Self { list, number, partition: list.partition(number), is_decoded: false, offsets: None }
    }

    #[inline(always)]
    pub fn has_ended(&self) -> bool {
        self.number >= self.list.partitions()
    }

    #[inline(always)]
    fn enter(&mut self, number: u64) -> bool {
        (self.number, self.is_decoded) = (number.min(self.list.partitions()), false);
        if !self.has_ended() {
            self.partition = self.list.partition(number);
        }
        !self.has_ended()
    }

    #[inline(always)]
    pub fn end(&mut self) {
        self.number = self.list.partitions();
    }

    /// Moves to the next partition, if there is one.
    #[inline(always)]
    pub fn advance(&mut self) -> bool {
        self.enter(self.number + 1)
    }

    /// Moves on to the first partition whose last value is at least `target`, if there is one.
    #[inline(always)]
    pub fn skip_to(&mut self, target: u64) -> bool {
        if self.has_ended() || self.partition.last >= target {
            return !self.has_ended();
        }
        if self.list.last() < Some(target) {
            return self.enter(u64::MAX);
        }
        // Gallops until `high` reaches the target. The last partition does.
        let (mut low, mut high, mut step) = (self.number, self.number + 1, 1);
        while self.list.last_of(high) < target {
            (low, high, step) = (high, (high + step).min(self.list.partitions() - 1), 2 * step);
        }
        while high - low > 1 {
            let middle = low.midpoint(high);
            (low, high) = crate::arch::choose(
                self.list.last_of(middle),
                target,
                (low, middle),
                (middle, high),
            );
        }
        self.enter(high)
    }

    /// The offsets of a narrow partition.
    #[inline(always)]
    pub fn offsets(&mut self) -> &[i32] {
        let others = self.partition.others % PARTITION;
        &self.decoded()[..=others]
    }

    #[inline(always)]
    fn decoded(&mut self) -> &mut Offsets {
        let offsets = &mut **self.offsets.get_or_insert_with(|| Box::new([0; PARTITION + 8]));
        if !std::mem::replace(&mut self.is_decoded, true) {
            self.partition.decode(self.list.path, offsets);
        }
        offsets
    }

    /// Decodes the partition into `values`.
    #[inline(always)]
    pub fn values<'b>(&mut self, values: &'b mut [u64; PARTITION]) -> &'b [u64] {
        let base = self.partition.base;
        if self.partition.others == 0 {
            values[0] = self.partition.last;
        } else if self.partition.is_narrow() {
            for (value, &offset) in values.iter_mut().zip(self.offsets()) {
                *value = base.wrapping_add((offset as u32).into());
            }
        } else {
            self.partition.decode_wide(values);
        }
        &values[..=self.partition.others % PARTITION]
    }

    /// Looks for the leading `targets` that are at most the partition's last value, and returns how
    /// many those are. `visit` gets each one's number, whether it was found, and if so its index.
    ///
    /// Among many targets, no step depends on the one before, or branches on what it finds.
    #[inline(always)]
    pub fn look_up(
        &mut self,
        cpu: impl Cpu,
        targets: &[u64],
        mut visit: impl FnMut(usize, bool, usize),
    ) -> usize {
        let Partition { base, last, others, form, body } = self.partition;
        let are_few = !self.is_decoded
            && self.partition.is_narrow()
            && targets.get(MOST_PROBES).is_none_or(|&target| target > last);
        let mut count = 0;
        macro_rules! for_each_target {
            (|$target:ident| $found_and_index:expr) => {
                while let Some(&$target) = targets.get(count).filter(|&&target| target <= last) {
                    let (found, index) = $found_and_index;
                    visit(count, found, index);
                    count += 1;
                }
            };
        }
        if body.size == 0 {
            let first = last.wrapping_sub(others as u64);
            for_each_target!(|target| (target >= first, target.wrapping_sub(first) as usize));
        } else if form == Form::Bitmap {
            let words = self.partition.bitmap();
            let mut before = [0; 9];
            (1..9).for_each(|index| {
                before[index] = before[index - 1] + cpu.popcount(words[index - 1])
            });
            for_each_target!(|target| {
                let offset = target.wrapping_sub(base);
                let index = (offset / 64).min(8) as usize;
                let rank = before[index] + cpu.popcount(below(words[index], offset));
                (words[index] >> (offset % 64) & 1 == 1, rank as usize)
            });
        } else if let (Form::EliasFano { width }, true) = (form, are_few) {
            for_each_target!(|target| self.partition.probe(cpu, width, target.wrapping_sub(base)));
        } else if self.partition.is_narrow() {
            let offsets = self.decoded();
            offsets[others % PARTITION + 1..].fill(i32::MAX);
            return cpu.search_block(offsets, (base, last), targets, visit);
        } else {
            let mut values = [0; PARTITION];
            let values = self.values(&mut values);
            for_each_target!(|target| values
                .binary_search(&target)
                .map_or((false, 0), |index| (true, index)));
        }
        count
    }
}
