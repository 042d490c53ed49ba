//! Work spread over the cores, or done in order without the `parallel` feature.
//!
//! Callers cut their work into pieces of a fixed size, so results never depend on the number of
//! threads. A single piece runs on the calling thread and starts no pool.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// Calls `work` with each chunk of `items` and the index of the chunk's first item.
pub(crate) fn for_each_chunk<T: Send>(
    items: &mut [T],
    chunk_len: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    let numbered = |(index, chunk): (usize, &mut [T])| work(index * chunk_len, chunk);
    #[cfg(feature = "parallel")]
    if items.len() > chunk_len {
        return items.par_chunks_mut(chunk_len).enumerate().for_each(numbered);
    }
    items.chunks_mut(chunk_len).enumerate().for_each(numbered);
}

/// The results of `work` on `0..count`, in order.
pub(crate) fn map<R: Send>(count: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    #[cfg(feature = "parallel")]
    if count > 1 {
        return (0..count).into_par_iter().map(&work).collect();
    }
    (0..count).map(work).collect()
}
