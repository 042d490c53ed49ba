//! Every kind's builder and check reports a lack of memory as an error, and does not abort.
//!
//! It is a program of its own, since it replaces the allocator.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::backtrace::Backtrace;
use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use sfmt::*;

/// Smaller requests are for scratch of a fixed size.
const LARGE: usize = 200 << 10;
const LEN: u64 = 100_000;

static IS_WATCHING: AtomicBool = AtomicBool::new(false);
static REQUESTS: AtomicUsize = AtomicUsize::new(0);
/// The large requests from this number on are refused.
static FIRST_REFUSED: AtomicUsize = AtomicUsize::new(usize::MAX);
/// The large requests whose refusal would have aborted the process.
static UNGUARDED: AtomicUsize = AtomicUsize::new(0);

struct Refusing;

#[global_allocator]
static ALLOCATOR: Refusing = Refusing;

fn is_refused(size: usize) -> bool {
    if size < LARGE || !IS_WATCHING.load(Relaxed) {
        return false;
    }
    if system::allocation_may_fail() {
        return REQUESTS.fetch_add(1, Relaxed) >= FIRST_REFUSED.load(Relaxed);
    }
    UNGUARDED.fetch_add(1, Relaxed);
    // Printing allocates.
    if IS_WATCHING.swap(false, Relaxed) {
        eprintln!("an unguarded request for {size} bytes:\n{}", Backtrace::force_capture());
        IS_WATCHING.store(true, Relaxed);
    }
    false
}

// SAFETY: each call goes to `System` unchanged, or fails with a null pointer and changes nothing.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_refused(layout.size()) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if size > layout.size() && is_refused(size) {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller keeps the same contract.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}

/// The outcome of `job`, and how many large requests it made.
fn watched<T>(first_refused: usize, job: impl FnOnce() -> T) -> (T, usize) {
    FIRST_REFUSED.store(first_refused, Relaxed);
    IS_WATCHING.store(true, Relaxed);
    let outcome = job();
    IS_WATCHING.store(false, Relaxed);
    (outcome, REQUESTS.swap(0, Relaxed))
}

fn is_out_of_memory(error: &Error) -> bool {
    error.io_error().is_some_and(|error| error.kind() == io::ErrorKind::OutOfMemory)
}

/// One run with enough memory sees every request. Two more are refused, at once and half way.
fn survives<C: Column<'static>>(kinds: &mut Vec<&str>, build: impl Fn() -> Result<C>) {
    let (column, requests) = watched(usize::MAX, &build);
    let (column, mut bytes) = (column.unwrap(), Vec::new());
    let name = format!("{} {}", C::KIND, column.encoding_name());
    let refused = watched(0, &build).0.map(drop);
    assert!(refused.is_err_and(|error| is_out_of_memory(&error)), "{name}");
    // Some requests are only for speed.
    let half_way = watched(requests / 2, &build).0.err();
    assert!(half_way.as_ref().is_none_or(is_out_of_memory), "{name}: {half_way:?}");

    let mut out = Writer::new(&mut bytes);
    out.add("c", column).and_then(|()| out.finish()).unwrap();
    let check = || File::from_bytes(&bytes).unwrap().validate(Check::Full).into_result();
    if let Some(error) = watched(0, check).0.err() {
        assert!(is_out_of_memory(&error), "{name}: {error}");
        watched(usize::MAX, check).0.unwrap();
    }
    kinds.push(C::KIND);
}

fn mixed(number: u64) -> u64 {
    let number = (number + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (number ^ number >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

fn numbers(len: u64, bits: u32) -> impl Iterator<Item = u64> + Clone {
    (0..len).map(move |number| mixed(number) >> (64 - bits))
}

fn words(len: u64) -> impl Iterator<Item = String> + Clone {
    numbers(len, 60).map(|number| format!("{number:x}"))
}

fn bases(len: u64) -> Vec<u8> {
    numbers(len, 2).map(|code| b"ACGT"[code as usize]).collect()
}

fn forest() -> impl Iterator<Item = (u64, u64)> {
    (1..LEN / 2).map(|node| (mixed(node) % node, node))
}

/// Fills `$builder` with `$items`, and finishes.
macro_rules! built {
    ($builder:expr, $items:expr) => {
        || {
            let mut builder = $builder;
            builder.extend_iter($items).and_then(|()| builder.finish())
        }
    };
}

fn integers(kinds: &mut Vec<&str>) {
    let noise: Vec<u64> = numbers(LEN / 3, 64).collect();
    for &encoding in BitEncoding::ALL {
        survives(kinds, || {
            let mut builder = BitVectorBuilder::new().encoding(encoding);
            builder.push_words(&noise, 20 * LEN).and_then(|()| builder.finish())
        });
    }
    for &encoding in IntEncoding::ALL {
        survives(kinds, built!(IntsBuilder::new().encoding(encoding), numbers(LEN, 40)));
    }
    for &encoding in SumEncoding::ALL {
        survives(kinds, built!(PrefixSumsBuilder::new().encoding(encoding), numbers(LEN, 30)));
    }
    survives(kinds, built!(EliasFanoBuilder::new(), (0..LEN).map(|number| number << 30)));
    survives(kinds, built!(EliasFanoBuilder::sorting(), numbers(LEN, 50)));
    survives(kinds, || Permutation::from_iter((0..4 * LEN).map(|it| (it * 7919 + 1) % (4 * LEN))));
    survives(kinds, || SymbolVector::from_iter(numbers(8 * LEN, 2)));
    for &encoding in WaveletEncoding::ALL {
        let symbols = numbers(LEN, 15).map(|symbol| symbol << 20);
        survives(kinds, built!(WaveletBuilder::new().encoding(encoding), symbols.clone()));
    }
    survives(kinds, || Lists::build((0..2).map(|_| (0..2 * LEN).map(|number| number << 20))));
}

fn keys(kinds: &mut Vec<&str>) {
    survives(kinds, || Strings::build(words(LEN)));
    for &encoding in DictionaryEncoding::ALL {
        survives(kinds, built!(DictionaryBuilder::new().encoding(encoding), words(LEN / 4)));
    }
    for &encoding in MphfEncoding::ALL {
        survives(kinds, || {
            MphfBuilder::new().encoding(encoding).fingerprint_bits(32).build(0..LEN / 2)
        });
    }
    for &encoding in RetrievalEncoding::ALL {
        survives(kinds, || {
            RetrievalBuilder::new().encoding(encoding).build((0..).zip(numbers(LEN / 2, 60)))
        });
    }
    survives(
        kinds,
        built!(PostingsBuilder::new(), words(LEN / 4).map(|it| (it.clone(), it + " and"))),
    );
}

fn texts(kinds: &mut Vec<&str>) {
    let (genome, reads) = (bases(2 * LEN), bases(3 * LEN));
    let repeats = words(LEN / 16).collect::<String>().repeat(5);
    for (&encoding, memory) in SlpEncoding::ALL.iter().zip([1 << 30, 4 << 20, 1 << 30]) {
        survives(kinds, || {
            let mut builder = SlpBuilder::new().encoding(encoding).memory(memory);
            builder.push(&repeats).and_then(|()| builder.finish())
        });
    }
    let genomes = bases(12 * LEN).repeat(2);
    survives(kinds, || {
        let mut builder = SlpBuilder::new().encoding(SlpEncoding::Relative);
        builder.push(&genomes).and_then(|()| builder.finish())
    });
    #[cfg(feature = "suffix-sorting")]
    for &encoding in FmEncoding::ALL {
        survives(kinds, || {
            let mut builder = FmIndexBuilder::new().encoding(encoding).sample_rate(2);
            words(LEN)
                .zip(reads.chunks(12))
                .try_for_each(|(name, read)| builder.push_record(name, read))?;
            builder.finish()
        });
    }
    for &encoding in KmerEncoding::ALL {
        survives(
            kinds,
            built!(KmersBuilder::new(13)?.encoding(encoding), [&genome[..LEN as usize / 2]]),
        );
    }
    for &encoding in SubsetEncoding::ALL {
        let sets = genome.chunks(1).cycle().take(if encoding == SubsetEncoding::Concat {
            300_000
        } else {
            1_700_000
        });
        survives(kinds, built!(SubsetsBuilder::new().encoding(encoding), sets.clone()));
    }
}

fn graphs(kinds: &mut Vec<&str>) {
    let named = || forest().map(|(parent, child)| (parent.to_string(), child.to_string()));
    survives(kinds, || {
        Glouds::build(Edges::from_iter(named().chain(named().map(|it| (it.1, it.0))))?)
    });
    survives(kinds, || {
        let root = forest().next().map_or(0, |edge| edge.0);
        let merges = (0..LEN / 2).map(move |old| (u64::MAX - old, root));
        Tree::build(Edges::from_iter(forest())?)?.with_merged(merges)
    });
    survives(kinds, || {
        let mut builder = DagBuilder::new();
        (0..LEN / 2).try_for_each(|node| builder.push_node(mixed(node), "GATTACA"))?;
        forest().try_for_each(|(from, to)| builder.push_edge(mixed(from), mixed(to)))?;
        builder.finish()
    });
}

#[test]
fn every_kind_survives_a_lack_of_memory() {
    let mut kinds = Vec::new();
    [integers, keys, texts, graphs].into_iter().for_each(|group| group(&mut kinds));
    assert_eq!(UNGUARDED.load(Relaxed), 0, "requests that would abort; see the backtraces");
    macro_rules! every {
        ($($view:ident),+) => { [$($view::KIND),+] };
    }
    for kind in with_every_kind!(every) {
        let is_off = kind == FmIndex::KIND && !cfg!(feature = "suffix-sorting");
        assert!(kinds.contains(&kind) || is_off, "{kind} is not tried");
    }
}
