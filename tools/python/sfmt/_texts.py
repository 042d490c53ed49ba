"""What all texts and collections of sequences have."""

import itertools
import operator
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, SupportsIndex, TypeAlias, overload

import numpy as np

from . import _foreign
from ._column import Column
from ._values import (
    Integer,
    Integers,
    Numbers,
    Text,
    as_numbers,
    decoded,
    encoded,
    is_text,
    pairs,
    several,
    split,
)

# The bytes that an iterator extracts at once.
_PIECE = 1 << 20
# What each bit of a region's doubts means.
_DOUBTS = {1: "is clipped to the positions of its record", 2: "names several records, and the first is taken"}

Source: TypeAlias = Text | Mapping[Any, Text] | Iterable[tuple[Text, Text]]


def _items(text: Source) -> tuple[Iterable[Text] | Iterable[tuple[Text, Text]], bool]:
    """The pieces of a plain text or its records, and whether they are records."""
    if _foreign.is_record(text):
        return [_foreign.header_and_letters(text)], True
    if is_text(text):
        return [text], False
    records: Iterable[Any] = pairs(text, ("name", "id"), ("sequence", "seq", "text"))  # type: ignore[arg-type]
    return (_foreign.header_and_letters(it) if _foreign.is_record(it) else it for it in records), True


class _Text(Column):
    """It is indexed and sliced as `bytes` is. With records, positions count through all their letters."""

    @overload
    def __getitem__(self, index: SupportsIndex) -> int: ...
    @overload
    def __getitem__(self, index: slice) -> bytes: ...
    def __getitem__(self, index: SupportsIndex | slice) -> int | bytes:
        if not isinstance(index, slice):
            return self.extract(position := self._index(index), position + 1)[0]
        chosen = range(len(self))[index]
        if not chosen:
            return b""
        return self.extract(min(chosen[0], chosen[-1]), max(chosen[0], chosen[-1]) + 1)[:: chosen.step]

    def __iter__(self) -> Iterator[int]:
        return itertools.chain.from_iterable(self[start : start + _PIECE] for start in range(0, len(self), _PIECE))

    def __reversed__(self) -> Iterator[int]:
        return reversed(bytes(self))

    def __contains__(self, pattern: Text | int) -> bool:
        text = encoded(pattern) if is_text(pattern) else bytes([pattern])  # type: ignore[list-item]
        return not text or self._has(text)

    def _has(self, pattern: Text) -> bool:
        raise NotImplementedError

    def __bytes__(self) -> bytes:
        return self.extract()

    def extract(self, start: Integer = 0, stop: Integer | None = None, *, record: Text | None = None) -> bytes:
        """The bytes from `start` to `stop` of the text, or of the record named `record`.

        Unlike a slice, a range past the end raises IndexError. An unknown record raises KeyError.
        """
        offset, end = (0, len(self)) if record is None else self._ask("record-range", self._record(record)).tolist()
        start, stop = operator.index(start), end - offset if stop is None else operator.index(stop)
        if not 0 <= start <= stop <= end - offset:
            raise IndexError(f"the range {start}..{stop} is not within the length of {end - offset}")
        return self._reply("extract", [offset + start, offset + stop])[1]

    def extract_many(
        self, starts: Integers, stops: Integers, *, reverse_complement: bool | Iterable[bool] = False
    ) -> list[bytes]:
        """Batch form of `extract`, for positions of the whole text.

        `reverse_complement` gives the other strand. It is one flag for all ranges, or a flag for each.
        """
        starts, stops = as_numbers(starts), as_numbers(stops)
        if len(starts) != len(stops):
            raise ValueError(f"there are {len(starts)} starts and {len(stops)} stops")
        flags = np.asarray(list(reverse_complement) if isinstance(reverse_complement, Iterable) else reverse_complement)
        if flags.size and flags.dtype.kind not in "biu":
            raise TypeError("reverse_complement takes True or False; for BED's strands, pass strand == '-'")
        strands = np.broadcast_to(flags != 0, len(starts)).astype(np.uint64)
        ends, letters = self._reply("extract-many", np.stack([starts, stops, strands], axis=1).ravel())
        return [letters[start:end] for start, end in itertools.pairwise([0, *ends.tolist()])]

    def fetch(self, region: Text, *, reverse_complement: bool = False) -> bytes:
        """The letters of a region as `samtools faidx` names it, such as "chr1:1,001-2k": from 1, with both ends.

        A region that is clipped at the end of its record gives a warning. An unknown record raises ValueError.
        """
        return self.extract_many(*self._ranges([region]), reverse_complement=reverse_complement)[0]

    def fetch_many(self, regions: Iterable[Text], *, reverse_complement: bool | Iterable[bool] = False) -> list[bytes]:
        """Batch form of `fetch`. `reverse_complement` is one flag for all regions, or a flag for each."""
        return self.extract_many(*self._ranges(list(several(regions))), reverse_complement=reverse_complement)

    def _ranges(self, regions: list[Text]) -> tuple[Numbers, Numbers]:
        starts, stops, doubts = self._ask("regions", texts=regions).reshape(-1, 3).T
        for bit, doubt in _DOUBTS.items():
            if len(cases := np.flatnonzero(doubts & bit)):
                first = decoded(encoded(regions[cases[0]]))
                warnings.warn(f"the region {first!r} {doubt} ({len(cases)} of {len(regions)})", stacklevel=3)
        return starts, stops

    def _record(self, name: Text) -> int:
        try:
            return int(self._ask("record", texts=[name])[0])
        except IndexError:
            raise KeyError(name) from None

    def records(self) -> list[tuple[str, int]]:
        """Each record's name and length."""
        numbers = range(int(self._ask("record-count")[0]))
        ranges = (self._ask("record-range", number).tolist() for number in numbers)
        return list(
            zip(split(*self._reply("record-name", numbers)), (end - start for start, end in ranges), strict=True)
        )

    def in_records(self, positions: Integers) -> list[tuple[str, int]]:
        """Each of `positions` as the name of its record and the offset there."""
        if not self._ask("record-count")[0]:
            raise ValueError("the text has no records")
        found = self._reply("record-at", positions)[0]
        return list(zip(split(*self._reply("record-name", found[::2])), found[1::2].tolist(), strict=True))
