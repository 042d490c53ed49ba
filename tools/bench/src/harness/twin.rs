//! Other builds of this program, which take their turns in the same rounds.
//!
//! Times drift too much between runs to compare builds one after the other. So a twin goes
//! through the same races in a child process, and times one turn whenever it is asked to.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use super::report::Entry;
use super::{Contender, Mode, Race, Side};

pub const PORTABLE_SUFFIX: &str = ", portable build";
const SIDE_VARIABLE: &str = "BENCH_SERVE";

/// The side that this process serves, if it is a twin.
pub fn serving() -> Option<Side> {
    std::env::var(SIDE_VARIABLE)
        .ok()
        .map(|side| if side == "Ours" { Side::Ours } else { Side::Peer })
}

/// Lists the contenders, then answers requests until an empty line ends the race.
pub fn serve(race: &Race<'_>, contenders: &[Contender<'_>]) {
    for contender in contenders {
        println!("{} {}", contender.bytes, contender.name);
    }
    println!();
    for request in io::stdin().lines() {
        let request: Vec<usize> =
            request.unwrap().split_whitespace().map(|number| number.parse().unwrap()).collect();
        let [index, mode, round] = request[..] else { return };
        let (time, checksum) = race.time(&contenders[index], Mode::ALL[mode], round as u64);
        println!("{time} {checksum}");
    }
    // The main process has gone.
    std::process::exit(1);
}

pub struct Twin {
    child: Child,
    replies: BufReader<ChildStdout>,
    side: Side,
    suffix: &'static str,
}

impl Twin {
    /// Starts the builds that the `run` script has named.
    pub fn spawn_all(filters: &[String]) -> Vec<Self> {
        let builds = [
            ("BENCH_PORTABLE", Side::Ours, PORTABLE_SUFFIX),
            ("BENCH_NO_BMI2", Side::Peer, ", no BMI2"),
        ];
        let spawn = |(variable, side, suffix)| {
            let mut command = Command::new(std::env::var_os(variable)?);
            command
                .args(filters)
                .env(SIDE_VARIABLE, format!("{side:?}"))
                .stdin(Stdio::piped())
                .stdout(Stdio::piped());
            let mut child = command.spawn().expect("the twin starts");
            Some(Self {
                replies: BufReader::new(child.stdout.take().expect("it is a pipe")),
                child,
                side,
                suffix,
            })
        };
        builds.into_iter().filter_map(spawn).collect()
    }

    fn reply(&mut self) -> Option<(String, String)> {
        let mut line = String::new();
        assert!(self.replies.read_line(&mut line).unwrap() > 0, "the twin has ended");
        line.trim_end().split_once(' ').map(|(first, rest)| (first.to_owned(), rest.to_owned()))
    }

    fn send(&mut self, line: &str) {
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
    }

    /// Waits until the twin has built its contenders for the race.
    pub fn entries(&mut self) -> Vec<Entry> {
        let (side, suffix) = (self.side, self.suffix);
        std::iter::from_fn(|| self.reply())
            .map(|(bytes, name)| Entry::new(name + suffix, side, bytes.parse().unwrap()))
            .collect()
    }

    pub fn time(&mut self, index: usize, mode: Mode, round: u64) -> (f64, u64) {
        self.send(&format!("{index} {} {round}", mode as usize));
        let (time, checksum) = self.reply().expect("a time and a checksum");
        (time.parse().unwrap(), checksum.parse().unwrap())
    }

    pub fn end_race(&mut self) {
        self.send("");
    }

    pub fn wait(mut self) {
        assert!(self.child.wait().unwrap().success(), "the twin has failed");
    }
}
