//! From a text to its index, in bounded memory and on every core.
//!
//! The transform grows from the end of the text, a block at a time (Hon et al., 2007; Ferragina,
//! Gagie and Manzini, 2012). The part that it covers is the *tail*.
//!
//! | file | step |
//! | --- | --- |
//! | `pieces` | cuts the text into pieces, and joins the segments' codes, with a zero between them |
//! | `plan` | chooses the length of the blocks, and how many are sorted at once |
//! | `block` | sorts the suffixes that start in a block, each block on a core of its own |
//! | `ranks` | finds how many of the tail's suffixes are less than each of those |
//! | `inserts` | makes new rows of that order and those ranks |
//! | `bases`, `bytes`, `samples` | merge the new rows into the transform and its samples |
//! | `transform` | repeats these steps, with two copies of each array from `twins` |
//!
//! A *place* is an index into the joined codes, and a *position* one into the text. The order of
//! the suffixes is exact, so the bytes of the index do not depend on the blocks.

mod bases;
mod block;
mod bytes;
mod inserts;
mod pieces;
mod plan;
mod ranks;
mod samples;
#[cfg(test)]
mod tests;
mod transform;
mod twins;

use self::bases::Bases;
use self::bytes::Bytes;
use self::pieces::{Census, Pieces};
use self::plan::Shape;
use self::samples::Samples;
use self::transform::Job;
use super::FmIndexBuilder;
use super::builder::ONLY_DNA_IS_BIDIRECTIONAL;
use crate::arch::Portable;
use crate::container::{Layout, Section, Spill, Structure};
use crate::error::{Result, ensure_input};
use crate::text::Records;
use crate::text::fm_index::bwt::{self, Bwt};
use crate::text::fm_index::{Alphabet, COMPACT, FAST, FmEncoding, FmIndex};
use crate::text::narrowing::PrefixTable;

const REVERSE: Layout = Layout::new("transform", "plain");
/// An entry of `end-rows`, and a share of the segments of a block.
const BYTES_PER_PIECE: u64 = 6;

/// `progress` hears how many symbols have been merged, and how many there are.
pub(super) fn build(
    builder: FmIndexBuilder,
    progress: &mut dyn FnMut(u64, u64),
) -> Result<FmIndex<'static>> {
    let rate = builder.rate();
    let FmIndexBuilder { encoding, is_dna, is_bidirectional, mut limit, records, text, .. } =
        builder;
    let (len, records, mut text) = (records.letters, records.finish()?, text.sealed()?);
    let (names, census) = (Records::open(&records, len)?, Census::of(text.scan()));
    records.release();
    let alphabet = census.alphabet(&names, is_dna);
    let is_dna = alphabet == Alphabet::Bases;
    ensure_input!(is_dna || !is_bidirectional, "{ONLY_DNA_IS_BIDIRECTIONAL}");

    let (needed, budget) = (limit.require(len, is_dna)?, &text.budget().clone());
    let shape = Shape { len: len + names.len(), is_dna, rate };
    let plan = shape.share_out(&limit, needed, budget);
    text.evict_unless_room()?;
    let lower_case = census.lower_case(text.scan(), alphabet, budget)?;
    let (pieces, codes) = Pieces::cut(text, &names, alphabet)?;
    limit.tables += BYTES_PER_PIECE * pieces.len();
    limit.require(len, is_dna)?;

    let (mut done, total) = (0, codes.len() * (1 + u64::from(is_bidirectional)));
    let mut advance = |symbols| {
        done += symbols;
        progress(done, total);
    };
    let mut transform = |codes: &Spill, samples: Option<&mut Samples<'_>>| {
        let job = Job { codes: codes.scan(), alphabet, encoding, plan, budget };
        let rows = codes.len() + 1;
        match alphabet {
            Alphabet::Bases => job.run(Bases::new(rows)?, samples, &mut advance),
            _ => job.run(Bytes::new(rows, census.codes(alphabet))?, samples, &mut advance),
        }
    };
    let mut samples = Samples::new(&pieces, rate, budget)?;
    let forward = transform(&codes, Some(&mut samples))?;
    let [marks, samples, anchors, end_rows] = samples.finish(len, forward[0].len(), encoding)?;
    let reversed = is_bidirectional.then(|| pieces.reversed(codes.scan())).transpose()?;
    drop(codes);
    let reverse = reversed.map(|codes| transform(&codes, None)).transpose()?;

    let layout = if encoding == FmEncoding::Fast { FAST } else { COMPACT };
    let root = Section::new(layout, len, &[alphabet as u64, rate]);
    let [piece_ends, fills] = pieces.into_sections()?;
    let mut root = with_transform(root, forward, alphabet)?
        .with_child("marks", marks)
        .with_child("samples", samples)
        .with_child("anchors", anchors)
        .with_child("piece-ends", piece_ends)
        .with_child("fills", fills)
        .with_child("end-rows", end_rows)
        .with_child("lower-case", lower_case)
        .with_child("records", records);
    if let Some(parts) = reverse {
        let reverse = Section::new(REVERSE, parts[0].len(), &[]);
        root =
            root.with_child("reverse", with_transform(reverse, parts, alphabet)?.into_optional());
    }
    FmIndex::from_section(root)
}

/// Adds `parts`, which are in the order of [`bwt::ROLES`], and their table of prefixes.
fn with_transform(
    mut parent: Section<'static>,
    parts: [Section<'static>; 4],
    alphabet: Alphabet,
) -> Result<Section<'static>> {
    let bwt = Bwt::open(&parts, alphabet.size())?;
    let most_depth = if bwt.is_of_quads() { u64::MAX } else { 0 };
    let prefixes =
        PrefixTable::build(most_depth, bwt.rows, &|base, rows| bwt.narrow(Portable, base, rows))?;
    for (role, part) in bwt::ROLES.into_iter().zip(parts) {
        part.release();
        parent = parent.with_child(role, part);
    }
    Ok(parent.with_child("prefixes", prefixes))
}
