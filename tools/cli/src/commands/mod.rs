//! One file a command.

pub mod build;
pub mod completions;
pub mod dump;
pub mod edit;
pub mod inspect;
pub mod pack;
pub mod query;
pub mod validate;

/// Parses the value of `--meta` and its like.
fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let pair = text.split_once('=').filter(|(key, _)| !key.is_empty());
    pair.map(|(key, value)| (key.to_owned(), value.to_owned())).ok_or("write it as KEY=VALUE")
}
