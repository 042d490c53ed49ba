//! The translation between the users' symbols and the codes in the levels.

use super::matrix::Route;
use crate::arch::Cpu;
use crate::bits::packed::Packed;
use crate::ints::set::IntSet;

#[derive(Clone)]
pub(super) struct Codebook<'a> {
    /// The symbols that occur. Their numbers in it are their *indices*; without it, a symbol is its
    /// own index.
    pub alphabet: Option<IntSet<'a>>,
    pub greatest_index: u64,
    /// The number of levels.
    pub depth: u32,
    /// Without it, a symbol's index is its code and its leaf.
    pub huffman: Option<HuffmanTables<'a>>,
}

#[derive(Clone)]
pub(super) struct HuffmanTables<'a> {
    /// For each index, the digits of its code, after a leading 1.
    pub codes: Packed<'a>,
    /// For each leaf, its symbol.
    pub leaves: Packed<'a>,
}

impl Codebook<'_> {
    #[inline(always)]
    pub fn index_of(&self, cpu: impl Cpu, symbol: u64) -> Option<u64> {
        match &self.alphabet {
            Some(alphabet) => alphabet.index_of(cpu, symbol),
            None => Some(symbol).filter(|&symbol| symbol <= self.greatest_index),
        }
    }

    #[inline(always)]
    pub fn route(&self, cpu: impl Cpu, symbol: u64) -> Option<Route> {
        let index = self.index_of(cpu, symbol)?;
        let Some(tables) = &self.huffman else {
            return Some(Route { code: index, depth: self.depth, index: index as u32 });
        };
        let code = tables.codes.get(index);
        Some(Route { code, depth: (code | 1).ilog2() / 2, index: index as u32 })
    }

    #[inline(always)]
    pub fn symbol(&self, cpu: impl Cpu, leaf: u64) -> u64 {
        match (&self.huffman, &self.alphabet) {
            (Some(tables), _) => tables.leaves.get(leaf),
            (None, Some(alphabet)) => alphabet.get(cpu, leaf),
            (None, None) => leaf,
        }
    }

    /// Where codes keep the order: that of the least symbol that is at least `symbol`.
    #[inline(always)]
    pub fn first_code_from(&self, cpu: impl Cpu, symbol: u64) -> Option<u64> {
        let index = match &self.alphabet {
            Some(alphabet) => alphabet.find(cpu, symbol).1,
            None => symbol,
        };
        (index <= self.greatest_index).then_some(index)
    }
}
