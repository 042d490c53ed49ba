//! BED: a line has a record, a start from 0 and an end, and maybe a name, a score and a strand.

use std::ops::Range;

use crate::error::quote;
use crate::token;

/// A line of BED.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval<'l> {
    /// The name of its record.
    pub record: &'l [u8],
    /// From 0, without its end.
    pub range: Range<u64>,
    /// Empty if it has none.
    pub name: &'l [u8],
    /// Whether it lies on the strand `-`.
    pub is_reverse: bool,
    /// Whether there is no sixth field, and an earlier one looks like a strand.
    pub has_misplaced_strand: bool,
}

/// `None` for a blank line, a comment, and the `track` and `browser` lines of genome browsers.
///
/// Tabs stand between the fields or, in a line without tabs, spaces. An error is its cause.
pub fn parse_bed_line(line: &[u8]) -> Result<Option<Interval<'_>>, String> {
    let line = line.trim_ascii();
    let has_tabs = line.contains(&b'\t');
    let mut fields = line
        .split(|&byte| byte == if has_tabs { b'\t' } else { b' ' })
        .map(token::unquote)
        .filter(|field| has_tabs || !field.is_empty());
    let [record, start, end, name, score, strand] =
        [(); 6].map(|()| fields.next().unwrap_or_default());
    // A record may be named `track` too.
    let is_setting =
        matches!(record.split(|&byte| byte == b' ').next(), Some(b"track" | b"browser"))
            && !token::is_digits(start);
    if line.is_empty() || line.starts_with(b"#") || is_setting {
        return Ok(None);
    }
    if end.is_empty() {
        return Err("this is no line of BED, which has a record, a start and an end, with tabs \
                    between them"
            .to_owned());
    }
    let position = |field, what| {
        let advice = if token::is_name(field) { "; a header line must start with #" } else { "" };
        token::parse_integer(field).map_err(|cause| format!("the {what}: {cause}{advice}"))
    };
    let range = position(start, "start")?..position(end, "end")?;
    if range.start > range.end {
        return Err(format!("the start {} is after the end {}", range.start, range.end));
    }
    if !matches!(strand, b"" | b"." | b"?" | b"+" | b"-") {
        return Err(format!("the strand is {}, and must be +, - or .", quote(strand)));
    }
    Ok(Some(Interval {
        record,
        range,
        name: if name == b"." { b"" } else { name },
        is_reverse: strand == b"-",
        has_misplaced_strand: strand.is_empty() && (name == b"-" || score == b"-"),
    }))
}
