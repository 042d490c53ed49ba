//! Standard error: notes, warnings, progress bars, and users' text made harmless.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, OnceLock};
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use sfmt_formats::Warnings;

static QUIET: AtomicBool = AtomicBool::new(false);
/// Draws only if standard error is a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Each URL of the command line that may have secrets, and its form without them.
static URLS: OnceLock<Vec<(String, String)>> = OnceLock::new();

thread_local! {
    /// While it is there, it takes this thread's notes.
    static COLLECTED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Runs `job`, and returns its notes instead of printing them.
pub fn collecting_notes<T>(job: impl FnOnce() -> T) -> (T, Vec<String>) {
    let (outer, outcome) = (COLLECTED.replace(Some(Vec::new())), job());
    (outcome, COLLECTED.replace(outer).unwrap_or_default())
}

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
    if quiet {
        BARS.set_draw_target(ProgressDrawTarget::hidden());
    }
}

/// A URL in the wrong place is quoted as a column, an operation or a stray argument.
pub fn hide_secrets_in(words: &[std::ffi::OsString]) {
    let url_in = |word: &std::ffi::OsString| {
        let word = word.to_string_lossy();
        let mut rests = word.match_indices(['h', 'H']).map(|(start, _)| &word[start..]);
        let url = rests.find(|rest| sfmt_remote::is_url(rest))?;
        url.contains(['?', '@']).then(|| (url.to_owned(), sfmt_remote::redacted(url)))
    };
    let mut urls: Vec<_> = words.iter().filter_map(url_in).collect();
    // One may be the start of another.
    urls.sort_by_key(|(url, _)| std::cmp::Reverse(url.len()));
    let _ = URLS.set(urls);
}

pub fn without_secrets(text: &str) -> String {
    let urls = URLS.get().into_iter().flatten();
    urls.fold(text.to_owned(), |text, (url, shown)| text.replace(url, shown))
}

fn print_line(line: &str) {
    // One write, so that the lines of parallel processes do not mix.
    let line = escaped(&without_secrets(line)) + "\n";
    // With standard error closed there is nobody left to tell.
    let _ = BARS.suspend(|| io::stderr().write_all(line.as_bytes()));
}

/// An error, or something that the user should know, such as a skipped header.
pub fn note(message: impl Display) {
    COLLECTED.with_borrow_mut(|collected| match collected {
        Some(notes) => notes.push(escaped(&message.to_string())),
        None => print_line(&format!("sfmt: {message}")),
    });
}

/// Prints one line for each kind of doubt so far, and forgets them.
pub fn report(warnings: &Warnings) {
    for warning in warnings.take() {
        note(format_args!("warning: {warning}"));
    }
}

/// The line that a job ends with.
pub fn summary(line: impl Display) {
    if !QUIET.load(Ordering::Relaxed) {
        print_line(&line.to_string());
    }
}

/// Whether a character could steer a terminal, or reorder a line.
pub fn can_steer(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with such characters written as escapes.
pub fn escaped(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for character in text.chars() {
        if can_steer(character) {
            plain.extend(character.escape_default());
        } else {
            plain.push(character);
        }
    }
    plain
}

/// A bar over `total` bytes, or a count of bytes if the total is unknown. It goes when dropped.
pub fn byte_bar(label: &str, total: Option<u64>) -> ProgressBar {
    match total {
        Some(_) => bar(label, total, "{msg} {wide_bar} {bytes}/{total_bytes}, {eta} left"),
        None => bar(label, None, "{spinner} {msg} {bytes}"),
    }
}

/// A bar for work that has no unit. It is told its length later.
pub fn share_bar(label: &str) -> ProgressBar {
    bar(label, Some(1), "{msg} {wide_bar} {percent}%, {elapsed} so far")
}

/// A sign of life for a step of unknown length.
pub fn spinner(label: &str) -> ProgressBar {
    bar(label, None, "{spinner} {msg} {elapsed}")
}

fn bar(label: &str, total: Option<u64>, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
    let bar = BARS.add(
        bar.with_style(style).with_message(escaped(label)).with_finish(ProgressFinish::AndClear),
    );
    // The ticker is a thread, and failing to start it would be a panic.
    let can_tick = || std::thread::Builder::new().spawn(|| ()).is_ok_and(|it| it.join().is_ok());
    if !bar.is_hidden() && can_tick() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// `count` and `noun`, in the plural where it should be.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
