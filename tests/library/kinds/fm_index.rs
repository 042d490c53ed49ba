mod alignment;

use proptest::prelude::*;
use rand::Rng;
use sfmt::FmEncoding::{Compact, Fast};
use sfmt::Strand::{Forward, Reverse};
use sfmt::{Column, ErrorKind, FmIndex, FmIndexBuilder, Occurrence, Strand};

use super::{Subject, bitvector, elias_fano, ints, symbols, wavelet};
use crate::support::raw::Section;
use crate::support::records::{self, Record};
use crate::support::{Expect, file_of, probes, random, seeded, stored};

pub const SUBJECT: Subject = Subject {
    kind: "fm-index",
    samples: || {
        let dna =
            ["GATTACAnnRgattacaGGATCCATTAGATTACATTTAGGACCATAGATTA", "", "NACGTTGCAACGTAGGCTAAC"];
        vec![
            ("fm-index-dna", file_of(of_records(FmIndexBuilder::new().sample_rate(3), &dna))),
            (
                "fm-index-bidirectional",
                file_of(of_records(FmIndexBuilder::new().sample_rate(5).bidirectional(true), &dna)),
            ),
            (
                "fm-index-protein",
                file_of(of_records(FmIndexBuilder::new().sample_rate(2), &["MkWN", "WNM"])),
            ),
            (
                "fm-index-compact",
                file_of(of_text(
                    FmIndexBuilder::new().encoding(Compact).sample_rate(2),
                    b"abab\0abba",
                )),
            ),
        ]
    },
    examples: || vec![file_of(of_records(FmIndexBuilder::new().sample_rate(2), &["GAnTA"]))],
    exercise: |column, section| {
        agree(&column.open()?, &section.map(decode).unwrap_or_default(), Expect::of(section), 19);
        Ok(())
    },
};

#[derive(Default, PartialEq)]
struct Model {
    text: Vec<u8>,
    records: Vec<Record>,
    alphabet: u64,
    /// Where the pieces end. No match crosses that.
    cuts: Vec<u64>,
}

fn of_text(mut builder: FmIndexBuilder, text: &[u8]) -> FmIndex<'static> {
    builder.push(text).unwrap();
    builder.finish().unwrap()
}

fn of_records(mut builder: FmIndexBuilder, records: &[impl AsRef<[u8]>]) -> FmIndex<'static> {
    records
        .iter()
        .enumerate()
        .for_each(|(number, letters)| builder.push_record(format!("r{number}"), letters).unwrap());
    builder.finish().unwrap()
}

fn decode(section: &Section<'_>) -> Model {
    let (bwt, alphabet) = (section.child("bwt"), section.parameters[0]);
    let symbols: Vec<u64> = if bwt.kind == "symbols" {
        symbols::decode(bwt).into_iter().map(u64::from).collect()
    } else {
        wavelet::decode(bwt)
    };
    let [stops, fills, end_rows] =
        ["stops", "fills", "end-rows"].map(|role| ints::decode(section.child(role)));
    let mut next = section.child("firsts").words();
    let step = |(row, &symbol): (u64, &u64)| {
        next[symbol as usize] += u64::from(stops.binary_search(&row).is_err());
        next[symbol as usize].wrapping_sub(1)
    };
    let (back, cuts): (Vec<u64>, _) =
        ((0..).zip(&symbols).map(step).collect(), elias_fano::decode(section.child("piece-ends")));
    let mut text = Vec::new();
    for (piece, &end) in cuts.iter().enumerate() {
        let (start, mut row) = (text.len(), end_rows.get(piece).copied().unwrap_or(0) as usize);
        text.resize(end as usize, fills[piece] as u8);
        for letter in text[start..].iter_mut().rev().filter(|_| fills[piece] == 0) {
            *letter =
                if alphabet == 1 { b"ACGT"[symbols[row] as usize] } else { symbols[row] as u8 };
            row = back[row] as usize;
        }
    }
    text.iter_mut()
        .zip(bitvector::decode(section.child("lower-case")))
        .filter(|it| it.1)
        .for_each(|it| it.0.make_ascii_lowercase());
    Model { text, records: records::decode(section.child("records")), alphabet, cuts }
}

impl Model {
    fn locate(&self, pattern: &[u8]) -> Vec<u64> {
        let can_match = !pattern.is_empty()
            && pattern
                .iter()
                .all(|byte| [true, b"ACGTacgt".contains(byte), *byte != 0][self.alphabet as usize]);
        let is_equal = |window: &[u8]| {
            if self.alphabet == 0 {
                window == pattern
            } else {
                window.eq_ignore_ascii_case(pattern)
            }
        };
        let is_uncut = |at: u64| {
            self.cuts[self.cuts.partition_point(|&cut| cut <= at)] >= at + pattern.len() as u64
        };
        (0..)
            .zip(self.text.windows(pattern.len().max(1)))
            .filter(|&(at, window)| can_match && is_equal(window) && is_uncut(at))
            .map(|it| it.0)
            .collect()
    }

    fn locate_both_strands(&self, pattern: &[u8]) -> Vec<(u64, Strand)> {
        let complement = |letter: &u8| match letter.to_ascii_uppercase() {
            b'A' => b'T',
            b'C' => b'G',
            b'G' => b'C',
            b'T' => b'A',
            other => other,
        };
        let reversed: Vec<u8> = pattern.iter().rev().map(complement).collect();
        let mut found: Vec<_> = self.locate(pattern).into_iter().map(|at| (at, Forward)).collect();
        found.extend(self.locate(&reversed).into_iter().map(|at| (at, Reverse)));
        found.sort_by_key(|&(at, _)| at);
        found
    }
}

fn pairs(found: &[Occurrence]) -> Vec<(u64, Strand)> {
    found.iter().map(|it| (it.position, it.strand)).collect()
}

fn both_strands_agree(view: &FmIndex<'_>, model: &Model, patterns: &[&[u8]], expect: Expect) {
    // A batch must replace whatever its vector held.
    let mut counts = vec![7; 500];
    let mut found = vec![view.locate_both_strands("AC").unwrap_or_default(); 2];
    let results = [
        view.count_both_strands("A").map(drop),
        view.locate_both_strands("").map(drop),
        view.count_both_strands_many(patterns, &mut counts),
        view.locate_both_strands_many(patterns, &mut found),
    ];
    let refusal = (!view.is_dna()).then_some(ErrorKind::InvalidInput);
    assert_eq!(results.map(|result| result.err().map(|error| error.kind())), [refusal; 4]);
    if view.is_dna() {
        assert_eq!((counts.len(), found.len()), (patterns.len(), patterns.len()));
        for ((pattern, count), found) in patterns.iter().zip(counts).zip(found) {
            let wanted = model.locate_both_strands(pattern);
            let single = view.count_both_strands(pattern).unwrap();
            expect.eq(("count both", pattern), [single, count], [wanted.len() as u64; 2]);
            let single = pairs(&view.locate_both_strands(pattern).unwrap());
            expect.eq(("locate both", pattern), [&single, &pairs(&found)], [&wanted; 2]);
        }
    }
}

fn agree(view: &FmIndex<'_>, model: &Model, expect: Expect, stride: usize) {
    expect.eq("len", (view.len(), view.is_dna()), (model.text.len() as u64, model.alphabet == 1));
    records::agree(view.records(), &model.records, expect);
    expect.eq("text", view.extract(0..view.len().min(1 << 20)).as_ref() == Some(&model.text), true);
    expect.iterates_exactly("bytes", view, &model.text);
    for pattern in ["A", "ab", ""] {
        // The order is not specified, so the iterator is compared with its own first run.
        let mut positions: Vec<u64> = view.locate_iter(pattern).collect();
        expect.iterates_exactly("positions", view.locate_iter(pattern), &positions);
        positions.sort_unstable();
        expect.eq(("locate lazily", pattern), positions, model.locate(pattern.as_bytes()));
    }
    let mut patterns: Vec<Vec<u8>> = ["", "A", "ab", "\0", "gatTACA"].map(Vec::from).into();
    for (turn, start) in probes(view.len()).into_iter().step_by(stride).enumerate() {
        let end = start.saturating_add([1, 2, 5, 12, 40, 300][turn % 6]);
        let part = usize::try_from(end).ok().and_then(|end| model.text.get(start as usize..end));
        expect.eq(("extract", start, end), view.extract(start..end).as_deref(), part);
        patterns.extend(part.into_iter().flat_map(|part| [part.to_vec(), [b"c", part].concat()]));
    }
    let patterns: Vec<&[u8]> = patterns.iter().map(Vec::as_slice).collect();
    let found: std::collections::BTreeMap<_, _> =
        patterns.iter().map(|&pattern| (pattern, model.locate(pattern))).collect();
    expect.queries(
        "count",
        &patterns,
        |it| view.count(it),
        |q, a| view.count_many(q, a),
        |it| found[it].len() as u64,
    );
    expect.queries(
        "locate",
        &patterns,
        |it| view.locate(it).unwrap(),
        |q, a| view.locate_many(q, a).unwrap(),
        |it| found[it].clone(),
    );
    expect.queries(
        "rows",
        &patterns,
        |it| view.rows(it),
        |q, a| view.rows_many(q, a),
        |it| view.rows(it),
    );
    let some: Vec<&[u8]> = patterns.iter().copied().step_by(3).collect();
    both_strands_agree(view, model, &some, expect);
    alignment::agree(view, model, expect);
    for pattern in patterns.into_iter().filter(|pattern| !pattern.is_empty()) {
        let rows =
            pattern.iter().rfold(view.all_rows(), |rows, &byte| view.extend_left(rows, byte));
        expect.eq(("steps", pattern), rows.clone(), view.rows(pattern));
        expect.eq(
            ("position", pattern),
            rows.take(3)
                .all(|row| view.position(row).is_some_and(|at| found[pattern].contains(&at))),
            true,
        );
    }
}

fn check(view: FmIndex<'static>, parts: &[impl AsRef<[u8]>]) -> FmIndex<'static> {
    let model = decode(&Section::first(&file_of(&view)));
    assert!(model.text == parts.iter().flat_map(AsRef::as_ref).copied().collect::<Vec<_>>());
    // The model takes its cuts from the file, so they must be only where matches have to end.
    let is_base = |at: u64| model.alphabet != 1 || b"ACGTacgt".contains(&model.text[at as usize]);
    let is_needed = |cut: u64| {
        cut == view.len()
            || !records::lies_in_one(&model.records, cut - 1..cut + 1)
            || !is_base(cut - 1)
            || !is_base(cut)
    };
    assert!(model.cuts.iter().all(|&cut| is_needed(cut)));
    let view = stored(view);
    agree(&view, &model, Expect::Right, 23);
    view
}

fn sequence(seed: u64, len: usize, letters: &[u8]) -> Vec<u8> {
    let (mut random, mut text) = (random(seed), Vec::new());
    while text.len() < len {
        match random.random_range(0..60) {
            0 if text.len() > 50 => {
                text.extend_from_within(random.random_range(0..text.len() - 50)..text.len() - 40)
            }
            1 => text.extend(vec![
                letters[random.random_range(0..letters.len())];
                random.random_range(1..4)
            ]),
            _ => text.push(letters[random.random_range(0..letters.len().min(4))]),
        }
    }
    text.truncate(len);
    text
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn texts_and_records_agree_with_the_model(
        seed: u64,
        lens in prop::collection::vec(prop_oneof![0..5usize, 0..3000usize], 1..6),
        letters in prop::sample::select(&["ACGT", "ACGTNnRacgt", "acgtN", "MKVLmX*N", "a\0\u{ff}Ab"][..]),
        (encoding, rate) in (prop::sample::select(&[Fast, Compact][..]), prop_oneof![1..5u64, 1..70u64]),
    ) {
        let parts: Vec<_> = (0..).zip(lens).map(|(turn, len)| sequence(seed ^ turn, len, letters.as_bytes())).collect();
        let builder = FmIndexBuilder::new().encoding(encoding).sample_rate(rate);
        check(if letters.contains('\0') { of_text(builder, &parts.concat()) } else { of_records(builder, &parts) }, &parts);
    }
}

#[test]
fn no_match_crosses_a_record_or_an_n() {
    for encoding in [Fast, Compact] {
        let (builder, records) =
            (|| FmIndexBuilder::new().encoding(encoding), ["AAAC", "GTTT", "ACNNNNGT"]);
        let view = check(of_records(builder(), &records), &records);
        assert_eq!(
            [view.count("ACGT"), view.count("N"), view.count("CNNNNG"), view.count("gt")],
            [0, 0, 0, 2]
        );
        assert_eq!(view.extract(8..16).unwrap(), b"ACNNNNGT");
        for records in [&[""][..], &["NNNN"], &["A"], &["", "N", "a", ""]] {
            check(of_records(builder(), records), records);
        }
        let protein = check(of_records(builder(), &["MNNKV", "nkv"]), &["MNNKV", "nkv"]);
        assert_eq!((protein.locate("NKV").unwrap(), protein.count("VN")), (vec![2, 5], 0));
    }
}

#[test]
fn a_palindrome_matches_on_each_strand() {
    let view = of_records(FmIndexBuilder::new(), &["TTGAATTCN", "gaattc"]);
    assert_eq!(
        pairs(&view.locate_both_strands("GAAttc").unwrap()),
        [(2, Forward), (2, Reverse), (9, Forward), (9, Reverse)]
    );
    let counts = ["GAATTC", "CAA", "CN", ""].map(|it| view.count_both_strands(it).unwrap());
    assert_eq!(counts, [4, 1, 0, 0]);
}

#[test]
fn every_byte_value_counts_and_none_is_special() {
    let text: Vec<u8> = (0..512).map(|byte| byte as u8).collect();
    for encoding in [Fast, Compact] {
        let builder = || FmIndexBuilder::new().encoding(encoding);
        let view = check(of_text(builder(), &text), &[&text]);
        assert!(
            (0..=255u8)
                .all(|byte| view.locate([byte]).unwrap() == [byte.into(), 256 + u64::from(byte)])
        );
        [&[][..], &[0], &[0; 700]]
            .into_iter()
            .for_each(|text| _ = check(of_text(builder(), text), &[text]));
    }
}

#[test]
fn a_genome_and_many_reads_agree_and_stay_small() {
    let genome = sequence(1, 150_000, b"ACGT");
    assert!(
        check(of_records(FmIndexBuilder::new(), &[&genome]), &[&genome]).size_in_bytes()
            < 150_000 * 92 / 100
    );
    let reads: Vec<_> = genome.chunks(37).take(900).collect();
    check(of_records(FmIndexBuilder::new(), &reads), &reads);
}

#[test]
fn bad_options_and_too_little_memory_are_refused_at_once() {
    let mut small = FmIndexBuilder::new().memory(1 << 20);
    small.push(vec![0; 100_000]).unwrap();
    assert!(small.push(vec![0; 424_288]).unwrap_err().message().contains("needs 2 MiB of memory"));
    assert!(
        FmIndexBuilder::new()
            .sample_rate(0)
            .finish()
            .unwrap_err()
            .message()
            .contains("sample rate")
    );
    assert!(
        FmIndexBuilder::new().push_record("a", "A\0").unwrap_err().message().contains("zero byte")
    );
}
