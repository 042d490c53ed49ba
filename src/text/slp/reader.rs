//! Going through the text from a position on.

use std::fmt;
use std::io::{self, Read, Seek, SeekFrom};

use super::history::{self, History};
use super::view::Rules;
use super::{MAX_HEIGHT, Node, Slp};
use crate::arch::{Cpu, dispatch, prefetch_line};
use crate::ints::elias_fano::Found;

/// Roots that go on the stack together, so that their rules are fetched at once.
const ROOTS_AT_ONCE: usize = 16;
/// The longest expansion that is remembered.
const SHORT: usize = 28;
/// A reader starts to remember once it has been asked for this many bytes.
const REMEMBERS_AFTER: u64 = 1 << 16;
const MOST_REMEMBERED: u64 = 1 << 17;

/// What is left of the text, as a stack of nodes and the roots after them.
pub(super) struct Walk<'v> {
    text: &'v Slp<'v>,
    stack: Vec<Node>,
    /// The end of the last root that went on the stack.
    end: Found,
}

impl<'v> Walk<'v> {
    /// The text has rules, and `position` lies in it.
    #[inline(always)]
    pub fn from(cpu: impl Cpu, text: &'v Slp<'v>, position: u64) -> Self {
        let end = text.ends.lower_bound(cpu, position + 1);
        let (mut node, mut offset) = text.root_ending(cpu, end, position);
        let mut stack = Vec::with_capacity(64);
        for _ in 0..MAX_HEIGHT {
            if offset == 0 || node.len <= 1 {
                break;
            }
            let [left, right] = text.split(cpu, node);
            if offset < left.len {
                stack.push(right);
                node = left;
            } else {
                (node, offset) = (right, offset - left.len);
            }
        }
        stack.push(node);
        Self { text, stack, end }
    }

    /// The next node. Roots are taken until they cover `wanted` bytes, and shown to `touch`.
    #[inline(always)]
    pub fn pop(&mut self, cpu: impl Cpu, wanted: u64, touch: impl Fn(Node)) -> Option<Node> {
        if self.stack.is_empty() {
            let (Slp { roots, ends, .. }, start) = (self.text, self.end.value);
            while self.stack.len() < ROOTS_AT_ONCE && self.end.index < ends.len().saturating_sub(1)
            {
                let previous = self.end.value;
                self.end = ends.next(cpu, self.end);
                let root = Node {
                    symbol: roots.get(self.end.index),
                    len: self.end.value.wrapping_sub(previous),
                };
                touch(root);
                self.stack.push(root);
                if self.end.value.wrapping_sub(start) >= wanted {
                    break;
                }
            }
            self.stack.reverse();
        }
        self.stack.pop()
    }

    pub fn push(&mut self, node: Node) {
        self.stack.push(node);
    }

    /// The left half of a node that was just popped; the right one waits. A grammar that is too
    /// high is damaged, and gives a byte.
    #[inline(always)]
    pub fn enter(&mut self, cpu: impl Cpu, node: Node, touch: impl Fn(Node)) -> Node {
        if self.stack.len() > usize::from(MAX_HEIGHT) + ROOTS_AT_ONCE {
            return Node { symbol: 0, len: 1 };
        }
        let [left, right] = self.text.split(cpu, node);
        touch(right);
        self.stack.push(right);
        left
    }
}

/// The expansion of a short rule, in half a cache line. Symbol 0 marks an empty one.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Remembered {
    bytes: [u8; SHORT],
    symbol: u32,
}

/// The text of an [`Slp`] as a stream. A seek costs one descent, at the next read.
///
/// If the text has rules, it starts to remember their expansions after 64 KiB, in up to 14 MiB.
pub struct SlpReader<'v> {
    text: &'v Slp<'v>,
    position: u64,
    walk: Option<Walk<'v>>,
    asked: u64,
    memory: Vec<Remembered>,
    history: History,
}

impl<'v> SlpReader<'v> {
    pub(super) fn at(text: &'v Slp<'v>, position: u64) -> Self {
        Self {
            text,
            position,
            walk: None,
            asked: 0,
            memory: Vec::new(),
            history: History::default(),
        }
    }

    pub(super) fn move_to(&mut self, position: u64) {
        if std::mem::replace(&mut self.position, position) != position {
            self.walk = None;
            self.history.interrupt();
        }
    }

    /// The text has that many bytes left.
    pub(super) fn fill(&mut self, out: &mut [u8]) {
        self.fill_pieces(out, true);
    }

    /// Like [`fill`](Self::fill), without keeping the bytes for a later read.
    pub(super) fn fill_last(mut self, out: &mut [u8]) {
        self.fill_pieces(out, false);
    }

    fn fill_pieces(&mut self, out: &mut [u8], reads_on: bool) {
        let (text, position) = (self.text, self.position);
        self.position += out.len() as u64;
        if let Rules::Relative(copies) = &text.rules {
            return copies.fill(text, position, out);
        }
        if text.rule_count() == 0 || out.is_empty() {
            let mut bytes = text.roots.reader(position);
            return out.fill_with(|| bytes.read() as u8);
        }
        self.asked = self.asked.saturating_add(out.len() as u64);
        let slots =
            (self.asked / 16).min(2 * text.rule_count()).min(MOST_REMEMBERED).next_power_of_two();
        if self.asked >= REMEMBERS_AFTER && slots > self.memory.len() as u64 {
            self.memory = vec![Remembered::default(); slots as usize];
        }
        if self.asked >= REMEMBERS_AFTER {
            // It forgets as it grows, so it takes large steps.
            self.history.make_room(self.asked.saturating_mul(16).min(text.len()));
        }
        let (walk, memory, history) = (&mut self.walk, &mut self.memory[..], &mut self.history);
        dispatch!(text.path, |cpu| {
            let walk = match walk {
                Some(walk) => walk,
                none => none.insert(Walk::from(cpu, text, position)),
            };
            let mut pieces = out.chunks_mut(history::MOST_BYTES as usize);
            while let Some(out) = pieces.next() {
                expand(cpu, walk, (memory, history), out);
                if reads_on || pieces.len() > 0 {
                    history.record(out);
                }
            }
        });
    }
}

#[inline(always)]
fn expand(
    cpu: impl Cpu,
    walk: &mut Walk<'_>,
    (memory, history): (&mut [Remembered], &mut History),
    out: &mut [u8],
) {
    let (text, mask, mut at) = (walk.text, memory.len().wrapping_sub(1), 0);
    // Short rules that are being expanded, with where they start. Each lies within the one before.
    let (mut open, mut depth) = ([(Node::default(), 0); SHORT], 0);
    while at < out.len() {
        let touch = |memory: &[Remembered], history: &History, node: Node| {
            text.prefetch(node);
            history.prefetch(node);
            prefetch_line(memory, node.symbol & mask as u64);
        };
        let Some(mut node) =
            walk.pop(cpu, (out.len() - at) as u64, |node| touch(memory, history, node))
        else {
            return out[at..].fill(0);
        };
        loop {
            if node.len <= 1 {
                out[at] = node.symbol as u8;
                at += 1;
                break;
            }
            if node.len > SHORT as u64 && history.copy(node, out, at) {
                at += node.len as usize;
                break;
            }
            let slot = memory.get(node.symbol as usize & mask).filter(|_| node.len <= SHORT as u64);
            if let Some((slot, room)) = slot.zip(out[at..].first_chunk_mut()) {
                if u64::from(slot.symbol) == node.symbol {
                    *room = slot.bytes;
                    at += node.len as usize;
                    break;
                }
                open[depth % SHORT] = (node, at);
                depth = (depth + 1).min(SHORT);
            }
            node = walk.enter(cpu, node, |node| touch(memory, history, node));
        }
        while let Some(&(node, start)) =
            open[..depth].last().filter(|(node, start)| start + node.len as usize <= at)
        {
            let bytes = *out[start..].first_chunk().expect("it had room when it was opened");
            memory[node.symbol as usize & mask] = Remembered { bytes, symbol: node.symbol as u32 };
            depth -= 1;
        }
    }
}

impl Read for SlpReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.text.len().saturating_sub(self.position).min(buffer.len() as u64) as usize;
        self.fill(&mut buffer[..count]);
        Ok(count)
    }
}

impl Seek for SlpReader<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.text.len().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        let outside =
            || io::Error::new(io::ErrorKind::InvalidInput, "the position is negative or too large");
        self.move_to(position.ok_or_else(outside)?);
        Ok(self.position)
    }
}

impl fmt::Debug for SlpReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SlpReader").field("position", &self.position).finish_non_exhaustive()
    }
}
