//! The kinds that are built from iterables of texts, which need not fit in memory.

use std::path::PathBuf;

use pyo3::prelude::*;
use sfmt::{
    DictionaryBuilder, FmIndexBuilder, KmersBuilder, PostingsBuilder, SlpBuilder, StringsBuilder,
    SubsetsBuilder, Tokenizer,
};

use super::{choose, encoded, feed, finished};
use crate::column::Column;
use crate::convert::Raised;

/// Pushes each of `items`, and finishes.
macro_rules! built {
    ($items:expr, $builder:expr) => {{
        let mut builder = $builder;
        feed::<1>($items, |item| builder.push(item[0]))?;
        finished($items.py(), || builder.finish())
    }};
}

#[pyfunction]
pub fn build_strings(
    kind: &str,
    items: &Bound<'_, PyAny>,
    encoding: Option<&str>,
) -> PyResult<Column> {
    match kind {
        "dictionary" => built!(
            items,
            encoded!(DictionaryBuilder::new(), encoding, DictionaryEncoding { "front-coded": FrontCoded, "hashed": Hashed })
        ),
        "subsets" => built!(
            items,
            encoded!(SubsetsBuilder::new(), encoding, SubsetEncoding { "matrix": Matrix, "split": Split, "concat": Concat })
        ),
        _ => built!(items, StringsBuilder::new()),
    }
}

/// The column, and the first of the ids that several documents have.
#[pyfunction]
pub fn build_postings(
    documents: &Bound<'_, PyAny>,
    tokenizer: &str,
    budget: (u64, PathBuf),
) -> PyResult<(Column, Option<Vec<u8>>)> {
    let tokenizers = [
        ("unicode", Tokenizer::Unicode),
        ("ascii", Tokenizer::Ascii),
        ("verbatim", Tokenizer::Verbatim),
    ];
    let tokenizer = choose("tokenizer", Some(tokenizer), &tokenizers)?.unwrap_or_default();
    let (mut builder, mut repeated) =
        (PostingsBuilder::new().tokenizer(tokenizer).memory(budget.0).spill_folder(budget.1), None);
    feed::<2>(documents, |document| builder.push(document[0], document[1]))?;
    let column = finished(documents.py(), || {
        builder.finish_reporting(|id, _| _ = repeated.get_or_insert_with(|| id.to_vec()))
    })?;
    Ok((column, repeated))
}

/// `items` are records, or the pieces of a plain text.
#[pyfunction]
pub fn build_text(
    kind: &str,
    items: &Bound<'_, PyAny>,
    are_records: bool,
    encoding: Option<&str>,
    sample_rate: Option<u64>,
    dna: Option<bool>,
) -> PyResult<Column> {
    macro_rules! either {
        ($builder:ident) => {{
            if !are_records {
                return built!(items, $builder);
            }
            let mut builder = $builder;
            feed::<2>(items, |record| builder.push_record(record[0], record[1]))?;
            finished(items.py(), || builder.finish())
        }};
    }
    if kind == "slp" {
        let builder = encoded!(SlpBuilder::new(), encoding, SlpEncoding { "packed": Packed, "monotone": Monotone });
        return either!(builder);
    }
    let builder =
        encoded!(FmIndexBuilder::new(), encoding, FmEncoding { "fast": Fast, "compact": Compact });
    let builder = sample_rate.into_iter().fold(builder, FmIndexBuilder::sample_rate);
    let builder = dna.into_iter().fold(builder, FmIndexBuilder::dna);
    either!(builder)
}

#[pyfunction]
pub fn build_kmers(
    sequences: &Bound<'_, PyAny>,
    k: u32,
    forward: bool,
    encoding: Option<&str>,
    budget: (u64, PathBuf),
) -> PyResult<Column> {
    let builder =
        KmersBuilder::new(k).raised()?.forward(forward).memory(budget.0).spill_folder(budget.1);
    built!(
        sequences,
        encoded!(builder, encoding, KmerEncoding { "fast": Fast, "compact": Compact })
    )
}
