//! `slp`, and what it shares with the other kinds of text.

use std::io::Write;

use crate::support::{Folder, corpus};

const FASTA: &str = ">chr1 first\nACGTnnnnAC\nGT\n>a:1\nTTGG\n>empty\n";

#[test]
fn an_slp_of_bytes_answers_and_dumps() {
    let (folder, text) = (Folder::new(), b"\xef\xbb\xbfab\r\nab\r\n\0\xff");
    for encoding in ["packed", "monotone"] {
        folder.build(&format!("slp --encoding {encoding}"), text);
        folder.answers(&[
            ("len", "13"),
            ("get 12", "255"),
            ("get 13", "-"),
            ("extract 3 8", "ab\r\na"),
            ("extract 13 13", ""),
            ("extract 0 14", "-"),
            ("lce 3 7", "4"),
            ("contains ab", "true"),
            ("contains AB", "false"),
            ("find b", "4"),
            ("rules", "3"),
            ("rule 3", "-"),
        ]);
        assert_eq!(folder.run("dump f").done().stdout, text);
        folder.round_trip("auto", &format!("slp --encoding {encoding}"));
    }
    folder.run("dump f --to fasta").fails(2, "no FASTA form");
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(text).unwrap();
    let packed = packed.finish().unwrap();
    for (from, expected) in [("slp", &text[..]), ("slp --from bytes", &packed)] {
        folder.build(from, &packed);
        assert_eq!(folder.run("dump f").done().stdout, expected);
    }
}

/// For each kind that holds sequences.
pub fn records_are_extracted_as_given(kind: &str) {
    let folder = Folder::new();
    folder.build(kind, FASTA);
    folder.answers(&[
        ("len", "16"),
        ("records", "chr1:12 a:1:4 empty:0"),
        ("extract chr1 2 10", "GTnnnnAC"),
        ("extract chr1:3-10", "GTnnnnAC"),
        ("extract chr1:11", "GT"),
        ("extract a:1", "TTGG"),
        ("extract a:1:2-3", "TG"),
        ("extract empty", ""),
        ("extract 11 14", "TTT"),
    ]);
    for (query, cause) in [
        ("chr2 0 1", "no record is named \"chr2\""),
        ("chr1 5 13", "length of 12"),
        ("chr1:1-13", "length of 12"),
        ("chr1 5 4", "5..4"),
    ] {
        assert_eq!(folder.run(&format!("query f extract {query}")).notes(cause).text(), "-\n");
    }
    assert_eq!(folder.run("dump f").text(), FASTA.replace("AC\nGT", "ACGT"));
    folder.round_trip("fasta", kind);
    folder.build(kind, ">x 1\nAC\n>x 2\nGT\n").notes("several records are named \"x\"");
    assert_eq!(folder.run("query f extract x 0 1").notes("several records").text(), "-\n");
    folder.write("plain", "text");
    folder
        .pipe(&format!("build {kind} - plain -o g"), FASTA)
        .fails(1, "plain: records and plain text");
    folder
        .pipe(&format!("build {kind} - -o g"), "@r\nACGT\n+\n!!\n")
        .fails(1, "2 of the record's 4 qualities");
}

#[test]
fn an_slp_keeps_records() {
    records_are_extracted_as_given("slp");
    let folder = Folder::new();
    folder.build("slp", FASTA);
    folder.answers(&[("contains ACGT", "true"), ("contains GTTT", "false")]);
}

#[test]
fn relative_keeps_records_and_says_what_it_cannot_do() {
    records_are_extracted_as_given("slp --encoding relative");
    let folder = Folder::new();
    folder.build_cleanly("slp --encoding relative", FASTA);
    folder.answers(&[("get 4", "110"), ("lce 0 8", "4"), ("find Tn", "3"), ("rules", "0")]);
    assert_eq!(folder.run("query f rule 0").warns("has no rules").text(), "-\n");
    let prose = "these words, and only these words ".repeat(200);
    folder.build("slp --encoding relative", &prose).warns("relative enlarges it");
    assert_eq!(folder.run("dump f").text(), prose);
}

#[test]
#[ignore = "needs corpora/unpack"]
fn five_strains_are_relative_in_little_more_than_xz_takes() {
    let (folder, fasta) = (Folder::new(), corpus("large/s-aureus.fa"));
    folder.build("slp", &fasta).notes("--encoding relative is usually smaller");
    let dumped = folder.run("dump f").text();
    folder.build_cleanly("slp --encoding relative", &fasta);
    assert!(folder.read("f").len() < 1_000_000 && folder.run("dump f").text() == dumped);
}

#[test]
#[ignore = "needs corpora/unpack"]
fn five_strains_take_less_than_two_bits_a_base() {
    let (folder, fasta) = (Folder::new(), corpus("large/s-aureus.fa"));
    let letters: Vec<u8> = fasta
        .split(|&byte| byte == b'\n')
        .filter(|line| !line.starts_with(b">"))
        .flatten()
        .copied()
        .collect();
    for options in ["slp", "slp --encoding monotone --memory 64M"] {
        folder.build(options, &fasta);
        folder.answers(&[("len", "14163882"), ("contains GAATTC", "true")]);
        assert!(folder.read("f").len() < 3_540_000, "{options}");
        assert_eq!(folder.run("validate f").text(), "f: ok\n");
        let end = if options == "slp" { letters.len() } else { 100_000 };
        assert!(
            folder.run(&format!("query f extract 0 {end}")).done().stdout[..end] == letters[..end]
        );
    }
}
