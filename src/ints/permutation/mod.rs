//! A permutation with its inverse (`format-spec/permutation.md`).
//!
//! The inverse of a value comes just before it on its cycle. Long cycles have a mark every few
//! steps with a pointer to the mark before, so a walk goes forward to a mark, jumps back past its
//! start, and goes forward again (Munro, Raman, Raman and Rao, 2003).

mod builder;
mod view;

pub use builder::PermutationBuilder;
pub use view::Permutation;

use crate::container::{Layout, zeroed};
use crate::error::Result;

const LAYOUT: Layout = Layout::new("permutation", "shortcuts");

/// One flag for each element.
struct Seen(Vec<u8>);

impl Seen {
    fn new(len: u64) -> Result<Self> {
        zeroed(len.div_ceil(8)).map(Self)
    }

    fn contains(&self, element: u64) -> bool {
        self.0[(element / 8) as usize] >> (element % 8) & 1 == 1
    }

    /// Returns whether the element is new.
    fn insert(&mut self, element: u64) -> bool {
        let is_new = !self.contains(element);
        self.0[(element / 8) as usize] |= 1 << (element % 8);
        is_new
    }
}
