//! Merging one block after the other into the transform.

use super::block::{Block, fit};
use super::inserts::Inserts;
use super::plan::Plan;
use super::ranks;
use super::samples::Samples;
use crate::arch::{Cpu, Portable, Word, parallel};
use crate::bits::packed::PackedBuilder;
use crate::container::{Budget, Scan, Section, Sink, Spill};
use crate::error::Result;
use crate::text::fm_index::{Alphabet, FmEncoding, bwt};

/// For each row, the code before its place, or 0 at the first place.
pub(super) trait Store: Sync {
    /// No code is greater.
    fn greatest(&self) -> u8;

    /// What a loop of ranks keeps at hand.
    fn ranks(&self) -> impl Ranks;

    fn insert(&mut self, inserts: &Inserts<'_>) -> Result<()>;

    /// Appends those of the first `len` rows that hold code 0.
    fn list_separators(&self, len: u64, rows: &mut Spill<u64>) -> Result<()>;

    /// The child `bwt`.
    fn into_section(
        self,
        rows: u64,
        encoding: FmEncoding,
        budget: &Budget,
    ) -> Result<Section<'static>>;
}

pub(super) trait Ranks: Copy {
    /// The occurrences of `code` before `row`.
    fn rank(self, cpu: impl Cpu, code: u8, row: u64) -> u64;

    fn prefetch(self, code: u8, row: u64);
}

/// The suffixes from some place on, with the empty one as row 0.
pub(super) struct Tail<S> {
    pub store: S,
    pub rows: u64,
    /// That place, its row, and the code before it. That code starts no suffix of the tail.
    pub place: usize,
    pub row: u64,
    code: u8,
    /// The first row of each code.
    firsts: [u64; 256],
}

impl<S: Store> Tail<S> {
    /// From the rank of a string among the rows, that of a code followed by it.
    #[inline(always)]
    pub fn step(&self, cpu: impl Cpu) -> impl Fn(u8, u64) -> u64 {
        let (ranks, firsts, own_code, own_row) =
            (self.store.ranks(), self.firsts, self.code, self.row);
        #[inline(always)]
        move |code, rank| {
            firsts[usize::from(code)] + ranks.rank(cpu, code, rank)
                - u64::from((code == own_code) & (rank > own_row))
        }
    }

    /// Takes in the block that starts at `place`.
    fn extend(&mut self, inserts: &Inserts<'_>, place: usize, codes: &[u8]) -> Result<()> {
        self.store.insert(inserts)?;
        (self.rows, self.row, self.place) = (inserts.rows, inserts.first_row, place);
        self.code = code_before(codes, place);
        let (ranks, mut first) = (self.store.ranks(), 1);
        for code in 0..=self.store.greatest() {
            self.firsts[usize::from(code)] = first;
            first += ranks.rank(Portable, code, self.rows) - u64::from(code == self.code);
        }
        Ok(())
    }
}

#[inline(always)]
pub(super) fn code_before(codes: &[u8], place: usize) -> u8 {
    codes.get(place.wrapping_sub(1)).copied().unwrap_or(0)
}

#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub codes: Scan<'a, u8>,
    pub alphabet: Alphabet,
    pub encoding: FmEncoding,
    pub plan: Plan,
    pub budget: &'a Budget,
}

impl Job<'_> {
    /// The children of [`bwt::ROLES`]. `advance` hears of the length of each block that is merged.
    pub fn run(
        self,
        store: impl Store,
        samples: Option<&mut Samples<'_>>,
        advance: &mut dyn FnMut(u64),
    ) -> Result<[Section<'static>; 4]> {
        let Tail { store, rows, row, .. } = self.merge_all(store, samples, advance)?;
        // An empty text has no segment, and so not even the row of an end.
        let rows = if self.codes.is_empty() { 0 } else { rows };
        let mut stops = Spill::new(self.budget);
        match self.alphabet {
            _ if rows == 0 => {}
            Alphabet::Bytes => stops.push(row)?,
            _ => store.list_separators(rows, &mut stops)?,
        }
        // The stops hold code 0 and the ends come first, so those two cancel.
        let mut total = 0;
        let sums = (0..=255).map(|code| {
            total +=
                if code <= store.greatest() { store.ranks().rank(Portable, code, rows) } else { 0 };
            total
        });
        let firsts = (self.alphabet != Alphabet::Bases).then_some(stops.len()).into_iter();
        let firsts = firsts.chain(sums).take(self.alphabet.size() + 1).map(Word::new).collect();
        let symbols = store.into_section(rows, self.encoding, self.budget)?;
        symbols.release();
        let stops = stops.read()?;
        Ok([
            symbols,
            Section::from_array(firsts),
            self.pack(&mut stops.stream())?,
            self.pack(&mut bwt::stop_counts(rows, stops.stream()))?,
        ])
    }

    fn pack(self, values: &mut dyn Iterator<Item = u64>) -> Result<Section<'static>> {
        let mut packed = PackedBuilder::new(self.budget);
        for value in values {
            packed.push(value)?;
        }
        packed.finish()
    }

    fn merge_all<S: Store>(
        self,
        store: S,
        mut samples: Option<&mut Samples<'_>>,
        advance: &mut dyn FnMut(u64),
    ) -> Result<Tail<S>> {
        let (Self { codes, plan, .. }, len) = (self, self.codes.len());
        let mut tail = Tail { store, rows: 0, place: len, row: 0, code: 0, firsts: [0; 256] };
        let last = [code_before(&codes, len).into()];
        tail.extend(&Inserts::new(&mut [0], &last, (0, 0), None)?, len, &codes)?;

        // Blocks of one length, in whole rounds, keep all cores busy.
        let count = len.div_ceil(plan.block_len).next_multiple_of(plan.at_once);
        let (block_len, mut entries) = (len.div_ceil(count.max(1)), Vec::new());
        let mut blocks: Vec<Block> = (0..plan.at_once).map(|_| Block::default()).collect();
        while tail.place > 0 {
            advance(0);
            blocks.truncate(tail.place.div_ceil(block_len));
            for (index, block) in blocks.iter_mut().enumerate() {
                let end = tail.place - index * block_len;
                block.places = end.saturating_sub(block_len)..end;
            }
            sort_all(&mut blocks, codes, tail.store.greatest())?;
            for Block { places, suffixes, .. } in &mut blocks {
                let sampling = samples.as_ref().map(|samples| samples.sampling(places.clone()));
                fit(&mut entries, places.len())?;
                ranks::fill(&mut entries, &codes, &tail, sampling);
                let start = (places.start as u64, tail.rows);
                let inserts = Inserts::new(suffixes, &entries, start, sampling)?;
                tail.extend(&inserts, places.start, &codes)?;
                codes.release();
                if let Some(samples) = &mut samples {
                    samples.insert(&inserts)?;
                }
                advance(places.len() as u64);
            }
        }
        Ok(tail)
    }
}

fn sort_all(blocks: &mut [Block], codes: Scan<'_, u8>, greatest: u8) -> Result<()> {
    parallel::map_chunks(blocks, 1, |_, block| block[0].sort(codes, greatest)).into_iter().collect()
}
