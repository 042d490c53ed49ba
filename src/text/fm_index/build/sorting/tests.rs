//! Any plan gives the order of a plain sort. Spans are short here, so small texts have many.

use rand::{Rng, SeedableRng};

use super::bases::Bases;
use super::bytes::Bytes;
use super::plan::{Plan, Shape};
use super::transform::Job;
use crate::Wavelet;
use crate::bits::packed::Packed;
use crate::container::{Budget, Structure};
use crate::text::fm_index::{Alphabet, FmEncoding};

fn agree(codes: &[u8], alphabet: Alphabet) {
    let mut places: Vec<usize> = (0..=codes.len()).collect();
    places.sort_by_key(|&place| &codes[place..]);
    let shift = u8::from(alphabet == Alphabet::Bases);
    let before = |&place: &usize| codes[..place].last().map_or(0, |it| it.saturating_sub(shift));
    let is_stop =
        |place: usize| place == 0 || (alphabet != Alphabet::Bytes && codes[place - 1] == 0);
    for (block_len, at_once) in [(codes.len(), 1), (700, 2), (97, 3), (codes.len() / 40 + 1, 1)] {
        let (plan, budget) = (Plan { block_len, at_once }, &Budget::unlimited());
        let job =
            Job { codes: codes.into(), alphabet, encoding: FmEncoding::Compact, plan, budget };
        let occurs = std::array::from_fn(|code| code == 0 || codes.contains(&(code as u8)));
        let parts = match alphabet {
            Alphabet::Bases => job.run(Bases::new(places.len() as u64).unwrap(), None, &mut |_| ()),
            _ => job.run(Bytes::new(places.len() as u64, occurs).unwrap(), None, &mut |_| ()),
        };
        let [symbols, _, stops, _] = parts.unwrap();
        let symbols = Wavelet::from_section(symbols).unwrap();
        assert!(symbols.iter().eq(places.iter().map(before).map(u64::from)), "{plan:?} {codes:?}");
        let wanted = (0..).zip(&places).filter(|(_, place)| is_stop(**place)).map(|it| it.0);
        assert!(Packed::open(&stops).unwrap().iter().eq(wanted), "{plan:?} {codes:?}");
    }
}

#[test]
fn repeats_of_every_kind_are_sorted_exactly_across_blocks() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut fibonacci = (vec![1], vec![1, 2]);
    while fibonacci.1.len() < 1500 {
        fibonacci = (fibonacci.1.clone(), [fibonacci.1, fibonacci.0].concat());
    }
    let mut texts = vec![fibonacci.1, vec![3], vec![1; 511], vec![4; 1024]];
    for period in [1, 2, 3, 7, 40, 97, 300, 1500] {
        for changes in [0, 1, 2, 20] {
            let unit: Vec<u8> = (0..period).map(|_| random.random_range(0..5)).collect();
            let len = random.random_range(1..2000);
            let mut codes: Vec<u8> = unit.into_iter().cycle().take(len).collect();
            for _ in 0..changes {
                codes[random.random_range(0..len)] = random.random_range(0..5);
            }
            texts.push(codes);
        }
    }
    for codes in texts {
        agree(&codes, Alphabet::Bases);
        agree(&codes.iter().map(|code| code * 60).collect::<Vec<_>>(), Alphabet::Letters);
    }
}

#[test]
fn any_bytes_are_sorted_exactly_across_blocks() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
    for greatest in [0, 1, 100, 253, 254, 255] {
        let unit: Vec<u8> = (0..600).map(|_| random.random_range(0..=greatest)).collect();
        agree(&[&unit[..], &[greatest; 300], &unit, &[0; 9]].concat(), Alphabet::Bytes);
    }
}

#[test]
fn a_plan_fits_the_least_budget_and_32_bit_offsets_at_any_size() {
    for len in [1 << 20, 3_100_000_000, (1 << 32) + 1, crate::MAX_LEN] {
        for (is_dna, rate, threads) in [(true, 16, 2), (true, 1, 64), (false, 1, 8), (false, 64, 1)]
        {
            let (shape, least) = (Shape { len, is_dna, rate }, len * if is_dna { 2 } else { 4 });
            let tight = shape.plan(least - least / 16, threads);
            assert!(shape.bytes(tight) <= least - least / 16, "{len} {tight:?}");
            assert!(tight.at_once as u64 >= threads.min(4), "{len} {tight:?}");
            for plan in [tight, shape.plan(u64::MAX, threads)] {
                assert!(
                    plan.block_len < i32::MAX as usize && len / (plan.block_len as u64) < 1 << 15
                );
            }
        }
    }
}
