//! `sfmt edit`.

use std::path::{Path, PathBuf};

use sfmt::{Access, BitVector, Column, EditableBitVector, EditableWavelet, StoredColumn, Wavelet};
use sfmt_formats::Input;

use crate::failure::{Failure, InFile, Result};
use crate::files::{self, NewFile, OpenFile, Reading};
use crate::operation::parse_number;
use crate::terminal::{self, counted};

pub const HELP: &str =
    "Each line of standard input is one edit, and sees the positions that those before it left:
  set I V       replace the value at position I
  insert I V    insert before position I, which may be the length
  delete I      remove the value at position I";

#[derive(clap::Args)]
pub struct Args {
    /// The sfmt file
    file: PathBuf,

    /// The bitvector or wavelet column; may be left out if the file has only one
    #[arg(short, long)]
    column: Option<String>,

    /// The file to write, which may be the input; `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy)]
enum Edit {
    Set(u64, u64),
    Insert(u64, u64),
    Delete(u64),
}

pub fn run(args: &Args) -> Result<()> {
    if files::is_standard_stream(&args.file) {
        return Err(Failure::usage("standard input cannot carry both the file and the edits"));
    }
    let rewrites_input = args.output.is_file()
        && args.file.is_file()
        && same_file::is_same_file(&args.file, &args.output).unwrap_or(false);
    let _turn =
        (rewrites_input || args.file == args.output).then(|| files::lock_folder(&args.output));
    let file = args.reading.open(&args.file, Access::Mapped)?;
    let column = file.column(args.column.as_deref())?;
    match column.kind() {
        BitVector::KIND => rewrite(args, &file, &column, edit_bits),
        Wavelet::KIND => rewrite(args, &file, &column, edit_symbols),
        other => Err(Failure::usage(format_args!(
            "{}: column {:?} is of the kind {other:?}, and only bitvector and wavelet columns can be edited",
            file.name,
            column.name()
        ))),
    }
}

fn rewrite<C: Column<'static>>(
    args: &Args,
    file: &OpenFile,
    stored: &StoredColumn<'static>,
    edit: fn(C) -> Result<(C, u64)>,
) -> Result<()> {
    // Damage must not get fresh checksums.
    let mut others = file.intact_columns()?;
    others.retain(|other| other.name() != stored.name());
    let mut new = NewFile::create(&args.output)?;
    let (column, edits) = edit(stored.open().in_file(&file.name)?)?;

    let spinner = terminal::spinner("writing");
    new.carry_over(&file.file.metadata().in_file(&file.name)?, &others)?;
    new.writer
        .add_with_metadata(stored.name(), &column, &stored.metadata().in_file(&file.name)?)
        .in_file(&new.name)?;
    let name = new.name.clone();
    let bytes = new.finish()?;
    drop(spinner);
    terminal::summary(format_args!("{name}: {}, {bytes} bytes", counted(edits, "edit")));
    Ok(())
}

fn edit_bits(column: BitVector<'static>) -> Result<(BitVector<'static>, u64)> {
    let (encoding, mut bits) = (column.encoding(), EditableBitVector::from(column));
    let edits = each_edit(1, |edit| match edit {
        Edit::Set(position, bit) => bits.set(position, bit == 1).map(drop),
        Edit::Insert(position, bit) => bits.insert(position, bit == 1),
        Edit::Delete(position) => bits.delete(position).map(drop),
    })?;
    Ok((bits.to_column(Some(encoding))?, edits))
}

fn edit_symbols(column: Wavelet<'static>) -> Result<(Wavelet<'static>, u64)> {
    let (encoding, mut symbols) = (column.encoding(), EditableWavelet::try_from(column)?);
    let edits = each_edit(u64::MAX, |edit| match edit {
        Edit::Set(position, symbol) => symbols.set(position, symbol).map(drop),
        Edit::Insert(position, symbol) => symbols.insert(position, symbol),
        Edit::Delete(position) => symbols.delete(position).map(drop),
    })?;
    Ok((symbols.to_column(Some(encoding))?, edits))
}

/// Gives `apply` the edits of standard input, whose values go up to `most`, and returns their number.
fn each_edit(most: u64, mut apply: impl FnMut(Edit) -> sfmt::Result<()>) -> Result<u64> {
    let mut lines = Input::open(Path::new("-"))?.unpack()?.lines()?;
    let (mut edits, mut skipped) = (0, 0);
    while let Some(line) = lines.next_line()? {
        if matches!(line.trim_ascii(), [] | [b'#', ..]) {
            skipped += 1;
            continue;
        }
        let outcome =
            parse(line, most).and_then(|edit| apply(edit).map_err(|error| error.to_string()));
        outcome.map_err(|cause| lines.error(format!("{cause}; nothing was written")))?;
        edits += 1;
    }
    if skipped > 0 {
        terminal::note(format_args!(
            "standard input: skipped {}",
            counted(skipped, "blank or comment line")
        ));
    }
    Ok(edits)
}

fn parse(line: &[u8], most: u64) -> std::result::Result<Edit, String> {
    let value = |word| match parse_number(word)? {
        value if value > most => Err(format!("a bit is 0 or 1, not {value}")),
        value => Ok(value),
    };
    let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    match [(); 4].map(|()| words.next()) {
        [Some(b"set"), Some(at), Some(new), None] => Ok(Edit::Set(parse_number(at)?, value(new)?)),
        [Some(b"insert"), Some(at), Some(new), None] => {
            Ok(Edit::Insert(parse_number(at)?, value(new)?))
        }
        [Some(b"delete"), Some(at), None, _] => Ok(Edit::Delete(parse_number(at)?)),
        _ => Err("an edit is `set I V`, `insert I V` or `delete I`".to_owned()),
    }
}
