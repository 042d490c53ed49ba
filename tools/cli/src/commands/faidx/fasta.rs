//! Writing a batch as FASTA.

use super::batches::{Batch, Piece};
use crate::failure::{Failure, Result};
use crate::kind::Sequences;
use crate::output::Output;

/// What follows the header of a region on each strand.
#[derive(Clone)]
pub struct Marks {
    forward: String,
    reverse: String,
}

impl Marks {
    pub fn parse(text: &str) -> std::result::Result<Self, &'static str> {
        let (forward, reverse) = match (text, text.strip_prefix("custom,")) {
            ("rc", _) => ("", "/rc"),
            ("sign", _) => ("(+)", "(-)"),
            ("no", _) => ("", ""),
            (_, Some(both)) => both.split_once(',').unwrap_or((both, "")),
            _ => return Err("write rc, sign, no or custom,FORWARD,REVERSE"),
        };
        Ok(Self { forward: forward.to_owned(), reverse: reverse.to_owned() })
    }
}

pub struct Writer<'w> {
    pub sequences: &'w Sequences,
    /// That of the file, for messages.
    pub name: &'w str,
    pub marks: &'w Marks,
    pub width: u64,
}

impl Writer<'_> {
    pub fn write(&self, batch: &Batch, out: &mut Output) -> Result<()> {
        let ranges: Vec<_> = batch.pieces.iter().map(|piece| piece.range.clone()).collect();
        let mut found = Vec::new();
        (self.sequences.extract_many)(&ranges, &mut found);
        for (piece, letters) in batch.pieces.iter().zip(found) {
            let Some(mut letters) = letters else {
                let cause = "a record lies beyond the end of the text; `sfmt validate` says more";
                return Err(Failure::bad_data(cause).in_file(self.name));
            };
            if let Some(header) = &piece.header {
                let mark = if piece.is_reverse { &self.marks.reverse } else { &self.marks.forward };
                [b">", &header[..], mark.as_bytes(), b"\n"]
                    .iter()
                    .try_for_each(|it| out.text(it))?;
            }
            if piece.is_reverse {
                sfmt::reverse_complement(&mut letters);
            }
            self.write_lines(piece, &letters, out)?;
        }
        Ok(())
    }

    /// A line may go on from the last piece, and into the next.
    fn write_lines(&self, piece: &Piece, mut letters: &[u8], out: &mut Output) -> Result<()> {
        let mut room = self.width - piece.written % self.width;
        while !letters.is_empty() {
            let line;
            (line, letters) = letters.split_at(room.min(letters.len() as u64) as usize);
            out.text(line)?;
            if line.len() as u64 == room || piece.is_last {
                out.bytes(b"\n")?;
            }
            room = self.width;
        }
        Ok(())
    }
}
