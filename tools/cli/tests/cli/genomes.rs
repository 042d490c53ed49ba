//! `fm-index`, `subsets` and `kmers`.

use crate::support::{Folder, corpus, real};

#[test]
fn an_fm_index_of_bytes_counts_locates_and_dumps() {
    let folder = Folder::new();
    for encoding in ["fast", "compact"] {
        let options = format!("fm-index --encoding {encoding} --sample-rate 2");
        folder.build(&options, "Miss issippi\0");
        folder.answers(&[
            ("len", "13"),
            ("count ss", "2"),
            ("count miss", "0"),
            ("locate i", "1 5 8 11"),
            ("locate x", ""),
            ("extract 1 6", "iss i"),
        ]);
        assert_eq!(folder.pipe("query f locate", "s i\n").text(), "3\n");
        folder.round_trip("auto", &options);
    }
    folder.run("query f locate i --bed").fails(2, "an index of sequences");
    folder.run("query f len --both-strands").fails(2, "does not apply");
    folder.pipe("build fm-index - -o g --memory 1M", vec![0; 1 << 20]).fails(1, "MiB of memory");
}

#[test]
fn an_fm_index_treats_sequences_as_biologists_expect() {
    crate::texts::records_are_extracted_as_given("fm-index");
    let folder = Folder::new();
    folder.build("fm-index", ">a first\nAAAC\n>b\nGTTTgaattc\n>c\nACNNNNGT\n");
    folder.answers(&[
        ("count ACGT", "0"),
        ("count NN", "0"),
        ("locate gt", "b:0 c:6"),
        ("locate AAAC", "a:0"),
    ]);
    let query = |query: &str| folder.run(&format!("query f {query}")).text();
    assert_eq!(query("locate AAAC --both-strands"), "a:0 b:0\n");
    assert_eq!(query("count GAATTC --both-strands"), "2\n");
    assert_eq!(
        query("locate aaac --both-strands --bed"),
        "a\t0\t4\taaac\t0\t+\nb\t0\t4\taaac\t0\t-\n"
    );
    folder.write("reads", "@r1 x\nGT\n+\n!!\n@r2\nCC\n+\n!!\n");
    assert_eq!(query("count --patterns reads"), "r1 2\nr2 0\n");
    assert_eq!(query("locate --patterns reads"), "r1 b:0 c:6\nr2\n");
    assert_eq!(query("locate --patterns reads --bed"), "b\t0\t2\tr1\t0\t+\nc\t6\t8\tr1\t0\t+\n");

    folder.build("fm-index", ">p\nMNNkvLLEE*\n");
    folder.answers(&[("locate nnKV", "p:1"), ("extract p:3-5", "Nkv")]);
    folder.run("query f count KV --both-strands").fails(2, "an index of DNA");
}

#[test]
fn codes_and_mismatches_work_on_any_index_of_dna() {
    let folder = Folder::new();
    let query = |query: &str| folder.run(&format!("query f {query}"));
    for options in ["", " --encoding compact", " --bidirectional"] {
        folder.build(&format!("fm-index{options}"), ">a\nGATTACAGATNACA\n>b\nCCTGCAATC\n");
        for (words, answer) in [
            ("count GAYTACA --iupac --strict", "1"),
            ("locate GAYTRCA --iupac --both-strands", "a:0 b:2"),
            ("count GATTACA --mismatches 1 --both-strands --max-hits 2 --strict", "2"),
            (
                "locate GATTACA --mismatches 1 --both-strands --bed",
                "a\t0\t7\tGATTACA\t0\t+\nb\t2\t9\tGATTACA\t1\t-",
            ),
            (
                "locate GATTACC --mismatches 1 --json",
                r#"[{"record":"a","position":0,"mismatches":1}]"#,
            ),
        ] {
            assert_eq!(folder.run(&format!("query f {words}")).text(), format!("{answer}\n"));
        }
        let capped = query("locate GATTGCA --mismatches 1 --both-strands --max-hits 1 --json");
        assert_eq!(
            capped.warns("--max-hits keeps only 1").text(),
            "[{\"record\":\"b\",\"position\":2,\"strand\":\"-\",\"mismatches\":0}]\n"
        );
    }
    assert_eq!(query("count GAYTACA").warns("only with --iupac").text(), "0\n");
    assert_eq!(query("count GAYTACA --mismatches 1").warns("only with --iupac").text(), "1\n");
    query("count GAXTACA --iupac").warns("neither a base nor an IUPAC code");
    query("count A --max-hits 2 --strict").fails(1, "keeps only 2");
    query("count A --mismatches 5").fails(2, "--mismatches");
    let patterns = format!("GATT\n{}\nGATT\n", "A".repeat(2 << 20));
    let refused =
        folder.pipe("query f count --iupac", patterns).fails(1, "line 2: with mismatches");
    assert_eq!(refused.stdout, b"1\n");

    folder.build("fm-index", "to be or not to be");
    assert_eq!(query("count o --max-hits 3").warns("keeps only 3").text(), "3\n");
    query("count be --mismatches 1").fails(2, "--mismatches needs an index of DNA");
    query("locate be --iupac").fails(2, "--iupac needs an index of DNA");
}

#[test]
fn smems_need_a_bidirectional_index() {
    let (folder, genome) = (Folder::new(), ">a\nGATTACAGGCTCCATGCAAGTCCA\n>b\nTGTAATC\n");
    folder.write("reads", ">one x\nGATTACTGGAGCC\n>none\nAAAA\n>long\nTGGACTTGCATGGAGCCTGTN\n");
    folder.build("fm-index", genome);
    folder.run("query f smems reads").fails(2, "built with --bidirectional");
    folder.build("fm-index --bidirectional", genome);
    assert!(folder.run("inspect f").text().contains("bidirectional=true"));
    for (words, answer) in [
        ("smems reads", "long\t0\t20\t1"),
        ("smems reads --min-length 6", "one\t0\t6\t2\none\t6\t13\t1\nlong\t0\t20\t1"),
    ] {
        assert_eq!(folder.run(&format!("query f {words}")).text(), format!("{answer}\n"));
    }
    assert_eq!(
        folder.pipe("query f smems --json --min-length 7", ">r\nGATTACA\n>s\nA\n").text(),
        "{\"name\":\"r\",\"smems\":[{\"start\":0,\"end\":7,\"count\":2}]}\n{\"name\":\"s\",\"smems\":[]}\n"
    );
}

#[test]
fn records_can_be_declared_dna_or_not() {
    let folder = Folder::new();
    for (option, count) in [("", "1"), (" --dna true", "0"), (" --dna false", "1")] {
        folder.build(&format!("fm-index{option}"), ">r\nARYN\n");
        folder.answers(&[("count RYN", count)]);
    }
    folder.build("fm-index --dna false", ">r\nACNT\n");
    folder.answers(&[("count CNT", "1")]);
}

#[test]
fn subsets_come_from_lines_or_iupac_codes() {
    let folder = Folder::new();
    for encoding in ["matrix", "split", "concat"] {
        let options = format!("subsets --encoding {encoding}");
        folder.build(&options, ">s\nAr-\n>t\nNu\n");
        folder.answers(&[
            ("len", "5"),
            ("get 1", "AG"),
            ("get 2", ""),
            ("get 5", "-"),
            ("rank A 4", "3"),
            ("rank X 4", "0"),
            ("select T 1", "4"),
            ("select T 2", "-"),
        ]);
        let from_codes = folder.read("f");
        folder.build(&options, "A\r\nGA\r\n\r\nTGCA\r\nTT");
        assert!(folder.read("f") == from_codes);
        folder.round_trip("text", &options);
    }
    folder.pipe("build subsets - -o g", ">s\nAE\n").fails(1, "no IUPAC code");
    folder.pipe("build subsets - -o g", "a\né\n").fails(1, "line 2");
}

#[test]
fn kmers_answer_screen_and_dump() {
    let folder = Folder::new();
    folder.pipe("build kmers - -o f", ">a\nACGT\n").fails(2, "-k 31");
    folder.pipe("build kmers - -o f -k 3", "not a sequence\n").fails(1, "neither FASTA");
    folder.build("kmers -k 4", ">a\nGATTAnACCC\n").notes("1 letter other than ACGT");
    folder.answers(&[
        ("len", "3"),
        ("k", "4"),
        ("contains aatc", "true"),
        ("contains AATG", "false"),
        ("lookup ATTA", "0"),
        ("lookup TAAT", "0"),
        ("lookup AAA", "-"),
    ]);
    folder.answers(&[("lookup-along TAATN", "0 -")]);
    folder.write("reads", "@r1 x\nTAATCC\n+\n!!!!!!\n@r2\nGGNGT\n+\n!!!!!\n");
    assert_eq!(folder.run("query f screen reads").text(), "r1 3 2\nr2 0 0\n");
    ["text", "fasta"].iter().for_each(|to| folder.round_trip(to, "kmers -k 4"));
    folder.build("kmers -k 4 --forward --encoding compact", ">a\nGATTA\n");
    folder.answers(&[("contains GATT", "true"), ("contains AATC", "false")]);
}

#[test]
fn phage_lambda_has_its_known_answers_however_it_is_written() {
    let (folder, fasta) = (Folder::new(), String::from_utf8(corpus("lambda.fa")).unwrap());
    folder.build("fm-index", &fasta);
    let sites =
        [21225, 26103, 31746, 39167, 44971].map(|at| format!("gi|9626243|ref|NC_001416.1|:{at}"));
    folder.answers(&[
        ("len", "48502"),
        ("count AAAAAAAA", "2"),
        ("locate GAATTC", &sites.join(" ")),
    ]);
    let letters: String = fasta.lines().skip(1).collect();
    let wrapped = |width, end| {
        format!(">l{end}")
            + &letters
                .as_bytes()
                .chunks(width)
                .map(String::from_utf8_lossy)
                .collect::<Vec<_>>()
                .join(end)
    };
    for input in [
        wrapped(48502, "\n"),
        wrapped(1, "\n"),
        wrapped(60, "\n"),
        wrapped(80, "\r\n"),
        format!("@l\n{letters}\n+\n{}\n", "@".repeat(48502)),
    ] {
        folder.build("kmers -k 31", input);
        folder.answers(&[("len", "48472")]);
    }
}

#[test]
#[ignore = "needs SFMT_TEST_DATA and corpora/unpack"]
fn reads_and_genomes_have_their_known_counts() {
    let folder = Folder::new();
    for (reads, windows, distinct) in [
        (real("fastx/valid/PRJNA271013_head.fq"), 189_960, "153526"),
        (corpus("large/lambda-reads.fq"), 572_592, "123118"),
    ] {
        folder.build("kmers -k 31 --memory 1M", &reads);
        folder.answers(&[("len", distinct)]);
        let screened = folder.pipe("query f screen", &reads).text();
        let total = |field| {
            screened
                .lines()
                .map(|line| line.split(' ').nth(field).unwrap().parse::<u64>().unwrap())
                .sum::<u64>()
        };
        assert_eq!([total(1), total(2)], [windows; 2]);
    }
    let coli = corpus("large/e-coli.fa");
    folder.build("kmers -k 31", &coli);
    folder.answers(&[("len", "4848261")]);
    folder.build("fm-index", &coli);
    folder.answers(&[("len", "4938920"), ("count GAATTC", "728"), ("count AAAAAAAA", "145")]);
    assert_eq!(folder.run("validate f").text(), "f: ok\n");
    folder.build("fm-index", corpus("large/genomes.fa.gz"));
    folder.answers(&[("len", "48205369"), ("count GAATTC", "8310"), ("count AAAAAAAA", "2265")]);
}

#[test]
fn stray_spaces_change_no_set_and_no_pattern() {
    let folder = Folder::new();
    folder.build("subsets", "A \nG A\t\n");
    folder.answers(&[("get 0", "A"), ("get 1", "AG")]);
    for (kind, operation, answer) in
        [("fm-index", "count", "1\n"), ("kmers -k 4", "contains", "true\n")]
    {
        folder.build(kind, ">r\nGATTACA\n");
        assert_eq!(folder.pipe(&format!("query f {operation}"), " GATT \n \n").text(), answer);
    }
}
