//! FM-indexes, whole and in shards.

use sfmt::{FmIndex, Occurrence, ShardedFmIndex, Strand};

use super::sequences::one;
use super::texts::of_records;
use crate::forms::{ANY, Answer, General, Keyed, Table, bytes, numbers, pairs, query, texts};
use crate::sharded::Sharded;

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
