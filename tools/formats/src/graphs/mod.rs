//! Graphs: edge lists, Matrix Market, NCBI's taxonomy and GFA.

mod columns;
mod edge_list;
mod gfa;
mod header;
mod matrix_market;
mod ncbi;
mod seen;

pub(crate) use edge_list::read_edge_list;
pub(crate) use gfa::{read_links, read_sequence_graph};
pub(crate) use matrix_market::read_matrix_market;
pub(crate) use ncbi::read_ncbi;
pub use ncbi::{Merge, read_merged};

use crate::{Field, token};

/// How a graph is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphFormat {
    /// Two ids a row, or one for a node alone, between commas, tabs, semicolons or spaces.
    Edges,
    /// A sparse matrix in coordinate form.
    MatrixMarket,
    /// The `nodes.dmp` of NCBI's taxonomy, whose edges lead from parents to children.
    Ncbi,
    /// The segments and links of GFA 1.
    Gfa,
    /// The same with each segment's sequence, where no link overlaps or reverses the strand.
    SequenceGraph,
}

/// How to read a graph. What is `None` is guessed from the content.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GraphOptions {
    /// Matrix Market and NCBI's taxonomy are read as such even if this says `Edges`.
    pub format: Option<GraphFormat>,
    /// The delimiter of an edge list, if it divides the rows as well as any other.
    pub preferred_delimiter: Option<u8>,
    /// The field of an edge list where its edges start.
    pub source: Option<Field>,
    /// The field where they end.
    pub target: Option<Field>,
    /// Whether the edges lead from parents to children, so that a root may have a row too.
    pub is_tree: bool,
    /// Whether the ids of an edge list are names, or must be integers.
    pub names: Option<bool>,
    /// Whether the rows of a matrix that have no entry are nodes.
    pub keeps_isolated: Option<bool>,
}

/// The id of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id<'t> {
    /// Decimal digits without a leading zero, which therefore print back as they were.
    Integer(u64),
    /// Anything else.
    Name(&'t [u8]),
}

impl<'t> Id<'t> {
    /// The id that `text` spells.
    #[inline]
    pub fn of(text: &'t [u8]) -> Self {
        let (value, length) = token::leading_digits(text);
        match text {
            [] | [b'0', _, ..] => Self::Name(text),
            _ if length == text.len() => Self::Integer(value),
            _ if length == 19 => {
                String::from_utf8_lossy(text).parse().map_or(Self::Name(text), Self::Integer)
            }
            _ => Self::Name(text),
        }
    }
}

/// A part of a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element<'t> {
    /// A node, with its string in GFA and an empty one elsewhere.
    Node(Id<'t>, &'t [u8]),
    /// An edge from the first node to the second.
    Edge(Id<'t>, Id<'t>),
}

/// Takes each element. Its error is the cause of one at that element's line.
pub type Visit<'v> = &'v mut dyn FnMut(Element<'_>) -> Result<(), String>;
