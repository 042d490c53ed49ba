//! Reports of what a reader passes over.

use crate::error::quote;
use crate::stream::Stream;

/// Totals that are reported in one line at the end.
#[derive(Default)]
pub(crate) struct Skipped {
    pub(crate) titles: u64,
    pub(crate) comments: u64,
    pub(crate) blank_lines: u64,
}

impl Skipped {
    /// Reports the totals and resets them, so that reading past the end repeats nothing.
    pub(crate) fn report(&mut self, stream: &mut Stream) {
        let totals = std::mem::take(self);
        let parts: Vec<_> = [
            (totals.titles, "title row"),
            (totals.comments, "comment"),
            (totals.blank_lines, "blank line"),
        ]
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, noun)| counted(count, noun))
        .collect();
        if !parts.is_empty() {
            stream.note(format_args!("skipped {}", parts.join(", ")));
        }
    }
}

pub(crate) fn report_header(stream: &mut Stream, line: u64, header: &[u8]) {
    let header = quote(header);
    stream.note(format_args!("line {line}: skipped the header row {header}"));
}

/// Consumes Excel's `sep=;` line, if the text starts with one, and returns its separator.
pub(crate) fn separator_line(text: &mut Stream) -> crate::Result<Option<u8>> {
    let (separator, length) = match *text.peek(8)? {
        [b's', b'e', b'p', b'=', separator, b'\n', ..] => (separator, 6),
        [b'"', b's', b'e', b'p', b'=', separator, b'"', b'\n'] => (separator, 8),
        _ => return Ok(None),
    };
    let line = quote(&text.take(length)[..length - 1]);
    text.note(format_args!("line 1: skipped the separator line {line}"));
    Ok(Some(separator))
}

pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
