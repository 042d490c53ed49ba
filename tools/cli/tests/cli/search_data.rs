//! Public collections with known answers; `corpora/README.md` says where they come from.

use std::collections::BTreeSet;
use std::io::Read;

use crate::real_data::lists;
use crate::support::{Folder, corpus, lines, real};

fn count(folder: &Folder, query: &str) -> usize {
    folder.run(&format!("query f {query}")).text().split_whitespace().count()
}

#[test]
#[ignore = "needs SFMT_TEST_DATA"]
fn the_ciff_sample_answers_and_converts_as_pisa_does() {
    let folder = Folder::new();
    folder.build("postings", real("ciff/toy-complete-20200309.ciff"));
    folder.answers(&[
        ("len", "3"),
        ("terms", "9"),
        ("postings", "14"),
        ("tokens", "16"),
        ("list simpl", "TREC_DOC_1 DOC222"),
        ("and head veri", "TREC_DOC_1"),
        ("or 01 enough", "WSJ_1 DOC222"),
    ]);
    folder.round_trip("ciff", "postings");
    folder.run("dump f --to pisa -o toy").done();
    let words = |numbers: &[u32]| {
        numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>()
    };
    assert_eq!(
        folder.read("toy.docs"),
        words(&[1, 3, 1, 0, 1, 0, 1, 0, 1, 0, 1, 2, 3, 0, 1, 2, 2, 1, 2, 3, 0, 1, 2, 1, 1])
    );
    assert_eq!(
        folder.read("toy.freqs"),
        words(&[1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 3, 1, 1, 1, 2, 1, 1, 3, 1, 1, 3, 1, 1])
    );
    assert_eq!(folder.read("toy.sizes"), words(&[3, 6, 4, 6]));

    // After the headers, whose descriptions differ, the export is the original.
    let records = |file: &[u8]| {
        let (size, prefix) = if file[0] < 128 {
            (file[0].into(), 1)
        } else {
            (usize::from(file[0] & 127) + 128 * usize::from(file[1]), 2)
        };
        file[prefix + size..].to_vec()
    };
    assert_eq!(
        records(&folder.run("dump f").done().stdout),
        records(&real("ciff/toy-complete-20200309.ciff"))
    );
}

#[test]
#[ignore = "needs SFMT_TEST_DATA"]
fn cranfield_has_its_known_counts() {
    let (folder, mut text, mut table) = (Folder::new(), String::new(), String::new());
    flate2::read::GzDecoder::new(&real("cranfield/cran.all.1400.gz")[..])
        .read_to_string(&mut text)
        .unwrap();
    let mut field = "";
    for line in text.lines() {
        match line.split_at_checked(2) {
            Some((".I", id)) => (table, field) = (format!("{table}\n{}\t", id.trim()), ".I"),
            Some((marker @ (".T" | ".A" | ".B" | ".W"), _)) => field = marker,
            _ if field == ".W" => table.extend([line, " "]),
            _ => {}
        }
    }
    folder.build("postings", table);
    folder.answers(&[
        ("len", "1400"),
        ("tokens", "226526"),
        ("terms", "7471"),
        ("postings", "122883"),
        ("df boundary", "459"),
        ("df layer", "398"),
    ]);
    assert_eq!(
        [count(&folder, "and boundary layer"), count(&folder, "or boundary layer")],
        [359, 498]
    );
}

#[test]
#[ignore = "needs corpora/unpack"]
fn foldoc_has_its_known_counts_in_any_memory() {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let (folder, text, index) =
        (Folder::new(), corpus("large/foldoc.txt"), corpus("large/foldoc.index"));
    let number = |digits: &[u8]| {
        digits
            .iter()
            .fold(0, |sum, digit| 64 * sum + DIGITS.iter().position(|it| it == digit).unwrap())
    };
    let place =
        |line: &[u8]| line.split(|&byte| byte == b'\t').skip(1).map(number).collect::<Vec<_>>();
    let places: BTreeSet<_> =
        index.trim_ascii_end().split(|&byte| byte == b'\n').map(place).collect();
    let object = |place: &Vec<usize>| {
        serde_json::json!({"id": place[0], "contents": String::from_utf8_lossy(&text[place[0]..][..place[1]])}).to_string() + "\n"
    };
    let documents: String = places.iter().map(object).collect();
    folder.build("postings --tokenizer ascii", &documents);
    folder.answers(&[
        ("len", "12021"),
        ("tokens", "830579"),
        ("terms", "36666"),
        ("postings", "573183"),
        ("df data", "1560"),
        ("df structure", "196"),
    ]);
    assert_eq!(
        [count(&folder, "and data structure"), count(&folder, "or data structure")],
        [96, 1660]
    );
    assert!(
        folder
            .pipe("build postings - --tokenizer ascii --memory 1M -o -", &documents)
            .done()
            .stdout
            == folder.read("f")
    );
    folder.round_trip("ciff", "postings --memory 1M");
}

#[test]
#[ignore = "needs SFMT_TEST_DATA"]
fn the_census_lists_are_one_column() {
    for (archive, values, union) in
        [("intsets/census1881.zip", "1003861", 988_653), ("intsets/uscensus2000.zip", "5985", 5985)]
    {
        let folder = Folder::new();
        let (names, lists): (Vec<_>, Vec<_>) = lists(&folder, archive).into_iter().unzip();
        folder.run(&format!("build lists {} -o f", names.join(" "))).done();
        folder.answers(&[("len", "200"), ("values", values)]);
        assert_eq!(
            count(&folder, &format!("or {}", lines(0..200).trim().replace('\n', " "))),
            union
        );
        let line = |list: Vec<u64>| lines(list).trim().replace('\n', " ") + "\n";
        assert!(folder.run("dump f").text() == lists.iter().cloned().map(line).collect::<String>());
        let common = |pair: &[Vec<u64>]| {
            line(pair[0].iter().copied().filter(|it| pair[1].binary_search(it).is_ok()).collect())
        };
        let pairs: String = (0..199).map(|index| line(vec![index, index + 1])).collect();
        assert!(
            folder.pipe("query f and", pairs).text()
                == lists.windows(2).map(common).collect::<String>()
        );
    }
}
