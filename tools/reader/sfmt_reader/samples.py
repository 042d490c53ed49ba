"""The select samples that bitvector.md and symbols.md have in common."""

from collections.abc import Callable

from .bits import ceil_div, last_at_most, positions_of
from .section import Section


class Samples:
    """The places of every 2^shift-th occurrence of one symbol, in fractions of a block, line or record."""

    def __init__(self, section: Section, symbol: int, total: int, shift: int, unit: int, fraction_bits: int) -> None:
        self.section = section
        self.symbol = symbol
        self.shift = shift
        self.unit = unit
        self.fraction_bits = fraction_bits
        self.places = section.array(f"select{symbol}", "u32", ceil_div(total, 1 << shift) + 1)

    def find_unit(self, rank: int, occurrences_before: Callable[[int], int]) -> int:
        sample = rank >> self.shift
        first, last = (place >> self.fraction_bits for place in self.places[sample : sample + 2])
        return last_at_most(first, last, occurrences_before, rank)

    def check(self, symbols: bytes) -> None:
        positions = positions_of(self.symbol, symbols)
        sampled = [*positions[:: 1 << self.shift], positions[-1]] if positions else [0]
        places = tuple((position << self.fraction_bits) // self.unit for position in sampled)
        self.section.require(self.places == places, f"a sample of select{self.symbol} is wrong")
