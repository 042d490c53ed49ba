//! The calls into libsais. Its safe Rust wrapper needs a newer Rust than this library does.

use std::io;
use std::ptr::null_mut;

use crate::error::{Error, Result};

macro_rules! suffix_array {
    ($name:ident, $symbol:ty, $sort:path) => {
        /// Fills `suffixes` with the starts of those of `text`, in their order.
        pub(crate) fn $name(text: &[$symbol], suffixes: &mut [i32]) -> Result<()> {
            assert_eq!(text.len(), suffixes.len());
            let len = i32::try_from(text.len()).expect("the caller sorts in blocks");
            // SAFETY: it reads `len` symbols and, with no further space and no table of frequencies,
            // writes `len` positions. Both slices are that long.
            match unsafe { $sort(text.as_ptr(), suffixes.as_mut_ptr(), len, 0, null_mut()) } {
                0 => Ok(()),
                // With valid arguments, that is its only failure.
                _ => Err(Error::io("sort the suffixes", io::ErrorKind::OutOfMemory.into())),
            }
        }
    };
}
suffix_array!(sort_bytes, u8, libsais_sys::libsais::libsais);
suffix_array!(sort_pairs, u16, libsais_sys::libsais16::libsais16);
