//! Where each symbol's occurrences lie below its last level. Every rank and select needs that, and
//! finding it takes two ranks a level, so a view remembers it for a small alphabet.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

const MOST_SYMBOLS: u64 = 512;

/// Each end is stored plus one, and 0 is unknown. Threads that race store the same values.
#[derive(Clone)]
pub(super) struct Spans(Arc<[[AtomicU64; 2]]>);

impl Spans {
    pub fn new(greatest_index: u64) -> Self {
        let count = if greatest_index < MOST_SYMBOLS { greatest_index + 1 } else { 0 };
        Self((0..count).map(|_| Default::default()).collect())
    }

    #[inline(always)]
    pub fn are_kept(&self) -> bool {
        !self.0.is_empty()
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> Option<(u64, u64)> {
        let [start, end] = self.0.get(index as usize)?;
        start.load(Relaxed).checked_sub(1).zip(end.load(Relaxed).checked_sub(1))
    }

    pub fn set(&self, index: u32, span: (u64, u64)) {
        if let Some([start, end]) = self.0.get(index as usize) {
            start.store(span.0.wrapping_add(1), Relaxed);
            end.store(span.1.wrapping_add(1), Relaxed);
        }
    }
}
