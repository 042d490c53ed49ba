//! One field of each row of a table.

use std::fmt::Display;

use super::Field;
use super::layout::{self, SAMPLE_BYTES};
use super::rows::{RowKind, Rows, SPACES};
use crate::error::{Error, Place, Result};
use crate::skipped::{self, Skipped, counted};
use crate::stream::Stream;
use crate::token;

pub(crate) struct Table {
    rows: Rows,
    column: usize,
    /// The number of fields in the header, or else in the first row.
    width: Option<usize>,
    /// Spaces cannot mark an empty cell, so between them a short row may be a shifted one.
    needs_full_rows: bool,
    /// 1 if a `sep=` line came before the rows.
    lines_before: u64,
    last_line: u64,
    /// The first row that a quote carries over a line end.
    joined_line: Option<u64>,
    sum: u64,
    /// Whether the last row is labelled a total and holds the sum of the rows above.
    ends_in_total: bool,
    skipped: Skipped,
}

impl Table {
    pub(crate) fn new(mut text: Stream, field: &Field) -> Result<Self> {
        if token::is_binary(text.peek(8)?) {
            return Err(text.error(Place::Line(1), token::BINARY));
        }
        let declared = skipped::separator_line(&mut text)?;
        let lines_before = u64::from(declared.is_some());
        let sample = text.peek(SAMPLE_BYTES)?;
        let delimiter = declared.unwrap_or_else(|| layout::find_delimiter(sample));
        let layout = match layout::find_layout(sample, delimiter, field) {
            Ok(layout) => layout,
            Err((0, cause)) => return Err(text.error(Place::File, cause)),
            Err((line, cause)) => return Err(text.error(Place::Line(lines_before + line), cause)),
        };
        let mut table = Self {
            rows: Rows::new(text, delimiter),
            column: layout.column,
            width: None,
            needs_full_rows: delimiter == SPACES,
            lines_before,
            last_line: 0,
            joined_line: None,
            sum: 0,
            ends_in_total: false,
            skipped: Skipped::default(),
        };
        if let Some(header) = layout.header {
            table.skip_through(header.line)?;
            table.width = Some(header.cells.len());
            let (line, names) = (table.line(), header.cells.join(&delimiter));
            skipped::report_header(table.rows.lines.stream_mut(), line, &names);
        }
        Ok(table)
    }

    fn skip_through(&mut self, header_line: u64) -> Result<()> {
        while let Some(kind) = self.rows.advance()? {
            if self.rows.line >= header_line {
                break;
            }
            self.count_skipped(kind);
        }
        Ok(())
    }

    fn count_skipped(&mut self, kind: RowKind) {
        match kind {
            RowKind::Cells => self.skipped.titles += 1,
            RowKind::Comment => self.skipped.comments += 1,
            RowKind::Blank => self.skipped.blank_lines += 1,
        }
    }

    pub(super) fn next_value(&mut self) -> Result<Option<u64>> {
        while let Some(kind) = self.rows.advance()? {
            if kind == RowKind::Cells {
                self.last_line = self.line();
                if self.rows.lines.line_number() > self.rows.line {
                    self.joined_line.get_or_insert(self.last_line);
                }
                let value = self.value().map_err(|cause| self.error(cause))?;
                self.ends_in_total = value == self.sum && self.rows.row.cells().any(is_total_label);
                self.sum = self.sum.wrapping_add(value);
                return Ok(Some(value));
            }
            self.count_skipped(kind);
        }
        if self.ends_in_total {
            return Err(self.error(
                "the last row is the total of the others; remove it, or relabel it if it is data",
            ));
        }
        let stream = self.rows.lines.stream_mut();
        self.skipped.report(stream);
        // A stray quote swallows rows, and looks just like a cell of several lines.
        if let Some(line) = self.joined_line.take() {
            stream.note(format_args!(
                "line {line}: a quoted field spans several lines, which were read as one row"
            ));
        }
        Ok(None)
    }

    fn value(&mut self) -> std::result::Result<u64, String> {
        let row = &self.rows.row;
        let remedy = match self.width {
            None => "; below a title, choose the field with --field NAME",
            Some(_) => "",
        };
        let width = *self.width.get_or_insert(row.width());
        let fields = || counted(row.width() as u64, "field");
        let Some(cell) = row.cell(self.column) else {
            let (fields, number) = (fields(), self.column + 1);
            return Err(format!("the row has {fields}, so no field {number}{remedy}"));
        };
        let mut surplus = (width..row.width()).filter_map(|index| row.cell(index));
        if surplus.any(|cell| !cell.trim_ascii().is_empty())
            || (self.needs_full_rows && row.width() < width)
        {
            return Err(format!(
                "the row has {} and the first has {width}; quote fields that hold the delimiter, \
                 remove thousands separators, and below a title use --field NAME",
                fields()
            ));
        }
        token::parse_integer(cell)
            .map_err(|cause| format!("field {}: {cause}{remedy}", self.column + 1))
    }

    fn line(&self) -> u64 {
        self.lines_before + self.rows.line
    }

    pub(super) fn place(&self) -> Place {
        Place::Line(self.last_line)
    }

    pub(super) fn error(&self, cause: impl Display) -> Error {
        self.rows.lines.stream().error(self.place(), cause)
    }
}

fn is_total_label(cell: &[u8]) -> bool {
    let label = token::trim(cell);
    let label = label.strip_suffix(b":").unwrap_or(label);
    ["total", "totals", "grand total", "sum"]
        .iter()
        .any(|word| label.eq_ignore_ascii_case(word.as_bytes()))
}
