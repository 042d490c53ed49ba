//! Ordered forests as balanced parentheses (`format-spec/tree.md`).

mod build;
mod iter;
mod parentheses;
mod view;
mod walks;

pub use iter::{Siblings, TreeIter};
pub use view::Tree;
pub use walks::{Lineage, Subtree};

use crate::container::Layout;

const LAYOUT: Layout = Layout::new("tree", "parentheses");
