use std::collections::BTreeMap;

use proptest::prelude::*;
use sfmt::{Column, Edges, Tree};

use super::{Subject, elias_fano, ints};
use crate::support::graphs::{agree_on_ids, decode_ids, edges_of, forest, scattered};
use crate::support::raw::Section;
use crate::support::{Expect, file_of, seeded, stored};

pub const SUBJECT: Subject = Subject {
    kind: "tree",
    samples: || {
        let mut named = Edges::new();
        [("life", "plants"), ("life", "animals"), ("animals", "cats")]
            .iter()
            .for_each(|(parent, child)| named.push(parent, child).unwrap());
        let long: Vec<_> =
            (1..300).map(|node| (if node % 9 == 0 { node / 5 } else { node - 1 }, node)).collect();
        vec![
            ("tree-merged", file_of(taxa().with_merged([(3, 40), (7, 3), (700, 1)]).unwrap())),
            ("tree-names", file_of(Tree::build(named).unwrap())),
            (
                "tree-renumbered",
                file_of(Tree::build_renumbered(edges_of(&long, &[999])).unwrap().0),
            ),
        ]
    },
    examples: || {
        vec![file_of(Tree::build_renumbered(edges_of(&[(0, 1), (1, 2), (0, 3)], &[])).unwrap().0)]
    },
    exercise: |column, section| {
        let (view, expect) = (column.open()?, Expect::of(section));
        let model = section.map(decode).unwrap_or_default();
        let merged = section.map(|section| decode_merged(section, &model)).unwrap_or_default();
        agree(&view, &model, &merged, expect, 15);
        Ok(())
    },
};

fn taxa() -> Tree<'static> {
    Tree::build(edges_of(&[(1, 9), (9, 2), (1, 40)], &[])).unwrap()
}

/// Each node's id and its parent's, in preorder.
type Model = Vec<(u64, Option<u64>)>;

fn decode(section: &Section<'_>) -> Model {
    let (bits, mut ids, mut path) =
        (section.child("bits"), decode_ids(section.child("ids")).into_iter(), Vec::new());
    let mut model = Model::new();
    for position in 0..bits.len {
        if bits.bit(position) {
            model.push((ids.next().unwrap(), path.last().copied()));
            path.push(model[model.len() - 1].0);
        } else {
            path.pop().unwrap();
        }
    }
    model
}

/// Each old id and its node's id.
fn decode_merged(section: &Section<'_>, model: &Model) -> Vec<(u64, u64)> {
    let Some(merged) = section.children.iter().find(|child| child.role == "merged") else {
        return Vec::new();
    };
    let ids = ints::decode(merged.child("nodes")).into_iter().map(|node| model[node as usize].0);
    elias_fano::decode(merged.child("old")).into_iter().zip(ids).collect()
}

fn agree(view: &Tree<'_>, model: &Model, merged: &[(u64, u64)], expect: Expect, most: usize) {
    let mut asked = agree_on_ids(
        view.ids(),
        &model.iter().map(|node| node.0).collect::<Vec<_>>(),
        expect,
        most,
    );
    expect.iterates_exactly("iter", view, model);
    expect.iterates_exactly("merged", view.merged(), merged);
    asked.extend(view.merged().take(most).map(|pair| pair.0));
    let current = |id| merged.iter().find(|pair| pair.0 == id).map_or(id, |pair| pair.1);
    let parents: BTreeMap<u64, Option<u64>> = model.iter().copied().collect();
    let (mut children, mut sizes) = (BTreeMap::<_, Vec<u64>>::new(), BTreeMap::new());
    model.iter().for_each(|&(id, parent)| children.entry(parent).or_default().push(id));
    let below = |id| children.get(&id).map_or(&[][..], |children| children);
    for &(id, _) in model.iter().rev() {
        sizes.insert(id, 1 + below(Some(id)).iter().map(|child| sizes[child]).sum::<u64>());
    }
    // From the root down to the node.
    let path = |id: u64| {
        let id = current(id);
        let mut path: Vec<u64> =
            std::iter::successors(parents.contains_key(&id).then_some(id), |id| parents[id])
                .collect();
        path.reverse();
        path
    };
    expect.iterates("roots", view.roots(), below(None));
    expect.queries(
        "parent",
        &asked,
        |id| view.parent(id),
        |q, a| view.parent_many(q, a),
        |id| *parents.get(&current(id))?,
    );
    for &id in &asked {
        expect.eq(
            ("children", id),
            view.children(id).map(Vec::from_iter).as_deref(),
            sizes.get(&current(id)).map(|_| below(Some(current(id)))),
        );
    }
    // A walk may be as long as the tree is large.
    for &id in asked.iter().step_by(1 + asked.len() / 16) {
        let walks = view.lineage(id).zip(view.subtree(id));
        expect.eq(("walks", id), walks.is_some(), sizes.contains_key(&current(id)));
        if let Some((lineage, subtree)) = walks {
            let start = model.iter().position(|node| node.0 == current(id)).unwrap_or(0);
            let nodes =
                model[start..].iter().take(sizes.get(&current(id)).map_or(0, |&it| it as usize));
            expect.iterates_exactly("subtree", subtree, &Vec::from_iter(nodes.map(|node| node.0)));
            expect.eq(("parent by lineage", id), lineage.clone().nth_back(1), view.parent(id));
            expect.iterates_exactly("lineage", lineage, &path(id));
        }
    }
    let (depth, size) =
        (|id| (path(id).len() as u64).checked_sub(1), |id| sizes.get(&current(id)).copied());
    expect.queries("depth", &asked, |id| view.depth(id), |q, a| view.depth_many(q, a), depth);
    expect.queries("size", &asked, |id| view.size(id), |q, a| view.size_many(q, a), size);
    let partners = |(turn, &id): (usize, &u64)| {
        [turn, turn + 1, turn * 7].map(|other| (id, asked[other % asked.len()]))
    };
    let pairs: Vec<_> = asked.iter().enumerate().flat_map(partners).collect();
    let lca = |(a, b)| {
        path(a).into_iter().zip(path(b)).take_while(|(a, b)| a == b).last().map(|pair| pair.0)
    };
    expect.queries("lca", &pairs, |(a, b)| view.lca(a, b), |q, a| view.lca_many(q, a), lca);
    expect.queries(
        "is-ancestor",
        &pairs,
        |(a, b)| view.is_ancestor(a, b),
        |q, a| view.is_ancestor_many(q, a),
        |(a, b)| size(a).and(size(b)).map(|_| lca((a, b)) == Some(current(a))),
    );
    let sets: Vec<&[u64]> =
        (0..asked.len().min(30)).map(|at| &asked[at..asked.len().min(at + at % 5)]).collect();
    expect.queries(
        "lca-all",
        &sets,
        |set| view.lca_all(set),
        |q, a| view.lca_all_many(q, a),
        |set| set.iter().try_fold(*set.first()?, |all, &id| lca((all, id))),
    );
}

fn check(pairs: &[(u64, u64)], lone: &[u64], most: usize) -> Tree<'static> {
    let (view, (renumbered, mapping)) = (
        stored(Tree::build(edges_of(pairs, lone)).unwrap()),
        Tree::build_renumbered(edges_of(pairs, lone)).unwrap(),
    );
    let model = decode(&Section::first(&file_of(&view)));
    // A stable sort by parent shows that children keep their order.
    let (mut given, mut kept) = (
        pairs.to_vec(),
        model.iter().filter_map(|&(id, parent)| Some((parent?, id))).collect::<Vec<_>>(),
    );
    [&mut given, &mut kept].into_iter().for_each(|pairs| pairs.sort_by_key(|pair| pair.0));
    assert!(given == kept);
    agree(&view, &model, &[], Expect::Right, most);
    assert!(
        renumbered
            .iter()
            .map(|(id, parent)| (mapping.id(id).unwrap(), parent.and_then(|id| mapping.id(id))))
            .eq(model)
    );
    stored(renumbered)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn forests_of_any_shape_agree_with_the_model(
        seed: u64,
        len in prop_oneof![0..300u64, 0..9000u64],
        reach in prop_oneof![2..20u64, 2..9000u64],
        roots in prop_oneof![2..9u32, Just(5000)],
    ) {
        check(&forest(seed, len, reach, roots).iter().map(|&(parent, child)| (scattered(parent), scattered(child))).collect::<Vec<_>>(), &[], 100);
    }
}

#[test]
fn paths_and_stars_of_every_size_around_a_block_work() {
    check(&[], &[], 9);
    for len in [1, 2, 31, 32, 33, 255, 256, 257, 4095, 4096, 4097] {
        check(&(1..len).map(|node| (node - 1, node)).collect::<Vec<_>>(), &[0], 40);
        check(&(1..len).rev().map(|node| (0, node)).collect::<Vec<_>>(), &[0, u64::MAX], 400);
    }
    assert!(
        8.0 * check(&forest(1, 150_000, 40_000, 100_000), &[], 1500).size_in_bytes() as f64
            <= 2.6 * 150_000.0
    );
}

#[test]
fn a_second_parent_or_a_cycle_is_refused_by_name() {
    for (pairs, cause) in [
        (&[(1, 2), (1, 2), (3, 2)][..], "node 2 has two parents, 1 and 3"),
        (&[(0, 1), (8, 2), (7, 8), (8, 9), (9, 7)], "node 8 is its own ancestor"),
        (&[(4, 4)], "node 4 is its own ancestor"),
    ] {
        assert_eq!(Tree::build(edges_of(pairs, &[])).unwrap_err().message(), cause);
    }
}

#[test]
fn merged_ids_follow_their_chains_to_the_first_node() {
    // 9 is a node, so the chain from 4 ends there. Those from 5 and 6 lead to no node.
    let chain = (100..5000).map(|old| (old, old + 1)).chain([(5000, 2), (u64::MAX, 100)]);
    let pairs = chain.chain([(4, 9), (9, 40), (4, 9), (5, 6), (6, 8), (1, 1)]);
    let tree = stored(stored(taxa()).with_merged(pairs).unwrap());
    let olds = (100..=5000).chain([u64::MAX]);
    let merged = Vec::from_iter([(4, 9)].into_iter().chain(olds.map(|old| (old, 2))));
    agree(&tree, &Vec::from_iter(&taxa()), &merged, Expect::Right, 50);

    let minor = |tree: &Tree<'_>| file_of(tree)[10];
    assert_eq!((minor(&tree), minor(&taxa())), (1, 0));
    assert!(file_of(tree.with_merged([(5, 6)]).unwrap()) == file_of(taxa()));
}

#[test]
fn merges_that_contradict_each_other_or_lack_integer_ids_are_refused() {
    let renumbered = Tree::build_renumbered(edges_of(&[(1, 9)], &[])).unwrap().0;
    for (tree, pairs, cause) in [
        (taxa(), &[(3, 9), (3, 2)][..], "the id 3 is merged into both 2 and 9"),
        (taxa(), &[(3, 5), (5, 6), (6, 5)], "the id 5 is merged into itself"),
        (renumbered, &[(3, 0)], "not renumbered"),
    ] {
        assert!(tree.with_merged(pairs.iter().copied()).unwrap_err().message().ends_with(cause));
    }
}
