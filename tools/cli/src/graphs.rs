//! What the kinds that hold a graph share: their input, and ids that may be names.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use sfmt::{Edges, NodeIds};
use sfmt_formats::{Element, GraphFormat, Id};

use crate::commands::build;
use crate::failure::{Failure, InFile, Result};
use crate::operation::Batch;
use crate::output::{Answer, List, Output};
use crate::terminal::{self, counted};

pub const GRAPH_FORMATS: &[&str] = &["edges", "csv", "tsv", "mtx", "ncbi", "gfa"];

#[derive(clap::Args)]
#[command(next_help_heading = "Options of graphs")]
pub struct Options {
    /// Store each edge in both directions
    #[arg(long)]
    undirected: bool,

    /// Drop the input's ids, and number the nodes from 0: breadth first, or for a tree in preorder
    #[arg(long)]
    renumber: bool,

    /// With --renumber, write the input's id of each number to this file, one a line
    #[arg(long, value_name = "FILE", requires = "renumber")]
    pub mapping: Option<PathBuf>,

    /// The first row is a header [default: recognised by its words]
    #[arg(long, conflicts_with = "no_header")]
    header: bool,

    /// The first row is an edge
    #[arg(long)]
    no_header: bool,
}

impl Options {
    pub fn given(&self) -> [(&'static str, bool); 3] {
        [
            ("--undirected", self.undirected),
            ("--renumber", self.renumber),
            ("--header", self.header || self.no_header),
        ]
    }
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
    args: &build::Args,
    mut push: impl FnMut(Element<'_>) -> sfmt::Result<()>,
) -> Result<()> {
    let header = (args.graph.header || args.graph.no_header).then_some(args.graph.header);
    let format = match args.from.as_deref() {
        Some("mtx") => Some(GraphFormat::MatrixMarket),
        Some("ncbi") => Some(GraphFormat::Ncbi),
        Some("gfa") => Some(GraphFormat::Gfa),
        None if args.kind == "dag" => Some(GraphFormat::Gfa),
        None if header.is_none() => None,
        _ => Some(GraphFormat::Edges { header }),
    };
    args.inputs().for_each(|input| {
        Ok(input
            .unpack()?
            .graph(format, &mut |element| push(element).map_err(|error| error.to_string()))?)
    })
}

type Build<T> = fn(Edges) -> sfmt::Result<T>;

/// Reads the edges and builds a column of them. `edge_count` says how many it kept.
pub fn build<K>(
    args: &build::Args,
    with_ids: Build<K>,
    renumbered: Build<(K, NodeIds<'static>)>,
    edge_count: impl FnOnce(&K) -> u64,
) -> Result<K> {
    let (mut edges, mut pushed, name) = (Edges::new(), 0, args.inputs().names());
    read(args, |element| match element {
        Element::Node(id, _) => with_key!(id, |id| edges.push_node(id)),
        Element::Edge(from, to) => {
            let directions = 1 + usize::from(args.graph.undirected && from != to);
            pushed += directions as u64;
            let mut push = |&[from, to]: &[Id<'_>; 2]| {
                with_key!(from, |from| with_key!(to, |to| edges.push(from, to)))
            };
            [[from, to], [to, from]][..directions].iter().try_for_each(&mut push)
        }
    })?;
    let _spinner = terminal::spinner("building");
    let (column, mapping) = match args.graph.renumber {
        true => renumbered(edges).map(|(column, mapping)| (column, Some(mapping))),
        false => with_ids(edges).map(|column| (column, None)),
    }
    .in_file(&name)?;
    if let repeats @ 1.. = pushed - edge_count(&column) {
        terminal::note(format_args!("{name}: merged {}", counted(repeats, "repeated edge")));
    }
    if let Some((path, ids)) = args.graph.mapping.as_ref().zip(mapping) {
        let write = || {
            let mut file = BufWriter::new(crate::files::temporary_beside(path)?);
            for id in (0..ids.len()).filter_map(|node| ids.id(node)) {
                file.write_all(&field(&ids, id))?;
                file.write_all(b"\n")?;
            }
            let file = file.into_inner()?;
            file.as_file().sync_all()?;
            Ok::<_, std::io::Error>(file.persist(path)?)
        };
        write().map_err(|error| {
            Failure::system(format_args!("cannot write {}: {error}", path.display()))
        })?;
    }
    Ok(column)
}

/// An id as a field of a table.
fn field(ids: &NodeIds<'_>, id: u64) -> Vec<u8> {
    let Some(name) = ids.names().and_then(|names| names.key(id)) else {
        return id.to_string().into();
    };
    if !name.iter().any(|byte| b"\t\n\r\"#%".contains(byte)) {
        return name;
    }
    [&b"\""[..], &name.split(|&byte| byte == b'"').collect::<Vec<_>>().join(&b"\"\""[..]), b"\""]
        .concat()
}

/// Writes rows of one id or two. Names get a header, so that the first row cannot be taken for one.
pub fn dump(
    ids: &NodeIds<'_>,
    header: &str,
    rows: impl Iterator<Item = (u64, Option<u64>)>,
    out: &mut Output,
) -> Result<()> {
    if ids.names().is_some() {
        out.bytes(header.as_bytes())?;
    }
    for (first, second) in rows {
        out.text(&field(ids, first))?;
        if ids.names().is_some() || second.is_some() {
            out.bytes(b"\t")?;
        }
        out.text(&second.map_or(Vec::new(), |second| field(ids, second)))?;
        out.bytes(b"\n")?;
    }
    Ok(())
}

/// The ids that a batch's arguments spell. One that is no node's stays so.
pub fn arguments(ids: &NodeIds<'_>, batch: &Batch) -> Vec<u64> {
    match ids.names() {
        Some(names) => batch
            .through_texts(|keys, to| names.id_many(keys, to))
            .into_iter()
            .map(|id| id.unwrap_or(u64::MAX))
            .collect(),
        None => batch.numbers().to_vec(),
    }
}

/// The arguments of queries of a node and a word.
pub fn node_and_word<'b>(ids: &NodeIds<'_>, batch: &'b Batch) -> Vec<(u64, &'b [u8])> {
    let pair = |(numbers, words): (&[u64], Vec<&'b [u8]>)| {
        let id =
            ids.names().map_or_else(|| numbers[0], |names| names.id(words[0]).unwrap_or(u64::MAX));
        (id, words[words.len() - 1])
    };
    batch.each().map(pair).collect()
}

/// The arguments of queries of a node and a number.
pub fn node_and_number(ids: &NodeIds<'_>, batch: &Batch) -> Vec<(u64, u64)> {
    let pair = |(numbers, words): (&[u64], Vec<&[u8]>)| {
        let id = ids.names().map_or(numbers[0], |names| names.id(words[0]).unwrap_or(u64::MAX));
        (id, numbers[numbers.len() - 1])
    };
    batch.each().map(pair).collect()
}

pub fn pairs(ids: &NodeIds<'_>, batch: &Batch) -> Vec<(u64, u64)> {
    arguments(ids, batch).chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
}

/// An id as the input spelt it.
pub struct Shown<'i>(pub &'i NodeIds<'i>, pub u64);

impl Answer for Shown<'_> {
    fn write(self, out: &mut Output) -> Result<()> {
        match self.0.names() {
            Some(names) => names.key(self.1).as_deref().write(out),
            None => self.1.write(out),
        }
    }
}

pub fn in_id_order<'i>(ids: &'i NodeIds<'i>, nodes: impl Iterator<Item = u64>) -> impl Answer + 'i {
    let mut nodes: Vec<u64> = nodes.collect();
    nodes.sort_unstable();
    List(nodes.into_iter().map(|id| Shown(ids, id)))
}
