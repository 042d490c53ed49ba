import numpy as np
import pytest

import sfmt

IDS = [(10, 20, 30, 2**64 - 1), ("a", "b", "c", "d")]


@pytest.mark.parametrize(("a", "b", "c", "d"), IDS)
def test_a_graph_answers_in_the_ids_of_its_input(stored, a, b, c, d):
    edges = [(a, c), (a, b), (b, c), (c, a)]
    graph = stored(sfmt.Glouds(iter(edges), nodes=[d]))
    assert list(graph) == [a, b, c, d] and d in graph and 7 not in graph and "x" not in graph
    assert (graph[a], graph.in_neighbors(c), graph.out_neighbors(d)) == ([b, c], [a, b], [])
    assert sorted(graph.edges()) == sorted(edges) and graph.edge_count == 4
    assert (graph.has_edge(c, a), graph.has_edge(c, b), graph.out_degree(a), graph.in_degree(a)) == (True, False, 2, 1)
    assert graph.out_degree_many([a, d, a * 5], default=9).tolist() == [2, 0, 9] and graph.in_degree_many([c]) == 2
    with pytest.raises(KeyError):
        graph[7]


@pytest.mark.parametrize(("a", "b", "c", "d"), IDS)
def test_a_tree_answers_in_the_ids_of_its_input(stored, a, b, c, d):
    tree = stored(sfmt.Tree([(a, c), (a, b)], nodes=[d]))
    assert (tree[a], tree.roots(), tree.parent(b), tree.parent(a)) == ([c, b], [a, d], a, None)
    assert (tree.depth(c), tree.size(a), tree.lca(b, c), tree.lca(b, d), tree.is_ancestor(a, c)) == (
        1,
        3,
        a,
        None,
        True,
    )
    number = a if tree.names is None else tree.names.id(a)
    assert (
        tree.parent_many([b, a], default=7).tolist() == tree.lca_many([b, b], [c, d], default=7).tolist() == [number, 7]
    )
    assert tree.depth_many([a, b]).tolist() == [0, 1]
    assert tree.size_many([a, b]).tolist() == [tree.size(a), tree.size(b)]
    with pytest.raises(ValueError, match=str(c)):
        sfmt.Tree([(a, c), (b, c)])


@pytest.mark.parametrize(("a", "b", "c", "d"), IDS)
def test_renumbering_gives_what_the_command_gives(stored, tmp_path, a, b, c, d):
    edges = [(d, c), (d, a), (c, b)]
    (tmp_path / "edges").write_text("source,target\n" + "".join(f"{u},{v}\n" for u, v in edges))
    for kind, order in [(sfmt.Glouds, [d, a, c, b]), (sfmt.Tree, [d, c, b, a])]:
        column = kind(edges, renumber=True)
        assert list(column.mapping) == order and list(stored(column)) == [0, 1, 2, 3]
        assert {(order[u], order[v]) for u in column for v in column[u]} == set(edges)
        assert kind(edges).mapping is None and stored(column).mapping is None
        with pytest.warns(match="skipped the header|names"):
            sfmt.build(kind.kind, tmp_path / "edges", tmp_path / "out", renumber=True, mapping=tmp_path / "ids")
        assert (tmp_path / "ids").read_text().split() == list(map(str, order))


def test_a_build_can_be_told_that_there_is_no_header(tmp_path):
    (tmp_path / "edges").write_text("from,to\na,b\n")
    with pytest.warns(match="names"):
        assert "from" in sfmt.build("glouds", tmp_path / "edges", tmp_path / "out", header=False)


def test_edges_come_from_an_array():
    assert sfmt.Glouds(np.array([[1, 1], [2, 3]], np.int32).T).edges() == [(1, 2), (1, 3)]
    with pytest.raises(ValueError, match="2 columns"):
        sfmt.Glouds(np.zeros((2, 3), int))


@pytest.mark.parametrize(("a", "b", "c", "d"), IDS)
def test_a_dag_counts_on_its_paths(stored, a, b, c, d):
    dag = stored(sfmt.Dag({a: "AA", b: "C", c: "A", d: "G"}, [(a, b), (a, c), (b, d), (c, d)]))
    assert (dag.rank(d, "A"), dag.rank(a, "G"), list(dag)) == ((2, 3), (0, 0), [a, b, c, d])


@pytest.mark.parametrize(("a", "b", "c", "d"), IDS)
def test_a_tree_is_walked_up_and_down(stored, a, b, c, d):
    tree = stored(sfmt.Tree([(a, c), (c, d), (a, b)]))
    assert (tree.lineage(d), tree.subtree(a), tree.subtree(b)) == ([a, c, d], [a, c, d, b], [b])
    assert [tree.lca_all(nodes) for nodes in ([d], [d, c, d], iter([d, c, b]))] == [d, c, a]
    with pytest.raises(ValueError, match="at least one"):
        tree.lca_all([])
    for walk in [tree.lineage, tree.subtree, lambda node: tree.lca_all([a, b, node])]:
        with pytest.raises(KeyError):
            walk(7)


def test_a_merged_id_answers_as_its_node(stored):
    with pytest.warns(UserWarning, match=r"left out: 2 \(of 2\)"):
        tree = stored(sfmt.Tree([(1, 2), (2, 3)], merged={7: 8, 8: np.uint64(3), 2: 1, 5: 6}))
    assert tree.merged() == {7: 3, 8: 3} and list(tree) == [1, 2, 3] and 7 in tree and 5 not in tree
    assert (tree.lineage(7), tree.lca_all([8]), tree.parent_many([7, 2]).tolist()) == ([1, 2, 3], 3, [2, 1])
    for options in [{"merged": [(7, 8), (8, 7)]}, {"merged": {7: 2}, "renumber": True}]:
        with pytest.raises(ValueError, match="merged"):
            sfmt.Tree([(1, 2)], **options)
