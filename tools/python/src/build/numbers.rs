//! The kinds that are built from arrays.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use sfmt::{
    BitVectorBuilder, EliasFano, IntsBuilder, Key, ListsBuilder, MphfBuilder, Permutation,
    PrefixSumsBuilder, RetrievalBuilder, SymbolEncoding, SymbolVectorBuilder, WaveletBuilder,
};

use super::{choose, encoded, finished};
use crate::column::Column;
use crate::convert::{Raised, Texts};

type Numbers<'py> = PyReadonlyArray1<'py, u64>;

/// `numbers` are the words of the bits, or the positions of the ones.
#[pyfunction]
pub fn build_bits(
    numbers: Numbers<'_>,
    are_positions: bool,
    len: u64,
    encoding: Option<&str>,
) -> PyResult<Column> {
    let mut builder = encoded!(BitVectorBuilder::new(), encoding, BitEncoding {
        "interleaved": Interleaved, "plain": Plain, "rrr": Rrr, "sparse": Sparse, "runs": Runs
    });
    let (py, numbers) = (numbers.py(), numbers.as_slice()?);
    finished(py, || {
        match are_positions {
            true => numbers.iter().try_for_each(|&position| builder.push_one_at(position))?,
            false => builder.push_words(numbers, len)?,
        }
        builder.pad_to(len)?;
        builder.finish()
    })
}

#[pyfunction]
pub fn build_integers(kind: &str, values: Numbers<'_>, encoding: Option<&str>) -> PyResult<Column> {
    let (py, values) = (values.py(), values.as_slice()?);
    macro_rules! pushed {
        ($($builder:tt)+) => {{
            let mut builder = encoded!($($builder)+);
            finished(py, || values.iter().try_for_each(|&value| builder.push(value)).and_then(|()| builder.finish()))
        }};
    }
    match kind {
        "elias-fano" => finished(py, || EliasFano::build(values)),
        "permutation" => finished(py, || Permutation::build(values)),
        "prefix-sums" => {
            pushed!(PrefixSumsBuilder::new(), encoding, SumEncoding { "elias-fano": EliasFano, "gamma": Gamma, "delta": Delta })
        }
        "wavelet" => pushed!(WaveletBuilder::new(), encoding, WaveletEncoding {
            "quad": Quad, "huffman": Huffman, "binary": Binary, "compressed": Compressed
        }),
        "symbols" => {
            let encoding = choose(
                "encoding",
                encoding,
                &[("quad", SymbolEncoding::Quad), ("trit", SymbolEncoding::Trit)],
            )?;
            let symbols: Vec<u8> =
                values.iter().map(|&value| u8::try_from(value)).collect::<Result<_, _>>().map_err(
                    |_| {
                        let item = values.iter().take_while(|&&value| value < 256).count();
                        PyValueError::new_err(format!("item {item}: a symbol is at most 3"))
                    },
                )?;
            finished(py, || {
                let mut builder =
                    SymbolVectorBuilder::new().encoding(encoding.unwrap_or(SymbolEncoding::Quad));
                symbols.iter().try_for_each(|&symbol| builder.push(symbol))?;
                builder.finish()
            })
        }
        _ => pushed!(IntsBuilder::new(), encoding, IntEncoding {
            "packed": Packed, "gamma": Gamma, "delta": Delta, "rice": Rice, "golomb": Golomb
        }),
    }
}

/// `lists` gives arrays. Most are too short to be worth releasing the GIL for.
#[pyfunction]
pub fn build_lists(lists: &Bound<'_, PyAny>) -> PyResult<Column> {
    let mut builder = ListsBuilder::new();
    for list in lists.try_iter()? {
        builder.push(list?.extract::<Numbers<'_>>()?.as_slice()?.iter().copied()).raised()?;
    }
    finished(lists.py(), || builder.finish())
}

/// A retrieval if there are `values`, and else an MPHF. `keys` is an array of integers, or gives texts.
#[pyfunction]
pub fn build_hashed(
    keys: &Bound<'_, PyAny>,
    values: Option<Numbers<'_>>,
    encoding: Option<&str>,
    fingerprint: u32,
) -> PyResult<Column> {
    let values = values.as_ref().map(Numbers::as_slice).transpose()?;
    match keys.extract::<Numbers<'_>>() {
        Ok(integers) => {
            hashed(keys.py(), integers.as_slice()?.iter(), values, encoding, fingerprint)
        }
        Err(_) => hashed(keys.py(), Texts::of(keys)?.iter(), values, encoding, fingerprint),
    }
}

fn hashed(
    py: Python<'_>,
    keys: impl Iterator<Item: Key> + Clone + Send,
    values: Option<&[u64]>,
    encoding: Option<&str>,
    fingerprint: u32,
) -> PyResult<Column> {
    let Some(values) = values else {
        let builder = encoded!(MphfBuilder::new(), encoding, MphfEncoding { "fast": Fast, "compact": Compact, "fipha": Fipha });
        return finished(py, || builder.fingerprint_bits(fingerprint).build(keys));
    };
    let builder = encoded!(RetrievalBuilder::new(), encoding, RetrievalEncoding { "mphf": Mphf, "fire": Fire });
    finished(py, || builder.fingerprint_bits(fingerprint).build(keys.zip(values.iter().copied())))
}
