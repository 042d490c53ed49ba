//! The two copies of an array that each merge rewrites.

use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::container::zeroed;
use crate::error::Result;

const CACHE_LINE: usize = 64;

/// Both have their final size from the start, and are zero where no merge has reached. Their pages
/// are first touched by the tasks of a merge, and so on every core.
pub(super) struct Twins<T> {
    /// The newer, and the older one.
    copies: [Vec<u8>; 2],
    len: usize,
    item: std::marker::PhantomData<T>,
}

impl<T: FromBytes + IntoBytes + Immutable> Twins<T> {
    pub fn new(len: u64) -> Result<Self> {
        let copy = || zeroed(len * size_of::<T>() as u64 + CACHE_LINE as u64);
        Ok(Self { copies: [copy()?, copy()?], len: len as usize, item: std::marker::PhantomData })
    }

    fn span(bytes: &[u8], len: usize) -> std::ops::Range<usize> {
        let start = bytes.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        start..start + len * size_of::<T>()
    }

    fn items(bytes: &[u8], len: usize) -> &[T] {
        <[T]>::ref_from_bytes(&bytes[Self::span(bytes, len)]).map_err(drop).expect("it is aligned")
    }

    pub fn get(&self) -> &[T] {
        Self::items(&self.copies[0], self.len)
    }

    /// The items so far, and the first `len` of the other copy, which takes their place.
    pub fn rewrite(&mut self, len: usize) -> (&[T], &mut [T]) {
        self.copies.swap(0, 1);
        let [newer, older] = &mut self.copies;
        let span = Self::span(newer, len);
        let newer = <[T]>::mut_from_bytes(&mut newer[span]).map_err(drop).expect("it is aligned");
        (Self::items(older, self.len), newer)
    }

    /// Frees the older copy, after the last merge.
    pub fn free_older(&mut self) {
        self.copies[1] = Vec::new();
    }
}
