//! Huge pages for arrays on the heap. They save most page faults, and the TLB misses of random access.

/// Asks for huge pages under a large allocation. A system that refuses gives the same bytes.
#[cfg(target_os = "linux")]
pub(crate) fn prefer_huge<T>(items: &Vec<T>) {
    /// Smaller allocations may not hold a whole, aligned huge page.
    const LEAST_BYTES: usize = 4 << 20;
    /// Asking for the size can fail. Where pages are larger, the advice is refused.
    const PAGE_BYTES: usize = 4096;

    let bytes = items.capacity() * size_of::<T>();
    if bytes < LEAST_BYTES {
        return;
    }
    // The advice covers the first and last page too. A mapping that it split would be copied as it grows.
    let before = items.as_ptr().addr() % PAGE_BYTES;
    let start = items.as_ptr().cast_mut().wrapping_byte_sub(before).cast();
    // SAFETY: this advice changes neither the contents nor the permissions of any page.
    let _ =
        unsafe { rustix::mm::madvise(start, before + bytes, rustix::mm::Advice::LinuxHugepage) };
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge<T>(_: &Vec<T>) {}
