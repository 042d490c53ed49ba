//! The records of several texts, as those of one.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::regions::Named;
use super::{Records, Region};
use crate::container::Numbering;
use crate::error::{Result, ensure_input};

/// The [`Records`] of several shards. Records and positions are numbered through all of them.
#[derive(Clone)]
pub struct ShardedRecords<'a> {
    shards: Arc<[Records<'a>]>,
    records: Numbering,
    letters: Numbering,
}

impl<'a> FromIterator<Records<'a>> for ShardedRecords<'a> {
    fn from_iter<I: IntoIterator<Item = Records<'a>>>(shards: I) -> Self {
        let shards: Arc<[_]> = shards.into_iter().collect();
        let records = Numbering::of(shards.iter().map(Records::len));
        Self { letters: Numbering::of(shards.iter().map(Records::letters)), records, shards }
    }
}

impl ShardedRecords<'_> {
    /// The number of records.
    pub fn len(&self) -> u64 {
        self.records.len()
    }

    /// Whether the text is a plain one.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A record's whole header.
    pub fn header(&self, record: u64) -> Option<&[u8]> {
        let (shard, record) = self.records.find(record)?;
        self.shards[shard].header(record)
    }

    /// The first word of a record's header.
    #[inline]
    pub fn name(&self, record: u64) -> Option<&[u8]> {
        let (shard, record) = self.records.find(record)?;
        self.shards[shard].name(record)
    }

    /// Where a record's letters lie in the text.
    pub fn range(&self, record: u64) -> Option<Range<u64>> {
        let (shard, record) = self.records.find(record)?;
        let (range, start) = (self.shards[shard].range(record)?, self.letters.start(shard));
        Some(start.wrapping_add(range.start)..start.wrapping_add(range.end))
    }

    /// The record that a position of the text lies in, and its offset there.
    #[inline]
    pub fn locate(&self, position: u64) -> Option<(u64, u64)> {
        let (shard, position) = self.letters.find(position)?;
        let (record, offset) = self.shards[shard].locate(position)?;
        Some((self.records.start(shard).wrapping_add(record), offset))
    }

    /// The number of the record with this name, or `None` if there is none.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if several records have this name.
    pub fn find(&self, name: impl AsRef<[u8]>) -> Result<Option<u64>> {
        let (name, mut found) = (name.as_ref(), None);
        for (shard, records) in self.shards.iter().enumerate() {
            if let Some(record) = records.find(name)? {
                let name = String::from_utf8_lossy(name);
                ensure_input!(found.is_none(), "several records are named {name:?}");
                found = Some(self.records.start(shard).wrapping_add(record));
            }
        }
        Ok(found)
    }
}

impl Named for ShardedRecords<'_> {
    fn whole(&self, name: &[u8]) -> Option<Region> {
        let shards = self.shards.iter().enumerate();
        let mut found = shards.filter_map(|(shard, records)| Some((shard, records.whole(name)?)));
        let (shard, first) = found.next()?;
        let start = self.letters.start(shard);
        Some(Region {
            record: self.records.start(shard).wrapping_add(first.record),
            range: start.wrapping_add(first.range.start)..start.wrapping_add(first.range.end),
            is_name_repeated: first.is_name_repeated || found.next().is_some(),
            ..first
        })
    }
}

impl fmt::Debug for ShardedRecords<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShardedRecords").field("len", &self.len()).finish_non_exhaustive()
    }
}
