//! The input layer of the `sfmt` command.
//!
//! An [`Input`] is a file or a pipe. Unpacking it gives a [`Source`], which is read as
//! [`Lines`], [`Integers`] or [`Bits`]. Every reader streams, reports what it skips, and refuses
//! input that has two readings.
//!
//! ```
//! use sfmt_formats::{Input, IntegerFormat};
//!
//! let input = Input::from_reader("sizes.csv", &b"name;size\r\na;3\r\nb;14\r\n"[..]);
//! let field = Some("size".parse()?);
//! let mut sizes = input.unpack()?.integers(IntegerFormat::Text { field })?;
//! assert_eq!(sizes.next_value()?, Some(3));
//! assert_eq!(sizes.next_value()?, Some(14));
//! assert_eq!(sizes.next_value()?, None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod bits;
mod compression;
mod encoding;
mod error;
mod input;
mod integers;
mod line_ends;
mod lines;
mod roaring;
mod scanner;
mod skipped;
mod source;
mod stream;
mod token;

pub use crate::bits::Bits;
pub use crate::error::{Error, Result};
pub use crate::input::Input;
pub use crate::integers::{Field, IntegerFormat, Integers};
pub use crate::lines::Lines;
pub use crate::roaring::{RoaringWidth, WriteRoaringError, write_roaring};
pub use crate::source::Source;
