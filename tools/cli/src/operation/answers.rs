//! Writing answers. It knows which query is next, so that a warning can name its place.

use std::fmt::{self, Display};

use sfmt_formats::Warnings;

use crate::failure::{Failure, Result};
use crate::output::{Answer, Output};

const NOT_UTF8: &str = "the answer has bytes that are not UTF-8, and JSON shows them as U+FFFD";

/// Takes one answer for each query, in order.
pub struct Answers<'a> {
    out: &'a mut Output,
    warnings: &'a Warnings,
    is_strict: bool,
    origin: Origin<'a>,
    answered: usize,
}

enum Origin<'a> {
    Arguments,
    /// The line of standard input that each query stands in.
    Lines(&'a [u64]),
    /// The name of a file of queries, and how many of them come before these.
    File(String, u64),
}

/// The start of a message about the query with this index.
struct Place<'p>(&'p Origin<'p>, usize);

impl Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(Origin::Arguments, _) => Ok(()),
            Self(Origin::Lines(lines), index) => {
                write!(f, "standard input: line {}: ", lines[index])
            }
            Self(Origin::File(name, before), index) => {
                write!(f, "{name}: query {}: ", before + index as u64 + 1)
            }
        }
    }
}

impl<'a> Answers<'a> {
    fn new(origin: Origin<'a>, warnings: &'a Warnings, out: &'a mut Output) -> Self {
        Self { out, warnings, is_strict: warnings.is_strict(), origin, answered: 0 }
    }

    pub(super) fn to_arguments(warnings: &'a Warnings, out: &'a mut Output) -> Self {
        Self::new(Origin::Arguments, warnings, out)
    }

    pub(super) fn to_lines(lines: &'a [u64], warnings: &'a Warnings, out: &'a mut Output) -> Self {
        Self::new(Origin::Lines(lines), warnings, out)
    }

    pub(super) fn to_file(
        name: String,
        before: u64,
        warnings: &'a Warnings,
        out: &'a mut Output,
    ) -> Self {
        Self::new(Origin::File(name, before), warnings, out)
    }

    /// The failure of a query whose arguments cannot be read.
    pub(super) fn bad_query(&self, index: usize, cause: &str) -> Failure {
        match self.origin {
            Origin::Arguments => Failure::usage(cause),
            _ => Failure::bad_data(format_args!("{}{cause}", Place(&self.origin, index))),
        }
    }

    /// Answers the next query.
    #[inline]
    pub fn push(&mut self, answer: impl Answer) -> Result<()> {
        if self.is_strict && answer.is_missing() {
            return Err(self.missing());
        }
        let mut written = self.out.line(answer);
        if self.out.take_replacements() {
            written = written.and_then(|()| self.warn(NOT_UTF8, &NOT_UTF8));
        }
        if written.is_err() {
            self.out.retract_line();
        }
        self.answered += 1;
        written
    }

    #[cold]
    fn missing(&self) -> Failure {
        self.refuse(&"the query has no answer (an error, in strict mode)")
    }

    /// The failure of the next query.
    pub fn refuse(&self, cause: &dyn Display) -> Failure {
        Failure::bad_data(format_args!("{}{cause}", Place(&self.origin, self.answered)))
    }

    pub fn extend(&mut self, answers: impl IntoIterator<Item: Answer>) -> Result<()> {
        answers.into_iter().try_for_each(|answer| self.push(answer))
    }

    /// Answers with what one of the library's `…_many` methods finds.
    pub fn many<R: Answer>(&mut self, many: impl FnOnce(&mut Vec<R>)) -> Result<()> {
        self.extend(Self::found_by(many))
    }

    /// What one of the library's `…_many` methods finds.
    pub fn found_by<R>(many: impl FnOnce(&mut Vec<R>)) -> Vec<R> {
        let mut found = Vec::new();
        many(&mut found);
        found
    }

    /// Answers the next query with any number of lines in another tool's format, such as BED.
    pub fn push_lines(&mut self, write: impl FnOnce(&mut Output) -> Result<()>) -> Result<()> {
        self.answered += 1;
        write(self.out)
    }

    /// Warns of the next query. Cases of one `kind` are counted together.
    pub fn warn(&self, kind: &'static str, cause: &dyn Display) -> Result<()> {
        let place = Place(&self.origin, self.answered);
        Ok(self.warnings.raise(kind, 1, format_args!("{place}{cause}"))?)
    }

    /// The index of the next query in its file.
    pub fn index_in_file(&self) -> u64 {
        let before = if let Origin::File(_, before) = self.origin { before } else { 0 };
        before + self.answered as u64
    }

    pub fn wants_json(&self) -> bool {
        self.out.is_json()
    }
}
