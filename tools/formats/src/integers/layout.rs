//! Works out a table's delimiter, header row and chosen column from its first rows.

use super::rows::{Row, RowKind, Rows, SPACES, trim_spaces};
use super::{FIELDS_START_AT_ONE, Field};
use crate::error::quote;
use crate::token;

pub(crate) const SAMPLE_BYTES: usize = 1 << 20;
const SAMPLE_ROWS: usize = 100;
const NAMES_SHOWN: usize = 12;

/// The earlier wins a tie, since cells hold commas more often than tabs.
const DELIMITERS: [u8; 4] = *b"\t;,|";

/// A row of the sample. Its line counts from the start of the sample.
pub(crate) struct SampleRow {
    pub(crate) line: u64,
    pub(crate) cells: Vec<Vec<u8>>,
}

impl SampleRow {
    fn new(line: u64, row: &Row) -> Self {
        let cells = row.cells().map(|cell| token::unquote(cell).to_vec());
        Self { line, cells: cells.collect() }
    }
}

pub(crate) struct Layout {
    pub(crate) header: Option<SampleRow>,
    pub(crate) column: usize,
}

/// The line of the sample to blame, or 0 for none, and the cause.
type Fault = (u64, String);

pub(crate) fn find_delimiter(sample: &[u8]) -> u8 {
    // A delimiter that divides only a few rows at the top is punctuation in a title.
    let rows_divided = |delimiter| {
        let rows = sample_rows(sample, delimiter);
        let divided = rows.iter().filter(|row| row.cells.len() > 1).count();
        (rows.last()?.cells.len() > 1 || 2 * divided > rows.len()).then_some(divided)
    };
    let candidates = DELIMITERS.into_iter().rev();
    let best = candidates
        .filter_map(|delimiter| Some((rows_divided(delimiter)?, delimiter)))
        .max_by_key(|&(divided, _)| divided);
    match best {
        Some((_, delimiter)) => delimiter,
        None if rows_divided(SPACES).is_some() => SPACES,
        None => b',',
    }
}

pub(crate) fn find_layout(sample: &[u8], delimiter: u8, field: &Field) -> Result<Layout, Fault> {
    let rows = sample_rows(sample, delimiter);
    match field {
        Field::Number(0) => Err((0, FIELDS_START_AT_ONE.to_owned())),
        Field::Number(number) => Ok(Layout {
            header: (rows.into_iter().next()).filter(|row| is_header(row, number - 1)),
            column: number - 1,
        }),
        Field::Name(name) => {
            let comments = leading_comments(sample, delimiter, rows.first());
            find_name(rows, comments, name)
        }
    }
}

fn is_header(row: &SampleRow, column: usize) -> bool {
    match row.cells.get(column) {
        // Data frames leave the name of their index empty.
        Some(cell) if cell.is_empty() => {
            column == 0 && row.cells[1..].iter().all(|cell| token::is_name(cell))
        }
        Some(cell) => token::is_name(cell),
        None => false,
    }
}

fn find_name(rows: Vec<SampleRow>, comments: Vec<SampleRow>, name: &str) -> Result<Layout, Fault> {
    let missing = no_such_name(&rows, name);
    let wanted = name.trim().as_bytes();
    let mut candidates = comments;
    candidates.reverse();
    // The first row is the likeliest header, then the comments above it, then the rows below.
    let mut rows = rows.into_iter();
    candidates.splice(0..0, rows.next());
    candidates.extend(rows);
    for row in candidates {
        let matching = |is_match: fn(&[u8], &[u8]) -> bool| -> Vec<usize> {
            let columns = 0..row.cells.len();
            columns.filter(|&i| is_match(&row.cells[i], wanted)).collect()
        };
        let mut columns = matching(<[u8]>::eq);
        if columns.is_empty() {
            columns = matching(<[u8]>::eq_ignore_ascii_case);
        }
        match columns[..] {
            [] => {}
            [column] => {
                let header = Some(row);
                return Ok(Layout { header, column });
            }
            [first, second, ..] => {
                let cause = format!(
                    "fields {} and {} are both named {}; choose one with --field NUMBER",
                    first + 1,
                    second + 1,
                    quote(wanted)
                );
                return Err((row.line, cause));
            }
        }
    }
    Err(missing)
}

fn no_such_name(rows: &[SampleRow], name: &str) -> Fault {
    let cause = format!("no field is named {}", quote(name.as_bytes()));
    let filled = |row: &&SampleRow| row.cells.iter().filter(|cell| !cell.is_empty()).count();
    let Some(widest) = rows.iter().rev().max_by_key(filled) else {
        return (0, format!("{cause}; there are no rows"));
    };
    let shown = widest.cells.iter().take(NAMES_SHOWN);
    let mut names: Vec<_> = shown.map(|cell| quote(cell)).collect();
    if widest.cells.len() > NAMES_SHOWN {
        names.push("...".to_owned());
    }
    let names = names.join(", ");
    let cause = format!("{cause}; this row has {names}; give --field a name or a number from 1");
    (widest.line, cause)
}

pub(crate) fn sample_rows(sample: &[u8], delimiter: u8) -> Vec<SampleRow> {
    let mut rows = Rows::of_sample(sample, delimiter);
    let mut found = Vec::new();
    // A fault ends the sample. The reader meets it again unless the cut caused it.
    while let Ok(Some(kind)) = rows.advance() {
        if kind == RowKind::Cells {
            found.push(SampleRow::new(rows.line, &rows.row));
        }
        if found.len() == SAMPLE_ROWS {
            break;
        }
    }
    found
}

/// The comments that could be a header such as `#from to`: above the first row, and as wide.
fn leading_comments(sample: &[u8], delimiter: u8, first: Option<&SampleRow>) -> Vec<SampleRow> {
    let Some(first) = first else {
        return Vec::new();
    };
    let lines = (1..first.line).zip(sample.split(|&byte| byte == b'\n'));
    lines
        .skip((first.line as usize).saturating_sub(SAMPLE_ROWS))
        .filter_map(|(number, line)| {
            let mut row = Row::new(delimiter);
            row.add_line(trim_spaces(line).strip_prefix(b"#")?);
            (row.width() == first.cells.len()).then(|| SampleRow::new(number, &row))
        })
        .collect()
}
