//! The samples of the suffix array, which are taken as the blocks are merged.
//!
//! A block's samples are written once, in the order of its rows. Merges move only a bit for each
//! row and a block's number for each sample, from which the lists are interleaved at the end.
//!
//! The ends of segments are marked too, with their pieces as samples. They are the first rows.

use std::ops::Range;

use super::inserts::{Inserts, SPAN};
use super::pieces::{Pieces, Segment};
use super::ranks::MARKED;
use super::twins::Twins;
use crate::BitEncoding;
use crate::arch::{Cpu, Path, Word, dispatch_without_pdep, parallel};
use crate::bitmaps::{self, Staged};
use crate::bits::packed::{PackedBuilder, Scattered};
use crate::bits::{bit_width, low_mask, mask_if, stream};
use crate::container::{Budget, Scan, Section, Sink, Spill};
use crate::error::Result;
use crate::text::fm_index::{ANCHOR_FACTOR, FmEncoding};

/// Which places get a sample, and what it is.
#[derive(Clone, Copy)]
pub(super) struct Sampling<'a> {
    segments: &'a [Segment],
    rate: u64,
}

impl Sampling<'_> {
    /// The same, with only the segments that lie or end at `places`.
    fn within(self, places: Range<u64>) -> Self {
        let first = self.segments.partition_point(|it| it.place + it.len < places.start);
        let end = self.segments.partition_point(|it| it.place < places.end);
        Self { segments: &self.segments[first..end], ..self }
    }

    /// Flags the entries of the places from `start` on.
    pub fn mark(self, entries: &mut [u64], start: u64) {
        let end = start + entries.len() as u64;
        for &Segment { place, position, len, .. } in self.within(start..end).segments {
            let passed = start.saturating_sub(place);
            let first = place + (position + passed).next_multiple_of(self.rate) - position;
            let regular = (first..end.min(place + len)).step_by(self.rate as usize);
            regular.for_each(|place| entries[(place - start) as usize] |= MARKED);
            for place in [place, place + len].into_iter().filter(|it| (start..end).contains(it)) {
                entries[(place - start) as usize] |= MARKED;
            }
        }
    }

    pub fn sample(self, place: u64) -> u64 {
        let segment = self.segments[self.segments.partition_point(|it| it.place <= place) - 1];
        let offset = place - segment.place;
        if offset == segment.len { segment.piece } else { segment.position + offset }
    }
}

pub(super) struct Samples<'a> {
    pieces: &'a Pieces,
    rate: u64,
    marks: Twins<Word>,
    /// For each marked row, the number of its block. They are numbered as they are merged.
    blocks: Spill<u16>,
    older_blocks: Spill<u16>,
    /// Each block's samples, and where they start.
    values: Spill<u64>,
    starts: Vec<usize>,
}

impl<'a> Samples<'a> {
    /// It starts with one row, the end of the last segment, as a block of its own.
    pub fn new(pieces: &'a Pieces, rate: u64, budget: &Budget) -> Result<Self> {
        let last = pieces.segments().last().copied();
        let mut marks = Twins::new(last.map_or(0, |last| last.place + last.len + 1) / 64 + 1)?;
        let (mut blocks, mut values) = (Spill::new(budget), Spill::new(budget));
        if let Some(last) = last {
            marks.rewrite(1).1[0] = Word::new(1);
            blocks.push(0)?;
            values.expect((last.place + last.len) / rate + 3 * pieces.len())?;
            values.push(last.piece)?;
        }
        let older_blocks = Spill::new(budget);
        Ok(Self { pieces, rate, marks, blocks, older_blocks, values, starts: vec![0] })
    }

    pub fn sampling(&self, places: Range<usize>) -> Sampling<'a> {
        Sampling { segments: self.pieces.segments().items(), rate: self.rate }
            .within(places.start as u64..places.end as u64)
    }

    pub fn insert(&mut self, inserts: &Inserts<'_>) -> Result<()> {
        let block = u16::try_from(self.starts.len()).expect("blocks are long enough");
        self.pieces.segments().release();
        self.starts.push(self.values.len() as usize);
        inserts.samples.iter().try_for_each(|samples| self.values.extend(samples))?;

        let spans = self.insert_marks(inserts);
        std::mem::swap(&mut self.blocks, &mut self.older_blocks);
        let old = self.older_blocks.read()?;
        let (mut trail, mut copied) = (old.trail(), 0);
        for (ones, new_ranks) in spans {
            let start = copied;
            for (earlier, &rank) in new_ranks.iter().enumerate() {
                let end = start + usize::from(rank) - earlier;
                self.blocks.extend(&old[std::mem::replace(&mut copied, end)..end])?;
                self.blocks.push(block)?;
            }
            let end = start + ones as usize - new_ranks.len();
            self.blocks.extend(&old[std::mem::replace(&mut copied, end)..end])?;
            trail.reach(copied);
        }
        self.older_blocks.clear();
        Ok(())
    }

    /// For each span: its marks, and the ranks among them of the new ones.
    fn insert_marks(&mut self, inserts: &Inserts<'_>) -> Vec<(u64, Vec<u16>)> {
        let (old, marks) = self.marks.rewrite((inserts.rows / 64) as usize + 1);
        parallel::map_chunks(marks, SPAN / 64, |first, words| {
            dispatch_without_pdep!(Path::current(), |cpu| {
                let (mut before, mut ones) = ([0; SPAN / 64], 0);
                inserts.splice(
                    (first / (SPAN / 64), words.len()),
                    #[inline(always)]
                    |index| [stream::word_at(old, index as u64)],
                    #[inline(always)]
                    |insert| [mask_if(insert.is_marked())],
                    #[inline(always)]
                    |index, [marks]| {
                        (before[index], ones) = (ones as u16, ones + cpu.popcount(marks));
                        words[index].set(marks);
                    },
                );
                // The marked ones are picked out first, which takes no branch.
                let new = inserts.of_span(first / (SPAN / 64)).1;
                let (mut ranks, mut count) = (vec![0; new.len()], 0);
                for insert in new {
                    ranks[count] = insert.offset() as u16;
                    count += usize::from(insert.is_marked());
                }
                let rank = |&offset: &u16| {
                    let word = usize::from(offset / 64);
                    before[word] + cpu.ones_below(words[word].get(), offset.into()) as u16
                };
                (ones, ranks[..count].iter().map(rank).collect())
            })
        })
    }

    /// `marks`, `samples`, `anchors` and `end-rows`, for a text of `len` letters.
    pub fn finish(
        self,
        len: u64,
        rows: u64,
        encoding: FmEncoding,
    ) -> Result<[Section<'static>; 4]> {
        let Self { pieces, rate, mut marks, mut blocks, older_blocks, mut values, mut starts } =
            self;
        drop(older_blocks);
        marks.free_older();
        let (budget, spacing) = (&values.budget().clone(), ANCHOR_FACTOR * rate);
        let (segments, blocks, values) = (pieces.segments(), blocks.read()?, values.read()?);
        starts.push(values.len());
        let lists = starts.windows(2).map(|ends| values.part(ends[0]..ends[1]));
        let mut lists: Vec<_> = lists.map(Scan::stream).collect();
        let mut in_order = blocks.stream().filter_map(|block| lists[usize::from(block)].next());

        let mut end_rows = Scattered::new(pieces.len(), bit_width(rows))?;
        for (row, piece) in (0..segments.len() as u64).zip(&mut in_order) {
            end_rows.set(piece, row);
        }
        let end_rows = end_rows.finish(budget)?;

        let mut anchors = Scattered::new(len / spacing + 1, bit_width(rows))?;
        let mut samples =
            PackedBuilder::with_width(bit_width(len).max(1), blocks.len() as u64, budget)?;
        let mut words = Spill::new(budget);
        words.expect(rows.div_ceil(64))?;
        for (index, word) in (0..rows.div_ceil(64)).zip(marks.get()) {
            let ends = (segments.len() as u64).saturating_sub(64 * index).min(64);
            let mut word = word.get() & !low_mask(ends as u32);
            words.push(Word::new(word))?;
            while word != 0 {
                let position = in_order.next().expect("each mark has a sample");
                samples.push(position)?;
                if position % spacing == 0 {
                    anchors.set(position / spacing, 64 * index + u64::from(word.trailing_zeros()));
                }
                word &= word - 1;
            }
        }
        values.release();
        drop(marks);
        // A segment's first position has no anchor.
        let firsts = segments.stream().filter(|segment| segment.position % spacing == 0);
        firsts.for_each(|segment| anchors.clear(segment.position / spacing));
        let anchors = anchors.finish(budget)?;

        let encoding = match encoding {
            FmEncoding::Fast => BitEncoding::Interleaved,
            FmEncoding::Compact => BitEncoding::Sparse,
        };
        let marks = bitmaps::build(Staged::from_words(words.sealed()?, rows), encoding)?;
        marks.release();
        Ok([marks, samples.finish()?, anchors, end_rows])
    }
}
