use std::collections::BTreeMap;

use proptest::prelude::*;
use rand::Rng;
use sfmt::{Dag, DagBuilder};

use super::{Subject, elias_fano};
use crate::support::graphs::{agree_on_ids, decode_ids, scattered};
use crate::support::raw::Section;
use crate::support::{Expect, file_of, random, seeded, stored};

pub const SUBJECT: Subject = Subject {
    kind: "dag",
    samples: || {
        let nodes: Vec<Node> = (0..36usize)
            .map(|n| (b"AACAC"[n % 5..].to_vec(), (n.saturating_sub(1 + n % 3 / 2)..n).collect()))
            .collect();
        vec![("dag", file_of(build(&nodes, |node| node).unwrap()))]
    },
    examples: || {
        vec![file_of(
            build(
                &[("AA".into(), vec![]), ("A".into(), vec![0]), ("".into(), vec![0, 1])],
                |node| node,
            )
            .unwrap(),
        )]
    },
    exercise: |column, section| {
        let ids = section.map_or(Vec::new(), |section| decode_ids(section.child("ids")));
        agree(&column.open()?, &ids, &section.map(decode).unwrap_or_default(), Expect::of(section));
        Ok(())
    },
};

/// A string, and the predecessors, which come earlier.
type Node = (Vec<u8>, Vec<usize>);
type Model = BTreeMap<(u64, u8), (u64, u64)>;

fn build(nodes: &[Node], id: fn(u64) -> u64) -> sfmt::Result<Dag<'static>> {
    let mut builder = DagBuilder::new();
    for (node, (label, predecessors)) in nodes.iter().enumerate().rev() {
        predecessors
            .iter()
            .try_for_each(|&from| builder.push_edge(id(from as u64), id(node as u64)))?;
        builder.push_node(id(node as u64), label)?;
    }
    builder.finish()
}

fn decode(section: &Section<'_>) -> Model {
    let (ids, offsets, mut model) = (
        decode_ids(section.child("ids")),
        elias_fano::decode(section.child("offsets")),
        Model::new(),
    );
    let take = |position: &mut u64, count: u64| {
        *position += count;
        section.bits(*position - count, count)
    };
    let gamma = |position: &mut u64| {
        let width = (0..).find(|_| take(position, 1) == 1).unwrap();
        (1 << width) + take(position, width) - 1
    };
    let signed = |position: &mut u64| {
        let width = gamma(position);
        let code = ((1 << width) + take(position, width) - 1) as i64;
        if code % 2 == 0 { code / 2 } else { -(code + 1) / 2 }
    };
    for (stream, &character) in (1..).zip(section.child("alphabet").data) {
        for (block, members) in ids.chunks(32).enumerate() {
            let (mut shape, mut counts) =
                (offsets[block], offsets[stream * ids.len().div_ceil(32) + block]);
            let mut ranks = vec![(0, 0)];
            for &id in members {
                let back = gamma(&mut shape) as usize;
                let (least, spread) = ranks[ranks.len() - back.max(1)];
                let (least, spread) = match back {
                    0 => (least + signed(&mut counts), spread + signed(&mut counts)),
                    _ => (least + gamma(&mut counts) as i64, spread),
                };
                ranks.push((least, spread));
                model.insert((id, character), (least as u64, (least + spread) as u64));
            }
        }
    }
    model
}

fn agree(view: &Dag<'_>, ids: &[u64], model: &Model, expect: Expect) {
    let asked = agree_on_ids(view.ids(), ids, expect, 40 + ids.len() / 4);
    let queries: Vec<_> =
        asked.iter().flat_map(|&id| b"ACG\0".map(|character| (id, character))).collect();
    let rank = |query: (u64, u8)| {
        ids.contains(&query.0).then(|| model.get(&query).copied().unwrap_or((0, 0)))
    };
    expect.queries(
        "rank",
        &queries,
        |(id, character)| view.rank(id, character),
        |q, a| view.rank_many(q, a),
        rank,
    );
}

fn check(nodes: &[Node]) -> Dag<'static> {
    let (view, mut model) = (stored(build(nodes, scattered).unwrap()), Model::new());
    for (node, (label, predecessors)) in (0..).zip(nodes) {
        for &character in view.alphabet() {
            let own = label.iter().filter(|&&byte| byte == character).count() as u64;
            let before =
                || predecessors.iter().map(|&from| model[&(scattered(from as u64), character)]);
            let rank = (
                own + before().map(|it| it.0).min().unwrap_or(0),
                own + before().map(|it| it.1).max().unwrap_or(0),
            );
            model.insert((scattered(node), character), rank);
        }
    }
    let bytes = file_of(&view);
    assert!(decode(&Section::first(&bytes)) == model);
    agree(&view, &decode_ids(Section::first(&bytes).child("ids")), &model, Expect::Right);
    view
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_dag_agrees_with_the_model(seed: u64, len in 0..500usize, reach in 1..100usize) {
        let mut random = random(seed);
        let node = |node: usize| {
            let label = (0..random.random_range(0.0..9.0f64).exp2() as usize - 1).map(|_| b"ACGT\0"[random.random_range(0..5)]).collect();
            let count = [0, 1, 1, 1, 1, 1, 2, 5][random.random_range(0..8)].min(node);
            (label, (0..count).map(|_| node - random.random_range(1..=reach.min(node))).collect())
        };
        check(&(0..len).map(node).collect::<Vec<_>>());
    }
}

#[test]
fn a_bubble_has_the_counts_of_its_two_paths() {
    let view = check(&[
        ("GA".into(), vec![]),
        ("AAA".into(), vec![0]),
        ("T".into(), vec![0]),
        ("CA".into(), vec![1, 2]),
    ]);
    assert_eq!(
        b"ATGa".map(|character| view.rank(scattered(3), character).unwrap()),
        [(2, 5), (0, 1), (1, 1), (0, 0)]
    );
}

#[test]
fn cycles_and_unknown_or_repeated_nodes_are_refused_by_name() {
    let node = |predecessors: &[usize]| (b"A".to_vec(), predecessors.to_vec());
    assert_eq!(
        build(&[node(&[2]), node(&[2, 3]), node(&[1]), node(&[])], |id| id).unwrap_err().message(),
        "node 2 lies on a cycle"
    );
    assert_eq!(
        build(&[node(&[7])], |id| id).unwrap_err().message(),
        "node 7 has an edge, and is not defined"
    );
    assert_eq!(
        build(&[node(&[]), node(&[])], |_| 4).unwrap_err().message(),
        "node 4 is defined twice"
    );
}
