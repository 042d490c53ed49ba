//! The traversal that writes a GLOUDS graph.

use super::{END, KNOWN, LAYOUT, NEW};
use crate::WaveletBuilder;
use crate::arch::parallel;
use crate::bits::symbols::{self, Trit};
use crate::container::{AsColumn, Section};
use crate::error::Result;
use crate::graphs::edges::{Adjacency, Edges, Ranked};
use crate::graphs::{NONE, ids};

/// Trits for each select sample: as many samples as 4 bits a node leave room for.
const SAMPLE_SPACING: u64 = 448;

/// The column, and the section that maps its nodes to their ids. That is part of the column unless
/// it is `renumbered`.
pub(super) fn build(edges: Edges, renumbered: bool) -> Result<[Section<'static>; 2]> {
    let Ranked { len, mut pairs, sorted, .. } = edges.into_ranked()?;
    parallel::sort(&mut pairs);
    pairs.dedup();
    let graph = Adjacency::new(len, pairs.iter().copied());
    drop(pairs);

    let (mut order, mut nodes) = (start_nodes(&graph, len), vec![NONE; len]);
    (0..).zip(&order).for_each(|(node, &rank)| nodes[rank as usize] = node);
    let (mut trits, mut targets, mut list) =
        ([vec![NEW; order.len()], vec![END]].concat(), WaveletBuilder::new(), Vec::new());
    for turn in 0..len {
        let known = order.len() as u32;
        for &rank in graph.of(order[turn]) {
            if nodes[rank as usize] == NONE {
                nodes[rank as usize] = order.len() as u32;
                order.push(rank);
            }
            list.push(nodes[rank as usize]);
        }
        // A list is in the order of the ids that queries return.
        if renumbered {
            list.sort_unstable();
        }
        for node in list.drain(..) {
            trits.push(if node < known { KNOWN } else { NEW });
            if node < known {
                targets.push(node.into())?;
            }
        }
        trits.push(END);
    }
    let fill =
        |start: u64, part: &mut [u8]| part.copy_from_slice(&trits[start as usize..][..part.len()]);
    let mapping = ids::mapping(&order, sorted)?;
    let root = Section::new(LAYOUT, len as u64, &[])
        .with_child("trits", symbols::build::<Trit>(trits.len() as u64, SAMPLE_SPACING, fill)?)
        .with_child("targets", targets.finish()?.root().clone())
        .with_child("ids", if renumbered { ids::numbers(len) } else { mapping.clone() });
    Ok([root, mapping])
}

/// One node of each component that no edge enters, in increasing order.
///
/// A first pass starts a traversal at each node that none has reached. Whatever reaches such a start
/// from outside its component starts later, so a second pass, from the last back, keeps the right ones.
fn start_nodes(graph: &Adjacency, len: usize) -> Vec<u32> {
    let mut starts: Vec<u32> = (0..len as u32).collect();
    for _ in 0..2 {
        let (mut is_reached, mut stack) = (vec![false; len], Vec::new());
        starts.retain(|&start| {
            let is_new = !std::mem::replace(&mut is_reached[start as usize], true);
            stack.extend(is_new.then_some(start));
            while let Some(node) = stack.pop() {
                stack.extend(
                    graph
                        .of(node)
                        .iter()
                        .filter(|&&next| !std::mem::replace(&mut is_reached[next as usize], true)),
                );
            }
            is_new
        });
        starts.reverse();
    }
    starts
}
