//! The kinds that are built from iterables of texts, which need not fit in memory.

use pyo3::prelude::*;
use sfmt::{
    DictionaryBuilder, FmIndexBuilder, KmersBuilder, PostingsBuilder, SlpBuilder, StringsBuilder,
    SubsetsBuilder,
};

use super::{Budget, budgeted, builders, encoded, feed, finished};
use crate::column::Column;
use crate::convert::Raised;
use crate::threads::interruptibly;

builders! {
    Strings: build_strings,
    Dictionary: build_dictionary,
    Subsets: build_subsets,
    Postings: build_postings,
    Slp: build_slp,
    FmIndex: build_fm_index,
    Kmers: build_kmers,
}

/// Pushes each of `items`, and finishes.
macro_rules! built {
    ($items:expr, $builder:expr) => {{
        let mut builder = $builder;
        feed::<1>($items, |item| builder.push(item[0]))?;
        finished($items.py(), || builder.finish())
    }};
}

#[pyfunction]
fn build_strings(strings: &Bound<'_, PyAny>, is_plain: bool, budget: Budget) -> PyResult<Column> {
    let mut builder = budgeted!(StringsBuilder::new(), budget);
    feed::<1>(strings, |item| builder.push(item[0]))?;
    finished(strings.py(), move || if is_plain { builder.finish_plain() } else { builder.finish() })
}

#[pyfunction]
fn build_dictionary(
    keys: &Bound<'_, PyAny>,
    encoding: Option<&str>,
    budget: Budget,
) -> PyResult<Column> {
    built!(keys, encoded!(budgeted!(DictionaryBuilder::new(), budget), encoding))
}

#[pyfunction]
fn build_subsets(sets: &Bound<'_, PyAny>, encoding: Option<&str>) -> PyResult<Column> {
    built!(sets, encoded!(SubsetsBuilder::new(), encoding))
}

/// The column, and the first of the ids that several documents have.
#[pyfunction]
fn build_postings(
    documents: &Bound<'_, PyAny>,
    tokenizer: &str,
    budget: Budget,
) -> PyResult<(Column, Option<Vec<u8>>)> {
    let tokenizer = tokenizer.parse().raised()?;
    let mut builder = budgeted!(PostingsBuilder::new(), budget).tokenizer(tokenizer);
    feed::<2>(documents, |document| builder.push(document[0], document[1]))?;
    let (index, repeated) = interruptibly(documents.py(), || {
        let mut repeated = None;
        let index =
            builder.finish_reporting(|id, _| _ = repeated.get_or_insert_with(|| id.to_vec()));
        (index, repeated)
    })?;
    Ok((Column(index.raised()?.into()), repeated))
}

/// Like [`built`], where `items` are records or the pieces of a plain text.
macro_rules! built_text {
    ($items:ident, $are_records:ident, $builder:ident) => {
        if $are_records {
            let mut builder = $builder;
            feed::<2>($items, |record| builder.push_record(record[0], record[1]))?;
            finished($items.py(), || builder.finish())
        } else {
            built!($items, $builder)
        }
    };
}

#[pyfunction]
fn build_slp(
    items: &Bound<'_, PyAny>,
    are_records: bool,
    encoding: Option<&str>,
    budget: Budget,
) -> PyResult<Column> {
    let builder = encoded!(budgeted!(SlpBuilder::new(), budget), encoding);
    built_text!(items, are_records, builder)
}

#[pyfunction]
fn build_fm_index(
    items: &Bound<'_, PyAny>,
    are_records: bool,
    encoding: Option<&str>,
    sample_rate: Option<u64>,
    dna: Option<bool>,
    bidirectional: bool,
    budget: Budget,
) -> PyResult<Column> {
    let mut builder =
        encoded!(budgeted!(FmIndexBuilder::new(), budget), encoding).bidirectional(bidirectional);
    if let Some(rate) = sample_rate {
        builder = builder.sample_rate(rate);
    }
    if let Some(dna) = dna {
        builder = builder.dna(dna);
    }
    built_text!(items, are_records, builder)
}

#[pyfunction]
fn build_kmers(
    sequences: &Bound<'_, PyAny>,
    k: u32,
    forward: bool,
    encoding: Option<&str>,
    budget: Budget,
) -> PyResult<Column> {
    let builder = budgeted!(KmersBuilder::new(k).raised()?, budget).forward(forward);
    built!(sequences, encoded!(builder, encoding))
}
