//! The input files of a build, read one after the other under one progress bar.

use std::io::{self, BufRead};
use std::path::PathBuf;

use sfmt_formats::{Field, Input, IntegerFormat, Integers, Place, Source};

use crate::failure::{Failure, Result, Status};
use crate::{files, terminal};

/// The formats that [`Inputs::integers`] reads.
pub const INTEGER_FORMATS: &[&str] = &["text", "bytes", "u32le", "u64le", "roaring"];

pub struct Inputs<'a> {
    pub paths: &'a [PathBuf],
    pub format: Option<&'a str>,
    pub field: Option<&'a Field>,
}

impl Inputs<'_> {
    /// For a fault that lies in no single one of them.
    pub fn names(&self) -> String {
        self.paths
            .iter()
            .map(|path| files::name_of(path, "standard input"))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Calls `read` with each input in turn.
    pub fn for_each(&self, mut read: impl FnMut(Input) -> Result<()>) -> Result<()> {
        let size = |path: &PathBuf| {
            std::fs::metadata(path)
                .ok()
                .filter(|status| status.is_file())
                .map(|status| status.len())
        };
        let bar = terminal::byte_bar("reading", self.paths.iter().map(size).sum());
        for path in self.paths {
            let bar = bar.clone();
            read(
                Input::open(path)?
                    .on_progress(move |bytes| bar.inc(bytes))
                    .on_note(|note| terminal::note(note)),
            )?;
        }
        Ok(())
    }

    /// Gives `push` every integer of every input. If it finds fault with one, the message says where.
    pub fn integers(&self, mut push: impl FnMut(u64) -> Result<()>) -> Result<()> {
        if self.format == Some("bytes") {
            return self.raw_bytes(|bytes| bytes.iter().try_for_each(|&byte| push(byte.into())));
        }
        self.for_each(|input| self.integers_of(input.unpack()?, &mut push))
    }

    pub fn integer_reader(&self, mut source: Source) -> Result<Integers> {
        let format = match self.format {
            Some("u32le") => IntegerFormat::U32Le,
            Some("u64le") => IntegerFormat::U64Le,
            Some("roaring") => IntegerFormat::Roaring,
            None | Some("positions" | "ints") if self.field.is_none() && source.is_roaring()? => {
                IntegerFormat::Roaring
            }
            _ => IntegerFormat::Text { field: self.field.cloned() },
        };
        Ok(source.integers(format)?)
    }

    pub fn integers_of(
        &self,
        source: Source,
        mut push: impl FnMut(u64) -> Result<()>,
    ) -> Result<()> {
        let mut integers = self.integer_reader(source)?;
        while let Some(value) = integers.next_value()? {
            push(value).map_err(|failure| match failure.status {
                Status::BadData => integers.error(failure.message()).into(),
                _ => failure,
            })?;
        }
        Ok(())
    }

    /// Gives `push` every line of every input or, with `--from nul`, every zero-terminated string.
    pub fn strings(&self, mut push: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.for_each(|input| {
            if self.format == Some("nul") {
                return self.keys_of(input, |string, _| push(string));
            }
            let mut lines = input.unpack()?.lines()?;
            while let Some(line) = lines.next_line()? {
                push(line)?;
            }
            Ok(())
        })
    }

    /// Like [`strings`](Self::strings) for one input, with each key's place and without blank lines.
    pub fn keys_of(
        &self,
        input: Input,
        mut push: impl FnMut(&[u8], Place) -> Result<()>,
    ) -> Result<()> {
        if self.format == Some("nul") {
            let name = input.name().to_owned();
            return (1..).zip(input.into_raw().split(0)).try_for_each(|(number, key)| {
                push(&key.map_err(|error| cannot_read(&name, &error))?, Place::Item(number))
            });
        }
        let (mut keys, mut key) = (input.unpack()?.keys()?, Vec::new());
        while let Some(line) = keys.next_key()? {
            line.clone_into(&mut key);
            push(&key, keys.place())?;
        }
        Ok(())
    }

    /// Gives `read` the bytes of every input, exactly as they are.
    pub fn raw_bytes(&self, mut read: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.for_each(|input| {
            let name = input.name().to_owned();
            let mut stream = input.into_raw();
            loop {
                let size = match stream.fill_buf() {
                    Ok([]) => return Ok(()),
                    Ok(bytes) => read(bytes).map(|()| bytes.len())?,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
                    Err(error) => return Err(cannot_read(&name, &error)),
                };
                stream.consume(size);
            }
        })
    }
}

fn cannot_read(name: &str, error: &io::Error) -> Failure {
    Failure::system(format_args!("{name}: cannot read the file: {error}"))
}
