"""`ints/packed` of ints.md, on which most other kinds rest."""

from .bits import ceil_div, is_zero_from, read_bits
from .section import Section
from .sequence import Items


class Packed(Items[int]):
    def __init__(self, section: Section) -> None:
        super().__init__(section)
        self.width = section.parameters[0]
        section.expect("ints/packed", parameters=1, size=8 * (ceil_div(self.len * self.width, 64) + 1))
        section.require(self.width <= 64, "is wider than a word")

    def _get(self, index: int) -> int:
        return read_bits(self.data, index * self.width, self.width)

    def _check(self) -> None:
        self.require(is_zero_from(self.data, self.len * self.width), "a bit after its values is set")
