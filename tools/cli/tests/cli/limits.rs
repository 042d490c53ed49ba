//! Running out of memory or threads.

use crate::support::{Folder, Run, lines};
use crate::system_calls::{THREADS, refuse};

#[test]
fn a_build_that_runs_out_of_memory_says_so_and_leaves_the_old_file() {
    let folder = Folder::new();
    folder.build("ints", "1");
    let old = folder.read("f");
    // Each input is endless.
    for (input, kind) in [
        ("cat /dev/zero", "elias-fano --sort --from u64le"),
        ("cat /dev/zero", "strings"),
        ("cat /dev/zero", "dictionary --from nul"),
        ("cat /dev/urandom", "ints --from u64le"),
        ("cat /dev/urandom", "wavelet --from u64le"),
        ("cat /dev/urandom", "bitvector --from bytes"),
        ("cat /dev/urandom", "slp --from bytes"),
        ("cat /dev/urandom", "fm-index --from bytes"),
        ("yes 1 | tr '\\n' ' '", "lists --sort"),
        ("yes 1,2", "glouds"),
    ] {
        let script = format!("{input} | (ulimit -d 20000; exec \"$0\" build {kind} - -o f)");
        folder.shell(&script).fails(4, "out of memory").notes("--memory");
        assert!(folder.read("f") == old && folder.names() == ["f"], "{kind}");
    }
}

#[test]
fn a_window_that_does_not_fit_is_no_damage() {
    let folder = Folder::new();
    // Each holds "1", and states a window of 1 GiB.
    let zstd = b"\x28\xb5\x2f\xfd\x00\xa0\x09\x00\x001";
    let xz = b"\xfd\x37\x7a\x58\x5a\x00\x00\x00\xff\x12\xd9\x41\x02\x00\x21\x01\x24\x00\x00\x00\
        \x5e\x1f\xc7\xf9\x01\x00\x00\x31\x00\x00\x00\x00\x00\x01\x11\x01\xad\xa6\x58\x04\
        \x06\x72\x9e\x7a\x01\x00\x00\x00\x00\x00\x59\x5a";
    for packed in [&zstd[..], xz] {
        folder.write("in", packed);
        folder.run("build ints in -o f").done();
        folder.shell("ulimit -d 200000; exec \"$0\" build ints in -o f").fails(4, "out of memory");
        folder.answers(&[("get 0", "1")]);
    }
}

#[test]
fn one_thread_does_the_work_if_no_other_can_start() {
    let folder = Folder::new();
    folder.write("numbers", lines((0..200_000).rev()));
    folder.write("reads", ">a\nGATTACA\n>b\nACGTTGCA\n");
    folder.write("documents", "1\tquick fox\n2\tlazy dog\n");
    folder.run("build kmers reads -k 3 -o kmers").done();
    folder.run("build postings documents -o index").done();
    folder.run("build permutation numbers -o order").done();
    let queries = lines(0..30_000);
    for arguments in [
        "build elias-fano numbers --sort -o -",
        "build permutation numbers --threads 4 -o -",
        "validate order",
        "query order inverse",
        "query kmers screen reads",
        "query index top 1 --topics documents",
    ] {
        let mut command = folder.command(arguments);
        refuse(&mut command, &THREADS);
        let alone = Run::of(&mut command, queries.as_bytes()).done().stdout;
        assert!(alone == folder.pipe(arguments, &queries).done().stdout, "{arguments}");
    }
}

#[test]
fn a_budget_changes_no_byte_and_leaves_no_file() {
    let folder = Folder::new();
    let numbers = (0..150_000u64).map(|number| number * 2_654_435_761 % (1 << 36));
    folder.write("numbers", lines(numbers.clone()));
    folder
        .write("pairs", numbers.map(|number| format!("{number}\t{number}\n")).collect::<String>());
    let bases = (0..400_000u64).map(|index| b"ACGT"[(index * index % 1_000_003 % 4) as usize]);
    folder.write("genome", b">a\n".iter().copied().chain(bases).collect::<Vec<_>>());
    for build in [
        "bitvector numbers --from positions",
        "ints numbers",
        "elias-fano numbers --sort",
        "prefix-sums numbers",
        "wavelet numbers --from bytes",
        "strings numbers",
        "dictionary numbers",
        "lists numbers",
        "mphf numbers",
        "retrieval pairs",
        "fm-index genome --bidirectional",
    ] {
        folder.run(&format!("build {build} -o free")).done();
        folder.run(&format!("build {build} -o bounded --memory 1M")).done();
        assert!(folder.read("free") == folder.read("bounded"), "{build}");
    }
    assert_eq!(folder.names(), ["bounded", "free", "genome", "numbers", "pairs"]);
}

#[test]
fn an_item_that_does_not_fit_the_budget_is_a_warning() {
    let folder = Folder::new();
    folder.write("long", "x".repeat(5 << 20));
    folder
        .run("build strings long -o f --memory 1M")
        .done()
        .warns("an item of 5 MiB is held whole");
    folder.run("build strings long -o f --memory 16M --strict").done();
}

#[test]
fn a_repeated_key_is_placed_in_an_untidy_input() {
    let folder = Folder::new();
    folder.write("first", "a\n\nb\nc\n\n\nd\ne\n");
    folder.write("second", "\nf\ng\n\nd\nh\n");
    let run = folder.run("build mphf first second -o f --memory 1M");
    run.fails(1, "second: line 5: the key \"d\" is repeated; it first stands at line 7 of first");
}
