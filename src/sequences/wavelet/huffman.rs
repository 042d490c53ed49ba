//! The four-way Huffman shape: choosing it, and checking it.
//!
//! The children of a level's `n` nodes are numbered `digit * n + node`, which is the order that
//! their symbols have in the next level. The last of them are the leaves, so a level is simply
//! shorter than the one above, and the numbers of nodes describe the whole tree.

use super::codebook::{Codebook, HuffmanTables};
use super::level::Quads;
use super::matrix::Matrix;
use crate::arch::Portable;
use crate::error::{Result, ensure_intact};

/// A code and its leading 1 fit a word.
pub(super) const MAX_DEPTH: u64 = 31;
/// Counts are raised to the total over 2 to this power, which keeps codes below that depth.
const RAREST: u32 = 30;

pub(super) struct Shape {
    /// The inner nodes of each level.
    pub nodes: Vec<u64>,
    /// For each leaf, the index of its symbol.
    pub indices: Vec<usize>,
    /// For each index, its code after a leading 1.
    pub codes: Vec<u64>,
}

impl Shape {
    /// `counts` are the occurrences of each symbol, by index.
    pub fn of(counts: &[u64]) -> Self {
        let mut indices: Vec<usize> = (0..counts.len()).collect();
        indices.sort_by_key(|&index| std::cmp::Reverse(counts[index]));
        let floor = counts.iter().sum::<u64>() >> RAREST;
        let nodes =
            inner_nodes(indices.iter().rev().map(|&index| counts[index].max(floor)).collect());
        let mut codes = vec![1; counts.len()];
        leaf_codes(&nodes).into_iter().zip(&indices).for_each(|(code, &index)| codes[index] = code);
        Self { nodes, indices, codes }
    }
}

/// Huffman's algorithm with two queues, on weights in increasing order.
fn inner_nodes(weights: Vec<u64>) -> Vec<u64> {
    if weights.len() < 2 {
        return Vec::new();
    }
    // Empty leaves fill the deepest node, so that every node has four children.
    let empty = (3 - (weights.len() - 1) % 3) % 3;
    let mut leaves = std::iter::repeat_n(0, empty).chain(weights.iter().copied()).peekable();
    let (mut merged, mut parents) = (Vec::new(), Vec::new());
    for node in 0..(weights.len() + empty - 1) / 3 {
        let mut weight = 0;
        for _ in 0..4 {
            let lightest_merged = merged.get(parents.len()).copied();
            weight += leaves
                .next_if(|&leaf| lightest_merged.is_none_or(|merged| leaf <= merged))
                .unwrap_or_else(|| {
                    parents.push(node);
                    merged[parents.len() - 1]
                });
        }
        merged.push(weight);
    }
    let (mut depths, mut nodes) = (vec![0; merged.len()], vec![1]);
    for (node, parent) in parents.into_iter().enumerate().rev() {
        depths[node] = depths[parent] + 1;
        nodes.resize(nodes.len().max(depths[node] + 1), 0);
        nodes[depths[node]] += 1;
    }
    nodes
}

/// The code of each leaf, after a leading 1. Without levels there is one leaf, the root.
fn leaf_codes(nodes: &[u64]) -> Vec<u64> {
    let (mut inner, mut leaves) = (vec![1], Vec::new());
    for level in 0..nodes.len() {
        inner = (0..4).flat_map(|digit| inner.iter().map(move |code| code << 2 | digit)).collect();
        leaves.extend(inner.drain(nodes.get(level + 1).map_or(0, |&count| count as usize)..));
    }
    leaves.append(&mut inner);
    leaves
}

/// Fails unless `nodes` describe a tree with a leaf for each of `symbols`, and at most two more.
pub(super) fn check_nodes(nodes: &[u64], symbols: u64) -> Result<()> {
    let is_tree = nodes.first().is_none_or(|&root| root == 1)
        && nodes.windows(2).all(|pair| (1..=4 * pair[0]).contains(&pair[1]));
    let leaves = || 1 + 3 * nodes.iter().sum::<u64>();
    ensure_intact!(
        is_tree && (symbols..=symbols + 2).contains(&leaves()),
        "the nodes of a Huffman shape do not fit its symbols"
    );
    Ok(())
}

pub(super) fn check(
    matrix: &Matrix<Quads<'_>>,
    book: &Codebook<'_>,
    tables: &HuffmanTables<'_>,
) -> Result<()> {
    tables.codes.check()?;
    tables.leaves.check()?;
    let nodes: Vec<u64> = [1]
        .into_iter()
        .chain(matrix.tiers.iter().map(|tier| tier.inner_children))
        .take(matrix.tiers.len())
        .collect();
    for (symbol, code) in tables.leaves.iter().zip(leaf_codes(&nodes)) {
        ensure_intact!(
            book.route(Portable, symbol).is_some_and(|route| route.code == code),
            "a Huffman code does not lead to its symbol"
        );
    }
    // Where each node of a level starts, and then where the last one ends.
    let mut bounds = vec![0, matrix.len];
    for (level, tier) in matrix.tiers.iter().enumerate() {
        ensure_intact!(
            bounds.last() == Some(&tier.len),
            "level {level} has not the length that the level above gives it"
        );
        let starts = &bounds[..bounds.len() - 1];
        let children = (0..4)
            .flat_map(|digit| starts.iter().map(move |&start| tier.lower(Portable, digit, start)));
        bounds = children.chain([tier.len]).collect();
        let first_empty =
            tier.inner_children + tables.leaves.len().saturating_sub(tier.leaves_above);
        ensure_intact!(
            bounds.get(first_empty as usize).is_none_or(|&start| start == tier.len),
            "some positions lead to no symbol"
        );
        bounds.truncate(tier.inner_children as usize + 1);
    }
    ensure_intact!(matrix.len == 0 || tables.leaves.len() > 0, "some positions lead to no symbol");
    Ok(())
}
