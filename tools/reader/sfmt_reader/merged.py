"""tree.md: old ids that stand for the nodes they were merged into."""

from .bits import increases
from .elias_fano import EliasFano
from .ids import Id, Ids
from .packed import Packed
from .section import Section
from .structure import Structure


class Merged(Structure):
    def __init__(self, section: Section, ids: Ids) -> None:
        section.expect("merged/plain", roles=("old", "nodes"))
        super().__init__(section)
        self.old = EliasFano(section.child("old", self.len))
        self.nodes = Packed(section.child("nodes", self.len))
        section.require(ids.section.encoding == "integers", "the tree's ids are not integers")
        self.own_node, self.node_count = ids.node, ids.len

    def node(self, node_id: Id) -> int | None:
        index = self.old.index(node_id) if isinstance(node_id, int) else None
        return None if index is None else self.nodes[index]

    def _check(self) -> None:
        self.require(increases(self.old), "an old id repeats")
        self.require(all(self.own_node(old) is None for old in self.old), "an old id is that of a node")
        self.require(all(node < self.node_count for node in self.nodes), "an id is merged into no node")
