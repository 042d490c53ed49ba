"""permutation.md: a permutation and its inverse."""

from collections.abc import Iterator

from .bits import width
from .elias_fano import open_set
from .errors import Damaged
from .packed import Packed
from .section import Section
from .sequence import Items


class Permutation(Items[int]):
    def __init__(self, section: Section) -> None:
        section.expect("permutation/shortcuts", parameters=1, roles=("values", "marks", "shortcuts"))
        super().__init__(section)
        self.gap = section.parameters[0]
        self.values = Packed(section.child("values", self.len))
        self.marks = open_set(section.child("marks"))
        self.shortcuts = Packed(section.child("shortcuts", self.marks.len))
        self.require(1 <= self.gap <= 1024, "its gap is out of range")
        self.require(self.values.width == width(max(self.len - 1, 0)), "its values have the wrong width")

    def _get(self, index: int) -> int:
        return self.values[index]

    def inverse(self, value: int) -> int:
        element, took_shortcut = value, False
        for _ in range(self.gap + 1):
            following = self.values[element]
            if following == value:
                return element
            mark = None if took_shortcut else self.marks.index(element)
            took_shortcut |= mark is not None
            element = following if mark is None else self.shortcuts[mark]
        raise Damaged("the marks of a permutation are further apart than its gap")

    def _check(self) -> None:
        values = list(self.values)
        self.require(sorted(values) == list(range(self.len)), "a value is missing")
        shortcuts = dict(zip(self.marks, self.shortcuts, strict=True))
        self.require(all(mark < self.len for mark in shortcuts), "a mark is no element")
        for cycle in cycles(values):
            marked = [place for place, element in enumerate(cycle) if element in shortcuts]
            self.require(bool(marked) or len(cycle) <= self.gap, "a long cycle has no mark")
            for earlier, place in zip(marked[-1:] + marked, marked, strict=False):
                self.require((place - earlier - 1) % len(cycle) < self.gap, "two marks are too far apart")
                self.require(shortcuts[cycle[place]] == cycle[earlier], "a shortcut is wrong")


def cycles(values: list[int]) -> Iterator[list[int]]:
    steps = dict(enumerate(values))
    for element in range(len(values)):
        cycle = []
        while element in steps:
            cycle.append(element)
            element = steps.pop(element)
        if cycle:
            yield cycle
