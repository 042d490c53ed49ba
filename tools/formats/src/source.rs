//! Unpacked input, and the choice of how to read it.

use crate::error::Result;
use crate::graphs::{self, GraphFormat};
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

    /// Whether this starts like FASTA or FASTQ. Consumes nothing.
    pub fn is_sequences(&mut self) -> Result<bool> {
        crate::sequences::recognise(&mut self.stream)
    }

    /// Reads FASTA or FASTQ.
    pub fn sequences(self) -> Result<crate::Sequences> {
        Ok(crate::Sequences::new(Lines::new(self.text(LoneCr::EndsLine)?)))
    }

    /// Some more of the bytes, as they are.
    pub fn next_bytes(&mut self) -> Result<Option<&[u8]>> {
        self.stream.peek(1)?;
        let count = self.stream.buffered().len();
        Ok((count > 0).then(|| self.stream.take(count)))
    }

    /// Gives `visit` the nodes and edges of a graph. Without a format, the first line shows it.
    pub fn graph(self, format: Option<GraphFormat>, visit: crate::Visit<'_>) -> Result<()> {
        let mut text = self.text(LoneCr::EndsLine)?;
        let start = text.peek(32)?;
        let after_digits = &start[start.iter().take_while(|byte| byte.is_ascii_digit()).count()..];
        let recognised = match start {
            _ if start.to_ascii_lowercase().starts_with(b"%%matrixmarket") => {
                GraphFormat::MatrixMarket
            }
            _ if after_digits.starts_with(b"\t|\t") => GraphFormat::Ncbi,
            _ if start.starts_with(b"H\tVN:Z:") => GraphFormat::Gfa,
            _ => GraphFormat::Edges { header: None },
        };
        match format.unwrap_or(recognised) {
            GraphFormat::Edges { header } => graphs::read_edge_list(text, header, visit),
            GraphFormat::MatrixMarket => graphs::read_matrix_market(Lines::new(text), visit),
            GraphFormat::Ncbi => graphs::read_ncbi(Lines::new(text), visit),
            GraphFormat::Gfa => graphs::read_gfa(Lines::new(text), visit),
        }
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
