//! Grammars, and what all texts have.

use std::ops::Range;

use sfmt::{Region, Slp};

use super::sequences::one;
use crate::forms::{
    ANY, Answer, General, Keyed, Numeric, Table, bytes, numbers, pairs, query, texts,
};
use crate::{Error, Reply, Result};

/// The further operations of the kinds that can hold records.
macro_rules! of_records {
    () => {
        &[
            General("record-count", [0, 0], |text, _, _| Ok(one(text.records().len()))),
            General("record", [0, 1], |text, _, t| Ok(text.records().find(t[0])?.and_then(one))),
            General("record-name", [ANY, 0], |text, n, _| {
                Ok(texts(n.iter().map(|&record| text.records().name(record))))
            }),
            General("record-range", [1, 0], |text, n, _| {
                Ok(text.records().range(n[0]).and_then(|range| numbers([range.start, range.end])))
            }),
            General("record-at", [ANY, 0], |text, n, _| {
                let places = n.iter().map(|&position| text.records().locate(position));
                Ok(places.collect::<Option<Vec<_>>>().and_then(pairs))
            }),
            General("regions", [0, ANY], |text, _, t| {
                $crate::table::texts::regions(t, &|name| text.records().region(name))
            }),
            General("extract-many", [ANY, 0], |text, n, _| {
                $crate::table::texts::extract_many(n, &|ranges, to| text.extract_many(ranges, to))
            }),
        ]
    };
}
pub(super) use of_records;

/// For each region its start, its end, and its doubts: 1 if it is clipped, plus 2 if its name is repeated.
pub(super) fn regions(
    names: &[&[u8]],
    find: &dyn Fn(&[u8]) -> sfmt::Result<Region>,
) -> Result<Option<Reply>> {
    let mut found = Vec::with_capacity(3 * names.len());
    for name in names {
        let Region { range, is_clipped, is_name_repeated, .. } = find(name)?;
        found.extend([
            range.start,
            range.end,
            u64::from(is_clipped) + 2 * u64::from(is_name_repeated),
        ]);
    }
    Ok(numbers(found))
}

type ExtractMany<'f> = dyn Fn(&[Range<u64>], &mut Vec<Option<Vec<u8>>>) + 'f;

/// `arguments` has a start, an end and a strand for each text. Strand 1 is the reverse complement.
pub(super) fn extract_many(arguments: &[u64], extract: &ExtractMany<'_>) -> Result<Option<Reply>> {
    let triples = arguments.chunks(3);
    if !triples.clone().all(|triple| matches!(triple, [_, _, 0 | 1])) {
        let cause = "extract-many takes a start, an end and a strand of 0 or 1 for each range";
        return Err(Error::WrongUse(cause.into()));
    }
    let (ranges, mut found): (Vec<_>, _) =
        (triples.clone().map(|it| it[0]..it[1]).collect(), Vec::new());
    extract(&ranges, &mut found);
    for (letters, _) in found.iter_mut().zip(triples).filter(|(_, triple)| triple[2] == 1) {
        sfmt::reverse_complement(letters.as_deref_mut().unwrap_or_default());
    }
    Ok(texts(found))
}

impl Table for Slp<'static> {
    const NUMBER: &[Numeric<Self, u64>] = &[query!(Numeric "get", get, get_many)];
    const PAIR: &[Numeric<Self, (u64, u64)>] =
        &[query!(Numeric "lce", |text, (first, second)| text.lce(first, second))];
    const KEY: &[Keyed<Self>] = &[query!(Keyed "find", |text, pattern| text.find(pattern))];
    const GENERAL: &[General<Self>] = &[
        General("extract", [2, 0], |text, n, _| Ok(text.extract(n[0]..n[1]).and_then(bytes))),
        General("rule", [1, 0], |text, n, _| Ok(text.rule(n[0]).and_then(numbers))),
    ];
    const RECORDS: &[General<Self>] = of_records!();
}
