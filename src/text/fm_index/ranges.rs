//! Locating wide ranges of rows as wholes (the FMtree of Cheng, Wu and Xu, 2018).
//!
//! The marked rows of a range have adjacent samples, and its rows go one letter back as at most four
//! ranges. In a repeat these stay wide, so a step serves many rows.

use std::ops::Range;

use super::FmIndex;
use super::bwt::bases_of;
use crate::arch::{Cpu, dispatch};
use crate::bits::Bits;

/// From so many rows on, a range is located faster as a whole.
pub(super) const WIDE: u64 = 8;
/// The rows that take their steps together. This bounds the memory.
const ROWS_AT_ONCE: u64 = 1 << 12;
/// How many spans ahead the lines are prefetched.
const LEAD: usize = 12;

/// Adjacent rows, or adjacent samples, that came from one range.
#[derive(Clone, Copy)]
struct Span {
    start: u64,
    count: u32,
    /// The number of that range.
    owner: u32,
}

impl Span {
    #[inline(always)]
    fn rows(self) -> Range<u64> {
        self.start..self.start.wrapping_add(self.count.into())
    }
}

/// Collects ranges, and writes the positions of each into its own places, in any order.
pub(super) struct RangeLocator<'v> {
    index: &'v FmIndex<'v>,
    spans: Vec<Span>,
    rows: u64,
    /// For each range, the places that are still to be written.
    places: Vec<Range<usize>>,
}

impl<'v> RangeLocator<'v> {
    /// The index has a transform of quads.
    pub fn new(index: &'v FmIndex<'v>) -> Self {
        Self { index, spans: Vec::new(), rows: 0, places: Vec::new() }
    }

    /// The positions of `rows` go into `found` from `place` on, at the latest on [`flush`](Self::flush).
    pub fn add(&mut self, rows: Range<u64>, mut place: usize, found: &mut [u64]) {
        for start in rows.clone().step_by(ROWS_AT_ONCE as usize) {
            let count = ROWS_AT_ONCE.min(rows.end - start);
            self.spans.push(Span { start, count: count as u32, owner: self.places.len() as u32 });
            self.places.push(place..place + count as usize);
            (self.rows, place) = (self.rows + count, place + count as usize);
            if self.rows >= ROWS_AT_ONCE {
                self.flush(found);
            }
        }
    }

    pub fn flush(&mut self, found: &mut [u64]) {
        let (index, rate) = (self.index, self.index.sample_rate());
        let (mut earlier, mut sampled) = (Vec::new(), Vec::new());
        for steps in 0..rate {
            if self.spans.is_empty() {
                break;
            }
            let (spans, to, marked) = (&self.spans[..], &mut earlier, &mut sampled);
            dispatch!(index.path, |cpu| index.step_spans(cpu, spans, steps + 1 < rate, to, marked));
            for span in sampled.drain(..) {
                let positions = span.rows().map(|rank| index.samples.get(rank));
                // A row that has passed a regular sample may still reach the start of its segment.
                let positions = positions.filter(|position| position % rate + steps < rate);
                for (position, place) in positions.zip(&mut self.places[span.owner as usize]) {
                    found[place] = position.wrapping_add(steps);
                }
            }
            std::mem::swap(&mut self.spans, &mut earlier);
            earlier.clear();
        }
        self.places.clear();
        self.rows = 0;
    }
}

impl FmIndex<'_> {
    /// Gives `sampled` the samples of `spans` and, if they go on, `earlier` their rows one letter back.
    #[inline(always)]
    fn step_spans(
        &self,
        cpu: impl Cpu,
        spans: &[Span],
        go_on: bool,
        earlier: &mut Vec<Span>,
        sampled: &mut Vec<Span>,
    ) {
        for turn in 0..spans.len() + LEAD {
            if let Some(later) = spans.get(turn) {
                self.marks.prefetch(later.start);
                self.bwt.prefetch_rows(&later.rows());
            }
            let Some(&span) = spans.get(turn.wrapping_sub(LEAD)) else { continue };
            let rows = span.rows();
            if span.count == 1 && !self.marks.get(cpu, span.start) {
                if go_on {
                    earlier.push(Span { start: self.bwt.back(cpu, span.start).1, ..span });
                }
                continue;
            }
            let first = self.marks.rank1(cpu, rows.start);
            let marked =
                (self.marks.rank1(cpu, rows.end).wrapping_sub(first) as u32).min(span.count);
            if marked > 0 {
                self.samples.prefetch(first);
                sampled.push(Span { start: first, count: marked, ..span });
            }
            if go_on && marked < span.count {
                let branches = self.bwt.branches(cpu, rows, 15);
                for base in bases_of(branches.occurring()) {
                    let Range { start, end } = branches.rows(base);
                    earlier.push(Span { start, count: end.wrapping_sub(start) as u32, ..span });
                }
            }
        }
    }
}
