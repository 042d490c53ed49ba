//! From pairs of a parent and a child to parentheses.

use super::{LAYOUT, parentheses};
use crate::bits::plain::{self, Plain};
use crate::bits::stream::BitWriter;
use crate::container::Section;
use crate::error::{Error, Result, ensure_input};
use crate::graphs::edges::{Adjacency, Edges};
use crate::graphs::{NONE, ids};

/// The column, and the section that maps its nodes to their ids. That is part of the column unless
/// it is `renumbered`.
pub(super) fn build(edges: Edges, renumbered: bool) -> Result<[Section<'static>; 2]> {
    let mut graph = edges.into_ranked()?;
    let (len, mut pairs, mut parents) = (graph.len, Vec::new(), vec![NONE; graph.len]);
    for (position, [parent, child]) in (0..).zip(std::mem::take(&mut graph.pairs)) {
        match std::mem::replace(&mut parents[child as usize], parent) {
            NONE => pairs.push([parent, child]),
            first => ensure_input!(
                first == parent,
                at position,
                "node {} has two parents, {} and {}",
                graph.show(child),
                graph.show(first),
                graph.show(parent)
            ),
        }
    }
    let children = Adjacency::new(len, pairs.iter().copied());
    drop(pairs);

    // `NONE` on the stack closes a node.
    let mut stack: Vec<u32> =
        (0..len as u32).rev().filter(|&node| parents[node as usize] == NONE).collect();
    let (mut bits, mut order) = (BitWriter::default(), Vec::with_capacity(len));
    while let Some(node) = stack.pop() {
        bits.push((node != NONE).into(), 1);
        if node != NONE {
            order.push(node);
            stack.push(NONE);
            stack.extend(children.of(node).iter().rev());
        }
    }
    if order.len() < len {
        order.iter().for_each(|&node| parents[node as usize] = NONE);
        let unreached =
            parents.iter().position(|&parent| parent != NONE).expect("some node was not reached");
        let node = graph.on_cycle(unreached as u32, |node| parents[node as usize]);
        return Err(Error::input(format_args!("node {node} is its own ancestor")));
    }
    let bits = plain::build(bits.into_words(), 2 * len as u64)?;
    let (drops, minima) =
        parentheses::directory(&Plain::open(&bits)?, bits.len()).expect("they are balanced");
    let mapping = ids::mapping(&order, graph.sorted)?;
    let root = Section::new(LAYOUT, len as u64, &[])
        .with_child("bits", bits)
        .with_child("drops", Section::from_array(drops))
        .with_child("minima", Section::from_array(minima))
        .with_child("ids", if renumbered { ids::numbers(len) } else { mapping.clone() });
    Ok([root, mapping])
}
