//! From leaves to hits: joining the shards, applying the cap, and locating a bounded number at a time.

use super::finder::{self, MOST_LEAVES};
use super::tree::Leaf;
use super::{PatternOptions, Shards};
use crate::container::{collected, extend, reserve};
use crate::error::{Result, ensure_input};
use crate::text::fm_index::strands::expect_dna;
use crate::text::fm_index::{Occurrence, Strand};

/// The patterns that are searched for together, and their letters.
const GROUP_PATTERNS: usize = 128;
const GROUP_LETTERS: usize = 1 << 16;
/// The hits that are held at once, unless one pattern has more.
const HITS_AT_ONCE: u64 = 1 << 16;
const MOST_HITS_WITHOUT_CAP: u64 = 1 << 24;

/// For the command: [`PatternHits`](super::PatternHits) in half the memory, and without an allocation.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct BorrowedHits<'h> {
    pub count: u64,
    pub is_capped: bool,
    /// Each is a position, a bit for the strand, and three for the mismatches.
    keys: &'h [u64],
}

impl BorrowedHits<'_> {
    pub fn occurrences(&self) -> impl ExactSizeIterator<Item = Occurrence> {
        self.keys.iter().map(|key| Occurrence {
            position: key >> 4,
            strand: if key & 8 == 0 { Strand::Forward } else { Strand::Reverse },
            mismatches: (key & 7) as u8,
        })
    }
}

fn key(position: u64, leaf: &Leaf) -> u64 {
    position << 4 | (leaf.strand as u64) << 3 | u64::from(leaf.mismatches)
}

/// Gets the hits of each pattern in turn, and says whether to go on.
type Visit<'f> = &'f mut dyn FnMut(BorrowedHits<'_>) -> bool;

/// The patterns before a refused one get their hits too.
pub(in crate::text::fm_index) fn search_each(
    shards: &Shards<'_>,
    patterns: &[&[u8]],
    options: PatternOptions,
    visit: Visit<'_>,
) -> Result<()> {
    const MOST: u8 = PatternOptions::MAX_MISMATCHES;
    ensure_input!(options.mismatches <= MOST, "a search allows at most {MOST} mismatches");
    ensure_input!(options.is_exact() || shards.is_dna, "mismatches and codes need an index of DNA");
    expect_dna(shards.is_dna || !options.both_strands)?;
    let mut waiting = Waiting {
        shards,
        options,
        visit,
        is_stopped: false,
        answers: Vec::new(),
        leaves: Vec::new(),
        hits: 0,
        keys: Vec::new(),
    };
    let mut first = 0;
    while first < patterns.len() && !waiting.is_stopped {
        let mut letters = 0;
        let fitting = patterns[first..].iter().take(GROUP_PATTERNS).take_while(|pattern| {
            letters += pattern.len();
            letters <= GROUP_LETTERS
        });
        let group = &patterns[first..][..fitting.count().max(1)];
        let searched = waiting.search(group, first as u64);
        waiting.answer().and(searched)?;
        first += group.len();
    }
    Ok(())
}

/// Patterns whose leaves are known, and wait to be located.
struct Waiting<'w> {
    shards: &'w Shards<'w>,
    options: PatternOptions,
    visit: Visit<'w>,
    is_stopped: bool,
    answers: Vec<Answer>,
    leaves: Vec<Leaf>,
    /// The rows of those leaves.
    hits: u64,
    keys: Vec<u64>,
}

struct Answer {
    count: u64,
    is_capped: bool,
    leaves: usize,
}

impl Waiting<'_> {
    /// `first` is the number of the group's first pattern.
    fn search(&mut self, group: &[&[u8]], first: u64) -> Result<()> {
        let (mut leaves, mut is_heavy) = (Vec::new(), vec![false; group.len()]);
        for (shard, (_, index)) in (0..).zip(&self.shards.all) {
            let known = leaves.len();
            finder::of_group(index, group, self.options, &mut is_heavy, &mut leaves)?;
            leaves[known..].iter_mut().for_each(|leaf| leaf.shard = shard);
        }
        leaves.sort_unstable();
        let mut rest = &leaves[..];
        for (number, pattern) in group.iter().enumerate() {
            let own;
            (own, rest) = rest
                .split_at(rest.iter().take_while(|it| usize::from(it.pattern) == number).count());
            let added = match is_heavy[number] {
                true => self.search_alone(pattern).and_then(|leaves| self.add(&leaves)),
                false => self.add(own),
            };
            added.map_err(|error| error.at(first + number as u64))?;
            if self.is_stopped {
                break;
            }
        }
        Ok(())
    }

    fn search_alone(&self, pattern: &[u8]) -> Result<Vec<Leaf>> {
        let mut leaves = Vec::new();
        for (shard, (_, index)) in (0..).zip(&self.shards.all) {
            let most = MOST_LEAVES.saturating_sub(leaves.len() as u64);
            let mut own = finder::of_heavy(index, pattern, self.options, most)?;
            own.iter_mut().for_each(|leaf| leaf.shard = shard);
            if leaves.is_empty() {
                leaves = own;
            } else {
                extend(&mut leaves, &own)?;
            }
        }
        leaves.sort_unstable();
        Ok(leaves)
    }

    /// Adds a pattern by its leaves, which are in order.
    fn add(&mut self, leaves: &[Leaf]) -> Result<()> {
        let PatternOptions { max_hits, count_only, .. } = self.options;
        let found = leaves.iter().map(|leaf| leaf.count).fold(0, u64::saturating_add);
        let count = found.min(max_hits.unwrap_or(u64::MAX));
        let mut to_locate = if count_only { 0 } else { count };
        ensure_input!(
            to_locate <= MOST_HITS_WITHOUT_CAP || max_hits.is_some() || self.options.is_exact(),
            "the pattern is too vague: it has {count} hits, and without a cap at most \
             {MOST_HITS_WITHOUT_CAP} are located"
        );
        if self.hits.saturating_add(to_locate) > HITS_AT_ONCE {
            self.answer()?;
        }
        self.hits += to_locate;
        let known = self.leaves.len();
        reserve(&mut self.leaves, to_locate.min(leaves.len() as u64))?;
        for leaf in leaves {
            let count = leaf.count.min(to_locate);
            self.leaves.extend((count > 0).then_some(Leaf { count, ..*leaf }));
            to_locate -= count;
        }
        let leaves = self.leaves.len() - known;
        self.answers.push(Answer { count, is_capped: count < found, leaves });
        Ok(())
    }

    /// Locates the leaves, and hands the answers over.
    fn answer(&mut self) -> Result<()> {
        let (answers, leaves) =
            (std::mem::take(&mut self.answers), std::mem::take(&mut self.leaves));
        self.hits = 0;
        let mut positions = Vec::new();
        for (shard, (_, index)) in (0..).zip(&self.shards.all) {
            let own = leaves.iter().filter(|leaf| leaf.shard == shard);
            positions.push(index.positions_of(&collected(own.map(Leaf::rows))?)?.into_iter());
        }
        let mut leaves = leaves.iter();
        for Answer { count, is_capped, leaves: own } in answers {
            self.keys.clear();
            for leaf in leaves.by_ref().take(own) {
                let (shard, keys) = (leaf.shard as usize, &mut self.keys);
                let (start, found) = (self.shards.all[shard].0, positions[shard].by_ref());
                reserve(keys, leaf.count)?;
                keys.extend(
                    found.take(leaf.count as usize).map(|it| key(start.wrapping_add(it), leaf)),
                );
            }
            self.keys.sort_unstable();
            let hits = BorrowedHits { count, is_capped, keys: &self.keys };
            self.is_stopped = self.is_stopped || !(self.visit)(hits);
        }
        Ok(())
    }
}
