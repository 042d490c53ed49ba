//! One structure in a race, and the ways to time it.

use std::cell::RefCell;
use std::hint::black_box;

/// Queries in one call of a batch form.
const BATCH: usize = 4096;
/// How far ahead a peer prefetches; quadrank's own benchmark uses this distance.
const PEER_LEAD: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Each query waits for the answer before it.
    Chain,
    /// Independent single queries.
    Loop,
    /// The batch form, or the loop where there is none.
    Batch,
    /// One job with no queries.
    Whole,
}

impl Mode {
    pub const ALL: [Self; 4] = [Self::Chain, Self::Loop, Self::Batch, Self::Whole];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Ours,
    Peer,
}

type Job<'c> = Box<dyn Fn(&[u64]) -> u64 + 'c>;

pub struct Contender<'c> {
    pub name: String,
    pub side: Side,
    pub bytes: u64,
    chain: Option<Job<'c>>,
    batch: Option<Job<'c>>,
    otherwise: Job<'c>,
}

pub fn checksum(answers: impl IntoIterator<Item = u64>) -> u64 {
    answers.into_iter().fold(0, u64::wrapping_add)
}

impl<'c> Contender<'c> {
    /// `query` is inlined into each timing loop, as it would be into a user's.
    pub fn new(side: Side, name: &str, bytes: u64, query: impl Fn(u64) -> u64 + Copy + 'c) -> Self {
        let chain = move |queries: &[u64]| {
            let zero = black_box(0);
            let (mut sum, mut answer) = (0u64, 0);
            for &next in queries {
                answer = query(next ^ (answer & zero));
                sum = sum.wrapping_add(answer);
            }
            sum
        };
        let independent = move |queries: &[u64]| {
            let mut sum = 0u64;
            for &next in queries {
                sum = sum.wrapping_add(query(next));
            }
            sum
        };
        let chain: Option<Job<'c>> = Some(Box::new(chain));
        Self {
            name: name.to_owned(),
            side,
            bytes,
            chain,
            batch: None,
            otherwise: Box::new(independent),
        }
    }

    pub fn whole(side: Side, name: &str, bytes: u64, job: impl Fn() -> u64 + 'c) -> Self {
        Self {
            name: name.to_owned(),
            side,
            bytes,
            chain: None,
            batch: None,
            otherwise: Box::new(move |_| job()),
        }
    }

    /// Adds a batch form that fills a vector of answers, of which `value` gives the checksum's share.
    pub fn with_batch<A: 'c>(
        mut self,
        batch: impl Fn(&[u64], &mut Vec<A>) + 'c,
        value: impl Fn(&A) -> u64 + 'c,
    ) -> Self {
        let answers = RefCell::new(Vec::new());
        self.batch = Some(Box::new(move |queries| {
            let answers = &mut *answers.borrow_mut();
            checksum(queries.chunks(BATCH).map(|queries| {
                batch(queries, answers);
                checksum(answers.iter().map(&value))
            }))
        }));
        self
    }

    /// Adds the batch form of an sfmt query that may have no answer.
    pub fn with_many(self, batch: impl Fn(&[u64], &mut Vec<Option<u64>>) + 'c) -> Self {
        self.with_batch(batch, |answer| answer.unwrap_or(0))
    }

    /// A peer whose batch form is a loop with its own prefetch call.
    pub fn prefetching(
        name: &str,
        bytes: u64,
        query: impl Fn(u64) -> u64 + Copy + 'c,
        prefetch: impl Fn(u64) + 'c,
    ) -> Self {
        let batch = move |queries: &[u64], answers: &mut Vec<u64>| {
            answers.resize(queries.len(), 0);
            queries.iter().take(PEER_LEAD).for_each(|&next| prefetch(next));
            for (index, (answer, &next)) in answers.iter_mut().zip(queries).enumerate() {
                if let Some(&later) = queries.get(index + PEER_LEAD) {
                    prefetch(later);
                }
                *answer = query(next);
            }
        };
        Self::new(Side::Peer, name, bytes, query).with_batch(batch, |&answer| answer)
    }

    pub(super) fn run(&self, mode: Mode, queries: &[u64]) -> u64 {
        let special = match mode {
            Mode::Chain => self.chain.as_ref(),
            Mode::Batch => self.batch.as_ref(),
            Mode::Loop | Mode::Whole => None,
        };
        black_box(special.unwrap_or(&self.otherwise)(black_box(queries)))
    }
}
