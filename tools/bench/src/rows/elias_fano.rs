//! Elias-Fano: get, successor and scan.

use sfmt::{Column, EliasFano};
use sucds::Serializable;
use sux::dict::elias_fano::EliasFanoBuilder;
use sux::traits::{IndexedSeq, SuccUnchecked};
use vers_vecs::EliasFanoVec;

use super::{IN_CACHE, NO_SLOWER, beyond_cache, mem_size};
use crate::data;
use crate::harness::{Bench, Contender, Race, Side, checksum};

pub fn run(bench: &mut Bench) {
    for power in [5, 7, 8] {
        races(bench, &format!("10^{power} values"), || Some(data::sorted_values(10u64.pow(power))));
    }
    races(bench, "census1881", data::census);
}

fn races(bench: &mut Bench, name: &str, values: impl Fn() -> Option<Vec<u64>>) {
    let titles = ["get", "successor", "scan"].map(|work| format!("Elias-Fano {work}, {name}"));
    let Some(values) = titles.iter().any(|title| bench.wants(title)).then(values).flatten() else {
        return;
    };
    let (len, last) = (values.len() as u64, values[values.len() - 1]);
    let ours = &data::mapped(EliasFano::build(&values).unwrap());
    let sux = bench.peer("sux", || {
        let mut builder = EliasFanoBuilder::new(values.len(), last);
        values.iter().for_each(|&value| builder.push(value));
        builder.build_with_seq_and_dict()
    });
    let sucds = bench.peer("sucds", || {
        let mut builder =
            sucds::mii_sequences::EliasFanoBuilder::new(last + 1, values.len()).unwrap();
        builder.extend(values.iter().copied()).unwrap();
        builder.build().enable_rank()
    });
    let vers = bench.peer("vers-vecs", || EliasFanoVec::from_slice(&values));
    let (bytes, far) = (ours.size_in_bytes(), beyond_cache(0.4));
    let targets = if len >= 10_000_000 { &far } else { IN_CACHE };

    let get = Contender::new(
        Side::Ours,
        "sfmt",
        bytes,
        #[inline(always)]
        |index| ours.get(index).unwrap_or(0),
    );
    let peers = [
        sux.enter(|name, it| {
            Contender::new(
                Side::Peer,
                name,
                mem_size(it),
                #[inline(always)]
                // SAFETY: the race asks only for indices below the length.
                |index| unsafe { it.get_unchecked(index as usize) },
            )
        }),
        sucds.enter(|name, it| {
            Contender::new(Side::Peer, name, it.size_in_bytes() as u64, |index| {
                it.select(index as usize).unwrap_or(0)
            })
        }),
        vers.enter(|name, it| {
            Contender::new(Side::Peer, name, it.heap_size() as u64, |index| {
                it.get_unchecked(index as usize)
            })
        }),
    ];
    let get = get.with_many(|indices, answers| ours.get_many(indices, answers));
    bench.race(&Race::queries(&titles[0], len, len, targets), vec![get], peers);

    let successor = Contender::new(
        Side::Ours,
        "sfmt",
        bytes,
        #[inline(always)]
        |target| ours.successor(target).unwrap_or(0),
    );
    let peers = [
        sux.enter(|name, it| {
            Contender::new(
                Side::Peer,
                name,
                mem_size(it),
                #[inline(always)]
                // SAFETY: the race asks only for targets below the last value.
                |target| unsafe { it.succ_unchecked::<false>(target).1 },
            )
        }),
        sucds.enter(|name, it| {
            Contender::new(Side::Peer, name, it.size_in_bytes() as u64, |target| {
                it.successor(target).unwrap_or(0)
            })
        }),
        vers.enter(|name, it| {
            Contender::new(Side::Peer, name, it.heap_size() as u64, |target| {
                it.successor_unchecked(target)
            })
        }),
    ];
    let successor = successor.with_many(|targets, answers| ours.successor_many(targets, answers));
    bench.race(&Race::queries(&titles[1], len, last, targets), vec![successor], peers);

    let scan = Contender::whole(Side::Ours, "sfmt", bytes, || checksum(ours.iter()));
    let peers = [
        sux.enter(|name, it| {
            Contender::whole(Side::Peer, name, mem_size(it), || checksum(it.iter()))
        }),
        sucds.enter(|name, it| {
            Contender::whole(Side::Peer, name, it.size_in_bytes() as u64, || checksum(it.iter(0)))
        }),
        vers.enter(|name, it| {
            Contender::whole(Side::Peer, name, it.heap_size() as u64, || checksum(it.iter()))
        }),
    ];
    bench.race(&Race::whole(&titles[2], len, NO_SLOWER), vec![scan], peers);
}
