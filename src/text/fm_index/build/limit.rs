//! The least memory that a build needs, and the refusal of less.

use crate::container::Budget;
use crate::error::{Result, ensure_input};

/// What tables may take of the 64 MiB that a build has beyond its budget.
const SPARE: u64 = 24 << 20;

#[derive(Debug, Default)]
pub(super) struct Limit {
    pub budget: Budget,
    /// Whether the user has set the budget.
    pub is_stated: bool,
    /// The bytes of the tables that grow with the records and pieces, and are read in random order.
    pub tables: u64,
}

impl Limit {
    pub fn tables_beyond_spare(&self) -> u64 {
        self.tables.saturating_sub(SPARE)
    }

    /// The least budget for `letters`. Fails if there is less.
    pub fn require(&self, letters: u64, is_dna: bool) -> Result<u64> {
        let (each, noun) = if is_dna { (2, "base") } else { (4, "letter that is not of DNA") };
        let needed = each * letters + self.tables_beyond_spare();
        if self.budget.allows(needed, 1) {
            return Ok(needed);
        }
        // A default budget leaves a quarter of the free memory alone, unless the text needs it.
        let budget = self.budget.bytes();
        let memory = if self.is_stated { budget } else { budget + budget / 3 };
        ensure_input!(
            needed >> 20 <= memory >> 20,
            "indexing {letters} letters or more needs {} MiB of memory, and there are {}; \
             allow {each} bytes for each {noun}{}",
            needed.div_ceil(1 << 20),
            memory >> 20,
            if self.tables > SPARE { ", and room for the records' headers" } else { "" }
        );
        Ok(needed)
    }
}
