//! The deep check of a `relative` text. It holds nothing in memory.

use super::Relative;
use super::cursor::Cursor;
use crate::error::{Result, ensure_intact};
use crate::text::slp::Slp;

impl Relative<'_> {
    /// The roots and the ends of `text` have passed their own checks.
    pub fn check(&self, text: &Slp<'_>) -> Result<()> {
        self.reference.check()?;
        self.changes.check()?;
        for positions in [&self.changed, &self.uracil, &self.lower] {
            positions.check_increasing()?;
        }
        let (bases, mut start) = (self.reference.len(), 0);
        for (index, (root, end)) in text.roots.iter().zip(text.ends.iter()).enumerate() {
            ensure_intact!(end > start, "root {index} is empty");
            let len = end - std::mem::replace(&mut start, end);
            let is_within = |end: Cursor| end.place <= bases && end.back(len).place <= bases;
            ensure_intact!(
                Cursor::of_root(root).is_none_or(is_within),
                "root {index} copies from beyond the reference"
            );
        }
        Ok(())
    }
}
