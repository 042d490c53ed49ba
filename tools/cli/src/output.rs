//! Standard output, buffered, and the forms that answers take on it.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use sfmt_formats::{RoaringWidth, WriteRoaringError};

use crate::failure::{Failure, Result};
use crate::terminal;

pub struct Output {
    stream: BufWriter<StdoutLock<'static>>,
    is_terminal: bool,
}

impl Output {
    pub fn new() -> Self {
        let stdout = io::stdout();
        Self {
            is_terminal: stdout.is_terminal(),
            stream: BufWriter::with_capacity(1 << 16, stdout.lock()),
        }
    }

    /// Writes `text` at once.
    pub fn print(text: &str) -> Result<()> {
        let mut out = Self::new();
        out.bytes(text.as_bytes())?;
        out.flush()
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.stream.write_all(bytes).map_err(Failure::writing_output)
    }

    /// Users' bytes as they are, except that they cannot steer a terminal.
    pub fn text(&mut self, bytes: &[u8]) -> Result<()> {
        if !self.is_terminal {
            return self.bytes(bytes);
        }
        let lines: Vec<_> =
            String::from_utf8_lossy(bytes).split('\n').map(terminal::escaped).collect();
        self.bytes(lines.join("\n").as_bytes())
    }

    pub fn flush(&mut self) -> Result<()> {
        self.stream.flush().map_err(Failure::writing_output)
    }

    /// One line for each answer.
    pub fn lines(&mut self, answers: impl IntoIterator<Item = impl Answer>) -> Result<()> {
        answers.into_iter().try_for_each(|answer| {
            answer.write(self)?;
            self.bytes(b"\n")
        })
    }

    /// Call before writing what is not text.
    pub fn refuse_terminal(&self) -> Result<()> {
        if self.is_terminal {
            return Err(Failure::usage(
                "binary output would garble the terminal; redirect it to a file or a pipe",
            ));
        }
        Ok(())
    }

    /// The stream, for a binary format's own writer.
    pub fn binary(&mut self) -> Result<&mut impl Write> {
        self.refuse_terminal().map(|()| &mut self.stream)
    }

    /// `values` increase, and `last` is the last of them.
    pub fn roaring(
        &mut self,
        values: impl Iterator<Item = u64>,
        last: Option<u64>,
        always_64: bool,
    ) -> Result<()> {
        self.refuse_terminal()?;
        let wide = always_64 || last > Some(u32::MAX.into());
        let width = if wide { RoaringWidth::Bits64 } else { RoaringWidth::Bits32 };
        sfmt_formats::write_roaring(values, width, &mut self.stream).map_err(|error| match error {
            WriteRoaringError::Io(error) => Failure::writing_output(error),
            error => Failure::bad_data(error),
        })
    }
}

/// Something that a query prints, without its newline.
pub trait Answer {
    fn write(self, out: &mut Output) -> Result<()>;
}

impl Answer for u64 {
    fn write(self, out: &mut Output) -> Result<()> {
        out.bytes(itoa::Buffer::new().format(self).as_bytes())
    }
}

impl Answer for bool {
    fn write(self, out: &mut Output) -> Result<()> {
        out.bytes(if self { b"true" } else { b"false" })
    }
}

impl<A: Answer> Answer for Option<A> {
    fn write(self, out: &mut Output) -> Result<()> {
        match self {
            Some(answer) => answer.write(out),
            None => out.bytes(b"-"),
        }
    }
}

/// A number with six decimals.
pub struct Score(pub f64);

impl std::fmt::Display for Score {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.6}", self.0)
    }
}

impl Answer for Score {
    fn write(self, out: &mut Output) -> Result<()> {
        write!(out.stream, "{self}").map_err(Failure::writing_output)
    }
}

/// An item and its count or score.
impl<A: Answer, B: Answer> Answer for (A, B) {
    fn write(self, out: &mut Output) -> Result<()> {
        self.0.write(out)?;
        out.bytes(b":")?;
        self.1.write(out)
    }
}

/// Several answers on one line.
pub struct List<I>(pub I);

impl<I: IntoIterator<Item: Answer>> Answer for List<I> {
    fn write(self, out: &mut Output) -> Result<()> {
        self.0.into_iter().enumerate().try_for_each(|(index, answer)| {
            out.bytes(if index > 0 { b" " } else { b"" })?;
            answer.write(out)
        })
    }
}

impl<A: Answer> Answer for sfmt::Result<A> {
    fn write(self, out: &mut Output) -> Result<()> {
        self?.write(out)
    }
}

/// A string goes to a pipe as it is, except that it stays on one line.
impl Answer for &[u8] {
    fn write(self, out: &mut Output) -> Result<()> {
        if out.is_terminal {
            return out.bytes(terminal::escaped(&String::from_utf8_lossy(self)).as_bytes());
        }
        for (index, part) in self.split(|&byte| byte == b'\n').enumerate() {
            out.bytes(if index > 0 { b"\\n" } else { b"" })?;
            out.bytes(part)?;
        }
        Ok(())
    }
}
