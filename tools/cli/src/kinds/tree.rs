//! `tree`.

use sfmt::Tree;

use super::{About, Kind};
use crate::commands::build;
use crate::failure::Result;
use crate::graphs::{self, GRAPH_FORMATS, Shown, arguments, in_id_order, pairs};
use crate::operation::{Operation, answers};
use crate::output::Output;

impl Kind for Tree<'static> {
    const ABOUT: About = About {
        item: "node",
        input: "rows of a parent and its child, or the nodes.dmp of NCBI's taxonomy",
        encodings: &["parentheses"],
        from: GRAPH_FORMATS,
        to: &["edges"],
        options: &["--renumber", "--header"],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("parent V", "its parent", |tree, batch, out| {
            let parents = answers(|to| tree.parent_many(&arguments(tree.ids(), batch), to));
            out.lines(parents.into_iter().map(|id| Some(Shown(tree.ids(), id?))))
        }),
        Operation::new("children V", "its children, by id", |tree, batch, out| {
            out.lines(
                arguments(tree.ids(), batch)
                    .into_iter()
                    .map(|id| Some(in_id_order(tree.ids(), tree.children(id)?))),
            )
        }),
        Operation::new(
            "child V I",
            "its child number I, in the order of the input",
            |tree, batch, out| {
                let child = |(id, index): (u64, u64)| {
                    Some(Shown(tree.ids(), tree.children(id)?.nth(index.try_into().ok()?)?))
                };
                out.lines(graphs::node_and_number(tree.ids(), batch).into_iter().map(child))
            },
        ),
        Operation::new("depth V", "its number of ancestors", |tree, batch, out| {
            out.lines(answers(|to| tree.depth_many(&arguments(tree.ids(), batch), to)))
        }),
        Operation::new(
            "size V",
            "the nodes in its subtree, itself included",
            |tree, batch, out| {
                out.lines(answers(|to| tree.size_many(&arguments(tree.ids(), batch), to)))
            },
        ),
        Operation::new("lca U V", "their lowest common ancestor", |tree, batch, out| {
            let ancestors = answers(|to| tree.lca_many(&pairs(tree.ids(), batch), to));
            out.lines(ancestors.into_iter().map(|id| Some(Shown(tree.ids(), id?))))
        }),
        Operation::new(
            "is-ancestor U V",
            "whether V lies in the subtree of U",
            |tree, batch, out| {
                out.lines(answers(|to| tree.is_ancestor_many(&pairs(tree.ids(), batch), to)))
            },
        ),
        Operation::new("roots", "the nodes without a parent", |tree, _, out| {
            out.lines([in_id_order(tree.ids(), tree.roots())])
        }),
    ];

    fn len(&self) -> u64 {
        Tree::len(self)
    }

    fn keys_are_numbers(&self) -> bool {
        self.ids().names().is_none()
    }

    fn build(args: &build::Args) -> Result<Self> {
        graphs::build(args, Tree::build, Tree::build_renumbered, |tree| {
            tree.len() - tree.roots().count() as u64
        })
    }

    fn dump(&self, _: &str, out: &mut Output) -> Result<()> {
        let edges = self.iter().filter_map(|(id, parent)| Some((parent?, Some(id))));
        let lone = self.roots().filter(|&id| self.size(id) == Some(1)).map(|id| (id, None));
        graphs::dump(self.ids(), "parent\tchild\n", edges.chain(lone), out)
    }
}
