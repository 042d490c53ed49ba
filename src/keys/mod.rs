//! Byte strings.

mod strings;

pub use strings::{Strings, StringsBuilder};
