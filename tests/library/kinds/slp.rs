mod relative;

use std::io::{Read, Seek, SeekFrom};

use proptest::prelude::*;
use rand::{Rng, RngCore};
use sfmt::SlpEncoding::{self, Monotone, Packed};
use sfmt::{Check, Column, File, Slp, SlpBuilder};

use super::{Subject, elias_fano, ints, wavelet};
use crate::support::raw::{self, Section};
use crate::support::records::{self, Record};
use crate::support::{Expect, at, file_of, probes, random, seeded, stored};

pub const SUBJECT: Subject = Subject {
    kind: "slp",
    samples: || {
        let mut named = SlpBuilder::new();
        [("b x", "GATTACAGATTACA"), ("", ""), ("a", "TTACAGATTACAN")]
            .iter()
            .for_each(|(name, letters)| named.push_record(name, letters).unwrap());
        vec![
            ("slp-packed", file_of(named.finish().unwrap())),
            (
                "slp-monotone",
                file_of(build(SlpBuilder::new().encoding(Monotone), b"abracadabra, cadabra, abra")),
            ),
            ("slp-no-rules", file_of(Slp::build("abc").unwrap())),
            ("slp-relative", file_of(relative::sample())),
        ]
    },
    examples: || vec![file_of(Slp::build("abcabcab").unwrap()), file_of(relative::example())],
    exercise: |column, section| {
        let model = section.map(decode).unwrap_or_default();
        agree(&column.open()?, &model, Expect::of(section), 7);
        Ok(())
    },
};

#[derive(Default)]
struct Model {
    text: Vec<u8>,
    rules: Vec<[u64; 2]>,
    records: Vec<Record>,
}

fn build(mut builder: SlpBuilder, text: &[u8]) -> Slp<'static> {
    text.chunks(777).for_each(|piece| builder.push(piece).unwrap());
    builder.finish().unwrap()
}

fn decode_rules(section: &Section<'_>) -> Vec<[u64; 2]> {
    let mut rules = Vec::new();
    if section.encoding == "packed" {
        let mut position = 0;
        for (class, count) in (1..).zip(section.child("classes").words()) {
            let width = u64::from(64 - (255 + rules.len() as u64 + count).leading_zeros());
            for _ in 0..count {
                rules.push([section.bits(position, width), section.bits(position + width, width)]);
                position += 2 * width + class;
            }
        }
        return rules;
    }
    let [left, right] = ["left", "right"].map(|role| elias_fano::decode(section.child(role)));
    let [by_rule, by_value] =
        ["by-rule", "by-value"].map(|role| wavelet::decode(section.child(role)));
    rules.resize(left.len(), [0; 2]);
    for (chain, descends) in (0..).zip(ints::decode(section.child("descending"))) {
        let places = |chains: &[u64]| {
            (0..left.len()).filter(|&index| chains[index] == chain).collect::<Vec<_>>()
        };
        let mut sorted = places(&by_value);
        if descends == 1 {
            sorted.reverse();
        }
        places(&by_rule)
            .into_iter()
            .zip(sorted)
            .for_each(|(rule, place)| rules[rule] = [left[rule], right[place]]);
    }
    rules
}

fn decode(section: &Section<'_>) -> Model {
    let records = records::decode(section.child("records"));
    if section.encoding == "relative" {
        return Model { text: relative::decode(section), rules: Vec::new(), records };
    }
    let (rules, mut text, roots) = (decode_rules(section), Vec::new(), section.child("roots"));
    let width = roots.parameters[0];
    let mut stack: Vec<u64> =
        (0..roots.len).rev().map(|index| roots.bits(index * width, width)).collect();
    while let Some(symbol) = stack.pop() {
        match u8::try_from(symbol) {
            Ok(byte) => text.push(byte),
            Err(_) => stack.extend(rules[symbol as usize - 256].iter().rev()),
        }
    }
    Model { text, rules, records }
}

/// The costly queries are tried at every `stride`-th probe.
fn agree(view: &Slp<'_>, Model { text, rules, records }: &Model, expect: Expect, stride: usize) {
    expect.eq("len", (view.len(), view.rule_count()), (text.len() as u64, rules.len() as u64));
    records::agree(view.records(), records, expect);
    let positions: Vec<_> = probes(view.len()).into_iter().step_by(1 + stride / 2).collect();
    expect.queries("get", &positions, |i| view.get(i), |q, a| view.get_many(q, a), |i| at(text, i));
    for index in probes(view.rule_count()).into_iter().step_by(stride) {
        expect.eq(("rule", index), view.rule(index), at(rules, index));
    }
    let (mut reader, mut read) = (view.reader(), Vec::new());
    reader.by_ref().take(text.len() as u64 + 100).read_to_end(&mut read).unwrap();
    expect.eq("read", &read == text, true);
    // Damage can make a text so long that each skip decodes a full chunk.
    if expect == Expect::Right || view.len() < 1000 {
        expect.iterates_exactly("bytes", view, text);
    }
    expect.accesses(view, text);

    let slice =
        |start: u64, end: u64| text.get(usize::try_from(start).ok()?..usize::try_from(end).ok()?);
    for (turn, start) in (0..).zip(probes(view.len()).into_iter().step_by(stride * 5)) {
        let end = start.saturating_add([0, 1, 5, 40, 700][turn as usize % 5]);
        expect.eq(("extract", start, end), view.extract(start..end).as_deref(), slice(start, end));
        read.clear();
        reader.seek(SeekFrom::Start(start)).unwrap();
        reader.by_ref().take(end - start).read_to_end(&mut read).unwrap();
        expect.eq(
            ("seek", start, end),
            &read[..],
            slice(start, end.min(text.len() as u64)).unwrap_or_default(),
        );

        let mut pattern = slice(start, end).unwrap_or(b"ACAG").to_vec();
        pattern.extend((turn % 3 == 0).then_some(b'a'));
        let in_one =
            |&at: &usize| records::lies_in_one(records, at as u64..(at + pattern.len()) as u64);
        let first = (0..=text.len())
            .filter(|&at| text[at..].starts_with(&pattern))
            .find(in_one)
            .map(|at| at as u64);
        expect.eq(("find", start, end), view.find(&pattern), first);
        for other in [first.unwrap_or(0), start / 2, view.len()] {
            let tails = slice(start, text.len() as u64).zip(slice(other, text.len() as u64));
            let common =
                tails.map(|(a, b)| a.iter().zip(b).take_while(|(a, b)| a == b).count() as u64);
            expect.eq(("lce", start, other), view.lce(start, other), common);
        }
    }
}

fn check(builder: SlpBuilder, text: &[u8], stride: usize) -> Slp<'static> {
    let view = stored(build(builder, text));
    let model = decode(&Section::first(&file_of(&view)));
    assert!(model.text == text);
    agree(&view, &model, Expect::Right, stride);
    view
}

/// Copies of a random text, each with some changes from the one before.
fn versions(seed: u64, (alphabet, len): (u32, usize), copies: usize, changes: usize) -> Vec<u8> {
    let mut random = random(seed);
    let mut version: Vec<u8> =
        (0..len).map(|_| (97 + random.random_range(0..alphabet)) as u8).collect();
    let mut next = |_| {
        for _ in 0..changes {
            let (at, run) = (random.random_range(0..=version.len()), random.random_range(0..9));
            version.splice(at..version.len().min(at + 3), vec![b'a'; run]);
        }
        version.clone()
    };
    (0..copies).flat_map(&mut next).collect()
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn versions_of_a_text_agree_with_the_model(
        seed: u64,
        shape in (prop::sample::select(&[1, 2, 4, 26, 256][..]), 0..2500usize),
        (copies, changes) in (1..12usize, 0..6usize),
        encoding in prop::sample::select(&[Packed, Monotone][..]),
        memory in prop::sample::select(&[0, 40_000, 1 << 30][..]),
    ) {
        check(SlpBuilder::new().encoding(encoding).memory(memory), &versions(seed, shape, copies, changes), 9);
    }
}

#[test]
fn runs_of_every_length_and_all_byte_values_work() {
    for encoding in [Packed, Monotone] {
        let builder = || SlpBuilder::new().encoding(encoding);
        (0..70).for_each(|len| {
            _ = check(
                builder(),
                &[vec![0; len], vec![1], vec![0; len / 2]].concat()[..len * 3 / 2],
                5,
            )
        });
        let all = check(builder(), &(0..512).map(|byte| byte as u8).collect::<Vec<_>>(), 3);
        assert_eq!((all.find([255, 0]), all.lce(0, 256)), (Some(255), Some(256)));
        assert!(check(builder(), &vec![b'a'; 300_001], 99).rule_count() < 20);
    }
}

fn height(view: &Slp<'_>) -> u32 {
    let mut heights = vec![0; 256];
    for rule in (0..).map_while(|index| view.rule(index)) {
        heights.push(1 + heights[rule[0] as usize].max(heights[rule[1] as usize]));
    }
    heights.into_iter().max().unwrap()
}

#[test]
fn repetitive_texts_shrink_in_any_memory() {
    let text = versions(1, (4, 20_000), 40, 5);
    let encodings: [(SlpEncoding, u64, u64); 3] =
        [(Packed, 1 << 30, 30_000), (Monotone, 1 << 30, 30_000), (Packed, 1 << 20, 40_000)];
    for (encoding, memory, most) in encodings {
        let view = check(SlpBuilder::new().encoding(encoding).memory(memory), &text, 49);
        assert!(view.size_in_bytes() < most, "{encoding:?}, {memory}: {}", view.size_in_bytes());
    }
    let (mut before, mut fibonacci) = (b"a".to_vec(), b"ab".to_vec());
    while fibonacci.len() < 1 << 20 {
        (before, fibonacci) = (fibonacci.clone(), [fibonacci, before].concat());
    }
    assert!(check(SlpBuilder::new(), &fibonacci, 199).rule_count() < 60);
}

#[test]
fn the_height_stays_within_its_limit() {
    // Each prefix is more frequent than the next longer one, so RePair would make one long chain.
    let symbols: Vec<u8> = (0..=255).collect();
    let text: Vec<u8> =
        (2..=256).rev().flat_map(|len| symbols[..len].repeat(1 + (256 - len) / 50)).collect();
    assert!(height(&check(SlpBuilder::new(), &text, 19)) <= 128);
}

#[test]
fn random_bytes_are_stored_as_they_are() {
    let mut text = vec![0; 300_000];
    random(2).fill_bytes(&mut text);
    for builder in
        [SlpBuilder::new(), SlpBuilder::new().memory(1 << 20), SlpBuilder::new().encoding(Monotone)]
    {
        assert!(check(builder, &text, 49).size_in_bytes() < 301_500);
    }
    // Two copies have no frequent pair either, and still shrink to their rules.
    let twice = check(SlpBuilder::new(), &text[..100_000].repeat(8), 99);
    assert!(twice.size_in_bytes() < 400_000);
}

#[test]
fn no_match_crosses_a_record_even_inside_a_repeated_rule() {
    let (unit, mut builder) = (versions(3, (4, 3000), 1, 0), SlpBuilder::new());
    for (name, letters) in [("a", &unit[..1500]), ("b", &unit[1500..]), ("c", &unit), ("a", &[])] {
        builder.push_record(name, letters).unwrap();
    }
    assert!(builder.push("plain").unwrap_err().message().contains("cannot be mixed"));
    let view = stored(builder.finish().unwrap());
    assert_eq!(view.find(&unit[1480..1520]), Some(4480));
    agree(&view, &decode(&Section::first(&file_of(&view))), Expect::Right, 3);
}

#[test]
fn a_record_may_come_in_pieces() {
    let letters = versions(4, (4, 3000), 3, 5);
    for (&encoding, memory) in SlpEncoding::ALL.iter().zip([40_000, 1 << 30, 1 << 30]) {
        let builder = || SlpBuilder::new().encoding(encoding).memory(memory);
        let (mut whole, mut pieces) = (builder(), builder());
        assert!(pieces.extend_record("a").unwrap_err().message().contains("no record"));
        for name in ["a", "b"] {
            whole.push_record(name, &letters).unwrap();
            pieces.push_record(name, "").unwrap();
            letters.chunks(777).for_each(|piece| pieces.extend_record(piece).unwrap());
        }
        assert!(file_of(whole.finish().unwrap()) == file_of(pieces.finish().unwrap()));
    }
}

#[test]
fn cycles_dangling_rules_and_wrong_lengths_are_named() {
    let bytes = file_of(Slp::build("abcabcab").unwrap());
    let start = raw::int(&bytes, raw::tables(&bytes).unwrap().entries.start + raw::field::OFFSET, 8)
        as usize;
    // The first record is two symbols of 9 bits, and 1 bit of length.
    for (record, cause) in [
        (256u32 | 98 << 9, "has itself"),
        (97 | 511 << 9, "does not exist"),
        (97 | 98 << 9 | 1 << 18, "wrong length"),
    ] {
        let mut changed = bytes.clone();
        let rest = raw::int(&bytes, start, 4) as u32 >> 19 << 19;
        changed[start..start + 4].copy_from_slice(&(record | rest).to_le_bytes());
        raw::reseal(&mut changed);
        let error =
            File::from_bytes(&changed).unwrap().validate(Check::Full).into_result().unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn one_read_may_be_longer_than_the_reader_remembers() {
    let ends = versions(7, (26, 500), 1, 0);
    let text = [&ends[..], &ends, &versions(8, (4, 999), 1, 0).repeat(9000), &ends].concat();
    let view = Slp::build(&text).unwrap();
    assert!(view.extract(0..view.len()).unwrap() == text);
}

#[test]
fn a_reader_that_copies_repeats_is_right_for_any_sizes_of_reads_and_after_seeks() {
    let text = versions(5, (4, 60_000), 8, 40);
    let (view, mut random) = (Slp::build(&text).unwrap(), random(6));
    for (most, seeks_in) in [(50, 999), (3000, 20), (200_000, 2)] {
        let (mut reader, mut position, mut read) = (view.reader(), 0, 0);
        // Several times the text, so that what it remembers is overwritten.
        while read < 4 * text.len() {
            if position == text.len() || random.random_range(0..seeks_in) == 0 {
                position = random.random_range(0..text.len());
                reader.seek(SeekFrom::Start(position as u64)).unwrap();
            }
            let mut bytes = vec![0; random.random_range(1..most).min(text.len() - position)];
            reader.read_exact(&mut bytes).unwrap();
            assert!(bytes == text[position..][..bytes.len()], "at {position}");
            (position, read) = (position + bytes.len(), read + bytes.len());
        }
    }
}
