//! Shards answer as one index of all their data, however it is cut.

use proptest::collection::vec;
use proptest::prelude::*;
use rand::Rng;
use sfmt::{
    Bm25, ErrorKind, File, FmEncoding, FmIndex, FmIndexBuilder, Postings, PostingsBuilder,
    ShardedFmIndex, ShardedPostings, Tokenizer,
};

use crate::support::{COLUMN, file_of, probes, random, seeded};

type Named = (String, String);

/// `items` cut at each of `cuts`, of which equal ones leave an empty shard.
fn cut<'i>(items: &'i [Named], cuts: &[usize]) -> Vec<&'i [Named]> {
    let mut ends: Vec<_> = cuts.iter().map(|cut| cut % (items.len() + 1)).collect();
    ends.extend([0, items.len()]);
    ends.sort_unstable();
    ends.windows(2).map(|pair| &items[pair[0]..pair[1]]).collect()
}

fn postings(documents: &[Named]) -> Postings<'static> {
    let mut builder = PostingsBuilder::new();
    builder.extend_iter(documents.iter().cloned()).unwrap();
    builder.finish().unwrap()
}

/// Few terms and short texts, so that many scores tie.
fn documents(seed: u64, count: usize) -> Vec<Named> {
    let mut random = random(seed);
    let mut text = || {
        let terms = 0..random.random_range(0..6);
        terms.map(|_| format!("t{}", 40 / random.random_range(1..40))).collect::<Vec<_>>().join(" ")
    };
    (0..count).map(|number| (format!("d{}", number % 900), text())).collect()
}

fn same_search(documents: &[Named], cuts: &[usize]) {
    let whole = postings(documents);
    let index = ShardedPostings::new(cut(documents, cuts).into_iter().map(postings)).unwrap();
    assert_eq!(
        [index.len(), index.token_count(), index.posting_count(), index.term_count()],
        [whole.len(), whole.token_count(), whole.lists().value_count(), whole.terms().len()]
    );
    for document in probes(whole.len()) {
        assert_eq!(index.id(document), whole.ids().get(document));
        assert_eq!(index.length(document), whole.length(document));
    }
    let mut terms = index.terms();
    for (id, term) in (0..).zip(whole.terms()) {
        let wanted: Vec<_> = whole.postings(id).unwrap().collect();
        let (next, postings) = terms.next_with_postings().unwrap();
        assert_eq!((&next, postings.len()), (&term, wanted.len()));
        assert!(postings.eq(wanted.iter().copied()));
        assert_eq!(index.postings(&term).unwrap().collect::<Vec<_>>(), wanted);
    }
    assert!(terms.next().is_none() && index.postings("absent").is_none());

    for query in ["", "absent", "t1", "t40 t1", "t2 t3 t2", "t20 absent t1 t13 t2 t5"] {
        let query: Vec<_> = query.split_whitespace().collect();
        assert!(index.match_all(&query).eq(whole.match_all(&query)));
        assert!(index.match_any(&query).eq(whole.match_any(&query)));
        assert_eq!(index.match_any(&query).sum::<u64>(), whole.match_any(&query).sum());
        assert_eq!(index.statistics(&query), whole.statistics(&query));

        let [mut larger, mut too_small] = [Bm25::new(0.9, 0.4), Bm25::default()];
        let statistics = larger.statistics.insert(whole.statistics(&query));
        statistics.merge(&postings(&self::documents(1, 50)).statistics(&query));
        let statistics = too_small.statistics.insert(whole.statistics(&query));
        statistics.df.values_mut().for_each(|df| *df = df.saturating_sub(1));
        for options in
            [Bm25::default(), Bm25::new(0.0, 1.0), Bm25::new(-1.0, 0.5), larger, too_small]
        {
            for k in [0, 1, 7, u64::MAX] {
                assert_eq!(
                    index.top(k, &query, &options).map_err(|error| error.to_string()),
                    whole.top(k, &query, &options).map_err(|error| error.to_string()),
                    "{k} {query:?} {options:?}"
                );
            }
        }
    }
}

fn fm_index(records: &[Named], mut builder: FmIndexBuilder) -> FmIndex<'static> {
    records.iter().for_each(|(header, letters)| builder.push_record(header, letters).unwrap());
    builder.finish().unwrap()
}

fn same_matches(records: &[Named], cuts: &[usize], is_dna: bool) {
    let builder = || FmIndexBuilder::new().dna(is_dna);
    let whole = fm_index(records, builder());
    let shards = cut(records, cuts).into_iter().zip(FmEncoding::ALL.iter().cycle());
    let index = shards.map(|(records, &encoding)| fm_index(records, builder().encoding(encoding)));
    let index = ShardedFmIndex::new(index).unwrap();
    assert_eq!((index.len(), index.is_dna()), (whole.len(), whole.is_dna()));

    let patterns = ["", "A", "ac", "GT", "N", "CAT", "TTGA"];
    macro_rules! same {
        ($($many:ident),+) => {$(
            let (mut found, mut wanted) = (vec![Default::default(); 9], Vec::new());
            let outcomes = [index.$many(&patterns, &mut found), whole.$many(&patterns, &mut wanted)];
            let [outcome, model] = outcomes.map(|it| it.map_err(|error| error.to_string()));
            assert_eq!(outcome.map(|()| found), model.map(|()| wanted));
        )+};
    }
    same!(locate_many, count_both_strands_many, locate_both_strands_many);
    let mut counts = vec![1];
    index.count_many(&patterns, &mut counts);
    assert_eq!(counts, patterns.map(|pattern| whole.count(pattern)));
    assert_eq!((index.count("a"), index.locate("a").ok()), (counts[1], whole.locate("a").ok()));

    let (own, wanted) = (index.records(), whole.records());
    assert_eq!(own.len(), wanted.len());
    for at in probes(whole.len()).into_iter().step_by(3).chain(0..wanted.len()) {
        assert_eq!(
            (own.locate(at), own.range(at), own.name(at), own.header(at)),
            (wanted.locate(at), wanted.range(at), wanted.name(at), wanted.header(at))
        );
        for range in [at..at.wrapping_add(30), at..at, at..whole.len()] {
            assert_eq!(index.extract(range.clone()), whole.extract(range));
        }
    }
    for name in ["a", "b", "c", "d", "e", "absent"] {
        let [found, model] = [own.find(name), wanted.find(name)];
        assert_eq!(found.map_err(|it| it.to_string()), model.map_err(|it| it.to_string()));
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn postings_in_shards(seed: u64, count in 0..700usize, cuts in vec(any::<usize>(), 0..6)) {
        same_search(&documents(seed, if seed % 3 == 0 { count % 5 } else { count }), &cuts);
    }

    #[test]
    fn sequences_in_shards(
        records in vec(("[a-e]( note)?", "([ACGTacgtN]{0,40})?"), 0..7),
        cuts in vec(any::<usize>(), 0..6),
        is_dna: bool,
    ) {
        same_matches(&records, &cuts, is_dna);
    }
}

#[test]
fn a_score_from_earlier_shards_skips_no_better_document_in_long_lists() {
    same_search(&documents(7, 9000), &[10, 3000, 3001, 8000]);
}

#[test]
fn scores_that_round_to_one_float_keep_the_order_of_one_index() {
    // With so small a `b`, the shorter document wins by less than a float can show.
    let documents =
        ["x y z", "x y", "y z z z", "z", "z", "z"].map(|text| (String::new(), text.to_owned()));
    let whole = postings(&documents);
    let index = ShardedPostings::new(documents.chunks(1).map(postings)).unwrap();
    let (query, mut close_calls) = ([vec!["x"], vec!["y"; 4000]].concat(), 0);
    for k1 in 1..40 {
        let options = Bm25::new(f64::from(k1) / 20.0, 0.5f64.powi(42));
        let best = index.top(2, &query, &options).unwrap();
        assert_eq!(best, whole.top(2, &query, &options).unwrap());
        close_calls += u32::from(best[0].score == best[1].score && best[0].document == 1);
    }
    assert!(close_calls > 0);
    let error = index.top(1, ["x"; 4097], &Bm25::default()).unwrap_err();
    assert_eq!(error.message(), "a query has at most 4096 terms");
}

#[test]
fn no_shards_are_an_empty_index() {
    let (index, text) = (ShardedPostings::new([]).unwrap(), ShardedFmIndex::new([]).unwrap());
    assert!(index.is_empty() && index.id(0).is_none() && index.match_any(["a"]).next().is_none());
    assert_eq!((index.top(3, ["a"], &Bm25::default()).unwrap(), index.term_count()), (vec![], 0));
    assert_eq!((text.locate("a").unwrap(), text.extract(0..0)), (vec![], Some(vec![])));
    assert_eq!((text.records().locate(0), text.sample_rate()), (None, None));
}

#[test]
fn shards_that_no_one_index_equals_are_refused() {
    let named = [("a".to_owned(), "ACGT".to_owned())];
    let ascii = |documents: &[Named]| {
        let mut builder = PostingsBuilder::new().tokenizer(Tokenizer::Ascii);
        builder.extend_iter(documents.iter().cloned()).and_then(|()| builder.finish()).unwrap()
    };
    let error = ShardedPostings::new([postings(&named), ascii(&named)]).unwrap_err();
    assert!(error.kind() == ErrorKind::InvalidInput && error.message().contains("1 has ascii"));
    let index = ShardedPostings::new([postings(&[]), ascii(&named)]).unwrap();
    assert_eq!(index.tokenizer(), Tokenizer::Ascii);

    let [dna, protein] = [true, false].map(|it| fm_index(&named, FmIndexBuilder::new().dna(it)));
    let mut plain = FmIndexBuilder::new();
    plain.push("ACGT").unwrap();
    let (plain, empty) = (plain.finish().unwrap(), FmIndexBuilder::new().finish().unwrap());
    for (shards, words) in [
        ([&dna, &protein], "indexed as DNA"),
        ([&plain, &plain], "shard 0 is a plain text"),
        ([&protein, &plain], "shard 1 is a plain text"),
    ] {
        let error = ShardedFmIndex::new(shards.map(Clone::clone)).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
    assert_eq!(ShardedFmIndex::new([empty, plain]).unwrap().locate("GT").unwrap(), [2]);
}

#[test]
fn damaged_shards_cause_no_panic() {
    let named = [("a".to_owned(), "GATTACA".repeat(9)), ("b".to_owned(), "CAT".to_owned())];
    let files =
        [file_of(postings(&documents(3, 200))), file_of(fm_index(&named, Default::default()))];
    let (mut random, mut opened) = (random(5), [0, 0]);
    for mut bytes in files.iter().cycle().take(600).cloned() {
        for _ in 0..2 {
            let at = random.random_range(64..bytes.len() / 2);
            bytes[at] = random.random();
        }
        let file = File::from_bytes(&bytes).unwrap();
        if let Ok(shard) = file.column::<Postings<'_>>(COLUMN) {
            let index = ShardedPostings::new([shard.clone(), shard]).unwrap();
            let _ = index.top(5, ["t1", "t2"], &Bm25::default());
            index.match_any(["t1", "t2"]).take(999).for_each(|document| _ = index.id(document));
            let mut terms = index.terms();
            while let Some((_, postings)) = terms.next_with_postings() {
                postings.take(999).for_each(drop);
            }
            opened[0] += 1;
        }
        if let Ok(shard) = file.column::<FmIndex<'_>>(COLUMN) {
            let index = ShardedFmIndex::new([shard.clone(), shard]).unwrap();
            let found = index.locate("AT").unwrap();
            found.into_iter().for_each(|position| _ = index.records().locate(position));
            let _ = (index.extract(60..70), index.records().range(3), index.records().find("b"));
            opened[1] += 1;
        }
    }
    assert!(opened.iter().all(|&count| count > 20), "{opened:?}");
}
