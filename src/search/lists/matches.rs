//! Intersections and unions, a block at a time.

use super::partition::{Form, Partition};
use super::{List, ListCursor, PARTITION, Walker};
use crate::arch::{Cpu, Path, dispatch_with_avx512, dispatch_without_pdep};
use crate::container::impl_fused;

/// The values that a union marks in a bitmap at once. It stays in the first-level cache.
const WINDOW: u64 = 1 << 15;
/// A union marks a window if some list has a value for at least every so many of it.
const MARKING_SPACING: u64 = 256;

/// The values of a [`List`], or of an intersection or union of several, in increasing order.
///
/// It is an iterator, and [`next_block`](Self::next_block) takes many values at once.
#[derive(Clone)]
pub struct Matches<'v> {
    source: Source<'v>,
    path: Path,
    block: Vec<u64>,
    taken: usize,
}

#[derive(Clone)]
enum Source<'v> {
    /// The shortest list comes first. No value below `floor` is left to find.
    All {
        walkers: Vec<Walker<'v>>,
        floor: u64,
    },
    Any {
        cursors: Vec<ListCursor<'v>>,
        marks: Vec<u64>,
    },
}

impl<'v> Matches<'v> {
    fn new(source: Source<'v>) -> Self {
        Self { source, path: Path::current(), block: Vec::new(), taken: 0 }
    }

    #[inline]
    pub(super) fn all_of(mut lists: impl Iterator<Item = List<'v>>) -> Self {
        // Two lists, the usual number, need no vector.
        match [lists.next(), lists.next(), lists.next()] {
            [Some(ref first), Some(ref second), None] => Self::both_of(first, second),
            first => Self::all_of_many(first.into_iter().flatten().chain(lists).collect()),
        }
    }

    fn all_of_many(mut lists: Vec<List<'v>>) -> Self {
        let end = lists.iter().map(List::last).min().flatten();
        if end.is_none_or(|end| lists.iter().any(|list| starts_after(list, end))) {
            lists.clear();
        }
        lists.sort_unstable_by_key(List::len);
        let walkers = lists.iter().map(|list| start(list, lists[0].len())).collect();
        Self::new(Source::All { walkers, floor: 0 })
    }

    fn both_of(first: &List<'v>, second: &List<'v>) -> Self {
        let (short, long) =
            if first.len() <= second.len() { (first, second) } else { (second, first) };
        let source = Source::All { walkers: Vec::new(), floor: 0 };
        let mut matches = Self { source, path: short.path, block: Vec::new(), taken: 0 };
        let end = short.last().min(long.last());
        if end.is_none_or(|end| starts_after(short, end) || starts_after(long, end)) {
            return matches;
        }
        let mut walkers = [start(short, short.len()), start(long, short.len())];
        if short.partitions() == 1 {
            // All matches fit one block, so the walkers need not be kept.
            intersect_on(short.path, &mut walkers, &mut 0, &mut matches.block);
        } else {
            matches.source = Source::All { walkers: walkers.into(), floor: 0 };
        }
        matches
    }

    pub(super) fn any_of(lists: Vec<List<'v>>) -> Self {
        if lists.len() < 2 {
            return Self::all_of_many(lists);
        }
        Self::new(Source::Any {
            cursors: lists.iter().map(List::cursor).collect(),
            marks: Vec::new(),
        })
    }

    /// The next values, at least one; `None` at the end.
    pub fn next_block(&mut self) -> Option<&[u64]> {
        self.fill().then(|| &self.block[std::mem::replace(&mut self.taken, self.block.len())..])
    }

    /// Whether values are left in the block, after finding more if there were none.
    #[inline]
    fn fill(&mut self) -> bool {
        let has_ended = matches!(&self.source, Source::All { walkers, .. } if walkers.is_empty());
        self.taken < self.block.len() || (!has_ended && self.refill())
    }

    fn refill(&mut self) -> bool {
        let (source, block) = (&mut self.source, &mut self.block);
        block.clear();
        self.taken = 0;
        match source {
            Source::All { walkers, floor } => intersect_on(self.path, walkers, floor, block),
            Source::Any { cursors, marks } => {
                dispatch_without_pdep!(self.path, |cpu| unite(cpu, cursors, marks, block));
            }
        }
        if self.block.is_empty() {
            // Damaged lists could otherwise give more values after the end.
            match &mut self.source {
                Source::All { walkers, .. } => walkers.clear(),
                Source::Any { cursors, .. } => cursors.clear(),
            }
        }
        !self.block.is_empty()
    }
}

/// Whether all of `list` is above `end`. Short lists often lie apart altogether.
#[inline(always)]
fn starts_after(list: &List<'_>, end: u64) -> bool {
    list.last() > Some(end) && list.partition(0).floor() > end
}

/// A walker at the start of a list that will be searched for about `probes` values.
#[inline(always)]
fn start<'v>(list: &List<'v>, probes: u64) -> Walker<'v> {
    list.announce(probes);
    Walker::at(*list, 0)
}

#[inline(never)]
fn intersect_on(path: Path, walkers: &mut [Walker<'_>], floor: &mut u64, found: &mut Vec<u64>) {
    dispatch_with_avx512!(path, |cpu| intersect(cpu, walkers, floor, found));
}

/// Goes through the first list's partitions until one has a match.
#[inline(always)]
fn intersect(cpu: impl Cpu, walkers: &mut [Walker<'_>], floor: &mut u64, found: &mut Vec<u64>) {
    let Some((lead, others)) = walkers.split_first_mut().filter(|(lead, _)| !lead.has_ended())
    else {
        return;
    };
    // Many intersections end here, before the buffers are cleared.
    if !reach_overlap(lead, others.first_mut(), floor) {
        return;
    }
    let (mut candidates, mut kept) = (&mut [0; PARTITION], &mut [0; PARTITION]);
    loop {
        let mut count = lead.values(candidates).len();
        lead.advance();
        for other in &mut *others {
            let (mut rest, mut matched) = (&candidates[..count], 0);
            while rest.first().is_some_and(|&first| other.skip_to(first)) {
                let passed = other.look_up(
                    cpu,
                    rest,
                    #[inline(always)]
                    |number, is_found, _| {
                        kept[matched % PARTITION] = rest[number];
                        matched += usize::from(is_found);
                    },
                );
                rest = &rest[passed..];
            }
            if other.has_ended() {
                lead.end();
            }
            *floor = other.partition.floor().max(*floor);
            (candidates, kept, count) = (kept, candidates, matched);
        }
        if count > 0 || !reach_overlap(lead, others.first_mut(), floor) {
            return found.extend_from_slice(&candidates[..count]);
        }
    }
}

/// Passes the partitions that lie apart, without decoding them. Returns whether any are left.
#[inline(always)]
fn reach_overlap(lead: &mut Walker<'_>, other: Option<&mut Walker<'_>>, floor: &mut u64) -> bool {
    let Some(other) = other else { return lead.skip_to(*floor) };
    while lead.skip_to(*floor) {
        if !other.skip_to(lead.partition.floor()) {
            lead.end();
            break;
        }
        *floor = other.partition.floor().max(*floor);
        if *floor <= lead.partition.last {
            return true;
        }
    }
    false
}

/// Takes all values up to the end of the block that ends first or, where they are dense, a window.
#[inline(always)]
fn unite(
    cpu: impl Cpu,
    cursors: &mut Vec<ListCursor<'_>>,
    marks: &mut Vec<u64>,
    found: &mut Vec<u64>,
) {
    cursors.retain(|cursor| cursor.value().is_some());
    let Some(start) = cursors.iter().filter_map(ListCursor::value).min() else { return };
    let ends =
        cursors.iter().filter_map(|cursor| Some((*cursor.block().last()?, cursor.block().len())));
    let (end, count) = ends.min().unwrap_or_default();
    let is_dense =
        count >= PARTITION / 8 && end.wrapping_sub(start) / MARKING_SPACING < count as u64;
    if !is_dense || cursors.len() == 1 {
        for cursor in cursors {
            let (merged, block) = (found.len(), up_to(cursor.block(), end));
            found.extend_from_slice(block);
            if merged > 0 && merged <= 2 * PARTITION {
                merge_back(found, block);
            }
            cursor.advance_by(found.len() - merged);
        }
        // With many lists, merging each in turn would take quadratic time.
        if found.len() > 2 * PARTITION {
            found.sort_unstable();
        }
        return found.dedup();
    }
    marks.resize((WINDOW / 64) as usize, 0);
    let marks = &mut marks[..(WINDOW / 64) as usize];
    let end = start.saturating_add(WINDOW - 1);
    for cursor in cursors {
        while let block @ [_, ..] = up_to(cursor.block(), end) {
            mark(marks, start, block);
            match block.len() {
                count if count < cursor.block().len() => cursor.advance_by(count),
                _ => cursor.advance_past(
                    #[inline(always)]
                    |partition| partition.last <= end && mark_bitmap(marks, start, partition),
                ),
            }
        }
    }
    let total: u64 = marks.iter().map(|&word| cpu.popcount(word)).sum();
    found.resize(total as usize + 8, 0);
    let mut count = 0;
    for (index, word) in (0u64..).zip(marks) {
        let (mut word, first) = (std::mem::take(word), start.wrapping_add(64 * index));
        let end = count + cpu.popcount(word) as usize;
        // Eight at a time, of which some are overwritten: that halves the unpredictable branches.
        while count < end {
            for slot in &mut found[count..count + 8] {
                *slot = first.wrapping_add(crate::arch::scalar(word.trailing_zeros().into()));
                word &= word.wrapping_sub(1);
            }
            count += 8;
        }
        count = end;
    }
    found.truncate(count);
}

#[inline(always)]
fn up_to(block: &[u64], end: u64) -> &[u64] {
    match block.last() {
        Some(&last) if last <= end => block,
        _ => &block[..block.partition_point(|&value| value <= end)],
    }
}

#[inline(always)]
fn mark(marks: &mut [u64], start: u64, values: &[u64]) {
    let mut set = |value: u64| {
        let offset = value.wrapping_sub(start) % WINDOW;
        marks[(offset / 64) as usize] |= 1 << (offset % 64);
    };
    // Neighbours share a word. Taking turns among the quarters keeps them from waiting for it.
    let quarter = values.len() / 4;
    let (first, second) = values.split_at(2 * quarter);
    let ((a, b), (c, d)) = (first.split_at(quarter), second.split_at(quarter));
    for (((&a, &b), &c), &d) in a.iter().zip(b).zip(c).zip(d) {
        [a, b, c, d].into_iter().for_each(&mut set);
    }
    d[quarter..].iter().for_each(|&value| set(value));
}

/// Marks a partition a word at a time if it is a bitmap, and says whether it is.
#[inline(always)]
fn mark_bitmap(marks: &mut [u64], start: u64, partition: &Partition<'_>) -> bool {
    if partition.form != Form::Bitmap {
        return false;
    }
    let (offset, count) = (partition.base.wrapping_sub(start), partition.span() / 64 + 1);
    for (index, word) in (offset / 64..).zip(partition.bitmap()).take(count as usize) {
        let shifted = u128::from(word) << (offset % 64);
        marks[(index % (WINDOW / 64)) as usize] |= shifted as u64;
        marks[((index + 1) % (WINDOW / 64)) as usize] |= (shifted >> 64) as u64;
    }
    true
}

/// Sorts `values`, which are a sorted stretch and then a copy of `tail`.
#[inline(always)]
fn merge_back(values: &mut [u64], tail: &[u64]) {
    let (mut left, mut right) = (values.len() - tail.len(), tail.len());
    while left > 0 && right > 0 {
        let (a, b) = (values[left - 1], tail[right - 1]);
        values[left + right - 1] = a.max(b);
        (left, right) = (left - usize::from(a > b), right - usize::from(a <= b));
    }
    values[..right].copy_from_slice(&tail[..right]);
}

impl Iterator for Matches<'_> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        self.fill().then(|| {
            self.taken += 1;
            self.block[self.taken - 1]
        })
    }

    fn fold<B, F: FnMut(B, u64) -> B>(mut self, mut state: B, mut step: F) -> B {
        while let Some(block) = self.next_block() {
            state = block.iter().copied().fold(state, &mut step);
        }
        state
    }
}

impl_fused!(Matches);
