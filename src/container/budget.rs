//! The memory that a builder may use, and where it puts what does not fit.
//!
//! Half of a budget is for [spills](super::Spill), which stay on the heap while that half lasts. The
//! other half is for the work at hand: a [sorter](super::Sorter) takes up to a third, and a pass
//! over the data a [window](Budget::windows) of an eighth.

use std::fmt::Display;
use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::{Error, Result};
use crate::system::available_memory;

/// In place of a number of bytes: the system has not been asked yet.
const UNSETTLED: u64 = u64::MAX;
/// Asking the system takes longer than building this much.
const TRIFLE: u64 = 1 << 20;
/// What a default budget leaves for buffers and stacks.
const OVERHEAD: u64 = 48 << 20;
/// What a table may take of the 64 MiB that a build has beyond its budget.
const SPARE: u64 = 16 << 20;
const TABLE_PARTS: u64 = 4;
const LEAST_WINDOW: usize = 1 << 12;

/// A handle: clones share the settings and the account.
#[derive(Clone, Debug)]
pub(crate) struct Budget(Arc<Account>);

#[derive(Debug)]
struct Account {
    bytes: AtomicU64,
    /// The most that `bytes` is settled to.
    default: u64,
    /// What the spills hold on the heap.
    held: AtomicU64,
    folder: Mutex<Option<PathBuf>>,
}

/// Most of the memory that is free when the data first becomes large.
impl Default for Budget {
    fn default() -> Self {
        Self::new(UNSETTLED, UNSETTLED - 1, None)
    }
}

impl Budget {
    fn new(bytes: u64, default: u64, folder: Option<PathBuf>) -> Self {
        let (bytes, folder) = (bytes.into(), folder.into());
        Self(Arc::new(Account { bytes, default, held: 0.into(), folder }))
    }

    /// 1 GiB, or the default if that is less.
    pub fn modest() -> Self {
        Self::new(UNSETTLED, 1 << 30, None)
    }

    /// For data that is read in random order, and so must never be spilled.
    pub fn unlimited() -> Self {
        Self::new(UNSETTLED - 1, 0, None)
    }

    /// For a check, which needs a budget only to size its windows.
    pub fn for_checks() -> Self {
        Self::new(128 << 20, 0, None)
    }

    /// The same settings, with an account of its own.
    pub fn separate(&self) -> Self {
        Self::new(self.0.bytes.load(Relaxed), self.0.default, self.chosen_folder())
    }

    pub fn set_bytes(&self, bytes: u64) {
        self.0.bytes.store(bytes.min(UNSETTLED - 1), Relaxed);
    }

    pub fn set_folder(&self, folder: PathBuf) {
        *self.0.folder.lock().unwrap_or_else(PoisonError::into_inner) = Some(folder);
    }

    fn chosen_folder(&self) -> Option<PathBuf> {
        self.0.folder.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn folder(&self) -> PathBuf {
        self.chosen_folder().unwrap_or_else(std::env::temp_dir)
    }

    pub fn bytes(&self) -> u64 {
        if self.0.bytes.load(Relaxed) == UNSETTLED {
            self.set_bytes(available_memory().map_or(UNSETTLED, budget_within).min(self.0.default));
        }
        self.0.bytes.load(Relaxed)
    }

    /// One `parts`-th of the budget.
    pub fn share(&self, parts: u64) -> usize {
        usize::try_from(self.bytes() / parts).unwrap_or(usize::MAX)
    }

    /// `wanted` bytes, or one `parts`-th of the budget if that is less.
    pub fn grant(&self, wanted: u64, parts: u64) -> u64 {
        let is_trifle = wanted <= TRIFLE && self.0.bytes.load(Relaxed) == UNSETTLED;
        if is_trifle { wanted } else { wanted.min(self.bytes() / parts) }
    }

    /// Whether `bytes` fit one `parts`-th of the budget.
    pub fn allows(&self, bytes: u64, parts: u64) -> bool {
        self.grant(bytes, parts) == bytes
    }

    /// Whether a table of `bytes` can stay in memory, beside a sorter.
    pub fn can_keep(&self, bytes: u64) -> bool {
        self.allows(bytes, TABLE_PARTS)
    }

    /// Fails unless a table of `bytes`, which `purpose` cannot do without, can stay in memory.
    pub fn require(&self, bytes: u64, purpose: impl Display) -> Result<()> {
        let beyond_spare = bytes.saturating_sub(SPARE);
        if self.can_keep(beyond_spare) {
            return Ok(());
        }
        let (needed, given) = ((TABLE_PARTS * beyond_spare).div_ceil(1 << 20), self.bytes() >> 20);
        Err(Error::io(
            format_args!("{purpose} in {given} MiB, since that needs a budget of {needed} MiB"),
            io::ErrorKind::OutOfMemory.into(),
        ))
    }

    /// Cuts `0..len` into windows, for a pass that needs `item_bytes` for each item of a window. All
    /// but the last are a multiple of `step` long. With an ample budget there is only one.
    pub fn windows(
        &self,
        len: usize,
        item_bytes: usize,
        step: usize,
    ) -> impl Iterator<Item = Range<usize>> + use<> {
        let granted = self.grant(len as u64 * item_bytes as u64, 8);
        let most = (granted.max(LEAST_WINDOW as u64) / item_bytes as u64) as usize;
        let size = if most >= len { len.max(1) } else { (most / step).max(1) * step };
        (0..len).step_by(size).map(move |start| start..len.min(start + size))
    }

    /// Whether the spills have room for `bytes` more.
    pub(crate) fn has_room(&self, bytes: u64) -> bool {
        self.allows(self.0.held.load(Relaxed).saturating_add(bytes), 2)
    }

    pub(super) fn hold(&self, bytes: u64) {
        self.0.held.fetch_add(bytes, Relaxed);
    }

    pub(super) fn give_back(&self, bytes: u64) {
        self.0.held.fetch_sub(bytes, Relaxed);
    }
}

fn budget_within(available: u64) -> u64 {
    (available.saturating_sub(OVERHEAD) / 4 * 3).max(TRIFLE)
}

/// Gives a builder `memory` and `spill_folder`. Further lines of documentation say what the budget
/// of this builder does not cover.
macro_rules! impl_budget {
    ($builder:ident, |$this:ident| $budget:expr $(, $(#[$limits:meta])+)?) => {
        impl $builder {
            /// Builds in `bytes` of memory and at most 64 MiB more, and keeps what does not fit in
            /// temporary files. The column's bytes do not depend on it. The default is three
            /// quarters of the memory that is free, on the machine and in its control groups.
            ///
            /// The column may itself lie in such files. [`Writer::add`](crate::Writer::add) copies it
            /// within the budget. A file that cannot be written is an [`Io`](crate::ErrorKind::Io) error.
            $(#[doc = ""] $(#[$limits])+)?
            #[must_use]
            pub fn memory(self, bytes: u64) -> Self {
                let $this = &self;
                $budget.set_bytes(bytes);
                self
            }

            /// Spills to nameless files in `folder`, in place of the system's temporary one.
            #[must_use]
            pub fn spill_folder(self, folder: impl Into<std::path::PathBuf>) -> Self {
                let $this = &self;
                $budget.set_folder(folder.into());
                self
            }
        }
    };
}
pub(crate) use impl_budget;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_default_budget_leaves_room_within_what_is_free() {
        assert_eq!(budget_within(448 << 20), 300 << 20);
        assert_eq!(budget_within(0), 1 << 20);
        assert!(Budget::modest().bytes() <= 1 << 30);
    }

    #[test]
    fn the_budget_that_a_refusal_names_is_enough() {
        let (budget, table) = (Budget::default(), SPARE + (5 << 20) + 1);
        budget.set_bytes(20 << 20);
        let error = budget.require(table, "count").unwrap_err();
        assert!(error.message().contains("in 20 MiB, since that needs a budget of 21 MiB"));
        budget.set_bytes(21 << 20);
        budget.require(table, "count").unwrap();
    }
}
