//! `sfmt validate` on a folder of shards.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::support::Folder;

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
