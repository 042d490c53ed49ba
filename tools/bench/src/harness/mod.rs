//! Races: contenders take turns on the same queries, and must agree on the answers.

mod contender;
mod cores;
mod report;
mod twin;

use std::time::{Duration, Instant};

pub use contender::{Contender, Mode, Side, checksum};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use report::{Entry, Report};
use twin::Twin;

/// A quick race gets more rounds than it asks for, until it has taken this long or had this many.
const LEAST_TIME: Duration = Duration::from_millis(1500);
const MOST_ROUNDS: u64 = 31;

/// The most time that sfmt may take, as a multiple of the peer's, in each mode of a race.
pub type Targets<'t> = &'t [(Mode, Option<f64>)];

/// What to time.
pub struct Race<'r> {
    pub title: String,
    /// Times are per query, or per job in [`Mode::Whole`]; space is always per item.
    pub items: u64,
    pub jobs: u64,
    pub queries_per_round: usize,
    /// Queries are drawn evenly from `0..query_range`, and then go through `shape`.
    pub query_range: u64,
    pub shape: &'r dyn Fn(u64) -> u64,
    pub targets: Targets<'r>,
    pub rounds: u64,
    /// False only where contenders may rightly differ, and are checked in another way.
    pub compares_answers: bool,
}

impl<'r> Race<'r> {
    /// A race of point queries.
    pub fn queries(title: &str, items: u64, query_range: u64, targets: Targets<'r>) -> Self {
        Self {
            title: title.to_owned(),
            items,
            jobs: items,
            queries_per_round: 1 << 18,
            query_range,
            shape: &|query| query,
            rounds: 7,
            compares_answers: true,
            targets,
        }
    }

    /// A race of one job over all items, such as a scan.
    pub fn whole(title: &str, items: u64, target: &'r [(Mode, Option<f64>); 1]) -> Self {
        Self { queries_per_round: 0, ..Self::queries(title, items, 1, target) }
    }

    /// The same whole job, timed for each of its `count` parts.
    pub fn of_jobs(self, count: usize) -> Self {
        Self { jobs: count as u64, ..self }
    }

    /// The same race with fewer queries, for those that take a good part of a microsecond.
    pub fn slow(self) -> Self {
        Self { queries_per_round: 1 << 16, ..self }
    }

    /// One turn: nanoseconds per query or item, and the checksum of the answers.
    fn time(&self, contender: &Contender<'_>, mode: Mode, round: u64) -> (f64, u64) {
        // Each mode has queries of its own, so that it finds nothing in the cache from the last.
        let mut random = SmallRng::seed_from_u64(4 * round + mode as u64);
        let mut draw = || {
            (0..self.queries_per_round)
                .map(|_| (self.shape)(random.random_range(0..self.query_range)))
                .collect::<Vec<_>>()
        };
        let (warm_up, queries) = (draw(), draw());
        let timed = |count: u64| {
            let start = Instant::now();
            let checksum = contender.run(mode, &queries);
            (start.elapsed().as_secs_f64() * 1e9 / count as f64, checksum)
        };
        // A whole job may use every core.
        if mode == Mode::Whole {
            return timed(self.jobs);
        }
        cores::on_first(|| {
            contender.run(mode, &warm_up);
            timed(queries.len() as u64)
        })
    }
}

/// Another library's structure.
pub struct Peer<P> {
    name: &'static str,
    structure: Option<P>,
}

impl<P> Peer<P> {
    /// The peer as a contender, if it was built.
    pub fn enter<'p>(
        &'p self,
        contender: impl FnOnce(&'static str, &'p P) -> Contender<'p>,
    ) -> Option<Contender<'p>> {
        self.structure.as_ref().map(|structure| contender(self.name, structure))
    }
}

/// The running benchmark, or a twin of it from another build.
pub struct Bench {
    filters: Vec<String>,
    /// In a twin, the side that it builds.
    serving: Option<Side>,
    twins: Vec<Twin>,
    report: Report,
}

impl Bench {
    pub fn new(filters: Vec<String>) -> Self {
        let serving = twin::serving();
        let twins = if serving.is_none() { Twin::spawn_all(&filters) } else { Vec::new() };
        Self { filters, serving, twins, report: Report::default() }
    }

    /// False in a twin, whose output is not for the user.
    pub fn is_main(&self) -> bool {
        self.serving.is_none()
    }

    pub fn wants(&self, title: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| title.contains(filter))
    }

    /// Builds a peer, unless this process does not time it.
    pub fn peer<P>(&self, name: &'static str, build: impl FnOnce() -> P) -> Peer<P> {
        let chosen = std::env::var("BENCH_PEERS")
            .ok()
            .is_none_or(|only| only.split(',').any(|part| name.contains(part)));
        Peer { name, structure: (chosen && self.serving != Some(Side::Ours)).then(build) }
    }

    pub fn race<'c>(
        &mut self,
        race: &Race<'_>,
        ours: Vec<Contender<'c>>,
        peers: impl IntoIterator<Item = Option<Contender<'c>>>,
    ) {
        if !self.wants(&race.title) {
            return;
        }
        let mut contenders: Vec<_> = ours.into_iter().chain(peers.into_iter().flatten()).collect();
        if let Some(side) = self.serving {
            contenders.retain(|contender| contender.side == side);
            return twin::serve(race, &contenders);
        }
        // Each entry runs here, or in one of the twins.
        let mut places: Vec<(Option<usize>, usize)> =
            (0..contenders.len()).map(|index| (None, index)).collect();
        let mut entries: Vec<Entry> =
            contenders.iter().map(|it| Entry::new(it.name.clone(), it.side, it.bytes)).collect();
        for (number, twin) in self.twins.iter_mut().enumerate() {
            for (index, entry) in twin.entries().into_iter().enumerate() {
                places.push((Some(number), index));
                entries.push(entry);
            }
        }
        for (column, &(mode, _)) in race.targets.iter().enumerate() {
            let start = Instant::now();
            let is_due = |&round: &u64| round < race.rounds || start.elapsed() < LEAST_TIME;
            for round in (0..MOST_ROUNDS).take_while(is_due) {
                let mut agreed = None;
                for turn in 0..entries.len() {
                    let turn = (turn + round as usize) % entries.len();
                    let (time, checksum) = match places[turn] {
                        (None, index) => race.time(&contenders[index], mode, round),
                        (Some(number), index) => self.twins[number].time(index, mode, round),
                    };
                    let name = &entries[turn].name;
                    assert!(
                        *agreed.get_or_insert(checksum) == checksum || !race.compares_answers,
                        "{}: {name} disagrees in {mode:?}",
                        race.title
                    );
                    entries[turn].record(column, time);
                }
            }
        }
        self.twins.iter_mut().for_each(Twin::end_race);
        self.report.add(race, &entries);
    }

    pub fn finish(self) {
        if self.serving.is_none() {
            self.twins.into_iter().for_each(Twin::wait);
            self.report.print_summary();
        }
    }
}
