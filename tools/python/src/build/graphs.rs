//! Graphs, trees and DAGs, whose ids are integers or names.

use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use sfmt::{DagBuilder, Edges, Glouds, Key, NodeIds, Tree};
use sfmt_any::AnyColumn;

use super::{builders, fields, finished};
use crate::column::Column;
use crate::convert::{Raised, is_integer, or_null, text};
use crate::threads::interruptibly;

builders!(Glouds: build_glouds, Tree: build_tree, Dag: build_dag);

/// Evaluates `body` with `key` bound to an id of either type, which stands in `row`.
macro_rules! with_key {
    ($id:expr, $row:expr, |$key:ident| $body:expr) => {
        if is_integer(&$id)? {
            let $key = $id.extract::<u64>()?;
            $body
        } else {
            let $key = &*text(&$id).map_err(|error| or_null(error, &$id, $row))?;
            $body
        }
    };
}

/// Evaluates `body` for each pair of `edges`.
macro_rules! for_each_edge {
    ($edges:expr, |$from:ident, $to:ident| $body:expr) => {
        for (row, edge) in $edges.try_iter()?.enumerate() {
            $edges.py().check_signals()?;
            let [from, to] = fields(&edge?)?;
            with_key!(from, row, |$from| with_key!(to, row, |$to| $body.raised()?));
        }
    };
}

fn push_edge(
    all: &mut Edges,
    from: impl Key + Copy,
    to: impl Key + Copy,
    undirected: bool,
) -> sfmt::Result<()> {
    all.push(from, to)?;
    if undirected { all.push(to, from) } else { Ok(()) }
}

/// `edges` is an array of two columns, or gives pairs.
fn gather(edges: &Bound<'_, PyAny>, nodes: &Bound<'_, PyAny>, undirected: bool) -> PyResult<Edges> {
    let mut all = Edges::new();
    match edges.extract::<PyReadonlyArray2<'_, u64>>() {
        Ok(array) => {
            for edge in array.as_slice()?.chunks_exact(2) {
                push_edge(&mut all, edge[0], edge[1], undirected).raised()?;
            }
        }
        Err(_) => for_each_edge!(edges, |from, to| push_edge(&mut all, from, to, undirected)),
    }
    for (row, node) in nodes.try_iter()?.enumerate() {
        let node = node?;
        with_key!(node, row, |node| all.push_node(node).raised()?);
    }
    Ok(all)
}

/// A column and, if it is renumbered, the input's id of each node with the dictionary of any names.
type Graph<'py> = (Column, Option<(Bound<'py, PyArray1<u64>>, Option<Column>)>);

fn renumbered<'py, C: Into<AnyColumn> + Send + 'static>(
    py: Python<'py>,
    build: impl FnOnce() -> sfmt::Result<(C, NodeIds<'static>)> + Send + 'static,
) -> PyResult<Graph<'py>> {
    let (column, ids) = interruptibly(py, build)?.raised()?;
    let mapping = py.detach(|| (0..ids.len()).filter_map(|node| ids.id(node)).collect());
    let names = ids.names().map(|names| Column(names.clone().into()));
    Ok((Column(column.into()), Some((PyArray1::from_vec(py, mapping), names))))
}

#[pyfunction]
fn build_glouds<'py>(
    edges: &Bound<'py, PyAny>,
    nodes: &Bound<'py, PyAny>,
    undirected: bool,
    renumber: bool,
) -> PyResult<Graph<'py>> {
    let all = gather(edges, nodes, undirected)?;
    if renumber {
        return renumbered(edges.py(), || Glouds::build_renumbered(all));
    }
    Ok((finished(edges.py(), || Glouds::build(all))?, None))
}

#[pyfunction]
fn build_tree<'py>(
    edges: &Bound<'py, PyAny>,
    nodes: &Bound<'py, PyAny>,
    renumber: bool,
    merged: Vec<(u64, u64)>,
) -> PyResult<Graph<'py>> {
    let all = gather(edges, nodes, false)?;
    if renumber {
        return renumbered(edges.py(), || Tree::build_renumbered(all));
    }
    let build = move || {
        let tree = Tree::build(all)?;
        if merged.is_empty() { Ok(tree) } else { tree.with_merged(merged) }
    };
    Ok((finished(edges.py(), build)?, None))
}

#[pyfunction]
fn build_dag(nodes: &Bound<'_, PyAny>, edges: &Bound<'_, PyAny>) -> PyResult<Column> {
    let mut builder = DagBuilder::new();
    for (row, node) in nodes.try_iter()?.enumerate() {
        let [id, label] = fields(&node?)?;
        let label = text(&label).map_err(|error| or_null(error, &label, row))?;
        with_key!(id, row, |id| builder.push_node(id, label).raised()?);
    }
    for_each_edge!(edges, |from, to| builder.push_edge(from, to));
    finished(nodes.py(), || builder.finish())
}
