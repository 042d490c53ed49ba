//! The command's operations, those of C and Python, and the docs of both must agree.

use std::collections::BTreeSet;

/// Kinds with the operations that only the command has. Every kind also has `len`, which C and
/// Python read from the column's description.
const ONLY_IN_THE_COMMAND: &[(&str, &str)] = &[
    // These follow from other operations, or from the length of a part.
    ("prefix-sums", "total"),
    ("wavelet", "get-rank"),
    ("lists", "values"),
    ("postings", "list terms postings"),
    ("slp", "contains rules"),
    ("tree", "child"),
    // These have functions of their own, since they take options and give scores.
    ("postings", "top stats"),
    // These print what `record-…` and `hits-along` give as numbers.
    ("slp", "records"),
    ("fm-index", "records"),
    ("kmers", "lookup-along"),
];

const RECORD_OPERATIONS: &str =
    "record-count record record-name record-range record-at regions extract-many";

/// Kinds with the operations that only C and Python have.
const ONLY_IN_C_AND_PYTHON: &[(&str, &str)] = &[
    // The command shows these in `inspect`.
    ("mphf", "integer-keys fingerprint"),
    ("retrieval", "integer-keys fingerprint"),
    ("postings", "tokenizer"),
    ("fm-index", "dna bidirectional sample-rate"),
    ("kmers", "forward"),
    // The command has these in `dump`.
    ("postings", "length frequencies"),
    ("kmers", "kmers"),
    ("glouds", "contains edge-list nodes"),
    ("tree", "contains nodes merged"),
    ("dag", "contains nodes"),
    // The command has options of `count` and `locate`.
    ("fm-index", "count-both-strands locate-both-strands search"),
    // These are steps for a program to take.
    ("fm-index", "interval extend-left extend-right positions"),
    // The command tokenizes, batches and translates names by itself.
    ("postings", "tokenize"),
    ("fm-index", "locate-many"),
    ("kmers", "hits-along"),
    // The command's `lca` takes any number of nodes, and `faidx` reads regions.
    ("tree", "lca-all"),
    ("slp", RECORD_OPERATIONS),
    ("fm-index", RECORD_OPERATIONS),
];

/// Texts such as `ints: get I`.
type Set = BTreeSet<String>;

fn listed(table: &[(&str, &str)]) -> Set {
    let each = |(kind, names): &(&str, &str)| -> Vec<_> {
        names.split(' ').map(|name| format!("{kind}: {name}")).collect()
    };
    table.iter().flat_map(each).collect()
}

fn first_word(usage: &str) -> &str {
    usage.split(' ').next().unwrap()
}

fn command_usages() -> impl Iterator<Item = (&'static str, &'static str)> {
    sfmt_cli::operations().into_iter().filter(|&(_, usage)| usage != "len")
}

#[track_caller]
fn assert_same(left: &Set, left_name: &str, right: &Set, right_name: &str) {
    let (only_left, only_right) = (left - right, right - left);
    assert!(
        only_left.is_empty() && only_right.is_empty(),
        "only in {left_name}: {only_left:?}\nonly in {right_name}: {only_right:?}"
    );
}

/// The cells of each row of the table whose header starts with `header`.
fn rows<'p>(page: &'p str, header: &str) -> Vec<Vec<&'p str>> {
    let lines = page.lines().skip_while(|line| !line.starts_with(header)).skip(2);
    let rows = lines.take_while(|line| line.starts_with('|'));
    rows.map(|row| row.split('|').skip(1).collect()).collect()
}

fn code_spans(cell: &str) -> impl Iterator<Item = &str> {
    cell.split('`').skip(1).step_by(2)
}

#[test]
fn the_two_tables_differ_only_as_intended() {
    let command: Set =
        command_usages().map(|(kind, usage)| format!("{kind}: {}", first_word(usage))).collect();
    let mut shared = Set::new();
    for (kind, forms) in sfmt_any::operation_names() {
        shared.extend(forms.iter().flatten().map(|name| format!("{kind}: {name}")));
    }
    let (only_command, only_shared) = (&command - &shared, &shared - &command);
    assert_same(&only_command, "the command", &listed(ONLY_IN_THE_COMMAND), "this test");
    assert_same(&only_shared, "tools/any", &listed(ONLY_IN_C_AND_PYTHON), "this test");
}

#[test]
fn the_commands_manual_has_every_operation_with_its_arguments() {
    let (mut documented, mut kinds) = (Set::new(), "");
    for row in rows(include_str!("../../../docs/commands.md"), "| kind | operation |") {
        // A row without kinds continues the one above.
        if !row[0].trim().is_empty() {
            kinds = row[0];
        }
        for kind in code_spans(kinds) {
            documented.extend(code_spans(row[1]).map(|usage| format!("{kind}: {usage}")));
        }
    }
    let declared = command_usages().map(|(kind, usage)| format!("{kind}: {usage}")).collect();
    assert_same(&declared, "the command", &documented, "docs/commands.md");
}

#[test]
fn the_c_manual_has_every_operation_under_its_function() {
    const FUNCTIONS: [&str; 4] = ["sfmt_number", "sfmt_pair", "sfmt_key", "sfmt_ask"];
    let page = include_str!("../../../docs/c.md");
    let (mut documented, mut declared) = (Set::new(), Set::new());
    for row in rows(page, "| kind | `sfmt_number` |") {
        for kind in code_spans(row[0]) {
            for (function, cell) in FUNCTIONS.iter().zip(&row[1..]) {
                let names = code_spans(cell).map(first_word);
                documented.extend(names.map(|name| format!("{kind}: {function} {name}")));
            }
        }
    }
    for row in rows(page, "| operation | answer |") {
        let name = first_word(code_spans(row[0]).next().unwrap());
        documented.extend(["slp", "fm-index"].map(|kind| format!("{kind}: sfmt_ask {name}")));
    }
    for (kind, forms) in sfmt_any::operation_names() {
        for (function, names) in FUNCTIONS.iter().zip(forms) {
            declared.extend(names.iter().map(|name| format!("{kind}: {function} {name}")));
        }
    }
    assert_same(&declared, "tools/any", &documented, "docs/c.md");
}
