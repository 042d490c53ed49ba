//! Reading a text from its copies.

use super::cursor::{Cursor, STEP};
use crate::arch::{Cpu, batch, dispatch, outlined, prefetch};
use crate::bits::packed::Packed;
use crate::container::{Buffer, Section};
use crate::error::{Result, ensure_intact};
use crate::ints::elias_fano::{Found, Sequence};
use crate::text::slp::Slp;

const LETTERS: [u8; 4] = *b"ACGT";

/// The letters of the four bases in each byte.
static SPELLINGS: [[u8; 4]; 256] = {
    let (mut all, mut index) = ([[0; 4]; 256], 0);
    while index < 4 * 256 {
        all[index / 4][index % 4] = LETTERS[(index / 4) >> (2 * (index % 4)) & 3];
        index += 1;
    }
    all
};

/// What a `relative` text has besides its roots and their ends.
#[derive(Clone)]
pub(in crate::text::slp) struct Relative<'a> {
    pub(super) reference: Packed<'a>,
    /// The data of `reference`.
    bases: Buffer<'a>,
    /// The positions of the substitutions, and the base at each.
    pub(super) changed: Sequence<'a>,
    pub(super) changes: Packed<'a>,
    /// Where the stretches with U for T, and those in lower case, start and end in turn.
    pub(super) uracil: Sequence<'a>,
    pub(super) lower: Sequence<'a>,
}

/// What a root has at one position.
#[derive(Clone, Copy)]
enum Source {
    Run(u8),
    Copy(Cursor),
}

impl Default for Source {
    fn default() -> Self {
        Self::Run(0)
    }
}

impl Source {
    /// At `distance` bytes before the end of `root`.
    #[inline(always)]
    fn within(root: u64, distance: u64) -> Self {
        Cursor::of_root(root).map_or(Self::Run(root as u8), |end| Self::Copy(end.back(distance)))
    }
}

impl<'a> Relative<'a> {
    /// `parts` are the children of [`ROLES`](super::ROLES), and `len` is the length of the text.
    pub fn open(parts: &[Section<'a>], len: u64) -> Result<Self> {
        let (reference, changes) = (Packed::open(&parts[0])?, Packed::open(&parts[2])?);
        ensure_intact!(
            reference.width() == 2 && changes.width() == 2,
            "its bases do not have two bits each"
        );
        let positions = |part: &Section<'a>| {
            let positions = Sequence::open(part)?;
            ensure_intact!(!positions.reaches(len), "{part} has a position beyond the text");
            Ok(positions)
        };
        parts[2].expect_len(parts[1].len())?;
        Ok(Self {
            reference,
            bases: parts[0].data(parts[0].size())?,
            changed: positions(&parts[1])?,
            changes,
            uracil: positions(&parts[3])?,
            lower: positions(&parts[4])?,
        })
    }

    /// The byte at `position`, which lies in `text`.
    pub fn get(&self, text: &Slp<'_>, position: u64) -> u8 {
        dispatch!(text.path, |cpu| {
            self.prefetch_marks(position);
            let end = text.ends.lower_bound(cpu, position + 1);
            self.byte(cpu, position, self.source(text, position, end.index, end.value))
        })
    }

    pub fn get_many(&self, text: &Slp<'_>, positions: &[u64], answers: &mut Vec<Option<u8>>) {
        let Some(last) = text.len().checked_sub(1) else {
            return batch::in_turn(positions, answers, |_| None);
        };
        dispatch!(text.path, |cpu| batch::four_stages(
            positions,
            answers,
            #[inline(always)]
            |position| _ = text.ends.prefetch_lower_bound(position.min(last) + 1),
            #[inline(always)]
            |position| {
                let end = text.ends.lower_bound(cpu, position.min(last) + 1);
                text.roots.prefetch(end.index);
                self.prefetch_marks(position);
                (end.index, end.value)
            },
            #[inline(always)]
            |position, (root, end)| self.source(text, position, root, end),
            #[inline(always)]
            |position, source| if position <= last {
                Some(self.byte(cpu, position, source))
            } else {
                None
            },
        ));
    }

    #[inline(always)]
    fn prefetch_marks(&self, position: u64) {
        for marks in [&self.changed, &self.lower] {
            if marks.reaches(position) {
                marks.prefetch_lower_bound(position);
            }
        }
    }

    /// The source of `position`, in root number `root`, which ends at `end`. It asks for the base.
    #[inline(always)]
    fn source(&self, text: &Slp<'_>, position: u64, root: u64, end: u64) -> Source {
        let source = Source::within(text.roots.get(root), end.wrapping_sub(position));
        if let Source::Copy(cursor) = source {
            prefetch(&self.bases, cursor.position() / 4);
        }
        source
    }

    #[inline(always)]
    fn byte(&self, cpu: impl Cpu, position: u64, source: Source) -> u8 {
        let mut byte = match (first_from(cpu, &self.changed, position), source) {
            (Some(found), _) if found.value == position => self.change(found),
            (_, Source::Copy(cursor)) => LETTERS[usize::from(cursor.base(&self.bases))],
            (_, Source::Run(byte)) => byte,
        };
        if stretch_at(cpu, &self.uracil, position).0 {
            byte = with_uracil(byte);
        }
        if stretch_at(cpu, &self.lower, position).0 {
            byte = byte.to_ascii_lowercase();
        }
        byte
    }

    #[inline(always)]
    fn change(&self, changed: Found) -> u8 {
        LETTERS[self.changes.get(changed.index) as usize % 4]
    }

    /// Fills `out` with the bytes from `start` on, which `text` has.
    pub fn fill(&self, text: &Slp<'_>, start: u64, out: &mut [u8]) {
        if out.is_empty() {
            return;
        }
        dispatch!(text.path, |cpu| {
            self.prefetch_marks(start);
            let (mut end, mut at) = (first_from(cpu, &text.ends, start + 1), 0);
            while let Some(found) = end {
                let left = found.value.saturating_sub(start + at as u64);
                let count = left.min((out.len() - at) as u64) as usize;
                match Source::within(text.roots.get(found.index), left) {
                    Source::Run(byte) => out[at..at + count].fill(byte),
                    Source::Copy(cursor) => self.spell(cursor, count, &mut out[at..]),
                }
                at += count;
                // An empty root is damage, and going on could take as long as there are roots.
                if at == out.len() || count == 0 {
                    break;
                }
                end = after(cpu, &text.ends, found);
            }
            out[at..].fill(0);

            let mut changed = first_from(cpu, &self.changed, start);
            while let Some(found) = changed {
                let offset = usize::try_from(found.value.wrapping_sub(start)).ok();
                let Some(byte) = offset.and_then(|offset| out.get_mut(offset)) else { break };
                *byte = self.change(found);
                changed = after(cpu, &self.changed, found);
            }
            respell(cpu, &self.uracil, start, out, |bytes| {
                bytes.iter_mut().for_each(|byte| *byte = with_uracil(*byte));
            });
            respell(cpu, &self.lower, start, out, <[u8]>::make_ascii_lowercase);
        });
    }

    /// Starts `out` with the letters of `count` bases. It may overwrite a few bytes after them.
    fn spell(&self, from: Cursor, count: usize, out: &mut [u8]) {
        let letters = |at: usize| {
            let (codes, mut letters) =
                (from.ahead(at as u64).read(&self.bases), [0; STEP as usize]);
            for (four, byte) in letters.chunks_exact_mut(4).zip(codes.to_le_bytes()) {
                four.copy_from_slice(&SPELLINGS[usize::from(byte)]);
            }
            letters
        };
        for at in (0..count).step_by(STEP as usize) {
            match out[at..].first_chunk_mut() {
                Some(room) => *room = letters(at),
                None => out[at..count].copy_from_slice(&letters(at)[..count - at]),
            }
        }
    }
}

#[inline(always)]
fn with_uracil(byte: u8) -> u8 {
    if byte == b'T' { b'U' } else { byte }
}

/// The first of `positions` that is at least `least`.
#[inline(always)]
fn first_from(cpu: impl Cpu, positions: &Sequence<'_>, least: u64) -> Option<Found> {
    if !positions.reaches(least) {
        return None;
    }
    Some(outlined!(cpu, positions.lower_bound(cpu, least)))
}

#[inline(always)]
fn after(cpu: impl Cpu, positions: &Sequence<'_>, found: Found) -> Option<Found> {
    if found.index >= positions.len().saturating_sub(1) {
        return None;
    }
    Some(positions.next(cpu, found))
}

/// Whether `position` lies in one of the stretches between `bounds`, and the next bound.
#[inline(always)]
fn stretch_at(cpu: impl Cpu, bounds: &Sequence<'_>, position: u64) -> (bool, Option<Found>) {
    let next = first_from(cpu, bounds, position + 1);
    (next.map_or(bounds.len(), |next| next.index) % 2 == 1, next)
}

/// Gives `change` each part of `out`, the text from `start` on, that lies in a stretch between `bounds`.
#[inline(always)]
fn respell(
    cpu: impl Cpu,
    bounds: &Sequence<'_>,
    start: u64,
    out: &mut [u8],
    change: fn(&mut [u8]),
) {
    if bounds.len() == 0 {
        return;
    }
    outlined!(cpu, {
        let ((mut is_inside, mut next), mut at) = (stretch_at(cpu, bounds, start), 0);
        while at < out.len() {
            let end = next.map_or(u64::MAX, |next| next.value).saturating_sub(start);
            let end = end.clamp(at as u64 + 1, out.len() as u64) as usize;
            if is_inside {
                change(&mut out[at..end]);
            }
            (is_inside, at) = (!is_inside, end);
            if let Some(found) = next {
                next = after(cpu, bounds, found);
            }
        }
    });
}
