"""retrieval.md: values by key."""

from abc import ABC, abstractmethod

from .bits import ceil_div, read_bits
from .hashing import Key, Sieve, Signer, fingerprint
from .mphf import open_mphf
from .section import Section
from .structure import Structure


class Retrieval(Structure, ABC):
    def __init__(self, section: Section, signer: Signer) -> None:
        super().__init__(section)
        self.require(self.len < 1 << 32, "has too many keys")
        self.signer = signer
        self.value_bits, self.fingerprint_bits = section.parameters[:2]
        section.require(self.value_bits <= 64 and self.fingerprint_bits <= 32, "its cells are too wide")
        self.cell_bits = self.fingerprint_bits + self.value_bits

    def lookup(self, key: Key) -> int | None:
        signature = self.signer.signature(key)
        if signature is None or (cell := self._cell(key, signature)) is None:
            return None
        if read_bits(self.data, cell, self.fingerprint_bits) != fingerprint(signature, self.fingerprint_bits):
            return None
        return read_bits(self.data, cell + self.fingerprint_bits, self.value_bits)

    @abstractmethod
    def _cell(self, key: Key, signature: int) -> int | None:
        """The bit at which the key's cell starts."""


class BySlot(Retrieval):
    def __init__(self, section: Section) -> None:
        section.expect("retrieval/mphf", parameters=2, roles=("slots",), size=None)
        self.slots = open_mphf(section.child("slots", section.len))
        super().__init__(section, self.slots.signer)
        section.expect_size(8 * (ceil_div(self.len * self.cell_bits, 64) + 1))

    def _cell(self, key: Key, signature: int) -> int | None:
        slot = self.slots.slot(key)
        return None if slot is None else slot * self.cell_bits


class Fire(Retrieval):
    def __init__(self, section: Section) -> None:
        section.expect("retrieval/fire", parameters=5, roles=("levels",), size=None)
        seed, key_type, spots = section.parameters[2:5]
        super().__init__(section, Signer(seed, key_type))
        section.require(1 <= spots <= 512, "its spots are out of range")
        self.sieve = Sieve(section, self.data, spots)
        section.expect_size(64 * self.sieve.lines + 8)

    def _cell(self, key: Key, signature: int) -> int | None:
        spot = self.sieve.find(signature)
        if spot is None:
            return None
        line_start = spot - spot % 512
        earlier_cells = read_bits(self.data, line_start, spot % 512).bit_count()
        return line_start + self.sieve.spots + earlier_cells * self.cell_bits

    def _check(self) -> None:
        spots = self.sieve.spots
        cells = [read_bits(self.data, 512 * line, spots).bit_count() for line in range(self.sieve.lines)]
        self.require(sum(cells) == self.len, "has the wrong number of spots set")
        self.require(spots + max(cells, default=0) * self.cell_bits <= 512, "a line's cells do not fit")


def open_retrieval(section: Section) -> Retrieval:
    return section.open_as({"mphf": BySlot, "fire": Fire})
