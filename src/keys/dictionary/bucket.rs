//! A bucket: each key as the bytes to drop from the key before it, and those to append.

use super::common_prefix;
use crate::bits::varint;

/// A count of this or more goes on in a varint.
const ESCAPE: usize = 15;

pub(super) fn push_entry(bytes: &mut Vec<u8>, previous: &[u8], key: &[u8]) {
    let kept = common_prefix(previous, key);
    let counts = [previous.len() - kept, key.len() - kept];
    bytes.push((counts[0].min(ESCAPE) | counts[1].min(ESCAPE) << 4) as u8);
    for excess in counts.into_iter().filter_map(|count| count.checked_sub(ESCAPE)) {
        varint::push(bytes, excess as u64);
    }
    bytes.extend_from_slice(&key[kept..]);
}

/// The entries of a bucket, as the bytes kept of the key before and the bytes that follow them.
#[derive(Clone)]
pub(super) struct Entries<'v> {
    rest: &'v [u8],
    key_len: usize,
}

impl<'v> Iterator for Entries<'v> {
    type Item = (usize, &'v [u8]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (&counts, mut rest) = self.rest.split_first()?;
        let mut count = |nibble: u8| match usize::from(nibble) {
            ESCAPE => usize::try_from(varint::take(&mut rest)?).ok()?.checked_add(ESCAPE),
            count => Some(count),
        };
        let (dropped, added) = (count(counts & 15)?, count(counts >> 4)?);
        let (kept, suffix) = (self.key_len.checked_sub(dropped)?, rest.get(..added)?);
        (self.rest, self.key_len) = (&rest[added..], kept + added);
        Some((kept, suffix))
    }
}

impl<'v> Entries<'v> {
    #[inline(always)]
    pub fn new(bucket: &'v [u8]) -> Self {
        Self { rest: bucket, key_len: 0 }
    }

    pub fn is_used_up(&self) -> bool {
        self.rest.is_empty()
    }

    /// Turns `key`, the one before, into the next.
    #[inline(always)]
    pub fn advance(&mut self, key: &mut Vec<u8>) -> Option<()> {
        let (kept, suffix) = self.next()?;
        key.truncate(kept);
        key.extend_from_slice(suffix);
        Some(())
    }

    /// How many of the bucket's keys are less than `key`, and whether the next one equals it.
    /// No key is put together: an entry that keeps more than has matched so far is still less.
    #[inline(always)]
    pub fn search(self, key: &[u8]) -> (u64, bool) {
        let (mut less, mut matched) = (0, 0);
        for (kept, suffix) in self {
            if kept < matched {
                break;
            }
            let wanted = key.get(matched..).unwrap_or_default();
            // Testing the first byte here as well saves a branch that is hard to predict.
            if (kept == matched) & (suffix.first() >= wanted.first() || suffix.is_empty()) {
                let common = common_prefix(suffix, wanted);
                if suffix.get(common) >= wanted.get(common) {
                    return (less, common == suffix.len());
                }
                matched += common;
            }
            less += 1;
        }
        (less, false)
    }
}
