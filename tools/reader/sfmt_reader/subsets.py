"""subsets.md: sets of bytes with rank and select."""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import pairwise

from .bits import increases, last_at_most
from .bitvector import open_bitvector
from .elias_fano import EliasFano
from .packed import Packed
from .sampled_bits import Interleaved
from .section import Section
from .sequence import Items, check_index
from .symbols import Quads
from .wavelet import open_wavelet


class Subsets(Items[bytes]):
    def __init__(self, section: Section, roles: Sequence[str]) -> None:
        section.expect(f"subsets/{section.encoding}", parameters=1, roles=roles, size=section.parameters[0])
        super().__init__(section)
        self.alphabet = section.data
        self.require(increases(self.alphabet), "its alphabet does not increase")

    def _get(self, index: int) -> bytes:
        return bytes(self.alphabet[symbol] for symbol in self._symbols(index))

    def rank(self, member: int, position: int) -> int:
        """How many sets before the position have the byte `member`."""
        check_index(position, self.len + 1)
        return self._rank(self.alphabet.index(member), position) if member in self.alphabet else 0

    def select(self, member: int, rank: int) -> int:
        check_index(rank, self.rank(member, self.len))
        return self._select(self.alphabet.index(member), rank)

    @abstractmethod
    def _symbols(self, index: int) -> list[int]: ...

    @abstractmethod
    def _rank(self, symbol: int, position: int) -> int: ...

    @abstractmethod
    def _select(self, symbol: int, rank: int) -> int: ...


class Matrix(Subsets):
    def __init__(self, section: Section) -> None:
        section.require(section.parameters[0] <= 16, "its alphabet is too large")
        roles = [f"row{symbol}" for symbol in range(section.parameters[0])]
        super().__init__(section, roles)
        self.rows = [Interleaved(section.child(role, self.len)) for role in roles]

    def _symbols(self, index: int) -> list[int]:
        return [symbol for symbol, row in enumerate(self.rows) if row[index]]

    def _rank(self, symbol: int, position: int) -> int:
        return self.rows[symbol].rank(1, position)

    def _select(self, symbol: int, rank: int) -> int:
        return self.rows[symbol].select(1, rank)


class Split(Subsets):
    def __init__(self, section: Section) -> None:
        section.require(section.parameters[0] <= 4, "its alphabet is too large")
        correction_roles = ("empty", "row1", "row2", "row3")
        super().__init__(section, ("least", "counts", *correction_roles))
        self.least = Quads(section.child("least", self.len))
        self.corrections = [open_bitvector(section.child(role, self.len)) for role in correction_roles]
        self.counts = Packed(section.child("counts", 4 * (self.len // 256 + 2)))

    def _symbols(self, index: int) -> list[int]:
        if self.corrections[0][index]:
            return []
        return [self.least[index], *(symbol for symbol in (1, 2, 3) if self.corrections[symbol][index])]

    def _rank(self, symbol: int, position: int) -> int:
        entry = 4 * (position // 256) + symbol
        correction = self.counts[entry]
        if correction != self.counts[entry + 4]:
            correction = self.corrections[symbol].rank(1, position)
        return self.least.rank(symbol, position) + (correction if symbol else -correction)

    def _select(self, symbol: int, rank: int) -> int:
        return last_at_most(0, self.len, lambda position: self._rank(symbol, position), rank)

    def _check(self) -> None:
        for index, (least, is_empty, *rows) in enumerate(zip(self.least, *self.corrections, strict=True)):
            others = [symbol for symbol, bit in enumerate(rows, start=1) if bit]
            if is_empty:
                self.require(least == 0 and not others, f"set {index} is empty and has a member")
            else:
                self.require(increases([least, *others, len(self.alphabet)]), f"set {index} has a wrong member")
        for entry, count in enumerate(self.counts):
            position = min(256 * (entry // 4), self.len)
            self.require(count == self.corrections[entry % 4].rank(1, position), "a count is wrong")


class Concat(Subsets):
    def __init__(self, section: Section) -> None:
        super().__init__(section, ("members", "ends"))
        self.ends = EliasFano(section.child("ends", self.len))
        self.members = open_wavelet(section.child("members", self.ends.last))

    def _symbols(self, index: int) -> list[int]:
        return [self.members[position] for position in range(*self.ends.range_ending_at(index))]

    def _rank(self, symbol: int, position: int) -> int:
        return self.members.rank(symbol, self.ends[position - 1] if position else 0)

    def _select(self, symbol: int, rank: int) -> int:
        return self.ends.rank(self.members.select(symbol, rank) + 1)

    def _check(self) -> None:
        members = list(self.members)
        for start, end in pairwise([0, *self.ends]):
            self.require(increases([*members[start:end], len(self.alphabet)]), "a set has a wrong member")


def open_subsets(section: Section) -> Subsets:
    return section.open_as({"matrix": Matrix, "split": Split, "concat": Concat})
