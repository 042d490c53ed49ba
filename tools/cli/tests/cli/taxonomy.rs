//! Walks through a `tree`, and merged ids.

use crate::support::{Folder, corpus};

const EDGES: &str = "1 9\n1 2\n9 40\n9 30\n50\n";

#[test]
fn lineages_subtrees_and_the_ancestor_of_many() {
    let folder = Folder::new();
    folder.build("tree", EDGES);
    folder.answers(&[
        ("lineage 30", "1 9 30"),
        ("lineage 50", "50"),
        ("lineage 3", "-"),
        ("subtree 1", "1 9 40 30 2"),
        ("subtree 2", "2"),
        ("subtree 3", "-"),
        ("lca 30", "30"),
        ("lca 30 40 9", "9"),
        ("lca 30 2 40", "1"),
        ("lca 30 40 50", "-"),
    ]);
    assert_eq!(folder.run("query f lca 30 40 3").warns("no node 3").text(), "-\n");
    assert_eq!(folder.pipe("query f lca", "30 40\n2\n40\t30 2\n").text(), "9\n2\n1\n");
    assert_eq!(folder.run("query f lineage 30 --json").text(), "[1,9,30]\n");
}

#[test]
fn names_with_spaces_stand_between_tabs() {
    let folder = Folder::new();
    folder
        .build("tree", "parent,child\nall,sea lion\nall,cat\ncat,lion\ncat,lynx\nall,lion lynx\n");
    let lines =
        "lion lynx\nsea lion\nsea lion\tlynx\nlion  lynx cat\n \nlion lynx\tlion lynx\nsea cat\n";
    let found = folder.pipe("query f lca", lines).warns("no node \"sea\"").text();
    assert_eq!(found, "cat\nsea lion\nall\ncat\nlion lynx\n-\n");
    assert_eq!(folder.shell("$0 query f lca 'lion lynx'").text(), "lion lynx\n");
    assert_eq!(
        folder.pipe("query f lineage --json", "sea lion").text(),
        "[\"all\",\"sea lion\"]\n"
    );
}

#[test]
fn a_merged_id_answers_as_its_node() {
    let folder = Folder::new();
    folder.write("merged.dmp", "7\t|\t8\t|\r\n\r\n8\t|\t30\t|\r\n2\t|\t9\t|\r\n5\t|\t6\t|\r\n");
    folder
        .build("tree --merged merged.dmp", EDGES)
        .warns("merged.dmp: line 4: 2, merged into 9, is a node of the tree")
        .warns("line 5: 5, merged into 6, leads to no node");
    folder.answers(&[
        ("len", "6"),
        ("lineage 7", "1 9 30"),
        ("lca 8", "30"),
        ("lca 7 40", "9"),
        ("is-ancestor 7 8", "true"),
        ("parent 2", "1"),
        ("parent 5", "-"),
    ]);
    let dumped = folder.run("dump f --to merged").text();
    assert_eq!(dumped, "7\t|\t30\t|\n8\t|\t30\t|\n");
    folder.write("again", dumped);
    folder.round_trip("edges", "tree --merged again --strict");
}

#[test]
fn merged_ids_that_cannot_be_meant_are_refused() {
    let folder = Folder::new();
    for (merged, edges, words) in [
        ("7 8\n8 7\n", EDGES, "m: the id 7 is merged into itself"),
        ("7,2\n7,9\n", EDGES, "the id 7 is merged into both 2 and 9"),
        ("9\t|\t1\t|\tgenus\t|\n", EDGES, "line 1: it does not have two fields"),
        ("old\tnew\n", EDGES, "an old id and its new one"),
        ("7 8\n", "parent,child\na,b\n", "a tree whose ids are integers"),
    ] {
        folder.write("m", merged);
        folder.refuses("tree --merged m", edges, words);
    }
    folder.pipe("build tree - -o f --merged m --renumber", EDGES).fails(2, "--renumber drops");
    folder.pipe("build tree - -o f --merged -", EDGES).fails(2, "a file of its own");
    folder.pipe("build tree - -o ./m --merged m", EDGES).fails(2, "a file of its own");
    folder.write("m", "# none\n");
    folder.build("tree --merged m", EDGES).warns("it lists no merged id");
    folder.build("tree", "7\t|\t8\t|\n").warns("give it with --merged");
}

#[test]
#[ignore = "needs corpora/unpack"]
fn every_merged_id_of_ncbi_answers_as_its_taxon() {
    let (folder, merged) = (Folder::new(), corpus("large/merged.dmp"));
    folder.write("merged.dmp", &merged);
    folder.build_cleanly("tree --merged merged.dmp", corpus("large/nodes.dmp"));
    assert!(folder.run("dump f --to merged").done().stdout == merged);
    folder.answers(&[("lca 12", "74109"), ("lca 9606 9598 9601", "9604")]);
    let lineage = folder.run("query f lineage 9606").text();
    assert!(lineage.starts_with("1 131567 2759 ") && lineage.ends_with(" 9604 207598 9605 9606\n"));
    assert_eq!(folder.run("query f subtree 1").text().split(' ').count(), 1_038_022);
}
