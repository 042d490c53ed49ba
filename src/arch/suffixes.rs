//! The calls into libsais. Its safe Rust wrapper needs a newer Rust than this library does.

use std::io;
use std::ptr::null_mut;

use crate::error::{Error, Result};

macro_rules! suffix_array {
    ($name:ident, $position:ty, $sort:path) => {
        /// Fills `suffixes` with the starts of those of `text`, in their order.
        pub(crate) fn $name(text: &[u8], suffixes: &mut [$position]) -> Result<()> {
            assert_eq!(text.len(), suffixes.len());
            let len = <$position>::try_from(text.len()).expect("the caller picks the type");
            // SAFETY: it reads `len` bytes and, with no further space and no table of frequencies,
            // writes `len` positions. Both slices are that long.
            match unsafe { $sort(text.as_ptr(), suffixes.as_mut_ptr(), len, 0, null_mut()) } {
                0 => Ok(()),
                // With valid arguments, that is its only failure.
                _ => Err(Error::io("sort the suffixes", io::ErrorKind::OutOfMemory.into())),
            }
        }
    };
}
suffix_array!(sort_narrow, i32, libsais_sys::libsais::libsais);
suffix_array!(sort_wide, i64, libsais_sys::libsais64::libsais64);
