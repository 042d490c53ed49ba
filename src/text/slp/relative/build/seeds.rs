//! Seeds: the k-mers that their hash picks, the same on both strands. A repeat has the same seeds
//! wherever it lies, so only those are stored and looked up.

use super::reference::Bases;
use crate::arch::prefetch_line;
use crate::bits::low_mask;
use crate::container::{extend, filled, reserve_exact};
use crate::error::Result;
use crate::text::slp::relative::cursor::{Cursor, STEP};

/// The bases of a seed.
pub(super) const SEED_LEN: u64 = 20;
/// One k-mer in 2 to the power of this is a seed.
const RARITY: u32 = 5;
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

const WAYS: usize = 4;
const EMPTY: u64 = u64::MAX;
const FIRST_BUCKETS: usize = 1 << 8;
/// 1 GiB, with as many entries as the largest window has seeds.
const MOST_BUCKETS: u64 = 1 << 25;

#[derive(Clone, Copy, Default)]
pub(super) struct Seed {
    pub start: u32,
    pub hash: u32,
}

pub(super) fn find(bases: &Bases) -> Result<Vec<Seed>> {
    const AT_ONCE: usize = 32 * STEP as usize;

    let (mut seeds, mut found) = (Vec::new(), [Seed::default(); AT_ONCE.next_power_of_two()]);
    let (starts, mask) = (bases.len().saturating_sub(SEED_LEN - 1), low_mask(2 * SEED_LEN as u32));
    // One load of each strand holds this many k-mers.
    let per_load = STEP - SEED_LEN + 1;
    for first in (0..starts).step_by(AT_ONCE) {
        let (end, mut count) = (starts.min(first + AT_ONCE as u64), 0);
        for start in (first..end).step_by(per_load as usize) {
            let forward = Cursor::forward(start).read(bases.bytes());
            let reverse = Cursor::forward(start + STEP).turned().read(bases.bytes());
            for offset in 0..per_load {
                let strands = [forward >> (2 * offset), reverse >> (2 * (per_load - 1 - offset))];
                let hash = (strands[0] & mask).min(strands[1] & mask).wrapping_mul(MULTIPLIER);
                // Writing each one, and counting only the seeds, takes no branch.
                found[count % found.len()] =
                    Seed { start: (start + offset) as u32, hash: (hash >> (32 - RARITY)) as u32 };
                count += usize::from(hash >> (64 - RARITY) == 0);
            }
        }
        let count = found[..count].partition_point(|seed| u64::from(seed.start) < end);
        extend(&mut seeds, &found[..count])?;
    }
    Ok(seeds)
}

/// Where the seeds of the reference lie.
///
/// A full bucket keeps its least hashes. So a table that may grow no further thins out evenly, and
/// still finds the long repeats of every part of the reference.
pub(super) struct SeedTable {
    /// Each entry is a hash above a position, and each bucket is sorted.
    buckets: Vec<[u64; WAYS]>,
    most_buckets: usize,
    inserted: usize,
}

impl SeedTable {
    pub fn new(bytes: u64) -> Result<Self> {
        let most_buckets = (bytes / size_of::<[u64; WAYS]>() as u64).min(MOST_BUCKETS) as usize;
        Ok(Self { buckets: filled([EMPTY; WAYS], FIRST_BUCKETS)?, most_buckets, inserted: 0 })
    }

    #[inline]
    fn bucket_of(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.buckets.len() as u64) >> 32) as usize
    }

    #[inline]
    pub fn prefetch(&self, hash: u32) {
        let first = (self.bucket_of(hash) * WAYS) as u64;
        prefetch_line(self.buckets.as_flattened(), first);
        prefetch_line(self.buckets.as_flattened(), first + WAYS as u64 - 1);
    }

    /// The positions at which a seed with this hash starts, on either strand.
    #[inline]
    pub fn positions(&self, hash: u32) -> impl Iterator<Item = u64> + use<> {
        let entries = self.buckets[self.bucket_of(hash)].into_iter();
        entries
            .filter(move |&entry| (entry >> 32) as u32 == hash && entry != EMPTY)
            .map(|entry| u64::from(entry as u32))
    }

    #[inline]
    pub fn insert(&mut self, hash: u32, position: u64) -> Result<()> {
        self.inserted += 1;
        if self.inserted > 3 * self.buckets.len() && 2 * self.buckets.len() <= self.most_buckets {
            self.double()?;
        }
        self.place(u64::from(hash) << 32 | position);
        Ok(())
    }

    #[inline]
    fn place(&mut self, mut entry: u64) {
        let bucket = self.bucket_of((entry >> 32) as u32);
        for slot in &mut self.buckets[bucket] {
            (*slot, entry) = (entry.min(*slot), entry.max(*slot));
        }
    }

    /// Splits each bucket in two, in place.
    #[cold]
    fn double(&mut self) -> Result<()> {
        let count = self.buckets.len();
        reserve_exact(&mut self.buckets, count as u64)?;
        self.buckets.resize(2 * count, [EMPTY; WAYS]);
        for bucket in (0..count).rev() {
            for entry in std::mem::replace(&mut self.buckets[bucket], [EMPTY; WAYS]) {
                self.place(entry);
            }
        }
        Ok(())
    }

    /// Forgets the seeds that do not lie within the first `len` bases.
    pub fn truncate(&mut self, len: u64) {
        for bucket in 0..self.buckets.len() {
            for entry in std::mem::replace(&mut self.buckets[bucket], [EMPTY; WAYS]) {
                if u64::from(entry as u32) + SEED_LEN <= len {
                    self.place(entry);
                }
            }
        }
    }
}
