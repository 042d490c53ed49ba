//! The view of a forest.

use super::parentheses::Parentheses;
use super::{LAYOUT, Siblings, TreeIter, build};
use crate::arch::{Cpu, Path, dispatch};
use crate::bits::{Bits, log2_binomial};
use crate::container::{Section, Structure, collected, impl_column};
use crate::error::{Result, ensure_input};
use crate::graphs::{Edges, MergedIds, NodeIds, merged};

/// The role of the optional child.
const MERGED: &str = "merged";

/// An ordered tree or forest in 2.5 bits a node, and its [ids](NodeIds) unless it is renumbered.
///
/// Children keep the order of their edges, and roots stand in the order of their ids. A query is
/// one or two selects, and a search of the balanced parentheses that encode the shape, in O(log n)
/// steps.
///
/// ```
/// use sfmt::{Edges, Tree};
///
/// let mut edges = Edges::new();
/// for (parent, child) in [(1u64, 9606u64), (1, 562), (9606, 63221)] {
///     edges.push(parent, child)?;
/// }
/// let taxa = Tree::build(edges)?;
/// assert!(taxa.children(1).unwrap().eq([9606, 562]));
/// assert_eq!((taxa.parent(63221), taxa.depth(63221), taxa.size(1)), (Some(9606), Some(2), Some(4)));
/// assert_eq!((taxa.lca(63221, 562), taxa.parent(1)), (Some(1), None));
/// # Ok::<(), sfmt::Error>(())
/// ```
#[derive(Clone)]
pub struct Tree<'a> {
    pub(super) parentheses: Parentheses<'a>,
    pub(super) ids: NodeIds<'a>,
    path: Path,
    section: Section<'a>,
}

impl_column!(Tree, "tree");

impl<'a> Structure<'a> for Tree<'a> {
    fn from_section(section: Section<'a>) -> Result<Self> {
        let has_merged = section.children()?.iter().any(|child| child.role() == MERGED);
        let roles = ["bits", "drops", "minima", "ids", MERGED];
        let ([], parts) = section.unpack_all(LAYOUT, &roles[..4 + usize::from(has_merged)])?;
        section.expect_no_data()?;
        let mut ids = NodeIds::open(&parts[3], section.len())?;
        if has_merged {
            ids.open_merged(&parts[4])?;
        }
        Ok(Self {
            parentheses: Parentheses::open([&parts[0], &parts[1], &parts[2]], ids.len())?,
            ids,
            path: Path::current(),
            section,
        })
    }

    fn check(&self) -> Result<()> {
        self.parentheses.check()?;
        self.ids.check()
    }

    /// Forests are counted by the Catalan numbers.
    fn bound(&self) -> Option<f64> {
        Some((log2_binomial(self.len(), self.len()) - (self.len() as f64 + 1.0).log2()).max(0.0))
    }
}

impl Tree<'static> {
    /// Stores the forest whose edges lead from parents to children.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if a node has two parents or lies on a
    /// cycle (the message names the node), or if there are 2^32 - 1 nodes or more, and
    /// [`Io`](crate::ErrorKind::Io) if memory runs out.
    pub fn build(edges: Edges) -> Result<Self> {
        let [root, _] = build::build(edges, false)?;
        Self::from_section(root)
    }

    /// Like [`build`](Self::build), but the ids are the preorder numbers from 0. It also returns
    /// the input's id of each node.
    ///
    /// # Errors
    ///
    /// As for [`build`](Self::build).
    pub fn build_renumbered(edges: Edges) -> Result<(Self, NodeIds<'static>)> {
        let [root, mapping] = build::build(edges, true)?;
        Ok((Self::from_section(root)?, NodeIds::open(&mapping, mapping.len())?))
    }
}

/// A node's opening parenthesis. The excess there is its depth.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    pub(super) position: u64,
    pub(super) depth: i64,
}

impl Opening {
    pub(super) fn node(self) -> u64 {
        self.position.wrapping_add(self.depth as u64) / 2
    }
}

impl<'a> Tree<'a> {
    /// The number of nodes.
    #[inline]
    pub fn len(&self) -> u64 {
        self.ids.len()
    }

    /// The ids of the nodes.
    pub fn ids(&self) -> &NodeIds<'a> {
        &self.ids
    }

    /// The same tree, in which the old id of each pair `(old, new)` answers as the node that it was
    /// merged into, as in NCBI's `merged.dmp`. These pairs replace any that it had.
    ///
    /// A chain of merges is followed to the first node. A pair is left out if its old id is itself
    /// a node, or if it leads to none; [`merged`](Self::merged) gives the others. Answers never hold
    /// an old id.
    ///
    /// ```
    /// let taxa = sfmt::Tree::build(sfmt::Edges::from_iter([(1, 562)])?)?;
    /// let taxa = taxa.with_merged([(30, 20), (20, 562), (40, 999)])?;
    /// assert_eq!((taxa.parent(30), taxa.lca_all(&[30]), taxa.depth(40)), (Some(1), Some(562), None));
    /// assert!(taxa.merged().eq([(20, 562), (30, 562)]));
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if the tree has names or is renumbered, if an
    /// id is merged into two others, or if merges form a cycle, and [`Io`](crate::ErrorKind::Io) if
    /// memory runs out.
    pub fn with_merged(self, pairs: impl IntoIterator<Item = (u64, u64)>) -> Result<Self> {
        self.replace_merged(collected(pairs.into_iter().map(<[u64; 2]>::from))?)
    }

    fn replace_merged(self, pairs: Vec<[u64; 2]>) -> Result<Self> {
        ensure_input!(
            self.ids.are_integers(),
            "merged ids need a tree whose ids are integers, and which is not renumbered"
        );
        let mut root = Section::new(LAYOUT, self.len(), &[]);
        for child in self.section.children()?.iter().filter(|child| child.role() != MERGED) {
            root = root.with_child(child.role(), child.clone());
        }
        if let Some(child) = merged::build(&self.ids, pairs)? {
            root = root.with_child(MERGED, child);
        }
        Self::from_section(root)
    }

    /// Each old id with the id of the node that it [answers as](Self::with_merged), by old id.
    pub fn merged(&self) -> MergedIds<'_> {
        MergedIds::new(&self.ids)
    }

    #[inline(always)]
    fn opening(&self, cpu: impl Cpu, node: u64) -> Opening {
        let position = self.parentheses.bits.select::<true>(cpu, node) % (1 << 40);
        Opening { position, depth: 2 * node as i64 - position as i64 }
    }

    /// The id of the ancestor at the depth `below - 1`, which is less than the node's own.
    #[inline(always)]
    fn ancestor(&self, cpu: impl Cpu, from: Opening, below: i64) -> Option<u64> {
        if below <= 0 {
            return None;
        }
        let position = self.parentheses.search::<false>(cpu, from.position, from.depth, below)?;
        Some(self.ids.id_of(Opening { position, depth: below - 1 }.node()))
    }

    /// The position after a node's closing parenthesis. A leaf needs no search.
    #[inline(always)]
    fn after(&self, cpu: impl Cpu, Opening { position, depth }: Opening) -> u64 {
        if !self.parentheses.bits.get(cpu, position + 1) {
            return position + 2;
        }
        self.parentheses
            .search::<true>(cpu, position + 1, depth + 1, depth + 1)
            .unwrap_or(0)
            .max(position + 2)
    }

    #[inline(always)]
    fn parent_of(&self, cpu: impl Cpu, node: u64) -> Option<u64> {
        let opening = self.opening(cpu, node);
        self.ancestor(cpu, opening, opening.depth)
    }

    /// A node's parent; `None` for a root too.
    pub fn parent(&self, id: u64) -> Option<u64> {
        let node = self.ids.node(id)?;
        dispatch!(self.path, |cpu| self.parent_of(cpu, node))
    }

    /// Replaces the contents of `answers` with [`parent`](Self::parent) of each of `ids`.
    pub fn parent_many(&self, ids: &[u64], answers: &mut Vec<Option<u64>>) {
        dispatch!(self.path, |cpu| self.ids.batch(
            (ids, answers),
            self.prefetcher(),
            #[inline(always)]
            |_, node| self.parent_of(cpu, node),
        ));
    }

    #[inline(always)]
    fn prefetcher(&self) -> impl Fn(u64) + use<'_, 'a> {
        |node| self.parentheses.bits.prefetch_select::<true>(node)
    }

    pub(super) fn opening_of(&self, node: u64) -> Opening {
        dispatch!(self.path, |cpu| self.opening(cpu, node))
    }

    pub(super) fn ancestor_at(&self, from: Opening, depth: i64) -> Option<u64> {
        dispatch!(self.path, |cpu| self.ancestor(cpu, from, depth + 1))
    }

    pub(super) fn after_outlined(&self, opening: Opening) -> u64 {
        dispatch!(self.path, |cpu| self.after(cpu, opening))
    }

    /// A node's children, in their order.
    pub fn children(&self, id: u64) -> Option<Siblings<'_>> {
        let Opening { position, depth } = self.opening_of(self.ids.node(id)?);
        Some(Siblings { tree: self, next: Opening { position: position + 1, depth: depth + 1 } })
    }

    /// The nodes without a parent.
    pub fn roots(&self) -> Siblings<'_> {
        Siblings { tree: self, next: Opening { position: 0, depth: 0 } }
    }

    /// The number of a node's ancestors: 0 for a root.
    pub fn depth(&self, id: u64) -> Option<u64> {
        Some(self.opening_of(self.ids.node(id)?).depth as u64)
    }

    /// Replaces the contents of `answers` with [`depth`](Self::depth) of each of `ids`.
    pub fn depth_many(&self, ids: &[u64], answers: &mut Vec<Option<u64>>) {
        let depth = |_, node| Some(self.opening_of(node).depth as u64);
        self.ids.batch((ids, answers), self.prefetcher(), depth);
    }

    pub(super) fn size_of(&self, node: u64) -> u64 {
        let opening = self.opening_of(node);
        (self.after_outlined(opening) - opening.position) / 2
    }

    /// The number of nodes in a node's subtree, itself included.
    pub fn size(&self, id: u64) -> Option<u64> {
        Some(self.size_of(self.ids.node(id)?))
    }

    /// Replaces the contents of `answers` with [`size`](Self::size) of each of `ids`.
    pub fn size_many(&self, ids: &[u64], answers: &mut Vec<Option<u64>>) {
        self.ids.batch((ids, answers), self.prefetcher(), |_, node| Some(self.size_of(node)));
    }

    /// A subtree's nodes follow each other in preorder.
    fn has_below(&self, ancestor: u64, node: u64) -> bool {
        node.checked_sub(ancestor).is_some_and(|later| later < self.size_of(ancestor))
    }

    /// Whether `id` lies in the subtree of `ancestor`. A node counts as its own ancestor.
    pub fn is_ancestor(&self, ancestor: u64, id: u64) -> Option<bool> {
        Some(self.has_below(self.ids.node(ancestor)?, self.ids.node(id)?))
    }

    /// Replaces the contents of `answers` with [`is_ancestor`](Self::is_ancestor) of each of `pairs`.
    pub fn is_ancestor_many(&self, pairs: &[(u64, u64)], answers: &mut Vec<Option<bool>>) {
        let answer = |ancestor, node| Some(self.has_below(ancestor, node));
        self.ids.batch_of_pairs((pairs, answers), self.prefetcher(), answer);
    }

    pub(super) fn lca_of(&self, a: u64, b: u64) -> Option<u64> {
        if a == b {
            return Some(self.ids.id_of(a));
        }
        dispatch!(self.path, |cpu| {
            let (first, second) = (self.opening(cpu, a.min(b)), self.opening(cpu, a.max(b)));
            // Between the two, the excess falls to the depth of the ancestor's children.
            match self.parentheses.minimum(cpu, first.position + 1, second.position) {
                least if least > first.depth => Some(self.ids.id_of(a.min(b))),
                least => self.ancestor(cpu, first, least),
            }
        })
    }

    /// The lowest common ancestor; `None` also for nodes in different trees.
    pub fn lca(&self, a: u64, b: u64) -> Option<u64> {
        self.lca_of(self.ids.node(a)?, self.ids.node(b)?)
    }

    /// Replaces the contents of `answers` with [`lca`](Self::lca) of each of `pairs`.
    pub fn lca_many(&self, pairs: &[(u64, u64)], answers: &mut Vec<Option<u64>>) {
        self.ids.batch_of_pairs((pairs, answers), self.prefetcher(), |a, b| self.lca_of(a, b));
    }

    /// Each node with its parent, in preorder. It needs no search, and memory for one path.
    pub fn iter(&self) -> TreeIter<'_> {
        TreeIter::new(self)
    }
}
