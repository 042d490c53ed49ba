//! FM-indexes, whole and in shards.

use sfmt::{
    BiInterval, FmIndex, Occurrence, PatternHits, PatternOptions, ShardedFmIndex, Side, Smem,
    Strand,
};

use super::sequences::one;
use super::texts::of_records;
use crate::forms::{
    ANY, Answer, General, Keyed, Reply, Table, bytes, numbers, pairs, query, texts,
};
use crate::sharded::Sharded;
use crate::{Error, Result};

/// The flags of `search`, as in the C header.
const BOTH_STRANDS: u64 = 1;
const IUPAC: u64 = 2;
const COUNT_ONLY: u64 = 4;

/// From the mismatches, the flags, and the cap or 0.
fn pattern_options(numbers: &[u64]) -> Result<PatternOptions> {
    let (mismatches, flags, max_hits) = (numbers[0], numbers[1], numbers[2]);
    if flags & !(BOTH_STRANDS | IUPAC | COUNT_ONLY) != 0 {
        return Err(Error::WrongUse(format!("search does not know these flags: {flags}")));
    }
    let options = PatternOptions::new()
        .mismatches(u8::try_from(mismatches).unwrap_or(u8::MAX))
        .both_strands(flags & BOTH_STRANDS != 0)
        .iupac(flags & IUPAC != 0)
        .count_only(flags & COUNT_ONLY != 0);
    Ok(if max_hits == 0 { options } else { options.max_hits(max_hits) })
}

fn of_hits(found: &[PatternHits]) -> Option<Reply> {
    let counts = found.iter().flat_map(|hits| [hits.count, hits.is_capped.into()]);
    let triple = |it: &Occurrence| {
        [it.position, (it.strand == Strand::Reverse).into(), it.mismatches.into()]
    };
    numbers(counts.chain(found.iter().flat_map(|hits| &hits.occurrences).flat_map(triple)))
}

fn of_smems(found: &[Vec<Smem>]) -> Option<Reply> {
    let counts = found.iter().map(|smems| smems.len() as u64);
    numbers(counts.chain(found.iter().flatten().flat_map(|it| [it.start, it.end, it.count])))
}

fn of_intervals(intervals: &[BiInterval]) -> Option<Reply> {
    numbers(intervals.iter().flat_map(|it| [it.start, it.reverse_start, it.count]))
}

/// Each step is the three numbers of an interval, and a letter.
fn extend(index: &FmIndex<'_>, side: Side, steps: &[u64]) -> Result<Option<Reply>> {
    let step = |numbers: &[u64]| match *numbers {
        [start, reverse_start, count, letter] => {
            Some((BiInterval { start, reverse_start, count }, side, u8::try_from(letter).ok()?))
        }
        _ => None,
    };
    let wrong = || Error::WrongUse("a step is the three numbers of an interval, and a byte".into());
    let steps: Vec<_> = steps.chunks(4).map(step).collect::<Option<_>>().ok_or_else(wrong)?;
    let mut intervals = Vec::new();
    index.extend_many(&steps, &mut intervals)?;
    Ok(of_intervals(&intervals))
}

/// The index that rows refer to.
trait Rows {
    fn whole(&self) -> Result<&FmIndex<'static>>;
}

impl Rows for FmIndex<'static> {
    fn whole(&self) -> Result<&Self> {
        Ok(self)
    }
}

impl Rows for Sharded<ShardedFmIndex<'static>> {
    fn whole(&self) -> Result<&FmIndex<'static>> {
        Err(Error::WrongUse("a dataset has no rows or intervals; open one of its shards".into()))
    }
}

macro_rules! fm_index {
    ($view:ty, $index:ty) => {
        impl Table for $view {
            const KEY: &[Keyed<Self>] = &[
                query!(Keyed "count", |index, pattern| index.count(pattern), <$index>::count_many),
            ];
            const GENERAL: &[General<Self>] = &[
                General("locate", [0, 1], |index, _, t| Ok(numbers(index.locate(t[0])?))),
                General("locate-many", [0, ANY], |index, _, t| {
                    let mut found = Vec::new();
                    index.locate_many(t, &mut found)?;
                    Ok(numbers(
                        found
                            .iter()
                            .map(|one| one.len() as u64)
                            .chain(found.iter().flatten().copied()),
                    ))
                }),
                General("count-both-strands", [0, ANY], |index, _, t| {
                    let mut counts = Vec::new();
                    index.count_both_strands_many(t, &mut counts)?;
                    Ok(numbers(counts))
                }),
                General("locate-both-strands", [0, ANY], |index, _, t| {
                    let mut found = Vec::new();
                    index.locate_both_strands_many(t, &mut found)?;
                    let counts = found.iter().map(|one| one.len() as u64);
                    let pair =
                        |it: &Occurrence| [it.position, (it.strand == Strand::Reverse).into()];
                    Ok(numbers(counts.chain(found.iter().flatten().flat_map(pair))))
                }),
                General("search", [3, ANY], |index, n, t| {
                    let mut found = Vec::new();
                    index.search_many(t, pattern_options(n)?, &mut found)?;
                    Ok(of_hits(&found))
                }),
                General("smems", [1, ANY], |index, n, t| {
                    let mut found = Vec::new();
                    index.smems_many(t, n[0], &mut found)?;
                    Ok(of_smems(&found))
                }),
                General("interval", [0, 1], |index, _, t| {
                    Ok(of_intervals(&[index.whole()?.interval(t[0])?]))
                }),
                General("extend-left", [ANY, 0], |index, n, _| {
                    extend(index.whole()?, Side::Left, n)
                }),
                General("extend-right", [ANY, 0], |index, n, _| {
                    extend(index.whole()?, Side::Right, n)
                }),
                General("positions", [ANY, 0], |index, n, _| {
                    let index = index.whole()?;
                    let positions = n.iter().map(|&row| index.position(row));
                    Ok(positions.collect::<Option<Vec<_>>>().and_then(numbers))
                }),
                General("bidirectional", [0, 0], |index, _, _| {
                    Ok(one(index.is_bidirectional().into()))
                }),
                General("dna", [0, 0], |index, _, _| Ok(one(index.is_dna().into()))),
                General("sample-rate", [0, 0], |index, _, _| {
                    Ok(index.sample_rate().number().and_then(one))
                }),
                General("extract", [2, 0], |index, n, _| {
                    Ok(index.extract(n[0]..n[1]).and_then(bytes))
                }),
            ];
            const RECORDS: &[General<Self>] = of_records!();
        }
    };
}
fm_index!(FmIndex<'static>, FmIndex<'_>);
fm_index!(Sharded<ShardedFmIndex<'static>>, ShardedFmIndex<'_>);
