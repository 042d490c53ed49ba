//! Building an inverted index in bounded memory: sorted runs, merged into the column.

mod assembler;
mod builder;
mod importer;
mod runs;

pub use builder::PostingsBuilder;
pub use importer::PostingsImporter;
