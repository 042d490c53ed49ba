//! Cutting the requests into batches: many short regions, or a piece of a long one.

use std::ops::Range;

use super::requests::{Request, Requests};
use crate::failure::Result;

/// The letters of a batch, which bound a thread's memory.
const LETTERS: u64 = 1 << 19;
/// Finding a region's first letter costs about as much as extracting this many.
const LETTERS_PER_REGION: u64 = 64;

/// A region, or a piece of it.
pub struct Piece {
    /// Only the first piece has it.
    pub header: Option<Vec<u8>>,
    pub range: Range<u64>,
    pub is_reverse: bool,
    /// The letters in the region's earlier pieces.
    pub written: u64,
    pub is_last: bool,
}

#[derive(Default)]
pub struct Batch {
    pub pieces: Vec<Piece>,
    cost: u64,
}

impl Batch {
    /// A batch also ends with the input that has arrived, so a long job may never fill one.
    pub fn is_worth_threads(&self) -> bool {
        self.cost >= LETTERS / 8
    }
}

pub struct Batches<'r> {
    requests: Requests<'r>,
    /// What is left of a region that did not fit.
    rest: Option<Piece>,
    outcome: Option<Result<()>>,
}

impl<'r> Batches<'r> {
    pub fn new(requests: Requests<'r>) -> Self {
        Self { requests, rest: None, outcome: None }
    }

    /// The fault that has ended the requests, if any. All before it has been given out.
    pub fn finish(self) -> Result<()> {
        self.outcome.unwrap_or(Ok(()))
    }

    /// `None` at the end and, unless it `may_wait`, while no more input has arrived.
    fn next_region(&mut self, may_wait: bool) -> Option<Piece> {
        while self.outcome.is_none() && (may_wait || self.requests.is_ready()) {
            match self.requests.next() {
                Ok(Some(Request { header, range, is_reverse })) => {
                    let header = Some(header);
                    return Some(Piece { header, range, is_reverse, written: 0, is_last: true });
                }
                Ok(None) if self.requests.has_ended() => self.outcome = Some(Ok(())),
                Ok(None) => {}
                Err(failure) => self.outcome = Some(Err(failure)),
            }
        }
        None
    }
}

impl Iterator for Batches<'_> {
    type Item = Batch;

    fn next(&mut self) -> Option<Batch> {
        let mut batch = Batch::default();
        while batch.cost < LETTERS {
            let next = self.rest.take().or_else(|| self.next_region(batch.pieces.is_empty()));
            let Some(mut piece) = next else { break };
            self.rest = piece.split_off(LETTERS - batch.cost);
            let header = piece.header.as_ref().map_or(0, Vec::len) as u64;
            batch.cost += piece.range.end - piece.range.start + header + LETTERS_PER_REGION;
            batch.pieces.push(piece);
        }
        Some(batch).filter(|batch| !batch.pieces.is_empty())
    }
}

impl Piece {
    /// Keeps the `len` letters that are written first, and gives the others, if there are any.
    fn split_off(&mut self, len: u64) -> Option<Self> {
        let Range { start, end } = self.range;
        if end - start <= len {
            return None;
        }
        let range;
        (self.range, range) = match self.is_reverse {
            false => (start..start + len, start + len..end),
            true => (end - len..end, start..end - len),
        };
        self.is_last = false;
        Some(Self { header: None, range, written: self.written + len, is_last: true, ..*self })
    }
}
