//! What an input is taken for, and what is said about it.

use std::io::Write;

use crate::support::Folder;

fn gzip(extra: &[u8], bytes: &[u8]) -> Vec<u8> {
    let mut packed = flate2::GzBuilder::new().extra(extra).write(Vec::new(), Default::default());
    packed.write_all(bytes).unwrap();
    packed.finish().unwrap()
}

#[test]
fn sequences_are_recognised_below_comments_and_with_faults() {
    let folder = Folder::new();
    for kind in ["fm-index", "slp"] {
        folder.build_cleanly(kind, "# made by tool\n>a\nACGTGAA\nTTCGG").notes("record as FASTA");
        folder.answers(&[("extract a:5-10", "GAATTC")]);
        for (input, cause) in [
            (">a\nACGTACGT>b desc\nGGGG", "line 2: \">\" is no letter"),
            (">a\nACG?\nTAC", "line 2: \"?\" is no letter"),
            (">p\nMKVL1AAGW\n", "line 2: \"1\" is no letter"),
            ("@r\nGAA\tTTC\n+\nIII\tIII", "line 2: \"\\t\" is no letter"),
        ] {
            folder.refuses(kind, input, cause);
        }
        for prose in ["> quoted\nand a reply\n", "> Coming?\nYes\n", "> a\n> b\n", "@ann\n@nat\n"] {
            folder.build_cleanly(kind, prose).notes("read as plain text");
            assert_eq!(folder.run("dump f").text(), prose);
        }
    }
    folder
        .build_cleanly("fm-index", "@a one\nGAA\n+a\nIII\n@b\nTTC\n+\nIII\n")
        .notes("read 2 DNA records as FASTQ");
    folder.build("fm-index", "Made by hand\n>a\nACGT\n").warns("other text above a record");
    folder.build("fm-index", "ACGTGAA\nTTCGG\n").warns("without a FASTA header");
    folder.build("slp", ">a\nmkvl?a\n").warns("starts like FASTA");
    folder.build("slp", b">caf\xe9\nACGT\n").warns("the name is not UTF-8");
}

#[test]
fn a_known_format_that_is_not_read_is_named_with_its_remedy() {
    let folder = Folder::new();
    folder.build("ints", "1");
    let tar = [&b"a.txt"[..], &[0; 252], b"ustar\x0000", &[0; 247]].concat();
    for (input, name, remedy) in [
        (gzip(b"", b"BAM\x01\0\0\0\0"), "BAM", "samtools fasta"),
        (b"CRAM\x03\0name".to_vec(), "CRAM", "samtools fasta"),
        (b"@HD\tVN:1.6\n@SQ\tSN:x\tLN:4\n".to_vec(), "SAM", "samtools fasta"),
        (b"r\t0\tx\t1\t60\t2M\t*\t0\t0\tAC\tII\n".to_vec(), "SAM", "samtools fasta"),
        (b"\x43\x27\x41\x1a\0\0\0\0".to_vec(), "2bit", "twoBitToFa"),
        (b"LOCUS       X 4 bp DNA\nORIGIN\n  1 acgt\n//\n".to_vec(), "GenBank", "FASTA"),
        (b"S\t1\tACGT\nS\t2\tGG\n".to_vec(), "GFA", "glouds"),
        (tar, "a tar archive", "tar -x"),
        (b"PAR1\x15\x04\x15\0".to_vec(), "Parquet", "CSV"),
        (folder.read("f"), "an sfmt file", "sfmt dump"),
    ] {
        for kind in ["fm-index", "slp", "dictionary", "strings"] {
            folder.build(kind, &input).warns(&format!("looks like {name};")).warns(remedy);
            folder.build_cleanly(&format!("{kind} --from text"), &input);
        }
        for kind in ["postings", "kmers -k 3", "ints", "lists", "bitvector", "retrieval"] {
            folder.refuses(kind, &input, &format!("this is {name},"));
        }
    }
    folder.build("fm-index", "PK\x03\x04").warns("zip archive");
    folder.refuses("postings", "PK\x03\x04", "unzip");
    folder.refuses("glouds", "digraph g {\na -> b\n}\n", "DOT");
    folder.refuses("tree", "((a,b),c);\n", "Newick");
    folder.refuses("glouds", ">a\nACGT\n", "this is FASTA");
    folder.build_cleanly("dictionary", "PAR1\nCRAM\nBAM\nLOCUS\n");
    folder.build("dictionary", b"caf\xe9\n").warns("not UTF-8");
    folder.build_cleanly("ints --field POS", "##fileformat=VCFv4.2\n#CHROM\tPOS\nx\t7\n");
    folder.answers(&[("get 0", "7")]);
}

#[test]
fn bgzf_without_its_last_block_is_doubtful() {
    let folder = Folder::new();
    let [block, end] = [&b">a\nACGT\n"[..], b""].map(|bytes| gzip(b"BC\x02\0\0\0", bytes));
    folder.build_cleanly("slp", [&block[..], &end].concat());
    folder.build("slp", &block).warns("may be cut short");
    folder.answers(&[("extract a", "ACGT")]);
    folder.refuses("slp --strict", &block, "may be cut short");
}

#[test]
fn u_is_t_and_other_letters_are_doubtful() {
    let folder = Folder::new();
    folder.build("fm-index", ">a\nGATTACAGATTACA\n");
    folder.answers(&[("count GAUUACA", "2"), ("locate gauuacagauu", "a:0")]);
    assert_eq!(folder.run("query f count UGUAAUC --both-strands --strict").text(), "2\n");
    for (pattern, cause) in [("GAYTACA", "code Y"), ("GANT", "code N"), ("GAT TACA", "white space")]
    {
        assert_eq!(folder.pipe("query f count", pattern).warns(cause).text(), "0\n");
        assert_eq!(folder.pipe("query f locate", pattern).warns(cause).text(), "\n");
    }
    folder.build("fm-index", ">a\nGAUUACA\n").warns("look like RNA");
    folder.build("fm-index --dna true", ">a\nGAUUACA\n").warns("U matches nothing");
    folder.answers(&[("extract a", "GAUUACA")]);

    folder.build("kmers -k 3", ">p\nMKVLAEQ\n").warns("no sequence has a k-mer");
    folder.build("kmers -k 9", ">a\nGATTACAGATT\n");
    let of_dna = folder.read("f");
    folder.build_cleanly("kmers -k 9", ">a\nGAUUACAGauu\n");
    assert!(folder.read("f") == of_dna);
    folder.answers(&[("len", "3"), ("contains GAUUACAGA", "true")]);
    assert_eq!(folder.pipe("query f screen", ">r\nGAUUACAGAU\n").text(), "r 2 2\n");
    folder.run("query f contains GANTACAGA").warns("code N");
}

#[test]
fn patterns_may_be_a_list_and_arguments_may_hold_spaces() {
    let folder = Folder::new();
    folder.build("fm-index", ">a\nGATTACAGATT\n");
    for (patterns, counts) in
        [("GATT\r\n\r\nCC \r\n", "GATT 2\nCC 0\n"), ("p\tGATT\nq\tACA\n", "p 2\nq 1\n")]
    {
        assert_eq!(folder.pipe("query f count --patterns - --strict", patterns).text(), counts);
    }
    folder.pipe("query f count --patterns -", "p,GATT\n").fails(1, "line 1");
    folder.build("fm-index", "to be or not to be");
    assert_eq!(folder.pipe("query f count --patterns -", "to be\n").text(), "to be 2\n");

    folder.build("glouds", "New York,San Jose\n");
    let queries = "New York\tSan Jose\nSan Jose\tNew York\n";
    assert_eq!(folder.pipe("query f has-edge", queries).text(), "true\nfalse\n");
}

#[test]
fn bad_sequences_can_be_skipped_without_their_neighbours() {
    let folder = Folder::new();
    for input in [
        ">a\nAC\n>x\nA?\nGG\n>y\n1\n>b\nGT\n",
        "@a\nAC\n+\n@@\n@y\nAC\n@x\nACGT\n+\nIII\n@b\nGT\n+\nII\n",
    ] {
        folder.build("slp --skip-bad", input).warns("first of 2 cases");
        assert_eq!(folder.run("dump f").text(), ">a\nAC\n>b\nGT\n");
    }
}

#[test]
fn inputs_may_be_listed_in_a_file() {
    let folder = Folder::new();
    for (name, text) in [("a", "1"), ("b c", "2"), ("d", "3"), ("list", "b c\r\n\r\nd\r\n")] {
        folder.write(name, text);
    }
    folder.run("build ints a --inputs list -o f").done();
    assert_eq!(folder.run("dump f").text(), "1\n2\n3\n");
    folder.pipe("build ints --inputs - -o f", "d\n").done();
    assert_eq!(folder.run("dump f").text(), "3\n");
    for output in ["list", "d"] {
        folder.run(&format!("build ints --inputs list -o {output}")).fails(2, "is an input");
    }
    folder.run("build ints --inputs - -o f").fails(2, "lists no input");
}
