//! Cursors over increasing lists.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use sfmt::{List, ListCursor, Lists, Postings};
use sfmt_any::AnyColumn;

use crate::boundary::{Outcome, Status, array, given, guarded, put};
use crate::file::Column;

self_cell::self_cell!(
    struct Held {
        owner: AnyColumn,
        #[not_covariant]
        dependent: ListCursor,
    }
);

/// A place in an increasing list. It keeps its column alive, and only moves forward.
pub struct Cursor(Held);

fn open(
    column: Option<&Column>,
    cursor: Option<&mut MaybeUninit<Box<Cursor>>>,
    list: impl FnOnce(&AnyColumn) -> sfmt_any::Result<Option<List<'_>>>,
) -> Outcome {
    match Held::try_new(given(column)?.0.clone(), |column| {
        list(column).map_err(Some)?.map(|list| list.cursor()).ok_or(None)
    }) {
        Ok(held) => put(cursor, Some(Box::new(Cursor(held)))),
        Err(error) => error.map_or(Ok(None), Err),
    }
}

/// Opens a cursor on the first value of list number `index` of a lists column.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_cursor_of_list(
    lists: Option<&Column>,
    index: u64,
    cursor: Option<&mut MaybeUninit<Box<Cursor>>>,
) -> Status {
    guarded(|| open(lists, cursor, |column| Ok(column.view::<Lists<'static>>()?.list(index))))
}

/// Opens a cursor on the first document that has a term of `size` bytes. For an unknown term, it has ended.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_cursor_of_term(
    postings: Option<&Column>,
    term: *const c_char,
    size: usize,
    cursor: Option<&mut MaybeUninit<Box<Cursor>>>,
) -> Status {
    guarded(|| {
        // SAFETY: the header's contract.
        let term = unsafe { array::<u8>(term.cast(), size) }?;
        open(postings, cursor, |column| Ok(Some(column.view::<Postings<'static>>()?.list(term))))
    })
}

fn step(
    cursor: Option<&mut Cursor>,
    value: Option<&mut MaybeUninit<u64>>,
    step: impl FnOnce(&mut ListCursor<'_>) -> Option<u64>,
) -> Status {
    guarded(|| put(value, given(cursor)?.0.with_dependent_mut(|_, cursor| step(cursor))))
}

/// Moves to the next value, and gives it. Once the cursor has ended there is no answer.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_cursor_advance(
    cursor: Option<&mut Cursor>,
    value: Option<&mut MaybeUninit<u64>>,
) -> Status {
    step(cursor, value, |cursor| cursor.advance())
}

/// Moves to the first value from here on that is at least `target`, and gives it. So 0 gives the
/// value that the cursor is on.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_cursor_seek(
    cursor: Option<&mut Cursor>,
    target: u64,
    value: Option<&mut MaybeUninit<u64>>,
) -> Status {
    step(cursor, value, |cursor| cursor.seek(target))
}

/// Moves past the values that `sfmt_cursor_block` gives, and gives the next.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_cursor_advance_block(
    cursor: Option<&mut Cursor>,
    value: Option<&mut MaybeUninit<u64>>,
) -> Status {
    step(cursor, value, |cursor| cursor.advance_block())
}

/// The value that the cursor is on and the rest of its block. They are valid until it moves.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_cursor_block(
    cursor: Option<&Cursor>,
    values: Option<&mut MaybeUninit<*const u64>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    guarded(|| {
        let block = Some(given(cursor)?.0.with_dependent(|_, cursor| cursor.block()))
            .filter(|block| !block.is_empty());
        put(values, block.map(<[u64]>::as_ptr))?;
        put(count, block.map(<[u64]>::len))
    })
}

/// Closes a cursor, or does nothing if it is null.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_cursor_close(cursor: Option<Box<Cursor>>) {
    drop(cursor);
}
