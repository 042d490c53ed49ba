//! `--merged`, and the dump that it reads.

use std::path::Path;

use sfmt::Tree;
use sfmt_formats::{Merge, Warnings};

use crate::failure::{Failure, InFile, Result};
use crate::kind::Build;
use crate::output::Output;
use crate::{files, input};

/// The lines of a `merged.dmp`.
pub struct Merges {
    name: String,
    merges: Vec<Merge>,
}

impl Merges {
    pub fn read(job: &Build<'_>, path: &Path) -> Result<Self> {
        let is_taken = match files::is_standard_stream(path) {
            true => job.inputs.paths.iter().any(|input| files::is_standard_stream(input)),
            false => job.output.collides_with(path),
        };
        if is_taken {
            return Err(Failure::usage("--merged needs a file of its own"));
        }
        let lines = input::open(path, job.inputs.warnings)?.unpack()?.lines()?;
        let name = files::name_of(path, "standard input");
        let merges = sfmt_formats::read_merged(lines)?;
        if merges.is_empty() {
            job.inputs.warnings.raise(
                "no merges",
                1,
                format_args!("{name}: it lists no merged id"),
            )?;
        }
        Ok(Self { name, merges })
    }

    /// Warns of each line that the tree leaves out.
    pub fn add_to(self, tree: Tree<'static>, warnings: &Warnings) -> Result<Tree<'static>> {
        let Self { name, merges } = self;
        let tree = tree.with_merged(merges.iter().map(|it| (it.old, it.new))).in_file(&name)?;
        for Merge { old, new, line } in merges {
            let cause = match tree.ids().node(old).and_then(|node| tree.ids().id(node)) {
                None => "leads to no node of the tree, and stays unknown",
                Some(id) if id == old && old != new => "is a node of the tree, and stays one",
                Some(_) => continue,
            };
            let first = format_args!("{name}: line {line}: {old}, merged into {new}, {cause}");
            warnings.raise(cause, 1, first)?;
        }
        Ok(tree)
    }
}

pub fn write(tree: &Tree<'_>, out: &mut Output) -> Result<()> {
    tree.merged().try_for_each(|(old, new)| out.bytes(format!("{old}\t|\t{new}\t|\n").as_bytes()))
}
