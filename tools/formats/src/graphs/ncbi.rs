//! NCBI's taxonomy, whose fields stand between bars. A line of `nodes.dmp` has a taxon, its parent
//! and more, and one of `merged.dmp` an old id and its new one.

use super::{Element, Id, Visit};
use crate::error::{Place, Result};
use crate::{Lines, token};

const LIKE_MERGED: &str = "this has two fields and no root, like merged.dmp, and is read as \
                           nodes.dmp; give it with --merged, or confirm it with --from ncbi";

pub(crate) fn read_ncbi(mut lines: Lines, visit: Visit<'_>) -> Result<()> {
    lines.stream_mut().announce("NCBI's taxonomy");
    let (mut has_root, mut has_more_fields) = (false, false);
    while let Some(line) = lines.next_line()? {
        has_more_fields = has_more_fields || fields_of(line).count() > 2;
        let mut fields =
            line.split(|&byte| byte == b'|').map(|field| token::parse_integer(field.trim_ascii()));
        let taken = match (fields.next(), fields.next()) {
            _ if line.trim_ascii().is_empty() => Ok(()),
            // The root names itself as its parent.
            (Some(Ok(taxon)), Some(Ok(parent))) if taxon == parent => {
                has_root = true;
                visit(Element::Node(Id::Integer(taxon), &[]))
            }
            (Some(Ok(taxon)), Some(Ok(parent))) => {
                visit(Element::Edge(Id::Integer(parent), Id::Integer(taxon)))
            }
            _ => Ok(lines.reject(
                "this is no line of nodes.dmp, which starts with a taxon, a bar and its parent",
            )?),
        };
        taken.map_err(|cause| lines.error(cause))?;
    }
    let stream = lines.stream_mut();
    if !has_root && !has_more_fields && !stream.settings().is_format_given {
        stream.warn(LIKE_MERGED, 1, Place::File, LIKE_MERGED)?;
    }
    stream.note("ignored the fields after the parent");
    Ok(())
}

/// A line of `merged.dmp`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Merge {
    /// The id that is no longer used.
    pub old: u64,
    /// The id that replaces it.
    pub new: u64,
    /// The number of the line, from 1.
    pub line: u64,
}

/// Reads `merged.dmp`, or the same two ids a line between tabs, commas, semicolons or spaces.
pub fn read_merged(mut lines: Lines) -> Result<Vec<Merge>> {
    let mut merges = Vec::new();
    while let Some(line) = lines.next_line()? {
        let mut fields = fields_of(line);
        let ids = match [(); 3].map(|()| fields.next()) {
            [None, ..] => continue,
            _ if token::is_comment(line) => continue,
            [Some(old), Some(new), None] => {
                token::parse_integer(old).and_then(|old| Ok((old, token::parse_integer(new)?)))
            }
            _ => Err("it does not have two fields".to_owned()),
        };
        drop(fields);
        let (old, new) = ids.map_err(|cause| {
            lines.error(format_args!("{cause}; a line of merged.dmp has an old id and its new one"))
        })?;
        merges.push(Merge { old, new, line: lines.line_number() });
    }
    Ok(merges)
}

fn fields_of(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|byte| b"|\t,; ".contains(byte)).filter(|field| !field.is_empty())
}
