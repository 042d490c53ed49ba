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

use sfmt::StoredColumn;

use crate::support::raw::Section;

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
