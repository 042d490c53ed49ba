"""dag.md: ranks of characters in an acyclic graph."""

from .bits import Cursor, ceil_div, increases
from .elias_fano import EliasFano
from .ids import open_ids
from .section import Section
from .sequence import check_index
from .structure import Structure

NODES_PER_BLOCK = 32
RANK_BITS = 40


class Dag(Structure):
    """Takes the numbers of nodes, which `ids` translates."""

    def __init__(self, section: Section) -> None:
        section.expect("dag/blocks", roles=("alphabet", "offsets", "ids"), size=None)
        super().__init__(section)
        self.blocks = ceil_div(self.len, NODES_PER_BLOCK)
        self.alphabet = bytes(section.array("alphabet", "u8"))
        self.offsets = EliasFano(section.child("offsets", (len(self.alphabet) + 1) * self.blocks + 1))
        self.ids = open_ids(section)
        section.expect_size(8 * (ceil_div(self.offsets.last, 64) + 2))

    def ranks(self, node: int, byte: int) -> tuple[int, int]:
        """How often the byte occurs on a path to the node, at least and at most."""
        check_index(node, self.len)
        if byte not in self.alphabet:
            return 0, 0
        block, number = divmod(node, NODES_PER_BLOCK)
        return self._block_ranks(self.alphabet.index(byte) + 1, block)[number]

    def _block_ranks(self, stream: int, block: int) -> list[tuple[int, int]]:
        entry = stream * self.blocks + block
        shapes, codes = Cursor(self.data, self.offsets[block]), Cursor(self.data, self.offsets[entry])
        least = spread = 0
        decoded: list[tuple[int, int]] = []
        for back in self._shapes(shapes, block):
            if back:
                least, spread = decoded[-back]
                least += codes.gamma()
            else:
                least += signed(codes.delta())
                spread += signed(codes.delta())
            self.require(0 <= least <= least + spread < 1 << RANK_BITS, "a rank is out of range")
            decoded.append((least, spread))
        self.require(codes.position == self.offsets[entry + 1], "a block does not end where the next starts")
        return [(least, least + spread) for least, spread in decoded]

    def _shapes(self, cursor: Cursor, block: int) -> list[int]:
        shapes = [cursor.gamma() for _ in range(min(NODES_PER_BLOCK, self.len - NODES_PER_BLOCK * block))]
        self.require(all(back <= number for number, back in enumerate(shapes)), "a shape points out of its block")
        return shapes

    def _check(self) -> None:
        self.require(increases(self.alphabet), "its alphabet does not increase")
        self.require(self.offsets[0] == 0, "its first offset is not 0")
        for block in range(self.blocks):
            cursor = Cursor(self.data, self.offsets[block])
            self._shapes(cursor, block)
            self.require(cursor.position == self.offsets[block + 1], "a block does not end where the next starts")
            for stream in range(1, len(self.alphabet) + 1):
                self._block_ranks(stream, block)


def signed(code: int) -> int:
    return -(code + 1) // 2 if code % 2 else code // 2
