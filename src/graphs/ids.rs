//! The users' ids of the nodes (`format-spec/ids.md`).

use std::fmt;
use std::ops::Range;

use either::Either;

use super::MAX_NODES;
use super::merged::Merged;
use crate::arch::{Path, dispatch};
use crate::container::{
    AsColumn, Layout, Section, Structure, forward_iterator, impl_exact_size, impl_into_iterator,
};
use crate::error::{Result, ensure_intact};
use crate::ints::elias_fano::{PlainIter, Sequence};
use crate::{Dictionary, Permutation, PermutationBuilder};

const NUMBERS: Layout = Layout::new("ids", "numbers");
const INTEGERS: Layout = Layout::new("ids", "integers");
const NAMES: Layout = Layout::new("ids", "names");

/// The ids of a graph's or a tree's nodes.
///
/// An id is the integer that the input gave a node. If the input had names, it is the name's id in
/// [`names`](Self::names). A renumbered column stores no ids: they are the nodes' own numbers.
///
/// A map costs about `1.15 log2(n)` bits a node, and the sorted ids. Turning a node into its id is
/// two cache misses, and the reverse about ten.
#[derive(Clone)]
pub struct NodeIds<'a> {
    len: u64,
    map: Option<Box<Map<'a>>>,
}

#[derive(Clone)]
struct Map<'a> {
    /// For each node, the rank of its id among all.
    ranks: Permutation<'a>,
    sorted: Either<Sequence<'a>, Dictionary<'a>>,
    merged: Option<Merged<'a>>,
    path: Path,
}

/// The section for nodes whose ids have these ranks among the `sorted` ones.
pub(super) fn mapping(ranks: &[u32], sorted: Section<'static>) -> Result<Section<'static>> {
    let layout = if sorted.kind() == "dictionary" { NAMES } else { INTEGERS };
    let mut builder = PermutationBuilder::new();
    ranks.iter().try_for_each(|&rank| builder.push(rank.into()))?;
    let ranks = builder.finish()?;
    Ok(Section::new(layout, ranks.len(), &[])
        .with_child("ranks", ranks.root().clone())
        .with_child("sorted", sorted))
}

pub(super) fn numbers(len: usize) -> Section<'static> {
    Section::new(NUMBERS, len as u64, &[])
}

impl<'a> NodeIds<'a> {
    pub(super) fn open(section: &Section<'a>, len: u64) -> Result<Self> {
        section.expect_len(len)?;
        section.expect_no_data()?;
        ensure_intact!(len <= MAX_NODES, "it has {len} nodes, which is beyond the limit");
        if section.encoding() == NUMBERS.encoding {
            return section.unpack::<0, 0>(NUMBERS, []).map(|_| Self { len, map: None });
        }
        let has_names = section.encoding() == NAMES.encoding;
        let ([], [ranks, sorted]) =
            section.unpack(if has_names { NAMES } else { INTEGERS }, ["ranks", "sorted"])?;
        ranks.expect_len(len).and_then(|()| sorted.expect_len(len))?;
        let sorted = match has_names {
            true => Either::Right(Dictionary::from_section(sorted)?),
            false => Either::Left(Sequence::open(&sorted)?),
        };
        Ok(Self {
            len,
            map: Some(Box::new(Map {
                ranks: Permutation::from_section(ranks)?,
                sorted,
                merged: None,
                path: Path::current(),
            })),
        })
    }

    /// Whether the ids are the integers of the input.
    pub(super) fn are_integers(&self) -> bool {
        self.map.as_ref().is_some_and(|map| map.sorted.is_left())
    }

    pub(super) fn open_merged(&mut self, section: &Section<'a>) -> Result<()> {
        let merged = Merged::open(section)?;
        ensure_intact!(self.are_integers(), "it has merged ids, and no integer ids of its own");
        if let Some(map) = &mut self.map {
            map.merged = Some(merged);
        }
        Ok(())
    }

    pub(super) fn merged(&self) -> Option<&Merged<'a>> {
        self.map.as_ref()?.merged.as_ref()
    }

    pub(super) fn check(&self) -> Result<()> {
        let Some(map) = &self.map else { return Ok(()) };
        map.ranks.check()?;
        map.sorted.as_ref().either(Sequence::check_increasing, Structure::check)?;
        let is_own = |id| map.rank_of(id).is_some();
        map.merged.as_ref().map_or(Ok(()), |merged| merged.check(self.len, &is_own))
    }

    /// The number of nodes.
    #[inline]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no nodes.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The nodes' names, if they have any. A name's id there is its node's id.
    pub fn names(&self) -> Option<&Dictionary<'a>> {
        self.map.as_ref()?.sorted.as_ref().right()
    }

    /// The id of the node with this number in the column's own order.
    #[inline]
    pub fn id(&self, node: u64) -> Option<u64> {
        (node < self.len).then(|| self.id_of(node))
    }

    /// The number of the node with this id, or of the one that it was
    /// [merged](crate::Tree::with_merged) into.
    #[inline]
    pub fn node(&self, id: u64) -> Option<u64> {
        self.own_node(id).or_else(|| self.merged()?.node(id).filter(|&node| node < self.len))
    }

    /// The same without merged ids.
    #[inline]
    pub(super) fn own_node(&self, id: u64) -> Option<u64> {
        match &self.map {
            None => Some(id),
            Some(map) => map.ranks.inverse(map.rank_of(id)?),
        }
        .filter(|&node| node < self.len)
    }

    /// All ids, in increasing order.
    pub fn iter(&self) -> NodeIdsIter<'_> {
        NodeIdsIter(match self.map.as_ref().and_then(|map| map.sorted.as_ref().left()) {
            Some(sorted) => Either::Left(sorted.iter()),
            None => Either::Right(0..self.len),
        })
    }

    /// Beyond the last node, some number.
    #[inline(always)]
    pub(super) fn id_of(&self, node: u64) -> u64 {
        self.map.as_ref().map_or(node, |map| map.id_of(node))
    }

    /// A number that orders the nodes as their ids do.
    pub(super) fn rank_of(&self, node: u64) -> u64 {
        self.map.as_ref().map_or(node, |map| map.ranks.get(node).unwrap_or(0))
    }

    /// Answers a batch: finds the nodes, shows them to `touch` ahead of their turn, and then asks `answer`.
    #[inline(always)]
    pub(super) fn batch<A: Clone>(
        &self,
        (ids, answers): (&[u64], &mut Vec<Option<A>>),
        touch: impl Fn(u64),
        answer: impl Fn(usize, u64) -> Option<A>,
    ) {
        crate::arch::batch::two_stages_carrying(
            &self.nodes(ids),
            answers,
            #[inline(always)]
            |&node| node.inspect(|&node| touch(node)),
            #[inline(always)]
            |index, node| answer(index, node?),
        );
    }

    /// The same for pairs. `touch` sees the first node of each.
    #[inline(always)]
    pub(super) fn batch_of_pairs<A: Clone>(
        &self,
        (pairs, answers): (&[(u64, u64)], &mut Vec<Option<A>>),
        touch: impl Fn(u64),
        answer: impl Fn(u64, u64) -> Option<A>,
    ) {
        let (firsts, seconds): (Vec<u64>, Vec<u64>) = pairs.iter().copied().unzip();
        let seconds = self.nodes(&seconds);
        self.batch((&firsts, answers), touch, |index, first| answer(first, seconds[index]?));
    }

    /// [`node`](Self::node) of each of `ids`.
    pub(super) fn nodes(&self, ids: &[u64]) -> Vec<Option<u64>> {
        let mut nodes = Vec::new();
        match &self.map {
            None => nodes.extend(ids.iter().copied().map(Some)),
            Some(map) => {
                let ranks: Vec<u64> =
                    ids.iter().map(|&id| map.rank_of(id).unwrap_or(u64::MAX)).collect();
                map.ranks.inverse_many(&ranks, &mut nodes);
            }
        }
        if let Some(merged) = self.merged() {
            for (node, &id) in nodes.iter_mut().zip(ids) {
                *node = node.or_else(|| merged.node(id));
            }
        }
        nodes.iter_mut().for_each(|node| *node = node.filter(|&node| node < self.len));
        nodes
    }
}

impl Map<'_> {
    fn rank_of(&self, id: u64) -> Option<u64> {
        let Either::Left(sorted) = &self.sorted else { return Some(id) };
        let (found, rank) = dispatch!(self.path, |cpu| sorted.locate(cpu, id));
        found.then_some(rank)
    }

    #[inline(never)]
    fn id_of(&self, node: u64) -> u64 {
        let rank = self.ranks.get(node).unwrap_or(0);
        self.sorted
            .as_ref()
            .either(|sorted| dispatch!(self.path, |cpu| sorted.get(cpu, rank)), |_| rank)
    }
}

impl fmt::Debug for NodeIds<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NodeIds").field("len", &self.len).finish_non_exhaustive()
    }
}

/// The ids of all nodes in increasing order, from [`NodeIds::iter`].
#[derive(Clone)]
pub struct NodeIdsIter<'v>(Either<PlainIter<'v>, Range<u64>>);

forward_iterator!(NodeIdsIter<'v>, u64);
impl_exact_size!(NodeIdsIter);
impl_into_iterator!(NodeIds::iter -> NodeIdsIter<'v>, u64);
