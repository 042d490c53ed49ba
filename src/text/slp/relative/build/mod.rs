//! From a stream of bytes to a `relative` text.
//!
//! The text is cut into chunks of a fixed size. All cores pack them and find their seeds, while one
//! of them parses the chunks before, in order. So the result depends neither on the number of threads
//! nor on how the text was pushed.

mod chunk;
mod encoder;
mod parser;
mod reference;
mod seeds;

use std::sync::{Mutex, PoisonError};

use self::chunk::Chunk;
use self::parser::Parser;
use crate::arch::parallel;
use crate::container::{Budget, Section, extend};
use crate::error::{Result, ensure_input};

const CHUNK_BYTES: usize = 1 << 16;
const BATCH_BYTES: usize = 16 * CHUNK_BYTES;

pub(in crate::text::slp) struct RelativeBuilder {
    /// The bytes that are in no chunk yet.
    batch: Vec<u8>,
    unparsed: Vec<Chunk>,
    parser: Parser,
    /// An error has lost a part of the text.
    has_failed: bool,
}

impl RelativeBuilder {
    /// Half of `budget` is for the reference, a third for its seeds, and an eighth for the rest.
    pub fn new(budget: &Budget) -> Result<Self> {
        let spills = budget.separate();
        spills.set_bytes(budget.bytes() / 4);
        let parser = Parser::new(budget.bytes() / 2, budget.bytes() / 3, &spills)?;
        Ok(Self { batch: Vec::new(), unparsed: Vec::new(), parser, has_failed: false })
    }

    pub fn push(&mut self, mut bytes: &[u8]) -> Result<()> {
        ensure_input!(!self.has_failed, "an earlier error has lost a part of the text");
        self.has_failed = true;
        while !bytes.is_empty() {
            let (piece, rest) = bytes.split_at(bytes.len().min(BATCH_BYTES - self.batch.len()));
            extend(&mut self.batch, piece)?;
            if self.batch.len() == BATCH_BYTES {
                self.advance()?;
            }
            bytes = rest;
        }
        self.has_failed = false;
        Ok(())
    }

    /// Parses the waiting chunks, and meanwhile makes the next ones of the batch.
    fn advance(&mut self) -> Result<()> {
        let (parser, unparsed) = (Mutex::new(&mut self.parser), &self.unparsed);
        let pieces: Vec<_> = self.batch.chunks(CHUNK_BYTES).collect();
        let parsers = usize::from(!unparsed.is_empty());
        let chunks =
            parallel::map(parsers + pieces.len(), |task| match task.checked_sub(parsers) {
                Some(piece) => Chunk::new(pieces[piece]).map(Some),
                None => {
                    let mut parser = parser.lock().unwrap_or_else(PoisonError::into_inner);
                    unparsed.iter().try_for_each(|chunk| parser.push(chunk)).map(|()| None)
                }
            });
        self.unparsed = chunks.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
        self.batch.clear();
        Ok(())
    }

    /// The column's root, without its records.
    pub fn finish(mut self) -> Result<Section<'static>> {
        // This fails if an earlier push has.
        self.push(&[])?;
        while !self.batch.is_empty() || !self.unparsed.is_empty() {
            self.advance()?;
        }
        self.parser.finish()
    }
}

impl std::fmt::Debug for RelativeBuilder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("RelativeBuilder").finish_non_exhaustive()
    }
}
