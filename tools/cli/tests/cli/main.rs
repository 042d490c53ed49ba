//! Tests of the `sfmt` command, as a user runs it.

mod build;
mod files;
mod kinds;
mod query;
mod real_data;
mod support;
