//! The directory of an open file, read in place. Each record is checked as it is read, so the
//! cost of opening does not grow with the file.

use zerocopy::little_endian::U32;

use super::buffer::{Buffer, Item};
use super::records::{
    ALIGNMENT, Checksummed, ColumnRecord, Entry, FormatVersion, Header, HeaderBytes, MAX_COLUMNS,
    MAX_NAME_SIZE, PIECE_SIZE, Trailer,
};
use super::{Metadata, frame, metadata};
use crate::error::{Error, Result, ensure_intact};

pub(super) struct Directory<'a> {
    pub bytes: Buffer<'a>,
    pub version: FormatVersion,
    pub trailer: Trailer,
    pub entries: Buffer<'a, Entry>,
    pub columns: Buffer<'a, ColumnRecord>,
    pub checksums: Buffer<'a, U32>,
    pub text: Buffer<'a>,
    pub padding: Buffer<'a>,
}

impl<'a> Directory<'a> {
    /// `header` is a copy of the first bytes, which are then left untouched.
    pub fn open(bytes: Buffer<'a>, header: Option<HeaderBytes>) -> Result<Self> {
        let version = frame::read_header(header.as_ref().map_or(&bytes, |header| header))?;
        let trailer = frame::read_trailer(&bytes)?;
        let columns = trailer.column_count.get() as usize;
        ensure_intact!(
            columns <= MAX_COLUMNS,
            "the file has {columns} columns, and the limit is {MAX_COLUMNS}"
        );
        Self::locate(bytes, version, trailer).ok_or_else(|| {
            Error::damaged("the directory does not fill the space before the trailer")
        })
    }

    fn locate(bytes: Buffer<'a>, version: FormatVersion, trailer: Trailer) -> Option<Self> {
        let start = trailer.directory_offset.get();
        let mut rest = bytes.slice(start..(bytes.len() - size_of::<Trailer>()) as u64)?;
        let entries = take(&mut rest, trailer.section_count.get().into())?;
        let columns = take(&mut rest, trailer.column_count.get().into())?;
        let checksums = take(&mut rest, trailer.piece_count.get().into())?;
        let text = take(&mut rest, trailer.text_size.get())?;
        let aligned = start % ALIGNMENT as u64 == 0 && bytes.len() % ALIGNMENT == 0;
        let fits = aligned && start >= size_of::<Header>() as u64 && rest.len() < ALIGNMENT;
        fits.then_some(Self {
            bytes,
            version,
            trailer,
            entries,
            columns,
            checksums,
            text,
            padding: rest,
        })
    }

    /// The record and the name of column number `index`, which must exist.
    pub fn column(&self, index: usize) -> Result<(&ColumnRecord, &str)> {
        let record = &self.columns[index];
        let name = self
            .text_at(record.text_offset.get(), record.name_size.get())
            .filter(|name| (1..=MAX_NAME_SIZE).contains(&name.len()) && record.is_intact(name))
            .and_then(|name| std::str::from_utf8(name).ok())
            .ok_or_else(|| {
                Error::damaged(format_args!(
                    "the name or record of column number {index} is damaged"
                ))
            })?;
        Ok((record, name))
    }

    pub fn metadata(&self, offset: u64, size: U32, crc: U32) -> Result<Metadata> {
        let bytes = self.text_at(offset, size.get());
        metadata::decode(
            bytes.ok_or_else(|| Error::damaged("the metadata lies outside the directory"))?,
            crc.get(),
        )
    }

    fn text_at(&self, offset: u64, size: u32) -> Option<&[u8]> {
        self.text.get(usize::try_from(offset).ok()?..)?.get(..size as usize)
    }

    /// The entry of section number `index`, and its data.
    pub fn section(&self, index: u64) -> Result<(Entry, Buffer<'a>)> {
        let damaged =
            |fault| Error::damaged(format_args!("the entry of section number {index} {fault}"));
        let entry = usize::try_from(index).ok().and_then(|index| self.entries.get(index));
        let entry = *entry.ok_or_else(|| damaged("lies outside the directory"))?;
        if !entry.is_intact(&[]) {
            return Err(damaged("does not match its checksum"));
        }
        let tags_valid = [entry.role, entry.kind, entry.encoding].iter().all(|tag| tag.is_valid());
        if !tags_valid || entry.kind.as_str().is_empty() || entry.reserved != 0 {
            return Err(damaged("has a malformed name or reserved field"));
        }
        let data =
            self.data(&entry).ok_or_else(|| damaged("has its data or checksums out of place"))?;
        Ok((entry, data))
    }

    fn data(&self, entry: &Entry) -> Option<Buffer<'a>> {
        let (start, size) = (entry.offset.get(), entry.size.get());
        let end = start.checked_add(size)?;
        let in_place = if size == 0 {
            start == 0 && entry.first_piece == 0
        } else {
            start != 0
                && start % ALIGNMENT as u64 == 0
                && end <= self.trailer.directory_offset.get()
        };
        self.checksums_of(entry)?;
        self.bytes.slice(start..end).filter(|_| in_place)
    }

    pub fn checksums_of(&self, entry: &Entry) -> Option<&[U32]> {
        let pieces = usize::try_from(entry.size.get().div_ceil(PIECE_SIZE as u64)).ok()?;
        self.checksums.get(entry.first_piece.get() as usize..)?.get(..pieces)
    }
}

/// Cuts `count` items off the front of `rest`.
fn take<'a, T: Item>(rest: &mut Buffer<'a>, count: u64) -> Option<Buffer<'a, T>> {
    let size = count.checked_mul(size_of::<T>() as u64)?;
    let items = rest.slice(0..size)?.cast();
    *rest = rest.slice(size..rest.len() as u64)?;
    items
}
