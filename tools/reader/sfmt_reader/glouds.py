"""glouds.md: a directed graph."""

from .bits import increases
from .ids import open_ids
from .section import Section
from .structure import Structure
from .symbols import Trits
from .wavelet import open_wavelet


class Glouds(Structure):
    """Takes and returns the numbers of nodes, which `ids` translates."""

    def __init__(self, section: Section) -> None:
        section.expect("glouds/trits", roles=("trits", "targets", "ids"))
        super().__init__(section)
        self.trits = Trits(section.child("trits"))
        self.targets = open_wavelet(section.child("targets", self.trits.count(2)))
        self.ids = open_ids(section)
        self.require(self.trits.totals[:2] == (self.len + 1, self.len), "its trits do not match it")

    def edges(self) -> int:
        return self.len + self.targets.len - self.trits.select(0, 0)

    def successors(self, node: int) -> list[int]:
        nodes = []
        for position in range(self.trits.select(0, node) + 1, self.trits.select(0, node + 1)):
            trit = self.trits[position]
            rank = self.trits.rank(trit, position)
            nodes.append(rank if trit == 1 else self.targets[rank])
        return nodes

    def predecessors(self, node: int) -> list[int]:
        positions = [self.trits.select(1, node)]
        positions += (self.trits.select(2, self.targets.select(node, k)) for k in range(self.targets.count(node)))
        owners = (self.trits.rank(0, position) - 1 for position in positions)
        return [owner for owner in owners if owner >= 0]

    def _check(self) -> None:
        *lists, rest = bytes(self.trits).split(b"\0")
        self.require(not rest, "its last list is not closed")
        targets = iter(self.targets)
        found = 0
        for owner, trits in enumerate(lists, start=-1):
            self.require(owner < found, "a list starts before its node is found")
            nodes = []
            for trit in trits:
                nodes.append(found if trit == 1 else next(targets))
                found += trit == 1
                self.require(nodes[-1] < found, "an edge leads to a node that is not found yet")
            self.require(increases(map(self.ids.rank, nodes)), "the ids of a list do not increase")
