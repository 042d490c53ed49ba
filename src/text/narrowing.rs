//! Searches that narrow a range of rows by one symbol a step, as FM-indexes and k-mer sets do.

use std::ops::Range;

use crate::arch::{parallel, prefetch_line};
use crate::bits::bit_width;
use crate::bits::packed::{Packed, PackedBuilder};
use crate::container::{Budget, Layout, Section, filled};
use crate::error::{Result, ensure_intact};

const LAYOUT: Layout = Layout::new("prefixes", "plain");
/// The table takes a few bits for every this many rows.
const ROWS_PER_ENTRY: u64 = 16;
const MOST_DEPTH: u64 = 13;
/// A check keeps the entries of this depth, and goes on from them.
const CHECKED_DEPTH: u64 = 6;
const ENTRIES_PER_TASK: usize = 1 << 13;
/// Searches of a batch that take their steps together.
pub(super) const GROUP: usize = 64;

/// The rows after the first few steps, for every choice of their bases (`format-spec/fm-index.md`).
#[derive(Clone)]
pub(super) struct PrefixTable<'a> {
    pub depth: usize,
    starts: Packed<'a>,
    /// The rows between each range's end and the next start. There are hardly any.
    gaps: Packed<'a>,
}

/// Narrows rows by a base.
type Step<'s> = &'s (dyn Fn(u8, Range<u64>) -> Range<u64> + Sync);

/// The rows of each string of `depth` bases.
fn entries(depth: u64, rows: u64, step: Step<'_>) -> Result<Vec<Range<u64>>> {
    let mut ranges = vec![0..rows; 1];
    for _ in 0..depth {
        let mut longer = filled(0..0, 4 * ranges.len())?;
        parallel::for_each_chunk(&mut longer, ENTRIES_PER_TASK, |start, longer| {
            for (index, range) in (start..).zip(longer) {
                *range = step((index / ranges.len()) as u8, ranges[index % ranges.len()].clone());
            }
        });
        ranges = longer;
    }
    Ok(ranges)
}

impl<'a> PrefixTable<'a> {
    /// The deepest table, up to `most`, that suits the rows.
    pub fn build(most: u64, rows: u64, step: Step<'_>) -> Result<Section<'static>> {
        let depth = u64::from((rows / ROWS_PER_ENTRY).max(1).ilog2() / 2).min(most).min(MOST_DEPTH);
        let (len, budget) = (1 << (2 * depth), &Budget::unlimited());
        let mut starts = PackedBuilder::with_width(bit_width(rows), len + 1, budget)?;
        let (mut gaps, mut end) = (PackedBuilder::new(budget), None);
        let mut push = |range: &Range<u64>| {
            if let Some(end) = end.replace(range.end) {
                gaps.push(range.start.wrapping_sub(end))?;
            }
            starts.push(range.start)
        };
        // The last two steps are packed as they are taken, so a sixteenth of the ranges is held twice.
        let last_steps = depth.min(2);
        let shorter = entries(depth - last_steps, rows, step)?;
        let mut ranges = filled(0..0, shorter.len())?;
        for ending in 0..1u8 << (2 * last_steps) {
            parallel::for_each_chunk(&mut ranges, ENTRIES_PER_TASK, |start, ranges| {
                for (range, shorter) in ranges.iter_mut().zip(&shorter[start..]) {
                    let bases = (0..last_steps).map(|index| (ending >> (2 * index)) % 4);
                    *range = bases.fold(shorter.clone(), |rows, base| step(base, rows));
                }
            });
            ranges.iter().try_for_each(&mut push)?;
        }
        push(&(rows..rows))?;
        Ok(Section::new(LAYOUT, len, &[depth])
            .with_child("starts", starts.finish()?)
            .with_child("gaps", gaps.finish()?))
    }

    pub fn open(section: &Section<'a>, most: u64, rows: u64) -> Result<Self> {
        let ([depth], [starts, gaps]) = section.unpack(LAYOUT, ["starts", "gaps"])?;
        section.expect_no_data()?;
        let fits = depth <= most.min(MOST_DEPTH) && (depth == 0 || 1 << (2 * depth) <= rows);
        ensure_intact!(fits, "its table of prefixes has the depth {depth}");
        let len = 1 << (2 * depth);
        section
            .expect_len(len)
            .and_then(|()| gaps.expect_len(len))
            .and_then(|()| starts.expect_len(len + 1))?;
        Ok(Self {
            depth: depth as usize,
            starts: Packed::open(&starts)?,
            gaps: Packed::open(&gaps)?,
        })
    }

    pub fn check(&self, rows: u64, step: Step<'_>) -> Result<()> {
        self.starts.check()?;
        self.gaps.check()?;
        let listed = (self.depth as u64).min(CHECKED_DEPTH);
        let (shorter, rest) = (entries(listed, rows, step)?, self.depth as u64 - listed);
        // A task takes the strings that end with the same bases.
        let agree = parallel::map(1 << (2 * rest), |ending| {
            let bases = (0..rest).map(|index| (ending >> (2 * index)) as u8 % 4);
            ((ending * shorter.len()) as u64..).zip(&shorter).all(|(index, range)| {
                self.rows(index) == bases.clone().fold(range.clone(), |rows, base| step(base, rows))
            })
        });
        ensure_intact!(
            !agree.contains(&false) && self.starts.get(self.gaps.len()) == rows,
            "its table of prefixes is wrong"
        );
        Ok(())
    }

    #[inline(always)]
    pub fn prefetch(&self, index: u64) {
        self.starts.prefetch(index);
        self.gaps.prefetch_start(index);
    }

    /// `index` has the base of the first step in its lowest two bits.
    #[inline(always)]
    pub fn rows(&self, index: u64) -> Range<u64> {
        let [start, next] = self.starts.pair(index);
        start..next.wrapping_sub(self.gaps.get(index))
    }
}

#[inline(always)]
pub(super) fn prefetch_pattern(pattern: &[u8]) {
    prefetch_line(pattern, 0);
    prefetch_line(pattern, (pattern.len() as u64).saturating_sub(1));
}

/// One search of a batch.
#[derive(Clone, Default)]
pub(super) struct Search {
    pub slot: usize,
    pub rows: Range<u64>,
    /// The steps still to take.
    pub left: usize,
    /// The symbol of the next.
    pub symbol: u8,
}

/// Takes all steps of up to [`GROUP`] searches, in rounds. `prepare` sets a search's symbol and
/// prefetches, and `found` gets it as it ends. Between rounds, `step_all` narrows all searches, or
/// else `step` does each just before it is prepared, which spreads the prefetches out.
#[inline(always)]
pub(super) fn in_rounds(
    searches: &mut Vec<Search>,
    prepare: impl Fn(&mut Search),
    step_all: impl Fn(&mut [Search]) -> bool,
    step: impl Fn(u8, Range<u64>) -> Range<u64>,
    mut found: impl FnMut(usize, Range<u64>),
) {
    in_rounds_until(
        searches,
        0,
        prepare,
        step_all,
        step,
        #[inline(always)]
        |search| found(search.slot, search.rows),
    );
}

/// Like [`in_rounds`], but a search also ends early once it has no more than `few` rows.
#[inline(always)]
pub(super) fn in_rounds_until(
    searches: &mut Vec<Search>,
    few: u64,
    prepare: impl Fn(&mut Search),
    step_all: impl Fn(&mut [Search]) -> bool,
    step: impl Fn(u8, Range<u64>) -> Range<u64>,
    mut ended: impl FnMut(Search),
) {
    let mut have_stepped = true;
    while !searches.is_empty() {
        let mut index = 0;
        while let Some(search) = searches.get_mut(index) {
            if !have_stepped {
                search.rows = step(search.symbol, search.rows.clone());
            }
            if search.left == 0 || search.rows.end.saturating_sub(search.rows.start) <= few {
                ended(searches.swap_remove(index));
                continue;
            }
            search.left -= 1;
            prepare(search);
            index += 1;
        }
        have_stepped = step_all(searches);
    }
}
