//! `dag`.

use sfmt::{Dag, DagBuilder};
use sfmt_formats::Element;

use super::{About, Kind};
use crate::commands::build;
use crate::failure::{Failure, InFile, Result};
use crate::graphs::{self, with_key};
use crate::operation::Operation;
use crate::output::{List, Output};
use crate::terminal;

impl Kind for Dag<'static> {
    const ABOUT: About = About {
        item: "node",
        input: "the segments and forward links of an acyclic GFA 1 file",
        encodings: &["blocks"],
        from: &["gfa"],
        to: &[],
        options: &[],
    };

    const OPERATIONS: &[Operation<Self>] = &[Operation::new(
        "rank V CHARACTER",
        "its least and greatest count on the paths from a source through V",
        |dag, batch, out| {
            let queries = graphs::node_and_word(dag.ids(), batch);
            let mut ranks = Vec::new();
            dag.rank_many(
                &queries.into_iter().map(|(id, word)| (id, word[0])).collect::<Vec<_>>(),
                &mut ranks,
            );
            out.lines(ranks.into_iter().map(|rank| rank.map(|(least, most)| List([least, most]))))
        },
    )];

    fn len(&self) -> u64 {
        Dag::len(self)
    }

    fn keys_are_numbers(&self) -> bool {
        self.ids().names().is_none()
    }

    fn build(args: &build::Args) -> Result<Self> {
        let mut builder = DagBuilder::new();
        graphs::read(args, |element| match element {
            Element::Node(id, label) => with_key!(id, |id| builder.push_node(id, label)),
            Element::Edge(from, to) => {
                with_key!(from, |from| with_key!(to, |to| builder.push_edge(from, to)))
            }
        })?;
        let _spinner = terminal::spinner("building");
        builder.finish().in_file(&args.inputs().names())
    }

    fn dump(&self, _: &str, _: &mut Output) -> Result<()> {
        Err(Failure::usage(
            "dag stores the ranks, and neither strings nor edges, so it cannot be dumped; keep the GFA file",
        ))
    }
}
