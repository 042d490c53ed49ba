//! Regions of records, in the syntax of samtools.

use std::ops::Range;

use super::{Records, ShardedRecords};
use crate::error::{Error, Result, ensure_input};

/// A part of one record, from [`Records::region`] or [`Records::region_of`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Region {
    /// The number of its record.
    pub record: u64,
    /// Where its letters lie in the whole text, as `extract` takes it.
    pub range: Range<u64>,
    /// Whether positions were asked for that the record does not have.
    pub is_clipped: bool,
    /// Whether later records have the same name.
    pub is_name_repeated: bool,
}

impl Records<'_> {
    /// The region that `text` names, as `samtools faidx` reads it.
    ///
    /// | text | letters, counted from 1 |
    /// | --- | --- |
    /// | `chr1` | all |
    /// | `chr1:100-200` | from 100 to 200, both included |
    /// | `chr1:100`, `chr1:100-` | from 100 to the end |
    /// | `chr1:-200` | from the start to 200 |
    /// | `chr1:1,000-1.5k` | numbers may have commas, an exponent, or `k`, `M` or `G` |
    /// | `{HLA:01}:1-9` | braces hold a name that has colons |
    ///
    /// A region is clipped at the end of its record, and one that starts with `0-` is empty. Of
    /// several records with one name, the first is taken.
    ///
    /// ```
    /// let mut builder = sfmt::SlpBuilder::new();
    /// builder.push_record("chr1", "GATTACA")?;
    /// let text = builder.finish()?;
    ///
    /// let region = text.records().region("chr1:4-1k")?;
    /// assert_eq!((region.range.clone(), region.is_clipped), (3..7, true));
    /// assert_eq!(text.extract(region.range).unwrap(), b"TACA");
    /// # Ok::<(), sfmt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if no record has the name, if the positions
    /// cannot be read or the last is before the first, or if `text` is a record's name and so is
    /// what stands before its last colon.
    pub fn region(&self, text: impl AsRef<[u8]>) -> Result<Region> {
        parse(self, text.as_ref())
    }

    /// The region `range` of the record `name`, as in BED: it counts from 0, and its end is not
    /// included. It is clipped at the end of the record.
    ///
    /// # Errors
    ///
    /// [`InvalidInput`](crate::ErrorKind::InvalidInput) if no record has the name, or if the range
    /// ends before it starts.
    pub fn region_of(&self, name: impl AsRef<[u8]>, range: Range<u64>) -> Result<Region> {
        of_range(self, name.as_ref(), range)
    }
}

impl ShardedRecords<'_> {
    /// As [`Records::region`].
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn region(&self, text: impl AsRef<[u8]>) -> Result<Region> {
        parse(self, text.as_ref())
    }

    /// As [`Records::region_of`].
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn region_of(&self, name: impl AsRef<[u8]>, range: Range<u64>) -> Result<Region> {
        of_range(self, name.as_ref(), range)
    }
}

/// The records of a column or of several shards.
pub(super) trait Named {
    /// All of the first record that has this name.
    fn whole(&self, name: &[u8]) -> Option<Region>;
}

impl Named for Records<'_> {
    fn whole(&self, name: &[u8]) -> Option<Region> {
        let (record, is_name_repeated) = self.first_named(name)?;
        Some(Region { record, range: self.range(record)?, is_clipped: false, is_name_repeated })
    }
}

fn find(records: &dyn Named, name: &[u8]) -> Result<Region> {
    let unknown = || Error::input(format_args!("no record is named {:?}", shown(name)));
    records.whole(name).ok_or_else(unknown)
}

fn shown(text: &[u8]) -> std::borrow::Cow<'_, str> {
    String::from_utf8_lossy(text)
}

fn of_range(records: &dyn Named, name: &[u8], range: Range<u64>) -> Result<Region> {
    ensure_input!(range.start <= range.end, "the range {range:?} ends before it starts");
    Ok(find(records, name)?.narrowed(range.start, Some(range.end)))
}

fn parse(records: &dyn Named, text: &[u8]) -> Result<Region> {
    let (whole, positions) = split(records, text)?;
    let Some((first, last)) = first_and_last(positions) else {
        let text = shown(text);
        return Err(Error::input(format_args!("{text:?} is no region; write NAME:FIRST-LAST")));
    };
    ensure_input!(
        last.is_none_or(|last| first <= last),
        "the region {:?} ends before it starts",
        shown(text)
    );
    Ok(match first.checked_sub(1) {
        Some(start) => whole.narrowed(start, last),
        None => Region { is_clipped: true, ..whole.narrowed(0, Some(0)) },
    })
}

impl Region {
    fn narrowed(self, start: u64, end: Option<u64>) -> Self {
        let (offset, len) = (self.range.start, self.range.end.saturating_sub(self.range.start));
        let is_clipped = end.map_or(start >= len.max(1), |end| end > len);
        let range = offset + start.min(len)..offset + end.unwrap_or(len).min(len);
        Self { range, is_clipped, ..self }
    }
}

/// The record that `text` names, and what follows the colon.
fn split<'t>(records: &dyn Named, text: &'t [u8]) -> Result<(Region, &'t [u8])> {
    if let Some(braced) = text.strip_prefix(b"{") {
        let closed = memchr::memchr(b'}', braced).map(|close| braced.split_at(close));
        let parts = closed.and_then(|(name, rest)| Some((name, rest.strip_prefix(b"}:")?)));
        let Some((name, positions)) = parts.or_else(|| Some((braced.strip_suffix(b"}")?, b"")))
        else {
            return Err(Error::input(format_args!(
                "{:?} is no region; with braces, write {{NAME}}:FIRST-LAST",
                shown(text)
            )));
        };
        return Ok((find(records, name)?, positions));
    }
    let Some(colon) = memchr::memrchr(b':', text) else { return Ok((find(records, text)?, b"")) };
    let (name, positions) = (&text[..colon], &text[colon + 1..]);
    let Some(whole) = records.whole(text) else { return Ok((find(records, name)?, positions)) };
    ensure_input!(
        records.whole(name).is_none(),
        "{0:?} is ambiguous; write {{{0}}} for the record of that name, or {{{1}}}:{2}",
        shown(text),
        shown(name),
        shown(positions)
    );
    Ok((whole, b""))
}

/// The first position, counted from 1, and the last unless the region is open.
fn first_and_last(mut text: &[u8]) -> Option<(u64, Option<u64>)> {
    let is_over = |rest: &[u8]| rest.iter().all(|&byte| byte == b',');
    let first = take_number(&mut text);
    if first < 0 {
        return is_over(text).then_some((1, Some(first.unsigned_abs())));
    }
    let first = first.unsigned_abs();
    let Some(mut rest) = text.strip_prefix(b"-") else {
        return is_over(text).then_some((first.max(1), None));
    };
    let last = u64::try_from(take_number(&mut rest)).ok()?;
    is_over(rest).then_some((first, Some(last).filter(|&last| last > 0)))
}

/// Takes a number such as `1,200`, `1.2k` or `12e2` off `text`, and drops any fraction. Where there
/// is none, it takes nothing and gives 0.
fn take_number(text: &mut &[u8]) -> i64 {
    let mut rest = text.trim_ascii_start();
    let sign = take_sign(&mut rest);
    let whole = take_while(&mut rest, |byte| byte.is_ascii_digit() || *byte == b',');
    let has_point = take_one_of(&mut rest, b".").is_some();
    let fraction = take_while(&mut rest, |byte| has_point && byte.is_ascii_digit());
    let digits = || whole.iter().chain(fraction).filter(|byte| byte.is_ascii_digit());
    if digits().next().is_none() {
        return 0;
    }
    let exponent = match take_one_of(&mut rest, b"ekmg") {
        Some(b'e') => take_sign(&mut rest) * value_of(take_while(&mut rest, u8::is_ascii_digit)),
        Some(b'k') => 3,
        Some(b'm') => 6,
        Some(_) => 9,
        None => 0,
    };
    *text = rest;
    let before_point = exponent.saturating_add((digits().count() - fraction.len()) as i64);
    // Twenty zeros take any other number to the limit.
    let padded = digits().chain(&[b'0'; 20]);
    sign * value_of(padded.take(before_point.max(0).try_into().unwrap_or(usize::MAX)))
}

fn value_of<'d>(digits: impl IntoIterator<Item = &'d u8>) -> i64 {
    let append =
        |value: i64, digit: &u8| value.saturating_mul(10).saturating_add(i64::from(digit - b'0'));
    digits.into_iter().fold(0, append)
}

fn take_sign(text: &mut &[u8]) -> i64 {
    if take_one_of(text, b"+-") == Some(b'-') { -1 } else { 1 }
}

/// Takes the first byte if, in lower case, it is one of `choices`.
fn take_one_of(text: &mut &[u8], choices: &[u8]) -> Option<u8> {
    let first = Some(text.first()?.to_ascii_lowercase()).filter(|it| choices.contains(it))?;
    *text = &text[1..];
    Some(first)
}

fn take_while<'t>(text: &mut &'t [u8], is_wanted: impl Fn(&u8) -> bool) -> &'t [u8] {
    let taken;
    (taken, *text) = text.split_at(text.iter().take_while(|byte| is_wanted(byte)).count());
    taken
}
