//! Each kind from its input to its answers, and back out.

use crate::support::Folder;

#[test]
fn bitvector_answers_in_every_encoding() {
    let folder = Folder::new();
    for encoding in ["plain", "interleaved"] {
        let build = format!("bitvector --encoding {encoding}");
        folder.build(&build, "0100\r\n11 0000\n");
        folder.answers(&[
            ("len", "10"),
            ("ones", "3"),
            ("get 1", "1"),
            ("get 2", "0"),
            ("get 10", "-"),
        ]);
        folder.answers(&[("rank1 5", "2"), ("rank1 10", "3"), ("rank1 11", "-"), ("rank0 5", "3")]);
        folder.answers(&[
            ("select1 2", "5"),
            ("select1 3", "-"),
            ("select0 2", "3"),
            ("next 2", "4"),
            ("prev 3", "1"),
            ("prev 0", "-"),
        ]);
        assert_eq!(folder.run("dump f").text(), "0100110000\n");
        assert_eq!(folder.run("dump f --to positions").notes("--length 10").text(), "1\n4\n5\n");
        folder.round_trip("text", &build);
        folder.round_trip("bytes", &format!("{build} --from bytes --length 10"));
        folder.round_trip("positions", &format!("{build} --from positions --length 10"));
        folder.round_trip("roaring", &format!("{build} --length 10"));
        folder.round_trip("roaring64", &format!("{build} --from roaring --length 10"));
    }
}

#[test]
fn bitvector_takes_positions_in_any_order_and_bits_from_a_field() {
    let folder = Folder::new();
    folder.build("bitvector --from positions", "5 1 4 1").notes("merged 1 repeated position");
    assert_eq!(folder.run("dump f").text(), "010011\n");
    folder.build("bitvector --field live", "id,live\n7,1\n8,0\n");
    assert_eq!(folder.run("dump f").text(), "10\n");
    folder.build("bitvector --from bytes --length 1", [0xff; 8]).notes("skipped 63 bits");
    folder.answers(&[("len", "1"), ("ones", "1")]);
    folder.build("bitvector", "0000000000");
    folder.answers(&[("len", "10"), ("select1 0", "-")]);
}

#[test]
fn bitvector_refuses_what_does_not_fit() {
    let folder = Folder::new();
    folder.pipe("build bitvector - -o f --from positions --length 5", "1\n5\n").fails(1, "line 2");
    folder.pipe("build bitvector - -o f --length 2", "101").fails(1, "more than --length 2");
    folder.pipe("build bitvector - -o f --from positions", "18446744073709551615").fails(1, "2^40");
    folder.pipe("build bitvector - -o f", "0120").fails(1, "--from positions");
    folder.run("build bitvector - -o f --length 18446744073709551615").fails(2, "2^40");
    assert!(folder.names().is_empty());
}

#[test]
fn ints_answer_and_round_trip() {
    let folder = Folder::new();
    folder.build("ints", "# sizes\n5, 0, 18446744073709551615");
    folder.answers(&[
        ("len", "3"),
        ("get 1", "0"),
        ("get 2", "18446744073709551615"),
        ("get 3", "-"),
    ]);
    folder.round_trip("text", "ints");
    folder.round_trip("u64le", "ints --from u64le");
    assert!(folder.run("dump f --to u32le").fails(1, "does not fit 32 bits").stdout.is_empty());
    folder.build("ints --from u32le", [1, 0, 0, 0, 0, 1, 0, 0]);
    assert_eq!(folder.run("dump f").text(), "1\n256\n");
}

#[test]
fn elias_fano_answers_and_round_trips() {
    let folder = Folder::new();
    folder.pipe("build elias-fano - -o f", "3\n20\n7\n").fails(1, "line 3").notes("--sort");
    folder.build("elias-fano --sort", "7 20 3 7");
    folder.answers(&[
        ("len", "4"),
        ("get 2", "7"),
        ("rank 8", "3"),
        ("next 8", "20"),
        ("next 21", "-"),
    ]);
    folder.answers(&[
        ("prev 19", "7"),
        ("prev 2", "-"),
        ("contains 7", "true"),
        ("contains 8", "false"),
    ]);
    folder.round_trip("text", "elias-fano");
    folder.run("dump f --to roaring").fails(1, "7");
    folder.build("elias-fano", "0 18446744073709551615");
    folder.round_trip("roaring", "elias-fano");
}

#[test]
fn strings_keep_their_bytes() {
    let folder = Folder::new();
    folder.build("strings", b"\xef\xbb\xbf a \r\n\r\n\xff\tB");
    folder.answers(&[("len", "3"), ("get 0", " a "), ("get 1", ""), ("get 3", "-")]);
    assert_eq!(folder.run("query f get 2").done().stdout, b"\xff\tB\n");
    folder.round_trip("text", "strings");

    folder.build("strings --from nul", "one\ntwo\0\0three\0");
    folder.answers(&[("len", "3"), ("get 0", "one\\ntwo")]);
    folder.run("dump f").fails(1, "--to nul");
    folder.round_trip("nul", "strings --from nul");
}

#[test]
fn every_kind_builds_from_no_input() {
    let folder = Folder::new();
    for kind in ["bitvector", "ints", "elias-fano", "strings"] {
        folder.build(kind, "");
        folder.answers(&[("len", "0"), ("get 0", "-")]);
        assert_eq!(folder.run("validate f").text(), "f: ok\n");
        folder.round_trip("text", kind);
    }
}
