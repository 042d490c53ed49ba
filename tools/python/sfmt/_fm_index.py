"""Full-text indexes."""

from collections.abc import Iterable

import numpy as np

from . import _native
from ._texts import Source, _items, _Text
from ._values import (
    Numbers,
    Text,
    several,
)


class FmIndex(_Text):
    """A compressed full-text index, which counts and locates any pattern. Encodings: fast, compact.

    It is built from one text, or from records as (header, sequence) pairs, and is indexed and sliced like `bytes`.
    In records, case is ignored and no match crosses from one to the next. If they are `dna`, which by default their
    letters decide, only A, C, G and T match. A text that needs more than `memory` bytes to index is refused.
    """

    kind = "fm-index"

    def __init__(
        self,
        text: Source,
        *,
        encoding: str | None = None,
        sample_rate: int | None = None,
        dna: bool | None = None,
        memory: int | None = None,
    ) -> None:
        self._native = _native.build_fm_index(*_items(text), encoding, sample_rate, dna, memory)

    @property
    def is_dna(self) -> bool:
        """Whether only A, C, G and T match."""
        return bool(self._ask("dna")[0])

    @property
    def sample_rate(self) -> int:
        """The distance between stored positions. A greater one is smaller, and makes `locate` slower."""
        if (rate := self._one("sample-rate")) is None:
            raise ValueError("the shards of this dataset have no common sample rate")
        return rate

    def _has(self, pattern: Text) -> bool:
        return self.count(pattern) > 0

    def count(self, pattern: Text, *, both_strands: bool = False) -> int:
        """The number of occurrences of `pattern`, overlapping ones included.

        With `both_strands`, which needs DNA, those of its reverse complement count too. A palindrome then counts twice.
        """
        if both_strands:
            return int(self.count_many([pattern], both_strands=True)[0])
        return self._native.key("count", pattern) or 0

    def locate(self, pattern: Text, *, both_strands: bool = False) -> Numbers:
        """The positions of `pattern`, in order. `in_records` turns them into record names and offsets.

        With `both_strands`, each match is a row: its position, and 0 for the forward strand or 1 for the reverse.
        """
        if both_strands:
            return self.locate_many([pattern], both_strands=True)[0]
        return self._ask("locate", texts=[pattern])

    def count_many(self, patterns: Iterable[Text], *, both_strands: bool = False) -> Numbers:
        """Batch form of `count`."""
        if both_strands:
            return self._ask("count-both-strands", texts=several(patterns))
        return self._keys("count", patterns)

    def locate_many(self, patterns: Iterable[Text], *, both_strands: bool = False) -> list[Numbers]:
        """Batch form of `locate`: an array for each pattern."""
        count = len(patterns := list(several(patterns)))
        found = self._ask("locate-both-strands" if both_strands else "locate-many", texts=patterns)
        matches = found[count:].reshape(-1, 2) if both_strands else found[count:]
        return np.split(matches, found[:count].cumsum().astype(np.intp))[:-1]
