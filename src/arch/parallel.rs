//! Work spread over the cores, or done in order without the `parallel` feature.
//!
//! Callers cut their work into pieces of a fixed size, so results never depend on the number of
//! threads. A single piece runs on the calling thread and starts no pool.

use std::sync::{Mutex, PoisonError};

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// Runs `task` on each of `0..count`. Rayon's machinery is large, and behind `dyn` it is compiled once.
fn run_tasks(count: usize, task: &(dyn Fn(usize) + Sync)) {
    #[cfg(feature = "parallel")]
    if count > 1 {
        crate::system::prepare_threads(None);
        return (0..count).into_par_iter().for_each(task);
    }
    (0..count).for_each(task);
}

/// How many tasks run at once. It starts the pool.
#[cfg(feature = "suffix-sorting")]
pub(crate) fn threads() -> usize {
    #[cfg(feature = "parallel")]
    {
        crate::system::prepare_threads(None);
        rayon::current_num_threads()
    }
    #[cfg(not(feature = "parallel"))]
    1
}

/// The results of `work` on `0..count`, in order.
pub(crate) fn map<R: Send>(count: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    gather(count, &work)
}

/// Compiled once for each type of result, and not for each caller.
fn gather<R: Send>(count: usize, work: &(dyn Fn(usize) -> R + Sync)) -> Vec<R> {
    let results: Vec<Slot<R>> = (0..count).map(|_| Slot::new(None)).collect();
    run_tasks(count, &|index| results[index].put(work(index)));
    results.iter().map(Slot::take).collect()
}

/// The results of `work` on each chunk of `items` and the index of the chunk's first item.
pub(crate) fn map_chunks<T: Send, R: Send>(
    items: &mut [T],
    chunk_len: usize,
    work: impl Fn(usize, &mut [T]) -> R + Sync,
) -> Vec<R> {
    let chunks = chunk_slots(items, chunk_len);
    gather(chunks.len(), &|index| work(index * chunk_len, chunks[index].take()))
}

pub(crate) fn for_each_chunk<T: Send>(
    items: &mut [T],
    chunk_len: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    let chunks = chunk_slots(items, chunk_len);
    run_tasks(chunks.len(), &|index| work(index * chunk_len, chunks[index].take()));
}

fn chunk_slots<T>(items: &mut [T], chunk_len: usize) -> Vec<Slot<&mut [T]>> {
    items.chunks_mut(chunk_len).map(|chunk| Slot::new(Some(chunk))).collect()
}

/// Hands one value to a task or back from it. No two threads want its lock at once.
struct Slot<T>(Mutex<Option<T>>);

impl<T> Slot<T> {
    fn new(value: Option<T>) -> Self {
        Self(Mutex::new(value))
    }

    fn put(&self, value: T) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(value);
    }

    fn take(&self) -> T {
        let value = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        value.expect("each task runs once")
    }
}

pub(crate) fn sort<T: Ord + Send>(items: &mut [T]) {
    #[cfg(feature = "parallel")]
    if items.len() > 1 << 16 {
        crate::system::prepare_threads(None);
        return items.par_sort_unstable();
    }
    items.sort_unstable();
}
