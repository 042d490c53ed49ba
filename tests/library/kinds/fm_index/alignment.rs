//! Approximate search, extension and SMEMs, against a scan of the text.

use std::ops::Range;

use proptest::prelude::*;
use rand::Rng;
use rand::seq::IndexedRandom;
use sfmt::FmEncoding::{Compact, Fast};
use sfmt::Side::{Left, Right};
use sfmt::Strand::{Forward, Reverse};
use sfmt::{
    BiInterval, Check, ErrorKind, File, FmIndex, FmIndexBuilder, PatternHits, PatternOptions,
    ShardedFmIndex, Smem, Strand,
};

use super::{Model, decode, of_records, of_text, sequence};
use crate::support::raw::{self, Section};
use crate::support::{Expect, file_of, random, seeded, stored};

/// A position, a strand and the mismatches.
type Hit = (u64, Strand, u8);

#[derive(Clone, Copy, Debug)]
struct Wanted {
    mismatches: u8,
    iupac: bool,
    both_strands: bool,
}

impl Wanted {
    fn options(self) -> PatternOptions {
        let options = PatternOptions::new().mismatches(self.mismatches);
        options.iupac(self.iupac).both_strands(self.both_strands)
    }
}

fn bases_of(letter: u8, iupac: bool) -> &'static [u8] {
    let codes = "AA CC GG TT UT RAG YCT SCG WAT KGT MAC BCGT DAGT HACT VACG NACGT";
    let mut known = codes.split(' ').take(if iupac { 16 } else { 5 }).map(str::as_bytes);
    known.find(|code| code[0] == letter.to_ascii_uppercase()).map_or(&[], |code| &code[1..])
}

fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    let complement = |letter: &u8| match b"ACGT".iter().position(|it| it == letter) {
        Some(base) => b"TGCA"[base],
        None => *letter,
    };
    letters.iter().rev().map(complement).collect()
}

/// The runs of bases in upper case, each with its position.
struct Segments(Vec<(u64, Vec<u8>)>);

impl Segments {
    fn of(model: &Model) -> Self {
        let pieces = [&[0], &model.cuts[..]].concat();
        let pieces =
            pieces.windows(2).map(|it| (it[0], &model.text[it[0] as usize..it[1] as usize]));
        let upper = pieces.map(|(start, letters)| (start, letters.to_ascii_uppercase()));
        Self(upper.filter(|(_, letters)| b"ACGT".contains(&letters[0])).collect())
    }

    fn hits(&self, pattern: &[u8], wanted: Wanted) -> Vec<Hit> {
        let sets: Vec<_> = pattern.iter().map(|&letter| bases_of(letter, wanted.iupac)).collect();
        let mut hits = Vec::new();
        for (start, letters) in self.0.iter().filter(|_| !pattern.is_empty()) {
            let mut scan = |letters: &[u8], strand, position: &dyn Fn(usize) -> usize| {
                for (at, window) in letters.windows(sets.len()).enumerate() {
                    let wrong = window.iter().zip(&sets).filter(|(base, set)| !set.contains(base));
                    let count = wrong.take(5).count() as u8;
                    if count <= wanted.mismatches {
                        hits.push((start + position(at) as u64, strand, count));
                    }
                }
            };
            scan(letters, Forward, &|at| at);
            if wanted.both_strands {
                scan(&reverse_complement(letters), Reverse, &|at| letters.len() - sets.len() - at);
            }
        }
        hits.sort_unstable();
        hits
    }

    fn smems(&self, read: &[u8], min_len: u64) -> Vec<(Range<u64>, u64)> {
        let read: Vec<u8> =
            read.iter().map(|&it| *bases_of(it, false).first().unwrap_or(&0)).collect();
        // For each start in the read, the longest match and how often it occurs.
        let mut longest = vec![(0, 0); read.len()];
        for strand in self.0.iter().flat_map(|(_, it)| [it.clone(), reverse_complement(it)]) {
            let mut lens = vec![0; read.len() + 1];
            for &base in strand.iter().rev() {
                for (start, best) in longest.iter_mut().enumerate() {
                    lens[start] = if read[start] == base { lens[start + 1] + 1 } else { 0 };
                    *best = (*best).max((lens[start], 0));
                    best.1 += u64::from(best.0 == lens[start]);
                }
            }
        }
        let is_kept = |&(start, &(len, _)): &(usize, &(u64, u64))| {
            len >= min_len.max(1) && (start == 0 || longest[start - 1].0 <= len)
        };
        let kept = longest.iter().enumerate().filter(is_kept);
        kept.map(|(start, &(len, count))| (start as u64..start as u64 + len, count)).collect()
    }
}

fn triples(hits: &PatternHits) -> Vec<Hit> {
    hits.occurrences.iter().map(|it| (it.position, it.strand, it.mismatches)).collect()
}

fn spans(smems: &[Smem]) -> Vec<(Range<u64>, u64)> {
    smems.iter().map(|it| (it.start..it.end, it.count)).collect()
}

fn kind_of<T>(result: sfmt::Result<T>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}

/// A few of each query, for every sample and every damaged file.
pub(super) fn agree(view: &FmIndex<'_>, model: &Model, expect: Expect) {
    let wanted = Wanted { mismatches: 1, iupac: true, both_strands: true };
    let (segments, read) = (Segments::of(model), b"TTGATTACATCNGCCTACGTTGCA");
    for pattern in [&b"GATYACAGGNN"[..], b"TAG"] {
        match view.search(pattern, wanted.options()) {
            Ok(hits) => {
                expect.eq(("search", pattern), triples(&hits), segments.hits(pattern, wanted))
            }
            Err(error) => {
                expect.eq("search", (error.kind(), view.is_dna()), (ErrorKind::InvalidInput, false))
            }
        }
    }
    if !view.is_bidirectional() {
        let refusals = [kind_of(view.smems(read, 3)), kind_of(view.interval(""))];
        return assert_eq!(refusals, [Some(ErrorKind::WrongEncoding); 2]);
    }
    expect.eq("smems", spans(&view.smems(read, 3).unwrap()), segments.smems(read, 3));
    let longer = view.extend(view.interval("TTA").unwrap(), Left, b'a').unwrap();
    expect.eq("extend", longer.rows(), view.rows("ATTA"));
}

/// Parts of `text` from either strand with some letters changed, and a few odd ones.
fn patterns(seed: u64, text: &[u8], count: usize) -> Vec<Vec<u8>> {
    let mut random = random(seed);
    let mut patterns: Vec<_> = ["", "A", "NN", "GA-c", "ACGTACGT"].map(Vec::from).into();
    for _ in 0..count {
        let len = text.len().min(*[3, 6, 9, 12, 17, 23, 40, 90].choose(&mut random).unwrap());
        let part = text[random.random_range(0..=text.len() - len)..][..len].to_ascii_uppercase();
        let mut pattern = if random.random() { part } else { reverse_complement(&part) };
        for _ in 0..random.random_range(0..6).min(len) {
            let (at, run) = (random.random_range(0..len), random.random_range(0..40) == 0);
            pattern[at] = *b"ACGTacgtuRYSWKMBDHVNn".choose(&mut random).unwrap();
            pattern[at..len.min(at + if run { 9 } else { 0 })].fill(b'N');
        }
        patterns.push(pattern);
    }
    patterns
}

/// A cap keeps some of the hits, and no better one is left out.
fn assert_capped(capped: &PatternHits, all: &[Hit], most: u64) {
    let (kept, count) = (triples(capped), most.min(all.len() as u64));
    assert_eq!((capped.count, capped.is_capped), (count, count < all.len() as u64));
    assert!(kept.is_sorted_by(|a, b| a < b) && kept.iter().all(|it| all.binary_search(it).is_ok()));
    let best = |hits: &[Hit]| {
        let mut mismatches: Vec<u8> = hits.iter().map(|hit| hit.2).collect();
        mismatches.sort_unstable();
        mismatches
    };
    assert_eq!(best(&kept), best(all)[..count as usize]);
}

fn segments_of(view: &FmIndex<'_>) -> Segments {
    Segments::of(&decode(&Section::first(&file_of(view))))
}

fn genomes() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let lens = prop::collection::vec(prop_oneof![0..5usize, 0..2500usize], 1..5);
    let letters = prop::sample::select(&["ACGT", "ACGTNnRacgt", "AAAC", "AT"][..]);
    (any::<u64>(), lens, letters).prop_map(|(seed, lens, letters)| {
        let record = |(turn, len)| sequence(seed ^ (turn % 3), len, letters.as_bytes());
        (0u64..).zip(lens).map(record).collect()
    })
}

fn builder(is_compact: bool, rate: u64, is_bidirectional: bool) -> FmIndexBuilder {
    let builder = FmIndexBuilder::new().dna(true).sample_rate(rate).bidirectional(is_bidirectional);
    builder.encoding(if is_compact { Compact } else { Fast })
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn every_hit_is_found_once_by_any_index_and_by_shards(
        (seed, records) in (any::<u64>(), genomes()),
        (is_compact, rate) in (prop::bool::weighted(0.15), 1..12u64),
        (mismatches, iupac, both_strands) in (0..5u8, any::<bool>(), any::<bool>()),
    ) {
        let wanted = Wanted { mismatches, iupac, both_strands };
        let index = |records: &[Vec<u8>], two_way| of_records(builder(is_compact, rate, two_way), records);
        let wholes = [index(&records, false), stored(index(&records, true))];
        let shards = records.chunks(2).zip([true, false]).map(|(some, two_way)| index(some, two_way));
        let shards = ShardedFmIndex::new(shards).unwrap();
        let (segments, patterns) = (segments_of(&wholes[0]), patterns(seed, &records.concat(), 20));
        let hits: Vec<_> = patterns.iter().map(|pattern| segments.hits(pattern, wanted)).collect();
        let mut found = vec![PatternHits::default(); 2];
        for turn in 0..3 {
            let mut search = |options| {
                match wholes.get(turn) {
                    Some(whole) => whole.search_many(&patterns, options, &mut found).unwrap(),
                    None => shards.search_many(&patterns, options, &mut found).unwrap(),
                }
                assert_eq!(found.len(), patterns.len());
                found.clone()
            };
            let options = wanted.options();
            let [all, counted, capped] = [options, options.count_only(true), options.max_hits(3)].map(&mut search);
            for (at, hits) in hits.iter().enumerate() {
                let pattern = String::from_utf8_lossy(&patterns[at]);
                assert_eq!(&triples(&all[at]), hits, "{pattern} in index {turn}");
                assert_eq!((counted[at].count, counted[at].occurrences.len()), (hits.len() as u64, 0));
                assert_capped(&capped[at], hits, 3);
                if let Some(whole) = wholes.get(turn).filter(|_| at % 4 == 0) {
                    assert_eq!(whole.search(&patterns[at], options.max_hits(3)).unwrap(), capped[at]);
                }
            }
        }
    }

    #[test]
    fn smems_are_those_of_a_scan_in_one_index_and_in_shards(
        (seed, records) in (any::<u64>(), genomes()),
        (is_compact, min_len) in (prop::bool::weighted(0.2), 0..14u64),
    ) {
        let index = |records: &[Vec<u8>]| of_records(builder(is_compact, 8, true), records);
        let (whole, shards) = (index(&records), ShardedFmIndex::new(records.chunks(1).map(index)).unwrap());
        let (segments, parts) = (segments_of(&whole), patterns(seed, &records.concat(), 40));
        let reads: Vec<_> = parts.chunks(3).map(<[_]>::concat).chain([Vec::new()]).collect();
        let (mut found, mut joined) = (vec![whole.smems("ACGT", 1).unwrap(); 40], Vec::new());
        whole.smems_many(&reads, min_len, &mut found).unwrap();
        shards.smems_many(&reads, min_len, &mut joined).unwrap();
        assert_eq!((found.len(), &found), (reads.len(), &joined));
        for (read, found) in reads.iter().zip(found) {
            assert_eq!(spans(&found), segments.smems(read, min_len), "{}", read.escape_ascii());
        }
    }

    #[test]
    fn extending_on_any_side_gives_the_rows_of_the_longer_match(
        (seed, records, is_compact) in (any::<u64>(), genomes(), any::<bool>()),
    ) {
        let view = of_records(builder(is_compact, 8, true), &records);
        let mirrored: Vec<Vec<u8>> = records.iter().map(|it| it.iter().rev().copied().collect()).collect();
        let (mirror, mut random) = (of_records(builder(false, 8, false), &mirrored), random(seed));
        let (mut steps, mut intervals) = (Vec::new(), Vec::new());
        for pattern in patterns(seed, &records.concat(), 20) {
            let (mut interval, start) = (view.interval("").unwrap(), random.random_range(0..=pattern.len()));
            let mut matched = start..start;
            while matched.len() < pattern.len() {
                let goes_left = matched.end == pattern.len() || (matched.start > 0 && random.random());
                matched = matched.start - usize::from(goes_left)..matched.end + usize::from(!goes_left);
                let part = &pattern[matched.clone()];
                let (side, letter) = if goes_left { (Left, part[0]) } else { (Right, part[part.len() - 1]) };
                steps.push((interval, side, letter));
                interval = view.extend(interval, side, letter).unwrap();
                intervals.push(interval);
                let backwards = mirror.rows(part.iter().rev().copied().collect::<Vec<_>>());
                assert_eq!((interval.rows(), interval.reverse_start), (view.rows(part), backwards.start));
            }
            assert_eq!(interval, view.interval(&pattern).unwrap());
        }
        let wild = BiInterval { start: 1, reverse_start: u64::MAX, count: 2 };
        steps.push((wild, Right, b'A'));
        intervals.push(BiInterval::default());
        let mut answers = vec![wild; 3];
        view.extend_many(&steps, &mut answers).unwrap();
        assert_eq!(answers, intervals);
    }
}

/// These patterns outgrow a group, and in the repeat one transform turns to backtracking.
#[test]
fn vague_patterns_and_repeats_are_searched_in_full_or_capped() {
    let (unit, mut random) = (sequence(3, 40, b"ACGT"), random(4));
    let mut repeat = unit.repeat(400);
    (0..300).for_each(|_| repeat[random.random_range(0..16_000)] = b'G');
    let records = [sequence(2, 40_000, b"ACGT"), repeat];
    let patterns =
        [&b"NNNNNNNNNN"[..], &unit[..30], b"GATTACAGG", b"ACNNNNNNNNNNNNNN", &unit[9..24]];
    let views =
        [false, true].map(|two_way| stored(of_records(builder(false, 16, two_way), &records)));
    let (segments, mut found) = (segments_of(&views[0]), Vec::new());
    for mismatches in [0, 2, 4] {
        let wanted = Wanted { mismatches, iupac: true, both_strands: true };
        let patterns = &patterns[if mismatches == 4 { 1..3 } else { 0..5 }];
        let hits: Vec<_> = patterns.iter().map(|pattern| segments.hits(pattern, wanted)).collect();
        for view in &views {
            for most in [u64::MAX, 5000, 10] {
                view.search_many(patterns, wanted.options().max_hits(most), &mut found).unwrap();
                found.iter().zip(&hits).for_each(|(found, hits)| assert_capped(found, hits, most));
            }
        }
    }
}

#[test]
fn a_search_that_cannot_be_done_is_refused_after_those_before_it() {
    let view = of_records(FmIndexBuilder::new(), &["GATTACA"]);
    let (options, mut found) = (PatternOptions::new().mismatches(1), Vec::new());
    let error = view.search_many(&["GATT", &"A".repeat(2 << 20), "A"], options, &mut found);
    assert_eq!((error.unwrap_err().position(), found.len(), found[0].count), (Some(1), 1, 1));
    assert!(view.search("A", options.mismatches(5)).unwrap_err().message().contains("at most 4"));

    let text = of_text(FmIndexBuilder::new(), b"mississippi");
    let capped = text.search("i", PatternOptions::new().max_hits(3)).unwrap();
    assert_capped(&capped, &[1, 4, 7, 10].map(|at| (at, Forward, 0)), 3);
    for options in
        [options, PatternOptions::new().iupac(true), PatternOptions::new().both_strands(true)]
    {
        assert!(text.search("i", options).unwrap_err().message().contains("index of DNA"));
    }

    // The shards share their data, so they have 18 million places in little memory.
    let mut random = random(5);
    let letters: Vec<u8> = (0..90_000).map(|_| b"ACGT"[random.random_range(0..4)]).collect();
    let genome = of_records(FmIndexBuilder::new(), &[letters]);
    let shards = ShardedFmIndex::new(vec![genome; 200]).unwrap();
    let options = PatternOptions::new().iupac(true);
    let error = shards.search_many(&["N"], options, &mut found).unwrap_err();
    assert!(error.message().contains("it has 18000000 hits"), "{error}");
    shards.search_many(&["N"], options.count_only(true), &mut found).unwrap();
    assert_eq!(found[0].count, 18_000_000);
    let vague = ["N".repeat(9)];
    let error = shards.search_many(&vague, options.count_only(true), &mut found).unwrap_err();
    assert!(error.message().contains("distinct sequences"), "{error}");
    shards.search_many(&vague, options.max_hits(7), &mut found).unwrap();
    assert_eq!((found[0].occurrences.len(), found[0].is_capped), (7, true));
}

/// The file of `records`, with the reverse transform of `others`, whose sections have the same sizes.
fn with_reverse_of(records: [&str; 2], others: [&str; 2]) -> Vec<u8> {
    let [mut bytes, other] =
        [records, others].map(|it| file_of(of_records(builder(false, 4, true), &it)));
    let entries = raw::tables(&bytes).unwrap().entries.step_by(raw::ENTRY);
    for entry in entries.skip_while(|&entry| !other[entry..].starts_with(b"reverse")) {
        let [start, size] = [raw::field::OFFSET, raw::field::SIZE]
            .map(|it| raw::int(&other, entry + it, 8) as usize);
        bytes[entry..entry + raw::ENTRY].copy_from_slice(&other[entry..entry + raw::ENTRY]);
        bytes[start..start + size].copy_from_slice(&other[start..start + size]);
    }
    raw::reseal(&mut bytes);
    bytes
}

#[test]
fn the_full_check_takes_only_the_reverse_of_the_same_segments() {
    let check = |records, others| {
        let bytes = with_reverse_of(records, others);
        File::from_bytes(&bytes).unwrap().validate(Check::Full).into_result()
    };
    let shared = String::from_utf8(sequence(6, 200, b"ACGT")).unwrap();
    let [ac, gt, at, gc] = [("A", "C"), ("G", "T"), ("A", "T"), ("G", "C")]
        .map(|(left, right)| [left, &shared, right].concat());
    check([&ac, &gt], [&gt, &ac]).unwrap();
    // The first has the same substrings of up to 201 letters, and the second is not reversed.
    let backwards = [&ac, &gt].map(|it| it.chars().rev().collect::<String>());
    for others in [[&at[..], &gc], [&backwards[0], &backwards[1]]] {
        let error = check([&ac, &gt], others).unwrap_err();
        assert!(error.message().contains("not that of its text"), "{error}");
    }
}
