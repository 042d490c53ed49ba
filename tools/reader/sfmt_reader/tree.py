"""tree.md: an ordered forest."""

from itertools import accumulate, pairwise

from .bits import ceil_div
from .errors import Damaged
from .ids import open_ids
from .merged import Merged
from .sampled_bits import Plain
from .section import Section
from .structure import Structure

FORWARD, BACKWARD = 1, -1
GROUP = 16
FILLER = (1 << 32) - 1


class Tree(Structure):
    """Takes and returns the numbers of nodes, which `ids` translates.

    The searches go through tiers of least excesses: of positions, of words, and then the levels of `minima`.
    """

    def __init__(self, section: Section) -> None:
        has_merged = any(child.role == "merged" for child in section.children)
        section.expect("tree/parentheses", roles=("bits", "drops", "minima", "ids", *["merged"] * has_merged))
        super().__init__(section)
        self.bits = Plain(section.child("bits", 2 * self.len))
        section.require(self.bits.ones == self.len, "its parentheses are not balanced")
        self.ids = open_ids(section)
        self.merged = Merged(section.child("merged"), self.ids) if has_merged else None
        blocks = 2 * self.len // 512 + 1
        self.drops = section.array("drops", "u8", 8 * blocks)
        level_sizes = [GROUP * ceil_div(blocks, GROUP)]
        while level_sizes[-1] > GROUP:
            level_sizes.append(GROUP * ceil_div(level_sizes[-1] // GROUP, GROUP))
        minima = section.array("minima", "u32", sum(level_sizes))
        self.levels = [minima[start:end] for start, end in pairwise(accumulate(level_sizes, initial=0))]
        self.tier_sizes = [512 * blocks, 8 * blocks, *level_sizes]
        self.group_sizes = [64, 8] + [GROUP] * len(level_sizes)

    def depth(self, node: int) -> int:
        return self.excess(self.bits.select(1, node))

    def parent(self, node: int) -> int | None:
        start = self.bits.select(1, node)
        return self._last_node_below(start, self.excess(start))

    def lineage(self, node: int) -> list[int]:
        nodes = [node]
        while (parent := self.parent(nodes[-1])) is not None:
            nodes.append(parent)
        return nodes[::-1]

    def subtree_size(self, node: int) -> int:
        start = self.bits.select(1, node)
        end = self._search(0, start + 1, self.excess(start) + 1, FORWARD)
        if end is None:
            raise Damaged("a parenthesis is not closed")
        return (end - start) // 2

    def children(self, node: int) -> list[int]:
        return self._siblings(node + 1, node + self.subtree_size(node))

    def roots(self) -> list[int]:
        return self._siblings(0, self.len)

    def lowest_common_ancestor(self, one: int, other: int) -> int | None:
        if one == other:
            return one
        earlier, later = sorted((self.bits.select(1, one), self.bits.select(1, other)))
        return self._last_node_below(earlier, self._least_between(0, earlier + 1, later + 1))

    def excess(self, position: int) -> int:
        return position - 2 * self.bits.rank(0, min(position, self.bits.len))

    def _siblings(self, node: int, end: int) -> list[int]:
        siblings = []
        while node < end:
            siblings.append(node)
            node += self.subtree_size(node)
        return siblings

    def _last_node_below(self, position: int, bound: int) -> int | None:
        found = self._search(0, position, bound, BACKWARD)
        return None if found is None else self.bits.rank(1, found)

    def _least(self, tier: int, index: int) -> int:
        if tier == 0:
            return self.excess(index)
        return self.excess(64 * index) - self.drops[index] if tier == 1 else self.levels[tier - 2][index]

    def _search(self, tier: int, index: int, bound: int, direction: int) -> int | None:
        """The nearest entry of a tier, from `index` on, that is below `bound`."""
        if not 0 <= index < self.tier_sizes[tier]:
            return None
        size = self.group_sizes[tier]

        def scan(group: int) -> int | None:
            entries = range(size * group, size * (group + 1))[::direction]
            ahead = (entry for entry in entries if (entry - index) * direction >= 0)
            return next((entry for entry in ahead if self._least(tier, entry) < bound), None)

        found = scan(index // size)
        if found is not None or tier + 1 == len(self.tier_sizes):
            return found
        group = self._search(tier + 1, index // size + direction, bound, direction)
        return None if group is None else scan(group)

    def _least_between(self, tier: int, start: int, end: int) -> int:
        size = self.group_sizes[tier]
        first_group, end_group = ceil_div(start, size), end // size
        if first_group >= end_group or tier + 1 == len(self.tier_sizes):
            return min(self._least(tier, entry) for entry in range(start, end))
        edges = (*range(start, size * first_group), *range(size * end_group, end))
        return min([self._least_between(tier + 1, first_group, end_group), *(self._least(tier, e) for e in edges)])

    def _check(self) -> None:
        bits = [*self.bits, *[1] * (self.tier_sizes[0] - self.bits.len - 1)]
        excesses = list(accumulate((2 * bit - 1 for bit in bits), initial=0))
        self.require(min(excesses) == 0, "a parenthesis closes before it opens")
        least = group_minima(excesses, 64)
        drops = tuple(first - minimum for first, minimum in zip(excesses[::64], least, strict=True))
        self.require(self.drops == drops, "a drop is wrong")
        least = group_minima(least, 8)
        for level in self.levels:
            least += [FILLER] * (-len(least) % GROUP)
            self.require(list(level) == least, "a minimum is wrong")
            least = group_minima(least, GROUP)


def group_minima(values: list[int], size: int) -> list[int]:
    return [min(values[start : start + size]) for start in range(0, len(values), size)]
