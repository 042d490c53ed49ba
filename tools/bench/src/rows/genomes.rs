//! The FM-index against genedex, and k-mer sets against sbwt.

use genedex::{FmIndexConfig, alphabet};
use rand::Rng;
use sfmt::{Column, FmEncoding, FmIndex, FmIndexBuilder, KmerEncoding, KmersBuilder};

use super::{ALL_MODES, UNTARGETED_JOB, beyond_cache, name_of};
use crate::data;
use crate::harness::{Bench, Contender, Mode, Race, Side, checksum};

/// Patterns are drawn from so many, so that fetching one is not what is timed.
const PATTERNS: u64 = 1 << 16;

pub fn run(bench: &mut Bench) {
    fm_index(bench, "E. coli", "e-coli.fa");
    fm_index(bench, "16 genomes", "genomes.fa.gz");
    text(bench);
    kmers(bench);
}

/// Windows of the sequences that have only bases, side by side.
fn patterns(sequences: &[Vec<u8>], len: usize) -> Vec<u8> {
    let mut random = data::random();
    let windows = std::iter::repeat_with(|| {
        let sequence = &sequences[random.random_range(0..sequences.len())];
        &sequence[random.random_range(0..sequence.len() - len)..][..len]
    });
    windows
        .filter(|window| window.iter().all(|letter| b"ACGT".contains(letter)))
        .take(PATTERNS as usize)
        .flatten()
        .copied()
        .collect()
}

fn ours(sequences: &[Vec<u8>], encoding: FmEncoding) -> FmIndex<'static> {
    let mut builder = FmIndexBuilder::new().encoding(encoding);
    sequences.iter().for_each(|letters| builder.push_record("name", letters).unwrap());
    builder.finish().unwrap()
}

/// It gets sfmt's sample rate, and a table with which it takes a little more than sfmt's space.
fn theirs(sequences: &[Vec<u8>], depth: usize) -> genedex::FmIndex<i32> {
    let letters = |sequence: &Vec<u8>| {
        sequence
            .iter()
            .map(|letter| if b"ACGTacgt".contains(letter) { *letter } else { b'N' })
            .collect::<Vec<_>>()
    };
    let options =
        FmIndexConfig::<i32>::new().suffix_array_sampling_rate(16).lookup_table_depth(depth);
    options.construct_index(sequences.iter().map(letters), alphabet::ascii_dna_with_n())
}

fn searching<'c>(
    index: &'c FmIndex<'_>,
    pattern: impl Fn(u64) -> &'c [u8] + Copy + 'c,
    locates: bool,
) -> Contender<'c> {
    let (name, bytes) = (&name_of(index.encoding()), index.size_in_bytes());
    let all =
        move |queries: &[u64]| queries.iter().map(|&query| pattern(query)).collect::<Vec<_>>();
    match locates {
        false => Contender::new(Side::Ours, name, bytes, move |query| index.count(pattern(query)))
            .with_batch(move |at, to| index.count_many(&all(at), to), |&count| count),
        true => Contender::new(Side::Ours, name, bytes, move |query| {
            checksum(index.locate(pattern(query)).unwrap())
        })
        .with_batch(
            move |at, to| index.locate_many(&all(at), to).unwrap(),
            |found| checksum(found.iter().copied()),
        ),
    }
}

fn fm_index(bench: &mut Bench, name: &str, file: &str) {
    let titles =
        ["FM-index count", "FM-index locate", "FM-index build", "encodings: fm-index count"]
            .map(|work| format!("{work}, {name}"));
    let Some(sequences) =
        titles.iter().any(|title| bench.wants(title)).then(|| data::sequences(file)).flatten()
    else {
        return;
    };
    let (index, patterns) =
        (&data::mapped(ours(&sequences, FmEncoding::Fast)), &patterns(&sequences, 32));
    let (len, pattern) = (index.len(), |query: u64| &patterns[32 * query as usize..][..32]);
    let starts: &[u64] = &(0..sequences.len() as u64)
        .map(|record| index.records().range(record).unwrap().start)
        .collect::<Vec<_>>();
    let depth = if len < 1 << 24 { 8 } else { 9 };
    let peer = bench.peer("genedex", || {
        let (built, mut saved) = (theirs(&sequences, depth), Vec::new());
        built.save_to_writer(&mut saved).unwrap();
        (built, saved.len() as u64)
    });
    for locates in [false, true] {
        let peer = peer.enter(|name, (it, bytes)| {
            let position = |hit: genedex::Hit| starts[hit.text_id] + hit.position as u64;
            let single = move |query| {
                if locates {
                    checksum(it.locate(pattern(query)).map(position))
                } else {
                    it.count(pattern(query)) as u64
                }
            };
            let batch = move |queries: &[u64], answers: &mut Vec<u64>| {
                let patterns = queries.iter().map(|&query| pattern(query));
                answers.clear();
                match locates {
                    true => answers
                        .extend(it.locate_many(patterns).map(|hits| checksum(hits.map(position)))),
                    false => answers.extend(it.count_many(patterns).map(|count| count as u64)),
                }
            };
            Contender::new(Side::Peer, name, *bytes, single).with_batch(batch, |&answer| answer)
        });
        let targets = beyond_cache(0.5);
        let race = Race {
            queries_per_round: 1 << 13,
            ..Race::queries(&titles[usize::from(locates)], len, PATTERNS, &targets)
        };
        bench.race(&race, vec![searching(index, pattern, locates)], [peer]);
    }
    let building =
        Contender::whole(Side::Ours, "sfmt fast", 0, || ours(&sequences, FmEncoding::Fast).len());
    let peer = peer.enter(|name, _| {
        Contender::whole(Side::Peer, name, 0, || {
            (theirs(&sequences, depth).total_text_len() - sequences.len()) as u64
        })
    });
    bench.race(
        &Race { rounds: 3, ..Race::whole(&titles[2], len, &[(Mode::Whole, Some(1.2))]) },
        vec![building],
        [peer],
    );
    if bench.wants(&titles[3]) {
        let compact = data::mapped(ours(&sequences, FmEncoding::Compact));
        let race = Race {
            queries_per_round: 1 << 10,
            ..Race::queries(&titles[3], len, PATTERNS, ALL_MODES)
        };
        bench.race(
            &race,
            vec![searching(index, pattern, false), searching(&compact, pattern, false)],
            [],
        );
    }
}

fn text(bench: &mut Bench) {
    let title = "encodings: fm-index count, 12 bytes of GCIDE";
    let Some(text) = bench.wants(title).then(|| data::corpus("gcide.txt")).flatten() else {
        return;
    };
    let all = [FmEncoding::Fast, FmEncoding::Compact].map(|encoding| {
        let mut builder = FmIndexBuilder::new().encoding(encoding);
        builder.push(&text).unwrap();
        data::mapped(builder.finish().unwrap())
    });
    let (len, text) = (text.len() as u64, &text);
    let race =
        Race { queries_per_round: 1 << 10, ..Race::queries(title, len, len - 12, ALL_MODES) };
    bench.race(
        &race,
        all.iter().map(|index| searching(index, |at| &text[at as usize..][..12], false)).collect(),
        [],
    );
}

fn kmers(bench: &mut Bench) {
    let [lookup, screen] = ["k-mer lookup, k = 31, E. coli", "encodings: kmers screen, E. coli"];
    let Some(sequences) = (bench.wants(lookup) || bench.wants(screen))
        .then(|| data::sequences("e-coli.fa"))
        .flatten()
    else {
        return;
    };
    let all = [KmerEncoding::Fast, KmerEncoding::Compact].map(|encoding| {
        let mut builder = KmersBuilder::new(31).unwrap().forward(true).encoding(encoding);
        builder.push(&sequences[0]).unwrap();
        data::mapped(builder.finish().unwrap())
    });
    let peer = bench.peer("sbwt", || {
        let built =
            sbwt::BitPackedKmerSortingMem::new_from_vecs(&sequences, 31).n_threads(2).run().0;
        (built.serialize(&mut std::io::sink()).unwrap() as u64, built)
    });
    let (len, patterns) = (all[0].len(), &patterns(&sequences, 31));
    let kmer = |query: u64| &patterns[31 * query as usize..][..31];
    // sbwt's ids count its padded rows too, so only whether there is one is compared.
    let contenders = all.iter().map(|set| {
        Contender::new(Side::Ours, &name_of(set.encoding()), set.size_in_bytes(), move |query| {
            set.lookup(kmer(query)).is_some().into()
        })
        .with_batch(
            move |at, to| {
                set.lookup_many(&at.iter().map(|&query| kmer(query)).collect::<Vec<_>>(), to)
            },
            |id| id.is_some().into(),
        )
    });
    let peer = peer.enter(|name, (bytes, it)| {
        Contender::new(Side::Peer, name, *bytes, move |query| {
            it.search(kmer(query)).is_some().into()
        })
    });
    let targets = beyond_cache(0.5);
    bench.race(
        &Race { queries_per_round: 1 << 14, ..Race::queries(lookup, len, PATTERNS, &targets) },
        contenders.collect(),
        [peer],
    );

    let read = &sequences[0][..1 << 18];
    let screens = all.iter().map(|set| {
        Contender::whole(Side::Ours, &name_of(set.encoding()), set.size_in_bytes(), || {
            set.screen(read).1
        })
    });
    bench.race(
        &Race::whole(screen, len, UNTARGETED_JOB).of_jobs(read.len()),
        screens.collect(),
        [],
    );
}
