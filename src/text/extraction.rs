//! Extracting many ranges of a text at once.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::{FmIndex, ShardedFmIndex, Slp};
use crate::container::{Numbering, zeroed};

/// A position of a text, and the room for the letters from there on.
pub(super) type Part<'o> = (u64, &'o mut [u8]);

/// Replaces `answers` by room for each of `ranges` that lies within `len`, and gives that room.
fn parts<'o>(
    len: u64,
    ranges: &[Range<u64>],
    answers: &'o mut Vec<Option<Vec<u8>>>,
) -> Vec<Part<'o>> {
    let room = |range: &Range<u64>| {
        zeroed(range.end.checked_sub(range.start).filter(|_| range.end <= len)?).ok()
    };
    answers.clear();
    answers.extend(ranges.iter().map(room));
    let answered = ranges.iter().zip(answers);
    answered.filter_map(|(range, answer)| Some((range.start, answer.as_deref_mut()?))).collect()
}

impl FmIndex<'_> {
    /// Replaces the contents of `answers` with [`extract`](Self::extract) of each of `ranges`. The
    /// cache misses of short ranges overlap.
    ///
    /// ```
    /// let mut builder = sfmt::FmIndexBuilder::new();
    /// builder.push_record("chr1", "GATTACA")?;
    /// let mut answers = Vec::new();
    /// builder.finish()?.extract_many(&[0..3, 5..9], &mut answers);
    /// assert_eq!(answers, [Some(b"GAT".to_vec()), None]);
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    pub fn extract_many(&self, ranges: &[Range<u64>], answers: &mut Vec<Option<Vec<u8>>>) {
        self.read_all(&mut parts(self.len(), ranges, answers));
    }
}

impl ShardedFmIndex<'_> {
    /// As [`FmIndex::extract_many`].
    pub fn extract_many(&self, ranges: &[Range<u64>], answers: &mut Vec<Option<Vec<u8>>>) {
        let letters = Numbering::of(self.shards().iter().map(FmIndex::len));
        let mut by_shard: Vec<Vec<Part<'_>>> = self.shards().iter().map(|_| Vec::new()).collect();
        for (mut position, mut rest) in parts(self.len(), ranges, answers) {
            while let Some((shard, start)) = letters.find(position).filter(|_| !rest.is_empty()) {
                let len = (self.shards()[shard].len() - start).min(rest.len() as u64);
                let own;
                (own, rest) = rest.split_at_mut(len as usize);
                by_shard[shard].push((start, own));
                position += len;
            }
        }
        for (shard, parts) in self.shards().iter().zip(&mut by_shard) {
            shard.read_all(parts);
        }
    }
}

impl Slp<'_> {
    /// Replaces the contents of `answers` with [`extract`](Self::extract) of each of `ranges`. What
    /// was expanded for one range serves the later ones.
    pub fn extract_many(&self, ranges: &[Range<u64>], answers: &mut Vec<Option<Vec<u8>>>) {
        let mut reader = self.reader();
        for (start, out) in parts(self.len(), ranges, answers) {
            // Neither can fail within the text.
            let _ = reader.seek(SeekFrom::Start(start)).and_then(|_| reader.read_exact(out));
        }
    }
}
