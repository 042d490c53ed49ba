//! Choosing the copies: from a seed that the reference has, extend both ways through substitutions
//! for as long as that saves bits. What no copy covers is appended to the reference.

use std::ops::Range;

use super::chunk::Chunk;
use super::encoder::{Encoder, Parse};
use super::reference::Reference;
use super::seeds::{SEED_LEN, Seed, SeedTable};
use crate::arch::prefetch_line;
use crate::bits::below;
use crate::container::{Budget, Section, push};
use crate::error::Result;
use crate::text::slp::relative::cursor::{Cursor, EACH_BASE, STEP};

/// About what each takes in a file, in bits. Sizes change by under 1% with a fifth more or less.
const BASE_BITS: i64 = 2;
const CHANGE_BITS: i64 = 13;
const ROOT_BITS: i64 = 44;
/// An extension ends once it is this far behind its best: two more roots would then be cheaper.
const MOST_LOSS: i64 = 2 * ROOT_BITS;

/// New bases wait until the search is this far past them, since a copy may yet extend back over them.
const MOST_WAITING: u64 = 512;
/// How many seeds ahead the table is fetched. The reference is fetched half as far ahead.
const LEAD: usize = 16;

pub(super) struct Parser {
    reference: Reference,
    table: SeedTable,
    encoder: Encoder,
    /// The bases of the current chunk that are in `parse`, and the seeds that start in them.
    parsed: u64,
    passed_seeds: usize,
    parse: Parse,
    /// Where the last copy ended in the window, unless new bases have followed it.
    open_copy: Option<Cursor>,
}

/// Bases of a chunk that resemble those from `source` on, and the bits that copying them saves.
struct Match {
    bases: Range<u64>,
    source: Cursor,
    saving: i64,
}

impl Parser {
    pub fn new(window_bytes: u64, table_bytes: u64, spills: &Budget) -> Result<Self> {
        Ok(Self {
            reference: Reference::new(window_bytes, spills),
            table: SeedTable::new(table_bytes)?,
            encoder: Encoder::new(spills)?,
            parsed: 0,
            passed_seeds: 0,
            parse: Parse::default(),
            open_copy: None,
        })
    }

    pub fn push(&mut self, chunk: &Chunk) -> Result<()> {
        if self.reference.make_room()? {
            self.table.truncate(self.reference.window.len());
            self.open_copy = None;
        }
        (self.parsed, self.passed_seeds) = (0, 0);
        if let Some(source) = self.open_copy {
            let part = self.reference.part_around(source.place);
            let (len, saving) = self.extend(chunk, Cursor::forward(0), source, &part);
            self.copy(chunk, Match { bases: 0..len, source, saving })?;
        }
        // A short text waits less, or it could never copy from itself.
        let waiting = MOST_WAITING.min(chunk.bases.len() / 16);
        let mut next = self.passed_seeds;
        while let Some(&seed) = chunk.seeds.get(next) {
            self.prefetch(&chunk.seeds[next..]);
            if u64::from(seed.start) >= self.parsed + 2 * waiting {
                self.add_new(chunk, u64::from(seed.start) - waiting)?;
            }
            if let Some(found) = self.best_match(chunk, seed) {
                self.add_new(chunk, found.bases.start)?;
                self.copy(chunk, found)?;
            }
            next = self.passed_seeds.max(next + 1);
        }
        self.add_new(chunk, chunk.bases.len())?;
        self.encoder.push(chunk, &self.parse)?;
        self.parse.copies.clear();
        self.parse.changed.clear();
        Ok(())
    }

    pub fn finish(self) -> Result<Section<'static>> {
        drop(self.table);
        self.encoder.finish(self.reference.finish()?)
    }

    fn prefetch(&self, seeds: &[Seed]) {
        if let Some(later) = seeds.get(LEAD) {
            self.table.prefetch(later.hash);
            for position in self.table.positions(seeds[LEAD / 2].hash) {
                prefetch_line(self.reference.window.bytes(), position / 4);
            }
        }
    }

    /// The match through `seed` that saves most, if it pays for its roots.
    fn best_match(&self, chunk: &Chunk, seed: Seed) -> Option<Match> {
        let (start, mut best) = (Cursor::forward(seed.start.into()), None::<Match>);
        let kmer = |cursor: Cursor, bases| below(cursor.read(bases), 2 * SEED_LEN);
        for position in self.table.positions(seed.hash) {
            let (wanted, window) =
                (kmer(start, chunk.bases.bytes()), self.reference.window.bytes());
            let strands =
                [Cursor::forward(position), Cursor::forward(position + SEED_LEN).turned()];
            let part = self.reference.part_around(position);
            let source = strands.into_iter().find(|&strand| kmer(strand, window) == wanted);
            // A seed is stored as soon as its first base is.
            let Some(source) = source.filter(|_| position + SEED_LEN <= part.end) else { continue };
            let (before, saved_before) = self.extend(chunk, start.turned(), source.turned(), &part);
            let (after, saved_after) = self.extend(chunk, start, source, &part);
            let bases = start.place - before..start.place + after;
            // In the midst of new bases, a copy also cuts their root in two.
            let roots = if bases.start == self.parsed && self.open_copy.is_some() { 1 } else { 2 };
            let saving = saved_before + saved_after - roots * ROOT_BITS;
            if saving > best.as_ref().map_or(0, |best| best.saving) {
                best = Some(Match { bases, source: source.back(before), saving });
            }
        }
        best
    }

    /// How many unparsed bases from `text` on are best copied from `source`, within `part` of the
    /// window, and the bits that this saves.
    fn extend(&self, chunk: &Chunk, text: Cursor, source: Cursor, part: &Range<u64>) -> (u64, i64) {
        let room = |cursor: Cursor, range: &Range<u64>| match cursor.is_reverse {
            true => cursor.place - range.start,
            false => range.end - cursor.place,
        };
        let most = room(text, &(self.parsed..chunk.bases.len())).min(room(source, part));
        let (mut best, mut cost) = ((0, 0), 0);
        for offset in self.differences(chunk, text, source, most).chain([most]) {
            let saving = offset as i64 * BASE_BITS - cost;
            if saving > best.1 {
                best = (offset, saving);
            } else if saving < best.1 - MOST_LOSS {
                break;
            }
            cost += CHANGE_BITS;
        }
        best
    }

    /// The offsets below `len` at which the chunk from `text` on differs from the window from `source` on.
    fn differences<'p>(
        &'p self,
        chunk: &'p Chunk,
        text: Cursor,
        source: Cursor,
        len: u64,
    ) -> impl Iterator<Item = u64> + 'p {
        let (bases, window) = (chunk.bases.bytes(), self.reference.window.bytes());
        let (mut compared, mut differing) = (0, 0u64);
        std::iter::from_fn(move || {
            while differing == 0 && compared < len {
                let bits = text.ahead(compared).read(bases) ^ source.ahead(compared).read(window);
                differing = below((bits | bits >> 1) & EACH_BASE, 2 * STEP.min(len - compared));
                compared += STEP;
            }
            let bit = (differing != 0).then(|| differing.trailing_zeros())?;
            differing &= differing - 1;
            Some(compared - STEP + u64::from(bit / 2))
        })
    }

    /// Takes a match that starts where the parse ends.
    fn copy(&mut self, chunk: &Chunk, Match { bases, source, .. }: Match) -> Result<()> {
        if bases.is_empty() {
            return Ok(());
        }
        let (len, mut changed) = (bases.end - bases.start, std::mem::take(&mut self.parse.changed));
        for offset in self.differences(chunk, Cursor::forward(bases.start), source, len) {
            push(&mut changed, bases.start + offset)?;
        }
        self.parse.changed = changed;
        push(&mut self.parse.copies, (self.reference.in_whole(source), len))?;
        (self.parsed, self.open_copy) = (bases.end, Some(source.ahead(len)));
        self.passed_seeds = chunk.seeds.partition_point(|seed| u64::from(seed.start) < bases.end);
        Ok(())
    }

    /// Appends the unparsed bases before `end` to the reference, and copies them from there.
    fn add_new(&mut self, chunk: &Chunk, end: u64) -> Result<()> {
        let (start, place) = (self.parsed, self.reference.window.len());
        if start == end {
            return Ok(());
        }
        self.reference.append(&chunk.bases, start..end)?;
        push(
            &mut self.parse.copies,
            (self.reference.in_whole(Cursor::forward(place)), end - start),
        )?;
        (self.parsed, self.open_copy) = (end, None);
        for seed in chunk.seeds[self.passed_seeds..].iter().take_while(|it| end > it.start.into()) {
            self.table.insert(seed.hash, place + u64::from(seed.start) - start)?;
            self.passed_seeds += 1;
        }
        Ok(())
    }
}
