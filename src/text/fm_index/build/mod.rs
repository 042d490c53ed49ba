//! Building an FM-index.

#![cfg_attr(
    not(feature = "suffix-sorting"),
    allow(dead_code, reason = "only the sorting reads the builder")
)]

mod builder;
mod limit;
#[cfg(feature = "suffix-sorting")]
mod sorting;

pub use builder::FmIndexBuilder;
