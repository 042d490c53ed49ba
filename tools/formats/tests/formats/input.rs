use std::path::Path;
use std::sync::mpsc;

use sfmt_formats::Input;

#[test]
fn missing_files_and_directories_are_the_systems() {
    for path in ["no-such-file", "src"] {
        let error = Input::open(Path::new(path)).err().unwrap();
        assert!(error.is_system());
        assert!(error.to_string().starts_with(&format!("{path}: ")));
    }
}

#[test]
fn a_dash_is_standard_input() {
    let input = Input::open(Path::new("-")).unwrap();
    assert_eq!((input.name(), input.size()), ("standard input", None));
}

#[test]
fn progress_adds_up_to_the_size() {
    let (sender, reads) = mpsc::channel();
    let input = Input::open(Path::new("Cargo.toml")).unwrap();
    let size = input.size();
    let input = input.on_progress(move |count| sender.send(count).unwrap());
    let mut lines = input.unpack().unwrap().lines().unwrap();
    while lines.next_line().unwrap().is_some() {}
    assert_eq!(Some(reads.try_iter().sum()), size);
}
