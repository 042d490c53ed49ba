//! `top` and `stats`: their options, and runs over a file of topics.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::{Value, json};
use sfmt::{Bm25, Postings, Statistics};
use sfmt_formats::{Document, Input};

use crate::commands::query;
use crate::failure::{Failure, Result};
use crate::operation::{Batch, parse_number};
use crate::output::{List, Output, Score};

/// Topics that are ranked together, on every core, before their lines are written.
const TOPICS_AT_ONCE: usize = 256;

#[derive(clap::Args)]
#[command(next_help_heading = "Options of postings")]
pub struct Options {
    /// BM25's k1, from 0 to 1000 [default: 1.2]
    #[arg(long, value_parser = |text: &str| up_to(1000.0, text))]
    k1: Option<f64>,

    /// BM25's b, from 0 to 1 [default: 0.75]
    #[arg(long, value_parser = |text: &str| up_to(1.0, text))]
    b: Option<f64>,

    /// Score by the output of `stats`; give one for each shard, and they are added up
    #[arg(long, value_name = "FILE")]
    stats: Vec<PathBuf>,

    /// Take the queries from a file (id, tab, text; JSON Lines; TREC topics), and write a TREC run
    #[arg(long, value_name = "FILE")]
    pub topics: Option<PathBuf>,

    /// The last field of the run's lines [default: sfmt]
    #[arg(long, value_name = "NAME", requires = "topics")]
    run_tag: Option<String>,
}

fn up_to(most: f64, text: &str) -> std::result::Result<f64, String> {
    text.parse()
        .ok()
        .filter(|number| (0.0..=most).contains(number))
        .ok_or(format!("it must be from 0 to {most}"))
}

impl Options {
    /// An option that is given, and does not apply to the operation.
    pub fn misplaced(&self, kind: &str, operation: &str) -> Option<&'static str> {
        let ranks = kind == "postings" && operation == "top";
        let given = [
            ("--k1", self.k1.is_some()),
            ("--b", self.b.is_some()),
            ("--stats", !self.stats.is_empty()),
            ("--topics", self.topics.is_some() && (kind, operation) != ("postings", "stats")),
        ];
        given.into_iter().find(|&(_, given)| given && !ranks).map(|(name, _)| name)
    }

    pub fn bm25(&self) -> Result<Bm25> {
        let mut bm25 = Bm25::default();
        (bm25.k1, bm25.b) = (self.k1.unwrap_or(bm25.k1), self.b.unwrap_or(bm25.b));
        let mut terms = None;
        for path in &self.stats {
            let shard = read_statistics(path)?;
            let own: BTreeSet<_> = shard.df.keys().cloned().collect();
            if *terms.get_or_insert_with(|| own.clone()) != own {
                return Err(Failure::bad_data(format_args!(
                    "{}: its terms are not those of the first --stats",
                    path.display()
                )));
            }
            bm25.statistics.get_or_insert_default().merge(&shard);
        }
        Ok(bm25)
    }
}

/// The lines of one shard's `stats`, as one.
fn read_statistics(path: &Path) -> Result<Statistics> {
    let (mut lines, mut shard) = (Input::open(path)?.unpack()?.lines()?, None::<Statistics>);
    while let Some(line) = lines.next_line()? {
        if line.trim_ascii().is_empty() {
            continue;
        }
        let Some(mut read) = serde_json::from_slice(line).ok().as_ref().and_then(statistics_in)
        else {
            return Err(lines
                .error("this is no line of `stats`, with documents, tokens and df")
                .into());
        };
        let shard = shard.get_or_insert_with(|| read.clone());
        if (shard.documents, shard.tokens) != (read.documents, read.tokens) {
            return Err(lines
                .error("this line is of another shard; give each its own --stats")
                .into());
        }
        shard.df.append(&mut read.df);
    }
    shard.ok_or_else(|| lines.error("there are no statistics").into())
}

fn statistics_in(object: &Value) -> Option<Statistics> {
    let mut read = Statistics::default();
    (read.documents, read.tokens) =
        (object.get("documents")?.as_u64()?, object.get("tokens")?.as_u64()?);
    for (term, df) in object.get("df")?.as_object()? {
        read.df.insert(term.as_bytes().to_vec(), df.as_u64()?);
    }
    Some(read)
}

fn write_statistics(
    index: &Postings<'_>,
    terms: impl IntoIterator<Item = Vec<u8>>,
    out: &mut Output,
) -> Result<()> {
    let own = index.statistics(terms);
    let df = own.df.into_iter().map(|(term, df)| String::from_utf8(term).map(|term| (term, df)));
    let df: BTreeMap<_, _> = df
        .collect::<std::result::Result<_, _>>()
        .map_err(|_| Failure::bad_data("JSON cannot hold a term that is not UTF-8"))?;
    out.lines([json!({"documents": own.documents, "tokens": own.tokens, "df": df})
        .to_string()
        .as_bytes()])
}

pub fn stats(index: &Postings<'static>, batch: &Batch, out: &mut Output) -> Result<()> {
    batch.each().try_for_each(|(_, words)| write_statistics(index, super::terms(index, words), out))
}

pub fn top(index: &Postings<'static>, batch: &Batch, out: &mut Output) -> Result<()> {
    out.lines(batch.each().map(|(k, words)| {
        let hits = index.top(k[0], super::terms(index, words), &batch.bm25);
        hits.map(|hits| {
            List(hits.into_iter().map(|hit| (index.ids().get(hit.document), Score(hit.score))))
        })
    }))
}

pub fn answer_topics(
    index: &Postings<'_>,
    path: &Path,
    args: &query::Args,
    out: &mut Output,
) -> Result<()> {
    let (mut reader, mut topics) = (
        Input::open(path)?.on_note(|note| crate::terminal::note(note)).unpack()?.documents(None)?,
        Vec::new(),
    );
    let mut seen = BTreeSet::new();
    while let Some(topic) = reader.next_document()? {
        if !seen.insert(topic.id.clone()) {
            return Err(reader
                .error(format_args!(
                    "the topic {:?} is repeated",
                    String::from_utf8_lossy(&topic.id)
                ))
                .into());
        }
        topics.push(topic);
    }
    let terms = |topic: &Document| index.tokenizer().terms(&topic.text);
    let k = match (&*args.operation, &args.arguments[..]) {
        ("stats", []) => return write_statistics(index, topics.iter().flat_map(terms), out),
        ("top", [k]) => parse_number(k.as_encoded_bytes()).map_err(Failure::usage)?,
        _ => return Err(Failure::usage("with --topics, write `top K` or `stats` without terms")),
    };
    let (bm25, tag) = (
        args.ranking.bm25()?,
        field(args.ranking.run_tag.as_deref().unwrap_or("sfmt").as_bytes())?,
    );
    for topics in topics.chunks(TOPICS_AT_ONCE) {
        let results: Vec<_> =
            topics.par_iter().map(|topic| index.top(k, terms(topic), &bm25)).collect();
        for (topic, hits) in topics.iter().zip(results) {
            for (rank, hit) in (1u64..).zip(hits?) {
                let (id, numbers) = (
                    index.ids().get(hit.document).unwrap_or_default(),
                    format!("{rank} {}", Score(hit.score)),
                );
                out.lines([List([field(&topic.id)?, b"Q0", field(id)?, numbers.as_bytes(), tag])])?;
            }
        }
    }
    Ok(())
}

fn field(text: &[u8]) -> Result<&[u8]> {
    if text.is_empty() || text.iter().any(u8::is_ascii_whitespace) {
        let text = String::from_utf8_lossy(text);
        return Err(Failure::bad_data(format_args!(
            "{text:?} is empty or holds white space, which a TREC run cannot"
        )));
    }
    Ok(text)
}
