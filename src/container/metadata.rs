//! The users' keys and values, of a file or of a column.

use std::collections::BTreeMap;

use super::records::MAX_METADATA_SIZE;
use crate::error::{Error, Result, ensure_input, ensure_intact};

/// Keys and values that users attach to a file or a column: at most 1 MiB for each, counting
/// 8 bytes more for every pair.
pub type Metadata = BTreeMap<String, String>;

pub(super) fn encode(metadata: &Metadata) -> Result<Vec<u8>> {
    let size: usize = metadata.iter().map(|(key, value)| 8 + key.len() + value.len()).sum();
    ensure_input!(
        size <= MAX_METADATA_SIZE,
        "the metadata takes {size} bytes, and the limit is {MAX_METADATA_SIZE}"
    );
    let mut bytes = Vec::with_capacity(size);
    for text in metadata.iter().flat_map(|(key, value)| [key, value]) {
        bytes.extend((text.len() as u32).to_le_bytes());
        bytes.extend(text.as_bytes());
    }
    Ok(bytes)
}

pub(super) fn decode(mut bytes: &[u8], crc: u32) -> Result<Metadata> {
    ensure_intact!(bytes.len() <= MAX_METADATA_SIZE, "the metadata is larger than its limit");
    ensure_intact!(crc32fast::hash(bytes) == crc, "the metadata does not match its checksum");
    let mut metadata = Metadata::new();
    while !bytes.is_empty() {
        let pair = take_text(&mut bytes).zip(take_text(&mut bytes));
        let (key, value) =
            pair.ok_or_else(|| Error::damaged("the metadata is not pairs of UTF-8 texts"))?;
        let in_order = metadata.last_key_value().is_none_or(|(last, _)| last.as_str() < key);
        ensure_intact!(in_order, "the metadata's keys are not in increasing order");
        metadata.insert(key.to_owned(), value.to_owned());
    }
    Ok(metadata)
}

fn take_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a str> {
    let (size, rest) = bytes.split_first_chunk()?;
    let (text, rest) = rest.split_at_checked(u32::from_le_bytes(*size) as usize)?;
    *bytes = rest;
    std::str::from_utf8(text).ok()
}
