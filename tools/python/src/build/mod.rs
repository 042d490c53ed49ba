//! Building columns from arrays and iterables. The work is done without the GIL.

mod graphs;
mod numbers;
mod texts;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMapping, PyString, PyTuple};
use sfmt_any::AnyColumn;

use crate::column::Column;
use crate::convert::{Raised, Texts};
use crate::threads::on_every_core;

/// The bytes that are taken from an iterable before a builder gets them.
const BATCH_BYTES: usize = 1 << 20;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    macro_rules! add {
        ($($function:path),+) => { $(module.add_function(wrap_pyfunction!($function, module)?)?;)+ };
    }
    add!(numbers::build_bits, numbers::build_integers, numbers::build_lists, numbers::build_hashed);
    add!(texts::build_strings, texts::build_postings, texts::build_text, texts::build_kmers);
    add!(graphs::build_graph, graphs::build_dag);
    Ok(())
}

/// The one of `choices` that has `name`, if that is given.
fn choose<T: Copy>(what: &str, name: Option<&str>, choices: &[(&str, T)]) -> PyResult<Option<T>> {
    let find = |name| {
        choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            PyValueError::new_err(format!(
                "there is no {what} {name:?}; choose from {}",
                names.join(", ")
            ))
        })
    };
    name.map(find).transpose()
}

/// A new builder with the encoding of the given name, if there is one.
macro_rules! encoded {
    ($builder:expr, $name:expr, $encoding:ident { $($known:literal: $variant:ident),+ }) => {
        match super::choose("encoding", $name, &[$(($known, sfmt::$encoding::$variant)),+])? {
            Some(encoding) => $builder.encoding(encoding),
            None => $builder,
        }
    };
}
use encoded;

fn finished<C: Into<AnyColumn> + Send>(
    py: Python<'_>,
    finish: impl FnOnce() -> sfmt::Result<C> + Send,
) -> PyResult<Column> {
    Ok(Column(on_every_core(py, finish)?.raised()?.into()))
}

/// Gives `push` the texts of each item. An item is a text if `N` is 1, and else a tuple of `N`.
fn feed<const N: usize>(
    items: &Bound<'_, PyAny>,
    mut push: impl FnMut(&[&[u8]]) -> sfmt::Result<()> + Send,
) -> PyResult<()> {
    let (py, mut texts) = (items.py(), Texts::default());
    let mut flush = |texts: Texts| {
        py.check_signals()?;
        on_every_core(py, || texts.to_vec().chunks(N).try_for_each(&mut push))?.raised()
    };
    for item in items.try_iter()? {
        match N {
            1 => texts.push(&item?)?,
            _ => fields::<N>(&item?)?.iter().try_for_each(|field| texts.push(field))?,
        }
        if texts.size() >= BATCH_BYTES {
            flush(std::mem::take(&mut texts))?;
        }
    }
    flush(texts)
}

/// The fields of a tuple, a list or a row. A text, a set or a mapping would give something else.
fn fields<'py, const N: usize>(item: &Bound<'py, PyAny>) -> PyResult<[Bound<'py, PyAny>; N]> {
    let wrong = || {
        Ok(PyValueError::new_err(format!(
            "expected a tuple of {N} fields, not {:.60}",
            item.repr()?.to_str()?
        )))
    };
    let raised = || wrong().unwrap_or_else(|error: PyErr| error);
    let is_text = item.is_instance_of::<PyString>() || item.is_instance_of::<PyBytes>();
    if !item.is_instance_of::<PyTuple>()
        && (is_text || !item.hasattr("__getitem__")? || item.cast::<PyMapping>().is_ok())
    {
        return Err(raised());
    }
    item.try_iter()?.take(N + 1).collect::<PyResult<Vec<_>>>()?.try_into().map_err(|_| raised())
}
