//! The view of a straight-line program, and the ways down it.

use std::ops::Range;

use super::monotone::{self, MonotoneRules};
use super::packed::{Descent, PackedRules, class_of};
use super::relative::{self, Relative};
use super::{
    BYTES, MAX_HEIGHT, MAX_RULES, MONOTONE, Node, PACKED, RELATIVE, Rule, SlpBuilder, SlpEncoding,
    SlpReader,
};
use crate::arch::{Cpu, Path, dispatch, outlined};
use crate::bits::packed::Packed;
use crate::bits::{checked_len, impl_random_access};
use crate::container::{
    Chunked, Decode, Section, Structure, forward_iterator, impl_column, impl_exact_size,
    impl_into_iterator, zeroed,
};
use crate::error::{Result, ensure_intact};
use crate::ints::elias_fano::{Found, Sequence};
use crate::text::Records;

/// Descents of a batch that take their steps together.
const GROUP: usize = 256;

/// A text compressed as a grammar, of which any part can be read without unpacking the rest.
///
/// The grammar is a straight-line program (SLP): each rule stands for two bytes or other rules, and
/// the text is a sequence of such symbols, the *roots*.
///
/// It suits repetitive collections. `get` is one search among the roots and a cache miss for each
/// level of the grammar, and extraction goes on from there at a few nanoseconds a byte. A text
/// without repeats is stored as it is. For genomes, [`SlpEncoding::Relative`] is usually much
/// smaller and faster.
///
/// ```
/// use std::io::Read;
///
/// let text = sfmt::Slp::build("to be or not to be, ".repeat(1000))?;
/// assert_eq!((text.len(), text.get(3)), (20_000, Some(b'b')));
/// assert_eq!(text.extract(9..15).unwrap(), b"not to");
/// assert_eq!((text.lce(0, 13), text.find("be, to")), (Some(5), Some(16)));
///
/// let mut start = String::new();
/// text.reader().take(5).read_to_string(&mut start)?;
/// assert_eq!(start, "to be");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Slp<'a> {
    pub(super) roots: Packed<'a>,
    /// Where each root's expansion ends. It is empty if the roots are the bytes of the text.
    pub(super) ends: Sequence<'a>,
    pub(super) rules: Rules<'a>,
    records: Records<'a>,
    pub(super) path: Path,
    section: Section<'a>,
}

#[derive(Clone)]
pub(super) enum Rules<'a> {
    Packed(PackedRules<'a>),
    Monotone(Box<MonotoneRules<'a>>),
    /// Copies take the place of rules.
    Relative(Box<Relative<'a>>),
}

impl_column!(Slp, "slp");
impl_random_access!(Slp, u8, get_many);

impl<'a> Structure<'a> for Slp<'a> {
    fn from_section(section: Section<'a>) -> Result<Self> {
        let roles = |own: &[&'static str]| [&["roots", "ends", "records"], own].concat();
        let (rules, parts) = match section.encoding().parse().unwrap_or_default() {
            SlpEncoding::Packed => {
                let ([count], parts) = section.unpack_all(PACKED, &roles(&["classes"]))?;
                (Rules::Packed(PackedRules::open(&section, &parts[3], limited(count)?)?), parts)
            }
            SlpEncoding::Monotone => {
                let ([count], parts) = section.unpack_all(MONOTONE, &roles(&monotone::ROLES))?;
                section.expect_no_data()?;
                (Rules::Monotone(MonotoneRules::open(&parts[3..], limited(count)?)?.into()), parts)
            }
            SlpEncoding::Relative => {
                let ([], parts) = section.unpack_all(RELATIVE, &roles(&relative::ROLES))?;
                section.expect_no_data()?;
                (Rules::Relative(Relative::open(&parts[3..], section.len())?.into()), parts)
            }
        };
        let (len, roots, ends) =
            (checked_len(section.len())?, Packed::open(&parts[0])?, Sequence::open(&parts[1])?);
        let covers = match (&rules, section.parameter(0)) {
            (Rules::Relative(_), _) | (_, 1..) => ends.len() == roots.len() && ends.last() == len,
            _ => roots.len() == len && ends.len() == 0 && roots.width() > 0,
        };
        ensure_intact!(covers, "its roots do not cover its length");
        Ok(Self {
            roots,
            ends,
            rules,
            records: Records::open(&parts[2], len)?,
            path: Path::current(),
            section,
        })
    }

    fn check(&self) -> Result<()> {
        self.records.check()?;
        super::check::check(self)
    }
}

fn limited(rules: u64) -> Result<u64> {
    ensure_intact!(rules <= MAX_RULES, "it has {rules} rules, which is beyond the limit");
    Ok(rules)
}

impl Slp<'static> {
    /// Compresses `text` with the default options.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if memory runs out.
    pub fn build(text: impl AsRef<[u8]>) -> Result<Self> {
        let mut builder = SlpBuilder::new();
        builder.push(text)?;
        builder.finish()
    }
}

impl<'a> Slp<'a> {
    /// The length of the text in bytes. With records, it is the total length of their sequences.
    #[inline]
    pub fn len(&self) -> u64 {
        self.section.len()
    }

    /// How the repeats are stored.
    pub fn encoding(&self) -> SlpEncoding {
        match self.rules {
            Rules::Packed(_) => SlpEncoding::Packed,
            Rules::Monotone(_) => SlpEncoding::Monotone,
            Rules::Relative(_) => SlpEncoding::Relative,
        }
    }

    /// The sequences that the text is made of, if it was built from any.
    pub fn records(&self) -> &Records<'a> {
        &self.records
    }

    /// The number of rules, which is 0 in the encoding `Relative`.
    #[inline]
    pub fn rule_count(&self) -> u64 {
        self.section.parameter(0)
    }

    /// The two symbols of a rule. One below 256 is a byte, and `256 + i` is rule `i`.
    pub fn rule(&self, index: u64) -> Option<[u64; 2]> {
        match &self.rules {
            _ if index >= self.rule_count() => None,
            Rules::Packed(rules) => {
                Some(rules.rule(BYTES + index, rules.class_holding(BYTES + index)).symbols)
            }
            Rules::Monotone(rules) => {
                Some(dispatch!(self.path, |cpu| rules.rule(cpu, BYTES + index).symbols))
            }
            Rules::Relative(_) => None,
        }
    }

    /// The halves of a node of two bytes or more. Whatever the data, they add up to its length.
    #[inline(always)]
    pub(super) fn split(&self, cpu: impl Cpu, node: Node) -> [Node; 2] {
        let Rule { symbols, left_len } = match &self.rules {
            Rules::Packed(rules) => rules.rule(node.symbol, class_of(node.len)),
            Rules::Monotone(rules) => outlined!(cpu, rules.rule(cpu, node.symbol)),
            Rules::Relative(_) => unreachable!("only a text with rules is walked"),
        };
        let left_len = left_len.min(node.len.wrapping_sub(1));
        [
            Node { symbol: symbols[0], len: left_len },
            Node { symbol: symbols[1], len: node.len.wrapping_sub(left_len) },
        ]
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, node: Node) {
        if let Rules::Packed(rules) = &self.rules {
            rules.prefetch(node);
        }
    }

    /// The root that ends at `end`, and the offset of `position` in it.
    #[inline(always)]
    pub(super) fn root_ending(&self, cpu: impl Cpu, end: Found, position: u64) -> (Node, u64) {
        let (symbol, start) =
            (self.roots.get(end.index), self.ends.value_before(cpu, end).unwrap_or(0));
        (Node { symbol, len: end.value.wrapping_sub(start) }, position.wrapping_sub(start))
    }

    /// The byte at `position`.
    pub fn get(&self, position: u64) -> Option<u8> {
        if position >= self.len() {
            return None;
        }
        if self.rule_count() == 0 {
            return Some(match &self.rules {
                Rules::Relative(copies) => copies.get(self, position),
                _ => self.roots.get(position) as u8,
            });
        }
        let Rules::Packed(rules) = &self.rules else {
            return self.extract(position..position + 1)?.pop();
        };
        dispatch!(self.path, |cpu| {
            // The root, and later both ends of a record, are fetched side by side.
            self.roots.prefetch(self.ends.prefetch_lower_bound(position + 1));
            let (root, offset) =
                self.root_ending(cpu, self.ends.lower_bound(cpu, position + 1), position);
            let mut descent = rules.descent(root, offset);
            for _ in 0..MAX_HEIGHT {
                if descent.node.len <= 1 {
                    break;
                }
                rules.prefetch_descent(&descent);
                descent = rules.step(descent);
            }
            Some(descent.node.symbol as u8)
        })
    }

    /// Replaces the contents of `answers` with [`get`](Self::get) of each of `positions`.
    pub fn get_many(&self, positions: &[u64], answers: &mut Vec<Option<u8>>) {
        if let Rules::Relative(copies) = &self.rules {
            return copies.get_many(self, positions, answers);
        }
        let (Rules::Packed(rules), 1..) = (&self.rules, self.rule_count()) else {
            let touch = |position| self.roots.prefetch_start(position);
            return crate::arch::batch::two_stages(positions, answers, touch, |position| {
                self.get(position)
            });
        };
        answers.clear();
        let mut descents = Vec::new();
        for positions in positions.chunks(GROUP) {
            let found = &mut descents;
            dispatch!(self.path, |cpu| {
                self.ends.lower_bound_batch(
                    cpu,
                    (positions, found),
                    |position| position.wrapping_add(1),
                    #[inline(always)]
                    |position, end| {
                        let (root, offset) = self.root_ending(cpu, end, position);
                        rules.descent(root, offset)
                    },
                );
                descend_all(rules, found);
            });
            let byte = |(descent, &position): (&Descent, &u64)| {
                (position < self.len()).then_some(descent.node.symbol as u8)
            };
            answers.extend(descents.iter().zip(positions).map(byte));
        }
    }

    /// The bytes in `range`; `None` if it is not within the text, or too long for memory.
    pub fn extract(&self, range: Range<u64>) -> Option<Vec<u8>> {
        let len = range.end.checked_sub(range.start).filter(|_| range.end <= self.len())?;
        let mut bytes = zeroed(len).ok()?;
        SlpReader::at(self, range.start).fill_last(&mut bytes);
        Some(bytes)
    }

    /// The bytes in order. For a long text, [`reader`](Self::reader) is faster.
    pub fn iter(&self) -> SlpIter<'_> {
        SlpIter(Chunked::new(self, 0..self.len()))
    }

    /// The text as a stream that can seek.
    pub fn reader(&self) -> SlpReader<'_> {
        SlpReader::at(self, 0)
    }
}

#[inline(always)]
fn descend_all(rules: &PackedRules<'_>, descents: &mut [Descent]) {
    let (mut active, mut count) = ([0; GROUP], 0);
    for (index, descent) in descents.iter().enumerate() {
        rules.prefetch_descent(descent);
        active[count % GROUP] = index;
        count += usize::from(descent.node.len > 1);
    }
    for _ in 0..MAX_HEIGHT {
        for turn in 0..std::mem::take(&mut count) {
            let index = active[turn % GROUP];
            let descent = rules.step(descents[index]);
            rules.prefetch_descent(&descent);
            (descents[index], active[count % GROUP]) = (descent, index);
            count += usize::from(descent.node.len > 1);
        }
    }
}

impl Decode<u8> for &Slp<'_> {
    const CHUNK: u64 = 1 << 14;

    fn decode_chunk(self, range: Range<u64>) -> Vec<u8> {
        let mut bytes = vec![0; (range.end - range.start) as usize];
        SlpReader::at(self, range.start).fill_last(&mut bytes);
        bytes
    }
}

/// The bytes of the text of an [`Slp`] in order, from [`Slp::iter`].
#[derive(Clone)]
pub struct SlpIter<'v>(Chunked<&'v Slp<'v>, u8>);

forward_iterator!(SlpIter<'v>, u8);
impl_exact_size!(SlpIter);
impl_into_iterator!(Slp::iter -> SlpIter<'v>, u8);
