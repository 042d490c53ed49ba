//! Regions in the syntax of samtools, and extracting many at once.

use std::ops::Range;

use proptest::prelude::*;
use rand::Rng;
use sfmt::{FmEncoding, FmIndex, FmIndexBuilder, ShardedFmIndex, SlpBuilder, SlpEncoding};

use crate::support::{random, seeded};

fn index(records: &[(&str, &[u8])], encoding: FmEncoding, rate: u64) -> FmIndex<'static> {
    let mut builder = FmIndexBuilder::new().dna(true).encoding(encoding).sample_rate(rate);
    records.iter().for_each(|(name, letters)| builder.push_record(name, letters).unwrap());
    builder.finish().unwrap()
}

/// The first record has 2,000 letters, and each other one 10.
fn named(names: &[&str]) -> FmIndex<'static> {
    let letters = [b'A'; 2000];
    let len = |record| if record == 0 { 2000 } else { 10 };
    let records = names.iter().enumerate().map(|(at, name)| (*name, &letters[..len(at)]));
    index(&records.collect::<Vec<_>>(), FmEncoding::Fast, 16)
}

/// What samtools 1.16 gives for each of these.
#[test]
fn positions_are_read_as_samtools_reads_them() {
    let index = named(&["a first"]);
    let read = |positions: &str| index.records().region(format!("a:{positions}"));
    for (forms, range, is_clipped) in [
        (&["", "0", "-0", "1", "1-", "1-0", ",", "1.5", "1e", "15e-1", "1-2k"][..], 0..2000, false),
        (&["3", "3-", "3-0", "+3", " 3", "03,", "3-,"], 2..2000, false),
        (&["-3", "1-3", "1.9-3.9", " -3", "1- 3", "-,3"], 0..3, false),
        (&["1,000-1,010", "1k-1.01K", "1e3-101E+1", ".001M-0.00000101g"], 999..1010, false),
        (&["2000", "2000-2000"], 1999..2000, false),
        (
            &["2000-2001", "2k-1G", "2k-99999999999999999999999", "2k-1e99999999999"],
            1999..2000,
            true,
        ),
        (&["2001", "2001-3000", "1m", "1e30"], 2000..2000, true),
        (&["0-3", "0-", "0-0", "-", "-0-3", "0.5-3", "1e-99999999999999999999-3"], 0..0, true),
    ] {
        for form in forms {
            let region = read(form).unwrap();
            assert_eq!((region.range, region.is_clipped), (range.clone(), is_clipped), "{form:?}");
        }
    }
    for form in [
        "x", "3x", "3-x", "3 ", " ", ".", "k", "1kb", "1e1k", "3-5-7", "3..5", "--3", "-3-5",
        "3--5", "+",
    ] {
        assert!(read(form).unwrap_err().message().contains("is no region"), "{form:?}");
    }
    assert_eq!(read("3-2").unwrap_err().message(), "the region \"a:3-2\" ends before it starts");
}

#[test]
fn names_may_hold_colons_and_braces() {
    let index = named(&["b", "b:1-2", "H:1:2", "x{y}", "{z}"]);
    let records = index.records();
    for (text, record, range) in [
        ("b:1-3", 0, 0..3),
        ("{b}:1-2", 0, 0..2),
        ("{b:1-2}", 1, 2000..2010),
        ("b:1-2:2-3", 1, 2001..2003),
        ("H:1:2", 2, 2010..2020),
        ("{H:1:2}:9", 2, 2018..2020),
        ("x{y}:1-1", 3, 2020..2021),
        ("{{z}}", 4, 2030..2040),
    ] {
        let region = records.region(text).unwrap();
        assert_eq!((region.record, region.range), (record, range), "{text}");
    }
    for (text, cause) in [
        ("b:1-2", "write {b:1-2} for the record of that name, or {b}:1-2"),
        ("H:1", "no record is named \"H\""),
        ("{z}", "no record is named \"z\""),
        ("B", "no record is named \"B\""),
        ("", "no record is named \"\""),
        ("{b", "with braces"),
        ("{b}1-2", "with braces"),
    ] {
        assert!(records.region(text).unwrap_err().message().contains(cause), "{text}");
    }
    assert_eq!(records.region_of("b:1-2", 8..12).unwrap(), records.region("{b:1-2}:9-12").unwrap());
    assert!(records.region_of("b", Range { start: 2, end: 1 }).is_err());
}

#[test]
fn the_first_of_several_records_with_one_name_is_taken_across_shards_too() {
    let index = ShardedFmIndex::new([named(&["a", "b"]), named(&["c", "b", "d", "d"])]).unwrap();
    for (text, expected) in [
        ("b:2-3", (1, 2001..2003, true)),
        ("c:2-3", (2, 2011..2013, false)),
        ("d", (4, 4020..4030, true)),
    ] {
        let region = index.records().region(text).unwrap();
        assert_eq!((region.record, region.range, region.is_name_repeated), expected);
    }
}

#[test]
fn complements_pair_the_iupac_codes_and_keep_all_else() {
    let mut letters = *b"ACGTURYKMBVDHSWNacgturykmbvdhswnX*-\xff";
    sfmt::reverse_complement(&mut letters);
    assert_eq!(&letters, b"\xff-*XnwsdhbvkmryaacgtNWSDHBVKMRYAACGT");
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_batch_of_ranges_gives_what_the_text_has(seed: u64, len in 3..3000usize, rate in 1..40u64) {
        let (mut random, mut text) = (random(seed), Vec::new());
        while text.len() < len {
            let choices = [&b"ACGT"[..], b"ACGT", b"acgt", b"N", b"AnR"][random.random_range(0..5)];
            let run = random.random_range(1..200);
            text.extend((0..run).map(|_| choices[random.random_range(0..choices.len())]));
        }
        let [first, second] = [text.len() / 3, text.len() / 2];
        let records = [("a", &text[..first]), ("b", &text[first..second]), ("c", &text[second..])];
        let mut ranges = vec![0..text.len() as u64, Range { start: 2, end: 1 }, 0..u64::MAX];
        ranges.extend((0..200).map(|_| {
            let start = random.random_range(0..=text.len() as u64);
            start..start + random.random_range(0..150)
        }));
        let model = |it: &Range<u64>| text.get(it.start as usize..it.end as usize).map(<[u8]>::to_vec);
        let (model, mut answers) = (Vec::from_iter(ranges.iter().map(model)), vec![None]);
        for &encoding in FmEncoding::ALL {
            index(&records, encoding, rate).extract_many(&ranges, &mut answers);
            prop_assert_eq!(&answers, &model);
            let shards = [0..1, 1..1, 1..2, 2..3].map(|part| index(&records[part], encoding, rate));
            ShardedFmIndex::new(shards).unwrap().extract_many(&ranges, &mut answers);
            prop_assert_eq!(&answers, &model);
        }
        for &encoding in SlpEncoding::ALL {
            let mut builder = SlpBuilder::new().encoding(encoding);
            records.iter().for_each(|(name, letters)| builder.push_record(name, letters).unwrap());
            builder.finish().unwrap().extract_many(&ranges, &mut answers);
            prop_assert_eq!(&answers, &model);
        }
    }

    #[test]
    fn any_text_is_refused_or_lies_within_its_record(texts in prop::collection::vec("[{]?a[}]?:[-+,.0-9ekG ]{0,30}", 200)) {
        let index = named(&["a", "b"]);
        for region in texts.iter().filter_map(|text| index.records().region(text).ok()) {
            prop_assert!(region.range.start <= region.range.end && region.range.end <= 2000);
        }
    }
}
