"""The coded integers of ints.md, and the choice among all five encodings."""

from collections.abc import Iterator

from .bits import WORD_MASK, Cursor, ceil_div, is_zero_from
from .elias_fano import EliasFano
from .packed import Packed
from .section import Section
from .sequence import Items


class Coded(Items[int]):
    def __init__(self, section: Section) -> None:
        self.encoding = section.encoding
        parameters = 1 if self.encoding in ("gamma", "delta") else 2
        section.expect(f"ints/{self.encoding}", parameters=parameters, roles=("starts",), size=None)
        super().__init__(section)
        self.shift, parameter = section.parameters[:2]
        self.require(self.shift <= 10, "its shift is too large")
        self.require(self.encoding != "rice" or parameter <= 63, "its power is too large")
        self.require(self.encoding != "golomb" or parameter >= 1, "its divisor is 0")
        self.divisor = 1 << parameter if self.encoding == "rice" else parameter
        self.starts = EliasFano(section.child("starts", ceil_div(self.len, 1 << self.shift) + 1))
        section.expect_size(8 * (ceil_div(self.starts.last, 64) + 2))

    def __iter__(self) -> Iterator[int]:
        cursor = Cursor(self.data)
        return (self._take(cursor) for _ in range(self.len))

    def _get(self, index: int) -> int:
        return self.from_sample(index >> self.shift, index % (1 << self.shift) + 1)[-1]

    def from_sample(self, sample: int, count: int) -> list[int]:
        cursor = Cursor(self.data, self.starts[sample])
        return [self._take(cursor) for _ in range(count)]

    def _take(self, cursor: Cursor) -> int:
        if self.encoding == "gamma":
            return cursor.gamma()
        return cursor.delta() if self.encoding == "delta" else cursor.golomb(self.divisor)

    def _check(self) -> None:
        cursor = Cursor(self.data)
        starts = []
        for _ in range(self.len):
            starts.append(cursor.position)
            self.require(self._take(cursor) <= WORD_MASK, "a value is too large")
        self.require(list(self.starts) == [*starts[:: 1 << self.shift], cursor.position], "a start is wrong")
        self.require(is_zero_from(self.data, cursor.position), "a bit after its codes is set")


def open_ints(section: Section) -> Items[int]:
    return section.open_as({"packed": Packed, "gamma": Coded, "delta": Coded, "rice": Coded, "golomb": Coded})
