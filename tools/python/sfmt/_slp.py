"""Compressed texts with random access."""

from . import _native
from ._texts import Source, _items, _Text
from ._values import (
    Integer,
    Integers,
    Numbers,
    Path,
    Text,
    budget,
)


class Slp(_Text):
    """A repetitive text, compressed as a grammar (a straight-line program), with random access.

    It is built from one text, or from records as (header, sequence) pairs, and is indexed and sliced like `bytes`.
    Encodings: packed, monotone, and for genomes relative, which stores repeats of DNA as copies on either strand.
    The first two compress a text of more than a twelfth of `memory` a little less; relative builds within `memory`.
    """

    kind = "slp"

    def __init__(
        self, text: Source, *, encoding: str | None = None, memory: int | None = None, spill_folder: Path | None = None
    ) -> None:
        self._native = _native.build_slp(*_items(text), encoding, budget(memory, spill_folder))

    def _has(self, pattern: Text) -> bool:
        return self.find(pattern) is not None

    def find(self, pattern: Text) -> int | None:
        """The position of the first occurrence of `pattern`, or None. This scans the text."""
        return self._native.key("find", pattern)

    def lce(self, first: Integer, second: Integer) -> int | None:
        """The longest common extension: how many bytes are equal, starting from the two positions."""
        return self._native.pair("lce", first, second)

    def get_many(self, positions: Integers, *, default: int | None = None) -> Numbers:
        """The byte at each position. A position past the end gives `default`, or raises IndexError without one."""
        return self._numbers("get", positions, default)
