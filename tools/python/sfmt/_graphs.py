"""Graphs and trees. A node is an integer or a name; an unknown one is a KeyError."""

import operator
import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._column import Column
from ._edges import directed_graph_of, graph_of
from ._keys import Dictionary
from ._values import Integer, Integers, Numbers, Text, as_number, as_numbers, character, in_twos, is_text, pairs

Node: TypeAlias = Integer | Text
Edges: TypeAlias = Iterable[tuple[Node, Node]] | Numbers


class _Nodes(Column):
    @cached_property
    def names(self) -> Dictionary | None:
        """The nodes' names, or None if the nodes are integers.

        The arrays that batches take and return hold a named node as its id in this dictionary.
        """
        return None if (names := self._native.part("names")) is None else Dictionary._of(names)

    def _find(self, node: object) -> int | None:
        if self.names is not None:
            return self.names.id(node if is_text(node) else str(node))
        number = as_number(node)
        return number if number is not None and self._native.number("contains", number) else None

    def _id(self, node: Node) -> int:
        if (found := self._find(node)) is None:
            raise KeyError(node)
        return found

    def _ids(self, nodes: Any) -> Integers:
        if self.names is None or (isinstance(nodes, np.ndarray) and nodes.dtype.kind in "iu"):
            return as_numbers(nodes)
        return self.names.id_many(nodes, default=len(self))

    def _nodes(self, ids: Integers) -> list[Any]:
        return as_numbers(ids).tolist() if self.names is None else self.names.get_many(ids)

    def _node(self, id: int | None) -> Any:
        return None if id is None else self._nodes([id])[0]

    def _count(self, operation: str, node: Node) -> int:
        return self._native.number(operation, self._id(node)) or 0

    def __contains__(self, node: object) -> bool:
        return self._find(node) is not None

    def __iter__(self) -> Iterator[Any]:
        return iter(self._nodes(self._ask("nodes")))


class _FromEdges(_Nodes):
    _renumbered: tuple[Numbers, _native.Column | None] | None = None

    @cached_property
    def mapping(self) -> Numbers | list[str] | None:
        """After a build with `renumber`, the input's id of each node: an array of integers, or a list of names.

        It is not part of the column, so it is None once that has been written and opened, or pickled.
        """
        if self._renumbered is None:
            return None
        ids, names = self._renumbered
        return ids if names is None else Dictionary._of(names).get_many(ids)


class Glouds(_FromEdges):
    """A sparse directed graph, built from (source, target) pairs, an array or a frame, networkx or a SciPy matrix.

    It is smallest when the graph is close to a tree. `nodes` adds nodes that have no edges. With `undirected`, or from
    an undirected networkx graph, each edge is stored in both directions. With `renumber`, the nodes become the
    numbers from 0 in breadth-first order, which saves storing their ids; `mapping` gives those.
    A node is an integer or a name, and an unknown one raises KeyError. `graph[node]` is `out_neighbors(node)`.
    """

    kind = "glouds"

    def __init__(
        self, edges: Edges, *, nodes: Iterable[Node] = (), undirected: bool = False, renumber: bool = False
    ) -> None:
        graph = graph_of(edges, nodes)
        undirected = undirected or graph.is_undirected
        self._native, self._renumbered = _native.build_glouds(graph.edges, graph.nodes, undirected, renumber)

    def out_neighbors(self, node: Node) -> list[Any]:
        """The nodes that `node` has edges to, in the order of their ids."""
        return self._nodes(self._ask("out", self._id(node)))

    __getitem__ = out_neighbors

    def in_neighbors(self, node: Node) -> list[Any]:
        """The nodes that have edges to `node`, in the order of their ids."""
        return self._nodes(self._ask("in", self._id(node)))

    def out_degree(self, node: Node) -> int:
        """The number of edges from `node`."""
        return self._count("out-degree", node)

    def in_degree(self, node: Node) -> int:
        """The number of edges to `node`."""
        return self._count("in-degree", node)

    def has_edge(self, source: Node, target: Node) -> bool:
        """Whether there is an edge from `source` to `target`. Raises KeyError if either is unknown."""
        return bool(self._native.pair("has-edge", self._id(source), self._id(target)))

    @property
    def edge_count(self) -> int:
        """The number of edges."""
        return int(self._ask("edges")[0])

    def edges(self) -> list[tuple[Any, Any]]:
        """Every edge, as a pair of its source and its target."""
        ends = self._nodes(self._ask("edge-list"))
        return list(zip(ends[::2], ends[1::2], strict=True))

    def out_degree_many(self, nodes: Iterable[Node] | Integers, *, default: int | None = None) -> Numbers:
        """Batch form of `out_degree`. An unknown node gives `default`, or raises IndexError without one."""
        return self._numbers("out-degree", self._ids(nodes), default)

    def in_degree_many(self, nodes: Iterable[Node] | Integers, *, default: int | None = None) -> Numbers:
        """Batch form of `in_degree`. An unknown node gives `default`, or raises IndexError without one."""
        return self._numbers("in-degree", self._ids(nodes), default)


class Tree(_FromEdges):
    """An ordered forest, built from (parent, child) pairs. `nodes` adds nodes that have no edges.

    With `renumber`, the nodes become the numbers from 0 in preorder, and `mapping` gives their ids in the input.
    A node is an integer or a name, and an unknown one raises KeyError. `tree[node]` is `children(node)`.
    `merged` maps old integer ids to new ones, as NCBI's merged.dmp does. An old id then answers as the node that it
    leads to; one that is itself a node, or leads to none, is left out with a warning.
    """

    kind = "tree"

    def __init__(
        self,
        edges: Edges,
        *,
        nodes: Iterable[Node] = (),
        renumber: bool = False,
        merged: Mapping[Any, Integer] | Iterable[tuple[Integer, Integer]] = (),
    ) -> None:
        graph = directed_graph_of(edges, nodes)
        rows = pairs(merged, ["old", "old_tax_id"], ["new", "new_tax_id"])
        merges = [(operator.index(old), operator.index(new)) for old, new in rows]
        if merges and renumber:
            raise ValueError("merged needs the input's ids, which renumber drops")
        self._native, self._renumbered = _native.build_tree(graph.edges, graph.nodes, renumber, merges)
        if left_out := dict(merges).keys() - self.merged().keys():
            cause = f"merged ids that are nodes themselves, or lead to none, are left out: {min(left_out)}"
            warnings.warn(f"{cause} (of {len(left_out)})", stacklevel=2)

    def merged(self) -> dict[int, int]:
        """Each old id, with the node that it answers as."""
        return dict(in_twos(self._ask("merged")))

    def children(self, node: Node) -> list[Any]:
        """The children of `node`, in the order of the input."""
        return self._nodes(self._ask("children", self._id(node)))

    __getitem__ = children

    def roots(self) -> list[Any]:
        """The nodes that have no parent."""
        return self._nodes(self._ask("roots"))

    def parent(self, node: Node) -> Any:
        """The parent of `node`, or None for a root."""
        return self._node(self._native.number("parent", self._id(node)))

    def depth(self, node: Node) -> int:
        """The number of ancestors of `node`, which is 0 for a root."""
        return self._count("depth", node)

    def size(self, node: Node) -> int:
        """The number of nodes in the subtree of `node`, itself included."""
        return self._count("size", node)

    def lineage(self, node: Node) -> list[Any]:
        """The nodes from the root down to `node`, both included."""
        return self._nodes(self._ask("lineage", self._id(node)))

    def subtree(self, node: Node) -> list[Any]:
        """`node` and all nodes below it, in preorder."""
        return self._nodes(self._ask("subtree", self._id(node)))

    def lca(self, first: Node, second: Node) -> Any:
        """The lowest common ancestor, or None if the nodes are in different trees."""
        return self._node(self._native.pair("lca", self._id(first), self._id(second)))

    def lca_all(self, nodes: Iterable[Node]) -> Any:
        """The lowest common ancestor of one or more nodes, or None if they are in different trees."""
        if is_text(nodes):
            raise TypeError("lca_all takes several nodes; put one name in a list")
        if not (ids := [self._id(node) for node in nodes]):
            raise ValueError("lca_all needs at least one node")
        return self._node(self._one("lca-all", *ids))

    def is_ancestor(self, ancestor: Node, node: Node) -> bool:
        """Whether `node` is in the subtree of `ancestor`. Every node is its own ancestor."""
        return bool(self._native.pair("is-ancestor", self._id(ancestor), self._id(node)))

    def parent_many(self, nodes: Iterable[Node] | Integers, *, default: int | None = None) -> Numbers:
        """Batch form of `parent`. A root or an unknown node gives `default`, or raises IndexError without one."""
        return self._numbers("parent", self._ids(nodes), default)

    def depth_many(self, nodes: Iterable[Node] | Integers, *, default: int | None = None) -> Numbers:
        """Batch form of `depth`. An unknown node gives `default`, or raises IndexError without one."""
        return self._numbers("depth", self._ids(nodes), default)

    def size_many(self, nodes: Iterable[Node] | Integers, *, default: int | None = None) -> Numbers:
        """Batch form of `size`. An unknown node gives `default`, or raises IndexError without one."""
        return self._numbers("size", self._ids(nodes), default)

    def lca_many(
        self, firsts: Iterable[Node] | Integers, seconds: Iterable[Node] | Integers, *, default: int | None = None
    ) -> Numbers:
        """Batch form of `lca`. A pair without a common ancestor gives `default`, or raises IndexError without one."""
        return self._pairs("lca", self._ids(firsts), self._ids(seconds), default)


class Dag(_Nodes):
    """Counts of characters on the paths of an acyclic graph, from its nodes with their labels and its edges."""

    kind = "dag"

    def __init__(
        self, labels: Mapping[Any, Any] | Iterable[tuple[Node, Text]], edges: Iterable[tuple[Node, Node]]
    ) -> None:
        self._native = _native.build_dag(pairs(labels, ["node", "id"], ["label"]), directed_graph_of(edges).edges)

    def rank(self, node: Node, letter: Text) -> tuple[int, int]:
        """The least and the greatest count of a character on the paths from a source through the node."""
        least, greatest = self._ask("rank", self._id(node), character(letter)).tolist()
        return least, greatest
