//! `lca`, of any number of nodes.

use std::ops::RangeInclusive;

use sfmt::{Dictionary, Tree};

use crate::failure::Result;
use crate::kinds::shared::graphs::{Shown, ids_of, node};
use crate::operation::{Answers, Arguments, KeyValue, LineSyntax, Parsed, Repeated};

/// One or more nodes. Names may hold spaces, so a line of them arrives whole and is cut here.
pub struct Nodes;

impl Arguments<Tree<'static>> for Nodes {
    type Value<'w> = Vec<KeyValue<'w>>;

    fn placeholders(&self) -> String {
        "V...".to_owned()
    }

    fn word_count(&self) -> RangeInclusive<usize> {
        1..=usize::MAX
    }

    fn line_syntax(&self, tree: &Tree<'static>) -> LineSyntax {
        if tree.ids().names().is_some() { LineSyntax::Trimmed } else { LineSyntax::Words }
    }

    fn parse<'w>(&self, tree: &Tree<'static>, words: &[&'w [u8]]) -> Parsed<Self::Value<'w>> {
        Repeated(node("V")).parse(tree, words)
    }

    fn parse_line<'w>(&self, tree: &Tree<'static>, words: &[&'w [u8]]) -> Parsed<Self::Value<'w>> {
        match (tree.ids().names(), words) {
            (Some(names), &[line]) => {
                Ok(cut(line, names).into_iter().map(KeyValue::Text).collect())
            }
            _ => self.parse(tree, words),
        }
    }
}

/// The names in a line: between tabs if it has any, and else between spaces. A name with spaces may
/// stand alone, unless its words are names too.
fn cut<'w>(line: &'w [u8], names: &Dictionary<'_>) -> Vec<&'w [u8]> {
    let has_tabs = line.contains(&b'\t');
    let parts =
        line.split(|&byte| if has_tabs { byte == b'\t' } else { byte.is_ascii_whitespace() });
    let parts: Vec<_> = parts.map(<[u8]>::trim_ascii).filter(|part| !part.is_empty()).collect();
    let is_name = |text: &&[u8]| names.id(text).is_some();
    let is_one_name = parts.len() > 1 && !has_tabs && is_name(&line) && !parts.iter().all(is_name);
    if is_one_name { vec![line] } else { parts }
}

pub fn answer(
    tree: &Tree<'static>,
    queries: &[Vec<KeyValue<'_>>],
    answers: &mut Answers<'_>,
) -> Result<()> {
    let (ids, mut end) = (ids_of(tree.ids(), queries.iter().flatten()), 0);
    let next_set = |query: &Vec<_>| {
        end += query.len();
        &ids[end - query.len()..end]
    };
    let sets: Vec<_> = queries.iter().map(next_set).collect();
    let ancestors = Answers::found_by(|found| tree.lca_all_many(&sets, found));
    for ((query, set), ancestor) in queries.iter().zip(&sets).zip(ancestors) {
        let is_unknown = |&id: &u64| ancestor.is_none() && tree.depth(id).is_none();
        if let Some(index) = set.iter().position(is_unknown) {
            let name = match query[index] {
                KeyValue::Number(id) => id.to_string(),
                KeyValue::Text(name) => format!("\"{}\"", name.escape_ascii()),
            };
            answers.warn("unknown node", &format_args!("the tree has no node {name}"))?;
        }
        answers.push(ancestor.map(|id| Shown(tree.ids(), id)))?;
    }
    Ok(())
}
