//! Comparing and searching, without expanding what the grammar shows to be the same.

use std::collections::HashSet;
use std::ops::Range;

use memchr::memmem::Finder;

use super::reader::Walk;
use super::{Slp, SlpReader};
use crate::arch::dispatch;

/// A search skips a repeated rule only from this length on, since going on after it takes a descent.
const LEAST_SKIPPED: u64 = 512;
const CHUNK: u64 = 1 << 16;

impl Slp<'_> {
    /// The longest common extension: how many bytes agree from the two positions on. They may be
    /// up to the length. It does not stop at the end of a record.
    ///
    /// Equal subtrees are skipped, so a long repeat usually costs about the grammar's height. At
    /// worst, as within a run of one byte or without rules, the cost is that of reading both.
    pub fn lce(&self, first: u64, second: u64) -> Option<u64> {
        let most = self.len().checked_sub(first.max(second))?;
        if first == second || most == 0 {
            return Some(most);
        }
        if self.rule_count() == 0 {
            return Some(self.lce_by_reading([first, second], most));
        }
        dispatch!(self.path, |cpu| {
            let (mut walks, mut agreed) =
                ([Walk::from(cpu, self, first), Walk::from(cpu, self, second)], 0);
            while agreed < most {
                let Some((a, b)) = walks[0].pop(cpu, 1, |_| {}).zip(walks[1].pop(cpu, 1, |_| {}))
                else {
                    break;
                };
                if a == b {
                    agreed = agreed.saturating_add(a.len.max(1));
                } else if a.len.max(b.len) <= 1 {
                    break;
                } else {
                    let (mut nodes, longer) = ([a, b], usize::from(b.len > a.len));
                    nodes[longer] = walks[longer].enter(cpu, nodes[longer], |_| {});
                    walks.iter_mut().zip(nodes).for_each(|(walk, node)| walk.push(node));
                }
            }
            Some(agreed.min(most))
        })
    }

    /// Compares ever longer pieces, since most extensions are short.
    fn lce_by_reading(&self, starts: [u64; 2], most: u64) -> u64 {
        let mut readers = starts.map(|start| SlpReader::at(self, start));
        let (mut pieces, mut agreed) = ([Vec::new(), Vec::new()], 0);
        while agreed < most {
            let len = agreed.clamp(28, CHUNK).min(most - agreed);
            for (reader, piece) in readers.iter_mut().zip(&mut pieces) {
                piece.resize(len as usize, 0);
                reader.fill(piece);
            }
            let [one, other] = &pieces;
            if one != other {
                return agreed + one.iter().zip(other).take_while(|(a, b)| a == b).count() as u64;
            }
            agreed += len;
        }
        most
    }

    /// The first position at which `pattern` occurs, within one record if there are any. Case counts.
    ///
    /// It reads the text once, except for the inside of long rules that it has already read.
    pub fn find(&self, pattern: impl AsRef<[u8]>) -> Option<u64> {
        let pattern = pattern.as_ref();
        if pattern.is_empty() {
            return Some(0);
        }
        let mut scan = Scan {
            text: self,
            reader: self.reader(),
            finder: Finder::new(pattern),
            buffer: Vec::new(),
        };
        let (margin, mut start) = (pattern.len() as u64 - 1, 0);
        if self.rule_count() > 0 && !self.is_empty() {
            let (mut walk, mut seen) =
                (dispatch!(self.path, |cpu| Walk::from(cpu, self, 0)), HashSet::new());
            let (mut position, least) = (0u64, LEAST_SKIPPED.max(4 * margin));
            while position < self.len() {
                let goal = position.saturating_add(CHUNK.max(least)).min(self.len());
                let (walk, seen, at) = (&mut walk, &mut seen, &mut position);
                let repeat = dispatch!(self.path, |cpu| {
                    while let Some(mut node) =
                        if *at < goal { walk.pop(cpu, CHUNK, |_| {}) } else { None }
                    {
                        while node.len >= least {
                            let end = at.saturating_add(node.len);
                            if seen.contains(&node.symbol) {
                                return Some(std::mem::replace(at, end)..end);
                            }
                            // Elsewhere, a match that a record's end has cut here would count.
                            if self.lies_in_one_record(*at..end) {
                                seen.insert(node.symbol);
                            }
                            node = walk.enter(cpu, node, |_| {});
                        }
                        *at = at.saturating_add(node.len.max(1));
                    }
                    *at = goal.max(*at);
                    None
                });
                let skipped = repeat.unwrap_or(position..position);
                if let found @ Some(_) = scan.within(start..skipped.start.saturating_add(margin)) {
                    return found;
                }
                start = (skipped.end.saturating_sub(margin)).max(skipped.start);
            }
        }
        scan.within(start..self.len())
    }

    fn lies_in_one_record(&self, range: Range<u64>) -> bool {
        let record = |position| self.records().locate(position).map(|(record, _)| record);
        record(range.start) == record(range.end - 1)
    }
}

struct Scan<'v, 'p> {
    text: &'v Slp<'v>,
    reader: SlpReader<'v>,
    finder: Finder<'p>,
    buffer: Vec<u8>,
}

impl Scan<'_, '_> {
    /// The first match that lies wholly in `range`.
    fn within(&mut self, range: Range<u64>) -> Option<u64> {
        let (len, end) = (self.finder.needle().len(), range.end.min(self.text.len()));
        // The buffer holds the text from `start` to `next`.
        let (mut start, mut next) = (range.start, range.start);
        self.buffer.clear();
        self.reader.move_to(start);
        while next < end {
            let (kept, count) = (self.buffer.len(), (end - next).min(CHUNK.max(len as u64)));
            self.buffer.resize(kept + count as usize, 0);
            self.reader.fill(&mut self.buffer[kept..]);
            next += count;
            let mut from = 0;
            while let Some(offset) = self.finder.find(&self.buffer[from..]) {
                let position = start + (from + offset) as u64;
                if self.text.lies_in_one_record(position..position + len as u64) {
                    return Some(position);
                }
                from += offset + 1;
            }
            start += self.buffer.drain(..self.buffer.len().saturating_sub(len - 1)).len() as u64;
        }
        None
    }
}
