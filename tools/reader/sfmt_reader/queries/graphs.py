"""The operations on graphs, which take and give the ids of nodes."""

from collections.abc import Iterable

from ..dag import Dag
from ..glouds import Glouds
from ..ids import Id, Ids
from ..tree import Tree
from .arguments import number, unknown


def ask_glouds(graph: Glouds, operation: str, arguments: bytes) -> object:
    ids = graph.ids
    match operation, arguments.split():
        case "out", [source]:
            return in_order(ids, graph.successors(node(ids, source)))
        case "in", [target]:
            return in_order(ids, graph.predecessors(node(ids, target)))
        case "out-degree", [source]:
            return len(graph.successors(node(ids, source)))
        case "in-degree", [target]:
            return len(graph.predecessors(node(ids, target)))
        case "neighbor", [source, index]:
            return ids[graph.successors(node(ids, source))[number(index)]]
        case "has-edge", [source, target]:
            return node(ids, target) in graph.successors(node(ids, source))
        case "edges", []:
            return graph.edges()
    raise unknown(operation)


def ask_tree(tree: Tree, operation: str, arguments: bytes) -> object:
    ids = tree.ids
    match operation, arguments.split():
        case "parent", [child]:
            return id_if_any(ids, tree.parent(tree_node(tree, child)))
        case "children", [parent]:
            return in_order(ids, tree.children(tree_node(tree, parent)))
        case "roots", []:
            return in_order(ids, tree.roots())
        case "child", [parent, index]:
            return ids[tree.children(tree_node(tree, parent))[number(index)]]
        case "depth", [one]:
            return tree.depth(tree_node(tree, one))
        case "size", [one]:
            return tree.subtree_size(tree_node(tree, one))
        case "lineage", [one]:
            return [ids[found] for found in tree.lineage(tree_node(tree, one))]
        case "subtree", [one]:
            top = tree_node(tree, one)
            return [ids[found] for found in range(top, top + tree.subtree_size(top))]
        case "lca", [_, *_] as several:
            nodes = [tree_node(tree, one) for one in several]
            return id_if_any(ids, tree.lowest_common_ancestor(min(nodes), max(nodes)))
        case "is-ancestor", [one, other]:
            ancestor = tree_node(tree, one)
            return ancestor <= tree_node(tree, other) < ancestor + tree.subtree_size(ancestor)
    raise unknown(operation)


def ask_dag(dag: Dag, operation: str, arguments: bytes) -> object:
    match operation, arguments.split():
        case "rank", [one, character] if len(character) == 1:
            return dag.ranks(node(dag.ids, one), character[0])
    raise unknown(operation)


def node(ids: Ids, argument: bytes) -> int:
    found = ids.node(argument if ids.section.encoding == "names" else number(argument))
    if found is None:
        raise IndexError(f"no node has the id {argument!r}")
    return found


def tree_node(tree: Tree, argument: bytes) -> int:
    merged = None if tree.merged is None else tree.merged.node(number(argument))
    return node(tree.ids, argument) if merged is None else merged


def id_if_any(ids: Ids, found: int | None) -> Id | None:
    return None if found is None else ids[found]


def in_order(ids: Ids, nodes: Iterable[int]) -> list[Id]:
    return [ids[found] for found in sorted(nodes, key=ids.rank)]
