"""lists.md: many increasing lists."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain

from .bits import Cursor, ceil_div, increases, is_zero_from, positions_of_ones, read_bits, width
from .errors import require
from .section import Section
from .sequence import Items, check_index
from .strings import Slices

PARTITION_SIZE = 128


class List:
    def __init__(self, data: bytes) -> None:
        self.len = 0
        self.lasts: list[int] = []
        self.body_ends = [0]
        if not data:
            return
        cursor = Cursor(data)
        self.len, last = cursor.varint(), cursor.varint()
        require(self.len > 0, "an empty list has bytes")
        partitions = ceil_div(self.len, PARTITION_SIZE)
        size = cursor.varint() if partitions > 1 else 0
        require(self.len <= last + 1, "a list has more values than fit below its last")
        for _ in range(partitions - 1):
            self.lasts.append(cursor.take(width(last)))
            self.body_ends.append(cursor.take(width(size)))
        require(cursor.take(-cursor.position % 8) == 0, "a bit after a list's table is set")
        self.data = data[cursor.position // 8 :]
        require(partitions == 1 or len(self.data) == size, "a list's bodies have the wrong size")
        self.lasts.append(last)
        self.body_ends.append(len(self.data))
        require(self.body_ends == sorted(self.body_ends), "a list's bodies do not follow each other")

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(map(self.partition, range(len(self.lasts))))

    def __getitem__(self, index: int) -> int:
        check_index(index, self.len)
        return self.partition(index // PARTITION_SIZE)[index % PARTITION_SIZE]

    def next(self, bound: int) -> int | None:
        """The least value that is at least `bound`."""
        number = bisect_left(self.lasts, bound)
        return min(value for value in self.partition(number) if value >= bound) if number < len(self.lasts) else None

    def partition(self, number: int) -> list[int]:
        check_index(number, len(self.lasts))
        base = self.lasts[number - 1] + 1 if number else 0
        span = self.lasts[number] - base
        count = min(PARTITION_SIZE, self.len - PARTITION_SIZE * number) - 1
        offsets = decode_body(self.data[self.body_ends[number] : self.body_ends[number + 1]], count, span)
        require(len(offsets) == count, "a partition has the wrong number of values")
        require(increases([-1, *offsets, span]), "a list does not increase")
        return [base + offset for offset in (*offsets, span)]


def decode_body(body: bytes, count: int, span: int) -> list[int]:
    if not body:
        return decode_runs(body, count, span)
    require(0 < count < span, "a partition has a body that it does not need")
    low_width = width(span // count) - 1
    low_size = ceil_div(count * low_width, 8)
    bitmap_size = ceil_div(span, 8)
    standard_size = min(bitmap_size, low_size + ceil_div(count + ((span - 1) >> low_width), 8))
    require(len(body) <= standard_size, "a partition's body is too large")
    if len(body) < standard_size:
        return decode_runs(body, count, span)
    if standard_size == bitmap_size:
        return positions_of_ones(int.from_bytes(body, "little"))
    require(is_zero_from(body[:low_size], count * low_width), "a bit after a partition's low bits is set")
    ones = positions_of_ones(int.from_bytes(body[low_size:], "little"))
    return [
        ((position - index) << low_width) + read_bits(body, index * low_width, low_width)
        for index, position in enumerate(ones)
    ]


def decode_runs(body: bytes, count: int, span: int) -> list[int]:
    cursor = Cursor(body)
    offsets: list[int] = []
    end = 0
    while not cursor.at_end():
        start = end + cursor.varint()
        require(start > end or not offsets, "two runs of a list touch")
        end = start + cursor.varint() + 1
        require(len(offsets) + end - start <= count, "a partition's runs are too long")
        offsets.extend(range(start, end))
    start = span - (count - len(offsets))
    require(start > end or not offsets, "two runs of a list touch")
    return [*offsets, *range(start, span)]


class Lists(Items[List]):
    def __init__(self, section: Section) -> None:
        section.expect("lists/partitioned", parameters=1, roles=("offsets",), size=None)
        super().__init__(section)
        self.values = section.parameters[0]
        self.slices = Slices(section, padding=16)

    def _get(self, index: int) -> List:
        return List(self.slices[index])

    def _check(self) -> None:
        self.require(sum(len(list(values)) for values in self) == self.values, "has the wrong number of values")
