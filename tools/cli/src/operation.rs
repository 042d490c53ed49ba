//! The operations of `query`, and the batches of arguments that they answer.

use crate::failure::Result;
use crate::output::Output;

/// How many characters of a bad argument a message shows.
const SHOWN: usize = 40;

/// The usage whose arguments may also be a range alone, or one name or region.
pub const EXTRACT: &str = "extract [RECORD] L R";

/// One operation on columns of the type `C`.
pub struct Operation<C> {
    /// The name, then a word for each argument. `...` after the last lets it repeat.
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
    /// For each argument, whether it is text and not a number.
    is_text: Vec<bool>,
    /// The argument that must be one byte.
    character: Option<usize>,
    /// The arguments of each query in turn: the numbers, and the texts side by side.
    numbers: Vec<u64>,
    bytes: Vec<u8>,
    text_ends: Vec<usize>,
    /// For each query, how many numbers and texts there are up to its end.
    ends: Vec<[usize; 2]>,
    pub bm25: sfmt::Bm25,
    pub search: crate::kinds::fm_index::Options,
}

impl Batch {
    pub fn new(usage: &'static str, keys_are_numbers: bool) -> Self {
        let is_text = |name| {
            matches!(name, "TEXT" | "KMER" | "READS" | "TERM" | "TERM..." | "CHARACTER")
                || (matches!(name, "KEY" | "U" | "V") && !keys_are_numbers)
        };
        let is_text = usage.split(' ').skip(1).map(is_text).collect();
        let character = usage.split(' ').skip(1).position(|name| name == "CHARACTER");
        Self {
            usage,
            is_text,
            character,
            numbers: Vec::new(),
            bytes: Vec::new(),
            text_ends: Vec::new(),
            ends: Vec::new(),
            bm25: Default::default(),
            search: Default::default(),
        }
    }

    pub fn takes_arguments(&self) -> bool {
        !self.is_text.is_empty()
    }

    /// Whether a line of standard input is one argument, white space included.
    pub fn takes_whole_lines(&self) -> bool {
        self.is_text == [true] && !self.usage.ends_with("...") && self.usage != EXTRACT
    }

    /// The number of arguments, of all queries together.
    pub fn size(&self) -> usize {
        self.numbers.len() + self.text_ends.len()
    }

    pub fn clear(&mut self) {
        self.numbers.clear();
        self.bytes.clear();
        self.text_ends.clear();
        self.ends.clear();
    }

    /// Adds a query, or says what is wrong with it and leaves the batch as it was.
    pub fn push<'w>(
        &mut self,
        words: impl Iterator<Item = &'w [u8]> + Clone,
    ) -> std::result::Result<(), String> {
        let (start, given) = (self.numbers.len(), words.clone().count());
        if self.usage == EXTRACT {
            self.is_text = match given {
                1 => vec![true],
                2 => vec![false; 2],
                _ => vec![true, false, false],
            };
        }
        let repeats = self.usage.ends_with("...");
        if given < self.is_text.len() || (given > self.is_text.len() && !repeats) {
            let wanted = crate::terminal::counted(self.is_text.len() as u64, "argument");
            let more = if repeats { " or more" } else { "" };
            return Err(format!("`{}` takes {wanted}{more}, not {given}", self.usage));
        }
        if self
            .character
            .is_some_and(|index| words.clone().nth(index).is_some_and(|word| word.len() != 1))
        {
            return Err(format!("`{}` takes one character of one byte", self.usage));
        }
        let arguments =
            words.zip(self.is_text.iter().chain(self.is_text.last().into_iter().cycle()));
        for (word, _) in arguments.clone().filter(|(_, is_text)| !**is_text) {
            let number = parse_number(word).inspect_err(|_| self.numbers.truncate(start))?;
            self.numbers.push(number);
        }
        for (word, _) in arguments.filter(|(_, is_text)| **is_text) {
            self.bytes.extend_from_slice(word);
            self.text_ends.push(self.bytes.len());
        }
        self.ends.push([self.numbers.len(), self.text_ends.len()]);
        Ok(())
    }

    /// The numbers and the texts of each query.
    pub fn each(&self) -> impl Iterator<Item = (&[u64], Vec<&[u8]>)> {
        let (mut texts, mut starts) = (self.texts(), [0; 2]);
        self.ends.iter().map(move |&ends| {
            let [numbers, words] = std::mem::replace(&mut starts, ends);
            (&self.numbers[numbers..ends[0]], texts.by_ref().take(ends[1] - words).collect())
        })
    }

    pub fn numbers(&self) -> &[u64] {
        &self.numbers
    }

    pub fn texts(&self) -> impl Iterator<Item = &[u8]> {
        let mut start = 0;
        self.text_ends.iter().map(move |&end| &self.bytes[std::mem::replace(&mut start, end)..end])
    }

    /// The answers of a library's batch form to queries of one text.
    pub fn through_texts<A>(&self, many: impl FnOnce(&[&[u8]], &mut Vec<A>)) -> Vec<A> {
        answers(|to| many(&self.texts().collect::<Vec<_>>(), to))
    }

    /// The answers of a library's batch form to queries of one number.
    pub fn through<A>(&self, many: impl FnOnce(&[u64], &mut Vec<A>)) -> Vec<A> {
        answers(|to| many(&self.numbers, to))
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
        let pairs: Vec<_> = self.queries().map(|[first, second]| (symbol(first), second)).collect();
        answers(|to| many(&pairs, to))
    }
}

/// What a library's batch form writes.
pub fn answers<A>(many: impl FnOnce(&mut Vec<A>)) -> Vec<A> {
    let mut answers = Vec::new();
    many(&mut answers);
    answers
}

pub fn parse_number(word: &[u8]) -> std::result::Result<u64, String> {
    std::str::from_utf8(word).ok().and_then(|word| word.parse().ok()).ok_or_else(|| {
        let shown: String = String::from_utf8_lossy(word).chars().take(SHOWN).collect();
        format!("{shown:?} is not a whole number from 0 to 2^64 - 1")
    })
}
