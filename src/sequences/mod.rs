//! Sequences of symbols with rank and select.

mod symbols;
pub(crate) mod wavelet;

pub use symbols::{SymbolEncoding, SymbolVector};
