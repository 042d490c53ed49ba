"""Sequences of symbols, and of sets of them."""

from collections.abc import Iterable

from . import _native
from ._column import NumberColumn, TextColumn
from ._values import Integers, Numbers, Text, as_numbers, character, decoded, encoded, in_twos


class _Ranked(NumberColumn):
    """In a batch, either argument may be one integer for all queries."""

    def __init__(self, symbols: Integers, *, encoding: str | None = None) -> None:
        self._native = _native.build_integers(self.kind, as_numbers(symbols), encoding)

    def _has(self, value: int) -> bool:
        return self.select(value, 0) is not None

    def rank(self, symbol: int, position: int) -> int | None:
        """The occurrences of `symbol` before `position`."""
        return self._native.pair("rank", symbol, position)

    def select(self, symbol: int, k: int) -> int | None:
        """The position of its occurrence number `k`, from 0."""
        return self._native.pair("select", symbol, k)

    def rank_many(self, symbols: Integers | int, positions: Integers | int, *, default: int | None = None) -> Numbers:
        return self._pairs("rank", symbols, positions, default)

    def select_many(self, symbols: Integers | int, ks: Integers | int, *, default: int | None = None) -> Numbers:
        return self._pairs("select", symbols, ks, default)


class SymbolVector(_Ranked):
    """The symbols 0 to 3, with rank and select. Encodings: quad, and trit for 0 to 2."""

    kind = "symbols"


class Wavelet(_Ranked):
    """Any integers or bytes, with rank, select and queries about the positions `start` to `stop`.

    Encodings: quad, huffman (which has no queries about ranges), binary, compressed.
    """

    kind = "wavelet"

    def _span(self, start: int, stop: int) -> Numbers:
        return self._ask("range", start, stop)

    def quantile(self, start: int, stop: int, k: int) -> int | None:
        """Number `k` of the range's symbols, in sorted order."""
        return self._one("quantile", start, stop, k)

    def count_in(self, start: int, stop: int, low: int, high: int) -> int | None:
        """How many of them are at least `low` and below `high`."""
        return self._one("count", start, stop, low, high)

    def next_in(self, start: int, stop: int, symbol: int) -> int | None:
        """The least of them that is at least `symbol`."""
        return self._one("next", start, stop, symbol)

    def prev_in(self, start: int, stop: int, symbol: int) -> int | None:
        """The greatest of them that is at most `symbol`."""
        return self._one("prev", start, stop, symbol)

    def distinct(self, start: int, stop: int) -> list[tuple[int, int]] | None:
        """Each of them, with its count."""
        return self._if_any(in_twos, "distinct", start, stop)

    def top(self, start: int, stop: int, k: int) -> list[tuple[int, int]] | None:
        """The `k` most frequent of them, with their counts."""
        return self._if_any(in_twos, "top", start, stop, k)


class Subsets(TextColumn):
    """Sets of one-byte characters, each written as a text. Encodings: matrix, split, concat."""

    kind = "subsets"

    def __init__(self, sets: Iterable[Text], *, encoding: str | None = None) -> None:
        self._native = _native.build_strings(self.kind, sets, encoding)

    def __contains__(self, members: object) -> bool:
        return isinstance(members, Text) and decoded(bytes(sorted(set(encoded(members))))) in iter(self)

    def rank(self, member: Text, position: int) -> int | None:
        """How many sets before `position` have `member`."""
        return self._native.pair("rank", character(member), position)

    def select(self, member: Text, k: int) -> int | None:
        """The position of number `k` of those that have it, from 0."""
        return self._native.pair("select", character(member), k)

    def rank_many(self, member: Text, positions: Integers, *, default: int | None = None) -> Numbers:
        return self._pairs("rank", character(member), positions, default)

    def select_many(self, member: Text, ks: Integers, *, default: int | None = None) -> Numbers:
        return self._pairs("select", character(member), ks, default)
