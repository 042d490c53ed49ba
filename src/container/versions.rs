//! What came after version 1.0: the version that a section needs, and children that old readers skip.

use super::Section;
use super::records::OPTIONAL;

/// Each kind and encoding that came after version 1.0, with its minor version.
const LATER_LAYOUTS: &[(&str, &str, u16)] = &[
    ("bitvector", "counted", 1),
    ("bitvector", "lean", 1),
    ("elias-fano", "blocked", 1),
    ("merged", "plain", 1),
    ("mphf", "direct", 1),
    ("slp", "relative", 1),
    ("transform", "plain", 1),
];

/// A layout that this library does not know counts as 0, since it cannot say more.
pub(super) fn minor_of(section: &Section<'_>) -> u16 {
    let layout = (section.kind(), section.encoding());
    let found = LATER_LAYOUTS.iter().find(|&&(kind, encoding, _)| (kind, encoding) == layout);
    found.map_or(0, |&(_, _, minor)| minor)
}

impl Section<'_> {
    /// Marks it as a child that a reader may skip if it does not know the role.
    pub(crate) fn into_optional(mut self) -> Self {
        self.entry.flags |= OPTIONAL;
        self
    }
}
