//! The Burrows-Wheeler transform, and the two steps on it: narrowing a range, and going one letter back.
//!
//! The row of a segment's first letter, a *stop*, has no letter before it. It holds symbol 0, which
//! ranks then take back out. So DNA needs four symbols only.

use std::ops::Range;

use crate::Wavelet;
use crate::arch::{Cpu, Portable, Word};
use crate::bits::mask_if;
use crate::bits::packed::Packed;
use crate::bits::symbols::{Quad, SymbolLines};
use crate::container::{Buffer, Section, Structure};
use crate::error::{Result, ensure_intact};
use crate::text::bases::BASES;
use crate::text::narrowing::{PrefixTable, Search};

pub(super) const ROLES: [&str; 4] = ["bwt", "firsts", "stops", "stop-counts"];
/// So many rows nearly always lie in one line.
const FEW_ROWS: u64 = 16;
/// Walks that take their steps together.
const LANES: usize = 64;

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "a box would cost each step a load")]
enum Symbols<'a> {
    Quads(SymbolLines<'a, Quad>),
    Wavelet(Wavelet<'a>),
}

#[derive(Clone)]
pub(super) struct Bwt<'a> {
    symbols: Symbols<'a>,
    /// The first row of each symbol, and the number of rows.
    firsts: Buffer<'a, Word>,
    stops: Packed<'a>,
    /// The stops before every 2^`shift`-th row. Few stretches have a stop, so this is mostly exact.
    stop_counts: Packed<'a>,
    shift: u32,
    pub rows: u64,
}

/// A search for bases that has one row left.
#[derive(Clone, Copy, Default)]
pub(super) struct Single<'p> {
    pub row: u64,
    /// The letters that must stand before that row.
    pub rest: &'p [u8],
    pub slot: usize,
}

/// The rows that each base narrows a range to. Together they are no more than that range.
pub(super) struct Branches {
    starts: [u64; 4],
    counts: [u64; 4],
}

impl Branches {
    #[inline(always)]
    pub fn rows(&self, base: u8) -> Range<u64> {
        let (start, count) =
            (self.starts[usize::from(base & 3)], self.counts[usize::from(base & 3)]);
        start..start.wrapping_add(count)
    }

    /// The rows of `base` and of all greater bases.
    #[inline(always)]
    pub fn count_from(&self, base: u8) -> u64 {
        let [a, c, g, t] = self.counts;
        [a + c + g + t, c + g + t, g + t, t][usize::from(base & 3)]
    }

    /// The bases that have rows, as bits.
    #[inline(always)]
    pub fn occurring(&self) -> u8 {
        let [a, c, g, t] = self.counts;
        u8::from(a > 0) | u8::from(c > 0) << 1 | u8::from(g > 0) << 2 | u8::from(t > 0) << 3
    }
}

/// The bases whose bits are in `set`.
#[inline(always)]
pub(super) fn bases_of(mut set: u8) -> impl Iterator<Item = u8> {
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let base = (set != 0).then_some(set.trailing_zeros() as u8);
            set &= set.wrapping_sub(1);
            base
        },
    )
}

/// About 64 stretches for each stop, and at least 128 rows in each.
fn stop_shift(rows: u64, stops: u64) -> u32 {
    (rows / (64 * stops.max(16))).max(128).ilog2()
}

pub(super) fn stop_counts(
    rows: u64,
    stops: impl ExactSizeIterator<Item = u64>,
) -> impl Iterator<Item = u64> {
    let (shift, mut stops, mut count) = (stop_shift(rows, stops.len() as u64), stops.peekable(), 0);
    (0..(rows >> shift) + 2).map(move |index| {
        while stops.next_if(|&stop| stop < index << shift).is_some() {
            count += 1;
        }
        count
    })
}

impl<'a> Bwt<'a> {
    /// `parts` are in the order of [`ROLES`].
    pub fn open(parts: &[Section<'a>], alphabet_size: usize) -> Result<Self> {
        let (rows, stops) = (parts[0].len(), Packed::open(&parts[2])?);
        let symbols = match parts[0].kind() {
            "symbols" => Symbols::Quads(SymbolLines::open(&parts[0])?),
            _ => Symbols::Wavelet(Wavelet::from_section(parts[0].clone())?),
        };
        ensure_intact!(stops.len() <= rows, "it has more segments than rows");
        let shift = stop_shift(rows, stops.len());
        parts[3].expect_len((rows >> shift) + 2)?;
        let firsts = parts[1].array(alphabet_size as u64 + 1)?;
        Ok(Self { symbols, firsts, stops, stop_counts: Packed::open(&parts[3])?, shift, rows })
    }

    /// Opens the table that belongs to this transform.
    pub fn open_prefixes(&self, section: &Section<'a>) -> Result<PrefixTable<'a>> {
        PrefixTable::open(section, if self.is_of_quads() { u64::MAX } else { 0 }, self.rows)
    }

    pub fn check(&self) -> Result<()> {
        match &self.symbols {
            Symbols::Quads(quads) => quads.check()?,
            Symbols::Wavelet(wavelet) => wavelet.check()?,
        }
        self.stops.check()?;
        self.stop_counts.check()?;
        let is_stop = |row| row < self.rows && self.get_rank(Portable, row).0 == 0;
        let are_sound =
            self.stops.iter().is_sorted_by(|a, b| a < b) && self.stops.iter().all(is_stop);
        ensure_intact!(are_sound, "its stops are out of order, or do not hold symbol 0");
        let stops = (0..self.stops.len() as usize).map(|index| self.stops.get(index as u64));
        ensure_intact!(
            self.stop_counts.iter().eq(stop_counts(self.rows, stops)),
            "its counts of stops are wrong"
        );
        let mut first = self.segments();
        for (symbol, stated) in self.firsts.iter().enumerate() {
            ensure_intact!(stated.get() == first, "the first row of symbol {symbol} is wrong");
            if symbol + 1 < self.firsts.len() {
                first = self.narrow(Portable, symbol as u8, 0..self.rows).end;
            }
        }
        ensure_intact!(first == self.rows, "its transform has symbols outside its alphabet");
        Ok(())
    }

    /// The number of segments, whose ends are the first rows.
    pub fn segments(&self) -> u64 {
        self.stops.len()
    }

    pub fn is_of_quads(&self) -> bool {
        matches!(self.symbols, Symbols::Quads(_))
    }

    #[inline(always)]
    fn stops_around(&self, row: u64) -> Range<u64> {
        let [start, end] = self.stop_counts.pair(row >> self.shift);
        start..end
    }

    #[inline(always)]
    fn stops_before(&self, row: u64) -> u64 {
        let stops = self.stops_around(row);
        if stops.is_empty() { stops.start } else { self.search_stops(row, stops) }
    }

    #[cold]
    #[inline(never)]
    fn search_stops(&self, row: u64, Range { mut start, mut end }: Range<u64>) -> u64 {
        while start < end {
            let middle = start.midpoint(end);
            (start, end) =
                if self.stops.get(middle) < row { (middle + 1, end) } else { (start, middle) };
        }
        start
    }

    #[inline(always)]
    pub fn is_stop(&self, row: u64) -> bool {
        let stops = self.stops_around(row);
        !stops.is_empty()
            && self.search_stops(row, stops.clone())
                != self.search_stops(row.wrapping_add(1), stops)
    }

    /// The row that `row` leads to, given the rank of `symbol` there.
    #[inline(always)]
    fn lower(&self, symbol: u8, row: u64, rank: u64) -> u64 {
        self.first(symbol, self.stops_before(row)).wrapping_add(rank)
    }

    /// What a rank of `symbol` counts from, at a row that has `stops` before it.
    #[inline(always)]
    fn first(&self, symbol: u8, stops: u64) -> u64 {
        let first = self.firsts.get(usize::from(symbol)).map_or(0, |first| first.get());
        first.wrapping_sub(stops & mask_if(symbol == 0))
    }

    /// The rows of `symbol` followed by what `rows` start with.
    #[inline(always)]
    pub fn narrow(
        &self,
        cpu: impl Cpu,
        symbol: u8,
        Range { start, end }: Range<u64>,
    ) -> Range<u64> {
        let ranks = match &self.symbols {
            Symbols::Quads(quads) => {
                // After the first steps the rows are few, and hardly ever near a stop.
                let (stops, is_one_stretch) =
                    (self.stops_around(start), (start ^ end) >> self.shift == 0);
                let few = quads.rank_and_count(cpu, symbol, start, end.wrapping_sub(start));
                if let Some((rank, count)) = few.filter(|_| stops.is_empty() && is_one_stretch) {
                    let first = self.first(symbol, stops.start).wrapping_add(rank);
                    return first..first.wrapping_add(count);
                }
                [quads.rank(cpu, symbol, start), quads.rank(cpu, symbol, end)]
            }
            Symbols::Wavelet(wavelet) => wavelet_ranks(wavelet, symbol, [start, end]),
        };
        self.lower(symbol, start, ranks[0])..self.lower(symbol, end, ranks[1])
    }

    /// [`narrow`](Self::narrow) by each base in the set `wanted`. Another base may get no rows.
    #[inline(always)]
    pub fn branches(
        &self,
        cpu: impl Cpu,
        Range { start, end }: Range<u64>,
        wanted: u8,
    ) -> Branches {
        let [mut before, mut after] = match &self.symbols {
            Symbols::Quads(quads) => [quads.ranks(cpu, start), quads.ranks(cpu, end)],
            Symbols::Wavelet(wavelet) => wavelet_ranks_of_bases(wavelet, wanted, [start, end]),
        };
        if wanted & 1 == 0 {
            after[0] = before[0];
        } else {
            before[0] = before[0].wrapping_sub(self.stops_before(start));
            after[0] = after[0].wrapping_sub(self.stops_before(end));
        }
        let mut branches = Branches { starts: [0; 4], counts: [0; 4] };
        // In a damaged file too, a search then has no more nodes at one depth than rows.
        let mut left = end.wrapping_sub(start);
        for base in 0..4 {
            branches.starts[base] = self.first(base as u8, 0).wrapping_add(before[base]);
            branches.counts[base] = after[base].wrapping_sub(before[base]).min(left);
            left -= branches.counts[base];
        }
        branches
    }

    /// Takes all steps of `singles` in rounds, and gives `found` the slot and the row of each that
    /// matches. Most steps of a long pattern are these, and they take fewer instructions than
    /// [`narrow`](Self::narrow). The transform is of quads.
    #[inline(always)]
    pub fn follow(
        &self,
        cpu: impl Cpu,
        singles: &mut [Single<'_>],
        mut found: impl FnMut(usize, u64),
    ) {
        let Symbols::Quads(quads) = &self.symbols else { return };
        let (mut count, mut index) = (singles.len(), 0);
        while count > 0 {
            let single = &mut singles[index];
            let mut goes_on = false;
            if let Some((&letter, rest)) = single.rest.split_last() {
                let (base, rank) = quads.get_rank(cpu, single.row);
                let stops = self.stops_around(single.row);
                let mut row = self.first(base, stops.start).wrapping_add(rank);
                goes_on = base == BASES[usize::from(letter)];
                if !stops.is_empty() {
                    goes_on &= !self.is_stop(single.row);
                    row = self.lower(base, single.row, rank);
                }
                quads.prefetch(row);
                (single.row, single.rest) = (row, rest);
            } else {
                found(single.slot, single.row);
            }
            if goes_on {
                index += 1;
            } else {
                count -= 1;
                singles[index] = singles[count];
            }
            index = if index < count { index } else { 0 };
        }
    }

    /// Asks for the lines that narrowing `rows` reads.
    #[inline(always)]
    pub fn prefetch_rows(&self, rows: &Range<u64>) {
        self.prefetch(rows.start);
        if rows.end.wrapping_sub(rows.start) > FEW_ROWS {
            self.prefetch(rows.end);
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, row: u64) {
        if let Symbols::Quads(quads) = &self.symbols {
            quads.prefetch(row);
        }
    }

    /// Narrows all of `searches` if that is quicker than one by one, and says whether it has.
    #[inline(always)]
    pub fn narrow_all(&self, searches: &mut [Search]) -> bool {
        let Symbols::Wavelet(wavelet) = &self.symbols else { return false };
        let both = |search: &Search| {
            [search.rows.start, search.rows.end].map(|row| (search.symbol.into(), row))
        };
        let mut ranks = Vec::new();
        wavelet.rank_many(&searches.iter().flat_map(both).collect::<Vec<_>>(), &mut ranks);
        for (Search { rows, symbol, .. }, ranks) in searches.iter_mut().zip(ranks.chunks(2)) {
            *rows = self.lower(*symbol, rows.start, ranks[0].unwrap_or(0))
                ..self.lower(*symbol, rows.end, ranks[1].unwrap_or(0));
        }
        true
    }

    #[inline(always)]
    fn get_rank(&self, cpu: impl Cpu, row: u64) -> (u8, u64) {
        match &self.symbols {
            Symbols::Quads(quads) => quads.get_rank(cpu, row),
            Symbols::Wavelet(wavelet) => narrowed(wavelet.get_rank(row)),
        }
    }

    /// The symbol before a row that is no stop, and its row.
    #[inline(always)]
    pub fn back(&self, cpu: impl Cpu, row: u64) -> (u8, u64) {
        let (symbol, rank) = self.get_rank(cpu, row);
        (symbol, self.lower(symbol, row, rank))
    }

    /// Moves each of `rows` one letter back, and gives `visit` its index, that symbol and its new row.
    #[inline(always)]
    pub fn back_all(&self, cpu: impl Cpu, rows: &mut [u64], mut visit: impl FnMut(usize, u8, u64)) {
        let mut found = Vec::new();
        if let Symbols::Wavelet(wavelet) = &self.symbols {
            wavelet.get_rank_many(rows, &mut found);
        }
        for (index, row) in rows.iter_mut().enumerate() {
            let (symbol, rank) = match &self.symbols {
                Symbols::Quads(quads) => quads.get_rank(cpu, *row),
                Symbols::Wavelet(_) => narrowed(found[index]),
            };
            *row = self.lower(symbol, *row, rank);
            self.prefetch(*row);
            visit(index, symbol, *row);
        }
    }

    /// Takes each of `walks` back from its row, many in turn. `step` gets each symbol and the row
    /// that it leads to, and says whether the walk goes on.
    #[inline(always)]
    pub fn walk_back<W>(
        &self,
        cpu: impl Cpu,
        walks: &mut dyn Iterator<Item = (u64, W)>,
        mut step: impl FnMut(&mut W, u8, u64) -> bool,
    ) {
        let (mut rows, mut lanes, mut ended) = (Vec::new(), Vec::new(), Vec::new());
        loop {
            for (row, walk) in walks.take(LANES - lanes.len()) {
                self.prefetch(row);
                rows.push(row);
                lanes.push(walk);
            }
            if lanes.is_empty() {
                return;
            }
            self.back_all(
                cpu,
                &mut rows,
                #[inline(always)]
                |lane, symbol, row| {
                    if !step(&mut lanes[lane], symbol, row) {
                        ended.push(lane);
                    }
                },
            );
            while let Some(lane) = ended.pop() {
                rows.swap_remove(lane);
                lanes.swap_remove(lane);
            }
        }
    }
}

fn narrowed(found: Option<(u64, u64)>) -> (u8, u64) {
    found.map_or((0, 0), |(symbol, rank)| (symbol as u8, rank))
}

#[inline(never)]
fn wavelet_ranks(wavelet: &Wavelet<'_>, symbol: u8, rows: [u64; 2]) -> [u64; 2] {
    rows.map(|row| wavelet.rank(symbol.into(), row).unwrap_or(0))
}

/// At each of `rows`, the rank of each base in the set `wanted`, and 0 for the others.
#[inline(never)]
fn wavelet_ranks_of_bases(wavelet: &Wavelet<'_>, wanted: u8, rows: [u64; 2]) -> [[u64; 4]; 2] {
    let [mut before, mut after] = [[0; 4]; 2];
    for base in bases_of(wanted & 15) {
        [before[usize::from(base)], after[usize::from(base)]] = wavelet_ranks(wavelet, base, rows);
    }
    [before, after]
}
