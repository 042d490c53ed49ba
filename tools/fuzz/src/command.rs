//! What the command itself parses: queries, regions, edits, statistics and manifests; and every builder.

use std::fs;
use std::io;

/// The first byte of an input picks one of these, and the rest is both standard input and the file
/// `manifest.json`. They run in a folder that `run` has prepared.
const COMMANDS: &str = include_str!("../commands.txt");

pub fn run(bytes: &[u8]) {
    let Some((&choice, input)) = bytes.split_first() else { return };
    let Some(command) = COMMANDS.lines().nth(choice.into()) else { return };
    let command = command.split(" < ").next().expect("a line has a start");
    fs::write("manifest.json", input).unwrap();
    rustix::stdio::dup2_stdin(fs::File::open("manifest.json").unwrap()).unwrap();
    let status = sfmt(command);
    // Whatever is left in its buffer would reach the next command.
    io::copy(&mut io::stdin(), &mut io::sink()).unwrap();
    if status == 0 && command.ends_with("-o out") {
        assert_eq!(sfmt("validate out"), 0, "`{command}` wrote a damaged file");
    }
}

fn sfmt(command: &str) -> u8 {
    sfmt_cli::run_command(["sfmt"].into_iter().chain(command.split(' ')).map(Into::into).collect())
}
