//! From a text to its index: cut it into pieces, sort the suffixes of its segments, and sample them.

use crate::arch::{Portable, Word, parallel, prefetch, suffixes};
use crate::bitmaps::{self, Staged};
use crate::bits::stream::{self, BitWriter};
use crate::bits::symbols::{self, Quad};
use crate::bits::{bit_width, packed};
use crate::container::{
    AsColumn, Budget, Layout, Section, Structure, collected, extend, push, reserve, zeroed,
};
use crate::error::{Result, ensure_input};
use crate::ints::elias_fano;
use crate::text::Records;
use crate::text::fm_index::bwt::{self, Bwt};
use crate::text::fm_index::{
    ANCHOR_FACTOR, Alphabet, COMPACT, FAST, FmEncoding, FmIndex, FmIndexBuilder,
};
use crate::text::narrowing::PrefixTable;
use crate::{BitEncoding, BitVectorBuilder, Wavelet, WaveletEncoding};

const ROWS_PER_TASK: usize = 1 << 16;
const LEAD: usize = 48;

/// The text as it is sorted: the segments' symbols, with a zero between them.
#[derive(Default)]
struct Pieces {
    sorted_text: Vec<u8>,
    ends: Vec<u64>,
    fills: Vec<u64>,
    /// For each segment: where it starts in the sorted text and in the text, and its piece.
    segments: Vec<[u64; 3]>,
}

fn histogram(bytes: &[u8]) -> [u64; 256] {
    let chunks: Vec<&[u8]> = bytes.chunks(16 * ROWS_PER_TASK).collect();
    let parts = parallel::map(chunks.len(), |task| {
        // Neighbours count apart, so that equal ones do not wait for each other.
        let (mut counts, mut fours) = ([[0u32; 256]; 4], chunks[task].chunks_exact(4));
        let mut count = |bytes: &[u8]| {
            counts.iter_mut().zip(bytes).for_each(|(counts, &byte)| counts[usize::from(byte)] += 1);
        };
        fours.by_ref().for_each(&mut count);
        count(fours.remainder());
        counts
    });
    std::array::from_fn(|byte| parts.iter().flatten().map(|counts| u64::from(counts[byte])).sum())
}

fn alphabet_of(text: &[u8], records: &Records<'_>, is_dna: Option<bool>) -> Alphabet {
    let bases = || {
        let counts = histogram(text);
        b"ACGTNacgtn".iter().map(|&letter| counts[usize::from(letter)] as usize).sum::<usize>()
    };
    match records.is_empty() {
        true => Alphabet::Bytes,
        false if is_dna.unwrap_or_else(|| bases() >= text.len() - text.len() / 10) => {
            Alphabet::Bases
        }
        false => Alphabet::Letters,
    }
}

fn lower_case(text: &[u8], alphabet: Alphabet) -> Result<Section<'static>> {
    let mut bits = BitVectorBuilder::new();
    if alphabet == Alphabet::Bytes
        || !text.iter().fold(false, |any, byte| any | byte.is_ascii_lowercase())
    {
        bits.push_run(false, text.len() as u64)?;
    } else {
        let mut runs = text.chunk_by(|a, b| a.is_ascii_lowercase() == b.is_ascii_lowercase());
        runs.try_for_each(|run| bits.push_run(run[0].is_ascii_lowercase(), run.len() as u64))?;
    }
    bits.into_section()
}

impl Pieces {
    fn cut(text: Vec<u8>, records: &Records<'_>, alphabet: Alphabet) -> Result<Self> {
        let mut pieces = Self::default();
        if alphabet == Alphabet::Bytes {
            if !text.is_empty() {
                pieces = Self {
                    ends: vec![text.len() as u64],
                    fills: vec![0],
                    segments: vec![[0; 3]],
                    sorted_text: text,
                };
            }
            return Ok(pieces);
        }
        // Bases are moved up by one, to leave zero for the separator.
        let codes: [u8; 256] = std::array::from_fn(|byte| {
            alphabet
                .stored_symbol(byte as u8)
                .map_or(0, |symbol| symbol + u8::from(alphabet == Alphabet::Bases))
        });
        let mut coded: Vec<u8> = zeroed(text.len() as u64)?;
        parallel::for_each_chunk(&mut coded, ROWS_PER_TASK, |start, coded| {
            coded
                .iter_mut()
                .zip(&text[start..])
                .for_each(|(code, &byte)| *code = codes[usize::from(byte)]);
        });
        reserve(&mut pieces.sorted_text, text.len() as u64 + records.len())?;
        for mut range in (0..records.len()).filter_map(|record| records.range(record)) {
            while let rest @ [first, ..] = &text[range.start as usize..range.end as usize] {
                let coded = &coded[range.start as usize..range.end as usize];
                let fill = if coded[0] == 0 { first.to_ascii_uppercase() } else { 0 };
                let len = match fill {
                    0 => memchr::memchr(0, coded),
                    _ => rest.iter().position(|byte| byte.to_ascii_uppercase() != fill),
                };
                let piece = &rest[..len.unwrap_or(rest.len())];
                if fill == 0 {
                    pieces.sorted_text.extend((!pieces.segments.is_empty()).then_some(0));
                    push(
                        &mut pieces.segments,
                        [pieces.sorted_text.len() as u64, range.start, pieces.ends.len() as u64],
                    )?;
                    pieces.sorted_text.extend_from_slice(&coded[..piece.len()]);
                }
                range.start += piece.len() as u64;
                push(&mut pieces.ends, range.start)?;
                push(&mut pieces.fills, fill.into())?;
            }
        }
        Ok(pieces)
    }

    /// The segment that a place of the sorted text lies in or ends, and the place's position in the text.
    fn resolve(&self, place: u64) -> ([u64; 3], u64) {
        let segment =
            self.segments[self.segments.partition_point(|segment| segment[0] <= place) - 1];
        (segment, segment[1] + place - segment[0])
    }

    /// A bit for each place of the sorted text, set where its row gets a sample.
    fn sampled(&self, rate: u64) -> Result<Vec<Word>> {
        let mut bits = zeroed(self.sorted_text.len() as u64 / 64 + 1)?;
        for &[place, start, piece] in &self.segments {
            let regular =
                (start.next_multiple_of(rate)..self.ends[piece as usize]).step_by(rate as usize);
            regular
                .chain([start])
                .for_each(|position| stream::merge(&mut bits, place + position - start, 1));
        }
        Ok(bits)
    }
}

/// What the rows of one task have, beside their symbols.
#[derive(Default)]
struct Scanned {
    marks: BitWriter,
    samples: Vec<u64>,
    stops: Vec<u64>,
    /// Pairs of an index and a row.
    anchors: Vec<[u64; 2]>,
    end_rows: Vec<[u64; 2]>,
}

impl Scanned {
    fn sample(&mut self, row: u64, (segment, position): ([u64; 3], u64), rate: u64) -> Result<()> {
        push(&mut self.samples, position)?;
        if position == segment[1] {
            push(&mut self.stops, row)?;
        } else if position % (ANCHOR_FACTOR * rate) == 0 {
            push(&mut self.anchors, [position / (ANCHOR_FACTOR * rate), row])?;
        }
        Ok(())
    }
}

/// Row 0 is the end of the last segment, and row `i + 1` the suffix `suffixes[i]`.
fn scan<T: Copy + Into<i64> + Sync>(
    suffixes: &[T],
    pieces: &Pieces,
    (alphabet, rate): (Alphabet, u64),
) -> Result<(Vec<u8>, Vec<Scanned>)> {
    let (text, sampled) = (&pieces.sorted_text[..], pieces.sampled(rate)?);
    let place_of = |row: usize| {
        row.checked_sub(1)
            .and_then(|index| suffixes.get(index))
            .map_or(text.len() as u64, |&place| place.into() as u64)
    };
    let mut transform: Vec<u8> = zeroed(text.len() as u64 + u64::from(!text.is_empty()))?;
    let tasks = parallel::map_chunks(&mut transform, ROWS_PER_TASK, |first, symbols| {
        let mut found = Scanned::default();
        for (first, symbols) in (first..).step_by(64).zip(symbols.chunks_mut(64)) {
            // The marked rows come after the others, so that no branch waits for a miss.
            let mut marks = 0;
            for (offset, symbol) in symbols.iter_mut().enumerate() {
                let (place, later) = (place_of(first + offset), place_of(first + offset + LEAD));
                prefetch(text, later.wrapping_sub(1));
                prefetch(&sampled, later / 64);
                *symbol = text
                    .get((place as usize).wrapping_sub(1))
                    .map_or(0, |code| code.saturating_sub(u8::from(alphabet == Alphabet::Bases)));
                marks |= (sampled[(place / 64) as usize].get() >> (place % 64) & 1) << offset;
            }
            found.marks.push(marks, symbols.len() as u32);
            for row in first..pieces.segments.len().min(first + symbols.len()) {
                push(&mut found.end_rows, [pieces.resolve(place_of(row)).0[2], row as u64])?;
            }
            while marks != 0 {
                let row = first + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                found.sample(row as u64, pieces.resolve(place_of(row)), rate)?;
            }
        }
        Ok(found)
    });
    Ok((transform, tasks.into_iter().collect::<Result<_>>()?))
}

fn transform(
    pieces: &Pieces,
    options: (Alphabet, u64),
    is_wide: bool,
) -> Result<(Vec<u8>, Vec<Scanned>)> {
    let text = &pieces.sorted_text;
    if is_wide {
        let mut starts = zeroed(text.len() as u64)?;
        suffixes::sort_wide(text, &mut starts).and_then(|()| scan(&starts, pieces, options))
    } else {
        let mut starts = zeroed(text.len() as u64)?;
        suffixes::sort_narrow(text, &mut starts).and_then(|()| scan(&starts, pieces, options))
    }
}

fn pack(values: &[u64]) -> Result<Section<'static>> {
    packed::build(values, bit_width(values.iter().copied().max().unwrap_or(0)))
}

fn bwt_parts(
    symbols: &[u8],
    stops: &[u64],
    alphabet: Alphabet,
    encoding: FmEncoding,
) -> Result<[Section<'static>; 4]> {
    let rows = symbols.len() as u64;
    let counts = histogram(symbols);
    // The stops hold symbol 0 and the ends come first, so those two cancel.
    let (mut firsts, mut total) = (vec![Word::new(stops.len() as u64)], 0);
    for count in &counts[..alphabet.size()] {
        total += count;
        firsts.push(total.into());
    }
    let fill = |start: u64, part: &mut [u8]| {
        part.copy_from_slice(&symbols[start as usize..][..part.len()])
    };
    let section = match (encoding, alphabet) {
        // Nothing selects in it, so it gets the fewest samples.
        (FmEncoding::Fast, Alphabet::Bases) => symbols::build::<Quad>(rows, u64::MAX, fill)?,
        (FmEncoding::Fast, _) => {
            Wavelet::from_bytes(symbols, WaveletEncoding::Huffman)?.root().clone()
        }
        (FmEncoding::Compact, _) => {
            Wavelet::from_bytes(symbols, WaveletEncoding::Compressed)?.root().clone()
        }
    };
    Ok([
        section,
        Section::from_array(firsts),
        pack(stops)?,
        pack(&collected(bwt::stop_counts(rows, stops.iter().copied()))?)?,
    ])
}

pub(super) fn build(builder: FmIndexBuilder) -> Result<FmIndex<'static>> {
    let is_wide = builder.records.letters + builder.records.len >= i32::MAX as u64;
    build_with(builder, is_wide)
}

fn build_with(builder: FmIndexBuilder, is_wide: bool) -> Result<FmIndex<'static>> {
    let rate = builder.rate();
    let FmIndexBuilder { encoding, records, text, is_dna, is_bidirectional, .. } = builder;
    let (len, records) = (records.letters, records.finish()?);
    let names = Records::open(&records, len)?;
    let alphabet = alphabet_of(&text, &names, is_dna);
    ensure_input!(
        !is_bidirectional || alphabet == Alphabet::Bases,
        "only an index of DNA records can be bidirectional, and this text is not DNA"
    );
    let lower_case = lower_case(&text, alphabet)?;
    let mut pieces = Pieces::cut(text, &names, alphabet)?;
    let (symbols, tasks) = transform(&pieces, (alphabet, rate), is_wide)?;
    let reverse =
        is_bidirectional.then(|| reverse(&mut pieces, rate, encoding, is_wide)).transpose()?;
    pieces.sorted_text = Vec::new();

    let rows = symbols.len() as u64;
    let scatter = |len, pairs: fn(&Scanned) -> &[[u64; 2]]| {
        packed::scatter(len, bit_width(rows), |set| {
            tasks.iter().flat_map(pairs).for_each(|&[index, row]| set(index, row))
        })
    };
    let anchors = scatter(len / (ANCHOR_FACTOR * rate) + 1, |task| &task.anchors)?;
    let end_rows = scatter(pieces.ends.len() as u64, |task| &task.end_rows)?;
    let (mut marks, mut samples, mut stops) = (
        BitWriter::default(),
        packed::PackedBuilder::with_width(bit_width(len).max(1), 0, &Budget::unlimited())?,
        Vec::new(),
    );
    marks.reserve(rows + 64)?;
    for task in tasks {
        marks.append(task.marks);
        task.samples.into_iter().try_for_each(|position| samples.push(position))?;
        extend(&mut stops, &task.stops)?;
    }
    let (layout, mark_encoding) = if encoding == FmEncoding::Fast {
        (FAST, BitEncoding::Interleaved)
    } else {
        (COMPACT, BitEncoding::Sparse)
    };
    let parts = bwt_parts(&symbols, &stops, alphabet, encoding)?;
    drop(symbols);
    let root =
        with_transform(Section::new(layout, len, &[alphabet as u64, rate]), parts, alphabet)?
            .with_child(
                "marks",
                bitmaps::build(Staged::from_words(marks.into_words(), rows), mark_encoding)?,
            )
            .with_child("samples", samples.finish()?)
            .with_child("anchors", anchors)
            .with_child("piece-ends", elias_fano::build(&pieces.ends)?)
            .with_child("fills", pack(&pieces.fills)?)
            .with_child("end-rows", end_rows)
            .with_child("lower-case", lower_case)
            .with_child("records", records);
    FmIndex::from_section(match reverse {
        Some(reverse) => root.with_optional_child("reverse", reverse),
        None => root,
    })
}

fn with_transform(
    root: Section<'static>,
    parts: [Section<'static>; 4],
    alphabet: Alphabet,
) -> Result<Section<'static>> {
    let bwt = Bwt::open(&parts, alphabet.size())?;
    let prefixes = PrefixTable::build(
        if bwt.is_of_quads() { u64::MAX } else { 0 },
        bwt.rows,
        &|base, rows| bwt.narrow(Portable, base, rows),
    )?;
    let root = bwt::ROLES
        .into_iter()
        .zip(parts)
        .fold(root, |root, (role, part)| root.with_child(role, part));
    Ok(root.with_child("prefixes", prefixes))
}

fn reverse(
    pieces: &mut Pieces,
    rate: u64,
    encoding: FmEncoding,
    is_wide: bool,
) -> Result<Section<'static>> {
    pieces.sorted_text.split_mut(|&code| code == 0).for_each(<[u8]>::reverse);
    let (symbols, tasks) = transform(pieces, (Alphabet::Bases, rate), is_wide)?;
    let stops = collected(tasks.into_iter().flat_map(|task| task.stops))?;
    let root = Section::new(Layout::new("transform", "plain"), symbols.len() as u64, &[]);
    with_transform(root, bwt_parts(&symbols, &stops, Alphabet::Bases, encoding)?, Alphabet::Bases)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_positions_give_the_same_bytes() {
        let [narrow, wide] = [false, true].map(|is_wide| {
            let mut builder = FmIndexBuilder::new();
            builder.push_record("a", "GATTACAnnGATTACA".repeat(99)).unwrap();
            let mut bytes = Vec::new();
            let mut out = crate::Writer::new(&mut bytes);
            out.add("c", build_with(builder, is_wide).unwrap()).unwrap();
            out.finish().unwrap();
            bytes
        });
        assert!(narrow == wide);
    }
}
