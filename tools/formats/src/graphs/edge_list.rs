//! Edge lists as SNAP, spreadsheets and data frames write them.

use super::{Element, Id, Visit};
use crate::error::{Place, Result, quote};
use crate::integers::layout::{self, SAMPLE_BYTES};
use crate::integers::rows::{RowKind, Rows, SPACES};
use crate::skipped::{self, Skipped, counted};
use crate::stream::Stream;
use crate::token;

/// How the two first fields of a header start or end, case and punctuation aside.
const HEADER_WORDS: [(&str, &str); 10] = [
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("parent", "child"),
    ("tail", "head"),
    ("start", "end"),
    ("node1", "node2"),
    ("id1", "id2"),
    ("nodea", "nodeb"),
    ("subject", "object"),
];

fn is_known_header(cells: &[Vec<u8>]) -> bool {
    let plain = |cell: &Vec<u8>| {
        String::from_utf8_lossy(cell).to_lowercase().replace(|it: char| !it.is_alphanumeric(), "")
    };
    let has = |cell: &str, word: &str| cell.starts_with(word) || cell.ends_with(word);
    let [first, second, ..] = &cells.iter().map(plain).collect::<Vec<_>>()[..] else {
        return false;
    };
    HEADER_WORDS.iter().any(|(a, b)| has(first, a) && has(second, b))
}

/// Whether the target's name comes first, as in `child,parent`.
fn is_reversed_header(cells: &[Vec<u8>]) -> bool {
    !is_known_header(cells)
        && is_known_header(&cells.iter().take(2).rev().cloned().collect::<Vec<_>>())
}

/// The line of the header in the sample. Only title rows stand above it.
fn find_header(sample: &[u8], delimiter: u8, header: Option<bool>) -> Option<u64> {
    let rows = layout::sample_rows(sample, delimiter);
    if let Some(is_header) = header {
        return rows.first().filter(|_| is_header).map(|row| row.line);
    }
    let is_numeric =
        |cells: &[Vec<u8>]| cells.iter().take(2).all(|cell| cell.iter().all(u8::is_ascii_digit));
    let is_title = |cells: &[Vec<u8>]| !is_numeric(cells) && cells[1..].iter().all(Vec::is_empty);
    let (first, rest) = rows[rows.iter().position(|row| !is_title(&row.cells))?..].split_first()?;
    let heads_numbers = first.cells.iter().take(2).all(|cell| token::is_name(cell))
        && !rest.is_empty()
        && rest.iter().all(|row| is_numeric(&row.cells));
    (heads_numbers || is_known_header(&first.cells) || is_reversed_header(&first.cells))
        .then_some(first.line)
}

pub(crate) fn read_edge_list(
    mut text: Stream,
    header: Option<bool>,
    visit: Visit<'_>,
) -> Result<()> {
    if token::is_binary(text.peek(64)?) {
        return Err(text.error(Place::Line(1), "this is binary data, not an edge list"));
    }
    let declared = skipped::separator_line(&mut text)?;
    let sample = text.peek(SAMPLE_BYTES)?;
    let delimiter = declared.unwrap_or_else(|| layout::find_delimiter(sample));
    let header_line = find_header(sample, delimiter, header).unwrap_or(0);
    let (mut rows, mut skipped) = (Rows::new(text, delimiter), Skipped::default());
    let (mut lone, mut wide, mut first_name, mut is_reversed) = (0, 0, None, false);
    while let Some(kind) = rows.advance()? {
        let line = rows.line + u64::from(declared.is_some());
        let cell = |index| rows.row.cell(index).map(token::unquote).filter(|cell| !cell.is_empty());
        let fault = |cause: String| rows.lines.stream().error(Place::Line(line), cause);
        match kind {
            RowKind::Blank => skipped.blank_lines += 1,
            // KONECT's lists have the comments of Matrix Market.
            _ if kind == RowKind::Comment
                || rows.row.cell(0).is_some_and(|cell| {
                    cell.starts_with(b"%") && cell.get(1).is_none_or(|it| *it == b' ')
                }) =>
            {
                skipped.comments += 1;
            }
            _ if rows.line < header_line => skipped.titles += 1,
            _ if rows.line == header_line => {
                let names = rows.row.cells().collect::<Vec<_>>().join(&delimiter);
                is_reversed =
                    is_reversed_header(&rows.row.cells().map(<[u8]>::to_vec).collect::<Vec<_>>());
                skipped::report_header(rows.lines.stream_mut(), line, &names);
                if is_reversed {
                    rows.lines
                        .stream_mut()
                        .note("by that header, each edge leads from the second field to the first");
                }
            }
            _ => {
                let is_wide = (2..rows.row.width()).any(|index| cell(index).is_some());
                let (element, ids) = match (cell(0).map(Id::of), cell(1).map(Id::of)) {
                    (Some(to), Some(from)) if is_reversed => (Element::Edge(from, to), [from, to]),
                    (Some(from), Some(to)) => (Element::Edge(from, to), [from, to]),
                    (Some(id), None) if !is_wide && !hides_an_edge(id, delimiter) => {
                        (Element::Node(id, &[]), [id; 2])
                    }
                    (Some(_), None) if !is_wide => {
                        return Err(fault(
                            "this row has another separator than the others".to_owned(),
                        ));
                    }
                    _ => return Err(fault(token::MISSING.to_owned())),
                };
                (lone, wide) = (lone + u64::from(cell(1).is_none()), wide + u64::from(is_wide));
                if let (None, [Id::Name(name), _] | [_, Id::Name(name)]) = (&first_name, ids) {
                    first_name = Some((line, quote(name)));
                }
                visit(element).map_err(fault)?;
            }
        }
    }
    let stream = rows.lines.stream_mut();
    skipped.report(stream);
    if wide > 0 {
        stream.note(format_args!("ignored the further fields of {}", counted(wide, "row")));
    }
    if lone > 0 {
        stream
            .note(format_args!("took {} of one id as nodes without an edge", counted(lone, "row")));
    }
    if let Some((line, name)) = first_name {
        let doubt = if header.is_none() && header_line == 0 {
            "; the first row is an edge, unless --header is given"
        } else {
            ""
        };
        stream.note(format_args!(
            "line {line}: {name} is no plain integer, so all ids are names{doubt}"
        ));
    }
    Ok(())
}

/// Whether a row's only field is really several numbers.
fn hides_an_edge(id: Id<'_>, delimiter: u8) -> bool {
    let is_separator =
        |byte: &u8| matches!(*byte, SPACES | b'\t' | b',' | b';') && *byte != delimiter;
    matches!(id, Id::Name(name) if name.iter().any(is_separator) && name.iter().all(|byte| byte.is_ascii_digit() || is_separator(byte)))
}
