//! Grammars, and what all texts have.

use sfmt::Slp;

use super::sequences::one;
use crate::forms::{
    ANY, Answer, General, Keyed, Numeric, Table, bytes, numbers, pairs, query, texts,
};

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
        ]
    };
}
pub(super) use of_records;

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
