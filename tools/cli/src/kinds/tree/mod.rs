//! `tree`.

mod lca;
mod merged;

use std::path::PathBuf;

use sfmt::{NodeIds, Tree};

use super::shared::graph_input::{EdgeOptions, GRAPH_FORMATS, GraphBuilder};
use super::shared::graphs::{self, Graph, Shown, id_pairs, ids_of, ids_with, in_id_order, node};
use crate::failure::{Failure, Result};
use crate::kind::{About, Build, Dump, Facts, Format, Kind};
use crate::operation::{Answers, KeyValue, Number, Operations};
use crate::output::{List, Output};

#[derive(clap::Args)]
pub struct Options {
    /// NCBI's merged.dmp: each old id then answers as the node that it was merged into
    #[arg(long, value_name = "FILE")]
    merged: Option<PathBuf>,

    #[command(flatten)]
    edges: EdgeOptions,
}

impl Kind for Tree<'static> {
    const ABOUT: About = About {
        summary: "an ordered tree or forest, with ancestors and subtrees",
        item: "node",
        input: "rows of a parent and its child, or the nodes.dmp of NCBI's taxonomy",
        from: GRAPH_FORMATS,
        example: r"
$ printf 'parent,child\nanimal,cat\nanimal,dog\n' | sfmt build tree - -o tree.sfmt
$ sfmt query tree.sfmt lca cat dog
animal",
    };

    type Encoding = &'static str;
    const ENCODINGS: &[&str] = &["parentheses"];
    type Options = Options;

    fn build(job: &Build<'_>, _: Option<&str>, options: Options) -> Result<Self> {
        if options.merged.is_some() && options.edges.renumber {
            return Err(Failure::usage("--merged needs the input's ids, which --renumber drops"));
        }
        let merges = options.merged.map(|path| merged::Merges::read(job, &path)).transpose()?;
        let builder = GraphBuilder {
            with_ids: Tree::build,
            renumbered: Tree::build_renumbered,
            edge_count: |tree| tree.len() - tree.roots().count() as u64,
        };
        let tree = builder.build(job, &options.edges, false)?;
        match merges {
            Some(merges) => merges.add_to(tree, job.inputs.warnings),
            None => Ok(tree),
        }
    }

    fn operations(table: &mut Operations<Self>) {
        table.add("parent", node("V"), "its parent").batch(|tree, nodes, answers| {
            answer_nodes(tree, answers, |found| tree.parent_many(&ids_of(tree.ids(), nodes), found))
        });
        table.add("children", node("V"), "its children, by id").batch(|tree, nodes, answers| {
            let children = |id| Some(in_id_order(tree.ids(), tree.children(id)?));
            answers.extend(ids_of(tree.ids(), nodes).into_iter().map(children))
        });
        table
            .add(
                "child",
                (node("V"), Number("I")),
                "its I-th child, from 0, in the order of the input",
            )
            .batch(|tree, queries, answers| {
                let child = |(id, index): (u64, u64)| {
                    Some(Shown(tree.ids(), tree.children(id)?.nth(index.try_into().ok()?)?))
                };
                answers.extend(ids_with(tree.ids(), queries).into_iter().map(child))
            });
        table
            .add("depth", node("V"), "its number of ancestors")
            .many(|tree, nodes, found| tree.depth_many(&ids_of(tree.ids(), nodes), found));
        table
            .add("size", node("V"), "the nodes in its subtree, itself included")
            .many(|tree, nodes, found| tree.size_many(&ids_of(tree.ids(), nodes), found));
        table.add("lineage", node("V"), "the nodes from its root down to V").batch(
            |tree, nodes, answers| answer_walks(tree, nodes, answers, |id| tree.lineage(id)),
        );
        table.add("subtree", node("V"), "V and all nodes below it, in preorder").batch(
            |tree, nodes, answers| answer_walks(tree, nodes, answers, |id| tree.subtree(id)),
        );
        table.add("lca", lca::Nodes, "their lowest common ancestor").batch(lca::answer);
        table
            .add("is-ancestor", (node("U"), node("V")), "whether V lies in the subtree of U")
            .many(|tree, pairs, found| tree.is_ancestor_many(&id_pairs(tree.ids(), pairs), found));
        table.add("roots", (), "the nodes without a parent").batch(|tree, queries, answers| {
            answers.extend(queries.iter().map(|()| in_id_order(tree.ids(), tree.roots())))
        });
    }

    const DUMP: Dump<Self> = Dump::Formats(&[
        Format::Stream("edges", write_edges),
        Format::Stream("merged", merged::write),
    ]);

    fn facts(&self) -> Facts {
        let merged = Some(self.merged().len()).filter(|&count| count > 0);
        let mut facts = vec![graphs::ids_fact(self.ids())];
        facts.extend(merged.map(|count| ("merged", count.into())));
        facts
    }
}

impl Graph for Tree<'static> {
    fn node_ids(&self) -> &NodeIds<'_> {
        self.ids()
    }
}

/// Answers with the nodes that `many` finds.
fn answer_nodes(
    tree: &Tree<'_>,
    answers: &mut Answers<'_>,
    many: impl FnOnce(&mut Vec<Option<u64>>),
) -> Result<()> {
    answers.extend(Answers::found_by(many).into_iter().map(|id| Some(Shown(tree.ids(), id?))))
}

/// Answers with the nodes that `walk` passes from each of `nodes`.
fn answer_walks<W: Iterator<Item = u64>>(
    tree: &Tree<'_>,
    nodes: &[KeyValue<'_>],
    answers: &mut Answers<'_>,
    walk: impl Fn(u64) -> Option<W>,
) -> Result<()> {
    let passed = |id| Some(List(walk(id)?.map(|id| Shown(tree.ids(), id))));
    answers.extend(ids_of(tree.ids(), nodes).into_iter().map(passed))
}

fn write_edges(tree: &Tree<'_>, out: &mut Output) -> Result<()> {
    let edges = tree.iter().filter_map(|(id, parent)| Some((parent?, Some(id))));
    let lone = tree.roots().filter(|&id| tree.size(id) == Some(1)).map(|id| (id, None));
    graphs::dump(tree.ids(), "parent\tchild\n", edges.chain(lone), out)
}
