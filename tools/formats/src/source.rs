//! Unpacked input, and the choice of how to read it.

use crate::error::Result;
use crate::integers::{List, Raw, Reader, Table};
use crate::line_ends::{LineEnds, LoneCr};
use crate::roaring::{self, RoaringValues};
use crate::stream::Stream;
use crate::{
    Bits, Ciff, DocumentFormat, Documents, IntegerFormat, IntegerLists, Integers, Keys, Lines,
    encoding,
};

/// The unpacked bytes of an [`Input`](crate::Input).
pub struct Source {
    stream: Stream,
}

impl Source {
    pub(crate) fn new(stream: Stream) -> Self {
        Self { stream }
    }

    /// Whether this starts like a portable Roaring bitmap of 32 or 64 bits. Consumes nothing.
    pub fn is_roaring(&mut self) -> Result<bool> {
        Ok(roaring::recognise(&mut self.stream)?.is_some())
    }

    /// Whether this starts like a CIFF file. Consumes nothing.
    pub fn is_ciff(&mut self) -> Result<bool> {
        crate::indexes::is_ciff(&mut self.stream)
    }

    /// Reads a CIFF file.
    pub fn ciff(self) -> Result<Ciff> {
        Ciff::new(self.stream)
    }

    /// Reads texts with ids. Without a format, the first line shows it.
    pub fn documents(self, format: Option<DocumentFormat>) -> Result<Documents> {
        Ok(Documents::new(self.lines()?, format))
    }

    /// Reads one list of integers a line.
    pub fn integer_lists(self) -> Result<IntegerLists> {
        Ok(IntegerLists::new(Lines::new(self.text(LoneCr::EndsLine)?)))
    }

    /// Reads lines of text.
    pub fn lines(self) -> Result<Lines> {
        self.text(LoneCr::LikeFirstLine).map(Lines::new)
    }

    /// Reads keys, one a line, alone or each with a value.
    pub fn keys(self) -> Result<Keys> {
        self.lines().map(Keys::new)
    }

    /// Reads unsigned integers.
    pub fn integers(self, format: IntegerFormat) -> Result<Integers> {
        Ok(Integers::new(match format {
            IntegerFormat::Text { field: None } => {
                Reader::List(Box::new(List::new(self.text(LoneCr::EndsLine)?)?))
            }
            IntegerFormat::Text { field: Some(field) } => {
                Reader::Table(Box::new(Table::new(self.text(LoneCr::EndsLine)?, &field)?))
            }
            IntegerFormat::U32Le => Reader::U32(Raw::new(self.stream)),
            IntegerFormat::U64Le => Reader::U64(Raw::new(self.stream)),
            IntegerFormat::Roaring => Reader::Roaring(Box::new(RoaringValues::new(self.stream)?)),
        }))
    }

    /// Reads bits written as the characters `0` and `1`.
    pub fn bits(self) -> Result<Bits> {
        Bits::new(self.text(LoneCr::EndsLine)?)
    }

    /// The way in for every text reader: no byte-order mark, no UTF-16, and LF ends each line.
    fn text(self, lone_cr: LoneCr) -> Result<Stream> {
        encoding::decode(self.stream)?.through(|text| Ok(LineEnds::new(text, lone_cr)))
    }
}
