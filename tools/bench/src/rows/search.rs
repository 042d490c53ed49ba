//! Lists against roaring, and the inverted index against tantivy.

use std::collections::{BTreeSet, HashMap};
use std::io::Read;

use rand::seq::IndexedRandom;
use roaring::RoaringBitmap;
use sfmt::{Bm25, Column, File, List, Lists, Postings, PostingsBuilder, Tokenizer};

use super::tantivy::Tantivy;
use super::{NO_SLOWER, UNTARGETED_JOB};
use crate::data;
use crate::harness::{Bench, Contender, Mode, Race, Side, checksum};

const AGAINST_TANTIVY: &[(Mode, Option<f64>); 1] = &[(Mode::Whole, Some(0.8))];
const QUERIES: usize = 300;

pub fn run(bench: &mut Bench) {
    census(bench);
    gcide(bench);
    cranfield(bench);
}

fn bitmap(list: impl Iterator<Item = u64>) -> RoaringBitmap {
    let mut bitmap = RoaringBitmap::from_sorted_iter(list.map(|value| value as u32)).unwrap();
    bitmap.optimize();
    bitmap
}

fn sum_of(bitmap: RoaringBitmap) -> u64 {
    checksum(bitmap.iter().map(u64::from))
}

/// Each side goes through every value of each result.
fn census(bench: &mut Bench) {
    let titles =
        ["intersection, successive pairs", "intersection, all pairs", "union, successive pairs"]
            .map(|work| format!("list {work} of census1881"));
    let Some(lists) =
        titles.iter().any(|title| bench.wants(title)).then(data::census_lists).flatten()
    else {
        return;
    };
    let ours = &data::mapped(Lists::build(lists.iter().map(|list| list.iter().copied())).unwrap());
    let bitmaps = bench.peer("roaring", || {
        lists.iter().map(|list| bitmap(list.iter().copied())).collect::<Vec<_>>()
    });
    // One pass is too short to time, so there are 20.
    let successive =
        (1..lists.len()).map(|index| [index - 1, index]).collect::<Vec<_>>().repeat(20);
    let all: Vec<_> = (0..lists.len()).flat_map(|a| (0..a).map(move |b| [b, a])).collect();
    for (title, (pairs, is_union)) in
        titles.iter().zip([(&successive, false), (&all, false), (&successive, true)])
    {
        let ours = Contender::whole(Side::Ours, "sfmt", ours.size_in_bytes(), move || {
            let lists = pairs.iter().map(|pair| pair.map(|index| ours.list(index as u64).unwrap()));
            checksum(lists.map(|pair| {
                checksum(if is_union { List::union(pair) } else { List::intersection(pair) })
            }))
        });
        let peer = bitmaps.enter(|name, it| {
            let bytes = it.iter().map(|bitmap| bitmap.serialized_size() as u64).sum();
            Contender::whole(Side::Peer, name, bytes, move || {
                checksum(pairs.iter().map(|&[a, b]| {
                    sum_of(if is_union { &it[a] | &it[b] } else { &it[a] & &it[b] })
                }))
            })
        });
        let target = if is_union { UNTARGETED_JOB } else { &[(Mode::Whole, Some(1.5))] };
        bench.race(&Race::whole(title, 1_003_861, target).of_jobs(pairs.len()), vec![ours], [peer]);
    }
}

/// The tokens of each document, with spaces between them: the same input for both engines.
fn tokenized<'t>(texts: impl Iterator<Item = &'t [u8]>) -> Vec<String> {
    texts.map(|text| String::from_utf8(Tokenizer::Ascii.terms(text).join(&b' ')).unwrap()).collect()
}

fn index(texts: &[String]) -> Postings<'static> {
    let mut builder = PostingsBuilder::new().tokenizer(Tokenizer::Verbatim);
    texts
        .iter()
        .enumerate()
        .for_each(|(number, text)| builder.push(number.to_string(), text).unwrap());
    builder.finish().unwrap()
}

/// The bytes of the parts of a column that have these roles.
fn bytes_of(index: &Postings<'_>, roles: &[&str]) -> u64 {
    let folder = data::scratch();
    data::write(&folder.path().join("f"), index);
    let root =
        File::open(folder.path().join("f")).unwrap().find("column").unwrap().describe().unwrap();
    root.children.iter().filter(|part| roles.contains(&&*part.role)).map(|part| part.bytes).sum()
}

fn gcide(bench: &mut Bench) {
    let mixes = ["frequent", "rare", "mixed", "long"];
    let titles = mixes.map(|mix| {
        ["AND", "OR", "BM25 top 10"].map(|work| format!("{work}, {mix} terms, GCIDE's entries"))
    });
    let build = "indexing GCIDE's entries, per posting";
    let wanted = bench.wants(build) || titles.as_flattened().iter().any(|title| bench.wants(title));
    let Some(entries) = wanted.then(data::gcide_entries).flatten() else { return };
    let texts = tokenized(entries.iter().map(Vec::as_slice));
    let ours = &data::mapped(index(&texts));
    let tantivy = bench.peer("tantivy", || Tantivy::new(&texts, 1));
    let (postings, bytes) = (ours.lists().value_count(), bytes_of(ours, &["lists", "frequencies"]));

    let with_df = |range: std::ops::Range<u64>| {
        let terms = ours
            .terms()
            .iter()
            .zip(ours.lists().iter())
            .filter(|(_, list)| range.contains(&list.len()));
        terms.map(|(term, _)| String::from_utf8(term).unwrap()).collect::<Vec<_>>()
    };
    let (frequent, middle, rare) = (with_df(5000..u64::MAX), with_df(200..5000), with_df(10..200));
    let (f, m, r) = (&frequent, &middle, &rare);
    let pools: [&[_]; 4] = [&[f, f, f], &[r, r, r], &[f, m, r], &[f, f, f, f, m, m, m, r, r]];
    for (titles, pools) in titles.iter().zip(pools) {
        // Every other query lacks its last term.
        let mut random = data::random();
        let query = |number: usize| {
            let terms = pools[..pools.len() - number % 2]
                .iter()
                .map(|pool| pool.choose(&mut random).unwrap().clone());
            Vec::from_iter(terms.collect::<BTreeSet<_>>())
        };
        let queries: &[Vec<String>] = &(0..QUERIES).map(query).collect::<Vec<_>>();
        let bm25 = &Bm25::default();
        for (work, title) in titles.iter().enumerate() {
            // tantivy rounds document lengths, so its best ten may differ, and only their number is
            // compared. The tests hold sfmt's to exhaustive scoring.
            let ours = Contender::whole(Side::Ours, "sfmt", bytes, move || {
                checksum(queries.iter().map(|terms| match work {
                    0 => checksum(ours.match_all(terms)),
                    1 => checksum(ours.match_any(terms)),
                    _ => ours.top(10, terms, bm25).unwrap().len() as u64,
                }))
            });
            let peer = tantivy.enter(|name, it| {
                let parsed: Vec<_> =
                    queries.iter().map(|terms| it.query(terms, work == 0)).collect();
                Contender::whole(Side::Peer, name, it.bytes_of("idx"), move || {
                    checksum(parsed.iter().map(|query| {
                        if work < 2 { it.sum(query) } else { it.top(query).len() as u64 }
                    }))
                })
            });
            bench.race(
                &Race::whole(title, postings, AGAINST_TANTIVY).of_jobs(QUERIES),
                vec![ours],
                [peer],
            );
        }
    }

    // The space here is that of the whole index: terms, postings and lengths.
    let whole = bytes_of(ours, &["terms", "lists", "frequencies", "lengths"]);
    let ours = Contender::whole(Side::Ours, "sfmt", whole, || data::mapped(index(&texts)).len());
    let peer = tantivy.enter(|name, it| {
        let bytes =
            ["term", "idx", "fieldnorm"].map(|extension| it.bytes_of(extension)).iter().sum();
        Contender::whole(Side::Peer, name, bytes, || {
            Tantivy::new(&texts, rayon::current_num_threads()).len()
        })
    });
    bench.race(&Race { rounds: 3, ..Race::whole(build, postings, NO_SLOWER) }, vec![ours], [peer]);
}

/// The text under the `.W` markers of each record of a Cranfield file.
fn records(file: &str) -> Vec<String> {
    let (mut records, mut is_text) = (Vec::<String>::new(), false);
    for line in file.lines() {
        match line.get(..2) {
            Some(".I") => (_, is_text) = (records.push(String::new()), false),
            Some(marker @ (".T" | ".A" | ".B" | ".W")) => is_text = marker == ".W",
            _ if is_text => records.last_mut().unwrap().extend([line, " "]),
            _ => {}
        }
    }
    tokenized(records.iter().map(String::as_bytes))
}

/// Prints the mean nDCG@10 of both engines. Grades 1 to 4 have the gains 4 to 1, and -1 has none.
fn cranfield(bench: &mut Bench) {
    let Some(folder) = (bench.wants("nDCG@10, Cranfield") && bench.is_main())
        .then(|| data::real("cranfield"))
        .flatten()
    else {
        return;
    };
    let mut documents = String::new();
    let packed = std::fs::File::open(folder.join("cran.all.1400.gz")).unwrap();
    flate2::read::GzDecoder::new(packed).read_to_string(&mut documents).unwrap();
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let (texts, queries) = (records(&documents), records(&read("cran.qry")));
    let mut gains = vec![HashMap::new(); queries.len()];
    for line in read("cranqrel").lines() {
        let numbers: Vec<i64> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
        if let [query, document, grade @ 1..=4] = numbers[..] {
            gains[query as usize - 1].insert(document as u64 - 1, (5 - grade) as f64);
        }
    }
    let ndcg = |top: &dyn Fn(&[String]) -> Vec<u64>| {
        let dcg = |gains: Vec<f64>| {
            (2..12).zip(gains).map(|(rank, gain)| gain / f64::from(rank).log2()).sum::<f64>()
        };
        let each = queries.iter().zip(&gains).map(|(query, gains)| {
            let mut ideal: Vec<f64> = gains.values().copied().collect();
            ideal.sort_by(|a, b| b.total_cmp(a));
            let found = top(&query.split(' ').map(String::from).collect::<Vec<_>>());
            dcg(found.iter().map(|document| gains.get(document).copied().unwrap_or(0.0)).collect())
                / dcg(ideal)
        });
        each.sum::<f64>() / queries.len() as f64
    };
    let (ours, theirs) = (index(&texts), Tantivy::new(&texts, 1));
    println!(
        "\nnDCG@10, Cranfield: sfmt {:.4}, tantivy {:.4}",
        ndcg(&|terms| ours
            .top(10, terms, &Bm25::default())
            .unwrap()
            .iter()
            .map(|hit| hit.document)
            .collect()),
        ndcg(&|terms| theirs.top(&theirs.query(terms, false))),
    );
}
