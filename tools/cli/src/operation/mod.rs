//! The operations of `query`. A kind declares each once, and its usage, its help and the checks of
//! its arguments and options follow from that:
//!
//! ```text
//! table.add("rank", (Number("SYMBOL"), Number("I")), "its occurrences in 0..I").many(Self::rank_many);
//! ```

mod answers;
mod arguments;
mod cores;
mod queries;
mod query_file;

use std::ffi::OsString;
use std::path::Path;

pub use answers::Answers;
pub use arguments::{
    Arguments, Character, Key, KeyValue, LineSyntax, Number, Parsed, Pattern, Repeated, Text,
};
use clap::{Arg, ArgMatches};
pub use cores::Batching;
pub use queries::Queries;
pub use query_file::QueryFile;
use sfmt::Column;
use sfmt_formats::Warnings;

use crate::failure::{Failure, Result};
use crate::files::Source;
use crate::output::{Answer, Output};
use crate::{files, options};

/// An operation of some kind, without its types.
pub struct Operation {
    pub name: &'static str,
    /// Its name and its arguments, such as `rank SYMBOL I`.
    pub usage: String,
    pub help: &'static str,
    pub options: Vec<Arg>,
    run: Box<Run>,
}

type Run = dyn Fn(&Request<'_>, &mut Output) -> Result<()> + Send + Sync;

/// One run of `query`.
pub struct Request<'r> {
    pub source: &'r Source,
    pub arguments: &'r [OsString],
    pub options: &'r ArgMatches,
    pub warnings: &'r Warnings,
}

impl Request<'_> {
    /// Dropping a view is much code, so it is compiled once for each kind.
    #[inline(never)]
    fn with_column<C>(&self, open: Open<C>, run: &mut dyn FnMut(&C) -> Result<()>) -> Result<()> {
        run(&open(self.source)?)
    }

    /// The file that the one argument names, or else standard input.
    fn query_file(&self, usage: &str) -> Result<&Path> {
        let path = match self.arguments {
            [] => Path::new("-"),
            [path] => Path::new(path),
            _ => return Err(Failure::usage(format_args!("`{usage}` takes one file"))),
        };
        self.check_source(path).map(|()| path)
    }

    /// Call before reading queries from `source`.
    fn check_source(&self, source: &Path) -> Result<()> {
        if files::is_standard_stream(&self.source.path) && files::is_standard_stream(source) {
            return Err(Failure::usage(
                "standard input cannot carry both the file and the queries",
            ));
        }
        Ok(())
    }
}

impl Operation {
    pub fn run(&self, request: &Request<'_>, out: &mut Output) -> Result<()> {
        (self.run)(request, out)
    }
}

/// The operations on columns of the type `C`.
pub struct Operations<C> {
    list: Vec<Operation>,
    open: Open<C>,
}

/// Gives what some operations are asked of.
type Open<C> = fn(&Source) -> Result<C>;

impl<C: Column<'static> + 'static> Operations<C> {
    /// The operations that `declare` adds.
    pub fn collect(declare: impl FnOnce(&mut Self)) -> Vec<Operation> {
        let mut table = Self { list: Vec::new(), open: Source::view };
        declare(&mut table);
        table.list
    }
}

impl<C: Sync + 'static> Operations<C> {
    /// Declares operations on what `open` makes of a file's column or of a dataset's shards.
    pub fn on_shards<S>(&mut self, open: Open<S>, declare: impl FnOnce(&mut Operations<S>)) {
        let mut table = Operations { list: Vec::new(), open };
        declare(&mut table);
        self.list.append(&mut table.list);
    }

    /// Declares an operation that answers its arguments, or each line of standard input.
    /// `arguments` is `()`, one of the types of [`Arguments`], or a tuple of them.
    pub fn add<A: Arguments<C>>(
        &mut self,
        name: &'static str,
        arguments: A,
        help: &'static str,
    ) -> Declaration<'_, C, A> {
        Declaration { table: self, name, arguments, help }
    }

    /// Declares an operation that answers one file, or standard input as a whole.
    pub fn add_for_file(
        &mut self,
        name: &'static str,
        placeholder: &'static str,
        help: &'static str,
        answer: fn(&C, QueryFile<'_>) -> Result<()>,
    ) {
        self.add_for_file_with_options(name, placeholder, help, move |column, (), file| {
            answer(column, file)
        });
    }

    /// The same, with the options that `O` declares.
    pub fn add_for_file_with_options<O: clap::Args>(
        &mut self,
        name: &'static str,
        placeholder: &'static str,
        help: &'static str,
        answer: impl Fn(&C, O, QueryFile<'_>) -> Result<()> + Send + Sync + 'static,
    ) {
        let open = self.open;
        let run = move |request: &Request<'_>, out: &mut Output| {
            request.with_column(open, &mut |column| {
                let path = request.query_file(&arguments::usage(name, placeholder))?;
                let file = QueryFile { path, warnings: request.warnings, out };
                answer(column, options::parse(request.options)?, file)
            })
        };
        self.push(name, placeholder, help, options::declared_by::<O>, Box::new(run));
    }

    #[inline(never)]
    fn push(
        &mut self,
        name: &'static str,
        placeholders: &str,
        help: &'static str,
        options: fn() -> Vec<Arg>,
        run: Box<Run>,
    ) {
        let usage = arguments::usage(name, placeholders);
        self.list.push(Operation { name, usage, help, options: options(), run });
    }
}

/// An operation that still lacks the code that answers it.
#[must_use = "say how it is answered, with `each`, `many`, `batch` or `with_options`"]
pub struct Declaration<'t, C, A> {
    table: &'t mut Operations<C>,
    name: &'static str,
    arguments: A,
    help: &'static str,
}

type Many<C, A, R> = for<'w> fn(&C, &[<A as Arguments<C>>::Value<'w>], &mut Vec<R>);
type Batch<C, A> =
    for<'w> fn(&C, &[<A as Arguments<C>>::Value<'w>], &mut Answers<'_>) -> Result<()>;

impl<C: Sync + 'static, A: Arguments<C>> Declaration<'_, C, A> {
    /// Answers one query at a time.
    pub fn each<R: Answer + 'static>(self, answer: for<'w> fn(&C, A::Value<'w>) -> R)
    where
        for<'w> A::Value<'w>: Copy,
    {
        self.finish(move |column, (), queries| {
            queries.answer(Batching::Nothing, &|batch, answers| {
                answers.extend(batch.iter().map(|&query| answer(column, query)))
            })
        });
    }

    /// Answers by one of the library's `…_many` methods.
    pub fn many<R: Answer + 'static>(self, many: Many<C, A, R>) {
        self.finish(move |column, (), queries| {
            queries.answer(Batching::OverlapsReads, &|batch, answers| {
                answers.many(|found| many(column, batch, found))
            })
        });
    }

    /// Gives one answer for each query of a batch. These answers may borrow from the column.
    pub fn batch(self, answer: Batch<C, A>) {
        self.batch_for(Batching::OverlapsReads, answer);
    }

    /// The same for an operation that gains something else from a batch.
    pub fn batch_for(self, batching: Batching, answer: Batch<C, A>) {
        self.finish(move |column, (), queries| {
            queries.answer(batching, &|batch, answers| answer(column, batch, answers))
        });
    }

    /// Gives the operation the options that `O` declares.
    pub fn with_options<O: clap::Args + 'static>(
        self,
        answer: fn(&C, O, Queries<'_, C, A>) -> Result<()>,
    ) {
        self.finish(answer);
    }

    fn finish<O: clap::Args>(
        self,
        answer: impl Fn(&C, O, Queries<'_, C, A>) -> Result<()> + Send + Sync + 'static,
    ) {
        let Self { table, name, arguments, help } = self;
        let (placeholders, open) = (arguments.placeholders(), table.open);
        let run = move |request: &Request<'_>, out: &mut Output| {
            request.with_column(open, &mut |column| {
                let queries = Queries { name, arguments: &arguments, column, request, out };
                answer(column, options::parse(request.options)?, queries)
            })
        };
        table.push(name, &placeholders, help, options::declared_by::<O>, Box::new(run));
    }
}
