//! Each kind's model, samples and own tests. A line in `ALL` joins a kind to the shared tests.

mod bitvector;
mod dag;
mod dictionary;
pub mod elias_fano;
mod fm_index;
mod glouds;
pub mod ints;
mod kmers;
mod lists;
mod mphf;
mod permutation;
mod postings;
mod prefix_sums;
mod retrieval;
mod slp;
pub mod strings;
mod subsets;
mod symbols;
mod tree;
mod wavelet;

use sfmt::{Check, File, StoredColumn};

use crate::support::raw::{self, Section};

pub const ALL: &[Subject] = &[
    bitvector::SUBJECT,
    dag::SUBJECT,
    dictionary::SUBJECT,
    fm_index::SUBJECT,
    glouds::SUBJECT,
    elias_fano::SUBJECT,
    ints::SUBJECT,
    kmers::SUBJECT,
    lists::SUBJECT,
    mphf::SUBJECT,
    postings::SUBJECT,
    permutation::SUBJECT,
    prefix_sums::SUBJECT,
    retrieval::SUBJECT,
    slp::SUBJECT,
    strings::SUBJECT,
    subsets::SUBJECT,
    symbols::SUBJECT,
    tree::SUBJECT,
    wavelet::SUBJECT,
];

pub struct Subject {
    pub kind: &'static str,
    /// Small files that reach every encoding, by the name of their golden file.
    pub samples: fn() -> Vec<(&'static str, Vec<u8>)>,
    /// The files of the worked examples on the kind's page.
    pub examples: fn() -> Vec<Vec<u8>>,
    /// Opens the column and runs every query. Given its section, it also decodes that naively, and
    /// holds the answers to the result.
    pub exercise: fn(&StoredColumn<'_>, Option<&Section<'_>>) -> sfmt::Result<()>,
}

/// Does all that a user could. Returns whether the file passed `check`.
pub fn use_fully(subject: &Subject, bytes: &[u8], check: Check) -> bool {
    let Ok(file) = File::from_bytes(bytes) else { return false };
    let passed = file.validate(check).is_ok();
    let _ = file.metadata();
    for column in file.columns().flatten() {
        let _ = (column.describe(), column.metadata(), file.find(column.name()));
        let _ = sfmt::Writer::new(std::io::sink()).copy(&column);
        if passed && check == Check::Full {
            (subject.exercise)(&column, Some(&Section::first(bytes))).unwrap();
        } else {
            let _ = (subject.exercise)(&column, None);
        }
    }
    passed
}

/// What the fuzzer does with each input: gives it fresh checksums, and uses it as whatever kind it is.
pub fn use_resealed(bytes: &[u8]) {
    let mut bytes = bytes.to_vec();
    if bytes.len() >= 128 {
        raw::reseal(&mut bytes);
    }
    let first = File::from_bytes(&bytes).ok().and_then(|file| file.columns().next()?.ok());
    let is_its_kind =
        |subject: &&Subject| first.as_ref().is_some_and(|it| it.kind() == subject.kind);
    use_fully(ALL.iter().find(is_its_kind).unwrap_or(&ALL[0]), &bytes, Check::Full);
}
