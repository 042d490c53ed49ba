//! Perfect hashing against ph, ptr_hash and boomphf, and the dictionary against fst.

use std::hash::Hasher;

use dyn_size_of::GetSize;
use ph::phast::{DefaultCompressedArray, Function, Function2, Params, SeedOnly, ShiftOnly};
use ph::seeds::Bits8;
use ptr_hash::{CompactPtrHash, DefaultPtrHash, PtrHashParams};
use sfmt::{
    Column, DictionaryBuilder, DictionaryEncoding, MphfBuilder, MphfEncoding, RetrievalBuilder,
    RetrievalEncoding,
};

use super::{ALL_MODES, NO_SLOWER, NO_TARGET, UNTARGETED_JOB, name_of};
use crate::data;
use crate::harness::{Bench, Contender, Mode, Race, Side, Targets};

const SINGLE: Targets<'_> = &[(Mode::Chain, Some(1.0)), (Mode::Loop, Some(1.0))];
const STREAMING: Targets<'_> = &[(Mode::Batch, Some(1.0))];
const AGAINST_BOOMPHF: Targets<'_> =
    &[(Mode::Chain, Some(0.9)), (Mode::Loop, Some(0.9)), (Mode::Batch, None)];

pub fn run(bench: &mut Bench) {
    for power in [7, 8] {
        fast(bench, power);
    }
    builds(bench);
    other_encodings(bench);
    retrieval(bench);
    dictionary(bench);
}

/// Distinct keys that look random, which the peers' weak hashes need.
fn key(index: u64) -> u64 {
    let value = (index ^ index >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

/// One multiplication, which is quicker than any hash that ph comes with.
#[derive(Clone, Copy)]
struct Multiply(u64);

impl Hasher for Multiply {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, _: &[u8]) {
        unreachable!("the keys are integers")
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = self.0.wrapping_mul(key);
    }
}

impl ph::BuildSeededHasher for Multiply {
    type Hasher = Self;

    #[inline(always)]
    fn build_hasher(&self, seed: u64) -> Self {
        Self(key(seed + 1) | 1)
    }
}

fn threads() -> usize {
    rayon::current_num_threads()
}

fn phast<H: ph::BuildSeededHasher + Sync>(
    keys: &[u64],
    hasher: H,
) -> Function<Bits8, SeedOnly, DefaultCompressedArray, H> {
    let params = Params::new(Bits8, ph::phast::bits_per_seed_to_100_bucket_size(8));
    Function::with_slice_p_threads_hash_sc(keys, &params, threads(), hasher, SeedOnly)
}

fn phast_plus(keys: &[u64]) -> Function2<Bits8, ShiftOnly, DefaultCompressedArray, Multiply> {
    let params = Params::new(Bits8, 525);
    Function2::with_slice_p_threads_hash_sc(keys, &params, threads(), Multiply(0), ShiftOnly)
}

fn ptr_hash(keys: &[u64]) -> DefaultPtrHash {
    DefaultPtrHash::new(keys, PtrHashParams::default_fast())
}

fn ptr_hash_compact(keys: &[u64]) -> CompactPtrHash {
    CompactPtrHash::new(keys, PtrHashParams::default_compact())
}

fn ptr_hash_bytes((pilots, remap): (f64, f64), len: u64) -> u64 {
    ((pilots + remap) * len as f64 / 8.0) as u64
}

fn boomphf(keys: &[u64]) -> boomphf::Mphf<u64> {
    boomphf::Mphf::new_parallel(1.7, keys, None)
}

/// Functions differ in their slots, so the race cannot compare answers. This stands in for that.
fn assert_bijection(name: &str, keys: &[u64], slot: impl Fn(u64) -> u64) {
    let mut taken = vec![0u64; keys.len().div_ceil(64)];
    for slots in
        keys.chunks(1 << 12).map(|keys| keys.iter().map(|&key| slot(key)).collect::<Vec<_>>())
    {
        for slot in slots.into_iter().filter(|&slot| slot < keys.len() as u64) {
            taken[slot as usize / 64] |= 1 << (slot % 64);
        }
    }
    let count: usize = taken.iter().map(|word| word.count_ones() as usize).sum();
    assert_eq!(count, keys.len(), "{name} is no bijection");
}

fn peer<'c>(
    name: &str,
    keys: &[u64],
    bytes: u64,
    slot: impl Fn(u64) -> u64 + Copy + 'c,
) -> Contender<'c> {
    assert_bijection(name, keys, slot);
    Contender::new(Side::Peer, name, bytes, slot)
}

fn ours<'c>(mphf: &'c sfmt::Mphf<'_>, keys: &[u64]) -> Contender<'c> {
    let (name, slot) = (name_of(mphf.encoding()), |key| mphf.hash(key).unwrap_or(0));
    assert_bijection(&name, keys, slot);
    Contender::new(Side::Ours, &name, mphf.size_in_bytes(), slot)
        .with_many(|at, to| mphf.hash_many(at, to))
}

fn race_of<'r>(title: &str, len: u64, targets: Targets<'r>) -> Race<'r> {
    Race {
        shape: &key,
        compares_answers: false,
        queries_per_round: 1 << 20,
        ..Race::queries(title, len, len, targets)
    }
}

fn fast(bench: &mut Bench, power: u32) {
    let [single, batch] = ["hash", "batch"].map(|work| format!("MPHF {work}, 10^{power} keys"));
    if !bench.wants(&single) && !bench.wants(&batch) {
        return;
    }
    let len = 10u64.pow(power);
    let keys: &[u64] = &(0..len).map(key).collect::<Vec<_>>();
    let mphf = data::mapped(sfmt::Mphf::build(keys).unwrap());
    let (regular, plus) = (
        bench.peer("ph PHast", || phast(keys, Multiply(0))),
        bench.peer("ph PHast+", || phast_plus(keys)),
    );
    // Like sfmt, this one copes with keys that are not random.
    let robust =
        bench.peer("ph PHast, wyhash", || phast(keys, ph::BuildDefaultSeededHasher::default()));
    let pointers = bench.peer("ptr_hash", || ptr_hash(keys));
    let compact = bench.peer("ptr_hash compact", || ptr_hash_compact(keys));
    macro_rules! streaming {
        ($peer:ident) => {
            $peer.enter(|name, it| {
                let bytes = ptr_hash_bytes(it.bits_per_element(), len);
                let stream = |keys: &[u64], slots: &mut Vec<u64>| {
                    slots.resize(keys.len(), 0);
                    let slots = &mut slots[..];
                    it.index_stream::<32, _>(keys)
                        .enumerate()
                        .for_each(|(index, slot)| slots[index] = slot as u64);
                };
                peer(name, keys, bytes, |key| it.index(&key) as u64)
                    .with_batch(stream, |&slot| slot)
            })
        };
    }
    let peers = [
        regular
            .enter(|name, it| peer(name, keys, it.size_bytes() as u64, |key| it.get(&key) as u64)),
        robust
            .enter(|name, it| peer(name, keys, it.size_bytes() as u64, |key| it.get(&key) as u64)),
        plus.enter(|name, it| peer(name, keys, it.size_bytes() as u64, |key| it.get(&key) as u64)),
        streaming!(pointers),
        streaming!(compact),
    ];
    bench.race(&race_of(&single, len, SINGLE), vec![ours(&mphf, keys)], peers);
    // The batch is held to ptr_hash's streaming, although that takes more space.
    bench.race(&race_of(&batch, len, STREAMING), vec![ours(&mphf, keys)], [streaming!(pointers)]);
}

fn builds(bench: &mut Bench) {
    let [fast, others] = ["MPHF build, 10^7 keys", "encodings: mphf build, 10^7 keys"];
    if !bench.wants(fast) && !bench.wants(others) {
        return;
    }
    let len = 10_000_000;
    let keys: &[u64] = &(0..len).map(key).collect::<Vec<_>>();
    let ours = |encoding| {
        let build = move || MphfBuilder::new().encoding(encoding).build(keys).unwrap();
        Contender::whole(Side::Ours, &name_of(encoding), build().size_in_bytes(), move || {
            build().len()
        })
    };
    let sizes: [(_, &dyn Fn() -> u64); 4] = [
        ("ph PHast", &|| phast(keys, Multiply(0)).size_bytes() as u64),
        ("ph PHast+", &|| phast_plus(keys).size_bytes() as u64),
        ("ptr_hash", &|| ptr_hash_bytes(ptr_hash(keys).bits_per_element(), len)),
        ("ptr_hash compact", &|| ptr_hash_bytes(ptr_hash_compact(keys).bits_per_element(), len)),
    ];
    let sizes = sizes.map(|(name, build)| (bench.peer(name, build), build));
    let peers = sizes.iter().map(|&(ref size, build)| {
        size.enter(|name, &bytes| Contender::whole(Side::Peer, name, bytes, build))
    });
    let race = |title, target| Race {
        compares_answers: false,
        rounds: 3,
        ..Race::whole(title, len, target)
    };
    bench.race(&race(fast, NO_SLOWER), vec![ours(MphfEncoding::Fast)], peers);
    let all = [MphfEncoding::Fast, MphfEncoding::Compact, MphfEncoding::Fipha];
    bench.race(&race(others, UNTARGETED_JOB), all.map(ours).into(), []);
}

fn other_encodings(bench: &mut Bench) {
    let [fipha, all] = ["MPHF fipha, 10^7 keys", "encodings: mphf hash, 10^7 keys"];
    if !bench.wants(fipha) && !bench.wants(all) {
        return;
    }
    let len = 10_000_000;
    let keys: &[u64] = &(0..len).map(key).collect::<Vec<_>>();
    let built = [MphfEncoding::Fast, MphfEncoding::Compact, MphfEncoding::Fipha]
        .map(|encoding| data::mapped(MphfBuilder::new().encoding(encoding).build(keys).unwrap()));
    let levels = bench.peer("boomphf", || boomphf(keys));
    // boomphf does not tell its size.
    let levels = levels.enter(|name, it| peer(name, keys, 0, |key| it.hash(&key)));
    bench.race(&race_of(fipha, len, AGAINST_BOOMPHF), vec![ours(&built[2], keys)], [levels]);
    bench.race(&race_of(all, len, NO_TARGET), built.iter().map(|it| ours(it, keys)).collect(), []);
}

fn retrieval(bench: &mut Bench) {
    for (power, width) in [(7, 8), (7, 32), (8, 8)] {
        let title = format!("encodings: retrieval, 10^{power} values of {width} bits");
        if !bench.wants(&title) {
            continue;
        }
        let len = 10u64.pow(power);
        let pairs = (0..len).map(|index| (key(index), key(!index) >> (64 - width)));
        let all = [RetrievalEncoding::Mphf, RetrievalEncoding::Fire].map(|encoding| {
            data::mapped(RetrievalBuilder::new().encoding(encoding).build(pairs.clone()).unwrap())
        });
        let contenders = all.iter().map(|it| {
            Contender::new(Side::Ours, &name_of(it.encoding()), it.size_in_bytes(), |key| {
                it.lookup(key).unwrap_or(0)
            })
            .with_many(|at, to| it.lookup_many(at, to))
        });
        let race = Race { shape: &key, ..Race::queries(&title, len, len, ALL_MODES) };
        bench.race(&race, contenders.collect(), []);
    }
}

fn dictionary(bench: &mut Bench) {
    let [ids, keys] = ["id", "key"].map(|work| format!("dictionary {work}, 663,473 words"));
    let Some(text) =
        (bench.wants(&ids) || bench.wants(&keys)).then(|| data::corpus("words.txt")).flatten()
    else {
        return;
    };
    let mut words: Vec<&[u8]> = text.trim_ascii_end().split(|&byte| byte == b'\n').collect();
    words.sort_unstable();
    let (words, len) = (&words[..], words.len() as u64);
    let all = [DictionaryEncoding::FrontCoded, DictionaryEncoding::Hashed].map(|encoding| {
        let mut builder = DictionaryBuilder::new().encoding(encoding);
        words.iter().for_each(|word| builder.push(word).unwrap());
        (name_of(encoding), data::mapped(builder.finish().unwrap()))
    });
    let automaton =
        bench.peer("fst", || fst::Map::from_iter(words.iter().zip(0..)).unwrap().into_fst());

    // Queries are drawn from a few words, so that fetching one is not what is timed.
    let sample: Vec<Vec<u8>> =
        (0..1 << 15).map(|n| words[(key(n) % len) as usize].to_vec()).collect();
    let word = |index: u64| &sample[index as usize][..];
    let contenders = all.iter().map(|(name, it)| {
        Contender::new(Side::Ours, name, it.size_in_bytes(), move |at| it.id(word(at)).unwrap_or(0))
            .with_many(move |at, to| {
                it.id_many(&at.iter().map(|&at| word(at)).collect::<Vec<_>>(), to)
            })
    });
    let peer = automaton.enter(|name, it| {
        Contender::new(Side::Peer, name, it.size() as u64, move |at| {
            it.get(word(at)).map_or(0, |id| id.value())
        })
    });
    bench.race(&Race::queries(&ids, len, 1 << 15, ALL_MODES).slow(), contenders.collect(), [peer]);

    let digest = |key: &Option<Vec<u8>>| {
        key.as_ref().map_or(0, |key| key.len() as u64 * u64::from(key[key.len() / 2]))
    };
    let (name, it) = &all[0];
    let ours = Contender::new(Side::Ours, name, it.size_in_bytes(), move |id| digest(&it.key(id)))
        .with_batch(|at, to| it.key_many(at, to), digest);
    let peer = automaton.enter(|name, it| {
        Contender::new(Side::Peer, name, it.size() as u64, move |id| digest(&it.get_key(id)))
    });
    bench.race(&Race::queries(&keys, len, len, ALL_MODES).slow(), vec![ours], [peer]);
}
