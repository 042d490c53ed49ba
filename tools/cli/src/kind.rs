//! What a kind must tell the command: how it is built, queried, dumped and described.

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde_json::Value;
use sfmt::{Column, Metadata, ShardedRecords};
use sfmt_dataset::Dataset;

use crate::failure::{Failure, Result};
use crate::files::{self, NewFile};
use crate::input::{Edits, Inputs};
use crate::operation::Operations;
use crate::output::Output;

/// A kind of column. The registry does not compile until each of the library's kinds implements this.
pub trait Kind: Column<'static> + 'static {
    const ABOUT: About;

    /// The library's enum of encodings or, for a kind with only one, `&str`.
    type Encoding: Copy + Display + 'static;
    /// The values of `--encoding`.
    const ENCODINGS: &'static [Self::Encoding];

    /// The kind's own options of `build`, or `()`.
    type Options: clap::Args;

    /// Reads the inputs. Their `--from`, if given, is one of [`About::from`].
    fn build(
        job: &Build<'_>,
        encoding: Option<Self::Encoding>,
        options: Self::Options,
    ) -> Result<Self>;

    /// Declares its operations. Every kind gets `len` as well.
    fn operations(table: &mut Operations<Self>);

    const DUMP: Dump<Self>;

    /// For a kind that `sfmt edit` takes: applies the edits, and returns the new column.
    const EDIT: Option<Editor<Self>> = None;

    /// What `inspect` shows beside the column. Only what opening the column has read is at hand.
    fn facts(&self) -> Facts {
        Vec::new()
    }

    /// For a kind that datasets hold: those of the facts that hold for all shards together, and
    /// need no more reading.
    fn dataset_facts(_: &Dataset) -> Result<Facts> {
        Ok(Vec::new())
    }
}

pub type Editor<K> = fn(K, &mut Edits) -> Result<K>;

/// Names with their values.
pub type Facts = Vec<(&'static str, Value)>;

pub struct About {
    /// What a column holds, in a few words.
    pub summary: &'static str,
    /// What `len` counts, in the singular.
    pub item: &'static str,
    pub input: &'static str,
    /// The values of `--from`.
    pub from: &'static [&'static str],
    /// Shell commands after `$ `, with their output. A test runs them.
    pub example: &'static str,
}

/// One run of `build`.
pub struct Build<'b> {
    pub inputs: Inputs<'b>,
    pub output: &'b NewFile,
    /// Further files, which are put in place together with the output.
    pub companions: RefCell<Vec<NewFile>>,
    /// What the input says about itself, for the column's metadata.
    pub metadata: RefCell<Metadata>,
}

impl Build<'_> {
    /// The folder for temporary files. That of the output has room for such data, while the
    /// system's may itself be memory.
    pub fn spill_folder(&self) -> PathBuf {
        let folder = self.output.target().and_then(Path::parent);
        folder.map_or_else(std::env::temp_dir, Path::to_owned)
    }

    /// Starts the further file that `option` names. Once written, it goes into `companions`.
    pub fn create_companion(&self, option: &str, path: &Path) -> Result<NewFile> {
        if files::is_standard_stream(path) || self.output.collides_with(path) {
            return Err(Failure::usage(format_args!("{option} needs a file of its own")));
        }
        files::check_not_input(path, self.inputs.paths)?;
        NewFile::create(path, self.inputs.warnings)
    }
}

/// A column of named sequences, as `faidx` reads it. `kinds/shared/sequences.rs` opens one.
pub struct Sequences {
    pub records: ShardedRecords<'static>,
    pub extract_many: Box<ExtractMany>,
}

type ExtractMany = dyn Fn(&[Range<u64>], &mut Vec<Option<Vec<u8>>>) + Sync;

/// What `dump` can do with a kind.
pub enum Dump<K: 'static> {
    /// The values of `--to`, with the default first.
    Formats(&'static [Format<K>]),
    /// The same for a kind that datasets hold. A file is one shard.
    OfShards(&'static [Format<Vec<K>>]),
    /// Why there are none, and what to do instead. It follows the name of the kind.
    Impossible(&'static str),
}

/// A value of `--to`, and the code that writes it.
pub enum Format<K> {
    /// It goes to standard output.
    Stream(&'static str, fn(&K, &mut Output) -> Result<()>),
    /// The same, and it also gets the column's metadata.
    WithMetadata(&'static str, fn(&K, Metadata, &mut Output) -> Result<()>),
    /// It is one file for each extension, after the path that `-o` gives.
    Files(&'static str, &'static [&'static str], fn(&K, &mut [NewFile]) -> Result<()>),
}

impl<K> Format<K> {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Stream(name, _) | Self::WithMetadata(name, _) | Self::Files(name, ..) => name,
        }
    }
}
