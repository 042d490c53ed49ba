//! The encoding `relative`.

use proptest::prelude::*;
use rand::Rng;
use sfmt::SlpEncoding::{Monotone, Packed, Relative};
use sfmt::{Column, ErrorKind, Slp, SlpBuilder};

use super::{agree, build, check};
use crate::kinds::elias_fano;
use crate::support::raw::Section;
use crate::support::{Expect, file_of, on_threads, random, seeded};

const NO_FOLDER: &str = "/no/such/folder";

fn builder() -> SlpBuilder {
    SlpBuilder::new().encoding(Relative)
}

const FIRST: &str = "AACGCTCTTCCCATTGGGCTTTCCCACGGTATTTTCAAGGCAGGTCATAGACTAGGTAGGACGC";
/// The other strand of the first 56 of those, with one substitution.
const SECOND: &str = "CCTAGTCTATGACCTGCCTTGAAAATACCGtgggaaagccCAATCGGAAGAGCGTT";

pub fn example() -> Slp<'static> {
    build(builder(), format!("{FIRST}NNNNNNNN{SECOND}").as_bytes())
}

pub fn sample() -> Slp<'static> {
    let (mut builder, rna) = (builder(), SECOND.replace('T', "U"));
    for (name, letters) in [("b x", FIRST), ("", ""), ("a", &rna), ("c", "NNn-")] {
        builder.push_record(name, letters).unwrap();
    }
    builder.finish().unwrap()
}

/// The four steps of the page, each for the whole text.
pub fn decode(section: &Section<'_>) -> Vec<u8> {
    let [reference, roots, changes] = ["reference", "roots", "changes"].map(|role| {
        let (part, width) = (section.child(role), section.child(role).parameters[0]);
        (0..part.len).map(|index| part.bits(index * width, width)).collect::<Vec<_>>()
    });
    let [ends, changed, uracil, lower] =
        ["ends", "changed", "uracil", "lower"].map(|role| elias_fano::decode(section.child(role)));
    let (letter, mut text) = (|base: u64| b"ACGT"[base as usize], Vec::new());
    for (root, end) in roots.into_iter().zip(ends) {
        let place = root.saturating_sub(256) as usize / 2;
        text.extend((1..=end as usize - text.len()).rev().map(|distance| match root {
            ..256 => root as u8,
            _ if root % 2 == 0 => letter(reference[place - distance]),
            _ => letter(3 - reference[place + distance - 1]),
        }));
    }
    changed
        .iter()
        .zip(changes)
        .for_each(|(&position, base)| text[position as usize] = letter(base));
    for (position, byte) in (0..).zip(&mut text) {
        let is_in = |bounds: &[u64]| bounds.partition_point(|&bound| bound <= position) % 2 == 1;
        if *byte == b'T' && is_in(&uracil) {
            *byte = b'U';
        }
        if is_in(&lower) {
            byte.make_ascii_lowercase();
        }
    }
    text
}

fn bases(seed: u64, len: usize) -> Vec<u8> {
    let mut random = random(seed);
    (0..len).map(|_| b"ACGT"[random.random_range(0..4u32) as usize]).collect()
}

fn other_strand(letters: &[u8]) -> Vec<u8> {
    let complement = |letter: &u8| match b"ACGT".iter().position(|base| base == letter) {
        Some(code) => b"TGCA"[code],
        None => *letter,
    };
    letters.iter().rev().map(complement).collect()
}

/// `genome` after `count` edits of the kinds that sequences have.
fn mutated(seed: u64, genome: &[u8], count: usize) -> Vec<u8> {
    let (mut random, mut genome) = (random(seed), genome.to_vec());
    for _ in 0..count {
        let start = random.random_range(0..=genome.len());
        let most = [2, 40, 900][random.random_range(0..3)];
        let range = start..genome.len().min(start + random.random_range(0..most));
        let old = &genome[range.clone()];
        let new = match random.random_range(0..12) {
            0 => other_strand(old),
            1 => old.to_ascii_lowercase(),
            2 => old.iter().map(|&letter| if letter == b'T' { b'U' } else { letter }).collect(),
            3 => vec![b"NnR-\0\xff"[random.random_range(0..6)]; old.len()],
            4 => old.repeat(3),
            5 => bases(random.random(), random.random_range(0..most)),
            _ => [&bases(random.random(), 1), old.get(1..).unwrap_or_default()].concat(),
        };
        genome.splice(range, new);
    }
    genome
}

/// The number of items in a child of `text`.
fn count(text: &Slp<'_>, role: &str) -> u64 {
    Section::first(&file_of(text)).child(role).len
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn strains_agree_with_the_model(
        seed: u64,
        len in prop_oneof![0..100usize, 0..4000usize, 20_000..40_000usize],
        (strains, edits) in (1..6u64, 0..80usize),
    ) {
        let genome = bases(seed, len);
        let strain = |number| mutated(seed ^ number, &genome, edits);
        check(builder(), &(0..strains).flat_map(strain).collect::<Vec<_>>(), 9);
    }

    #[test]
    fn any_bytes_are_kept(text in prop_oneof![
        prop::collection::vec(any::<u8>(), 0..300),
        prop::collection::vec(prop::sample::select(&b"ACGTUacgtuNn"[..]), 0..300),
    ]) {
        check(builder(), &text, 5);
    }
}

#[test]
fn the_sample_has_every_part() {
    let text = sample();
    let counts = ["reference", "changed", "uracil", "lower"].map(|role| count(&text, role));
    assert!(counts[0] == 64 && !counts.contains(&0), "{counts:?}");
    assert_eq!((text.encoding(), text.rule_count(), text.rule(0)), (Relative, 0, None));
}

#[test]
fn substitutions_case_and_uracil_do_not_end_a_copy_on_either_strand() {
    let genome = bases(2, 152_000);
    for mut strain in [genome[..150_000].to_vec(), other_strand(&genome[..150_000])] {
        strain.iter_mut().skip(50).step_by(100).for_each(|it| *it = other_strand(&[*it])[0]);
        strain.iter_mut().filter(|it| **it == b'T').for_each(|it| *it = b'U');
        strain.chunks_mut(1000).step_by(2).for_each(<[u8]>::make_ascii_lowercase);
        let text = check(builder(), &[&genome[..], &strain].concat(), 199);
        let roles = ["reference", "roots", "changed", "uracil", "lower"];
        assert_eq!(roles.map(|role| count(&text, role)), [152_000, 2, 1500, 1, 150]);
    }
}

#[test]
fn long_runs_and_tandem_repeats_are_cheap() {
    let gap = [&b"AC"[..], &vec![b'N'; 1_100_000], &vec![b'n'; 70_000], b"GT"].concat();
    let text = check(builder(), &gap, 999);
    assert_eq!((count(&text, "roots"), count(&text, "reference")), (3, 4));
    for unit in [b"A".to_vec(), bases(3, 171)] {
        let text = check(builder(), &unit.repeat(200_000 / unit.len()), 999);
        assert!(text.size_in_bytes() < 5000, "{}", text.size_in_bytes());
    }
}

#[test]
fn the_bytes_depend_on_no_threads_pushes_or_ample_memory() {
    let genome = bases(4, 300_000);
    let text: Vec<u8> = (0..8).flat_map(|seed| mutated(seed, &genome, 200)).collect();
    let whole = |mut builder: SlpBuilder| {
        builder.push(&text).unwrap();
        file_of(builder.finish().unwrap())
    };
    let file = file_of(check(builder().spill_folder(NO_FOLDER), &text, 999));
    assert!(file.len() < 110_000, "{}", file.len());
    assert!(on_threads(1, || whole(builder())) == file);
    assert!(on_threads(3, || whole(builder().memory(1 << 20))) == file);
}

#[test]
fn a_reference_beyond_the_budget_is_spilled_and_its_start_and_end_are_still_copied() {
    // The least window has 2^18 bases.
    let genome = bases(5, 800_000);
    let again = [&genome[..120_000], &other_strand(&genome[790_000..]), &genome[125_000..140_000]];
    let text = [&genome[..], &again.concat(), &mutated(6, &genome[100_000..400_000], 50)].concat();
    let view = check(builder().memory(60_000), &text, 999);
    let saved = view.len() - count(&view, "reference");
    assert!((150_000..250_000).contains(&saved), "{saved}");
    check(builder().memory(0), &text, 999);

    let mut builder = builder().memory(0).spill_folder(NO_FOLDER);
    let error = builder.push(text.repeat(2)).unwrap_err();
    assert!(error.kind() == ErrorKind::Io && error.message().contains(NO_FOLDER), "{error}");
    assert!(builder.finish().unwrap_err().message().contains("an earlier error"));
}

#[test]
fn the_encoding_may_be_chosen_after_the_first_push() {
    let letters = mutated(7, &bases(7, 2000).repeat(3), 20);
    for (first, last) in [(Packed, Relative), (Relative, Monotone)] {
        for (len, header) in [(0, None), (3000, None), (3000, Some("name"))] {
            let [changed, direct] = [first, last].map(|encoding| {
                let mut builder = SlpBuilder::new().encoding(encoding);
                let push = |builder: &mut SlpBuilder, letters: &[u8]| match header {
                    Some(header) => builder.push_record(header, letters).unwrap(),
                    None => builder.push(letters).unwrap(),
                };
                push(&mut builder, &letters[..len]);
                builder = builder.encoding(last);
                push(&mut builder, &letters[len..2 * len]);
                file_of(builder.finish().unwrap())
            });
            assert!(changed == direct, "{last:?}, {len}, {header:?}");
        }
    }
}

#[test]
fn no_match_crosses_a_record_even_inside_a_copy() {
    let (unit, mut builder) = (bases(8, 3000), builder());
    for (name, letters) in [("a", &unit[..1500]), ("b", &unit[1500..]), ("c", &unit)] {
        builder.push_record(name, letters).unwrap();
    }
    let view = builder.finish().unwrap();
    assert_eq!((view.find(&unit[1480..1520]), view.lce(0, 3000)), (Some(4480), Some(3000)));
    agree(&view, &super::decode(&Section::first(&file_of(&view))), Expect::Right, 3);
}
