//! `lists`.

use sfmt::{Lists, ListsBuilder, Matches};
use sfmt_formats::Source;

use super::{About, Kind};
use crate::commands::build;
use crate::failure::Result;
use crate::inputs::Inputs;
use crate::operation::{Batch, Operation};
use crate::output::{List, Output};

impl Kind for Lists<'static> {
    const ABOUT: About = About {
        item: "list",
        input: "one increasing list of integers a line, or one Roaring bitmap a file",
        encodings: &["partitioned"],
        from: &["text", "roaring"],
        to: &["text"],
        options: &["--sort"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("list I", "the values of list I", |lists, batch, out| {
            out.lines(
                batch
                    .through(|at, to| lists.list_many(at, to))
                    .into_iter()
                    .map(|list| Some(List(list?.iter()))),
            )
        }),
        Operation::new("size I", "how many they are", |lists, batch, out| {
            out.lines(
                batch
                    .through(|at, to| lists.list_many(at, to))
                    .into_iter()
                    .map(|list| Some(list?.len())),
            )
        }),
        Operation::new("get I K", "its value number K", |lists, batch, out| {
            out.lines(with_lists(lists, batch).map(|(list, k)| list?.get(k)))
        }),
        Operation::new("next I X", "its least value that is at least X", |lists, batch, out| {
            out.lines(with_lists(lists, batch).map(|(list, target)| list?.successor(target)))
        }),
        Operation::new("and I...", "the values that all these lists have", |lists, batch, out| {
            combine(lists, batch, out, sfmt::List::intersection)
        }),
        Operation::new("or I...", "the values that any of them has", |lists, batch, out| {
            combine(lists, batch, out, sfmt::List::union)
        }),
        Operation::new("values", "the number of values in all lists", |lists, _, out| {
            out.lines([lists.value_count()])
        }),
    ];

    fn len(&self) -> u64 {
        Lists::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        let (inputs, mut builder) = (args.inputs(), ListsBuilder::new());
        inputs.for_each(|input| read(&inputs, input.unpack()?, args.sort, &mut builder))?;
        Ok(builder.finish()?)
    }

    fn dump(&self, _: &str, out: &mut Output) -> Result<()> {
        out.lines(self.iter().map(|list| List(list.iter())))
    }
}

fn read(
    inputs: &Inputs<'_>,
    mut source: Source,
    sort: bool,
    builder: &mut ListsBuilder,
) -> Result<()> {
    let mut list = Vec::new();
    if inputs.format == Some("roaring") || (inputs.format.is_none() && source.is_roaring()?) {
        let mut values = inputs.integer_reader(source)?;
        while let Some(value) = values.next_value()? {
            list.push(value);
        }
        return Ok(builder.push(list)?);
    }
    let mut lists = source.integer_lists()?;
    while lists.next_list(&mut list)? {
        if sort {
            list.sort_unstable();
        }
        crate::failure::located(builder.push(list.iter().copied()), |cause| lists.error(cause))?;
    }
    Ok(())
}

/// For queries of a list and a number.
fn with_lists<'l>(
    lists: &'l Lists<'_>,
    batch: &Batch,
) -> impl Iterator<Item = (Option<sfmt::List<'l>>, u64)> {
    let (indices, numbers): (Vec<u64>, Vec<u64>) =
        batch.queries().map(|[index, number]| (index, number)).unzip();
    let mut found = Vec::new();
    lists.list_many(&indices, &mut found);
    found.into_iter().zip(numbers)
}

fn combine<'l>(
    lists: &'l Lists<'_>,
    batch: &Batch,
    out: &mut Output,
    operation: fn(Vec<sfmt::List<'l>>) -> Matches<'l>,
) -> Result<()> {
    out.lines(batch.each().map(|(indices, _)| {
        let chosen = indices.iter().map(|&index| lists.list(index)).collect::<Option<_>>()?;
        Some(List(operation(chosen)))
    }))
}
