"""`prefixes/plain` of fm-index.md: the first steps of a search for bases."""

from collections.abc import Callable, Sequence

from .packed import Packed
from .section import Section
from .structure import Structure

BASES = b"ACGT"


def base_symbols(text: bytes) -> list[int] | None:
    symbols = [BASES.find(byte) for byte in text.upper()]
    return None if -1 in symbols else symbols


class Prefixes(Structure):
    def __init__(self, section: Section, rows: int, step: Callable[[int, int], int]) -> None:
        section.expect("prefixes/plain", parameters=1, roles=("starts", "gaps"))
        super().__init__(section)
        self.depth = section.parameters[0]
        self.require(self.depth <= 13 and self.len == 4**self.depth <= max(rows, 1), "has the wrong depth")
        self.rows = rows
        self.step = step
        self.starts = Packed(section.child("starts", self.len + 1))
        self.gaps = Packed(section.child("gaps", self.len))

    def narrow(self, symbols: Sequence[int]) -> range:
        """The rows that a step for each symbol leaves, with the first steps taken from the table."""
        start, end = 0, self.rows
        if len(symbols) >= self.depth:
            start, end = self._entry(sum(symbol << 2 * number for number, symbol in enumerate(symbols[: self.depth])))
            symbols = symbols[self.depth :]
        for symbol in symbols:
            start, end = self.step(symbol, start), self.step(symbol, end)
        return range(start, end)

    def _entry(self, index: int) -> tuple[int, int]:
        return self.starts[index], self.starts[index + 1] - self.gaps[index]

    def check_entries(self) -> None:
        """Apart from `check`, because the parent must first make sure that its steps are sound."""
        ranges = [(0, self.rows)]
        for _ in range(self.depth):
            ranges = [(self.step(base, start), self.step(base, end)) for base in range(4) for start, end in ranges]
        self.require(ranges == list(map(self._entry, range(self.len))), "a range is wrong")
        self.require(self.starts[self.len] == self.rows, "its last start is not the number of rows")
