"""records.md: the named parts of a text."""

from bisect import bisect_left, bisect_right

from .elias_fano import EliasFano
from .packed import Packed
from .section import Section
from .strings import NON_SPACE, open_strings
from .structure import Structure


class Records(Structure):
    def __init__(self, section: Section, text_length: int) -> None:
        section.expect("records/plain", roles=("headers", "ends", "by-name"))
        super().__init__(section)
        self.headers = open_strings(section.child("headers", self.len))
        self.ends = EliasFano(section.child("ends", self.len))
        self.by_name = Packed(section.child("by-name", self.len))
        self.require(self.len == 0 or self.ends.last == text_length, "the records do not end with the text")

    def name(self, record: int) -> bytes:
        match = NON_SPACE.search(self.headers[record])
        return match[0] if match else b""

    def named(self, name: bytes) -> list[int]:
        first, end = bisect_left(self.by_name, name, key=self.name), bisect_right(self.by_name, name, key=self.name)
        return [self.by_name[index] for index in range(first, end)]

    def bounds(self, record: int) -> tuple[int, int]:
        return self.ends.range_ending_at(record)

    def at(self, position: int) -> int:
        return self.ends.rank(position + 1)

    def _check(self) -> None:
        self.require(list(self.by_name) == sorted(range(self.len), key=self.name), "by-name is out of order")
