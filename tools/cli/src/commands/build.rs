//! `sfmt build`.

use std::path::PathBuf;
use std::time::Instant;

use clap::builder::PossibleValuesParser;
use sfmt::{Access, Metadata, StoredColumn};
use sfmt_formats::Field;

use super::key_and_value;
use crate::failure::{Failure, InFile, Result};
use crate::files::{self, NewFile, OpenFile, Reading};
use crate::inputs::Inputs;
use crate::kinds::{self, Kind, check_choice};
use crate::terminal::{self, counted};

#[derive(clap::Args)]
pub struct Args {
    /// The kind of column
    #[arg(value_parser = PossibleValuesParser::new(kinds::ALL.iter().map(|kind| kind.name)))]
    pub kind: String,

    /// Input files, read in order; `-` is standard input. Compressed ones are unpacked
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// The file to write; `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// The name of the column [default: its kind]
    #[arg(long, value_name = "COLUMN", value_parser = column_name)]
    name: Option<String>,

    /// How to store the column [default: a fast encoding that suits the data]
    #[arg(long, value_name = "E")]
    encoding: Option<String>,

    /// The format of the input [default: recognised by content]
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<String>,

    /// Keep the columns that the output file already has
    #[arg(long)]
    add: bool,

    /// With --add, replace a column of the same name
    #[arg(long, requires = "add")]
    replace: bool,

    /// Attach a key and a value to the column; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    meta: Vec<(String, String)>,

    /// Attach a key and a value to the file; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    file_meta: Vec<(String, String)>,

    /// Read one field of a CSV or TSV file, by its name or its number from 1
    #[arg(long, value_name = "NAME|NUMBER", help_heading = "Options of some kinds")]
    pub field: Option<Field>,

    /// The number of bits; zeros fill what the input leaves
    #[arg(long, value_name = "N", help_heading = "Options of some kinds")]
    pub length: Option<u64>,

    /// Sort the integers first
    #[arg(long, help_heading = "Options of some kinds")]
    pub sort: bool,

    /// Store this many bits for each key (8, 16, 32 or any up to that), to reject absent keys
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u32).range(..=32), help_heading = "Options of some kinds")]
    pub fingerprint: Option<u32>,

    /// How text is cut into terms, also in queries [default: unicode; verbatim for imports]
    #[arg(long, value_parser = kinds::postings::TOKENIZERS.map(|it| it.0), help_heading = "Options of some kinds")]
    pub tokenizer: Option<String>,

    /// Use about this much memory, such as 500M or 8G, and where need be files beside the output [default: 1G; for fm-index, all that is free]
    #[arg(long, value_name = "SIZE", value_parser = memory_size, help_heading = "Options of some kinds")]
    pub memory: Option<u64>,

    /// Store every N-th position; more is smaller and slower [default: 16, or 64 if compact]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=4096), help_heading = "Options of some kinds")]
    pub sample_rate: Option<u64>,

    /// Whether records are DNA, where only A, C, G and T match [default: if 90% of their letters are those or N]
    #[arg(long, value_name = "true|false", help_heading = "Options of some kinds")]
    pub dna: Option<bool>,

    /// The length of the k-mers
    #[arg(short, value_parser = clap::value_parser!(u32).range(1..=63), help_heading = "Options of some kinds")]
    pub k: Option<u32>,

    /// Keep a k-mer and its reverse complement apart
    #[arg(long, help_heading = "Options of some kinds")]
    pub forward: bool,

    #[command(flatten)]
    pub graph: crate::graphs::Options,
}

fn column_name(name: &str) -> std::result::Result<String, &'static str> {
    if (1..=255).contains(&name.len()) {
        Ok(name.to_owned())
    } else {
        Err("a name has 1 to 255 bytes")
    }
}

/// Units are powers of 1024.
fn memory_size(text: &str) -> std::result::Result<u64, String> {
    match parse_size::Config::new().with_binary().parse_size(text) {
        Ok(bytes) if bytes >= 1 << 20 => Ok(bytes),
        Ok(_) => Err("it must be at least 1M".to_owned()),
        Err(_) => Err("write a size such as 500M or 8G".to_owned()),
    }
}

impl Args {
    /// The memory of a build, and the folder of its temporary files. That of the output has room
    /// for such data, while the system's may itself be memory.
    pub fn budget(&self) -> (u64, PathBuf) {
        let is_file = !files::is_standard_stream(&self.output)
            && (self.output.is_file() || !self.output.exists());
        let beside = std::path::absolute(&self.output)
            .ok()
            .filter(|_| is_file)
            .map(|path| path.with_file_name(""));
        (self.memory.unwrap_or(1 << 30), beside.unwrap_or_else(std::env::temp_dir))
    }

    pub fn inputs(&self) -> Inputs<'_> {
        Inputs { paths: &self.inputs, format: self.from.as_deref(), field: self.field.as_ref() }
    }

    /// The chosen one of `encodings`, which stand in the order of the kind's [`kinds::About::encodings`].
    pub fn encoding<K: Kind, E: Copy>(&self, encodings: &[E]) -> Option<E> {
        K::ABOUT
            .encodings
            .iter()
            .position(|&name| self.encoding.as_deref() == Some(name))
            .map(|index| encodings[index])
    }

    fn column_name(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.kind)
    }

    fn check(&self, about: &kinds::About) -> Result<()> {
        check_choice(&self.kind, "--encoding", self.encoding.as_deref(), about.encodings)?;
        check_choice(&self.kind, "--from", self.from.as_deref(), about.from)?;
        let given = [
            ("--field", self.field.is_some()),
            ("--length", self.length.is_some()),
            ("--sort", self.sort),
            ("--sample-rate", self.sample_rate.is_some()),
            ("--dna", self.dna.is_some()),
            ("-k", self.k.is_some()),
            ("--forward", self.forward),
            ("--tokenizer", self.tokenizer.is_some()),
            ("--memory", self.memory.is_some()),
            ("--fingerprint", self.fingerprint.is_some()),
        ];
        if let Some((option, _)) = given
            .into_iter()
            .chain(self.graph.given())
            .find(|(option, given)| *given && !about.options.contains(option))
        {
            return Err(Failure::usage(format_args!("{option} does not apply to {}", self.kind)));
        }
        if let (Some(_), Some(format @ ("bytes" | "roaring" | "u32le" | "u64le"))) =
            (&self.field, self.from.as_deref())
        {
            return Err(Failure::usage(format_args!(
                "--field applies to text, and not to --from {format}"
            )));
        }
        if files::is_standard_stream(&self.output) && self.add {
            return Err(Failure::usage("--add needs a file, not standard output"));
        }
        if self
            .graph
            .mapping
            .as_ref()
            .is_some_and(|path| *path == self.output || files::is_standard_stream(path))
        {
            return Err(Failure::usage("--mapping needs a file of its own"));
        }
        // Only regular files are opened for the comparison: opening a pipe would disturb it.
        let outputs =
            || [&self.output].into_iter().chain(&self.graph.mapping).filter(|path| path.is_file());
        let is_output = |input: &&PathBuf| {
            input.is_file()
                && outputs().any(|output| same_file::is_same_file(input, output).unwrap_or(false))
        };
        match self.inputs.iter().find(is_output) {
            Some(input) => Err(Failure::usage(format_args!(
                "{} is an input, and the output would replace it",
                input.display()
            ))),
            None => Ok(()),
        }
    }

    /// With `--add`, the output file as it is now.
    fn existing(&self) -> Result<Option<OpenFile>> {
        if !self.add || !self.output.exists() {
            return Ok(None);
        }
        let old = Reading::default().open(&self.output, Access::Mapped)?;
        if !self.replace && old.file.find(self.column_name()).is_ok() {
            let (file, column) = (&old.name, self.column_name());
            return Err(Failure::usage(format_args!(
                "{file} already has a column {column:?}; use another --name, or --replace"
            )));
        }
        Ok(Some(old))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let kind = kinds::named(&args.kind).expect("the parser allows only known kinds");
    args.check(&kind.about)?;
    (kind.build)(args)
}

pub fn run_as<K: Kind>(args: &Args) -> Result<()> {
    let start = Instant::now();
    // Whatever is wrong with the output should be heard of before the work, not after it.
    args.existing()?;
    let mut new = NewFile::create(&args.output)?;
    let column = K::build(args)?;

    let _turn = args.add.then(|| files::lock_folder(&args.output));
    let (mut file_metadata, kept) = carried_over(args)?;
    file_metadata.extend(args.file_meta.iter().cloned());
    let spinner = terminal::spinner("writing");
    new.carry_over(&file_metadata, &kept)?;
    new.writer
        .add_with_metadata(args.column_name(), &column, &args.meta.iter().cloned().collect())
        .in_file(&new.name)?;
    let name = new.name.clone();
    let file_size = new.finish()?;
    drop(spinner);

    let (item, bytes) = (K::ABOUT.item, column.size_in_bytes());
    let per_item = if column.len() == 0 {
        "-".to_owned()
    } else {
        format!("{:.2}", 8.0 * bytes as f64 / column.len() as f64)
    };
    terminal::summary(format_args!(
        "{name}: {}, {bytes} bytes (file {file_size}), {per_item} bits per {item}, {:.2} s",
        counted(column.len(), item),
        start.elapsed().as_secs_f64()
    ));
    Ok(())
}

/// The metadata and the columns that `--add` keeps.
fn carried_over(args: &Args) -> Result<(Metadata, Vec<StoredColumn<'static>>)> {
    let Some(old) = args.existing()? else { return Ok(Default::default()) };
    let mut columns = old.intact_columns()?;
    columns.retain(|column| column.name() != args.column_name());
    Ok((old.file.metadata().in_file(&old.name)?, columns))
}
