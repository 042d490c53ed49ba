//! Building the kinds that hold a graph.

use std::io::{self, Write};
use std::path::PathBuf;

use sfmt::{Column, Edges, NodeIds, Tree};
use sfmt_formats::{Element, Field, GraphFormat, GraphOptions, Id};

use super::graphs;
use crate::failure::{InFile, Result};
use crate::input::{Inputs, TableOptions, either};
use crate::kind::Build;
use crate::terminal::{self, counted};

pub const GRAPH_FORMATS: &[&str] = &["edges", "csv", "tsv", "mtx", "ncbi", "gfa"];

#[derive(clap::Args)]
pub struct EdgeOptions {
    /// Drop the input's ids, and number the nodes from 0: breadth first, or for a tree in preorder
    #[arg(long)]
    pub renumber: bool,

    /// With --renumber, write the input's id of each number to this file, one a line
    #[arg(long, value_name = "FILE", requires = "renumber")]
    mapping: Option<PathBuf>,

    /// The field where an edge starts, or a tree's parent: its name, or its number from 1
    #[arg(long, value_name = "FIELD")]
    source: Option<Field>,

    /// The field where an edge ends, or a tree's child
    #[arg(long, value_name = "FIELD")]
    target: Option<Field>,

    /// What the ids of an edge list are [default: integers if all are]
    #[arg(long, value_name = "names|integers", value_parser = either("names", "integers"), hide_possible_values = true)]
    ids: Option<bool>,

    /// Whether a matrix's rows without an entry are nodes [default: drop, with a warning]
    #[arg(long, value_name = "keep|drop", value_parser = either("keep", "drop"), hide_possible_values = true)]
    isolated: Option<bool>,

    #[command(flatten)]
    table: TableOptions,
}

/// Evaluates `body` with `key` bound to an id of either type.
macro_rules! with_key {
    ($id:expr, |$key:ident| $body:expr) => {
        match $id {
            sfmt_formats::Id::Integer($key) => $body,
            sfmt_formats::Id::Name($key) => $body,
        }
    };
}
pub(crate) use with_key;

/// Gives `push` every element of every input.
pub fn read(
    inputs: &Inputs<'_>,
    options: &GraphOptions,
    push: &mut dyn FnMut(Element<'_>) -> sfmt::Result<()>,
) -> Result<()> {
    let (mut edges, mut refusal) = (0, None);
    let mut push = |element: Element<'_>| {
        edges += u64::from(matches!(element, Element::Edge(..)));
        push(element).map_err(|error| {
            let cause = error.to_string();
            // Running out of memory is no fault of the line that was being read.
            refusal = error.io_error().is_some().then_some(error);
            cause
        })
    };
    let read = inputs.for_each(|input| Ok(input.unpack()?.graph(options, &mut push)?));
    read.map_err(|failure| refusal.map_or(failure, Into::into))?;
    inputs.held(edges, "edge");
    Ok(())
}

/// The library's functions for a kind that is built from [`Edges`].
pub struct GraphBuilder<K> {
    pub with_ids: fn(Edges) -> sfmt::Result<K>,
    pub renumbered: fn(Edges) -> sfmt::Result<(K, NodeIds<'static>)>,
    pub edge_count: fn(&K) -> u64,
}

impl<K: Column<'static>> GraphBuilder<K> {
    pub fn build(self, job: &Build<'_>, options: &EdgeOptions, undirected: bool) -> Result<K> {
        let create = |path| job.create_companion("--mapping", path);
        let mapping = options.mapping.as_deref().map(create).transpose()?;
        let is_tree = K::KIND == Tree::KIND;
        let (edges, edges_read) = read_edges(&job.inputs, options, is_tree, undirected)?;
        let (_spinner, name) = (terminal::spinner("building"), job.inputs.names());
        let column = if options.renumber {
            let (column, ids) = (self.renumbered)(edges).in_file(&name)?;
            if let Some(mut file) = mapping {
                file.write_with(|stream| write_mapping(&ids, stream))?;
                job.companions.borrow_mut().push(file);
            }
            column
        } else {
            (self.with_ids)(edges).in_file(&name)?
        };
        if let repeats @ 1.. = edges_read - (self.edge_count)(&column) {
            terminal::note(format_args!("{name}: merged {}", counted(repeats, "repeated edge")));
        }
        Ok(column)
    }
}

/// The edges, and their number with repeats.
fn read_edges(
    inputs: &Inputs<'_>,
    options: &EdgeOptions,
    is_tree: bool,
    undirected: bool,
) -> Result<(Edges, u64)> {
    options.table.apply(inputs);
    let reading = GraphOptions {
        format: inputs.format.map(|name| match name {
            "mtx" => GraphFormat::MatrixMarket,
            "ncbi" => GraphFormat::Ncbi,
            "gfa" => GraphFormat::Gfa,
            _ => GraphFormat::Edges,
        }),
        preferred_delimiter: match inputs.format {
            Some("csv") => Some(b','),
            Some("tsv") => Some(b'\t'),
            _ => None,
        },
        source: options.source.clone(),
        target: options.target.clone(),
        is_tree,
        names: options.ids,
        keeps_isolated: options.isolated,
    };
    let (mut edges, mut count) = (Edges::new(), 0);
    read(inputs, &reading, &mut |element| match element {
        Element::Node(id, _) => with_key!(id, |id| edges.push_node(id)),
        Element::Edge(from, to) => {
            let mut push = |from: Id<'_>, to: Id<'_>| {
                count += 1;
                with_key!(from, |from| with_key!(to, |to| edges.push(from, to)))
            };
            push(from, to)?;
            if undirected && from != to { push(to, from) } else { Ok(()) }
        }
    })?;
    Ok((edges, count))
}

fn write_mapping(ids: &NodeIds<'_>, stream: &mut dyn Write) -> io::Result<()> {
    for id in (0..ids.len()).filter_map(|node| ids.id(node)) {
        stream.write_all(&graphs::field(ids, id))?;
        stream.write_all(b"\n")?;
    }
    Ok(())
}
