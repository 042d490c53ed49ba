//! Ranks of characters on the paths of an acyclic graph (`format-spec/dag.md`).
//!
//! Nodes stand in a depth-first topological order, in blocks. Most have one predecessor, just before
//! them: such a node stores only how often its own string has each character. The others store how
//! their least and greatest count differ from those of the node before.

mod builder;
mod view;

pub use builder::DagBuilder;
pub use view::Dag;

use crate::container::Layout;

const LAYOUT: Layout = Layout::new("dag", "blocks");

/// A query decodes half a block.
const BLOCK: usize = 32;

/// Small differences of either sign become small numbers.
fn zigzag(from: u64, to: u64) -> u64 {
    let difference = to.wrapping_sub(from) as i64;
    (difference << 1 ^ difference >> 63) as u64
}

#[inline(always)]
fn unzigzag(from: u64, code: u64) -> u64 {
    from.wrapping_add(code >> 1 ^ (code & 1).wrapping_neg())
}
