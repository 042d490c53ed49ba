//! The values that queries print, each as text and as JSON.

use std::fmt;

use super::{Output, json};
use crate::failure::Result;
use crate::terminal;

/// Something that a query prints, without its line feed.
pub trait Answer {
    fn write(self, out: &mut Output) -> Result<()>;

    /// Whether this stands for "no answer", which `--strict` refuses.
    fn is_missing(&self) -> bool {
        false
    }
}

macro_rules! integer_answers {
    ($($integer:ty),+) => {$(
        impl Answer for $integer {
            #[inline]
            fn write(self, out: &mut Output) -> Result<()> {
                out.bytes(itoa::Buffer::new().format(self).as_bytes())
            }
        }
    )+};
}
integer_answers!(u8, u32, u64);

impl Answer for bool {
    fn write(self, out: &mut Output) -> Result<()> {
        out.bytes(if self { b"true" } else { b"false" })
    }
}

impl<A: Answer> Answer for Option<A> {
    fn write(self, out: &mut Output) -> Result<()> {
        match self {
            Some(answer) => answer.write(out),
            None => out.bytes(if out.is_json { b"null" } else { b"-" }),
        }
    }

    fn is_missing(&self) -> bool {
        self.as_ref().is_none_or(A::is_missing)
    }
}

impl<A: Answer> Answer for sfmt::Result<A> {
    fn write(self, out: &mut Output) -> Result<()> {
        self?.write(out)
    }

    fn is_missing(&self) -> bool {
        self.as_ref().is_ok_and(A::is_missing)
    }
}

/// A string goes to a pipe as it is, except that it stays on one line.
impl Answer for &[u8] {
    fn write(self, out: &mut Output) -> Result<()> {
        if out.is_json {
            return json::write_string(self, out);
        }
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

impl Answer for Vec<u8> {
    fn write(self, out: &mut Output) -> Result<()> {
        self.as_slice().write(out)
    }
}

/// An answer that is JSON with or without `--json`.
impl Answer for serde_json::Value {
    fn write(self, out: &mut Output) -> Result<()> {
        let text = self.to_string();
        if out.is_json || out.is_terminal {
            out.bytes(json::harmless(&text).as_bytes())
        } else {
            out.bytes(text.as_bytes())
        }
    }
}

/// A text that comes in pieces, since it need not fit in memory. It keeps its line feeds.
pub struct LongText<I>(pub I);

impl<I: Iterator<Item = Vec<u8>>> Answer for LongText<I> {
    fn write(mut self, out: &mut Output) -> Result<()> {
        if out.is_json {
            return json::write_pieces(&mut self.0, out);
        }
        self.0.try_for_each(|piece| out.text(&piece))
    }
}

/// A number with six decimals, or in JSON with all its digits.
pub struct Score(pub f64);

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.6}", self.0)
    }
}

impl Answer for Score {
    fn write(self, out: &mut Output) -> Result<()> {
        let text = if out.is_json {
            serde_json::Value::from(self.0).to_string()
        } else {
            self.to_string()
        };
        out.bytes(text.as_bytes())
    }
}

/// Several answers on one line, with spaces between them; in JSON, an array.
pub struct List<I>(pub I);

impl<I: IntoIterator<Item: Answer>> Answer for List<I> {
    fn write(self, out: &mut Output) -> Result<()> {
        let separator = if out.is_json { b"," } else { b" " };
        json::punctuate("[", out)?;
        for (index, answer) in self.0.into_iter().enumerate() {
            if index > 0 {
                out.bytes(separator)?;
            }
            answer.write(out)?;
        }
        json::punctuate("]", out)
    }
}

/// A tuple of named answers, such as `Fields(":", (("id", id), ("score", score)))`. As text it is
/// the answers with the separator between them, and in JSON an object.
pub struct Fields<T>(pub &'static str, pub T);

macro_rules! fields_answer {
    ($($type:ident $index:tt),+) => {
        impl<$($type: Answer),+> Answer for Fields<($((&'static str, $type),)+)> {
            fn write(self, out: &mut Output) -> Result<()> {
                let Self(separator, fields) = self;
                $(
                    start_field($index, fields.$index.0, separator, out)?;
                    fields.$index.1.write(out)?;
                )+
                json::punctuate("}", out)
            }
        }
    };
}
fields_answer!(A 0, B 1);
fields_answer!(A 0, B 1, C 2);
fields_answer!(A 0, B 1, C 2, D 3);

fn start_field(index: usize, name: &str, separator: &str, out: &mut Output) -> Result<()> {
    if out.is_json {
        out.bytes(if index == 0 { b"{\"" } else { b",\"" })?;
        out.bytes(name.as_bytes())?;
        out.bytes(b"\":")
    } else if index > 0 {
        out.bytes(separator.as_bytes())
    } else {
        Ok(())
    }
}
