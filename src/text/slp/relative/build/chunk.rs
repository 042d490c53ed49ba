//! A piece of the text, taken apart into its bases and all else.

use super::reference::Bases;
use super::seeds::{self, Seed};
use crate::container::push;
use crate::error::Result;
use crate::text::bases::{self, BASES};

/// The letters that are packed at once, if they are bases and spelt like those before them.
const GROUP: usize = 32;

const UPPER: u8 = 1;
const LOWER: u8 = 2;
const THYMINE: u8 = 4;
const URACIL: u8 = 8;
const NO_BASE: u8 = 16;

/// Which of those hold for each byte.
static TRAITS: [u8; 256] = {
    let (mut traits, mut index) = ([0; 256], 0);
    while index < 256 {
        let byte = index as u8;
        traits[index] = match byte.to_ascii_uppercase() {
            b'A' | b'C' | b'G' => 0,
            b'T' => THYMINE,
            b'U' => URACIL,
            _ => NO_BASE,
        } | match byte {
            b'A'..=b'Z' => UPPER,
            b'a'..=b'z' => LOWER,
            _ => 0,
        };
        index += 1;
    }
    traits
};

/// Equal bytes that are no bases.
pub(super) struct Run {
    pub bases_before: u32,
    pub len: u32,
    /// In upper case.
    pub byte: u8,
}

/// From `offset` in the chunk on, a way of spelling holds or does not. The first letter that shows
/// which always has one, since a chunk does not know what came before it.
pub(super) struct Switch {
    pub offset: u32,
    pub is_on: bool,
}

#[derive(Default)]
pub(super) struct Chunk {
    pub bases: Bases,
    pub seeds: Vec<Seed>,
    pub runs: Vec<Run>,
    pub uracil: Vec<Switch>,
    pub lower: Vec<Switch>,
}

impl Chunk {
    pub fn new(bytes: &[u8]) -> Result<Self> {
        let mut chunk = Self::default();
        chunk.bases.make_room(bytes.len() as u64)?;
        // The traits of the last letter, and of the last T or U.
        let (mut spelling, mut at) = (0, 0);
        while at < bytes.len() {
            let group = &bytes[at..bytes.len().min(at + GROUP)];
            let traits = group.iter().fold(0, |all, &byte| all | TRAITS[usize::from(byte)]);
            let end = at + group.len();
            if let Some(codes) = bases::encode(group).filter(|_| traits & !spelling == 0) {
                chunk.bases.push(codes as u64, group.len() as u64);
                at = end;
            }
            while at < end {
                chunk.note_spelling(&mut spelling, bytes[at], at as u32)?;
                at += chunk.take_first(&bytes[at..])?;
            }
        }
        chunk.seeds = seeds::find(&chunk.bases)?;
        Ok(chunk)
    }

    fn note_spelling(&mut self, spelling: &mut u8, byte: u8, offset: u32) -> Result<()> {
        let new = TRAITS[usize::from(byte)] & !*spelling;
        for (switches, off, on) in
            [(&mut self.lower, UPPER, LOWER), (&mut self.uracil, THYMINE, URACIL)]
        {
            if new & (off | on) != 0 {
                push(switches, Switch { offset, is_on: new & on != 0 })?;
                *spelling = *spelling & !(off | on) | new & (off | on);
            }
        }
        Ok(())
    }

    /// Takes the base or the run that `bytes` start with, and returns its length.
    fn take_first(&mut self, bytes: &[u8]) -> Result<usize> {
        let code = BASES[usize::from(bytes[0])];
        if code < 4 {
            self.bases.push(code.into(), 1);
            return Ok(1);
        }
        let len = bytes.iter().take_while(|&&byte| byte == bytes[0]).count();
        let (bases_before, byte) = (self.bases.len() as u32, bytes[0].to_ascii_uppercase());
        push(&mut self.runs, Run { bases_before, len: len as u32, byte })?;
        Ok(len)
    }
}
