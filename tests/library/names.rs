//! The names of encodings and tokenizers. Scripts rely on their spelling.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use sfmt::{Error, ErrorKind};

fn check<C: Display + Debug + PartialEq + FromStr<Err = Error>>(all: &[C], names: &str) {
    assert_eq!(all.iter().map(C::to_string).collect::<Vec<_>>().join(", "), names);
    for choice in all {
        assert_eq!(&choice.to_string().parse::<C>().unwrap(), choice);
        assert_eq!(format!("{choice:20}").len(), 20);
    }
    for wrong in ["", "nonsense", &all[0].to_string().to_uppercase()] {
        let error = wrong.parse::<C>().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
        assert!(error.message().ends_with(&format!("{wrong:?}; the choices are {names}")));
    }
}

#[test]
fn every_choice_is_listed_written_and_read_by_its_name() {
    check(sfmt::BitEncoding::ALL, "interleaved, plain, rrr, sparse, runs, lean, counted");
    check(sfmt::EliasFanoEncoding::ALL, "plain, blocked");
    check(sfmt::DictionaryEncoding::ALL, "front-coded, hashed");
    check(sfmt::FmEncoding::ALL, "fast, compact");
    check(sfmt::IntEncoding::ALL, "packed, gamma, delta, rice, golomb");
    check(sfmt::KmerEncoding::ALL, "fast, compact");
    check(sfmt::MphfEncoding::ALL, "fast, compact, fipha, direct");
    check(sfmt::RetrievalEncoding::ALL, "mphf, fire");
    check(sfmt::SlpEncoding::ALL, "packed, monotone, relative");
    check(sfmt::SubsetEncoding::ALL, "matrix, split, concat");
    check(sfmt::SumEncoding::ALL, "elias-fano, gamma, delta");
    check(sfmt::SymbolEncoding::ALL, "quad, trit");
    check(sfmt::Tokenizer::ALL, "unicode, ascii, verbatim");
    check(sfmt::WaveletEncoding::ALL, "quad, huffman, binary, compressed");
}
