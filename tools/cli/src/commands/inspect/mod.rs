//! `sfmt inspect`.

mod page;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use sfmt::{Access, Metadata, SectionInfo, StoredColumn};

use crate::failure::{Failure, Result, Status};
use crate::files::{self, OpenFile, Reading};
use crate::output::Output;
use crate::terminal::{self, counted, escaped};

const HEADINGS: [&str; 7] = ["column", "kind", "encoding", "items", "bytes", "bits/item", "bound"];
/// The headings before this one are text, and the others numbers.
const FIRST_NUMBER: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    /// The sfmt file; `-` is standard input
    file: PathBuf,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Write a self-contained page with a zoomable map of the bytes; `-` is standard output
    #[arg(long, value_name = "PAGE", conflicts_with = "json")]
    html: Option<PathBuf>,

    #[command(flatten)]
    reading: Reading,
}

struct Described {
    name: String,
    metadata: Metadata,
    root: SectionInfo,
}

fn describe(column: StoredColumn<'_>) -> sfmt::Result<Described> {
    Ok(Described {
        name: column.name().to_owned(),
        metadata: column.metadata()?,
        root: column.describe()?,
    })
}

pub fn run(args: &Args) -> Result<()> {
    let file = args.reading.open(&args.file, Access::Sparse)?;
    let mut errors = Vec::new();
    let metadata = file.file.metadata().map_err(|error| errors.push(error)).unwrap_or_default();
    let columns = file
        .file
        .columns()
        .filter_map(|column| column.and_then(describe).map_err(|error| errors.push(error)).ok());
    let columns: Vec<_> = columns.collect();
    let printed = match &args.html {
        Some(path) => write_page(args, path, &page::render(&file, &metadata, &columns)),
        None if args.json => Output::print(&format!("{:#}\n", to_json(&file, &metadata, &columns))),
        None => Output::print(&to_text(&file, &metadata, &columns)),
    };
    errors.iter().for_each(|error| terminal::note(format_args!("{}: {error}", file.name)));
    if errors.is_empty() { printed } else { Err(Failure::silent(Status::BadData)) }
}

fn write_page(args: &Args, path: &Path, page: &str) -> Result<()> {
    if files::is_standard_stream(path) {
        return Output::print(page);
    }
    if path.is_file() && same_file::is_same_file(path, &args.file).unwrap_or(false) {
        return Err(Failure::usage(format_args!(
            "{} is the input, and the page would replace it",
            path.display()
        )));
    }
    std::fs::write(path, page).map_err(|error| {
        Failure::system(format_args!("{}: cannot write the page: {error}", path.display()))
    })
}

fn summary(file: &OpenFile, columns: &[Described]) -> String {
    let (version, bytes) = (file.file.format_version(), file.file.size_in_bytes());
    format!("format {version}, {bytes} bytes, {}", counted(columns.len() as u64, "column"))
}

fn to_json(file: &OpenFile, metadata: &Metadata, columns: &[Described]) -> Value {
    let column = |column: &Described| {
        section_json(json!({"name": column.name, "metadata": column.metadata}), &column.root)
    };
    json!({
        "format_version": file.file.format_version().to_string(),
        "bytes": file.file.size_in_bytes(),
        "metadata": metadata,
        "columns": columns.iter().map(column).collect::<Vec<_>>(),
    })
}

/// `object` with the fields that columns and their sections share.
fn section_json(mut object: Value, section: &SectionInfo) -> Value {
    object["kind"] = json!(section.kind);
    object["encoding"] = json!(section.encoding);
    object["layout_version"] = json!(section.layout_version);
    object["len"] = json!(section.len);
    object["bytes"] = json!(section.bytes);
    object["bits_per_item"] = json!(per_item(8.0 * section.bytes as f64, section.len));
    object["bound_bits_per_item"] =
        json!(section.bound_bits.and_then(|bits| per_item(bits, section.len)));
    object["data_offset"] = json!(section.data.start);
    object["data_bytes"] = json!(section.data.end - section.data.start);
    object["sections"] = section
        .children
        .iter()
        .map(|child| section_json(json!({"role": child.role}), child))
        .collect();
    object
}

fn per_item(bits: f64, items: u64) -> Option<f64> {
    (items > 0).then(|| bits / items as f64)
}

fn to_text(file: &OpenFile, metadata: &Metadata, columns: &[Described]) -> String {
    let mut text = format!("{}: {}\n", escaped(&file.name), summary(file, columns));
    write_metadata(&mut text, metadata);

    let mut rows = vec![HEADINGS.map(str::to_owned)];
    for column in columns {
        push_rows(&mut rows, escaped(&column.name), "", &column.root, column.root.len);
    }
    let widths: [usize; 7] = std::array::from_fn(|cell| {
        rows.iter().map(|row| row[cell].chars().count()).max().unwrap_or(0)
    });
    for row in &rows {
        let cells = row.iter().zip(widths).enumerate().map(|(index, (cell, width))| {
            match index < FIRST_NUMBER {
                true => format!("{cell:width$}"),
                false => format!("{cell:>width$}"),
            }
        });
        let _ = writeln!(text, "{}", cells.collect::<Vec<_>>().join("  ").trim_end());
    }
    for column in columns.iter().filter(|column| !column.metadata.is_empty()) {
        let _ = writeln!(text, "metadata of {}:", escaped(&column.name));
        write_metadata(&mut text, &column.metadata);
    }
    text
}

fn write_metadata(text: &mut String, metadata: &Metadata) {
    for (key, value) in metadata {
        let _ = writeln!(text, "  {} = {}", escaped(key), escaped(value));
    }
}

/// Space is divided by the items of the whole column, so that the parts add up.
fn push_rows(
    rows: &mut Vec<[String; 7]>,
    label: String,
    indent: &str,
    section: &SectionInfo,
    items: u64,
) {
    let figure = |bits: Option<f64>| {
        bits.and_then(|bits| per_item(bits, items))
            .map(|bits| format!("{bits:.3}"))
            .unwrap_or_default()
    };
    rows.push([
        label,
        section.kind.clone(),
        section.encoding.clone(),
        section.len.to_string(),
        section.bytes.to_string(),
        figure(Some(8.0 * section.bytes as f64)),
        figure(section.bound_bits),
    ]);
    for (index, child) in section.children.iter().enumerate() {
        let (branch, below) = if index + 1 < section.children.len() {
            ("├─ ", "│  ")
        } else {
            ("└─ ", "   ")
        };
        push_rows(
            rows,
            format!("{indent}{branch}{}", child.role),
            &format!("{indent}{below}"),
            child,
            items,
        );
    }
}
