//! A set of integers that numbers its members in order: bits if it is dense, else Elias-Fano.

use super::elias_fano::{self, Sequence};
use crate::arch::{Cpu, Word, outlined};
use crate::bits::Bits;
use crate::bits::interleaved::{self, Interleaved};
use crate::container::{Section, zeroed};
use crate::error::Result;

#[derive(Clone)]
pub(crate) enum IntSet<'a> {
    Dense(Interleaved<'a>),
    Sparse(Sequence<'a>),
}

impl<'a> IntSet<'a> {
    pub fn open(section: &Section<'a>) -> Result<Self> {
        match section.kind() == interleaved::LAYOUT.kind {
            true => Interleaved::open(section).map(Self::Dense),
            false => Sequence::open(section).map(Self::Sparse),
        }
    }

    /// `members` increase.
    pub fn build(members: &[u64], dense: bool) -> Result<Section<'static>> {
        if !dense {
            return elias_fano::build(members);
        }
        let len = members.last().map_or(0, |last| last + 1);
        let mut words: Vec<Word> = zeroed(interleaved::word_count(len))?;
        members.iter().for_each(|member| words[(member / 64) as usize] |= 1 << (member % 64));
        interleaved::build(words, len)
    }

    pub fn check(&self) -> Result<()> {
        match self {
            Self::Dense(bits) => bits.check(),
            Self::Sparse(values) => values.check_increasing(),
        }
    }

    #[inline(always)]
    pub fn len(&self) -> u64 {
        match self {
            Self::Dense(bits) => bits.total::<true>(),
            Self::Sparse(values) => values.len(),
        }
    }

    /// Member number `index`; past the end, some value.
    #[inline(always)]
    pub fn get(&self, cpu: impl Cpu, index: u64) -> u64 {
        outlined!(
            cpu,
            match self {
                Self::Dense(bits) => bits.select::<true>(cpu, index),
                Self::Sparse(values) => values.get(cpu, index),
            }
        )
    }

    /// Whether `value` is a member, and how many members are below it.
    #[inline(always)]
    pub fn find(&self, cpu: impl Cpu, value: u64) -> (bool, u64) {
        match self {
            Self::Dense(bits) if value < bits.len() => bits.get_rank(cpu, value),
            Self::Dense(_) => (false, self.len()),
            Self::Sparse(values) => outlined!(cpu, values.locate(cpu, value)),
        }
    }

    /// The number of `value` among the members.
    #[inline(always)]
    pub fn index_of(&self, cpu: impl Cpu, value: u64) -> Option<u64> {
        let (is_member, index) = self.find(cpu, value);
        is_member.then_some(index)
    }

    /// Asks for what [`find`](Self::find) reads.
    #[inline(always)]
    pub fn prefetch(&self, value: u64) {
        match self {
            Self::Dense(bits) => bits.prefetch(value),
            Self::Sparse(values) => _ = values.prefetch_lower_bound(value),
        }
    }
}
