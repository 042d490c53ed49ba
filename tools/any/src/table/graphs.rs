//! Graphs and trees. A node is its id; if the nodes have names, the part `names` translates.

use sfmt::{Dag, Glouds, NodeIds, Tree};

use super::sequences::one;
use crate::AnyColumn;
use crate::forms::{ANY, Answer, General, Numeric, Table, numbers, pairs, query};

fn names(ids: &NodeIds<'static>, part: &str) -> Option<AnyColumn> {
    ids.names().filter(|_| part == "names").cloned().map(Into::into)
}

impl Table for Glouds<'static> {
    const NUMBER: &[Numeric<Self, u64>] = &[
        query!(Numeric "out-degree", out_degree, out_degree_many),
        query!(Numeric "in-degree", in_degree, in_degree_many),
        query!(Numeric "contains", |graph, id| graph.ids().node(id).is_some()),
    ];
    const PAIR: &[Numeric<Self, (u64, u64)>] = &[
        query!(Numeric "neighbor", |graph, (id, index)| graph.neighbor(id, index)),
        query!(Numeric "has-edge", |graph, (from, to)| graph.has_edge(from, to), Self::has_edge_many),
    ];
    const GENERAL: &[General<Self>] = &[
        General("out", [1, 0], |graph, n, _| Ok(graph.out_neighbors(n[0]).and_then(numbers))),
        General("in", [1, 0], |graph, n, _| {
            let mut reply = graph.in_neighbors(n[0]).and_then(numbers);
            reply.iter_mut().for_each(|reply| reply.numbers.sort_unstable());
            Ok(reply)
        }),
        General("edges", [0, 0], |graph, _, _| Ok(numbers([graph.edge_count()]))),
        General("edge-list", [0, 0], |graph, _, _| Ok(pairs(graph.edges()))),
        General("nodes", [0, 0], |graph, _, _| Ok(numbers(graph.ids().iter()))),
    ];

    fn part(&self, name: &str) -> Option<AnyColumn> {
        names(self.ids(), name)
    }
}

impl Table for Tree<'static> {
    const NUMBER: &[Numeric<Self, u64>] = &[
        query!(Numeric "parent", parent, parent_many),
        query!(Numeric "depth", depth, depth_many),
        query!(Numeric "size", size, size_many),
        query!(Numeric "contains", |tree, id| tree.ids().node(id).is_some()),
    ];
    const PAIR: &[Numeric<Self, (u64, u64)>] = &[
        query!(Numeric "lca", |tree, (a, b)| tree.lca(a, b), Self::lca_many),
        query!(Numeric "is-ancestor", |tree, (ancestor, id)| tree.is_ancestor(ancestor, id), Self::is_ancestor_many),
    ];
    const GENERAL: &[General<Self>] = &[
        General("children", [1, 0], |tree, n, _| Ok(tree.children(n[0]).and_then(numbers))),
        General("lineage", [1, 0], |tree, n, _| Ok(tree.lineage(n[0]).and_then(numbers))),
        General("subtree", [1, 0], |tree, n, _| Ok(tree.subtree(n[0]).and_then(numbers))),
        General("lca-all", [ANY, 0], |tree, n, _| Ok(tree.lca_all(n).and_then(one))),
        General("merged", [0, 0], |tree, _, _| Ok(pairs(tree.merged()))),
        General("roots", [0, 0], |tree, _, _| Ok(numbers(tree.roots()))),
        General("nodes", [0, 0], |tree, _, _| Ok(numbers(tree.ids().iter()))),
    ];

    fn part(&self, name: &str) -> Option<AnyColumn> {
        names(self.ids(), name)
    }
}

impl Table for Dag<'static> {
    const NUMBER: &[Numeric<Self, u64>] =
        &[query!(Numeric "contains", |dag, id| dag.ids().node(id).is_some())];
    const GENERAL: &[General<Self>] = &[
        General("rank", [2, 0], |dag, n, _| {
            Ok(u8::try_from(n[1])
                .ok()
                .and_then(|character| dag.rank(n[0], character))
                .and_then(|both| pairs([both])))
        }),
        General("nodes", [0, 0], |dag, _, _| Ok(numbers(dag.ids().iter()))),
    ];

    fn part(&self, name: &str) -> Option<AnyColumn> {
        names(self.ids(), name)
    }
}
