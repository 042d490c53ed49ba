"""ids.md: the ids of a graph's nodes."""

from abc import abstractmethod

from .bits import increases
from .dictionary import open_dictionary
from .elias_fano import EliasFano
from .permutation import Permutation
from .section import Section
from .sequence import Items

Id = int | bytes

MAX_NODES = (1 << 32) - 2


class Ids(Items[Id]):
    @abstractmethod
    def node(self, node_id: Id) -> int | None: ...

    @abstractmethod
    def rank(self, node: int) -> int:
        """How many nodes have a lesser id."""


class NumberIds(Ids):
    def __init__(self, section: Section) -> None:
        section.expect("ids/numbers")
        super().__init__(section)

    def _get(self, index: int) -> Id:
        return index

    def node(self, node_id: Id) -> int | None:
        return node_id if isinstance(node_id, int) and node_id < self.len else None

    def rank(self, node: int) -> int:
        return node


class SortedIds(Ids):
    def __init__(self, section: Section) -> None:
        section.expect(f"ids/{section.encoding}", roles=("ranks", "sorted"))
        super().__init__(section)
        self.ranks = Permutation(section.child("ranks", self.len))
        child = section.child("sorted", self.len)
        self.sorted = EliasFano(child) if section.encoding == "integers" else open_dictionary(child)

    def _get(self, index: int) -> Id:
        return self.sorted[self.ranks[index]]

    def node(self, node_id: Id) -> int | None:
        if isinstance(self.sorted, EliasFano):
            rank = self.sorted.index(node_id) if isinstance(node_id, int) else None
        else:
            rank = self.sorted.index(node_id) if isinstance(node_id, bytes) else None
        return None if rank is None else self.ranks.inverse(rank)

    def rank(self, node: int) -> int:
        return self.ranks[node]

    def _check(self) -> None:
        self.require(not isinstance(self.sorted, EliasFano) or increases(self.sorted), "an id repeats")


def open_ids(graph: Section) -> Ids:
    graph.require(graph.len <= MAX_NODES, "has too many nodes")
    return graph.child("ids", graph.len).open_as({"numbers": NumberIds, "integers": SortedIds, "names": SortedIds})
