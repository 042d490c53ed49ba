//! Putting the parse of each chunk's bases back together with its other bytes, as sections.

use super::chunk::{Chunk, Switch};
use crate::bits::packed::PackedBuilder;
use crate::container::{Budget, Section};
use crate::error::Result;
use crate::ints::elias_fano::EliasFanoBuilder;
use crate::text::slp::RELATIVE;
use crate::text::slp::relative::ROLES;
use crate::text::slp::relative::cursor::Cursor;

/// The bases of a chunk as copies. Runs do not count in its lengths and positions.
#[derive(Default)]
pub(super) struct Parse {
    /// Where each starts in the whole reference, and its length.
    pub copies: Vec<(Cursor, u64)>,
    /// The positions of the substitutions.
    pub changed: Vec<u64>,
}

pub(super) struct Encoder {
    len: u64,
    /// The last root, which may still grow.
    open_root: Option<u64>,
    roots: PackedBuilder,
    ends: EliasFanoBuilder,
    changed: EliasFanoBuilder,
    changes: PackedBuilder,
    uracil: Stretches,
    lower: Stretches,
}

impl Encoder {
    pub fn new(budget: &Budget) -> Result<Self> {
        let stretches = || Stretches { bounds: EliasFanoBuilder::within(budget), is_on: false };
        Ok(Self {
            len: 0,
            open_root: None,
            roots: PackedBuilder::new(budget),
            ends: EliasFanoBuilder::within(budget),
            changed: EliasFanoBuilder::within(budget),
            changes: PackedBuilder::with_width(2, 0, budget)?,
            uracil: stretches(),
            lower: stretches(),
        })
    }

    pub fn push(&mut self, chunk: &Chunk, parse: &Parse) -> Result<()> {
        self.uracil.push(self.len, &chunk.uracil)?;
        self.lower.push(self.len, &chunk.lower)?;

        let (mut runs, mut skipped) = (chunk.runs.iter().peekable(), self.len);
        for &position in &parse.changed {
            while let Some(run) = runs.next_if(|run| position >= run.bases_before.into()) {
                skipped += u64::from(run.len);
            }
            self.changed.push(skipped + position)?;
            self.changes.push(Cursor::forward(position).base(chunk.bases.bytes()).into())?;
        }

        let (mut runs, mut position) = (chunk.runs.iter().peekable(), 0);
        for &(mut source, len) in &parse.copies {
            let end = position + len;
            while let Some(run) = runs.next_if(|run| end > run.bases_before.into()) {
                let before = u64::from(run.bases_before) - position;
                self.push_copy(source, before)?;
                self.push_run(run.byte, run.len)?;
                (source, position) = (source.ahead(before), position + before);
            }
            self.push_copy(source, end - position)?;
            position = end;
        }
        runs.try_for_each(|run| self.push_run(run.byte, run.len))
    }

    fn push_copy(&mut self, source: Cursor, len: u64) -> Result<()> {
        if len == 0 { Ok(()) } else { self.push_root(source.root(), source.ahead(len).root(), len) }
    }

    fn push_run(&mut self, byte: u8, len: u32) -> Result<()> {
        self.push_root(byte.into(), byte.into(), len.into())
    }

    /// Appends `root`. If the last root is `continued`, the two become one.
    fn push_root(&mut self, continued: u64, root: u64, len: u64) -> Result<()> {
        if self.open_root != Some(continued) {
            self.close_root()?;
        }
        (self.open_root, self.len) = (Some(root), self.len + len);
        Ok(())
    }

    fn close_root(&mut self) -> Result<()> {
        let Some(root) = self.open_root.take() else { return Ok(()) };
        self.roots.push(root)?;
        self.ends.push(self.len)
    }

    pub fn finish(mut self, reference: Section<'static>) -> Result<Section<'static>> {
        self.close_root()?;
        let root = Section::new(RELATIVE, self.len, &[])
            .with_child("roots", self.roots.finish()?)
            .with_child("ends", self.ends.into_section()?);
        let parts = [
            reference,
            self.changed.into_section()?,
            self.changes.finish()?,
            self.uracil.bounds.into_section()?,
            self.lower.bounds.into_section()?,
        ];
        Ok(ROLES
            .into_iter()
            .zip(parts)
            .fold(root, |root, (role, part)| root.with_child(role, part)))
    }
}

/// The stretches of the text in which one way of spelling holds.
struct Stretches {
    bounds: EliasFanoBuilder,
    is_on: bool,
}

impl Stretches {
    /// Takes the switches of the chunk at `start`.
    fn push(&mut self, start: u64, switches: &[Switch]) -> Result<()> {
        for switch in switches {
            if std::mem::replace(&mut self.is_on, switch.is_on) != switch.is_on {
                self.bounds.push(start + u64::from(switch.offset))?;
            }
        }
        Ok(())
    }
}
