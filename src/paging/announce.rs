//! Telling the kernel which pages a query is about to read, so that their reads overlap.
//!
//! A batch prefetches each cache line a stage before it reads it. While some file is cold, each such
//! prefetch also announces its page, so no kind needs code of its own for cold files.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};

use super::policy::{Announced, HUGE_PAGE};
use super::{PAGE, kernel, watcher};

/// A shorter range waits for a few faults at most, and is announced only once a file is known to be cold.
const LONG_RANGE: usize = 32 << 10;
/// A query may not need all of a longer range. If it does, that is noticed as a scan.
const LONGEST_RANGE: usize = 32 << 20;
/// Announcements that were not needed are reported in groups, since threads share the count.
const NEEDLESS_GROUP: usize = 1 << 12;

/// Whether some file is known to be cold.
static IS_ON: AtomicBool = AtomicBool::new(false);
/// Changes whenever [`watcher::maybe_cold`] would give another answer.
static GENERATION: AtomicUsize = AtomicUsize::new(1);

thread_local! {
    static COLD: RefCell<ColdFiles> = RefCell::default();
}

pub(super) fn switch(is_on: bool) {
    // A store would take the flag out of the other cores' caches.
    if IS_ON.load(Relaxed) != is_on {
        IS_ON.store(is_on, Relaxed);
    }
}

pub(super) fn mappings_changed() {
    GENERATION.fetch_add(1, Relaxed);
}

#[inline(always)]
pub(crate) fn is_announcing() -> bool {
    IS_ON.load(Relaxed)
}

/// Says that the byte at `address`, which may be any number, will be read soon.
#[inline(always)]
pub(crate) fn announce(address: usize) {
    if is_announcing() {
        announce_page(address);
    }
}

/// Says that most of `bytes` will be read soon.
#[inline(always)]
pub(crate) fn announce_range(bytes: &[u8]) {
    if bytes.len() >= LONG_RANGE || is_announcing() {
        announce_pages(bytes.as_ptr().addr(), bytes.len().min(LONGEST_RANGE));
    }
}

// These two are `extern "C"` so that hot loops need no path for unwinding.
#[cold]
#[inline(never)]
extern "C" fn announce_page(address: usize) {
    in_cold_file(address, |pages| pages.announce(address));
}

#[cold]
#[inline(never)]
extern "C" fn announce_pages(start: usize, len: usize) {
    if len > 0 {
        in_cold_file(start, |pages| pages.announce_range(start..start + len));
    }
}

/// `announce` says whether it had to ask for anything.
fn in_cold_file(address: usize, announce: impl FnOnce(&Pages) -> bool) {
    let _ = COLD.try_with(|cold| {
        let Ok(mut cold) = cold.try_borrow_mut() else { return };
        if !cold.find(address).is_some_and(announce) {
            cold.count_needless();
        }
    });
}

/// A thread's copy of the files that may be cold, by address. It spares a lock for each prefetch.
#[derive(Default)]
struct ColdFiles {
    generation: usize,
    files: Vec<Arc<Pages>>,
    needless: usize,
}

impl ColdFiles {
    fn find(&mut self, address: usize) -> Option<&Pages> {
        let generation = GENERATION.load(Relaxed);
        if self.generation != generation {
            (self.generation, self.files) = (generation, watcher::maybe_cold());
            self.files.sort_unstable_by_key(|pages| pages.addresses.start);
        }
        let index = self.files.partition_point(|pages| pages.addresses.end <= address);
        self.files.get(index).map(|pages| &**pages).filter(|it| it.addresses.start <= address)
    }

    fn count_needless(&mut self) {
        self.needless += 1;
        if self.needless == NEEDLESS_GROUP {
            self.needless = 0;
            for pages in &self.files {
                pages.needless.fetch_add(NEEDLESS_GROUP as u64, Relaxed);
            }
        }
    }
}

/// What queries and the watcher know about the pages of one mapping.
pub(super) struct Pages {
    pub addresses: Range<usize>,
    /// Pages are numbered from this address on. It starts the huge page of the first byte.
    pub origin: usize,
    /// The last survey found that nothing had to be read. The file may only have been idle, so each
    /// range is still announced once.
    pub is_warm: AtomicBool,
    /// A bit for each page that the last survey found mapped, or that has been announced since.
    known: OnceLock<Box<[AtomicU64]>>,
    singles: AtomicU64,
    in_ranges: AtomicU64,
    needless: AtomicU64,
}

impl Pages {
    pub fn new(addresses: Range<usize>) -> Self {
        Self {
            origin: addresses.start - addresses.start % HUGE_PAGE,
            addresses,
            is_warm: false.into(),
            known: OnceLock::new(),
            singles: 0.into(),
            in_ranges: 0.into(),
            needless: 0.into(),
        }
    }

    /// Makes the table of known pages, which opening a file must not take the time for.
    pub fn prepare(&self) {
        let words = (self.addresses.end - self.origin).div_ceil(64 * PAGE);
        self.known.get_or_init(|| (0..words).map(|_| 0.into()).collect());
    }

    /// Marks the page at `address`, and says whether that is news.
    fn mark(&self, address: usize) -> bool {
        let page = (address - self.origin) / PAGE;
        let Some(word) = self.known.get().map(|known| &known[page / 64]) else { return false };
        let bit = 1 << (page % 64);
        word.load(Relaxed) & bit == 0 && word.fetch_or(bit, Relaxed) & bit == 0
    }

    pub fn announce(&self, address: usize) -> bool {
        let is_news = !self.is_warm.load(Relaxed) && self.mark(address);
        if is_news {
            let start = address - address % PAGE;
            kernel::will_need(start..start + PAGE);
            self.singles.fetch_add(1, Relaxed);
        }
        is_news
    }

    pub fn announce_range(&self, addresses: Range<usize>) -> bool {
        let (start, end) = (addresses.start, addresses.end.min(self.addresses.end));
        // Each end may be known from a neighbouring range, so the middle has a say too.
        let ends = [start, start.midpoint(end - 1), end - 1].map(|address| self.mark(address));
        let is_news = ends.contains(&true);
        if is_news {
            let pages = start - start % PAGE..end;
            for address in pages.clone().step_by(PAGE) {
                self.mark(address);
            }
            self.in_ranges.fetch_add(pages.len().div_ceil(PAGE) as u64, Relaxed);
            kernel::will_need(pages);
        }
        is_news
    }

    /// What has been announced since [`restart`](Self::restart).
    pub fn announced(&self) -> Announced {
        Announced {
            singles: self.singles.load(Relaxed),
            in_ranges: self.in_ranges.load(Relaxed),
            needless: self.needless.load(Relaxed),
        }
    }

    /// Starts afresh from a survey. Pages that were evicted since the last one are unknown again.
    pub fn restart(&self, mapped: &[u64]) {
        for (word, &bits) in self.known.get().into_iter().flatten().zip(mapped) {
            word.store(bits, Relaxed);
        }
        for count in [&self.singles, &self.in_ranges, &self.needless] {
            count.store(0, Relaxed);
        }
    }
}
