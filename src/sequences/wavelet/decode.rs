//! Decoding a range. Its symbols stay side by side within each node, so each level costs one rank
//! for each node and a sequential read, not one rank for each symbol.

use super::level::Level;
use super::matrix::{Child, Matrix};
use crate::arch::Cpu;

/// The most symbols that are decoded at once, so that their slots fit 16 bits.
pub(super) const CHUNK: u64 = 1 << 14;

/// Symbols of the range that share a node: `count` of them, from `start` on in its level.
#[derive(Clone, Copy)]
struct Part {
    node: u64,
    start: u64,
    count: usize,
}

impl<'a, L: Level<'a>> Matrix<L> {
    /// Fills `symbols`, at most [`CHUNK`], from `start` on. `symbol_of` translates a leaf.
    #[inline(always)]
    pub fn decode(
        &self,
        cpu: impl Cpu,
        start: u64,
        symbols: &mut [u64],
        symbol_of: impl Fn(u64) -> u64,
    ) {
        let len = symbols.len();
        if self.tiers.is_empty() {
            return symbols.fill(symbol_of(0));
        }
        // For each part in turn, the places in `symbols` of its symbols.
        let (mut slots, mut next_slots): (Vec<u16>, _) =
            ((0..len as u16).collect(), Vec::with_capacity(len));
        let (mut parts, mut next_parts) = (vec![Part { node: 0, start, count: len }], Vec::new());
        let (mut digits, mut sorted) = (vec![0; len], vec![0u16; len << L::BITS]);
        for (level, tier) in self.tiers.iter().enumerate() {
            let mut rest = &slots[..];
            for part in parts.drain(..) {
                let own;
                (own, rest) = rest.split_at(part.count);
                tier.level.read(cpu, part.start, &mut digits[..part.count]);
                let mut ends = [0, len, 2 * len, 3 * len];
                for (&slot, &digit) in own.iter().zip(&digits) {
                    let end = &mut ends[usize::from(digit) & ((1 << L::BITS) - 1)];
                    sorted[*end] = slot;
                    *end += 1;
                }
                for digit in (0..1 << L::BITS).filter(|&digit| ends[digit] > digit * len) {
                    let (own, digit) = (&sorted[digit * len..ends[digit]], digit as u8);
                    match tier.child(part.node, digit) {
                        Child::Leaf(leaf) => {
                            let symbol = symbol_of(leaf);
                            own.iter().for_each(|&slot| symbols[usize::from(slot)] = symbol);
                        }
                        Child::Inner(node) => {
                            let start = tier.lower(cpu, digit, part.start);
                            self.prefetch(level + 1, start);
                            next_parts.push(Part { node, start, count: own.len() });
                            next_slots.extend_from_slice(own);
                        }
                    }
                }
            }
            std::mem::swap(&mut parts, &mut next_parts);
            std::mem::swap(&mut slots, &mut next_slots);
            next_slots.clear();
        }
    }
}
