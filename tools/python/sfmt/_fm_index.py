"""Full-text indexes."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from . import _native
from ._texts import Source, _items, _Text
from ._values import (
    Integer,
    Integers,
    Numbers,
    Path,
    Text,
    budget,
    encoded,
    several,
)

# The first row of a match, that of the reversed match in the reverse transform, and the number of rows.
Interval: TypeAlias = tuple[int, int, int]


class Search(NamedTuple):
    """The options of `count` and `locate`."""

    both_strands: bool = False
    iupac: bool = False
    mismatches: int | None = None
    max_hits: int | None = None

    def numbers(self, *, count_only: bool) -> tuple[int, int, int]:
        if self.mismatches is not None and not 0 <= self.mismatches <= 4:
            raise ValueError(f"mismatches is from 0 to 4, and not {self.mismatches}")
        if self.max_hits is not None and self.max_hits < 1:
            raise ValueError(f"max_hits is at least 1, and not {self.max_hits}")
        flags = bool(self.both_strands) + 2 * bool(self.iupac) + 4 * count_only
        return self.mismatches or 0, flags, self.max_hits or 0


def split_by(items: Numbers, counts: Numbers) -> list[Numbers]:
    return np.split(items, counts.cumsum().astype(np.intp))[:-1]


def _warn_if_capped(are_capped: Numbers, search: Search) -> None:
    if count := int(are_capped.sum()):
        cause = f"max_hits keeps only {search.max_hits} matches of {count} of the patterns"
        warnings.warn(f"{cause}; the first is number {are_capped.argmax()}", stacklevel=4)


class FmIndex(_Text):
    """A compressed full-text index, which counts and locates any pattern. Encodings: fast, compact.

    It is built from one text, or from records as (header, sequence) pairs, and is indexed and sliced like `bytes`.
    In records, case is ignored and no match crosses from one to the next. If they are `dna`, which by default their
    letters decide, only A, C, G and T match. `bidirectional` also indexes DNA backwards: `smems` and extension need
    that, and it speeds up searches with mismatches. The build stays within `memory` bytes, and keeps the rest in
    `spill_folder`. It needs 2 bytes for each base, or 4 for each byte of other text.
    """

    kind = "fm-index"

    def __init__(
        self,
        text: Source,
        *,
        encoding: str | None = None,
        sample_rate: int | None = None,
        dna: bool | None = None,
        bidirectional: bool = False,
        memory: int | None = None,
        spill_folder: Path | None = None,
    ) -> None:
        within = budget(memory, spill_folder)
        self._native = _native.build_fm_index(*_items(text), encoding, sample_rate, dna, bidirectional, within)

    @property
    def is_dna(self) -> bool:
        """Whether only A, C, G and T match."""
        return bool(self._ask("dna")[0])

    @property
    def is_bidirectional(self) -> bool:
        """Whether a match can be extended to the right too."""
        return bool(self._ask("bidirectional")[0])

    @property
    def sample_rate(self) -> int:
        """The distance between stored positions. A greater one is smaller, and makes `locate` slower."""
        if (rate := self._one("sample-rate")) is None:
            raise ValueError("the shards of this dataset have no common sample rate")
        return rate

    def _has(self, pattern: Text) -> bool:
        return self.count(pattern) > 0

    def count(
        self,
        pattern: Text,
        *,
        both_strands: bool = False,
        iupac: bool = False,
        mismatches: int | None = None,
        max_hits: int | None = None,
    ) -> int:
        """The number of occurrences of `pattern`, overlapping ones included.

        With `both_strands`, those of its reverse complement count too, so a palindrome counts twice. `iupac` lets its
        codes, such as R and N, match their bases, and `mismatches` allows up to 4 substitutions. These three need DNA.
        `max_hits` keeps the matches with the fewest mismatches, and warns if there are more. Without it, a pattern
        that is far too vague raises ValueError.
        """
        if (search := Search(both_strands, iupac, mismatches, max_hits)) == Search():
            return self._native.key("count", pattern) or 0
        return int(self._counts([pattern], search)[0])

    def locate(
        self,
        pattern: Text,
        *,
        both_strands: bool = False,
        iupac: bool = False,
        mismatches: int | None = None,
        max_hits: int | None = None,
    ) -> Numbers:
        """The positions of `pattern`, in order. `in_records` turns them into record names and offsets.

        The options are those of `count`. With `both_strands`, each match is a row: its position, and 0 for the forward
        strand or 1 for the reverse. If `mismatches` is given, a row has those two and the number of mismatches.
        """
        if (search := Search(both_strands, iupac, mismatches, max_hits)) == Search():
            return self._ask("locate", texts=[pattern])
        return self._matches([pattern], search)[0]

    def count_many(
        self,
        patterns: Iterable[Text],
        *,
        both_strands: bool = False,
        iupac: bool = False,
        mismatches: int | None = None,
        max_hits: int | None = None,
    ) -> Numbers:
        """Batch form of `count`."""
        if (search := Search(both_strands, iupac, mismatches, max_hits)) == Search():
            return self._keys("count", patterns)
        return self._counts(patterns, search)

    def locate_many(
        self,
        patterns: Iterable[Text],
        *,
        both_strands: bool = False,
        iupac: bool = False,
        mismatches: int | None = None,
        max_hits: int | None = None,
    ) -> list[Numbers]:
        """Batch form of `locate`: an array for each pattern."""
        return self._matches(patterns, Search(both_strands, iupac, mismatches, max_hits))

    def _search(
        self, patterns: Iterable[Text], search: Search, *, count_only: bool
    ) -> tuple[Numbers, Numbers, Numbers]:
        """Each pattern's count and whether it is capped; and rows of a position, a strand and mismatches."""
        end = 2 * len(patterns := list(several(patterns)))
        found = self._ask("search", *search.numbers(count_only=count_only), texts=patterns)
        return found[:end:2], found[1:end:2], found[end:].reshape(-1, 3)

    def _counts(self, patterns: Iterable[Text], search: Search) -> Numbers:
        counts, are_capped, _ = self._search(patterns, search, count_only=True)
        _warn_if_capped(are_capped, search)
        return counts.copy()

    def _matches(self, patterns: Iterable[Text], search: Search) -> list[Numbers]:
        if search == Search():
            count = len(patterns := list(several(patterns)))
            found = self._ask("locate-many", texts=patterns)
            return split_by(found[count:], found[:count])
        counts, are_capped, rows = self._search(patterns, search, count_only=False)
        _warn_if_capped(are_capped, search)
        if search.mismatches is None:
            rows = (rows[:, :2] if search.both_strands else rows[:, 0]).copy()
        return split_by(rows, counts)

    def smems(self, read: Text, min_length: Integer = 19) -> Numbers:
        """The super-maximal exact matches of `read` on either strand, as rows of a start, an end and a count."""
        return self.smems_many([read], min_length)[0]

    def smems_many(self, reads: Iterable[Text], min_length: Integer = 19) -> list[Numbers]:
        """Batch form of `smems`: an array for each read."""
        count = len(reads := list(several(reads)))
        found = self._ask("smems", min_length, texts=reads)
        return split_by(found[count:].reshape(-1, 3), found[:count])

    def interval(self, pattern: Text = "") -> Interval:
        """The first row of `pattern`, its first row in the reverse transform, and its count. A dataset has no rows."""
        start, reverse_start, count = self._ask("interval", texts=[pattern]).tolist()
        return start, reverse_start, count

    def extend_left(self, interval: Interval, base: Text) -> Interval:
        """From the interval of a match, that of the match with `base` before it."""
        return self._extend("extend-left", interval, base)

    def extend_right(self, interval: Interval, base: Text) -> Interval:
        """From the interval of a match, that of the match with `base` after it."""
        return self._extend("extend-right", interval, base)

    def _extend(self, operation: str, interval: Interval, base: Text) -> Interval:
        if len(letters := encoded(base)) != 1:
            raise ValueError(f"a match is extended by one base, and not by {len(letters)}")
        start, reverse_start, count = self._ask(operation, *interval, letters[0]).tolist()
        return start, reverse_start, count

    def positions(self, rows: Integers) -> Numbers:
        """The position in the text of each of `rows`. Those of an interval are `range(start, start + count)`."""
        return self._reply("positions", rows)[0]
