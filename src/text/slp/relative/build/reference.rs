//! The reference while it grows.

use std::ops::Range;

use zerocopy::IntoBytes;

use super::CHUNK_BYTES;
use crate::arch::Word;
use crate::bits::{below, packed, stream};
use crate::container::{Budget, Buffer, Section, Sink, Spill};
use crate::error::Result;
use crate::text::slp::relative::cursor::{Cursor, STEP};

const BASES_PER_WORD: u64 = 32;
/// A seed's position has 32 bits.
const LARGEST_WINDOW: u64 = 1 << 32;
const LEAST_WINDOW: u64 = 4 * CHUNK_BYTES as u64;

/// Bases at two bits each, and a word after them.
#[derive(Default)]
pub(super) struct Bases {
    words: Vec<Word>,
    len: u64,
}

impl Bases {
    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn bytes(&self) -> &[u8] {
        self.words.as_bytes()
    }

    /// Afterwards, `count` bases can be pushed.
    pub fn make_room(&mut self, count: u64) -> Result<()> {
        stream::resize(&mut self.words, (self.len + count).div_ceil(BASES_PER_WORD) + 1)
    }

    /// Appends the `count` bases of `codes`, which has no other bits set.
    #[inline]
    pub fn push(&mut self, codes: u64, count: u64) {
        stream::merge(&mut self.words, 2 * self.len, codes);
        self.len += count;
    }
}

/// Only its *window* is in memory, and can be copied from. A full window is written out, and keeps
/// its first half for good. That serves one large genome after another, and the other half serves a
/// collection that moves on from species to species.
pub(super) struct Reference {
    pub window: Bases,
    capacity: u64,
    /// The bases at the start of the window that have been written, and those that once followed them.
    kept: u64,
    dropped: u64,
    written: Spill<Word>,
}

impl Reference {
    pub fn new(bytes: u64, spills: &Budget) -> Self {
        let capacity = bytes.saturating_mul(4).clamp(LEAST_WINDOW, LARGEST_WINDOW);
        let written = Spill::beyond(0, spills);
        Self { window: Bases::default(), capacity, kept: 0, dropped: 0, written }
    }

    /// Makes sure that a chunk fits the window, and returns whether that has dropped its second half.
    pub fn make_room(&mut self) -> Result<bool> {
        if self.window.len + CHUNK_BYTES as u64 <= self.capacity {
            return Ok(false);
        }
        let (words, half) =
            (self.window.len.div_ceil(BASES_PER_WORD), self.capacity / 2 / BASES_PER_WORD);
        let unwritten = (self.kept / BASES_PER_WORD) as usize..words as usize;
        self.written.extend(&self.window.words[unwritten])?;
        self.dropped += (words - half) * BASES_PER_WORD;
        self.kept = half * BASES_PER_WORD;
        self.window.words.truncate(half as usize);
        self.window.len = self.kept;
        self.window.make_room(0).map(|()| true)
    }

    pub fn append(&mut self, bases: &Bases, range: Range<u64>) -> Result<()> {
        self.window.make_room(range.end - range.start)?;
        for start in range.clone().step_by(STEP as usize) {
            let count = STEP.min(range.end - start);
            self.window.push(below(Cursor::forward(start).read(bases.bytes()), 2 * count), count);
        }
        Ok(())
    }

    /// The part of the window around `position` that has no gap in the whole reference.
    pub fn part_around(&self, position: u64) -> Range<u64> {
        if position < self.kept { 0..self.kept } else { self.kept..self.window.len }
    }

    /// A cursor in the window as one in the whole reference.
    pub fn in_whole(&self, cursor: Cursor) -> Cursor {
        let gap = if cursor.position() < self.kept { 0 } else { self.dropped };
        Cursor { place: cursor.place + gap, ..cursor }
    }

    pub fn finish(mut self) -> Result<Section<'static>> {
        self.window.make_room(0)?;
        let Bases { words, len } = self.window;
        let data = if self.kept == 0 {
            Buffer::owned(words)
        } else {
            self.written.extend(&words[(self.kept / BASES_PER_WORD) as usize..])?;
            self.written.into_buffer()?
        };
        Ok(Section::new(packed::LAYOUT, len + self.dropped, &[2]).with_buffer(data))
    }
}
