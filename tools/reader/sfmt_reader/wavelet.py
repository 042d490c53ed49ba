"""wavelet.md: wavelet matrices."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, pairwise

from .bits import ceil_div, low_bits, width
from .bitvector import open_bitvector
from .elias_fano import open_set
from .errors import Damaged
from .packed import Packed
from .section import Section
from .sequence import Ranked
from .structure import Structure
from .symbols import Quads


class Level(Structure):
    def __init__(self, section: Section, digit_bits: int) -> None:
        super().__init__(section)
        self.digits: Ranked = Quads(section) if digit_bits == 2 else open_bitvector(section)
        self.starts = list(accumulate(map(self.digits.count, range(1 << digit_bits)), initial=0))

    def down(self, digit: int, position: int) -> int:
        return self.starts[digit] + self.digits.rank(digit, position)

    def up(self, digit: int, position: int) -> int:
        return self.digits.select(digit, position - self.starts[digit])


class Wavelet(Ranked):
    def __init__(self, section: Section, more_roles: tuple[str, ...] = ()) -> None:
        super().__init__(section)
        depth, self.greatest, mapped = section.parameters[:3]
        section.require(depth <= 64 and mapped <= 1, "a parameter is out of range")
        level_roles = [f"level-{number}" for number in range(depth)]
        roles = (*level_roles, *["alphabet"] * mapped, *more_roles)
        section.expect(f"wavelet/{section.encoding}", parameters=3, roles=roles)
        self.digit_bits = 2 if section.encoding in ("quad", "huffman") else 1
        self.levels = [Level(section.child(role), self.digit_bits) for role in level_roles]
        self.alphabet = open_set(section.child("alphabet")) if mapped else None
        if self.alphabet is not None:
            is_empty = self.alphabet.len == self.len == self.greatest == 0
            section.require(is_empty or self.alphabet.len == self.greatest + 1, "its alphabet has the wrong size")

    def _rank(self, symbol: int, position: int) -> int:
        path = self._path(symbol)
        return 0 if path is None else descend(path, position) - descend(path, 0)

    def _select(self, symbol: int, rank: int) -> int:
        path = self._path(symbol) or []
        position = descend(path, 0) + rank
        for level, digit in reversed(path):
            position = level.up(digit, position)
        return position

    def _path(self, symbol: int) -> list[tuple[Level, int]] | None:
        """The levels that a symbol's code reaches, each with its digit; None if it has no code."""
        index = symbol if self.alphabet is None else self.alphabet.index(symbol)
        if index is None or index > self.greatest:
            return None
        code, length = self._code(index)
        digits = [low_bits(code >> self.digit_bits * place, self.digit_bits) for place in reversed(range(length))]
        return list(zip(self.levels, digits, strict=False))

    @abstractmethod
    def _code(self, index: int) -> tuple[int, int]:
        """A number that ends with the code's digits, and how many those are."""


def descend(path: list[tuple[Level, int]], position: int) -> int:
    for level, digit in path:
        position = level.down(digit, position)
    return position


class Balanced(Wavelet):
    def __init__(self, section: Section) -> None:
        super().__init__(section)
        section.require(len(self.levels) == ceil_div(width(self.greatest), self.digit_bits), "has the wrong depth")
        section.require(all(level.digits.len == self.len for level in self.levels), "a level has the wrong length")

    def _get(self, index: int) -> int:
        code = 0
        for level in self.levels:
            digit = level.digits[index]
            code = code << self.digit_bits | digit
            index = level.down(digit, index)
        return self._symbol(code)

    def __iter__(self) -> Iterator[int]:
        return map(cache(self._symbol), self._indices())

    def counts(self, positions: range) -> Counter[int]:
        """How often each symbol occurs among the positions, in the order of the symbols."""
        nodes = [(0, positions.start, positions.stop)]
        for level in self.levels:
            nodes = [
                (code << self.digit_bits | digit, level.down(digit, start), level.down(digit, end))
                for code, start, end in nodes
                if start < end
                for digit in range(1 << self.digit_bits)
            ]
        return Counter({self._symbol(code): end - start for code, start, end in nodes if start < end})

    def _symbol(self, index: int) -> int:
        return index if self.alphabet is None else self.alphabet[index]

    def _code(self, index: int) -> tuple[int, int]:
        return index, len(self.levels)

    def _indices(self) -> list[int]:
        """Decodes all positions at once, by sorting them as the writer did."""
        indices, order = [0] * self.len, list(range(self.len))
        for level in self.levels:
            digits = dict(zip(order, level.digits, strict=True))
            indices = [index << self.digit_bits | digits[position] for position, index in enumerate(indices)]
            order.sort(key=digits.__getitem__)
        return indices

    def _check(self) -> None:
        self.require(max(self._indices(), default=0) <= self.greatest, "an index is above the greatest")


class Huffman(Wavelet):
    def __init__(self, section: Section) -> None:
        super().__init__(section, ("nodes", "leaves", "codes"))
        section.require(self.alphabet is not None and len(self.levels) <= 31, "has no alphabet, or is too deep")
        members = len(self.alphabet or ())
        self.nodes = (*section.array("nodes", "u64", len(self.levels)), 0)
        self.leaves = Packed(section.child("leaves", members))
        self.codes = Packed(section.child("codes", members))
        section.require(members <= 1 + 3 * sum(self.nodes) <= members + 2, "has the wrong number of leaves")

    def _get(self, index: int) -> int:
        if not self.levels:
            return self.leaves[0]
        node = earlier_leaves = 0
        for level, (nodes, next_nodes) in zip(self.levels, pairwise(self.nodes), strict=True):
            digit = level.digits[index]
            node += digit * nodes
            if node >= next_nodes:
                return self.leaves[earlier_leaves + node - next_nodes]
            earlier_leaves += 4 * nodes - next_nodes
            index = level.down(digit, index)
        raise Damaged("a code of a wavelet matrix does not end")

    def _code(self, index: int) -> tuple[int, int]:
        code = self.codes[index]
        return code, width(code) // 2

    def _check(self) -> None:
        self.require(self.nodes[0] == min(len(self.levels), 1), "has not one root")
        self.require(all(1 <= after <= 4 * nodes for nodes, after in pairwise(self.nodes[:-1])), "a level is misshapen")
        # Each inner node has its code, after a digit 1, and the range of the positions that reach it.
        inner, leaves = ([(1, 0, self.len)], []) if self.levels else ([], [(1, 0, self.len)])
        for level, next_nodes in zip(self.levels, self.nodes[1:], strict=True):
            self.require(level.len == inner[-1][2], "a level has the wrong length")
            children = [
                (4 * code + digit, level.down(digit, start), level.down(digit, end))
                for digit in range(4)
                for code, start, end in inner
            ]
            inner = children[:next_nodes]
            leaves += children[next_nodes:]
        self.require(all(start == end for _, start, end in leaves[self.leaves.len :]), "a position has no symbol")
        by_symbol = sorted(zip(self.leaves, (code for code, _, _ in leaves), strict=False))
        self.require(by_symbol == list(zip(self.alphabet or (), self.codes, strict=True)), "a leaf or code is wrong")


def open_wavelet(section: Section) -> Wavelet:
    return section.open_as({"quad": Balanced, "binary": Balanced, "compressed": Balanced, "huffman": Huffman})
