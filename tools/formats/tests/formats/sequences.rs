//! FASTA and FASTQ, as written by hand and by other projects.

use std::path::{Path, PathBuf};

use sfmt_formats::{Input, Sequence};

fn read(input: Input) -> Result<Vec<Sequence>, String> {
    let all = || {
        let (mut reader, mut record, mut records) =
            (input.unpack()?.sequences()?, Sequence::default(), Vec::new());
        while reader.next_sequence(&mut record)? {
            records.push(record.clone());
        }
        Ok(records)
    };
    all().map_err(|error: sfmt_formats::Error| error.to_string())
}

fn input(text: impl Into<Vec<u8>>) -> Input {
    Input::from_reader("input", std::io::Cursor::new(text.into()))
}

#[test]
fn any_wrapping_line_end_and_encoding_gives_the_same_records() {
    let clean = read(input(">a b\nACgtNacgtnAC\n>c\n")).unwrap();
    assert_eq!(
        (&clean[0].header[..], &clean[0].letters[..], clean.len()),
        (&b"a b"[..], &b"ACgtNacgtnAC"[..], 2)
    );
    let utf16: Vec<u8> =
        "\u{feff}>a b\r\nACgtNacgtnAC\r\n>c".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for text in [
        &b"\xef\xbb\xbf\r\n;note\r\n> a b \r\nACgtNacgtn AC \r\n\r\n>c"[..],
        b">a b\rA\rCgtNacgtnAC\r>c\r\r",
        b"@a b\nACgtNa\ncgtnAC\n+a b\n@@@@\n++++++++\n@c\n\n+\n\n",
        &utf16,
    ] {
        assert!(input(text).unpack().unwrap().is_sequences().unwrap());
        assert_eq!(read(input(text)).unwrap(), clean);
    }
}

#[test]
fn other_texts_are_not_taken_for_sequences() {
    for text in [
        "",
        "ACGT\n",
        "> quoted\nand a reply\n",
        "@HD\tVN:1.6\n@SQ\tSN:x\n",
        ">\0\x02\x03",
        "@echo off\nrem x\n",
    ] {
        assert!(!input(text).unpack().unwrap().is_sequences().unwrap(), "{text:?}");
    }
    for (text, message) in [
        (">a\nAC1T\n", "line 2: \"1\" is no letter"),
        ("ACGT\n", "line 1"),
        ("@a\nAC\n+\n!!\n>b\nA\n", "starts with @"),
    ] {
        assert!(read(input(text)).unwrap_err().contains(message), "{text:?}");
    }
}

fn real(name: &str) -> PathBuf {
    Path::new(&std::env::var_os("SFMT_TEST_DATA").expect("SFMT_TEST_DATA is set"))
        .join("fastx")
        .join(name)
}

#[test]
#[ignore = "needs SFMT_TEST_DATA"]
fn valid_and_odd_files_have_their_known_counts() {
    for (name, records, letters) in [
        ("valid/example.fastq", 3, 75),
        ("valid/example_dos.fastq", 3, 75),
        ("valid/example.fastq.gz", 3, 75),
        ("valid/example.fastq.bgz", 3, 75),
        ("valid/tricky.fastq", 4, 144),
        ("valid/wrapping_original_sanger.fastq", 3, 410),
        ("valid/zero_length.fastq", 5, 280),
        ("valid/misc_dna_original_sanger.fastq", 4, 153),
        ("valid/sanger_full_range_original_sanger.fastq", 2, 188),
        ("valid/minimal.fq", 1, 1),
        ("valid/ce.fa.gz", 7, 1_039_800),
        ("valid/f002", 3, 1517),
        ("valid/test.fa", 2, 14),
        ("valid/test.fa.xz", 2, 14),
        ("valid/PRJNA271013_head.fq", 2000, 250_000),
        ("odd/faidx.fa", 6, 130),
        ("odd/dups.fasta", 5, 24),
    ] {
        assert!(
            Input::open(&real(name)).unwrap().unpack().unwrap().is_sequences().unwrap(),
            "{name}"
        );
        let read = read(Input::open(&real(name)).unwrap()).unwrap();
        assert_eq!(
            (read.len(), read.iter().map(|record| record.letters.len()).sum()),
            (records, letters),
            "{name}"
        );
    }
    // Text before the first header could be anything.
    assert!(
        read(Input::open(&real("odd/aster_pearson.pro")).unwrap())
            .unwrap_err()
            .contains("where a header should")
    );
}

#[test]
#[ignore = "needs SFMT_TEST_DATA"]
fn every_invalid_file_is_refused_with_a_line() {
    let paths: Vec<_> =
        real("invalid").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(paths.len(), 15);
    for path in paths {
        assert!(read(Input::open(&path).unwrap()).unwrap_err().contains(": line "), "{path:?}");
    }
}
