//! Queries by the name of their operation.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr::slice_from_raw_parts_mut;

use sfmt_any::Answers;

use crate::boundary::{Status, Text, array, given, guarded, name, put, texts, zeroed};
use crate::file::Column;

/// The operation "search" looks for the reverse complement too.
#[expect(dead_code, reason = "only the header has it")]
pub const SFMT_SEARCH_BOTH_STRANDS: u64 = 1;
/// It lets the IUPAC codes of a pattern match their bases.
#[expect(dead_code, reason = "only the header has it")]
pub const SFMT_SEARCH_IUPAC: u64 = 2;
/// It counts the hits without locating them.
#[expect(dead_code, reason = "only the header has it")]
pub const SFMT_SEARCH_COUNT_ONLY: u64 = 4;

/// The answer of `sfmt_ask`. If it is some texts, they stand side by side in `bytes`, and `numbers`
/// has where each ends.
#[repr(C)]
pub struct Reply {
    /// Its numbers.
    pub numbers: *mut u64,
    /// How many there are.
    pub count: usize,
    /// Its bytes, with no zero after them.
    pub bytes: *mut c_char,
    /// How many there are.
    pub size: usize,
}

/// As for [`zeroed`], with both pointers.
unsafe fn answers<'a>(
    values: *mut u64,
    found: *mut bool,
    count: usize,
) -> sfmt_any::Result<Answers<'a>> {
    // SAFETY: the caller's promise is that of both calls.
    unsafe { Ok(Answers { values: zeroed(values, count)?, found: zeroed(found, count)? }) }
}

/// Null if there are no items.
fn handed_over<T>(items: Vec<T>) -> *mut T {
    if items.is_empty() {
        std::ptr::null_mut()
    } else {
        Box::into_raw(items.into_boxed_slice()).cast()
    }
}

/// Answers an operation of one number, such as "rank1".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_number(
    column: Option<&Column>,
    operation: *const c_char,
    number: u64,
    value: Option<&mut MaybeUninit<u64>>,
) -> Status {
    // SAFETY: the header's contract.
    guarded(|| put(value, given(column)?.0.number(unsafe { name(operation) }?, number)?))
}

/// Answers `count` such queries, and overlaps their cache misses where it can. Where one has no answer, its
/// place in `found` is false and that in `values` 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_number_many(
    column: Option<&Column>,
    operation: *const c_char,
    numbers: *const u64,
    count: usize,
    values: *mut u64,
    found: *mut bool,
) -> Status {
    // SAFETY: the header's contract.
    guarded(|| unsafe {
        given(column)?
            .0
            .numbers(name(operation)?, array(numbers, count)?, answers(values, found, count)?)
            .map(Some)
    })
}

/// Answers an operation of two numbers, such as "rank" of a symbol and a position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_pair(
    column: Option<&Column>,
    operation: *const c_char,
    first: u64,
    second: u64,
    value: Option<&mut MaybeUninit<u64>>,
) -> Status {
    // SAFETY: the header's contract.
    guarded(|| put(value, given(column)?.0.pair(unsafe { name(operation) }?, first, second)?))
}

/// Answers `count` such queries, as `sfmt_number_many` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_pair_many(
    column: Option<&Column>,
    operation: *const c_char,
    firsts: *const u64,
    seconds: *const u64,
    count: usize,
    values: *mut u64,
    found: *mut bool,
) -> Status {
    // SAFETY: the header's contract.
    guarded(|| unsafe {
        let (firsts, seconds) = (array(firsts, count)?, array(seconds, count)?);
        given(column)?
            .0
            .pairs(name(operation)?, firsts, seconds, answers(values, found, count)?)
            .map(Some)
    })
}

/// Answers an operation of one key or pattern of `size` bytes, such as "hash" or "count".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_key(
    column: Option<&Column>,
    operation: *const c_char,
    key: *const c_char,
    size: usize,
    value: Option<&mut MaybeUninit<u64>>,
) -> Status {
    // SAFETY: the header's contract.
    guarded(|| unsafe {
        put(value, given(column)?.0.key(name(operation)?, array(key.cast(), size)?)?)
    })
}

/// Answers `count` such queries, as `sfmt_number_many` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_key_many(
    column: Option<&Column>,
    operation: *const c_char,
    keys: *const Text,
    count: usize,
    values: *mut u64,
    found: *mut bool,
) -> Status {
    // SAFETY: the header's contract.
    guarded(|| unsafe {
        given(column)?
            .0
            .keys(name(operation)?, &texts(keys, count)?, answers(values, found, count)?)
            .map(Some)
    })
}

/// Answers any other operation, such as "locate". Give the reply to `sfmt_reply_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_ask(
    column: Option<&Column>,
    operation: *const c_char,
    numbers: *const u64,
    number_count: usize,
    words: *const Text,
    word_count: usize,
    reply: Option<&mut MaybeUninit<Reply>>,
) -> Status {
    guarded(|| {
        let reply = given(reply)?;
        // SAFETY: the header's contract.
        let answer = unsafe {
            given(column)?.0.ask(
                name(operation)?,
                array(numbers, number_count)?,
                &texts(words, word_count)?,
            )
        };
        let answer = answer?.map(|sfmt_any::Reply { numbers, bytes }| Reply {
            count: numbers.len(),
            size: bytes.len(),
            numbers: handed_over(numbers),
            bytes: handed_over(bytes).cast(),
        });
        put(Some(reply), answer)
    })
}

/// Frees a reply as `sfmt_ask` gave it, and sets it to zeros. It does nothing to one of zeros.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sfmt_reply_free(reply: Option<&mut Reply>) {
    let Some(reply) = reply else { return };
    // SAFETY: what is not null is a box of `sfmt_ask`, and the zeros keep it from being freed twice.
    unsafe {
        if !reply.numbers.is_null() {
            drop(Box::from_raw(slice_from_raw_parts_mut(reply.numbers, reply.count)));
        }
        if !reply.bytes.is_null() {
            drop(Box::from_raw(slice_from_raw_parts_mut(reply.bytes.cast::<u8>(), reply.size)));
        }
    }
    *reply =
        Reply { numbers: std::ptr::null_mut(), count: 0, bytes: std::ptr::null_mut(), size: 0 };
}
