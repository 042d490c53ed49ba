//! The races, one family a file.

#[cfg(feature = "bits")]
mod bits;
#[cfg(feature = "bits")]
mod compressed_bits;
#[cfg(feature = "container")]
mod container;
#[cfg(feature = "editable")]
mod editable;
#[cfg(feature = "ints")]
mod elias_fano;
#[cfg(feature = "genomes")]
mod genomes;
#[cfg(feature = "graphs")]
mod graphs;
#[cfg(feature = "ints")]
mod integers;
#[cfg(feature = "keys")]
mod keys;
#[cfg(all(sdsl, feature = "bits"))]
mod sdsl;
#[cfg(feature = "search")]
mod search;
#[cfg(feature = "slp")]
mod slp;
#[cfg(feature = "genomes")]
mod subsets;
#[cfg(feature = "search")]
mod tantivy;
#[cfg(feature = "wavelet")]
mod wavelet;

use crate::harness::{Bench, Mode, Targets};

/// No slower than the peer; a batch has no target within the cache.
const IN_CACHE: Targets<'_> =
    &[(Mode::Chain, Some(1.0)), (Mode::Loop, Some(1.0)), (Mode::Batch, None)];
/// For the races that only compare sfmt's own encodings.
const NO_TARGET: Targets<'_> = &[(Mode::Chain, None), (Mode::Batch, None)];
const ALL_MODES: Targets<'_> = &[(Mode::Chain, None), (Mode::Loop, None), (Mode::Batch, None)];
const UNTARGETED_JOB: &[(Mode, Option<f64>); 1] = &[(Mode::Whole, None)];
const NO_SLOWER: &[(Mode, Option<f64>); 1] = &[(Mode::Whole, Some(1.0))];

/// No slower than the peer, and a batch within `batch` of it.
const fn beyond_cache(batch: f64) -> [(Mode, Option<f64>); 3] {
    [(Mode::Chain, Some(1.0)), (Mode::Loop, Some(1.0)), (Mode::Batch, Some(batch))]
}

/// The space of a peer that implements `MemSize`.
fn mem_size(peer: &impl mem_dbg::MemSize) -> u64 {
    peer.mem_size(mem_dbg::SizeFlags::default()) as u64
}

pub fn run_all(bench: &mut Bench) {
    #[cfg(feature = "container")]
    container::run(bench);
    #[cfg(feature = "bits")]
    bits::run(bench);
    #[cfg(feature = "bits")]
    compressed_bits::run(bench);
    #[cfg(feature = "ints")]
    elias_fano::run(bench);
    #[cfg(feature = "ints")]
    integers::run(bench);
    #[cfg(feature = "wavelet")]
    wavelet::run(bench);
    #[cfg(feature = "keys")]
    keys::run(bench);
    #[cfg(feature = "search")]
    search::run(bench);
    #[cfg(feature = "slp")]
    slp::run(bench);
    #[cfg(feature = "graphs")]
    graphs::run(bench);
    #[cfg(feature = "genomes")]
    genomes::run(bench);
    #[cfg(feature = "genomes")]
    subsets::run(bench);
    #[cfg(feature = "editable")]
    editable::run(bench);
}

/// The name of sfmt's contender in an encoding.
fn name_of(encoding: impl std::fmt::Debug) -> String {
    format!("sfmt {encoding:?}")
        .to_lowercase()
        .replace("eliasfano", "elias-fano")
        .replace("frontcoded", "front-coded")
}
