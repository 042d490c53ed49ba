//! BM25.

use std::mem::MaybeUninit;

use sfmt::Postings;

use crate::boundary::{Status, Text, array, given, guarded, put, texts, unknown, zeroed};
use crate::file::Column;

/// The options of ranking. Start from `SFMT_BM25_DEFAULT`.
#[repr(C)]
pub struct Bm25 {
    /// From 0 to 1000; usually 1.2.
    pub k1: f64,
    /// From 0 to 1; usually 0.75.
    pub b: f64,
    /// Null or, so that a shard scores as its whole collection would, the df of each term there.
    pub df: *const u64,
    /// With `df`, the documents of that collection.
    pub documents: u64,
    /// With `df`, the sum of their lengths.
    pub tokens: u64,
    /// Room for later options. It must be zeros.
    pub reserved: [u64; 3],
}

/// A document among the best.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Hit {
    /// Its number. The part "ids" has its id.
    pub document: u64,
    /// Its score.
    pub score: f64,
}

/// Writes the best `k` documents for the terms to `hits`, which has room for `k`, best first, and
/// their number to `count`. `options` may be null, for the usual ones.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_top(
    postings: Option<&Column>,
    terms: *const Text,
    term_count: usize,
    options: Option<&Bm25>,
    k: usize,
    hits: *mut Hit,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract.
        let terms = unsafe { texts(terms, term_count) }?;
        let mut bm25 = sfmt::Bm25::default();
        if let Some(options) = options {
            if options.reserved != [0; 3] {
                return unknown("options");
            }
            (bm25.k1, bm25.b) = (options.k1, options.b);
            if !options.df.is_null() {
                let whole = bm25.statistics.insert(Default::default());
                (whole.documents, whole.tokens) = (options.documents, options.tokens);
                // SAFETY: the header's contract.
                let df = unsafe { array(options.df, term_count) }?;
                whole.df.extend(terms.iter().map(|term| term.to_vec()).zip(df.iter().copied()));
            }
        }
        let best = given(postings)?.0.view::<Postings<'_>>()?.top(k as u64, terms, &bm25)?;
        // SAFETY: the header's contract; there are at most `k`.
        for (place, hit) in unsafe { zeroed(hits, best.len()) }?.iter_mut().zip(&best) {
            *place = Hit { document: hit.document, score: hit.score };
        }
        put(count, Some(best.len()))
    })
}
