//! The `compact` encoding: recursive splitting (Esposito, Müller Graf and Vigna, 2020), with the
//! seeds stored as in Consensus (Lehmann, Sanders, Walzer and Ziegler, 2025).
//!
//! A bucket of about 64 keys is split in two again and again, down to leaves of four. Each node has
//! a seed that splits its keys exactly. Seeds overlap: a node's is the 32 bits that end at its
//! position, of which only a few are its own. Positions follow from the sizes, so nothing is
//! decoded, and hardly a bit is spent above the bound.

mod build;

pub(super) use build::build;

use crate::arch::{Cpu, choose, prefetch};
use crate::bits::{mask_if, stream};
use crate::container::{Buffer, Section};
use crate::error::{Result, ensure_intact};
use crate::ints::elias_fano::{Found, Sequence};
use crate::keys::hashing::{GOLDEN, MIX, spread};

const KEYS_PER_BUCKET: u64 = 64;
const MOST_KEYS: u64 = 127;
const LEAF_KEYS: u64 = 4;
const MOST_STEPS: u32 = 5;
/// Buckets whose seeds depend on each other. A group starts with a whole seed of free bits.
const BUCKETS_PER_GROUP: u64 = 128;
const SEED_BITS: u64 = 32;
/// Positions are counted in ticks, so that a node can have a fraction of a bit.
const TICKS_PER_BIT: u64 = 256;
const TICKS_PER_KEY: u64 = 409;

/// The ticks of a tree of `m` keys: log2(m^m / m!) bits, and 0.45 more for each node. Less would
/// make the search for seeds go back further.
#[rustfmt::skip]
const TREE_TICKS: [u16; 128] = [
    0, 0, 371, 671, 989, 1550, 1886, 2228, 2573, 3151, 3502, 3854, 4207, 4792, 5148, 5505,
    5862, 6451, 6810, 7169, 7529, 8120, 8481, 8842, 9204, 9796, 10158, 10520, 10883, 11476, 11839, 12203,
    12566, 13160, 13524, 13888, 14252, 14847, 15211, 15576, 15941, 16536, 16901, 17266, 17631, 18226, 18592, 18957,
    19323, 19918, 20284, 20650, 21016, 21612, 21978, 22344, 22710, 23306, 23672, 24038, 24405, 25001, 25368, 25734,
    26100, 26697, 27064, 27430, 27797, 28394, 28761, 29127, 29494, 30091, 30458, 30825, 31192, 31789, 32156, 32523,
    32890, 33488, 33855, 34222, 34589, 35186, 35554, 35921, 36288, 36886, 37253, 37620, 37988, 38585, 38953, 39320,
    39687, 40285, 40653, 41020, 41388, 41986, 42353, 42721, 43088, 43686, 44054, 44421, 44789, 45387, 45755, 46122,
    46490, 47088, 47456, 47823, 48191, 48789, 49157, 49525, 49893, 50491, 50859, 51226, 51594, 52193, 52560, 52928,
];

/// How a tree divides. A leaf keeps all its keys on the left, so that a step leaves it as it is.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Split {
    left_keys: u16,
    right_ticks: u16,
    /// The ticks of both subtrees, which follow the root's seed.
    lower_ticks: u16,
}

static SPLITS: [Split; 128] = {
    let (mut splits, mut keys) = ([Split { left_keys: 0, right_ticks: 0, lower_ticks: 0 }; 128], 0);
    while keys < 128 {
        splits[keys].left_keys = keys as u16;
        if keys > LEAF_KEYS as usize {
            let left = keys.div_ceil(2 * LEAF_KEYS as usize) * LEAF_KEYS as usize;
            let right_ticks = TREE_TICKS[keys - left];
            splits[keys] = Split {
                left_keys: left as u16,
                right_ticks,
                lower_ticks: right_ticks + TREE_TICKS[left],
            };
        }
        keys += 1;
    }
    splits
};

/// A tree of `keys` keys whose bits end at tick `end`. They hold its root, then its left subtree,
/// then its right one.
#[derive(Clone, Copy, Default)]
struct Tree {
    keys: u64,
    end: u64,
}

impl Tree {
    /// The tree of `bucket`, which has the keys number `first..last`.
    #[inline(always)]
    fn of_bucket(bucket: u64, first: u64, last: u64) -> Self {
        let keys = last.wrapping_sub(first) & MOST_KEYS;
        Self { keys, end: ticks_through(bucket / BUCKETS_PER_GROUP + 1, last) }
    }

    /// The bit at which the root's seed ends.
    #[inline(always)]
    fn seed_end(self) -> u64 {
        self.end.wrapping_sub(SPLITS[self.keys as usize % 128].lower_ticks.into()) / TICKS_PER_BIT
    }

    #[inline(always)]
    fn subtrees(self) -> [Self; 2] {
        let split = SPLITS[self.keys as usize % 128];
        let left = Self {
            keys: split.left_keys.into(),
            end: self.end.wrapping_sub(split.right_ticks.into()),
        };
        [left, Self { keys: self.keys - left.keys, end: self.end }]
    }
}

/// The ticks of that many groups and keys.
#[inline(always)]
fn ticks_through(groups: u64, keys: u64) -> u64 {
    (groups * SEED_BITS * TICKS_PER_BIT).wrapping_add(keys.wrapping_mul(TICKS_PER_KEY))
}

fn byte_count(len: u64) -> u64 {
    let groups = len.div_ceil(KEYS_PER_BUCKET).div_ceil(BUCKETS_PER_GROUP);
    8 * (ticks_through(groups, len) / TICKS_PER_BIT / 64 + 2)
}

/// What a node of `keys` keys with this seed mixes into their signatures.
#[inline(always)]
fn salt(seed: u32, keys: u64) -> u64 {
    (u64::from(seed) << 7 | keys).wrapping_mul(GOLDEN)
}

#[inline(always)]
fn node_hash(signature: u64, salt: u64) -> u64 {
    (signature ^ salt).wrapping_mul(MIX[0])
}

/// A key's number, below `keys`, in a node.
#[inline(always)]
fn number(signature: u64, salt: u64, keys: u64) -> u64 {
    ((node_hash(signature, salt) >> 32) * keys) >> 32
}

#[derive(Clone)]
pub(super) struct Compact<'a> {
    seeds: Buffer<'a>,
    /// The keys before each bucket, and in all.
    firsts: Sequence<'a>,
}

impl<'a> Compact<'a> {
    pub fn open(root: &Section<'a>, firsts: &Section<'a>) -> Result<Self> {
        firsts.expect_len(root.len().div_ceil(KEYS_PER_BUCKET) + 1)?;
        let firsts = Sequence::open(firsts)?;
        ensure_intact!(firsts.last() == root.len(), "its buckets do not add up to its length");
        Ok(Self { seeds: root.data(byte_count(root.len()))?, firsts })
    }

    pub fn check(&self) -> Result<()> {
        self.firsts.check()?;
        let mut pairs = self.firsts.iter().zip(self.firsts.iter().skip(1));
        let sized = pairs.all(|(first, last)| last - first <= MOST_KEYS);
        ensure_intact!(
            sized && self.firsts.iter().next() == Some(0),
            "its buckets do not start at 0, or one has more than {MOST_KEYS} keys"
        );
        Ok(())
    }

    #[inline(always)]
    fn bucket(&self, signature: u64) -> u64 {
        spread(signature, self.firsts.len() - 1).0
    }

    /// The first slot and the tree of a bucket. Its seeds are prefetched.
    #[inline(always)]
    fn tree(&self, cpu: impl Cpu, first: Found) -> (u64, Tree) {
        let tree = Tree::of_bucket(first.index, first.value, self.firsts.next(cpu, first).value);
        prefetch(&self.seeds, tree.end / TICKS_PER_BIT / 8);
        (first.value, tree)
    }

    #[inline(always)]
    fn number_in(&self, signature: u64, tree: Tree) -> u64 {
        let seed = stream::peek(&self.seeds, tree.seed_end().wrapping_sub(SEED_BITS));
        number(signature, salt(seed as u32, tree.keys), tree.keys)
    }

    /// From a tree and its first slot to the subtree of a key.
    #[inline(always)]
    fn step(&self, signature: u64, (slot, tree): (u64, Tree)) -> (u64, Tree) {
        let ([left, right], number) = (tree.subtrees(), self.number_in(signature, tree));
        let (keys, end) = choose(number, left.keys, (right.keys, right.end), (left.keys, left.end));
        (slot.wrapping_add(left.keys & mask_if(number >= left.keys)), Tree { keys, end })
    }

    #[inline(always)]
    fn slot_in_leaf(&self, signature: u64, (slot, leaf): (u64, Tree)) -> u64 {
        slot.wrapping_add(self.number_in(signature, leaf)).min(self.firsts.last().saturating_sub(1))
    }

    #[inline(always)]
    pub fn slot(&self, cpu: impl Cpu, signature: u64) -> u64 {
        let mut node = self.tree(cpu, self.firsts.find(cpu, self.bucket(signature)));
        while node.1.keys > LEAF_KEYS {
            node = self.step(signature, node);
        }
        self.slot_in_leaf(signature, node)
    }

    #[inline(always)]
    pub fn slots(&self, cpu: impl Cpu, signatures: &[u64], slots: &mut Vec<Option<u64>>) {
        let buckets: Vec<u64> =
            signatures.iter().map(|&signature| self.bucket(signature)).collect();
        let mut trees = Vec::new();
        self.firsts.find_batch(
            cpu,
            &buckets,
            &mut trees,
            #[inline(always)]
            |first| self.tree(cpu, first),
        );
        // Level by level, the keys' steps overlap and have no branch.
        for _ in 0..MOST_STEPS {
            for (node, &signature) in trees.iter_mut().zip(signatures) {
                *node = self.step(signature, *node);
            }
        }
        slots.clear();
        for (&signature, tree) in signatures.iter().zip(trees) {
            slots.push(Some(self.slot_in_leaf(signature, tree)));
        }
    }
}
