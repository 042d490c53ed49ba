//! The deep check of a dictionary.

use super::{BUCKET_KEYS, Dictionary, head};
use crate::arch::parallel;
use crate::container::Structure;
use crate::error::{Error, Result, ensure_intact};

const BUCKETS_PER_TASK: usize = 1 << 12;

pub(super) fn check(keys: &Dictionary<'_>) -> Result<()> {
    let (starts, count) = (&keys.starts, keys.heads.len());
    starts.check()?;
    let spanned = starts.get(0) == 0 && starts.get(count as u64) == keys.bytes.len() as u64;
    ensure_intact!(spanned && starts.iter().is_sorted(), "its buckets do not divide its bytes");
    keys.buckets.iter().try_for_each(Structure::check)?;
    // Keys in order between two that have the prefix have it too.
    let [first, last] = [0, keys.len().wrapping_sub(1)].map(|id| keys.key(id).unwrap_or_default());
    let shared = first.get(..keys.shared).is_some_and(|prefix| last.starts_with(prefix));
    ensure_intact!(shared, "its keys do not share a prefix of {} bytes", keys.shared);
    let tasks = parallel::map(count.div_ceil(BUCKETS_PER_TASK), |task| {
        let buckets = task * BUCKETS_PER_TASK..count.min((task + 1) * BUCKETS_PER_TASK);
        let mut key = Vec::new();
        buckets.into_iter().try_for_each(|bucket| check_bucket(keys, bucket as u64, &mut key))
    });
    tasks.into_iter().collect()
}

fn check_bucket(keys: &Dictionary<'_>, bucket: u64, key: &mut Vec<u8>) -> Result<()> {
    let mut entries = keys.bucket(bucket);
    for index in 0..BUCKET_KEYS.min(keys.len() - bucket * BUCKET_KEYS) {
        let short = || Error::damaged(format_args!("bucket {bucket} is cut short"));
        let (kept, suffix) = entries.next().ok_or_else(short)?;
        let sound = match index {
            0 => keys.heads[bucket as usize] == head(suffix.get(keys.shared..).unwrap_or_default()),
            _ => suffix.first() > key.get(kept),
        };
        ensure_intact!(sound, "bucket {bucket} is out of order, or has a wrong head");
        key.truncate(kept);
        key.extend_from_slice(suffix);
        let hashed = keys.buckets.as_ref().is_none_or(|index| index.lookup(&*key) == Some(bucket));
        ensure_intact!(hashed, "a key of bucket {bucket} hashes to another");
    }
    let next = keys.key((bucket + 1) * BUCKET_KEYS);
    ensure_intact!(
        entries.is_used_up() && next.is_none_or(|next| *key < next),
        "bucket {bucket} has bytes left over, or is not below the next"
    );
    Ok(())
}
