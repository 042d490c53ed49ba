//! Sequences of integers.

pub(crate) mod elias_fano;
mod view;

pub use view::{Ints, IntsBuilder};
