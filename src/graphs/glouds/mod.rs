//! GLOUDS graphs (Fischer and Peters, 2016; `format-spec/glouds.md`).
//!
//! A breadth-first traversal from a super-root writes a *list* of trits for each node: a 1 for each
//! edge that finds a new node, a 2 for each that leads to a known one, and a closing 0. Nodes are
//! numbered as they are found, so only the targets of the 2s have to be stored.

mod build;
mod view;

pub use view::Glouds;

use crate::container::Layout;

const LAYOUT: Layout = Layout::new("glouds", "trits");

const END: u8 = 0;
const NEW: u8 = 1;
const KNOWN: u8 = 2;
