//! A line of 232 quads: three counts, then the low bits and the high bits as two planes.
//!
//! The counts are those before quad 128, so a rank reads two words of each plane, on its side of
//! that anchor. The fourth count is what the other three leave. A quad takes 2.21 bits.

use super::{EACH_BYTE, Format, Line, SymbolLines};
use crate::arch::{Cpu, choose, scalar};
use crate::bits::{below, mask_if};
use crate::container::Layout;

const PER_LINE: usize = 232;
const ANCHOR: usize = 128;
const PLANE_BYTES: usize = PER_LINE / 8;
const LOW_PLANE: usize = 6;
const HIGH_PLANE: usize = LOW_PLANE + PLANE_BYTES;
/// The last two words of a plane start at this quad, and so overlap the first two.
const UPPER_WINDOW: usize = PER_LINE - 128;

/// For an offset, the quads of its window that lie between it and the anchor.
static BETWEEN: [[u64; 2]; 256] = {
    let mut masks = [[0; 2]; 256];
    let mut offset = 0;
    while offset < PER_LINE {
        let mask = match offset < ANCHOR {
            true => u128::MAX << offset,
            false => ((1 << (offset - ANCHOR)) - 1) << (ANCHOR - UPPER_WINDOW),
        };
        masks[offset] = [mask as u64, (mask >> 64) as u64];
        offset += 1;
    }
    masks
};

#[derive(Clone)]
pub(crate) struct Quad;

#[inline(always)]
fn word(line: &Line, at: usize) -> u64 {
    u64::from_le_bytes(*line[at..].first_chunk().expect("within the line"))
}

/// Which of the 64 quads from number `8 * byte` on are `symbol`.
#[inline(always)]
fn matches(line: &Line, byte: usize, symbol: u8) -> u64 {
    let (low, high) = (mask_if(symbol & 1 == 0), mask_if(symbol & 2 == 0));
    (word(line, LOW_PLANE + byte) ^ low) & (word(line, HIGH_PLANE + byte) ^ high)
}

#[inline(always)]
fn at_anchor(line: &Line, start: u64, symbol: u8) -> u64 {
    let three = word(line, 0) & ((1 << 48) - 1);
    let fourth = (start + ANCHOR as u64).wrapping_sub(three + (three >> 16) + (three >> 32));
    (three | fourth << 48) >> (16 * (symbol & 3)) & 0xffff
}

impl SymbolLines<'_, Quad> {
    /// The rank of each symbol at `position`.
    #[inline(always)]
    pub fn ranks(&self, cpu: impl Cpu, position: u64) -> [u64; 4] {
        let Some(place) = self.place(position / Quad::PER_LINE) else { return [0; 4] };
        let offset = position % Quad::PER_LINE;
        let upper = offset / ANCHOR as u64;
        let (byte, masks) = (upper as usize * (UPPER_WINDOW / 8), &BETWEEN[offset as usize]);
        let (mut low, mut high, mut both) = (0, 0, 0);
        for (half, mask) in masks.iter().enumerate() {
            let lows = word(place.line, LOW_PLANE + byte + 8 * half) & mask;
            let highs = word(place.line, HIGH_PLANE + byte + 8 * half) & mask;
            low += scalar(cpu.popcount(lows));
            high += scalar(cpu.popcount(highs));
            both += scalar(cpu.popcount(lows & highs));
        }
        let zeros = offset.abs_diff(ANCHOR as u64) + both - low - high;
        // Below the anchor, the quads in between are subtracted.
        let (mut ranks, sign) = ([zeros, low - both, high - both, both], upper.wrapping_sub(1));
        for (symbol, rank) in ranks.iter_mut().enumerate() {
            let anchored = at_anchor(place.line, place.start, symbol as u8);
            let between = (*rank ^ sign).wrapping_sub(sign);
            *rank = place.ranks[symbol].get().wrapping_add(anchored).wrapping_add(between);
        }
        ranks
    }

    /// The rank of `symbol` at `position`, and its occurrences in the `width` quads from there on, if
    /// those are few and in one line. That costs little more than one rank.
    #[inline(always)]
    pub fn rank_and_count(
        &self,
        cpu: impl Cpu,
        symbol: u8,
        position: u64,
        width: u64,
    ) -> Option<(u64, u64)> {
        let (place, offset) = (self.place(position / Quad::PER_LINE)?, position % Quad::PER_LINE);
        if width > (Quad::PER_LINE - offset).min(56) {
            return None;
        }
        let byte = (offset / 8).min(PLANE_BYTES as u64 - 8);
        let ahead = matches(place.line, byte as usize, symbol) >> (offset - 8 * byte);
        Some((place.rank::<Quad>(cpu, symbol, offset), cpu.popcount(below(ahead, width))))
    }
}

impl Format for Quad {
    const LAYOUT: Layout = Layout::new("symbols", "quad");
    const ARITY: u8 = 4;
    const PER_LINE: u64 = PER_LINE as u64;
    const LINES_PER_SUPERBLOCK: u64 = 256;

    #[inline(always)]
    fn encode(cpu: impl Cpu, symbols: &[u8], counts: &mut [u64; 4]) -> Line {
        let mut line = [0; 64];
        for (byte, eight) in symbols.chunks_exact(8).enumerate().take(PLANE_BYTES) {
            let eight = u64::from_le_bytes(eight.try_into().expect("eight bytes"));
            // The product gathers bit 0 of each byte in its top byte.
            let gather =
                |bits: u64| ((bits & EACH_BYTE).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
            (line[LOW_PLANE + byte], line[HIGH_PLANE + byte]) = (gather(eight), gather(eight >> 1));
        }
        for (symbol, count) in (0..4).zip(counts) {
            *count +=
                cpu.popcount(matches(&line, 0, symbol)) + cpu.popcount(matches(&line, 8, symbol));
            if symbol < 3 {
                line[2 * usize::from(symbol)..][..2]
                    .copy_from_slice(&(*count as u16).to_le_bytes());
            }
            *count += cpu.popcount(matches(&line, 16, symbol))
                + cpu.popcount(matches(&line, 21, symbol) >> 24);
        }
        line
    }

    #[inline(always)]
    fn decode(line: &Line, symbols: &mut [u8]) {
        // Copies the byte eight times, keeps bit i of copy i, and carries that to the copy's top.
        let spread = |bits: u8| {
            ((((u64::from(bits) * EACH_BYTE) & 0x8040_2010_0804_0201) + 0x7f * EACH_BYTE) >> 7)
                & EACH_BYTE
        };
        for (byte, eight) in symbols.chunks_exact_mut(8).enumerate().take(PLANE_BYTES) {
            eight.copy_from_slice(
                &(spread(line[LOW_PLANE + byte]) | spread(line[HIGH_PLANE + byte]) << 1)
                    .to_le_bytes(),
            );
        }
    }

    #[inline(always)]
    fn get(line: &Line, offset: u64) -> u8 {
        let bit = |plane: usize| line[(plane + offset as usize / 8) & 63] >> (offset % 8) & 1;
        bit(LOW_PLANE) | bit(HIGH_PLANE) << 1
    }

    #[inline(always)]
    fn rank(cpu: impl Cpu, line: &Line, start: u64, offset: u64, symbol: u8) -> u64 {
        let upper = (offset / ANCHOR as u64) & 1;
        let (byte, masks) = (upper as usize * (UPPER_WINDOW / 8), &BETWEEN[offset as usize & 255]);
        let between = scalar(cpu.popcount(matches(line, byte, symbol) & masks[0]))
            + cpu.popcount(matches(line, byte + 8, symbol) & masks[1]);
        // Below the anchor, this subtracts `between`.
        let sign = upper.wrapping_sub(1);
        at_anchor(line, start, symbol).wrapping_sub(sign).wrapping_add(between ^ sign)
    }

    #[inline(always)]
    fn select(cpu: impl Cpu, line: &Line, start: u64, symbol: u8, k: i64) -> Result<u64, i64> {
        let words = [
            matches(line, 0, symbol),
            matches(line, 8, symbol),
            matches(line, 16, symbol),
            matches(line, 21, symbol) >> 24,
        ];
        let (first, second) = (scalar(cpu.popcount(words[0])), scalar(cpu.popcount(words[1])));
        let (third, fourth) = (scalar(cpu.popcount(words[2])), scalar(cpu.popcount(words[3])));
        let in_line = k - at_anchor(line, start, symbol) as i64 + (first + second) as i64;
        let total = first + second + third + fourth;
        if in_line as u64 >= total {
            return Err(if in_line < 0 { in_line } else { in_line - total as i64 });
        }
        let (mut index, mut passed) = (0, 0);
        for (word, before) in [(1, first), (2, first + second), (3, total - fourth)] {
            (index, passed) = choose(in_line as u64, before, (word, before), (index, passed));
        }
        Ok(64 * index + cpu.select_in_word(words[index as usize & 3], in_line as u64 - passed))
    }
}
