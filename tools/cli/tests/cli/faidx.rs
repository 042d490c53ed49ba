//! `sfmt faidx`. What it is held to here is what samtools 1.16 writes; `tools/bench/faidx.py` runs both.

use std::io::{BufRead, BufReader, Write};

use crate::support::Folder;

const FASTA: &str = ">a first\nACGTACGTAAccggttNNRY\n>b\nGGGA\n>b:1-2\nTTT\n>d\nAA\n>d\nCC\n>e\n";

fn folder_with(kind: &str) -> Folder {
    let folder = Folder::new();
    folder.build(kind, FASTA);
    folder
}

#[test]
fn regions_come_as_fasta_from_each_kind_of_text() {
    for kind in ["fm-index", "slp"] {
        let folder = folder_with(kind);
        for (arguments, fasta) in [
            ("b a:9-1,2 {b:1-2}:2", ">b\nGGGA\n>a:9-1,2\nAAcc\n>{b:1-2}:2\nTT\n"),
            ("a -n 10", ">a\nACGTACGTAA\nccggttNNRY\n"),
            ("-i a:14 -n 3", ">a:14/rc\nRYN\nNaa\nc\n"),
            ("b -i --mark-strand sign", ">b(-)\nTCCC\n"),
            ("b -i --mark-strand no", ">b\nTCCC\n"),
            ("b --mark-strand custom,+,-", ">b+\nGGGA\n"),
        ] {
            assert_eq!(folder.run(&format!("faidx --strict f {arguments}")).text(), fasta);
        }
    }
}

#[test]
fn doubtful_regions_are_written_with_a_warning() {
    let folder = folder_with("fm-index");
    for (arguments, fasta, words) in [
        ("b:3-9", ">b:3-9\nGA\n", "is clipped, since its record has the positions 1 to 4"),
        ("b:5", ">b:5\n", "is left empty"),
        ("b:0-2", ">b:0-2\n", "is left empty, since its record has the positions 1 to 4"),
        ("d", ">d\nAA\n", "the first is taken"),
        ("e", ">e\n", "has no letters"),
        ("b -n 0", ">b\nGGGA\n", "lines have 60"),
        ("x b --continue", ">x\n>b\nGGGA\n", "no record is named \"x\""),
    ] {
        assert_eq!(folder.run(&format!("faidx f {arguments}")).warns(words).text(), fasta);
        let strict = folder.run(&format!("faidx f {arguments} --strict")).fails(1, words);
        assert_eq!(strict.stdout, b"");
    }
}

#[test]
fn a_region_that_is_not_found_ends_the_output_with_its_header() {
    let folder = folder_with("slp");
    for (region, words) in [
        ("x:1-2", "no record is named \"x\""),
        ("b:3-2", "ends before it starts"),
        ("b:1x", "is no region"),
        ("b:1-2", "is ambiguous"),
    ] {
        for rest in ["", " a"] {
            let run = folder.run(&format!("faidx f b {region}{rest}")).fails(1, words);
            assert_eq!(run.stdout, format!(">b\nGGGA\n>{region}\n").as_bytes());
        }
    }
    folder.run("faidx f").fails(2, "REGION");
    folder.run("faidx - --bed -").fails(2, "only one of the files");
    folder.build("slp", "plain text");
    folder.run("faidx f a").fails(2, "was not built from sequences");
    folder.build("ints", "1");
    folder.run("faidx f a").fails(2, "is of the kind ints, and not fm-index or slp");
}

#[test]
fn a_file_of_regions_is_read_as_people_save_it() {
    let folder = folder_with("fm-index");
    let run = folder.pipe("faidx f b:4 --regions -", "\u{feff}a:1-2\r\n\r\n b:-1 \r\nb:3");
    assert_eq!(run.text(), ">a:1-2\nAC\n>b:-1\nG\n>b:3\nGA\n>b:4\nA\n");
    folder.pipe("faidx f -r -", "b\n\nx\n").fails(1, "standard input: line 3: no record is named");
    folder.pipe("faidx f -r -", "a\t1\t2\n").fails(1, "for BED, give --bed");
    folder.pipe("faidx f -r -", "").fails(1, "it lists no region");
}

#[test]
fn bed_counts_from_zero_and_has_strands_and_names() {
    let folder = folder_with("fm-index");
    let bed = "browser position a\ntrack name=x\n#c\n\nb\t0\t4\tmy gene\t0\t-\r\nb:1-2\t1\t3\t.\t0\t.\n\"a\" 1 3\n";
    for (options, fasta) in [
        ("", ">b:1-4/rc\nTCCC\n>b:1-2:2-3\nTT\n>a:2-3\nCG\n"),
        (" -i", ">b:1-4\nGGGA\n>b:1-2:2-3/rc\nAA\n>a:2-3/rc\nCG\n"),
        (" --bed-names", ">my gene/rc\nTCCC\n>b:1-2:2-3\nTT\n>a:2-3\nCG\n"),
    ] {
        assert_eq!(folder.pipe(&format!("faidx f --strict --bed -{options}"), bed).text(), fasta);
    }
    assert_eq!(folder.pipe("faidx f --bed -", "").text(), "");
    let run = folder.pipe("faidx f --bed -", "b\t2\t9\t-\nb\t1\t1\n").warns("sixth field");
    assert_eq!(run.warns("is clipped").warns("has no letters").text(), ">b:3-9\nGA\n>b:2-1\n");
    for (line, words) in [
        ("x\t0\t1", "line 1: no record is named \"x\""),
        ("a:1-2", "no line of BED"),
        ("chrom\tstart\tend", "a header line must start with #"),
        ("a\t-1\t2", "the start: "),
        ("a\t3\t2", "the start 3 is after the end 2"),
        ("a\t0\t2\tn\t0\t-1", "must be +, - or ."),
    ] {
        folder.pipe("faidx f --bed -", line).fails(1, words);
    }
}

#[test]
fn long_regions_and_many_are_cut_among_threads_without_a_trace() {
    let folder = Folder::new();
    let letters: String =
        (0..1_200_000u64).map(|at| ["A", "C", "G", "T"][(at * at % 1009 % 4) as usize]).collect();
    folder.build("fm-index", format!(">a\n{letters}\n"));
    let spans = (0..3000).map(|at| (at * 397 + 1, at * 397 + 1 + at % 150));
    let spans: Vec<_> = spans.chain([(1, 1_200_000), (7, 9), (2, 600_000)]).collect();
    let regions: String = spans.iter().map(|(first, last)| format!("a:{first}-{last}\n")).collect();
    for (options, mark, width) in
        [("--threads 3", "", 60), ("--threads 2 -i -n 700001", "/rc", 700_001)]
    {
        let mut expected = Vec::new();
        for &(first, last) in &spans {
            let mut letters = letters.as_bytes()[first - 1..last].to_vec();
            if !mark.is_empty() {
                sfmt::reverse_complement(&mut letters);
            }
            writeln!(expected, ">a:{first}-{last}{mark}").unwrap();
            letters.chunks(width).for_each(|line| expected.extend([line, b"\n"].concat()));
        }
        writeln!(expected, ">x{mark}").unwrap();
        let run = folder.pipe(&format!("faidx f -r - x a {options}"), &regions).fails(1, "\"x\"");
        assert!(run.stdout == expected, "{options}");
    }
}

#[test]
fn a_program_gets_each_region_before_it_asks_for_the_next() {
    let folder = folder_with("fm-index");
    let mut child = folder.command("faidx f -r -").spawn().unwrap();
    let mut questions = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    for (region, letters) in [("a:1-3", "ACG"), ("b:4-4", "A")] {
        write!(questions, "{region}\n\n").unwrap();
        assert_eq!(lines.by_ref().take(2).collect::<Vec<_>>(), [&format!(">{region}"), letters]);
    }
    drop(questions);
    assert!(child.wait().unwrap().success());
}
