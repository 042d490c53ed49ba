//! `glouds`.

use sfmt::Glouds;

use super::{About, Kind};
use crate::commands::build;
use crate::failure::Result;
use crate::graphs::{self, GRAPH_FORMATS, Shown, arguments, in_id_order};
use crate::operation::{Operation, answers};
use crate::output::Output;

impl Kind for Glouds<'static> {
    const ABOUT: About = About {
        item: "node",
        input: "an edge list, a CSV or TSV file, or a Matrix Market file",
        encodings: &["bits"],
        from: GRAPH_FORMATS,
        to: &["edges"],
        options: &["--undirected", "--renumber", "--header"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("out V", "the nodes that V has edges to", |graph, batch, out| {
            let ids = graph.ids();
            out.lines(
                arguments(ids, batch)
                    .into_iter()
                    .map(|id| Some(in_id_order(ids, graph.out_neighbors(id)?))),
            )
        }),
        Operation::new("in V", "the nodes that have edges to V", |graph, batch, out| {
            let ids = graph.ids();
            out.lines(
                arguments(ids, batch)
                    .into_iter()
                    .map(|id| Some(in_id_order(ids, graph.in_neighbors(id)?))),
            )
        }),
        Operation::new("out-degree V", "the number of edges from V", |graph, batch, out| {
            out.lines(answers(|to| graph.out_degree_many(&arguments(graph.ids(), batch), to)))
        }),
        Operation::new("in-degree V", "the number of edges to V", |graph, batch, out| {
            out.lines(answers(|to| graph.in_degree_many(&arguments(graph.ids(), batch), to)))
        }),
        Operation::new("neighbor V I", "number I of `out V`", |graph, batch, out| {
            let neighbor = |(id, index)| Some(Shown(graph.ids(), graph.neighbor(id, index)?));
            out.lines(graphs::node_and_number(graph.ids(), batch).into_iter().map(neighbor))
        }),
        Operation::new(
            "has-edge U V",
            "whether there is an edge from U to V",
            |graph, batch, out| {
                out.lines(answers(|to| graph.has_edge_many(&graphs::pairs(graph.ids(), batch), to)))
            },
        ),
        Operation::new("edges", "the number of edges", |graph, _, out| {
            out.lines([graph.edge_count()])
        }),
    ];

    fn len(&self) -> u64 {
        Glouds::len(self)
    }

    fn keys_are_numbers(&self) -> bool {
        self.ids().names().is_none()
    }

    fn build(args: &build::Args) -> Result<Self> {
        graphs::build(args, Glouds::build, Glouds::build_renumbered, Glouds::edge_count)
    }

    fn dump(&self, _: &str, out: &mut Output) -> Result<()> {
        // A node without edges is a start of the traversal, and those come first.
        let starts = (0..self.start_count()).filter_map(|node| self.ids().id(node));
        let lone = starts.filter(|&id| self.out_degree(id) == Some(0)).map(|id| (id, None));
        graphs::dump(
            self.ids(),
            "source\ttarget\n",
            self.edges().map(|(from, to)| (from, Some(to))).chain(lone),
            out,
        )
    }
}
