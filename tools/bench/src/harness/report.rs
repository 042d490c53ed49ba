//! The tables, in Markdown.

use super::twin::PORTABLE_SUFFIX;
use super::{Mode, Race, Side};

/// A peer counts if it takes at most this multiple of sfmt's space.
const SPACE_ALLOWANCE: f64 = 1.05;
const PORTABLE_TARGET: f64 = 1.1;

/// A contender's times: for each mode of the race, one per round.
pub struct Entry {
    pub name: String,
    side: Side,
    bytes: u64,
    times: Vec<Vec<f64>>,
}

impl Entry {
    pub fn new(name: String, side: Side, bytes: u64) -> Self {
        Self { name, side, bytes, times: Vec::new() }
    }

    pub fn record(&mut self, column: usize, time: f64) {
        self.times.resize(self.times.len().max(column + 1), Vec::new());
        self.times[column].push(time);
    }

    fn time(&self, column: usize) -> f64 {
        median(self.times[column].clone())
    }

    /// The median, over the rounds, of this entry's time divided by the other's.
    fn ratio(&self, other: &Self, column: usize) -> f64 {
        median(
            self.times[column]
                .iter()
                .zip(&other.times[column])
                .map(|(ours, theirs)| ours / theirs)
                .collect(),
        )
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// A ratio, in bold if it misses its target.
fn judged(ratio: f64, target: Option<f64>) -> String {
    let text = format!("{ratio:.0$}", if ratio < 0.1 { 3 } else { 2 });
    if target.is_some_and(|target| text.parse::<f64>().unwrap() > target) {
        format!("**{text}**")
    } else {
        text
    }
}

#[derive(Default)]
pub struct Report {
    summary: Vec<String>,
}

impl Report {
    /// Prints every contender of the race, and keeps sfmt's ratios for the summary.
    pub fn add(&mut self, race: &Race<'_>, entries: &[Entry]) {
        let space = |entry: &Entry| {
            if entry.bytes == 0 {
                String::new()
            } else {
                format!("{:.3}", 8.0 * entry.bytes as f64 / race.items as f64)
            }
        };
        let modes: Vec<String> =
            race.targets.iter().map(|(mode, _)| format!("{mode:?} ns").to_lowercase()).collect();
        println!(
            "\n| {} | bits per item | {} |\n|{}",
            race.title,
            modes.join(" | "),
            " --- |".repeat(modes.len() + 2)
        );
        for entry in entries {
            let times: Vec<String> =
                (0..modes.len()).map(|column| format!("{:.2}", entry.time(column))).collect();
            println!("| {} | {} | {} |", entry.name, space(entry), times.join(" | "));
        }
        for ours in entries
            .iter()
            .filter(|entry| entry.side == Side::Ours && !entry.name.ends_with(PORTABLE_SUFFIX))
        {
            let mut cells = [const { String::new() }; 4];
            for (column, &(mode, target)) in race.targets.iter().enumerate() {
                let cell = match mode {
                    Mode::Chain => 0,
                    Mode::Loop | Mode::Whole => 1,
                    Mode::Batch => 2,
                };
                cells[cell] = versus_peer(ours, entries, column, target);
                let portable = entries
                    .iter()
                    .find(|entry| entry.name.strip_suffix(PORTABLE_SUFFIX) == Some(&ours.name));
                if let (Mode::Batch, Some(portable)) = (mode, portable) {
                    cells[3] = judged(portable.ratio(ours, column), Some(PORTABLE_TARGET));
                }
            }
            let name = ours.name.trim_start_matches("sfmt").trim_start();
            self.summary.push(format!(
                "| {} | {name} | {} | {} |",
                race.title,
                space(ours),
                cells.join(" | ")
            ));
        }
    }

    pub fn print_summary(&self) {
        println!(
            "\nsfmt's time divided by the peer's, on the {} path. Bold misses its target.\n",
            sfmt::cpu_path()
        );
        println!(
            "| race | sfmt | bits per item | chain | loop, or whole job | batch | portable batch |\n|{}",
            " --- |".repeat(7)
        );
        self.summary.iter().for_each(|row| println!("{row}"));
    }
}

/// The ratio to the fastest peer that is small enough or, if none is, to the smallest one.
fn versus_peer(ours: &Entry, entries: &[Entry], column: usize, target: Option<f64>) -> String {
    let peers = || entries.iter().filter(|entry| entry.side == Side::Peer);
    let smallest = peers().map(|peer| peer.bytes).min().unwrap_or(0);
    let allowed = ((ours.bytes as f64 * SPACE_ALLOWANCE) as u64).max(smallest);
    let fastest = peers()
        .filter(|peer| peer.bytes <= allowed)
        .min_by(|a, b| a.time(column).total_cmp(&b.time(column)));
    match fastest {
        Some(peer) => format!("{} {}", judged(ours.ratio(peer, column), target), peer.name),
        None => format!("{:.1$} ns", ours.time(column), usize::from(ours.time(column) < 10.0)),
    }
}
