//! Opening, checking and listing a file, and opening its columns.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::path::Path;

use sfmt::{Access, Check};
use sfmt_any::AnyColumn;

use crate::boundary::{self, Status, given, guarded, put};

/// An open file.
pub struct File(sfmt::File<'static>);

/// An open column. It keeps the file's bytes alive, so the file may be closed first.
pub struct Column(pub(crate) AnyColumn);

/// What the directory says of a column. The three strings end with a zero.
#[repr(C)]
pub struct ColumnInfo {
    /// Its name.
    pub name: [c_char; 256],
    /// Its kind, such as "elias-fano".
    pub kind: [c_char; 32],
    /// Its encoding.
    pub encoding: [c_char; 32],
    /// The number of its items.
    pub len: u64,
    /// The bytes of its data.
    pub bytes: u64,
}

fn terminated<const N: usize>(text: &str) -> [c_char; N] {
    let mut bytes = text.bytes().take(N - 1);
    [(); N].map(|()| bytes.next().unwrap_or(0) as c_char)
}

/// Maps a file, in constant time. With `in_memory` it is read instead, as suits a network file system.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_file_open(
    path: *const c_char,
    in_memory: bool,
    file: Option<&mut MaybeUninit<Box<File>>>,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract.
        #[cfg(unix)]
        let path: &std::ffi::OsStr =
            std::os::unix::ffi::OsStrExt::from_bytes(unsafe { boundary::string(path) }?.to_bytes());
        // SAFETY: the header's contract.
        #[cfg(not(unix))]
        let path = unsafe { boundary::name(path) }?;
        let opened = sfmt::File::open_with(
            Path::new(path),
            if in_memory { Access::InMemory } else { Access::Mapped },
        )?;
        put(file, Some(Box::new(File(opened))))
    })
}

/// Closes a file, or does nothing if it is null.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_file_close(file: Option<Box<File>>) {
    drop(file);
}

/// Checks the checksums and, unless `quick`, every kind's invariants. The message names the first fault.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_file_validate(file: Option<&File>, quick: bool) -> Status {
    guarded(|| {
        Ok(Some(
            given(file)?
                .0
                .validate(if quick { Check::Quick } else { Check::Full })
                .into_result()?,
        ))
    })
}

/// Describes column number `index`, in the order of their names. Past the last there is no answer.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_file_list(
    file: Option<&File>,
    index: usize,
    info: Option<&mut MaybeUninit<ColumnInfo>>,
) -> Status {
    guarded(|| {
        let Some(column) = given(file)?.0.columns().nth(index).transpose()? else {
            return Ok(None);
        };
        let root = column.describe()?;
        let (name, kind, encoding) =
            (terminated(column.name()), terminated(&root.kind), terminated(&root.encoding));
        put(info, Some(ColumnInfo { name, kind, encoding, len: root.len, bytes: root.bytes }))
    })
}

/// Opens a column of any kind, in constant time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_column_open(
    file: Option<&File>,
    name: *const c_char,
    column: Option<&mut MaybeUninit<Box<Column>>>,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract.
        let stored = given(file)?.0.find(unsafe { boundary::name(name) }?)?;
        put(column, Some(Box::new(Column(AnyColumn::open(&stored)?))))
    })
}

/// Opens a column within another: "ids", "terms" or "lists" of postings, or "names" of a graph.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_column_part(
    column: Option<&Column>,
    name: *const c_char,
    part: Option<&mut MaybeUninit<Box<Column>>>,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract.
        let found = given(column)?.0.part(unsafe { boundary::name(name) }?);
        put(part, found.map(Column).map(Box::new))
    })
}

/// The number of items, or 0 if the column is null.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_column_len(column: Option<&Column>) -> u64 {
    column.map_or(0, |column| column.0.len())
}

/// Closes a column, or does nothing if it is null.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_column_close(column: Option<Box<Column>>) {
    drop(column);
}
