//! Levels, each of which places most of its keys and *bumps* the others to the next.

use crate::error::Result;

/// Levels that bump half of their keys still get through 2^32 of them.
pub(crate) const MAX_LEVELS: u64 = 64;

/// A key's hash in the level after that of `hash`. It is a bijection, so hashes stay distinct.
/// The multiplier has good spectral figures (Steele and Vigna, 2022).
#[inline(always)]
pub(crate) fn next_hash(hash: u64) -> u64 {
    hash.wrapping_mul(0xd134_2543_de82_ef95)
}

type Bumped = Vec<Vec<u64>>;

/// Calls `place` with the hashes of each level, ordered at least as by `order`. It returns, in
/// pieces, the next hashes of the keys that it bumps. The result is false if the levels run out.
pub(crate) fn place_all(
    signatures: &[u64],
    order: fn(Vec<u64>) -> Result<Vec<u64>>,
    place: &mut dyn FnMut(&[u64]) -> Result<Bumped>,
) -> Result<bool> {
    let mut later = None;
    for _ in 0..MAX_LEVELS {
        let hashes = later.as_deref().unwrap_or(signatures);
        if hashes.is_empty() {
            return Ok(true);
        }
        let pieces = place(hashes)?;
        drop(later);
        let bumped = pieces.concat();
        drop(pieces);
        later = Some(order(bumped)?);
    }
    Ok(false)
}
