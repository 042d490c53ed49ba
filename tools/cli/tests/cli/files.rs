//! `inspect`, `validate` and `pack`.

use serde_json::json;

use crate::support::Folder;

/// The columns `a`, `b` and `c`, whose data start at 64, 128 and 192.
fn three_columns() -> Folder {
    let folder = Folder::new();
    for name in ["a", "b", "c"] {
        folder.build(&format!("ints --add --name {name}"), "1 2 3");
    }
    folder
}

fn change(folder: &Folder, name: &str, change: impl Fn(&mut Vec<u8>)) {
    let mut bytes = folder.read("f");
    change(&mut bytes);
    folder.write(name, bytes);
}

/// Gives the record of `size` bytes at `start` the checksum of what it now holds.
fn reseal(bytes: &mut [u8], start: usize, size: usize) {
    let mut crc = flate2::Crc::new();
    crc.update(&bytes[start..start + size - 4]);
    bytes[start + size - 4..start + size].copy_from_slice(&crc.sum().to_le_bytes());
}

fn rows(text: &str) -> Vec<String> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn inspect_has_a_line_for_each_column_with_its_facts() {
    let folder = Folder::new();
    folder.build("postings --tokenizer ascii", "a\tquick fox\nb\tfox\n");
    folder.build("kmers --add -k 3 --forward", "GATTACA");
    folder.build("fm-index --add", ">a\nGATTACA");
    let rows = rows(&folder.run("inspect f").text());
    assert_eq!(rows.len(), 5);
    assert_eq!(rows[1], "column kind encoding items bytes bits per item facts");
    for (row, start, end) in [
        (
            2,
            "fm-index fm-index fast 7 bytes ",
            " per byte dna=true bidirectional=false records=1 sample_rate=16",
        ),
        (3, "kmers kmers fast 5 k-mers ", " per k-mer k=3 strands=forward"),
        (
            4,
            "postings postings blocks 2 documents ",
            " per document tokenizer=ascii terms=2 tokens=3",
        ),
    ] {
        assert!(rows[row].starts_with(start) && rows[row].ends_with(end), "{}", rows[row]);
    }
    let kmers = &folder.run("inspect f --json").json()["columns"][1];
    assert_eq!(kmers["item"], "k-mer");
    assert_eq!(kmers["facts"], json!({"k": 3, "strands": "forward"}));
    let page = folder.run("inspect f --html -").text();
    assert!(page.contains("kmers, 5 k-mers; k=3 strands=forward") && page.contains("<td>document"));
}

#[test]
fn inspect_shows_the_tree_and_the_bound() {
    let folder = Folder::new();
    folder.build("elias-fano --name ids", "3 7 7 20");
    let rows = rows(&folder.run("inspect f --sections").text());
    assert_eq!(
        rows[2..6],
        [
            "ids elias-fano plain 4 values 96 192.000 per value",
            "",
            "section kind encoding length bytes bits per value lower bound",
            "ids elias-fano plain 4 96 192.000 3.344"
        ]
    );
    assert_eq!(rows[9], "└─ low ints packed 4 16 32.000");

    let json = folder.run("inspect f --json").done().json();
    assert_eq!(
        (&json["format_version"], &json["bytes"]),
        (&json!("1.0"), &json!(folder.read("f").len()))
    );
    let column = ["name", "kind", "encoding", "len", "bytes"].map(|key| &json["columns"][0][key]);
    assert_eq!(json!(column), json!(["ids", "elias-fano", "plain", 4, 96]));
}

#[test]
fn names_and_metadata_stay_text() {
    let (folder, name) = (Folder::new(), "\x1b[2J\"\n\u{202e}");
    folder.build(&format!("ints --name {name} --meta {name}={name} --file-meta k={name}"), "1");
    for text in [folder.run("inspect f").text(), folder.run("query f -c x len").stderr] {
        assert!(!text.contains(['\x1b', '\u{202e}']) && text.contains("[2J"), "{text}");
    }
    assert_eq!(folder.run("inspect f --json").done().json()["columns"][0]["metadata"][name], name);
}

#[test]
fn validate_reports_each_damaged_column_and_each_file() {
    let folder = three_columns();
    change(&folder, "bad", |bytes| [64, 192].into_iter().for_each(|at| bytes[at] ^= 1));
    let run = folder
        .run("validate bad missing f --quick")
        .fails(1, "bad: column \"a\": bytes 64..80")
        .notes("column \"c\"");
    assert!(!run.stderr.contains("\"b\""));
    assert_eq!(run.stdout, b"bad: damaged\nmissing: unreadable\nf: ok\n");

    let json = folder.run("validate f bad --json").fails(1, "").json();
    assert_eq!(
        json!([json["ok"], json["files"][0]["ok"], json["files"][1]["problems"][1]["column"]]),
        json!([false, true, "c"])
    );
    assert!(folder.run("dump bad -c a").fails(1, "checksum").stdout.is_empty());
    folder.pipe("build ints - -o bad --add", "1").fails(1, "checksum");
}

#[test]
fn each_fault_of_a_file_has_its_message_and_status() {
    let folder = three_columns();
    folder.write("empty", "");
    folder.write("text", "1,2,3");
    change(&folder, "short", |bytes| bytes.truncate(300));
    change(&folder, "long", |bytes| bytes.push(b'\n'));
    change(&folder, "newer", |bytes| {
        bytes[8] = 2;
        reseal(bytes, 0, 64);
    });
    for (name, status, words) in [
        ("empty", 1, "empty: not an sfmt file"),
        ("text", 1, "text: not an sfmt file"),
        ("short", 1, "short: the file is cut short"),
        ("long", 1, "long: the file has extra bytes"),
        ("newer", 3, "version 2.0 needs a newer sfmt"),
        ("missing", 4, "missing: cannot open"),
        (".", 4, "directory"),
    ] {
        for command in ["validate {}", "inspect {}", "query {} len", "dump {}", "pack {} -o g"] {
            folder.run(&command.replace("{}", name)).fails(status, words);
        }
    }
}

#[test]
fn a_column_of_an_unknown_kind_needs_a_newer_sfmt_only_to_be_read() {
    let folder = three_columns();
    change(&folder, "f", |bytes| {
        bytes[256 + 12..][..8].copy_from_slice(b"hologram");
        reseal(bytes, 256, 128);
    });
    folder.run("query f -c a len").fails(3, "\"hologram\" needs a newer sfmt");
    assert_eq!(folder.run("validate f").fails(3, "column \"a\"").stdout, b"f: unsupported\n");
    assert_eq!(
        folder.run("validate f --quick").text() + &folder.run("query f -c b len").text(),
        "f: ok\n3\n"
    );
    assert!(folder.run("inspect f").text().contains("hologram"));
    assert_eq!(folder.run("pack f -o -").done().stdout, folder.read("f"));
}

#[test]
fn pack_joins_picks_and_salvages() {
    let folder = three_columns();
    folder.pipe("build strings - -o g --meta k=v --file-meta run=7", "x").done();
    folder.run("pack f g -o g --only strings,b").done().notes("2 columns");
    let json = folder.run("inspect g --json").done().json();
    assert_eq!(
        json!([
            json["columns"][0]["name"],
            json["columns"][1]["metadata"]["k"],
            json["metadata"]["run"]
        ]),
        json!(["b", "v", "7"])
    );

    folder.run("pack f g -o h").fails(1, "f and g both have a column \"b\"");
    folder.run("pack f -o h --only z").fails(2, "no input has a column \"z\"");
    folder.pipe("build ints - -o i --file-meta run=8", "1").done();
    folder.run("pack g i -o h").fails(1, "--file-meta");
    folder.run("pack g i -o h --file-meta run=9").done();

    change(&folder, "bad", |bytes| bytes[64] ^= 1);
    folder.run("pack bad -o h").fails(1, "column \"a\"");
    folder.run("pack bad -o h --only b,c").done();
    assert_eq!(folder.run("validate h").text(), "h: ok\n");
}

#[test]
fn a_page_keeps_names_as_text_and_never_replaces_its_file() {
    let folder = Folder::new();
    folder.build("ints --name <i>&\" --meta </script>=<!--", "1 2");
    let page = folder.run("inspect f --html -").text();
    assert!(
        page.contains("<b>&lt;i&gt;&amp;&quot;</b>")
            && page.contains("<dt>&lt;/script&gt;<dd>&lt;!--")
    );
    assert!(
        folder.run("inspect f --html page").text().is_empty()
            && folder.read("page") == page.as_bytes()
    );
    folder.run("inspect f --html ./f").fails(2, "would replace it");
    folder.run("inspect f --html absent/page").fails(4, "absent/page: cannot create the file");
}
