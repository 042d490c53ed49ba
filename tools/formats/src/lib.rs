//! The input layer of the `sfmt` command. It changes with the command, and is no stable interface.
//!
//! An [`Input`] is a file or a pipe. Unpacking it gives a [`Source`], which is read as
//! [`Lines`], [`Keys`], [`Integers`], [`Bits`], [`Documents`] and so on. Every reader streams, reports what it skips, and refuses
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
mod documents;
mod encoding;
mod error;
mod graphs;
mod indexes;
mod input;
mod integers;
mod keys;
mod line_ends;
mod lines;
mod lists;
mod roaring;
mod scanner;
mod sequences;
mod skipped;
mod source;
mod stream;
mod token;

pub use crate::bits::Bits;
pub use crate::documents::{Document, DocumentFormat, Documents};
pub use crate::error::{Error, Place, Result};
pub use crate::graphs::{Element, GraphFormat, Id, Visit};
pub use crate::indexes::{
    Ciff, DocumentRecord, IndexRecord, IndexSummary, Pisa, PostingList, write_ciff, write_pisa,
};
pub use crate::input::Input;
pub use crate::integers::{Field, IntegerFormat, Integers};
pub use crate::keys::Keys;
pub use crate::lines::Lines;
pub use crate::lists::IntegerLists;
pub use crate::roaring::{RoaringWidth, WriteRoaringError, write_roaring};
pub use crate::sequences::{Sequence, Sequences};
pub use crate::source::Source;
