//! From keys to distinct signatures, and the search for a seed that a structure can be built with.
//!
//! Only signatures are held. The keys are read again to tell a repeat from a collision.

use super::{GOLDEN, Hashing, Key, KeyType, MAX_KEYS, sort};
use crate::container::reserve;
use crate::error::{Error, Result, ensure_input};

/// Signatures that go through a batch together.
pub(crate) const BLOCK: usize = 1024;
/// Even 2^32 keys have distinct signatures under most seeds.
const SEEDS: u64 = 32;
/// How many bytes of a key a message shows.
const SHOWN: usize = 200;

/// A structure, with the sorted signatures that it was built from.
pub(crate) struct Built<T> {
    pub hashing: Hashing,
    pub signatures: Vec<u64>,
    pub structure: T,
}

/// Tries seeds until the signatures of `keys` are distinct and `build` succeeds on them.
pub(crate) fn build_on<K: Key, T>(
    keys: impl Iterator<Item = K> + Clone,
    build: impl Fn(&[u64]) -> Result<Option<T>>,
) -> Result<Built<T>> {
    for seed in (0..SEEDS).map(|attempt| attempt.wrapping_mul(GOLDEN)) {
        let mut signatures = sort::sorted(collect(keys.clone(), seed)?)?;
        if signatures.windows(2).any(|pair| pair[0] == pair[1]) {
            keep_shared(&mut signatures);
            refuse_repeat(keys.clone(), seed, &signatures)?;
        } else if let Some(structure) = build(&signatures)? {
            return Ok(Built {
                hashing: Hashing { seed, key_type: K::TYPE },
                signatures,
                structure,
            });
        }
    }
    Err(Error::input(format_args!("none of {SEEDS} seeds separates the keys")))
}

fn collect<K: Key>(mut keys: impl Iterator<Item = K>, seed: u64) -> Result<Vec<u64>> {
    let mut signatures = Vec::new();
    loop {
        let (held, coming) = (signatures.len() as u64, keys.size_hint().0 as u64);
        ensure_input!(
            held.saturating_add(coming) <= MAX_KEYS,
            at MAX_KEYS,
            "a column holds fewer than 2^32 keys"
        );
        let room = coming.max(BLOCK as u64);
        reserve(&mut signatures, room)?;
        signatures.extend(keys.by_ref().take(room as usize).map(|key| key.signature(seed)));
        if (signatures.len() as u64) < held + room {
            return Ok(signatures);
        }
    }
}

/// Keeps one of each signature that occurs several times.
fn keep_shared(signatures: &mut Vec<u64>) {
    let mut previous = None;
    signatures.retain(|&signature| previous.replace(signature) == Some(signature));
    signatures.dedup();
}

/// Fails if the first two keys that share a signature are the same key.
fn refuse_repeat<K: Key>(
    mut keys: impl Iterator<Item = K> + Clone,
    seed: u64,
    shared: &[u64],
) -> Result<()> {
    let mut first_seen = vec![None; shared.len()];
    let pair = keys.clone().enumerate().find_map(|(position, key)| {
        let index = shared.binary_search(&key.signature(seed)).ok()?;
        Some((first_seen[index].replace(position as u32)? as usize, position, key))
    });
    let Some((earlier, position, key)) = pair else { return Ok(()) };
    if keys.nth(earlier).is_none_or(|other| other.spelling() != key.spelling()) {
        return Ok(());
    }
    let spelling = key.spelling();
    let shown = String::from_utf8_lossy(&spelling[..spelling.len().min(SHOWN)]);
    let cause = match K::TYPE {
        KeyType::Integer => format!("the key {shown} is repeated"),
        _ if spelling.len() > SHOWN => format!("the key that starts {shown:?} is repeated"),
        _ => format!("the key {shown:?} is repeated"),
    };
    Err(Error::input(cause).at(position as u64).first_at(earlier as u64))
}
