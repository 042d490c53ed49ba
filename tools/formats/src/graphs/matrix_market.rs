//! Matrix Market's coordinate format. Entry (i, j) is an edge from i to j, as they are written.

use super::{Element, Id, Visit};
use crate::error::{Result, quote};
use crate::{Lines, token};

pub(crate) fn read_matrix_market(mut lines: Lines, visit: Visit<'_>) -> Result<()> {
    let banner = String::from_utf8_lossy(lines.next_line()?.unwrap_or_default()).to_lowercase();
    let (has_values, is_symmetric) = match banner.split_whitespace().collect::<Vec<_>>()[..] {
        [
            "%%matrixmarket",
            "matrix",
            "coordinate",
            field,
            symmetry @ ("general" | "symmetric" | "skew-symmetric" | "hermitian"),
        ] => (field != "pattern", symmetry != "general"),
        _ => {
            let banner = quote(banner.as_bytes());
            return Err(lines.error(format_args!(
                "{banner} is not the first line of a Matrix Market matrix in coordinate form"
            )));
        }
    };
    let (mut size, mut entries) = (None::<[u64; 3]>, 0);
    while let Some(line) = lines.next_line()? {
        if matches!(line.trim_ascii(), [] | [b'%', ..]) {
            continue;
        }
        let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let mut number = || token::parse_integer(words.next().unwrap_or_default());
        let mut take = || {
            let (row, column) = (number()?, number()?);
            let Some([rows, columns, _]) = size else {
                size = Some([row, column, number()?]);
                return Ok(());
            };
            if !(1..=rows).contains(&row) || !(1..=columns).contains(&column) {
                return Err(format!(
                    "the entry lies outside the {rows} rows and {columns} columns, which count from 1"
                ));
            }
            entries += 1;
            if is_symmetric && row != column {
                visit(Element::Edge(Id::Integer(column), Id::Integer(row)))?;
            }
            visit(Element::Edge(Id::Integer(row), Id::Integer(column)))
        };
        take().map_err(|cause| lines.error(cause))?;
    }
    match size {
        None => return Err(lines.error("the file ends before the size of the matrix")),
        Some([.., stated]) if stated != entries => {
            return Err(
                lines.error(format_args!("the file has {entries} entries, and states {stated}"))
            );
        }
        Some(_) if has_values => lines.stream_mut().note("ignored the values of the entries"),
        Some(_) => {}
    }
    Ok(())
}
