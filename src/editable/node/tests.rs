//! The shape of the tree, which no answer shows.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{BitVector, EditableBitVector};

/// The leaves in order, and the height. It holds the tree to being balanced.
fn leaves(node: &Node, is_root: bool) -> (Vec<(Counts, &Leaf)>, u32) {
    assert!(node.count <= MOST_CHILDREN && (is_root || node.count >= FEWEST_CHILDREN));
    let (mut all, mut heights) = (Vec::new(), Vec::new());
    for (index, child) in node.children[..node.count].iter().enumerate() {
        let (below, height) = match child {
            Child::Leaf(leaf) => (vec![(node.counts(index), leaf)], 0),
            Child::Node(child) => leaves(child, false),
        };
        all.extend(below);
        heights.push(height);
    }
    assert!(heights.iter().all(|&height| height == heights[0]));
    (all, heights[0] + 1)
}

fn shape<'b>(bits: &'b EditableBitVector<'_>) -> (Vec<(Counts, &'b Leaf)>, u32) {
    leaves(&bits.root, true)
}

#[test]
fn leaves_split_as_bits_come_and_merge_as_they_go() {
    let (mut random, mut bits) = (ChaCha8Rng::seed_from_u64(1), EditableBitVector::new());
    for len in 0..600_000 {
        bits.insert(random.random_range(0..=len), random.random()).unwrap();
    }
    let (leaves, height) = shape(&bits);
    assert!((37..=74).contains(&leaves.len()) && height == 2);
    for len in (20_000..600_000).rev() {
        bits.delete(random.random_range(0..=len)).unwrap();
    }
    let (leaves, height) = shape(&bits);
    assert!(leaves.len() <= 3 && height == 1);
}

#[test]
fn a_leaf_is_listed_while_one_value_is_rare() {
    for common in [false, true] {
        let mut bits = EditableBitVector::new();
        (0..10_000).for_each(|position| bits.push(common ^ (position % 100 == 0)).unwrap());
        let is_listed = |bits: &EditableBitVector<'_>| match shape(bits).0[..] {
            [(_, Leaf::Listed { bit, .. })] => *bit != common,
            _ => false,
        };
        assert!(is_listed(&bits));
        for expected in [false, true] {
            (1..10_000).step_by(2).for_each(|position| _ = bits.flip(position).unwrap());
            assert_eq!(is_listed(&bits), expected);
        }
    }
}

#[test]
fn only_the_bits_near_an_edit_are_copied() {
    let mut bits = EditableBitVector::from(BitVector::from_positions(&[7], 1 << 50).unwrap());
    (1..=20_000).for_each(|step| bits.insert(step << 30, true).unwrap());
    let (leaves, height) = shape(&bits);
    let own = leaves.iter().filter(|(_, leaf)| !leaf.is_untouched()).map(|(counts, _)| counts.len);
    assert!(own.sum::<u64>() <= 20_000 * 2049 && leaves.len() == 40_001 && height == 4);
}

#[test]
fn an_edit_copies_a_shared_path_and_nothing_else() {
    let mut old = EditableBitVector::zeros(1 << 40).unwrap();
    (0..200).for_each(|step| _ = old.flip(step << 30).unwrap());
    let children = |bits: &EditableBitVector<'_>| -> Vec<*const Node> {
        let nodes = bits.root.children.iter().filter_map(|child| match child {
            Child::Node(node) => Some(Arc::as_ptr(node)),
            Child::Leaf(_) => None,
        });
        nodes.collect()
    };
    let mut new = old.clone();
    assert!(Arc::ptr_eq(&old.root, &new.root));
    new.flip(1).unwrap();
    let (root, after) = (Arc::as_ptr(&new.root), children(&new));
    assert!(children(&old)[0] != after[0] && children(&old)[1..] == after[1..] && after.len() > 10);
    new.flip(2).unwrap();
    assert!(Arc::as_ptr(&new.root) == root && children(&new) == after);
}
