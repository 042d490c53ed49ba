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
            return id_if_any(ids, tree.parent(node(ids, child)))
        case "children", [parent]:
            return in_order(ids, tree.children(node(ids, parent)))
        case "roots", []:
            return in_order(ids, tree.roots())
        case "child", [parent, index]:
            return ids[tree.children(node(ids, parent))[number(index)]]
        case "depth", [one]:
            return tree.depth(node(ids, one))
        case "size", [one]:
            return tree.subtree_size(node(ids, one))
        case "lca", [one, other]:
            return id_if_any(ids, tree.lowest_common_ancestor(node(ids, one), node(ids, other)))
        case "is-ancestor", [one, other]:
            ancestor = node(ids, one)
            return ancestor <= node(ids, other) < ancestor + tree.subtree_size(ancestor)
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


def id_if_any(ids: Ids, found: int | None) -> Id | None:
    return None if found is None else ids[found]


def in_order(ids: Ids, nodes: Iterable[int]) -> list[Id]:
    return [ids[found] for found in sorted(nodes, key=ids.rank)]
