//! The operations of `query`, and the batches of arguments that they answer.

use crate::failure::Result;
use crate::output::Output;

/// How many characters of a bad argument a message shows.
const SHOWN: usize = 40;

/// One operation on columns of the type `C`.
pub struct Operation<C> {
    /// The name, then a word for each argument.
    pub usage: &'static str,
    pub help: &'static str,
    /// Prints one line for each query of the batch.
    pub answer: fn(&C, &Batch, &mut Output) -> Result<()>,
}

impl<C> Operation<C> {
    pub const fn new(
        usage: &'static str,
        help: &'static str,
        answer: fn(&C, &Batch, &mut Output) -> Result<()>,
    ) -> Self {
        Self { usage, help, answer }
    }

    pub fn name(&self) -> &'static str {
        self.usage.split(' ').next().unwrap_or_default()
    }
}

/// The arguments of some queries of one operation.
pub struct Batch {
    usage: &'static str,
    arity: usize,
    /// The arguments of each query in turn.
    numbers: Vec<u64>,
}

impl Batch {
    pub fn new(usage: &'static str) -> Self {
        Self { usage, arity: usage.split(' ').count() - 1, numbers: Vec::new() }
    }

    pub fn takes_arguments(&self) -> bool {
        self.arity > 0
    }

    /// The number of arguments, of all queries together.
    pub fn size(&self) -> usize {
        self.numbers.len()
    }

    pub fn clear(&mut self) {
        self.numbers.clear();
    }

    /// Adds a query, or says what is wrong with it and leaves the batch as it was.
    pub fn push<'w>(
        &mut self,
        words: impl Iterator<Item = &'w [u8]> + Clone,
    ) -> std::result::Result<(), String> {
        let (start, given) = (self.numbers.len(), words.clone().count());
        if given != self.arity {
            let wanted = crate::terminal::counted(self.arity as u64, "argument");
            return Err(format!("`{}` takes {wanted}, not {given}", self.usage));
        }
        for word in words {
            let number = parse_number(word).inspect_err(|_| self.numbers.truncate(start))?;
            self.numbers.push(number);
        }
        Ok(())
    }

    /// The answers of a library's batch form to queries of one number.
    pub fn through<A>(&self, many: impl FnOnce(&[u64], &mut Vec<A>)) -> Vec<A> {
        let mut answers = Vec::new();
        many(&self.numbers, &mut answers);
        answers
    }

    /// The arguments of each query, for operations that have `N`.
    pub fn queries<const N: usize>(&self) -> impl Iterator<Item = [u64; N]> {
        self.numbers.chunks_exact(N).map(|query| std::array::from_fn(|index| query[index]))
    }

    /// The answers of a library's batch form to queries of a symbol and a number.
    pub fn through_pairs<S, A>(
        &self,
        symbol: impl Fn(u64) -> S,
        many: impl FnOnce(&[(S, u64)], &mut Vec<A>),
    ) -> Vec<A> {
        let mut answers = Vec::new();
        many(
            &self.queries().map(|[first, second]| (symbol(first), second)).collect::<Vec<_>>(),
            &mut answers,
        );
        answers
    }
}

fn parse_number(word: &[u8]) -> std::result::Result<u64, String> {
    std::str::from_utf8(word).ok().and_then(|word| word.parse().ok()).ok_or_else(|| {
        let shown: String = String::from_utf8_lossy(word).chars().take(SHOWN).collect();
        format!("{shown:?} is not a whole number from 0 to 2^64 - 1")
    })
}
