//! Walks from a node: along its ancestors, and through its subtree.

use std::ops::Range;

use super::Tree;
use super::view::Opening;
use crate::container::{exact_hint, impl_exact_size};

impl Tree<'_> {
    /// The nodes from a root down to `id`, both included. Reversed, it climbs to the root.
    ///
    /// ```
    /// let taxa = sfmt::Tree::build(sfmt::Edges::from_iter([(1, 9604), (9604, 9606), (1, 562)])?)?;
    /// assert!(taxa.lineage(9606).unwrap().eq([1, 9604, 9606]));
    /// assert!(taxa.subtree(1).unwrap().eq([1, 9604, 9606, 562]));
    /// assert_eq!(taxa.lca_all(&[9606, 9604, 9606]), Some(9604));
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    pub fn lineage(&self, id: u64) -> Option<Lineage<'_>> {
        let last = self.opening_of(self.ids.node(id)?);
        Some(Lineage { tree: self, last, depths: 0..last.depth.max(0) + 1 })
    }

    /// The nodes of the subtree of `id` in preorder, starting with itself.
    pub fn subtree(&self, id: u64) -> Option<Subtree<'_>> {
        let node = self.ids.node(id)?;
        let end = node.saturating_add(self.size_of(node)).min(self.len());
        Some(Subtree { tree: self, nodes: node..end })
    }

    /// The lowest common ancestor of any number of nodes. It is `None` if there are none, if one is
    /// unknown, or if they lie in different trees.
    pub fn lca_all(&self, ids: &[u64]) -> Option<u64> {
        self.lca_of_nodes(&self.ids.nodes(ids))
    }

    /// Replaces the contents of `answers` with [`lca_all`](Self::lca_all) of each of `sets`.
    pub fn lca_all_many(&self, sets: &[impl AsRef<[u64]>], answers: &mut Vec<Option<u64>>) {
        let ids: Vec<u64> = sets.iter().flat_map(AsRef::as_ref).copied().collect();
        let (nodes, mut end) = (self.ids.nodes(&ids), 0);
        answers.clear();
        answers.extend(sets.iter().map(|set| {
            let start = end;
            end += set.as_ref().len();
            self.lca_of_nodes(&nodes[start..end])
        }));
    }

    /// A subtree that holds the first and the last node in preorder holds all between them.
    fn lca_of_nodes(&self, nodes: &[Option<u64>]) -> Option<u64> {
        // An unknown node is less than any other.
        self.lca_of((*nodes.iter().min()?)?, (*nodes.iter().max()?)?)
    }
}

/// The nodes from a root down to a node, from [`Tree::lineage`].
#[derive(Clone)]
pub struct Lineage<'v> {
    tree: &'v Tree<'v>,
    last: Opening,
    depths: Range<i64>,
}

impl Lineage<'_> {
    fn at(&self, depth: i64) -> u64 {
        let ancestor = (depth < self.last.depth).then(|| self.tree.ancestor_at(self.last, depth));
        ancestor.flatten().unwrap_or_else(|| self.tree.ids.id_of(self.last.node()))
    }
}

impl Iterator for Lineage<'_> {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<u64> {
        self.depths.nth(skipped).map(|depth| self.at(depth))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        exact_hint((self.depths.end - self.depths.start) as u64)
    }
}

impl DoubleEndedIterator for Lineage<'_> {
    fn next_back(&mut self) -> Option<u64> {
        self.depths.next_back().map(|depth| self.at(depth))
    }
}

impl_exact_size!(Lineage);

/// The nodes of a subtree in preorder, from [`Tree::subtree`].
#[derive(Clone)]
pub struct Subtree<'v> {
    tree: &'v Tree<'v>,
    nodes: Range<u64>,
}

impl Iterator for Subtree<'_> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        self.nth(0)
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<u64> {
        self.nodes.nth(skipped).map(|node| self.tree.ids.id_of(node))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.nodes.size_hint()
    }
}

impl_exact_size!(Subtree);
