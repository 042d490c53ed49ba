"""glouds.md: a directed graph."""

from itertools import pairwise

from .bits import increases
from .bitvector import open_bitvector
from .ids import open_ids
from .sampled_bits import Interleaved
from .section import Section
from .structure import Structure
from .wavelet import open_wavelet


class Glouds(Structure):
    """Takes and returns the numbers of nodes, which `ids` translates."""

    def __init__(self, section: Section) -> None:
        section.expect("glouds/bits", roles=("ends", "known", "targets", "ids"))
        super().__init__(section)
        self.ends = Interleaved(section.child("ends"))
        self.known = open_bitvector(section.child("known", self.ends.count(0)))
        self.targets = open_wavelet(section.child("targets", self.known.ones))
        self.ids = open_ids(section)
        self.require((self.ends.ones, self.known.count(0)) == (self.len + 1, self.len), "its bits do not match it")

    def edges(self) -> int:
        return self.known.len - self._first_edge(0)

    def successors(self, node: int) -> list[int]:
        return [self._target(edge) for edge in range(self._first_edge(node), self._first_edge(node + 1))]

    def predecessors(self, node: int) -> list[int]:
        edges = [self.known.select(0, node)]
        edges += (self.known.select(1, self.targets.select(node, k)) for k in range(self.targets.count(node)))
        owners = (self.ends.select(0, edge) - edge - 1 for edge in edges)
        return [owner for owner in owners if owner >= 0]

    def _first_edge(self, node: int) -> int:
        return self.ends.select(1, node) - node

    def _target(self, edge: int) -> int:
        return self.targets[self.known.rank(1, edge)] if self.known[edge] else self.known.rank(0, edge)

    def _check(self) -> None:
        bounds = [0, *(position - rank for rank, position in enumerate(self.ends.one_positions()))]
        self.require(bounds[-1] == self.known.len, "its last list is not closed")
        known = set(self.known.one_positions())
        targets = iter(self.targets)
        found = 0
        for owner, (start, end) in enumerate(pairwise(bounds), start=-1):
            self.require(owner < found, "a list starts before its node is found")
            nodes = []
            for edge in range(start, end):
                nodes.append(next(targets) if edge in known else found)
                found += edge not in known
                self.require(nodes[-1] < found, "an edge leads to a node that is not found yet")
            self.require(increases(map(self.ids.rank, nodes)), "the ids of a list do not increase")
