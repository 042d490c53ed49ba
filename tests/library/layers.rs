//! Imports run one way through the layers of `docs/architecture.md`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up.
const LAYERS: [&[&str]; 9] = [
    &["error"],
    &["arch"],
    &["container"],
    &["bits"],
    &["ints"],
    &["bitmaps"],
    &["sequences", "keys"],
    &["text", "search", "graphs", "editable"],
    &["column"],
];

fn layer(module: &str) -> usize {
    LAYERS.iter().position(|layer| layer.contains(&module)).expect(module)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
}

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// The first word of each path that starts at the crate's root.
fn imports(code: &str) -> Vec<&str> {
    code.split("crate::")
        .skip(1)
        .flat_map(|path| match path.strip_prefix('{') {
            Some(group) => words(&group[..group.find('}').unwrap()]).collect::<Vec<_>>(),
            None if path.starts_with('$') => Vec::new(),
            None => words(path).take(1).collect(),
        })
        .collect()
}

#[test]
fn a_module_imports_only_from_the_layers_below_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = fs::read_to_string(source.join("lib.rs")).unwrap();
    let mut homes = BTreeMap::new();
    for export in root.split("\npub use ").skip(1) {
        let module = words(export).next().unwrap();
        homes.extend(words(export).map(|name| (name, module)));
    }
    let mut seen = 0;
    for file in files(source.clone()).into_iter().filter(|file| !file.ends_with("lib.rs")) {
        let own = words(file.strip_prefix(&source).unwrap().to_str().unwrap()).next().unwrap();
        let text = fs::read_to_string(&file).unwrap();
        let code: String = text.lines().filter(|line| !line.trim().starts_with("//")).collect();
        for name in imports(&code) {
            let home = homes[name];
            assert!(home == own || layer(home) < layer(own), "{file:?} imports {name}");
            seen += 1;
        }
    }
    assert!(seen > 100);
}
