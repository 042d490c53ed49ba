//! Work spread over the cores, or done in order without the `parallel` feature.
//!
//! Callers cut their work into pieces of a fixed size, so results never depend on the number of
//! threads. A single piece runs on the calling thread and starts no pool.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// The results of `work` on each chunk of `items` and the index of the chunk's first item.
pub(crate) fn map_chunks<T: Send, R: Send>(
    items: &mut [T],
    chunk_len: usize,
    work: impl Fn(usize, &mut [T]) -> R + Sync,
) -> Vec<R> {
    // Behind `dyn`, rayon's machinery is compiled once for each type of item and not for each caller.
    let work: &(dyn Fn(usize, &mut [T]) -> R + Sync) = &work;
    numbered_chunks(items, chunk_len, work)
}

fn numbered_chunks<T: Send, R: Send>(
    items: &mut [T],
    chunk_len: usize,
    work: &(dyn Fn(usize, &mut [T]) -> R + Sync),
) -> Vec<R> {
    let numbered = |(index, chunk): (usize, &mut [T])| work(index * chunk_len, chunk);
    #[cfg(feature = "parallel")]
    if items.len() > chunk_len {
        return items.par_chunks_mut(chunk_len).enumerate().map(numbered).collect();
    }
    items.chunks_mut(chunk_len).enumerate().map(numbered).collect()
}

pub(crate) fn for_each_chunk<T: Send>(
    items: &mut [T],
    chunk_len: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    map_chunks(items, chunk_len, work);
}

pub(crate) fn sort<T: Ord + Send>(items: &mut [T]) {
    #[cfg(feature = "parallel")]
    if items.len() > 1 << 16 {
        return items.par_sort_unstable();
    }
    items.sort_unstable();
}

/// The results of `work` on `0..count`, in order.
pub(crate) fn map<R: Send>(count: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    map_chunks(&mut vec![(); count], 1, |index, _| work(index))
}
