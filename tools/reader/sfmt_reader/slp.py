"""slp.md: a text as a grammar, or as copies from a reference."""

from abc import abstractmethod
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from .bits import Cursor, ceil_div, increases, width
from .elias_fano import EliasFano
from .errors import require
from .ints import open_ints
from .packed import Packed
from .records import Records
from .section import Section
from .sequence import Items, check_index
from .wavelet import open_wavelet

FIRST_RULE = 256
MAX_HEIGHT = 128
COMMON_ROLES = ("roots", "ends", "records")
LETTERS = b"ACGT"


class Rule(NamedTuple):
    left: int
    right: int
    left_length: int


class Slp(Items[int]):
    """What all encodings have."""

    def __init__(self, section: Section) -> None:
        super().__init__(section)
        self.rules = section.parameters[0]
        self.roots = Packed(section.child("roots"))
        self.ends = EliasFano(section.child("ends"))
        self.records = Records(section.child("records"), self.len)

    def _get(self, index: int) -> int:
        return self.extract(index, index + 1)[0]

    @cached_property
    def text(self) -> bytes:
        return self.extract(0, self.len)

    @abstractmethod
    def rule(self, number: int) -> Rule: ...

    @abstractmethod
    def extract(self, start: int, end: int) -> bytes: ...


class Grammar(Slp):
    def __init__(self, section: Section) -> None:
        super().__init__(section)
        self.require(self.rules <= (1 << 31) - FIRST_RULE, "has too many rules")
        self.require(self.ends.len == (self.roots.len if self.rules else 0), "its ends do not match its roots")
        self.require(self.rules > 0 or self.roots.len == self.len, "its roots are not its bytes")
        self.require(self.rules > 0 or self.roots.width > 0, "its roots have no width")
        self.decoded_rules: dict[int, Rule] = {}

    def rule(self, number: int) -> Rule:
        check_index(number, self.rules)
        if number not in self.decoded_rules:
            self.decoded_rules[number] = self._decode(number)
        return self.decoded_rules[number]

    def extract(self, start: int, end: int) -> bytes:
        check_index(end, self.len + 1)
        if not self.rules:
            return bytes(self.roots[position] for position in range(start, end))
        text = b""
        root = self.ends.rank(start + 1)
        while len(text) < end - start:
            root_start, root_end = self.ends.range_ending_at(root)
            text += self._expand(self.roots[root], start - root_start, min(end, root_end) - root_start, MAX_HEIGHT)
            root += 1
        return text

    def _expand(self, symbol: int, start: int, end: int, height: int) -> bytes:
        """The bytes `start..end` of a symbol's expansion, where a `start` below 0 counts as 0."""
        if end <= max(start, 0):
            return b""
        if symbol < FIRST_RULE:
            return bytes([symbol])
        require(height > 0, "a grammar is too high")
        left, right, middle = self.rule(symbol - FIRST_RULE)
        front = self._expand(left, start, min(end, middle), height - 1)
        return front + self._expand(right, start - middle, end - middle, height - 1)

    def _check(self) -> None:
        lengths = dict.fromkeys(range(FIRST_RULE), 1)

        def measure(symbol: int, allowed_height: int) -> None:
            if symbol not in lengths:
                self.require(allowed_height > 0, "is too high, or has a cycle")
                left, right, left_length = self.rule(symbol - FIRST_RULE)
                measure(left, allowed_height - 1)
                measure(right, allowed_height - 1)
                self.require(lengths[left] == left_length, "the length of a left symbol is wrong")
                lengths[symbol] = left_length + lengths[right]
                heights[symbol] = 1 + max(heights.get(left, 0), heights.get(right, 0))

        heights: dict[int, int] = {}
        for number in range(self.rules):
            measure(FIRST_RULE + number, MAX_HEIGHT)
            self._check_rule(number, lengths[FIRST_RULE + number])
        self.require(max(heights.values(), default=0) <= MAX_HEIGHT, "is too high")
        self.require(all(root in lengths for root in self.roots), "a root does not exist")
        if self.rules:
            ends = list(accumulate(lengths[root] for root in self.roots))
            self.require(list(self.ends) == ends and self.ends.last == self.len, "the end of a root is wrong")

    @abstractmethod
    def _check_rule(self, number: int, length: int) -> None: ...

    @abstractmethod
    def _decode(self, number: int) -> Rule: ...


class RuleClass(NamedTuple):
    first_rule: int
    first_bit: int
    symbol_bits: int
    length_bits: int


class PackedSlp(Grammar):
    def __init__(self, section: Section) -> None:
        section.expect("slp/packed", parameters=1, roles=(*COMMON_ROLES, "classes"), size=None)
        super().__init__(section)
        self.classes = []
        rules = bits = 0
        for length_bits, count in enumerate(section.array("classes", "u64"), start=1):
            symbol_bits = width(255 + rules + count)
            self.classes.append(RuleClass(rules, bits, symbol_bits, length_bits))
            rules += count
            bits += count * (2 * symbol_bits + length_bits)
        section.require(rules == self.rules and len(self.classes) <= 40, "its classes do not match it")
        section.expect_size(8 * (ceil_div(bits, 64) + 1))

    def _decode(self, number: int) -> Rule:
        first_rule, first_bit, symbol_bits, length_bits = self._class(number)
        cursor = Cursor(self.data, first_bit + (number - first_rule) * (2 * symbol_bits + length_bits))
        return Rule(cursor.take(symbol_bits), cursor.take(symbol_bits), cursor.take(length_bits) + 1)

    def _class(self, number: int) -> RuleClass:
        return self.classes[bisect_right(self.classes, number, key=lambda rule_class: rule_class.first_rule) - 1]

    def _check_rule(self, number: int, length: int) -> None:
        self.require(max(self.rule(number)[:2]) < FIRST_RULE + number, "a rule refers to a later one")
        self.require(width(length - 1) == self._class(number).length_bits, "a rule is in the wrong class")


class MonotoneSlp(Grammar):
    def __init__(self, section: Section) -> None:
        roles = (*COMMON_ROLES, "left", "right", "by-rule", "by-value", "descending", "lengths")
        section.expect("slp/monotone", parameters=1, roles=roles)
        super().__init__(section)
        self.left = EliasFano(section.child("left", self.rules))
        self.right = EliasFano(section.child("right", self.rules))
        self.by_rule = open_wavelet(section.child("by-rule", self.rules))
        self.by_value = open_wavelet(section.child("by-value", self.rules))
        self.descending = Packed(section.child("descending"))
        self.lengths = open_ints(section.child("lengths", self.rules))
        self.require(self.descending.width == 1, "the directions of its chains are no bits")

    def _decode(self, number: int) -> Rule:
        chain = self.by_rule[number]
        rank = self.by_rule.rank(chain, number)
        if self.descending[chain]:
            rank = self.by_rule.count(chain) - 1 - rank
        left = self.left[number]
        left_length = 1 if left < FIRST_RULE else self.lengths[left - FIRST_RULE] + 2
        return Rule(left, self.right[self.by_value.select(chain, rank)], left_length)

    def _check(self) -> None:
        chains = sorted(self.by_rule)
        self.require(chains == sorted(self.by_value), "by-rule and by-value have different chains")
        self.require(all(chain < min(self.rules, self.descending.len) for chain in chains), "a chain is out of range")
        super()._check()

    def _check_rule(self, number: int, length: int) -> None:
        self.require(self.lengths[number] + 2 == length < 1 << 40, "the length of a rule is wrong")


class RelativeSlp(Slp):
    def __init__(self, section: Section) -> None:
        section.expect("slp/relative", roles=(*COMMON_ROLES, "reference", "changed", "changes", "uracil", "lower"))
        super().__init__(section)
        self.reference = Packed(section.child("reference"))
        self.changed = EliasFano(section.child("changed"))
        self.changes = Packed(section.child("changes", self.changed.len))
        self.uracil = EliasFano(section.child("uracil"))
        self.lower = EliasFano(section.child("lower"))
        self.require(self.reference.width == self.changes.width == 2, "its bases are not two bits wide")
        self.require(self.ends.len == self.roots.len and self.ends.last == self.len, "its ends do not match it")

    def rule(self, number: int) -> Rule:
        raise IndexError("the encoding relative has no rules")

    def extract(self, start: int, end: int) -> bytes:
        check_index(end, self.len + 1)
        return b"".join(map(self._letter, range(start, end)))

    def _letter(self, position: int) -> bytes:
        root = self.ends.rank(position + 1)
        byte = self._of_root(self.roots[root], self.ends[root] - position)
        change = self.changed.rank(position)
        if change < self.changed.len and self.changed[change] == position:
            byte = LETTERS[self.changes[change]]
        letter = bytes([byte])
        if letter == b"T" and self.uracil.rank(position + 1) % 2:
            letter = b"U"
        return letter.lower() if self.lower.rank(position + 1) % 2 else letter

    def _of_root(self, root: int, distance: int) -> int:
        """The byte that far before the end of a root. Outside the reference, it raises IndexError."""
        if root < FIRST_RULE:
            return root
        place, is_other_strand = divmod(root - FIRST_RULE, 2)
        if is_other_strand:
            return LETTERS[3 - self.reference[place + distance - 1]]
        return LETTERS[self.reference[place - distance]]

    def _check(self) -> None:
        self.require(increases([0, *self.ends]), "a root is empty")
        for positions in (self.changed, self.uracil, self.lower):
            self.require(increases([*positions, self.len]), "a position repeats, or lies beyond the text")
        for root, (start, end) in zip(self.roots, pairwise([0, *self.ends]), strict=True):
            self._of_root(root, 1)
            self._of_root(root, end - start)


def open_slp(section: Section) -> Slp:
    return section.open_as({"packed": PackedSlp, "monotone": MonotoneSlp, "relative": RelativeSlp})
