//! Tests of the `sfmt` command, as a user runs it.

mod build;
mod cores;
mod dataset;
mod documents;
mod edge_lists;
mod edit;
mod faidx;
mod files;
mod genomes;
mod graphs;
mod help;
mod json;
mod keys;
mod kinds;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod limits;
mod mishaps;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod outputs;
mod query;
mod real_data;
mod recognition;
mod search;
mod search_data;
mod support;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod system_calls;
mod tables;
mod taxonomy;
mod texts;
mod urls;
mod warnings;
