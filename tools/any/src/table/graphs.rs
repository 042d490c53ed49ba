//! Graphs and trees. A node is its id; if the nodes have names, the part `names` translates.

use sfmt::{Dag, Glouds, NodeIds, Tree};

use crate::AnyColumn;
use crate::forms::{Answer, Other, Point, Table, numbers, pairs, point};

fn names(ids: &NodeIds<'static>, part: &str) -> Option<AnyColumn> {
    ids.names().filter(|_| part == "names").cloned().map(Into::into)
}

impl Table for Glouds<'static> {
    const NUMBER: &[Point<Self, u64>] = &[
        point!(Point "out-degree", out_degree, out_degree_many),
        point!(Point "in-degree", in_degree, in_degree_many),
        point!(Point "contains", |graph, id| graph.ids().node(id).is_some()),
    ];
    const PAIR: &[Point<Self, (u64, u64)>] = &[
        point!(Point "neighbor", |graph, (id, index)| graph.neighbor(id, index)),
        point!(Point "has-edge", |graph, (from, to)| graph.has_edge(from, to), Self::has_edge_many),
    ];
    const OTHER: &[Other<Self>] = &[
        Other("out", [1, 0], |graph, n, _| Ok(graph.out_neighbors(n[0]).and_then(numbers))),
        Other("in", [1, 0], |graph, n, _| {
            let mut reply = graph.in_neighbors(n[0]).and_then(numbers);
            reply.iter_mut().for_each(|reply| reply.numbers.sort_unstable());
            Ok(reply)
        }),
        Other("edges", [0, 0], |graph, _, _| Ok(numbers([graph.edge_count()]))),
        Other("edge-list", [0, 0], |graph, _, _| Ok(pairs(graph.edges()))),
        Other("nodes", [0, 0], |graph, _, _| Ok(numbers(graph.ids().iter()))),
    ];

    fn part(&self, name: &str) -> Option<AnyColumn> {
        names(self.ids(), name)
    }
}

impl Table for Tree<'static> {
    const NUMBER: &[Point<Self, u64>] = &[
        point!(Point "parent", parent, parent_many),
        point!(Point "depth", depth, depth_many),
        point!(Point "size", size, size_many),
        point!(Point "contains", |tree, id| tree.ids().node(id).is_some()),
    ];
    const PAIR: &[Point<Self, (u64, u64)>] = &[
        point!(Point "lca", |tree, (a, b)| tree.lca(a, b), Self::lca_many),
        point!(Point "is-ancestor", |tree, (ancestor, id)| tree.is_ancestor(ancestor, id), Self::is_ancestor_many),
    ];
    const OTHER: &[Other<Self>] = &[
        Other("children", [1, 0], |tree, n, _| Ok(tree.children(n[0]).and_then(numbers))),
        Other("roots", [0, 0], |tree, _, _| Ok(numbers(tree.roots()))),
        Other("nodes", [0, 0], |tree, _, _| Ok(numbers(tree.ids().iter()))),
    ];

    fn part(&self, name: &str) -> Option<AnyColumn> {
        names(self.ids(), name)
    }
}

impl Table for Dag<'static> {
    const NUMBER: &[Point<Self, u64>] =
        &[point!(Point "contains", |dag, id| dag.ids().node(id).is_some())];
    const OTHER: &[Other<Self>] = &[
        Other("rank", [2, 0], |dag, n, _| {
            Ok(u8::try_from(n[1])
                .ok()
                .and_then(|character| dag.rank(n[0], character))
                .and_then(|both| pairs([both])))
        }),
        Other("nodes", [0, 0], |dag, _, _| Ok(numbers(dag.ids().iter()))),
    ];

    fn part(&self, name: &str) -> Option<AnyColumn> {
        names(self.ids(), name)
    }
}
