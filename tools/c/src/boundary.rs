//! What crosses the boundary: pointers coming in, and statuses going out. No panic does.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use sfmt::ErrorKind;
use sfmt_any::Error;

/// How a call ended. From 2 on it is an error, and `sfmt_last_error` has the message. Later versions may add errors.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    /// Done.
    Ok = 0,
    /// The query is past the end, or its key is absent.
    NoAnswer = 1,
    /// The system refused a read or memory.
    Io = 2,
    /// The file is damaged, cut short, or no sfmt file.
    Damaged = 3,
    /// The file or the column needs a newer sfmt.
    Unsupported = 4,
    /// The file has no column of that name.
    NoSuchColumn = 5,
    /// An argument is not valid, or the column cannot answer the operation.
    WrongUse = 6,
    /// A fault of the library itself.
    Internal = 7,
}

/// Any bytes. They need not end with a zero.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Text {
    /// The first byte.
    pub data: *const c_char,
    /// Their number.
    pub size: usize,
}

/// `None` if there is no answer.
pub(crate) type Outcome = sfmt_any::Result<Option<()>>;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// The message of this thread's last error. It is valid until the next.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_last_error() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The version of the library.
#[unsafe(no_mangle)]
pub extern "C" fn sfmt_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[inline]
pub(crate) fn guarded(call: impl FnOnce() -> Outcome) -> Status {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(Some(()))) => Status::Ok,
        Ok(Ok(None)) => Status::NoAnswer,
        Ok(Err(error)) => failed(status_of(&error), &error.to_string()),
        Err(panic) => {
            let cause = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            failed(Status::Internal, &format!("a fault in sfmt: {}", cause.unwrap_or("unknown")))
        }
    }
}

#[cold]
fn failed(status: Status, message: &str) -> Status {
    let message = CString::new(message.replace('\0', "\\0")).unwrap_or_default();
    // A thread that is ending has nowhere to keep it.
    let _ = MESSAGE.try_with(|last| last.replace(message));
    status
}

fn status_of(error: &Error) -> Status {
    match error {
        Error::WrongUse(_) => Status::WrongUse,
        Error::UnknownKind(..) => Status::Unsupported,
        Error::Library(error) => match error.kind() {
            ErrorKind::Io => Status::Io,
            ErrorKind::Unsupported => Status::Unsupported,
            ErrorKind::NoSuchColumn => Status::NoSuchColumn,
            ErrorKind::WrongKind | ErrorKind::WrongEncoding | ErrorKind::InvalidInput => {
                Status::WrongUse
            }
            _ => Status::Damaged,
        },
    }
}

pub(crate) fn given<T>(pointer: Option<T>) -> sfmt_any::Result<T> {
    pointer.ok_or_else(|| Error::WrongUse("a pointer is null".to_owned()))
}

/// Refuses what only a later version could mean.
pub(crate) fn unknown<T>(what: &str) -> sfmt_any::Result<T> {
    Err(Error::WrongUse(format!("this version does not know these {what}")))
}

/// Writes `value`, if there is one.
pub(crate) fn put<T>(place: Option<&mut MaybeUninit<T>>, value: Option<T>) -> Outcome {
    let place = given(place)?;
    Ok(value.map(|value| _ = place.write(value)))
}

/// `start` is null, or has `count` items that stay as they are for `'a`.
pub(crate) unsafe fn array<'a, T>(start: *const T, count: usize) -> sfmt_any::Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    given((!start.is_null()).then_some(()))?;
    // SAFETY: it is not null, and so by the caller's promise has these items.
    Ok(unsafe { std::slice::from_raw_parts(start, count) })
}

/// `start` is null, or has room for `count` items that nothing else uses for `'a`.
pub(crate) unsafe fn zeroed<'a, T: Default + Copy>(
    start: *mut T,
    count: usize,
) -> sfmt_any::Result<&'a mut [T]> {
    if count == 0 {
        return Ok(&mut []);
    }
    given((!start.is_null()).then_some(()))?;
    // SAFETY: the caller promises the room, and every item is written before it is a `T`.
    unsafe {
        std::slice::from_raw_parts_mut(start.cast(), count).fill(MaybeUninit::new(T::default()));
        Ok(std::slice::from_raw_parts_mut(start, count))
    }
}

/// As for [`array`], and so is each text's data.
pub(crate) unsafe fn texts<'a>(
    start: *const Text,
    count: usize,
) -> sfmt_any::Result<Vec<&'a [u8]>> {
    // SAFETY: the caller's promise is that of both calls.
    unsafe { array(start, count)?.iter().map(|text| array(text.data.cast(), text.size)).collect() }
}

/// `start` is null, or a string that ends with a zero and stays as it is for `'a`.
pub(crate) unsafe fn string<'a>(start: *const c_char) -> sfmt_any::Result<&'a CStr> {
    given((!start.is_null()).then_some(()))?;
    // SAFETY: it is not null, and so by the caller's promise is such a string.
    Ok(unsafe { CStr::from_ptr(start) })
}

/// As for [`string`].
pub(crate) unsafe fn name<'a>(start: *const c_char) -> sfmt_any::Result<&'a str> {
    // SAFETY: the caller's promise is the same.
    unsafe { string(start) }?
        .to_str()
        .map_err(|_| Error::WrongUse("a name is not UTF-8".to_owned()))
}

#[cfg(test)]
#[test]
fn a_panic_becomes_a_status_and_a_message() {
    assert_eq!(guarded(|| panic!("at {}\0", 7)), Status::Internal);
    MESSAGE.with_borrow(|message| assert_eq!(&**message, c"a fault in sfmt: at 7\\0"));
}
