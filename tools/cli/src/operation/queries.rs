//! Parsing queries in batches, from the command line or from standard input.

use std::io::{self, IsTerminal};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use sfmt_formats::Warnings;

use super::arguments::{Parsed, usage};
use super::cores::{Feed, Job};
use super::{Answers, Arguments, Batching, LineSyntax, QueryFile, Request};
use crate::failure::{Failure, Result};
use crate::input::{Piece, blocks};
use crate::output::Output;
use crate::terminal::{self, counted};

/// The queries that an operation is to answer.
pub struct Queries<'q, C, A> {
    pub(super) name: &'static str,
    pub(super) arguments: &'q A,
    pub(super) column: &'q C,
    pub(super) request: &'q Request<'q>,
    pub(super) out: &'q mut Output,
}

type AnswerBatch<'f, C, A> =
    dyn for<'w> Fn(&[<A as Arguments<C>>::Value<'w>], &mut Answers<'_>) -> Result<()> + Sync + 'f;

impl<'q, C: Sync + 'static, A: Arguments<C>> Queries<'q, C, A> {
    pub fn wants_json(&self) -> bool {
        self.out.is_json()
    }

    /// Calls `answer` with each batch, on any thread. The queries before a bad one get their answers too.
    pub fn answer(self, batching: Batching, answer: &AnswerBatch<'_, C, A>) -> Result<()> {
        let syntax = Syntax::of(self.name, self.arguments, self.column);
        let parse = if self.request.arguments.is_empty() { A::parse_line } else { A::parse };
        for_each_batch(&syntax, batching, self.request, self.out, &|queries, answers| {
            let mut values = Vec::with_capacity(queries.len());
            let parsed = queries.iter().try_for_each(|words| {
                syntax.check(words)?;
                values.push(parse(self.arguments, self.column, words)?);
                Parsed::Ok(())
            });
            answer(&values, answers)?;
            parsed.map_err(|cause| answers.bad_query(values.len(), &cause))
        })
    }

    /// For an operation whose `option` names a file of queries. The command line then holds only
    /// the `remaining` arguments, whose value is returned.
    pub fn replace_by_file<R: Arguments<C>>(
        self,
        option: &str,
        path: &'q Path,
        remaining: R,
    ) -> Result<(R::Value<'q>, QueryFile<'q>)> {
        self.request.check_source(path)?;
        let words = command_line(self.request);
        let value = Syntax::of(self.name, &remaining, self.column)
            .check(&words)
            .and_then(|()| remaining.parse(self.column, &words))
            .map_err(|cause| Failure::usage(format_args!("with {option}, {cause}")))?;
        Ok((value, QueryFile { path, warnings: self.request.warnings, out: self.out }))
    }
}

/// What can be said of an operation's arguments without their types.
struct Syntax {
    usage: String,
    word_count: RangeInclusive<usize>,
    line: LineSyntax,
}

impl Syntax {
    fn of<C>(name: &str, arguments: &impl Arguments<C>, column: &C) -> Self {
        Self {
            usage: usage(name, &arguments.placeholders()),
            word_count: arguments.word_count(),
            line: arguments.line_syntax(column),
        }
    }

    fn check(&self, words: &[&[u8]]) -> Parsed<()> {
        if self.word_count.contains(&words.len()) {
            return Ok(());
        }
        let wanted = match (*self.word_count.start() as u64, *self.word_count.end()) {
            (least, usize::MAX) => counted(least, "argument") + " or more",
            (least, most) if least == most as u64 => counted(least, "argument"),
            (least, most) => format!("{least} to {most} arguments"),
        };
        Err(format!("`{}` takes {wanted}, not {}", self.usage, words.len()))
    }
}

fn command_line<'r>(request: &Request<'r>) -> Vec<&'r [u8]> {
    request.arguments.iter().map(|argument| argument.as_encoded_bytes()).collect()
}

/// It gets the words of each query of a batch.
type Visit<'f> = dyn Fn(&[&[&[u8]]], &mut Answers<'_>) -> Result<()> + Sync + 'f;

fn for_each_batch(
    syntax: &Syntax,
    batching: Batching,
    request: &Request<'_>,
    out: &mut Output,
    visit: &Visit<'_>,
) -> Result<()> {
    let warnings = request.warnings;
    if !request.arguments.is_empty() || *syntax.word_count.end() == 0 {
        return visit(&[&command_line(request)], &mut Answers::to_arguments(warnings, out));
    }
    let path = Path::new("-");
    request.check_source(path)?;
    let mut feed = Feed::open(path, warnings, &|source| Ok(blocks::of_lines(source.lines()?)))?;
    let blank_lines = AtomicU64::new(0);
    let answer = &|piece: &Piece, warnings: &Warnings, out: &mut Output| {
        let batch = Batch::of(piece, syntax);
        blank_lines.fetch_add(batch.blank_lines, Relaxed);
        let mut answers = Answers::to_lines(&batch.line_numbers, warnings, out);
        visit(&cut(&batch.words, &batch.query_ends), &mut answers)
    };
    Job { answer, batching, warnings, is_typed: io::stdin().is_terminal() }.run(&mut feed, out)?;
    if let blank_lines @ 1.. = blank_lines.into_inner() {
        let skipped = counted(blank_lines, "blank line");
        terminal::note(format_args!("standard input: skipped {skipped}"));
    }
    feed.finish()
}

/// Lines of standard input, cut into words.
struct Batch<'p> {
    words: Vec<&'p [u8]>,
    /// For each query, the number of words up to its end.
    query_ends: Vec<usize>,
    line_numbers: Vec<u64>,
    blank_lines: u64,
}

impl<'p> Batch<'p> {
    fn of(piece: &'p Piece, syntax: &Syntax) -> Self {
        let lines = piece.most_lines();
        let mut batch = Self {
            words: Vec::with_capacity(lines * syntax.word_count.start()),
            query_ends: Vec::with_capacity(lines),
            line_numbers: Vec::with_capacity(lines),
            blank_lines: 0,
        };
        for (number, line) in (piece.first + 1..).zip(piece.lines()) {
            if batch.push_words(line, syntax) {
                batch.query_ends.push(batch.words.len());
                batch.line_numbers.push(number);
            } else {
                batch.blank_lines += 1;
            }
        }
        batch
    }

    /// Returns whether the line has any words.
    fn push_words(&mut self, line: &'p [u8], syntax: &Syntax) -> bool {
        let before = self.words.len();
        match syntax.line {
            LineSyntax::Words => {
                line.split(u8::is_ascii_whitespace).for_each(|word| self.push_word(word));
                // Too many words: the arguments hold spaces, and tabs stand between them.
                if self.words.len() - before > *syntax.word_count.end() && line.contains(&b'\t') {
                    self.words.truncate(before);
                    line.split(|&byte| byte == b'\t')
                        .for_each(|it| self.push_word(it.trim_ascii()));
                }
            }
            LineSyntax::Whole => self.push_word(line),
            LineSyntax::Trimmed => self.push_word(line.trim_ascii()),
        }
        self.words.len() > before
    }

    fn push_word(&mut self, word: &'p [u8]) {
        if !word.is_empty() {
            self.words.push(word);
        }
    }
}

/// The parts of `items` that end at each of `ends`.
fn cut<'i, T>(items: &'i [T], ends: &[usize]) -> Vec<&'i [T]> {
    let mut start = 0;
    ends.iter().map(|&end| &items[std::mem::replace(&mut start, end)..end]).collect()
}
