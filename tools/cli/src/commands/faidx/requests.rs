//! Reading the regions that are asked for, and finding them among the records.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::fmt::{self, Display};
use std::ops::Range;
use std::path::Path;

use sfmt::{Region, ShardedRecords};
use sfmt_formats::{Interval, Lines, Warnings, parse_bed_line};

use super::Args;
use crate::failure::{Failure, Result};
use crate::{files, input};

/// What to write for one region. One that was not found has no letters.
pub struct Request {
    pub header: Vec<u8>,
    pub range: Range<u64>,
    pub is_reverse: bool,
}

/// A file of regions, or of BED.
struct List {
    name: String,
    lines: Lines,
    is_bed: bool,
    has_region: bool,
}

pub struct Requests<'r> {
    lists: VecDeque<List>,
    arguments: std::slice::Iter<'r, OsString>,
    line: Vec<u8>,
    finder: Finder<'r>,
}

impl<'r> Requests<'r> {
    pub fn open(
        args: &'r Args,
        records: &'r ShardedRecords<'static>,
        warnings: &'r Warnings,
    ) -> Result<Self> {
        let open = |path: &Path, is_bed| -> Result<List> {
            let lines = input::open(path, warnings)?.unpack()?.lines()?;
            Ok(List {
                name: files::name_of(path, "standard input"),
                lines,
                is_bed,
                has_region: false,
            })
        };
        let paths = [(&args.regions, false), (&args.bed, true)].into_iter();
        let lists = paths.filter_map(|(path, is_bed)| Some(open(path.as_deref()?, is_bed)));
        Ok(Self {
            lists: lists.collect::<Result<_>>()?,
            arguments: args.arguments.iter(),
            line: Vec::new(),
            finder: Finder { args, records, warnings, failure: None },
        })
    }

    /// Whether [`next`](Self::next) returns without waiting for input.
    pub fn is_ready(&self) -> bool {
        self.finder.failure.is_some()
            || self.lists.front().is_none_or(|list| list.lines.has_buffered_line())
    }

    pub fn has_ended(&self) -> bool {
        self.lists.is_empty() && self.arguments.len() == 0 && self.finder.failure.is_none()
    }

    /// Reads one line or argument, which need not hold a region.
    pub fn next(&mut self) -> Result<Option<Request>> {
        if let Some(failure) = self.finder.failure.take() {
            return Err(failure);
        }
        let Some(list) = self.lists.front_mut() else {
            let text = self.arguments.next().map(|argument| argument.as_encoded_bytes());
            return text.map(|text| self.finder.of_text(text, Place(None))).transpose();
        };
        let Some(line) = list.lines.next_line()? else {
            // samtools fails on an empty file of regions, while bedtools takes empty BED.
            if !list.has_region && !list.is_bed {
                return Err(Failure::bad_data("it lists no region").in_file(&list.name));
            }
            self.lists.pop_front();
            return Ok(None);
        };
        line.clone_into(&mut self.line);
        let text = self.line.trim_ascii();
        list.has_region |= !text.is_empty();
        let place = Place(Some(list));
        if list.is_bed {
            let interval = parse_bed_line(text).map_err(|cause| list.lines.error(cause))?;
            interval.map(|interval| self.finder.of_interval(&interval, place)).transpose()
        } else {
            (!text.is_empty()).then(|| self.finder.of_text(text, place)).transpose()
        }
    }
}

/// The start of a message about the last line of a list, or about an argument.
#[derive(Clone, Copy)]
struct Place<'p>(Option<&'p List>);

impl Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .map_or(Ok(()), |list| write!(f, "{}: line {}: ", list.name, list.lines.line_number()))
    }
}

struct Finder<'f> {
    args: &'f Args,
    records: &'f ShardedRecords<'static>,
    warnings: &'f Warnings,
    /// That of the last region. As in samtools, its header is written first.
    failure: Option<Failure>,
}

impl Finder<'_> {
    fn of_text(&mut self, text: &[u8], place: Place<'_>) -> Result<Request> {
        let found = self.records.region(text).map_err(|error| match parse_bed_line(text) {
            Ok(Some(_)) => format!("{error}; for BED, give --bed"),
            _ => error.to_string(),
        });
        let range = self.range_of(found, text, place)?;
        Ok(Request { header: text.to_vec(), range, is_reverse: self.args.reverse_complement })
    }

    fn of_interval(&mut self, interval: &Interval<'_>, place: Place<'_>) -> Result<Request> {
        if interval.has_misplaced_strand {
            let cause = "a strand counts only as the sixth field of BED, so this - is ignored";
            self.warnings.raise(cause, 1, format_args!("{place}{cause}"))?;
        }
        let Range { start, end } = interval.range;
        let positions = format!(":{}-{end}", start.saturating_add(1));
        let text = [interval.record, positions.as_bytes()].concat();
        let found = self.records.region_of(interval.record, start..end);
        let range = self.range_of(found.map_err(|error| error.to_string()), &text, place)?;
        let is_named = self.args.bed_names && !interval.name.is_empty();
        let header = if is_named { interval.name.to_vec() } else { text };
        Ok(Request {
            header,
            range,
            is_reverse: interval.is_reverse != self.args.reverse_complement,
        })
    }

    /// The letters to write for the region `text`, and the warnings or the failure that go with them.
    fn range_of(
        &mut self,
        found: std::result::Result<Region, String>,
        text: &[u8],
        place: Place<'_>,
    ) -> Result<Range<u64>> {
        let region = match found {
            Ok(region) => region,
            Err(cause) if self.args.continues => {
                self.warnings.raise("region not found", 1, format_args!("{place}{cause}"))?;
                return Ok(0..0);
            }
            Err(cause) => {
                self.failure = Some(Failure::bad_data(format_args!("{place}{cause}")));
                return Ok(0..0);
            }
        };
        let warn = |kind, cause: &dyn Display| {
            let text = String::from_utf8_lossy(text);
            self.warnings.raise(kind, 1, format_args!("{place}the region {text:?} {kind}{cause}"))
        };
        if region.is_name_repeated {
            warn("names several records", &", and the first is taken; build with --samples")?;
        }
        if region.is_clipped {
            let len =
                self.records.range(region.record).map_or(0, |it| it.end.wrapping_sub(it.start));
            let kind = if region.range.is_empty() { "is left empty" } else { "is clipped" };
            warn(kind, &format_args!(", since its record has the positions 1 to {len}"))?;
        } else if region.range.is_empty() {
            warn("has no letters", &"")?;
        }
        Ok(region.range)
    }
}
