//! Old ids that stand for the nodes they were merged into (`format-spec/tree.md`).

use std::ops::Range;

use super::NodeIds;
use crate::arch::{Path, dispatch, parallel};
use crate::bits::bit_width;
use crate::bits::packed::{self, Packed};
use crate::container::{Layout, Section, filled, impl_exact_size, push};
use crate::error::{Result, ensure_input, ensure_intact};
use crate::ints::elias_fano::{self, Sequence};

const LAYOUT: Layout = Layout::new("merged", "plain");

#[derive(Clone)]
pub(super) struct Merged<'a> {
    old: Sequence<'a>,
    nodes: Packed<'a>,
    path: Path,
}

impl<'a> Merged<'a> {
    pub fn open(section: &Section<'a>) -> Result<Self> {
        let ([], [old, nodes]) = section.unpack(LAYOUT, ["old", "nodes"])?;
        section.expect_no_data()?;
        old.expect_len(section.len()).and_then(|()| nodes.expect_len(section.len()))?;
        Ok(Self { old: Sequence::open(&old)?, nodes: Packed::open(&nodes)?, path: Path::current() })
    }

    /// `is_own` says whether an id is that of one of the `len` nodes.
    pub fn check(&self, len: u64, is_own: &dyn Fn(u64) -> bool) -> Result<()> {
        self.old.check_increasing()?;
        self.nodes.check()?;
        ensure_intact!(self.nodes.iter().all(|node| node < len), "an id is merged into no node");
        ensure_intact!(!self.old.iter().any(is_own), "a merged id is that of a node");
        Ok(())
    }

    #[inline(never)]
    pub fn node(&self, id: u64) -> Option<u64> {
        let (found, index) = dispatch!(self.path, |cpu| self.old.locate(cpu, id));
        found.then(|| self.nodes.get(index))
    }
}

/// Each old id with the id of the node that it stands for, by old id, from
/// [`Tree::merged`](crate::Tree::merged).
#[derive(Clone)]
pub struct MergedIds<'v> {
    ids: &'v NodeIds<'v>,
    indices: Range<u64>,
}

impl<'v> MergedIds<'v> {
    pub(super) fn new(ids: &'v NodeIds<'v>) -> Self {
        Self { ids, indices: 0..ids.merged().map_or(0, |merged| merged.old.len()) }
    }
}

impl Iterator for MergedIds<'_> {
    type Item = (u64, u64);

    fn next(&mut self) -> Option<(u64, u64)> {
        let (index, merged) = (self.indices.next()?, self.ids.merged()?);
        let old = dispatch!(merged.path, |cpu| merged.old.get(cpu, index));
        Some((old, self.ids.id_of(merged.nodes.get(index))))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl_exact_size!(MergedIds);

/// Where the chain from an old id ends.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Unknown,
    /// It is part of the chain that is being followed.
    Sought,
    Node(u64),
    Nowhere,
}

/// The section for pairs of an old and a new id, unless none leads to a node of `ids`.
pub(super) fn build(
    ids: &NodeIds<'_>,
    mut pairs: Vec<[u64; 2]>,
) -> Result<Option<Section<'static>>> {
    parallel::sort(&mut pairs);
    pairs.dedup();
    for both in pairs.windows(2) {
        let ([old, first], [other, second]) = (both[0], both[1]);
        ensure_input!(old != other, "the id {old} is merged into both {first} and {second}");
    }
    pairs.retain(|&[old, _]| ids.own_node(old).is_none());

    let (mut ends, mut chain) = (filled(End::Unknown, pairs.len())?, Vec::new());
    let (mut olds, mut nodes) = (Vec::new(), Vec::new());
    for first in 0..pairs.len() {
        let mut index = first;
        let end = loop {
            let [old, new] = pairs[index];
            ensure_input!(ends[index] != End::Sought, "the id {old} is merged into itself");
            if ends[index] != End::Unknown {
                break ends[index];
            }
            ends[index] = End::Sought;
            push(&mut chain, index)?;
            match pairs.binary_search_by_key(&new, |pair| pair[0]) {
                Ok(next) => index = next,
                Err(_) => break ids.own_node(new).map_or(End::Nowhere, End::Node),
            }
        };
        chain.drain(..).for_each(|index| ends[index] = end);
        if let End::Node(node) = end {
            push(&mut olds, pairs[first][0]).and_then(|()| push(&mut nodes, node))?;
        }
    }
    if olds.is_empty() {
        return Ok(None);
    }
    let section = Section::new(LAYOUT, olds.len() as u64, &[])
        .with_child("old", elias_fano::build(&olds)?)
        .with_child("nodes", packed::build(&nodes, bit_width(ids.len() - 1))?);
    Ok(Some(section.into_optional()))
}
