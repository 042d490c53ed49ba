//! Sequences of symbols, and k-mers.

use sfmt::{Kmers, Subsets, SymbolVector, Wavelet};

use crate::forms::{
    ANY, Answer, General, Keyed, Numeric, Reply, Table, numbers, pairs, query, texts,
};

/// Rank and select of a kind whose symbols are bytes. A greater symbol never occurs.
macro_rules! by_byte {
    () => {
        &[
            query!(Numeric "rank", |column, (symbol, end)| match u8::try_from(symbol) {
                Ok(symbol) => column.rank(symbol, end),
                Err(_) => column.rank(0, end).map(|_| 0),
            }, |column, queries, answers| narrowed(queries, answers, Some(0), |all, to| Self::rank_many(column, all, to))),
            query!(Numeric "select", |column, (symbol, k)| u8::try_from(symbol).ok().and_then(|symbol| column.select(symbol, k)),
                |column, queries, answers| narrowed(queries, answers, None, |all, to| Self::select_many(column, all, to))),
        ]
    };
}

/// Runs a batch that takes bytes. Where a symbol is none, any answer becomes `absent`.
fn narrowed(
    queries: &[(u64, u64)],
    answers: &mut Vec<Option<u64>>,
    absent: Option<u64>,
    many: impl Fn(&[(u8, u64)], &mut Vec<Option<u64>>),
) {
    many(
        &queries.iter().map(|&(symbol, number)| (symbol as u8, number)).collect::<Vec<_>>(),
        answers,
    );
    for (answer, _) in answers.iter_mut().zip(queries).filter(|(_, query)| query.0 > 255) {
        *answer = answer.and(absent);
    }
}

impl Table for SymbolVector<'static> {
    const NUMBER: &[Numeric<Self, u64>] = &[query!(Numeric "get", get, get_many)];
    const PAIR: &[Numeric<Self, (u64, u64)>] = by_byte!();
}

impl Table for Subsets<'static> {
    const PAIR: &[Numeric<Self, (u64, u64)>] = by_byte!();
    const GENERAL: &[General<Self>] = &[General("get", [ANY, 0], |sets, n, _| {
        Ok(texts(n.iter().map(|&position| sets.get(position))))
    })];
}

impl Table for Wavelet<'static> {
    const NUMBER: &[Numeric<Self, u64>] = &[query!(Numeric "get", get, get_many)];
    const PAIR: &[Numeric<Self, (u64, u64)>] = &[
        query!(Numeric "rank", |text, (symbol, end)| text.rank(symbol, end), Self::rank_many),
        query!(Numeric "select", |text, (symbol, k)| text.select(symbol, k), Self::select_many),
    ];
    const GENERAL: &[General<Self>] = &[
        General("range", [2, 0], |text, n, _| Ok(text.range(n[0]..n[1]).and_then(numbers))),
        General("quantile", [3, 0], |text, n, _| {
            Ok(text.quantile(n[0]..n[1], n[2])?.and_then(one))
        }),
        General("count", [4, 0], |text, n, _| {
            Ok(text.count_in(n[0]..n[1], n[2]..n[3])?.and_then(one))
        }),
        General("next", [3, 0], |text, n, _| Ok(text.next_in(n[0]..n[1], n[2])?.and_then(one))),
        General("prev", [3, 0], |text, n, _| Ok(text.prev_in(n[0]..n[1], n[2])?.and_then(one))),
        General("distinct", [2, 0], |text, n, _| Ok(text.distinct(n[0]..n[1])?.and_then(pairs))),
        General("top", [3, 0], |text, n, _| Ok(text.top(n[0]..n[1], n[2])?.and_then(pairs))),
    ];
}

pub(super) fn one(number: u64) -> Option<Reply> {
    numbers([number])
}

impl Table for Kmers<'static> {
    const KEY: &[Keyed<Self>] = &[
        query!(Keyed "lookup", lookup, lookup_many),
        query!(Keyed "contains", contains, contains_many),
    ];
    const GENERAL: &[General<Self>] = &[
        General("screen", [0, ANY], |kmers, _, t| {
            Ok(pairs(t.iter().map(|read| kmers.screen(read))))
        }),
        General("hits-along", [0, 1], |kmers, _, t| {
            let mut ids = Vec::new();
            kmers.lookup_along(t[0], &mut ids);
            Ok(pairs((0..).zip(ids).filter_map(|(window, id)| Some((window, id?)))))
        }),
        General("k", [0, 0], |kmers, _, _| Ok(one(kmers.k().into()))),
        General("forward", [0, 0], |kmers, _, _| Ok(one(kmers.is_forward().into()))),
        General("kmers", [0, 0], |kmers, _, _| Ok(texts(kmers.iter().map(|(_, kmer)| Some(kmer))))),
    ];
}
