//! Reading the text: its alphabet, its case, and its pieces.

use std::ops::Range;

use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::BitVectorBuilder;
use crate::arch::parallel;
use crate::bits::packed::PackedBuilder;
use crate::container::{Budget, Scan, Section, Sink, Spill};
use crate::error::Result;
use crate::ints::elias_fano::EliasFanoBuilder;
use crate::text::Records;
use crate::text::fm_index::Alphabet;

/// The letters that are read in one go.
const CHUNK: usize = 1 << 16;
const CHUNKS_AT_ONCE: usize = 64;

/// How often each byte occurs.
pub(super) struct Census([u64; 256]);

impl Census {
    pub fn of(text: Scan<'_, u8>) -> Self {
        let mut totals = [0; 256];
        for start in (0..text.len()).step_by(CHUNKS_AT_ONCE * CHUNK) {
            let window = text.part(start..text.len().min(start + CHUNKS_AT_ONCE * CHUNK));
            let chunks: Vec<&[u8]> = window.chunks(CHUNK).collect();
            for counts in parallel::map(chunks.len(), |task| histogram(chunks[task])) {
                totals.iter_mut().zip(counts).for_each(|(total, count)| *total += u64::from(count));
            }
            window.release();
        }
        Self(totals)
    }

    fn count(&self, bytes: impl IntoIterator<Item = u8>) -> u64 {
        bytes.into_iter().map(|byte| self.0[usize::from(byte)]).sum()
    }

    pub fn alphabet(&self, records: &Records<'_>, is_dna: Option<bool>) -> Alphabet {
        let (len, bases) = (self.count(0..=255), self.count(*b"ACGTNacgtn"));
        match records.is_empty() {
            true => Alphabet::Bytes,
            false if is_dna.unwrap_or(bases >= len - len / 10) => Alphabet::Bases,
            false => Alphabet::Letters,
        }
    }

    /// Which codes occur. Zero always does.
    pub fn codes(&self, alphabet: Alphabet) -> [bool; 256] {
        let mut occurs = std::array::from_fn(|code| code == 0);
        for (code, count) in codes_of(alphabet).into_iter().zip(self.0) {
            occurs[usize::from(code)] |= count > 0;
        }
        occurs
    }

    pub fn lower_case(
        &self,
        text: Scan<'_, u8>,
        alphabet: Alphabet,
        budget: &Budget,
    ) -> Result<Section<'static>> {
        let mut bits = BitVectorBuilder::within(budget);
        if alphabet == Alphabet::Bytes || self.count(b'a'..=b'z') == 0 {
            bits.push_run(false, text.len() as u64)?;
        } else {
            text.try_each_piece(|letters| {
                letters
                    .chunk_by(|a, b| a.is_ascii_lowercase() == b.is_ascii_lowercase())
                    .try_for_each(|run| {
                        bits.push_run(run[0].is_ascii_lowercase(), run.len() as u64)
                    })
            })?;
        }
        bits.into_section().inspect(Section::release)
    }
}

fn histogram(bytes: &[u8]) -> [u32; 256] {
    // Neighbours count apart, so that equal ones do not wait for each other.
    let (mut counts, mut fours) = ([[0u32; 256]; 4], bytes.chunks_exact(4));
    let mut count = |bytes: &[u8]| {
        counts.iter_mut().zip(bytes).for_each(|(counts, &byte)| counts[usize::from(byte)] += 1);
    };
    fours.by_ref().for_each(&mut count);
    count(fours.remainder());
    std::array::from_fn(|byte| counts.iter().map(|counts| counts[byte]).sum())
}

/// Among records, a byte without a symbol has the code 0. Bases are moved up by one to leave it free.
fn codes_of(alphabet: Alphabet) -> [u8; 256] {
    let shift = u8::from(alphabet == Alphabet::Bases);
    std::array::from_fn(|byte| alphabet.stored_symbol(byte as u8).map_or(0, |it| it + shift))
}

#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub(super) struct Segment {
    /// Where it starts among the codes, and in the text.
    pub place: u64,
    pub position: u64,
    pub len: u64,
    pub piece: u64,
}

pub(super) struct Pieces {
    ends: EliasFanoBuilder,
    fills: PackedBuilder,
    segments: Spill<Segment>,
    /// Where the last piece ends, and the place of the next segment.
    position: u64,
    place: u64,
}

impl Pieces {
    /// The pieces of `text`, and the codes of its segments with a zero between them.
    pub fn cut(text: Spill, records: &Records<'_>, alphabet: Alphabet) -> Result<(Self, Spill)> {
        let budget = text.budget();
        let mut pieces = Self {
            ends: EliasFanoBuilder::within(budget),
            fills: PackedBuilder::new(budget),
            segments: Spill::new(budget),
            position: 0,
            place: 0,
        };
        let codes = if alphabet == Alphabet::Bytes {
            pieces.end_piece(text.len(), 0)?;
            text
        } else {
            pieces.cut_records(&text, records, &codes_of(alphabet))?
        };
        pieces.segments.seal()?;
        Ok((pieces, codes))
    }

    fn cut_records(
        &mut self,
        text: &Spill,
        records: &Records<'_>,
        table: &[u8; 256],
    ) -> Result<Spill> {
        let (mut codes, mut buffer) = (Spill::new(text.budget()), Vec::new());
        codes.expect(text.len() + records.len())?;
        let (text, mut trail) = (text.scan(), text.scan().trail());
        for Range { start, end } in (0..records.len()).filter_map(|record| records.range(record)) {
            let (mut position, mut open) = (start as usize, None);
            for mut letters in text[start as usize..end as usize].chunks(CHUNK) {
                buffer.clear();
                buffer.extend(letters.iter().map(|&letter| table[usize::from(letter)]));
                while let [first, ..] = letters {
                    let coded = &buffer[buffer.len() - letters.len()..];
                    let fill = if coded[0] == 0 { first.to_ascii_uppercase() } else { 0 };
                    let len = match fill {
                        0 => memchr::memchr(0, coded),
                        _ => letters.iter().position(|byte| byte.to_ascii_uppercase() != fill),
                    };
                    let len = len.unwrap_or(letters.len());
                    if open != Some(fill) {
                        self.end_piece(position as u64, open.replace(fill).unwrap_or(0))?;
                        codes.repeat(0, u64::from(fill == 0 && self.place > 0))?;
                    }
                    if fill == 0 {
                        codes.extend(&coded[..len])?;
                    }
                    (position, letters) = (position + len, &letters[len..]);
                }
                trail.reach(position);
            }
            self.end_piece(end, open.unwrap_or(0))?;
        }
        codes.sealed()
    }

    /// Adds the piece that ends at `end`, unless it is empty.
    fn end_piece(&mut self, end: u64, fill: u8) -> Result<()> {
        let position = std::mem::replace(&mut self.position, end);
        let len = end - position;
        if len == 0 {
            return Ok(());
        }
        if fill == 0 {
            self.segments.push(Segment { place: self.place, position, len, piece: self.len() })?;
            self.place += len + 1;
        }
        self.ends.push(end)?;
        self.fills.push(fill.into())
    }

    pub fn len(&self) -> u64 {
        self.fills.len()
    }

    pub fn segments(&self) -> Scan<'_, Segment> {
        self.segments.scan()
    }

    /// `codes` with each segment reversed.
    pub fn reversed(&self, codes: Scan<'_, u8>) -> Result<Spill> {
        let (mut reversed, mut buffer) = (Spill::new(self.segments.budget()), Vec::new());
        reversed.expect(codes.len() as u64)?;
        let mut trail = codes.trail();
        for segment in self.segments().stream() {
            let (start, end) = (segment.place as usize, (segment.place + segment.len) as usize);
            reversed.repeat(0, u64::from(start > 0))?;
            for (index, chunk) in codes[start..end].rchunks(CHUNK).enumerate() {
                buffer.clear();
                buffer.extend(chunk.iter().rev());
                reversed.extend(&buffer)?;
                if (index + 1) % CHUNKS_AT_ONCE == 0 {
                    codes.part(start..end).release();
                }
            }
            trail.reach(end);
        }
        reversed.sealed()
    }

    /// `piece-ends` and `fills`.
    pub fn into_sections(self) -> Result<[Section<'static>; 2]> {
        Ok([self.ends.into_section()?, self.fills.finish()?])
    }
}
