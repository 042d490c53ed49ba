//! Graphs and trees.
//!
//! A structure numbers its *nodes* in its own order. Queries take and return *ids*, which
//! [`NodeIds`] maps to nodes.

mod adjacency;
mod dag;
mod edges;
mod glouds;
mod ids;
mod merged;
mod tree;

pub use dag::{Dag, DagBuilder};
pub use edges::Edges;
pub use glouds::{Glouds, GloudsEdges, InNeighbors, OutNeighbors};
pub use ids::{NodeIds, NodeIdsIter};
pub use merged::MergedIds;
pub use tree::{Lineage, Siblings, Subtree, Tree, TreeIter};

/// Builders number nodes in 32 bits, and keep one number to mean none.
const MAX_NODES: u64 = u32::MAX as u64 - 1;
const NONE: u32 = u32::MAX;
