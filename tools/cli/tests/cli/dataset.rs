//! A folder of shards stands where a file does.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::{Folder, real};

/// Builds a shard of each of `parts` in the folder `set`, and the file `one` of them all.
fn sharded(kind: &str, options: &str, parts: &[impl AsRef<str>]) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("set")).unwrap();
    let shard = |(number, part): (usize, &str)| {
        let path = format!("set/{number}.sfmt");
        folder.pipe(&format!("build {kind} - -o {path}{options}"), part).done();
        let (bytes, file) = (folder.read(&path), sfmt::File::open(folder.path(&path)).unwrap());
        json!({
            "file": format!("{number}.sfmt"),
            "bytes": bytes.len(),
            "sha256": format!("{:x}", Sha256::digest(&bytes)),
            "len": file.find(kind).unwrap().describe().unwrap().len,
            "tokens": file.column::<sfmt::Postings<'_>>(kind).map_or(0, |it| it.token_count()),
        })
    };
    let parts = || parts.iter().map(AsRef::as_ref);
    write_manifest(&folder, kind, parts().enumerate().map(shard).collect());
    folder.pipe(&format!("build {kind} - -o one{options}"), parts().collect::<String>()).done();
    folder
}

fn write_manifest(folder: &Folder, kind: &str, shards: Vec<Value>) {
    let [len, tokens] = ["len", "tokens"]
        .map(|count| shards.iter().map(|shard| shard[count].as_u64().unwrap()).sum::<u64>());
    let manifest = json!({"format": "sfmt-dataset", "version": 1, "kind": kind, "len": len, "tokens": tokens, "shards": shards});
    folder.write("set/manifest.json", manifest.to_string());
}

/// Holds each command, with its standard input and its status, to doing the same on `set` and on `one`.
#[track_caller]
fn same(folder: &Folder, commands: &[(&str, &str, i32)]) {
    for (command, input, status) in commands {
        let [set, one] = ["set", "one"].map(|it| folder.pipe(&command.replace("FILE", it), input));
        assert_eq!((set.status, one.status), (Some(*status), Some(*status)), "{command}: {set:?}");
        assert!(set.stdout == one.stdout, "{command}: {set:?}, and one file gives {one:?}");
        assert_eq!(set.stderr.replace("sfmt: set:", "sfmt: one:"), one.stderr, "{command}");
    }
}

/// So that an operation which is added later is not left out of a comparison.
#[track_caller]
fn assert_every_operation_is_among(kind: &str, commands: &[(&str, &str, i32)]) {
    for (_, usage) in sfmt_cli::operations().into_iter().filter(|it| it.0 == kind) {
        let name = usage.split(' ').next();
        assert!(commands.iter().any(|it| it.0.split(' ').nth(2) == name), "{usage}");
    }
}

#[test]
fn postings_answer_as_one_file() {
    let parts = [
        "a\tthe quick fox\nb\tthe dog\n",
        "",
        "c\tthe dog\nd\t\n",
        "e\tfox fox, and a quick dog\n",
    ];
    let folder = sharded("postings", " --from tsv", &parts);
    folder.write("topics", "1\tquick dog\n2\tzebra\n3\tthe\n");
    folder.write("more", r#"{"documents": 90, "tokens": 500, "df": {"dog": 7, "fox": 1}}"#);
    let commands = [
        ("query FILE len -c postings", "", 0),
        ("query FILE terms", "", 0),
        ("query FILE postings", "", 0),
        ("query FILE tokens --in-memory", "", 0),
        ("query FILE df", "dog\nquick-fox\n\nzebra\n", 0),
        ("query FILE list --json", "dog\nzebra\n", 0),
        ("query FILE and quick fox", "", 0),
        ("query FILE or --strict", "quick dog\nzebra\n", 0),
        ("query FILE top --json", "1 dog\n2 the dog\n9 fox dog fox\n0 dog\n", 0),
        ("query FILE top", "2 dog\nmany dog\n", 1),
        ("query FILE top 3 --topics topics --run-tag x --k1 2 --b 0.1", "", 0),
        ("query FILE top 3 --topics topics --json", "", 0),
        ("query FILE top 3 dog --stats more", "", 0),
        ("query FILE top 3 fox --stats more", "", 1),
        ("query FILE stats dog zebra", "", 0),
        ("query FILE stats --topics topics", "", 0),
        ("query FILE locate dog", "", 2),
        ("query FILE top 2 dog --access sparse", "", 0),
        ("dump FILE", "", 0),
        ("dump FILE --to pisa -o FILE-pisa", "", 0),
    ];
    same(&folder, &commands);
    assert_every_operation_is_among("postings", &commands);
    for extension in sfmt_formats::Pisa::EXTENSIONS {
        let [set, one] = ["set", "one"].map(|it| folder.read(&format!("{it}-pisa.{extension}")));
        assert_eq!(set, one);
    }
    for options in ["", " -c postings"] {
        folder.run(&format!("warm set{options}")).done().notes("set: loaded");
    }
    assert_eq!(folder.run("query set or fox dog").text(), "a b c e\n");
}

#[test]
fn smems_are_those_of_all_shards_together() {
    let folder = sharded("fm-index", " --bidirectional", &[">a\nGATTACA\n", ">b\nTTACAGGTAATC\n"]);
    let query = ("query FILE smems --min-length 3", ">r\nGATTACAGGNTAC\n", 0);
    same(&folder, &[query]);
    let found = folder.pipe("query set smems --min-length 3", query.1).text();
    assert_eq!(found, "r\t0\t7\t1\nr\t2\t9\t1\nr\t10\t13\t3\n");
}

#[test]
fn sequences_answer_as_one_file() {
    let parts =
        [">a first\nGAATTCnnGAAT\n>twice\nAC\n", "", ">b\nTCgaattcATTC\n>none\n", ">twice\nGAAT\n"];
    let folder = sharded("fm-index", " --from fasta", &parts);
    folder.write("patterns", ">p\nGAAT\n>q\nGAYT\n>across\nACTCG\n");
    let commands = [
        ("query FILE len", "", 0),
        ("query FILE records --json", "", 0),
        ("query FILE count", " GAAT \nACTCG\nNN\n", 0),
        ("query FILE count --strict", "GAAT\nNN\n", 1),
        ("query FILE count --both-strands --patterns patterns", "", 0),
        ("query FILE locate GAAT", "", 0),
        ("query FILE locate --both-strands --json", "GAAT\nGAATTC\n", 0),
        ("query FILE locate --both-strands --bed --patterns patterns", "", 0),
        ("query FILE extract", "0 30\n10 20\nb\nb:2-5\nb 1 4\nnone\ntwice\nzebra\n0 31\n", 0),
        ("query FILE extract twice --strict", "", 1),
        ("faidx FILE -i -n 5 -r -", "b\na:3-99\ntwice\nnone\nzebra\n", 1),
        (
            "query FILE locate --iupac --mismatches 1 --both-strands --bed --patterns patterns",
            "",
            0,
        ),
        ("query FILE count --mismatches 2 --max-hits 5", "GAAT\nGGGGGG\n", 0),
        ("query FILE smems patterns", "", 2),
        ("dump FILE", "", 0),
        ("dump FILE --to bytes", "", 0),
    ];
    same(&folder, &commands);
    assert_every_operation_is_among("fm-index", &commands);
    assert_eq!(folder.run("query set locate GAAT").text(), "a:0 a:8 b:2 twice:0\n");
    let facts =
        |it| folder.run(&format!("inspect {it} --json")).json()["columns"][0]["facts"].take();
    assert_eq!(facts("set"), facts("one"));

    write_manifest(&folder, "fm-index", Vec::new());
    folder.pipe("build fm-index - -o one", "").done();
    same(
        &folder,
        &[("query FILE locate A", "", 0), ("query FILE records", "", 0), ("dump FILE", "", 0)],
    );
    assert!(folder.run("inspect set").text().contains("a dataset of 0 shards"));
}

#[test]
#[ignore = "needs SFMT_TEST_DATA"]
fn cranfield_ranks_the_same_in_shards() {
    let mut text = String::new();
    let packed = real("cranfield/cran.all.1400.gz");
    std::io::Read::read_to_string(&mut flate2::read::GzDecoder::new(&packed[..]), &mut text)
        .unwrap();
    let rows = |text: &str| -> Vec<String> {
        let row = |(id, item): (usize, &str)| {
            format!("{id}\t{}\n", item.replace(['\r', '\n', '\t', '"'], " "))
        };
        text.split(".I ").enumerate().skip(1).map(row).collect()
    };
    let parts: Vec<_> = rows(&text).chunks(170).map(<[String]>::concat).collect();
    let folder = sharded("postings", " --from tsv", &parts);
    folder.write("topics", rows(&String::from_utf8(real("cranfield/cran.qry")).unwrap()).concat());
    same(&folder, &[("query FILE top 20 --topics topics --json", "", 0), ("dump FILE", "", 0)]);
    assert_eq!(folder.run("query set len").text(), "1400\n");
}

#[test]
fn inspect_shows_one_column_whose_sections_are_the_shards() {
    let folder = sharded("postings", "", &["a\tone two\n", "b\ttwo\n"]);
    let described = folder.run("inspect set --json").done().json();
    let column = &described["columns"][0];
    assert_eq!(column["facts"], json!({"tokenizer": "unicode", "tokens": 3}));
    assert_eq!((&column["len"], &column["sections"][1]["role"]), (&json!(2), &json!("1.sfmt")));
    let bytes = ["set/0.sfmt", "set/1.sfmt"].map(|shard| folder.read(shard).len());
    assert_eq!(described["bytes"], bytes[0] + bytes[1]);
    assert_eq!(described["shards"][1]["bytes"], bytes[1]);
    let text = folder.run("inspect set --sections").text();
    assert!(
        ["a dataset of 2 shards", "2 documents", "└─ 1.sfmt"].iter().all(|it| text.contains(it))
    );
    assert!(folder.run("inspect set --html -").text().contains("<b>1.sfmt</b>"));
    for own in ["manifest.json", "1.sfmt"] {
        folder.run(&format!("inspect set --html set/{own}")).fails(2, "is an input");
    }
}

#[test]
fn what_a_dataset_cannot_do_is_refused() {
    let folder = sharded("fm-index", "", &["some te", "xt"]);
    folder.run("query set count text").fails(1, "set: shard 0 is a plain text");
    folder.run("dump set").fails(1, "set: shard 0 is a plain text");
    folder.run("query set -c other len").fails(2, "the dataset has \"fm-index\"");
    folder.run("pack set -o packed").fails(4, "set: this is a dataset");
    folder.run("edit set -o edited").fails(4, "set: this is a dataset");
    folder.run("query . len").fails(4, "lacks the manifest.json");
    write_manifest(&folder, "kmers", Vec::new());
    folder.run("query set len").fails(3, "a dataset of the kind \"kmers\"");
}

#[test]
fn opening_compares_sizes_and_counts_and_only_a_dump_compares_digests() {
    let (folder, mut manifest) = dataset();
    folder.pipe("build postings - -o a", "1\tone too\n").done();
    assert_eq!(folder.run("query . list too").text(), "1\n");
    folder.run("dump .").fails(1, "a: its SHA-256");
    (manifest["len"], manifest["shards"][1]["len"]) = (json!(3), json!(2));
    folder.write("manifest.json", manifest.to_string());
    folder.run("query . len").fails(1, "b: its items and tokens are [1, 1]");
    folder.write("a", "short");
    folder.run("inspect .").fails(1, "a: it has 5 bytes");
    std::fs::remove_file(folder.path("a")).unwrap();
    folder.run("query . len").fails(1, "a: the manifest lists this shard, and it is missing");
}

#[test]
#[cfg(unix)]
fn thousands_of_shards_need_few_open_files() {
    let folder = sharded("postings", "", &["a\tword\n"]);
    let manifest: Value = serde_json::from_slice(&folder.read("set/manifest.json")).unwrap();
    let copy = |number| {
        let mut shard = manifest["shards"][0].clone();
        shard["file"] = json!(format!("copy-{number}"));
        std::fs::hard_link(folder.path("set/0.sfmt"), folder.path(&format!("set/copy-{number}")))
            .unwrap();
        shard
    };
    write_manifest(&folder, "postings", (0..3000).map(copy).collect());
    folder.pipe("build postings - -o one", "a\tword\n".repeat(3000)).done();
    for query in ["top 2 word --json", "or word", "terms"] {
        let run = |it| folder.shell(&format!("ulimit -n 32; \"$0\" query {it} {query}")).text();
        assert_eq!(run("set"), run("one"));
    }
}

fn dataset() -> (Folder, Value) {
    let folder = Folder::new();
    let shards = [("a", "1\tone two\n", 2), ("b", "2\tthree\n", 1)].map(|(file, documents, tokens)| {
        folder.pipe(&format!("build postings - -o {file}"), documents).done();
        let bytes = folder.read(file);
        json!({"file": file, "bytes": bytes.len(), "sha256": format!("{:x}", Sha256::digest(&bytes)), "len": 1, "tokens": tokens})
    });
    let manifest = json!({"format": "sfmt-dataset", "version": 1, "kind": "postings", "len": 2, "tokens": 3, "shards": shards});
    folder.write("manifest.json", manifest.to_string());
    (folder, manifest)
}

#[test]
fn each_faulty_shard_is_named() {
    let (folder, _) = dataset();
    assert_eq!(folder.run("validate .").text(), ".: ok\n");
    folder.pipe("build postings - -o a", "1\tone too\n").done();
    folder.write("b", "short");
    folder.run("validate . --quick").fails(1, "a: its SHA-256").notes("b: it has 5 bytes");
    std::fs::remove_file(folder.path("b")).unwrap();
    assert!(
        folder.run("validate . --json").json()["files"][0]["problems"][1]["message"]
            .as_str()
            .unwrap()
            .contains("missing")
    );
}

#[test]
fn a_manifest_must_agree_with_itself_and_its_shards() {
    let (folder, sound) = dataset();
    for (changes, status, words) in [
        (vec![("/format", json!("other"))], 1, "not the manifest"),
        (vec![("/version", json!(2))], 3, "version is 2"),
        (vec![("/tokens", json!(4))], 1, "totals"),
        (
            vec![("/tokens", json!(4)), ("/shards/0/tokens", json!(3))],
            1,
            "[1, 2], and the manifest says [1, 3]",
        ),
        (vec![("/kind", json!("fm-index"))], 1, "no column"),
        (vec![("/shards/0/file", json!("../a"))], 1, "outside the folder"),
        (vec![("/shards/0/file", json!("b"))], 1, "repeated"),
        (vec![("/shards/0/bytes", json!(-1))], 1, "\"bytes\" is missing"),
        (vec![("/shards/0/sha256", json!("../a"))], 1, "hexadecimal"),
    ] {
        let mut manifest = sound.clone();
        changes
            .into_iter()
            .for_each(|(place, value)| *manifest.pointer_mut(place).unwrap() = value);
        folder.write("manifest.json", manifest.to_string());
        folder.run("validate .").fails(status, words);
    }
    folder.write("manifest.json", "[".repeat(100_000));
    folder.run("validate .").fails(1, "manifest.json: recursion limit");
}
