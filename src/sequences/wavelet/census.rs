//! The distinct symbols of a sequence, and the sequence of their indices.

use std::ops::Range;

use super::levels::{Index, SYMBOLS_PER_TASK};
use crate::arch::parallel;
use crate::bits::packed::PackedBuilder;
use crate::container::{Budget, Sink, Sorter, Spill, zeroed};
use crate::error::Result;

/// Up to this symbol, a table is always quicker than sorting.
const SMALL_TABLE: u64 = 1 << 16;

/// The symbols to build from.
pub(super) trait Source {
    fn len(&self) -> u64;

    /// A way to read any symbol, and one to release those that have been read.
    #[allow(clippy::type_complexity, reason = "an alias cannot hold `impl Trait`")]
    fn open(&mut self) -> Result<(impl Fn(u64) -> u64 + Sync, impl Fn(Range<u64>))>;
}

impl<T: Copy + Sync + Into<u64>> Source for &[T] {
    fn len(&self) -> u64 {
        <[T]>::len(self) as u64
    }

    fn open(&mut self) -> Result<(impl Fn(u64) -> u64 + Sync, impl Fn(Range<u64>))> {
        let symbols = *self;
        Ok((move |index| symbols[index as usize].into(), |_| ()))
    }
}

impl Source for Spill {
    fn len(&self) -> u64 {
        self.len()
    }

    fn open(&mut self) -> Result<(impl Fn(u64) -> u64 + Sync, impl Fn(Range<u64>))> {
        let bytes = self.read()?;
        let release =
            move |at: Range<u64>| bytes.part(at.start as usize..at.end as usize).release();
        Ok((move |index| bytes[index as usize].into(), release))
    }
}

impl Source for PackedBuilder {
    fn len(&self) -> u64 {
        self.len()
    }

    fn open(&mut self) -> Result<(impl Fn(u64) -> u64 + Sync, impl Fn(Range<u64>))> {
        let symbols = self.values()?;
        Ok((move |index| symbols.get(index), move |indices| symbols.release(indices)))
    }
}

/// Gives `visit` each position with its symbol.
fn try_each(source: &mut impl Source, mut visit: impl FnMut(u64, u64) -> Result<()>) -> Result<()> {
    let (len, (symbol, release)) = (source.len(), source.open()?);
    for start in (0..len).step_by(SYMBOLS_PER_TASK) {
        let positions = start..len.min(start + SYMBOLS_PER_TASK as u64);
        positions.clone().try_for_each(|position| visit(position, symbol(position)))?;
        release(positions);
    }
    Ok(())
}

/// Fills `values` with those from position `first` on, on every core.
fn fill<T: Index>(values: &mut [T], first: usize, value: impl Fn(u64) -> u64 + Sync) {
    parallel::for_each_chunk(values, SYMBOLS_PER_TASK, |start, chunk| {
        for (position, slot) in ((first + start) as u64..).zip(chunk) {
            *slot = T::try_from(value(position)).unwrap_or(*slot);
        }
    });
}

/// `map` of each symbol, on every core.
pub(super) fn mapped<T: Index>(
    mut source: impl Source,
    map: impl Fn(u64) -> u64 + Sync,
    budget: &Budget,
) -> Result<Spill<T>> {
    let (len, (symbol, release)) = (source.len() as usize, source.open()?);
    let mut all = Spill::new(budget);
    // A symbol takes at most 8 bytes in the source.
    for window in budget.windows(len, 8, 64) {
        let mut values: Vec<T> = zeroed(window.len() as u64)?;
        fill(&mut values, window.start, |position| map(symbol(position)));
        release(window.start as u64..window.end as u64);
        all.append(values)?;
    }
    Ok(all)
}

pub(super) struct Census {
    /// The distinct symbols in order, sealed.
    pub symbols: Spill<u64>,
    /// How often each occurs, if that was asked for.
    pub counts: Spill<u64>,
    /// The index of each symbol, where they are small enough for a table.
    indices: Vec<u64>,
}

impl Census {
    pub fn of(source: &mut impl Source, with_counts: bool, budget: &Budget) -> Result<Self> {
        let (len, mut greatest) = (source.len(), 0);
        try_each(source, |_, symbol| {
            greatest = greatest.max(symbol);
            Ok(())
        })?;
        let (mut symbols, mut counts) = (Spill::new(budget), Spill::new(budget));
        let mut add = |symbol, count| {
            symbols.push(symbol)?;
            if with_counts { counts.push(count) } else { Ok(()) }
        };
        let mut indices: Vec<u64> = Vec::new();
        if greatest <= SMALL_TABLE || (greatest <= len / 32 && budget.can_keep(8 * greatest)) {
            indices = zeroed(greatest + 1)?;
            try_each(source, |_, symbol| {
                indices[symbol as usize] += 1;
                Ok(())
            })?;
            let present = (0..).zip(&mut indices).filter(|(_, count)| **count > 0);
            for (index, (symbol, count)) in (0..).zip(present) {
                add(symbol, std::mem::replace(count, index))?;
            }
        } else if budget.can_keep(8 * len) {
            let (mut all, (symbol, release)) = (zeroed(len)?, source.open()?);
            fill(&mut all, 0, symbol);
            release(0..len);
            parallel::sort(&mut all);
            let mut runs = all.chunk_by(u64::eq).take_while(|_| with_counts);
            runs.try_for_each(|run| counts.push(run.len() as u64))?;
            all.dedup();
            all.shrink_to_fit();
            symbols.append(all)?;
        } else {
            let (mut sorter, mut open) = (Sorter::new(budget), (0, 0));
            sorter.expect(len)?;
            try_each(source, |_, symbol| sorter.push(symbol))?;
            sorter.try_each_batch(&mut |sorted| {
                for run in sorted.chunk_by(u64::eq) {
                    if open.0 != run[0] && open.1 > 0 {
                        add(open.0, std::mem::take(&mut open.1))?;
                    }
                    open = (run[0], open.1 + run.len() as u64);
                }
                Ok(())
            })?;
            add(open.0, open.1)?;
        }
        Ok(Self { symbols: symbols.sealed()?, counts: counts.sealed()?, indices })
    }

    /// The index of each symbol of `source`.
    pub fn numbered<T: Index>(self, source: impl Source, budget: &Budget) -> Result<Spill<T>> {
        let (symbols, indices) = (self.symbols.scan().items(), &self.indices);
        if indices.is_empty() && !budget.can_keep(size_of_val(symbols) as u64) {
            return self.joined(source, budget);
        }
        let search = |symbol| symbols.partition_point(|&other| other < symbol) as u64;
        mapped(source, |it| indices.get(it as usize).copied().unwrap_or_else(|| search(it)), budget)
    }

    /// Without looking anything up: sorts the positions by symbol, numbers them, and sorts them back.
    fn joined<T: Index>(self, mut source: impl Source, budget: &Budget) -> Result<Spill<T>> {
        drop(self);
        let (mut by_symbol, mut by_position) = (Sorter::new(budget), Sorter::new(budget));
        try_each(&mut source, |position, symbol| by_symbol.push([symbol, position]))?;
        drop(source);
        let (mut previous, mut index) = (None, 0);
        for [symbol, position] in by_symbol.finish()?.scan().stream() {
            index += u64::from(previous.replace(symbol).is_some_and(|before| before != symbol));
            by_position.push([position, index])?;
        }
        let mut all = Spill::new(budget);
        by_position.try_each_batch(&mut |pairs| {
            pairs
                .iter()
                .try_for_each(|pair| all.push(T::try_from(pair[1]).unwrap_or(T::new_zeroed())))
        })?;
        Ok(all)
    }
}
