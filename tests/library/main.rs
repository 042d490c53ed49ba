//! Tests through the public API. They are one program, so that they share `support` and link once.

mod access;
mod budgets;
mod building;
mod container;
mod damaged_bytes;
mod editable;
mod errors;
mod iterators;
mod kinds;
mod layers;
mod names;
mod regions;
mod shards;
mod specification;
mod support;
mod traits;
mod writing;
