//! The model of a text's records.

use std::ops::Range;

use sfmt::Records;

use super::raw::Section;
use super::{Expect, probes};
use crate::kinds::{elias_fano, strings};

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub header: Vec<u8>,
    pub range: Range<u64>,
}

impl Record {
    fn name(&self) -> &[u8] {
        self.header.split(u8::is_ascii_whitespace).find(|word| !word.is_empty()).unwrap_or_default()
    }
}

pub fn decode(section: &Section<'_>) -> Vec<Record> {
    let (ends, mut start) = (elias_fano::decode(section.child("ends")), 0);
    let record = |(header, end): (&[u8], u64)| Record {
        header: header.to_vec(),
        range: std::mem::replace(&mut start, end)..end,
    };
    strings::decode(section.child("headers")).into_iter().zip(ends).map(record).collect()
}

pub fn lies_in_one(records: &[Record], range: Range<u64>) -> bool {
    records.is_empty()
        || records
            .iter()
            .any(|record| record.range.start <= range.start && range.end <= record.range.end)
}

pub fn agree(view: &Records<'_>, records: &[Record], expect: Expect) {
    expect.eq("records", view.len(), records.len() as u64);
    let named: Vec<_> = records.iter().map(|it| (it.name(), it.range.clone())).collect();
    expect.iterates_exactly("records", view, &named);
    let mut names: Vec<_> = records.iter().map(Record::name).collect();
    names.sort_unstable();
    let repeated = names.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).map(|run| run[0]);
    expect.iterates("repeated names", view.repeated_names(), &Vec::from_iter(repeated));
    for index in (0..view.len().min(40)).chain([view.len(), u64::MAX]) {
        let record = usize::try_from(index).ok().and_then(|index| records.get(index));
        let found = (view.header(index), view.name(index), view.range(index));
        expect.eq(
            ("record", index),
            found,
            (
                record.map(|it| &it.header[..]),
                record.map(Record::name),
                record.map(|it| it.range.clone()),
            ),
        );
        let name = record.map_or(&b"absent"[..], Record::name);
        let named: Vec<u64> =
            (0..).zip(records).filter(|it| it.1.name() == name).map(|it| it.0).collect();
        expect.eq(
            ("find", name),
            view.find(name).ok(),
            (named.len() < 2).then(|| named.first().copied()),
        );
        expect.eq(
            ("region", name),
            view.region_of(name, 0..u64::MAX).ok().map(|it| (it.record, it.range)),
            named.first().map(|&first| (first, records[first as usize].range.clone())),
        );
        expect.eq(
            ("repeated", name),
            view.repeated_names().filter(|&it| it == name).count(),
            usize::from(named.len() > 1),
        );
    }
    for position in
        probes(records.last().map_or(0, |record| record.range.end)).into_iter().step_by(3)
    {
        let holder = (0..).zip(records).find(|it| it.1.range.contains(&position));
        expect.eq(
            ("locate", position),
            view.locate(position),
            holder.map(|(index, it)| (index, position - it.range.start)),
        );
    }
}
