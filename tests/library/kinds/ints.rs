use proptest::prelude::*;
use rand::RngCore;
use sfmt::{Column, Ints, IntsBuilder};

use super::Subject;
use crate::support::raw::Section;
use crate::support::{Expect, at, file_of, probes, random, seeded, stored};

pub const SUBJECT: Subject = Subject {
    kind: "ints",
    samples: || {
        let packed = |width| file_of(Ints::build(&of_width(width, 23)).unwrap());
        vec![
            ("ints-packed-0", packed(0)),
            ("ints-packed-13", packed(13)),
            ("ints-packed-61", packed(61)),
        ]
    },
    examples: || vec![file_of(Ints::build(&[5, 0, 31, 18]).unwrap())],
    exercise: |column, section| {
        let view = column.open()?;
        match section {
            Some(section) => agree(&view, &decode(section), Expect::Right),
            None => agree(&view, &[], Expect::Anything),
        }
        Ok(())
    },
};

/// A width of 0 can stand for more values than memory holds, so only so many are compared.
const MOST: usize = 200_000;

pub fn decode(section: &Section<'_>) -> Vec<u64> {
    let width = section.parameters[0];
    (0..section.len).take(MOST).map(|index| section.bits(index * width, width)).collect()
}

fn of_width(width: u32, count: usize) -> Vec<u64> {
    let mut random = random(width.into());
    let greatest = u64::MAX.checked_shr(64 - width).unwrap_or(0);
    (0..count)
        .map(|index| if index == count / 2 { greatest } else { random.next_u64() & greatest })
        .collect()
}

fn agree(view: &Ints<'_>, values: &[u64], expect: Expect) {
    expect.eq("len", view.len().min(MOST as u64), values.len() as u64);
    let mut indices = probes(view.len());
    indices
        .retain(|index| expect == Expect::Anything || !(MOST as u64..view.len()).contains(index));
    expect.queries("get", &indices, |i| view.get(i), |q, a| view.get_many(q, a), |i| at(values, i));
    expect.eq("iter", &view.iter().take(MOST).collect::<Vec<_>>()[..], values);
}

fn check(values: &[u64]) -> Ints<'static> {
    let mut builder = IntsBuilder::new();
    values.iter().for_each(|&value| builder.push(value).unwrap());
    let built = Ints::build(values).unwrap();
    assert_eq!(file_of(builder.finish().unwrap()), file_of(&built));
    let view = stored(built);
    agree(&view, values, Expect::Right);
    view
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn values_of_mixed_widths_agree_with_the_model(values in prop::collection::vec((any::<u64>(), 0..64u32), 0..200)) {
        check(&values.iter().map(|(value, shift)| value >> shift).collect::<Vec<_>>());
    }
}

#[test]
fn every_width_takes_exactly_its_bits() {
    for width in 0..=64 {
        for count in [1, 63, 64, 65] {
            let words = (u64::from(width) * count as u64).div_ceil(64) + 1;
            assert_eq!(check(&of_width(width, count)).size_in_bytes(), 8 * words);
        }
    }
}

#[test]
fn several_build_tasks_meet_exactly() {
    for (width, count) in [(0, 140_000), (7, 131_072), (33, 150_001), (64, 65_537)] {
        check(&of_width(width, count));
    }
}

#[test]
fn no_values_are_a_column() {
    assert!(check(&[]).is_empty());
}
