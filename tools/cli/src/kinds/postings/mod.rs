//! `postings`.

mod export;
mod import;
pub mod ranking;

use std::path::Path;

use sfmt::{Matches, Postings, Tokenizer};

use super::{About, Kind};
use crate::commands::{build, query};
use crate::failure::Result;
use crate::operation::Operation;
use crate::output::{Answer, List, Output};

pub const TOKENIZERS: [(&str, Tokenizer); 3] = [
    ("unicode", Tokenizer::Unicode),
    ("ascii", Tokenizer::Ascii),
    ("verbatim", Tokenizer::Verbatim),
];

impl Kind for Postings<'static> {
    const ABOUT: About = About {
        item: "document",
        input: "JSON Lines with id and text or contents; id, tab, text; a CIFF file; a PISA collection",
        encodings: &["blocks"],
        from: &["jsonl", "tsv", "ciff", "pisa"],
        to: &["ciff", "pisa"],
        options: &["--tokenizer", "--memory"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("df TERM", "how many documents have it", |index, batch, out| {
            out.lines(batch.texts().map(|word| match &terms(index, [word])[..] {
                [term] => index.list(term).len(),
                several => index.match_all(several).count() as u64,
            }))
        }),
        Operation::new("list TERM", "their ids", |index, batch, out| {
            out.lines(batch.texts().map(|word| ids(index, index.match_all(terms(index, [word])))))
        }),
        Operation::new(
            "and TERM...",
            "the documents that have all of them",
            |index, batch, out| {
                out.lines(
                    batch.each().map(|(_, words)| ids(index, index.match_all(terms(index, words)))),
                )
            },
        ),
        Operation::new("or TERM...", "the documents that have any of them", |index, batch, out| {
            out.lines(
                batch.each().map(|(_, words)| ids(index, index.match_any(terms(index, words)))),
            )
        }),
        Operation::new(
            "top K TERM...",
            "the K best by BM25, as ID:SCORE; or `top K --topics FILE`",
            ranking::top,
        ),
        Operation::new(
            "stats TERM...",
            "what --stats takes, as JSON; or `stats --topics FILE`",
            ranking::stats,
        ),
        Operation::new("terms", "the number of distinct terms", |index, _, out| {
            out.lines([index.terms().len()])
        }),
        Operation::new("postings", "the number of postings", |index, _, out| {
            out.lines([index.lists().value_count()])
        }),
        Operation::new("tokens", "the sum of the documents' lengths", |index, _, out| {
            out.lines([index.token_count()])
        }),
    ];

    fn len(&self) -> u64 {
        Postings::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        import::build(args)
    }

    fn answer_file(&self, args: &query::Args, out: &mut Output) -> Option<Result<()>> {
        args.ranking.topics.as_ref().map(|topics| ranking::answer_topics(self, topics, args, out))
    }

    fn dump(&self, _: &str, out: &mut Output) -> Result<()> {
        export::ciff(self, out)
    }

    fn dump_files(&self, base: &Path) -> Result<()> {
        export::pisa(self, base)
    }
}

/// The terms of a query's arguments. An index of analysed text takes each as it is.
fn terms<'w>(index: &Postings<'_>, words: impl IntoIterator<Item = &'w [u8]>) -> Vec<Vec<u8>> {
    match index.tokenizer() {
        Tokenizer::Verbatim => words.into_iter().map(<[u8]>::to_vec).collect(),
        tokenizer => words.into_iter().flat_map(|word| tokenizer.terms(word)).collect(),
    }
}

fn ids<'i>(index: &'i Postings<'_>, documents: Matches<'i>) -> impl Answer + 'i {
    List(documents.map(|document| index.ids().get(document)))
}
