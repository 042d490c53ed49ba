//! What several kinds have in common.

pub mod dumps;
pub mod graph_input;
pub mod graphs;
pub mod hashed;
pub mod memory;
mod sequences;
pub mod sorting;
pub mod text_input;
pub mod texts;
