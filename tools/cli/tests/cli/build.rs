//! What `build` does for every kind.

use std::io::Write;

use crate::support::{Folder, Run, lines};

#[test]
fn a_build_ends_with_one_line_on_standard_error() {
    let folder = Folder::new();
    let run = folder.build("ints", "1 2 3");
    assert!(run.stdout.is_empty() && run.stderr.lines().count() == 1);
    run.notes("f: 3 values, 16 bytes (file 384), 42.67 bits per value, ");
    assert_eq!(folder.build("ints --quiet", "1 2 3").stderr, "");
}

#[test]
fn several_inputs_are_read_in_order_and_unpacked() {
    let folder = Folder::new();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(b"id\n2\n3").unwrap();
    let packed = packed.finish().unwrap();
    folder.write("a", "1");
    folder.write("b", &packed);
    folder.pipe("build ints a b - -o f", "4").done().notes("header");
    assert_eq!(folder.run("dump f").text(), "1\n2\n3\n4\n");
    folder.pipe("build ints - -o f", &packed[..packed.len() - 3]).fails(1, "cut short");
}

#[test]
fn threads_and_cpu_paths_give_the_same_bytes() {
    let folder = Folder::new();
    for count in [3, 300_000] {
        folder.write("in", lines((0..count).map(|index| index * 37 + index % 29)));
        for kind in [
            "elias-fano --sort",
            "bitvector --from positions",
            "bitvector --from positions --encoding plain",
            "ints",
            "ints --encoding golomb",
            "bitvector --from positions --encoding rrr",
            "prefix-sums --encoding delta",
            "wavelet --from bytes --encoding huffman",
        ] {
            let files = [("1", ""), ("2", "portable"), ("8", "popcnt")].map(|(threads, path)| {
                let mut command =
                    folder.command(&format!("build {kind} in -o - --threads {threads}"));
                Run::of(command.env("SFMT_CPU", path), b"").done().stdout
            });
            assert!(files[0] == files[1] && files[1] == files[2], "{kind}");
        }
    }
}

#[test]
fn the_version_names_the_cpu_path() {
    let folder = Folder::new();
    assert!(
        Run::of(folder.command("--version").env("SFMT_CPU", "portable"), b"")
            .text()
            .ends_with("(format 1.1, cpu path portable)\n")
    );
    Run::of(folder.command("--version").env("SFMT_CPU", "turbo"), b"")
        .done()
        .notes("names no path");
}

#[test]
fn add_keeps_the_other_columns_and_their_metadata() {
    let folder = Folder::new();
    folder.build("ints --add --meta unit=bp --file-meta run=7", "1 2");
    folder.build("strings --add --name names", "a\nb");
    folder.pipe("build ints - -o f --add", "3").fails(2, "already has a column \"ints\"");
    let json = folder.run("inspect f --json").done().json();
    assert_eq!(
        (&json["metadata"]["run"], &json["columns"][0]["metadata"]["unit"]),
        (&"7".into(), &"bp".into())
    );
    folder.build("ints --add --replace", "3");
    assert_eq!(
        folder.run("dump f -c ints").text() + &folder.run("dump f -c names").text(),
        "3\na\nb\n"
    );

    folder.write("notes", "not an index");
    folder.pipe("build ints - -o notes --add", "1").fails(1, "not an sfmt file");
    assert_eq!(folder.read("notes"), b"not an index");
}

#[cfg(unix)]
#[test]
fn adds_at_the_same_time_lose_nothing() {
    let folder = Folder::new();
    std::thread::scope(|scope| {
        for number in 0..8 {
            let folder = &folder;
            scope.spawn(move || folder.build(&format!("ints --add --name n{number}"), "1"));
        }
    });
    assert_eq!(
        folder.run("inspect f --json").done().json()["columns"].as_array().unwrap().len(),
        8
    );
}

#[test]
fn a_failed_build_leaves_the_old_file() {
    let folder = Folder::new();
    folder.build("ints", "1 2 3");
    let old = folder.read("f");
    folder.pipe("build ints - -o f", "4\n-5\n").fails(1, "standard input").notes("line 2");
    assert_eq!(folder.names(), ["f"]);

    assert_eq!(folder.read("f"), old);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_status_4() {
    Folder::new().pipe("build ints - -o /dev/full", "1").fails(4, "/dev/full: cannot write");
}

#[test]
fn wrong_usage_is_status_2_and_a_refused_read_status_4() {
    let folder = Folder::new();
    folder.write("in", "1");
    for (arguments, words) in [
        ("build hologram in -o f", "elias-fano"),
        ("build ints in -o f --encoding zip", "it has packed"),
        ("build strings in -o f --from roaring", "it has text"),
        ("build ints in -o f --sort", "--sort does not apply to ints"),
        ("build ints in -o f --meta nothing", "KEY=VALUE"),
        ("build ints in -o f --threads 0", "--threads"),
        ("build ints in -o ./in", "is an input"),
        ("build ints in -o - --add", "--add needs a file"),
    ] {
        folder.run(arguments).fails(2, words);
    }
    folder.run("build ints missing -o f").fails(4, "missing");
    folder.run("build ints . -o f").fails(4, "directory");
    folder.run("build ints in -o missing/f").fails(4, "missing/f: cannot create");
    assert_eq!(folder.names(), ["in"]);
}

#[test]
fn completions_know_the_kinds() {
    assert!(Folder::new().run("completions bash").text().contains("elias-fano"));
}

#[test]
fn build_knows_the_encoding_of_each_golden_file() {
    let folder = Folder::new();
    folder.write("in", "");
    let golden = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../format-spec/golden");
    for entry in golden.read_dir().unwrap() {
        let file = sfmt::File::open(entry.unwrap().path()).unwrap();
        let root = file.find("c").unwrap().describe().unwrap();
        let run = folder.run(&format!("build {} in -o f --encoding {}", root.kind, root.encoding));
        assert!(!run.stderr.contains("has no --encoding"), "{}", run.stderr);
    }
}

#[test]
fn a_long_record_is_read_in_pieces_however_it_is_wrapped() {
    let folder = Folder::new();
    let base = |index: u64| char::from(b"ACGT"[(index * index % 1_000_003 % 4) as usize]);
    let letters: String = (0..1 << 17).map(base).collect();
    let (start, end) = letters.split_at(1 << 16);
    let wrapped: Vec<&str> = (0..1 << 17).step_by(64).map(|at| &letters[at..at + 64]).collect();
    // With --skip-bad, records are read whole.
    folder.build("fm-index --skip-bad --threads 1", format!(">a\n{letters}\n>b\nAC\n")).done();
    let whole = folder.read("f");
    for (body, threads) in [
        (letters.clone(), 3),
        (wrapped.join("\r\n"), 2),
        (format!("{start}  {end} \n;{letters}\n{}", " ".repeat(70_000)), 8),
    ] {
        folder
            .build(&format!("fm-index --threads {threads}"), format!(">a\n{body}\n>b\nAC"))
            .done();
        assert!(folder.read("f") == whole);
    }
    // Where a line is cut, no header or comment starts.
    for (fault, rest) in [('>', "b"), (';', end), ('1', &letters[..])] {
        let cause = format!("line 4: \"{fault}\" is no letter");
        folder.refuses("fm-index", format!(">b\nAC\n>a\n{start}{fault}{rest}\n"), &cause);
    }
}

#[test]
fn samples_keep_apart_records_of_one_name() {
    let folder = Folder::new();
    folder.write("K12.v2.fa", ">chr1 first\nGATTACA\n");
    folder.write("other.fasta", ">chr1\nCCCC\n");
    folder.write("other.fa", "plain text");
    for kind in ["fm-index", "slp"] {
        let build = |inputs: &str| folder.run(&format!("build {kind} {inputs} -o f"));
        build("K12.v2.fa other.fasta").done().warns("--samples");
        build("K12.v2.fa other.fasta --samples --strict").done();
        folder.answers(&[("extract K12.v2#chr1:2-4", "ATT"), ("extract other#chr1", "CCCC")]);
        build("other.fasta other.fa --samples").fails(2, "would both be the sample \"other\"");
        build("other.fasta - --samples").fails(2, "standard input has none");
        build("other.fa --samples").fails(2, "this is a plain text");
        build("other.fasta --samples --from bytes").fails(2, "this is a plain text");
    }
}
