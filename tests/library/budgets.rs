//! A build within a budget gives the same bytes as one without.

use rand::Rng;
use rand::seq::SliceRandom;
use sfmt::{
    AsColumn, BitEncoding, BitVector, BitVectorBuilder, DictionaryBuilder, DictionaryEncoding,
    EliasFano, EliasFanoBuilder, EliasFanoEncoding, ErrorKind, IntEncoding, IntsBuilder,
    ListsBuilder, MphfBuilder, MphfEncoding, PrefixSumsBuilder, Result, RetrievalBuilder,
    RetrievalEncoding, StringsBuilder, SumEncoding, WaveletBuilder, WaveletEncoding,
};

use crate::support::{file_of, random};

/// With none, everything is spilled. With the other, some parts stay in memory.
const BUDGETS: [u64; 2] = [0, 100_000];
const NO_FOLDER: &str = "/no/such/folder";

/// Builds `$column` from `$builder` without a budget, and with each. Gives the file.
macro_rules! same_within_budgets {
    ($new:expr, |$builder:pat_param| $column:expr) => {{
        let build = |$builder| -> Result<_> { $column };
        let unbounded = file_of(build($new.spill_folder(NO_FOLDER)).unwrap());
        for bytes in BUDGETS {
            let bounded = file_of(build($new.memory(bytes)).unwrap());
            assert!(bounded == unbounded, "{:?} in {bytes} bytes", $new);
        }
        // That shows that it spills.
        let error = build($new.memory(0).spill_folder(NO_FOLDER)).map(drop).unwrap_err();
        assert!(error.kind() == ErrorKind::Io && error.message().contains(NO_FOLDER), "{error}");
        unbounded
    }};
}

/// The same for a builder that takes `$items` by `extend_iter`.
macro_rules! same_for_items {
    ($new:expr, $items:expr) => {{
        fn typed<B, C>(_: B, build: impl Fn(B) -> C) -> impl Fn(B) -> C {
            build
        }
        let build = typed($new, |mut it| it.extend_iter($items).and_then(|()| it.finish()));
        same_within_budgets!($new, |builder| build(builder))
    }};
}

/// Numbers below `2^bits`, of all sizes.
fn skewed(len: usize, bits: u32) -> Vec<u64> {
    let mut random = random(bits.into());
    (0..len)
        .map(|_| random.random::<u64>() >> (64 - bits) >> random.random_range(0..bits))
        .collect()
}

fn words(len: usize) -> Vec<String> {
    skewed(len, 40).into_iter().map(|number| format!("word {number:x}")).collect()
}

fn distinct(len: u64) -> impl Iterator<Item = u64> + Clone {
    (0..len).map(|number| number.wrapping_mul(0x2545_f491_4f6c_dd1d))
}

/// Stretches of noise and long runs, or only `noise`.
fn bits(mut builder: BitVectorBuilder, noise: &[u64], runs: u64) -> Result<BitVector<'static>> {
    let mut random = random(1);
    for words in noise.chunks(40) {
        builder.push_words(words, 64 * words.len() as u64 - random.random_range(0..64))?;
        builder.push_run(random.random(), random.random_range(0..=runs))?;
    }
    builder.finish()
}

#[cfg(feature = "suffix-sorting")]
mod fm_index;

#[test]
fn bitvectors() {
    let even: Vec<u64> = distinct(40_000).collect();
    for (noise, runs) in
        [(&skewed(3000, 64), 9000), (&vec![1; 9000], 0), (&even[..4000].to_vec(), 0)]
    {
        same_within_budgets!(BitVectorBuilder::new(), |builder| bits(builder, noise, runs));
        for &encoding in BitEncoding::ALL {
            same_within_budgets!(BitVectorBuilder::new().encoding(encoding), |it| bits(
                it, noise, runs
            ));
        }
    }
    // Here the samples are halved, and take several windows.
    for encoding in [BitEncoding::Interleaved, BitEncoding::Counted] {
        same_within_budgets!(BitVectorBuilder::new().encoding(encoding), |it| bits(it, &even, 0));
    }
}

#[test]
fn bits_that_are_set_in_any_order() {
    let mut positions = skewed(20_000, 18);
    let set = |mut builder: BitVectorBuilder| {
        builder.push_run(true, 700)?;
        positions.iter().try_for_each(|&position| builder.set(position))?;
        builder.pad_to(1 << 18).and_then(|()| builder.finish())
    };
    let file = same_within_budgets!(BitVectorBuilder::new(), |builder| set(builder));
    positions.extend(0..700);
    positions.sort_unstable();
    positions.dedup();
    assert!(file == file_of(BitVector::from_positions(&positions, 1 << 18).unwrap()));
}

#[test]
fn integers_and_their_sums() {
    let mut growing = skewed(20_000, 64);
    growing[..15_000].sort_unstable();
    for &encoding in IntEncoding::ALL {
        same_for_items!(IntsBuilder::new().encoding(encoding), &growing);
    }
    let positive = skewed(20_000, 3).into_iter().map(|value| value + 1).collect();
    for values in [skewed(20_000, 40), positive] {
        for &encoding in SumEncoding::ALL {
            same_for_items!(PrefixSumsBuilder::new().encoding(encoding), &values);
        }
    }
}

#[test]
fn sorted_and_unsorted_elias_fano() {
    for bits in [3, 30, 64] {
        let mut values = skewed(30_000, bits);
        let sorting = same_for_items!(EliasFanoBuilder::sorting(), &values);
        values.sort_unstable();
        same_for_items!(EliasFanoBuilder::new().encoding(EliasFanoEncoding::Blocked), &values);
        let sized = || EliasFanoBuilder::with_len(30_000, values[29_999]).unwrap();
        let model = file_of(EliasFano::build(&values).unwrap());
        assert!(model == sorting && model == same_for_items!(sized(), &values));
        assert!(model == same_for_items!(EliasFanoBuilder::new(), &values));
        assert!(model == same_for_items!(EliasFanoBuilder::sorting(), &values));
    }
}

#[test]
fn strings_dictionaries_and_lists() {
    let mut words = words(12_000);
    words.extend([String::new(), "long ".repeat(40_000), String::new()]);
    words.shuffle(&mut random(2));
    same_for_items!(StringsBuilder::new(), &words);
    for &encoding in DictionaryEncoding::ALL {
        same_for_items!(DictionaryBuilder::new().encoding(encoding), &words);
    }
    let lens = skewed(300, 9).into_iter().chain([140_000, 0, 128, 256, 5]);
    let lists: Vec<Vec<u64>> =
        lens.map(|len| (0..len).map(|at| at * 9 + at % 7).collect()).collect();
    same_for_items!(ListsBuilder::new(), &lists);
}

#[test]
fn perfect_hash_functions() {
    for &encoding in MphfEncoding::ALL {
        let builder = MphfBuilder::new().encoding(encoding).fingerprint_bits(23);
        same_within_budgets!(builder.clone(), |it| MphfBuilder::build(&it, distinct(20_000)));
    }
}

#[test]
fn perfect_hash_functions_of_several_windows() {
    for (encoding, len) in [
        (MphfEncoding::Fast, 1_048_700),
        (MphfEncoding::Compact, 140_000),
        (MphfEncoding::Direct, 2_099_200),
    ] {
        let build =
            |builder: MphfBuilder| file_of(builder.encoding(encoding).build(0..len).unwrap());
        assert!(build(MphfBuilder::new().memory(4 << 20)) == build(MphfBuilder::new()));
    }
}

#[test]
fn retrieval() {
    for &encoding in RetrievalEncoding::ALL {
        for (value_bits, fingerprint_bits) in [(9, 0), (20, 7), (64, 32)] {
            let builder =
                RetrievalBuilder::new().encoding(encoding).fingerprint_bits(fingerprint_bits);
            let values = skewed(10_000, value_bits);
            let pairs = distinct(10_000).zip(values.iter().copied());
            same_within_budgets!(builder.clone(), |it| RetrievalBuilder::build(&it, pairs.clone()));
        }
    }
}

#[test]
fn the_first_repeated_key_is_named_however_many_there_are() {
    for repeats in [1, 70_000] {
        let keys = distinct(80_000).chain(distinct(80_000).skip(77).take(repeats));
        let error = MphfBuilder::new().memory(1 << 18).build(keys).unwrap_err();
        assert_eq!((error.first_position(), error.position()), (Some(77), Some(80_000)));
    }
}

#[test]
fn wavelets() {
    let spread = |symbols: Vec<u64>| symbols.into_iter().map(|it| it * 0x1234_5678_9abc).collect();
    // A table, no alphabet, and an alphabet that is joined.
    for symbols in [skewed(130_000, 3), skewed(3000, 18), spread(skewed(8000, 11))] {
        for &encoding in WaveletEncoding::ALL {
            same_for_items!(WaveletBuilder::new().encoding(encoding), &symbols);
        }
    }
}

#[test]
fn nothing_fits_any_budget() {
    fn file<'a>(column: Result<impl AsColumn<'a>>) -> Vec<u8> {
        file_of(column.unwrap())
    }
    macro_rules! same {
        ($($builder:ident),+) => {$(
            assert!(file($builder::new().memory(0).finish()) == file($builder::new().finish()));
        )+};
    }
    same!(BitVectorBuilder, IntsBuilder, EliasFanoBuilder, PrefixSumsBuilder, WaveletBuilder);
    same!(StringsBuilder, DictionaryBuilder, ListsBuilder);
    for &encoding in RetrievalEncoding::ALL {
        let build = |builder: RetrievalBuilder| file(builder.encoding(encoding).build([(0, 0); 0]));
        assert!(build(RetrievalBuilder::new().memory(0)) == build(RetrievalBuilder::new()));
    }
}

#[test]
fn a_budget_below_what_the_algorithm_needs_is_refused_with_that_size() {
    let builder = MphfBuilder::new().encoding(MphfEncoding::Fipha).fingerprint_bits(8);
    let unread =
        (0..1 << 30).map(|_| -> u64 { unreachable!("it is refused before a key is read") });
    let error = builder.memory(100 << 20).build(unread).unwrap_err();
    assert!(
        error.message().contains("in 100 MiB, since that needs a budget of 756 MiB"),
        "{error}"
    );

    let mut builder = WaveletBuilder::new().encoding(WaveletEncoding::Huffman).memory(1 << 20);
    builder.extend_iter(0..320_000).unwrap();
    let error = builder.finish().unwrap_err();
    assert!(
        error.message().contains("320000 symbols in 1 MiB, since that needs a budget of 5 MiB")
    );
}
