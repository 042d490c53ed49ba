use proptest::prelude::*;
use sfmt::RetrievalEncoding::{self, Fire, Mphf};
use sfmt::{Column, Retrieval, RetrievalBuilder};

use super::{Subject, mphf};
use crate::support::hashing::{self, GOLDEN, Key, agree_on_keys};
use crate::support::raw::Section;
use crate::support::{Expect, file_of, seeded, stored};

pub const SUBJECT: Subject = Subject {
    kind: "retrieval",
    samples: || {
        let texts = (0..30).map(|n| (format!("key{n}"), n * n));
        let numbers = (0..40u64).map(|n| (3 * n, n << 9));
        vec![
            ("retrieval-mphf", file_of(with(Mphf).build(texts).unwrap())),
            ("retrieval-fire", file_of(with(Fire).fingerprint_bits(8).build(numbers).unwrap())),
        ]
    },
    examples: || {
        [Mphf, Fire]
            .map(|encoding| file_of(with(encoding).build([("a", 5), ("b", 200)]).unwrap()))
            .into()
    },
    exercise: |column, section| {
        agree(&column.open()?, section, &hashing::probes());
        Ok(())
    },
};

fn with(encoding: RetrievalEncoding) -> RetrievalBuilder {
    RetrievalBuilder::new().encoding(encoding)
}

fn decode<'s>(section: &'s Section<'_>) -> impl Fn(&Key) -> Option<u64> + 's {
    let [value_bits, fingerprint_bits, seed, key_type, spots, _] = section.parameters;
    let slots = (section.encoding == "mphf").then(|| section.child("slots"));
    let (slot, cell_bits) = (slots.map(mphf::decode), value_bits + fingerprint_bits);
    let (seed, key_type) =
        slots.map_or((seed, key_type), |it| (it.parameters[0], it.parameters[1]));
    move |key| {
        let signature = hashing::signature(key, seed, key_type)?;
        let cell = match &slot {
            Some(slot) => slot(key)? * cell_bits,
            None => {
                let spot = hashing::sieve(section.child("levels"), section, spots, signature)?;
                let line = spot - spot % 512;
                line + spots + (line..spot).filter(|&at| section.bit(at)).count() as u64 * cell_bits
            }
        };
        (section.bits(cell, fingerprint_bits) == hashing::fingerprint(signature, fingerprint_bits))
            .then(|| section.bits(cell + fingerprint_bits, value_bits))
    }
}

fn agree(view: &Retrieval<'_>, section: Option<&Section<'_>>, keys: &[Key]) {
    let (model, expect) = (section.map(decode), Expect::of(section));
    agree_on_keys!(expect, keys, view.lookup, lookup_many, |key: &Key| model
        .as_ref()
        .and_then(|model| model(key)));
}

fn check(builder: &RetrievalBuilder, len: u64, width: u32) -> Retrieval<'static> {
    let value = |key: u64| (u128::from((!key).wrapping_mul(GOLDEN)) >> (64 - width)) as u64;
    let keys: Vec<u64> = (0..len).map(|n| 3 * n).collect();
    let view = stored(builder.build(keys.iter().map(|&key| (key, value(key)))).unwrap());
    assert_eq!(view.len(), len);
    Expect::Right.queries(
        "lookup",
        &keys,
        |key| view.lookup(key),
        |q, a| view.lookup_many(q, a),
        |key| Some(value(key)),
    );
    agree(&view, Some(&Section::first(&file_of(&view))), &hashing::probes());
    view
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_size_and_widths_give_the_values_back(fire: bool, len in 0..5000u64, width in 0..=64u32, bits in 0..=32u32) {
        check(&with(if fire { Fire } else { Mphf }).fingerprint_bits(bits), len, width);
    }
}

#[test]
fn every_width_works_with_few_keys_and_many() {
    for encoding in [Mphf, Fire] {
        for (width, bits) in (0..=64).flat_map(|width| [(width, 0), (width, 32)]) {
            for len in [0, 1, 2, 1024] {
                check(&with(encoding).fingerprint_bits(bits), len, width);
            }
        }
    }
}

#[test]
fn space_is_as_documented() {
    for (encoding, width, most_bits) in [(Mphf, 8, 10.2), (Fire, 8, 16.0), (Fire, 32, 47.0)] {
        let bits = 8.0 * check(&with(encoding), 200_000, width).size_in_bytes() as f64 / 200_000.0;
        assert!(bits <= most_bits, "{encoding:?}, {width}: {bits}");
    }
}

#[test]
fn repeats_are_refused_and_collisions_are_not() {
    let [a, b] = mphf::colliding_keys();
    for encoding in [Mphf, Fire] {
        let error = with(encoding).build([("a", 1), ("b", 2), ("a", 1)]).unwrap_err();
        assert_eq!(error.to_string(), r#"items 0 and 2: the key "a" is repeated"#);
        let view = with(encoding).fingerprint_bits(32).build([(&a, 1), (&b, 2)]).unwrap();
        assert_eq!([view.lookup(&a), view.lookup(&b), view.lookup("c")], [Some(1), Some(2), None]);
    }
}

#[test]
fn pairs_that_change_between_passes_are_an_error() {
    let calls = std::cell::Cell::new(0);
    let pairs = (0..100u64).map(|key| (key, calls.replace(calls.get() + 1)));
    assert!(Retrieval::build(pairs).unwrap_err().message().contains("changed"));
}
