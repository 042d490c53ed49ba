//! Runs of terms in order, each with some of its postings, in memory or in temporary files.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::bits::varint;
use crate::container::{Budget, Buffer};
use crate::error::{Result, ensure_input};

/// The most files that a merge reads at once.
const FAN_IN: usize = 32;
/// How much of a file a merge reads before it lets the system take those pages back.
const KEPT_BYTES: usize = 1 << 16;

/// Postings in the order of their documents: each a gap, and a frequency unless that is 1.
#[derive(Default)]
pub(super) struct Fragment {
    last: u32,
    bytes: Vec<u8>,
}

impl Fragment {
    #[inline(always)]
    pub fn push(&mut self, document: u32, frequency: u32) {
        varint::push(
            &mut self.bytes,
            u64::from(document - self.last) << 1 | u64::from(frequency > 1),
        );
        if frequency > 1 {
            varint::push(&mut self.bytes, frequency.into());
        }
        self.last = document;
    }

    /// Appends the bytes of a fragment whose documents are all later.
    fn append(&mut self, last: u32, mut bytes: &[u8]) {
        if let Some(first) = varint::take(&mut bytes) {
            varint::push(&mut self.bytes, first - (u64::from(self.last) << 1));
            self.bytes.extend_from_slice(bytes);
            self.last = last;
        }
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    pub fn last(&self) -> Option<u32> {
        (!self.bytes.is_empty()).then_some(self.last)
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, u32)> {
        let (mut bytes, mut document) = (&self.bytes[..], 0);
        std::iter::from_fn(move || {
            let gap = varint::take(&mut bytes)?;
            document += (gap >> 1) as u32;
            Some((document, if gap & 1 == 1 { varint::take(&mut bytes)? as u32 } else { 1 }))
        })
    }

    fn write_record(&self, term: &[u8], run: &mut Vec<u8>) {
        for number in [term.len() as u64, self.bytes.len() as u64, self.last.into()] {
            varint::push(run, number);
        }
        run.extend_from_slice(term);
        run.extend_from_slice(&self.bytes);
    }
}

/// Sorts terms into a run. Equal terms keep their order.
pub(super) fn run_of(mut terms: Vec<(&[u8], &Fragment)>) -> Buffer<'static> {
    terms.sort_by_key(|&(term, _)| term);
    let mut run = Vec::new();
    terms.into_iter().for_each(|(term, fragment)| fragment.write_record(term, &mut run));
    Buffer::owned(run)
}

/// The next record of a run. The order is that of the merge.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Head<'r> {
    /// The term's first bytes, which decide most comparisons.
    prefix: u64,
    term: &'r [u8],
    run: usize,
    last: u32,
    postings: &'r [u8],
    rest: &'r [u8],
}

impl<'r> Head<'r> {
    fn read(run: usize, mut bytes: &'r [u8]) -> Option<Self> {
        let mut number = || varint::take(&mut bytes);
        let (term_size, size, last) = (number()?, number()?, number()? as u32);
        let (term, bytes) = bytes.split_at(term_size as usize);
        let (postings, rest) = bytes.split_at(size as usize);
        Some(Self { prefix: crate::keys::dictionary::head(term), term, run, last, postings, rest })
    }
}

/// Runs whose documents follow each other.
pub(super) struct Runs {
    /// Whether a term may have only one record.
    are_distinct: bool,
    /// The files, oldest first, each with how many merges of files it has been through.
    spilled: Vec<(u32, Buffer<'static>)>,
    held: Vec<Buffer<'static>>,
}

impl Runs {
    pub fn new(are_distinct: bool) -> Self {
        Self { are_distinct, spilled: Vec::new(), held: Vec::new() }
    }

    /// Adds a run. Once those in memory exceed `limit` bytes, they are merged into a file.
    pub fn push(&mut self, run: Buffer<'static>, budget: &Budget, limit: usize) -> Result<()> {
        self.held.push(run);
        if self.held.iter().map(|run| run.len()).sum::<usize>() <= limit {
            return Ok(());
        }
        let (mut level, mut runs) = (0, std::mem::take(&mut self.held));
        loop {
            let (mut file, mut record) = (budget.spill(0), Vec::new());
            self.merge(&runs, &mut |term, fragment| {
                record.clear();
                fragment.write_record(term, &mut record);
                file.push(&record)
            })?;
            self.spilled.push((level, file.finish()?));
            let peers = self.spilled.iter().rev().take_while(|it| it.0 == level).count();
            if peers < FAN_IN {
                return Ok(());
            }
            runs = self.spilled.drain(self.spilled.len() - peers..).map(|it| it.1).collect();
            level += 1;
        }
    }

    /// Gives `visit` each term in order, with all its postings.
    pub fn finish(mut self, visit: &mut dyn FnMut(&[u8], &Fragment) -> Result<()>) -> Result<()> {
        let runs: Vec<_> =
            self.spilled.drain(..).map(|it| it.1).chain(self.held.drain(..)).collect();
        self.merge(&runs, visit)
    }

    fn merge(
        &self,
        runs: &[Buffer<'_>],
        visit: &mut dyn FnMut(&[u8], &Fragment) -> Result<()>,
    ) -> Result<()> {
        let mut heads: BinaryHeap<_> = runs
            .iter()
            .enumerate()
            .filter_map(|(run, bytes)| Head::read(run, bytes).map(Reverse))
            .collect();
        let (mut whole, mut released) = (Fragment::default(), vec![0; runs.len()]);
        while let Some(term) = heads.peek().map(|head| head.0.term) {
            let mut records = 0;
            while let Some(mut top) = heads.peek_mut().filter(|head| head.0.term == term) {
                let Head { run, last, postings, rest, .. } = top.0;
                ensure_input!(
                    records == 0 || !self.are_distinct,
                    "the term {:?} has several lists",
                    String::from_utf8_lossy(term)
                );
                whole.append(last, postings);
                records += 1;
                let read = runs[run].len() - rest.len();
                if read - released[run] > KEPT_BYTES {
                    runs[run].release(0..read);
                    released[run] = read;
                }
                match Head::read(run, rest) {
                    Some(next) => top.0 = next,
                    None => drop(std::collections::binary_heap::PeekMut::pop(top)),
                }
            }

            visit(term, &whole)?;
            whole.bytes.clear();
            whole.last = 0;
        }
        Ok(())
    }
}
