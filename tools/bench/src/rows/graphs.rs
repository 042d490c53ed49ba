//! GLOUDS against adjacency arrays, the tree against vers-vecs, and the DAG against packed arrays.

use rand::Rng;
use sfmt::{Column, DagBuilder, Edges, File, Glouds, Ints, Tree};
use vers_vecs::trees::bp::{BpBuilder, BpTree};
use vers_vecs::{IsAncestor, Tree as _, TreeBuilder};

use super::{ALL_MODES, IN_CACHE};
use crate::data;
use crate::harness::{Bench, Contender, Mode, Race, Side, Targets, checksum};

const AGAINST_ARRAYS: Targets<'_> = &[(Mode::Chain, Some(5.0)), (Mode::Loop, Some(5.0))];

pub fn run(bench: &mut Bench) {
    glouds(bench, "the NCBI taxonomy", taxonomy);
    glouds(bench, "WordNet", wordnet);
    for extra in [0.1, 1.0, 4.0, 16.0] {
        glouds(bench, &format!("a random tree and {extra} more edges a node"), || {
            let (mut random, len) = (data::random(), 1u64 << 18);
            let mut pairs: Vec<_> =
                (1..len).map(|node| [random.random_range(0..node), node]).collect();
            pairs.extend(
                (0..(extra * len as f64) as u64)
                    .map(|_| [0; 2].map(|_| random.random_range(0..len))),
            );
            Some(pairs)
        });
    }
    tree(bench);
    dag(bench);
}

fn taxonomy() -> Option<Vec<[u64; 2]>> {
    let text = String::from_utf8(data::corpus("nodes.dmp")?).unwrap();
    let pair = |line: &str| {
        let mut fields = line.split('|').map(|field| field.trim().parse().unwrap());
        let (child, parent) = (fields.next()?, fields.next()?);
        (child != parent).then_some([parent, child])
    };
    Some(text.lines().filter_map(pair).collect())
}

fn wordnet() -> Option<Vec<[u64; 2]>> {
    let (text, mut pairs) =
        (String::from_utf8(data::corpus("wordnet-nouns.txt")?).unwrap(), Vec::new());
    for line in text.lines().filter(|line| !line.starts_with(' ')) {
        let words: Vec<&str> = line.split(" | ").next()?.split(' ').collect();
        let hypernyms = words.windows(2).filter(|pair| matches!(pair[0], "@" | "@i"));
        pairs.extend(hypernyms.map(|pair| [pair[1], words[0]].map(|id| id.parse().unwrap())));
    }
    Some(pairs)
}

fn edges(pairs: Vec<[u64; 2]>) -> Edges {
    let mut edges = Edges::new();
    pairs.into_iter().for_each(|[from, to]| edges.push(from, to).unwrap());
    edges
}

fn glouds(bench: &mut Bench, name: &str, pairs: impl Fn() -> Option<Vec<[u64; 2]>>) {
    let is_real = !name.starts_with("a random");
    let title = format!("{} out, {name}", if is_real { "GLOUDS" } else { "encodings: glouds" });
    let Some(pairs) = bench.wants(&title).then(pairs).flatten() else { return };
    let graph = &data::mapped(Glouds::build_renumbered(edges(pairs)).unwrap().0);
    let arrays = bench.peer("adjacency arrays", || {
        let mut starts = vec![0u32; graph.len() as usize + 1];
        graph.edges().for_each(|(from, _)| starts[from as usize + 1] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        (starts, graph.edges().map(|(_, to)| to as u32).collect::<Vec<_>>())
    });
    let ours = Contender::new(Side::Ours, "sfmt", graph.size_in_bytes(), |id| {
        graph.out_neighbors(id).map_or(0, checksum)
    });
    let peer = arrays.enter(|name, (starts, targets)| {
        Contender::new(Side::Peer, name, 4 * (starts.len() + targets.len()) as u64, |node| {
            checksum(
                targets[starts[node as usize] as usize..starts[node as usize + 1] as usize]
                    .iter()
                    .map(|&to| to.into()),
            )
        })
    });
    let race = Race::queries(
        &title,
        graph.len(),
        graph.len(),
        if is_real { AGAINST_ARRAYS } else { &ALL_MODES[..2] },
    );
    bench.race(
        &if is_real { race } else { Race { queries_per_round: 1 << 12, ..race } },
        vec![ours],
        [peer],
    );
}

/// vers-vecs has no such query. This climbs from the earlier node until the later one lies below.
fn lca_by_parents(tree: &BpTree, a: usize, b: usize) -> usize {
    let (mut above, below) = (tree.node_handle(a.min(b)), tree.node_handle(a.max(b)));
    while tree.is_ancestor(above, below) != Some(true) {
        above = tree.parent(above).unwrap();
    }
    tree.node_index(above)
}

fn tree(bench: &mut Bench) {
    let [parent, lca] = ["parent", "lca"].map(|work| format!("tree {work}, the NCBI taxonomy"));
    let Some(pairs) = (bench.wants(&parent) || bench.wants(&lca)).then(taxonomy).flatten() else {
        return;
    };
    let tree = &data::mapped(Tree::build_renumbered(edges(pairs)).unwrap().0);
    let (len, bytes) = (tree.len(), tree.size_in_bytes());
    let theirs = bench.peer("vers-vecs", || -> BpTree {
        let (mut builder, mut depth) = (BpBuilder::new(), 0);
        for own in (0..len).map(|node| tree.depth(node).unwrap()) {
            (own..std::mem::replace(&mut depth, own + 1)).for_each(|_| builder.leave_node());
            builder.enter_node();
        }
        (0..depth).for_each(|_| builder.leave_node());
        builder.build().unwrap()
    });
    let ours = Contender::new(Side::Ours, "sfmt", bytes, |id| tree.parent(id).unwrap_or(0))
        .with_many(|at, to| tree.parent_many(at, to));
    let peer = theirs.enter(|name, it| {
        Contender::new(Side::Peer, name, it.heap_size() as u64, |node| {
            it.parent(it.node_handle(node as usize))
                .map_or(0, |parent| it.node_index(parent) as u64)
        })
    });
    bench.race(&Race::queries(&parent, len, len, IN_CACHE).slow(), vec![ours], [peer]);

    let pair = move |query: u64| (query, data::scramble(query) % len);
    let ours = Contender::new(Side::Ours, "sfmt", bytes, move |query| {
        tree.lca(pair(query).0, pair(query).1).unwrap_or(0)
    })
    .with_many(move |at, to| tree.lca_many(&at.iter().copied().map(pair).collect::<Vec<_>>(), to));
    let peer = theirs.enter(|name, it| {
        Contender::new(Side::Peer, name, it.heap_size() as u64, move |query| {
            lca_by_parents(it, pair(query).0 as usize, pair(query).1 as usize) as u64
        })
    });
    bench.race(
        &Race { queries_per_round: 1 << 13, ..Race::queries(&lca, len, len, IN_CACHE) },
        vec![ours],
        [peer],
    );
}

/// A made-up variation graph: E. coli with a bubble about every 50 bases, of which one in ten is an
/// insertion. The space is that of the ranks, without the ids.
fn dag(bench: &mut Bench) {
    let title = "encodings: dag rank, E. coli with made-up variants";
    let Some(genome) = bench.wants(title).then(|| data::sequences("e-coli.fa")).flatten() else {
        return;
    };
    let (mut builder, mut random, mut rest, mut len) =
        (DagBuilder::new(), data::random(), &genome[0][..], 0u64);
    while let Some((shared, [base, later @ ..])) =
        rest.split_at_checked(random.random_range(1..100))
    {
        let other: Vec<u8> = (0..if random.random_ratio(1, 10) { 6 } else { 1 })
            .map(|_| b"ACGT"[random.random_range(0..4)])
            .collect();
        for (id, label) in (len..).zip([shared, &[*base], &other]) {
            builder.push_node(id, label).unwrap();
        }
        let joins = (len > 0).then(|| [[len - 2, len], [len - 1, len]]).into_iter().flatten();
        joins
            .chain([[len, len + 1], [len, len + 2]])
            .for_each(|[from, to]| builder.push_edge(from, to).unwrap());
        (rest, len) = (later, len + 3);
    }
    let (dag, folder) = (&data::mapped(builder.finish().unwrap()), data::scratch());
    data::write(&folder.path().join("f"), dag);
    let parts =
        File::open(folder.path().join("f")).unwrap().find("column").unwrap().describe().unwrap();
    let bytes = parts.bytes - parts.children.iter().find(|part| part.role == "ids").unwrap().bytes;
    let arrays = bench.peer("two packed arrays a character", || {
        let column = |character, side: usize| {
            (0..len)
                .map(|id| <[u64; 2]>::from(dag.rank(id, character).unwrap())[side])
                .collect::<Vec<_>>()
        };
        b"ACGT".map(|character| [0, 1].map(|side| Ints::build(&column(character, side)).unwrap()))
    });
    let sum = |rank: &Option<(u64, u64)>| rank.map_or(0, |(least, most)| least + most);
    let query = |id: u64| (id, b"ACGT"[id as usize % 4]);
    let ours = Contender::new(Side::Ours, "sfmt", bytes, move |id| sum(&dag.rank(id, query(id).1)))
        .with_batch(
            move |at, to| dag.rank_many(&at.iter().copied().map(query).collect::<Vec<_>>(), to),
            sum,
        );
    let peer = arrays.enter(|name, it| {
        let bytes = it.as_flattened().iter().map(Column::size_in_bytes).sum();
        Contender::new(Side::Peer, name, bytes, |id| {
            checksum(it[id as usize % 4].iter().filter_map(|ints| ints.get(id)))
        })
    });
    bench.race(&Race::queries(title, len, len, ALL_MODES).slow(), vec![ours], [peer]);
}
