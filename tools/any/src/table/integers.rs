//! Bits and integers.

use sfmt::{BitVector, EliasFano, Ints, List, Lists, Permutation, PrefixSums};

use crate::forms::{ANY, Answer, Other, Point, Table, numbers, point};

impl Table for BitVector<'static> {
    const NUMBER: &[Point<Self, u64>] = &[
        point!(Point "rank1", rank1, rank1_many),
        point!(Point "get", get, get_many),
        point!(Point "select1", select1, select1_many),
        point!(Point "rank0", rank0, rank0_many),
        point!(Point "select0", select0, select0_many),
        point!(Point "next", next_one, next_one_many),
        point!(Point "prev", prev_one, prev_one_many),
    ];
    const OTHER: &[Other<Self>] =
        &[Other("ones", [0, 0], |bits, _, _| Ok(numbers([bits.count_ones()])))];
}

impl Table for Ints<'static> {
    const NUMBER: &[Point<Self, u64>] = &[point!(Point "get", get, get_many)];
}

impl Table for EliasFano<'static> {
    const NUMBER: &[Point<Self, u64>] = &[
        point!(Point "get", get, get_many),
        point!(Point "next", successor, successor_many),
        point!(Point "rank", rank, rank_many),
        point!(Point "prev", predecessor, predecessor_many),
        point!(Point "contains", contains, contains_many),
    ];
}

impl Table for PrefixSums<'static> {
    const NUMBER: &[Point<Self, u64>] = &[
        point!(Point "get", get, get_many),
        point!(Point "sum", sum, sum_many),
        point!(Point "search", search, search_many),
    ];
}

impl Table for Permutation<'static> {
    const NUMBER: &[Point<Self, u64>] =
        &[point!(Point "get", get, get_many), point!(Point "inverse", inverse, inverse_many)];
}

impl Table for Lists<'static> {
    const NUMBER: &[Point<Self, u64>] =
        &[point!(Point "size", |lists, index| lists.list(index).map(|list| list.len()))];
    const PAIR: &[Point<Self, (u64, u64)>] = &[
        point!(Point "get", |lists, (index, k)| lists.list(index).and_then(|list| list.get(k))),
        point!(Point "next", |lists, (index, x)| lists.list(index).and_then(|list| list.successor(x))),
    ];
    const OTHER: &[Other<Self>] = &[
        Other("list", [1, 0], |lists, n, _| {
            Ok(lists.list(n[0]).and_then(|list| numbers(list.iter())))
        }),
        Other("and", [ANY, 0], |lists, n, _| {
            Ok(chosen(lists, n).map(List::intersection).and_then(numbers))
        }),
        Other("or", [ANY, 0], |lists, n, _| {
            Ok(chosen(lists, n).map(List::union).and_then(numbers))
        }),
    ];
}

fn chosen<'l>(lists: &'l Lists<'_>, indices: &[u64]) -> Option<Vec<List<'l>>> {
    indices.iter().map(|&index| lists.list(index)).collect()
}
