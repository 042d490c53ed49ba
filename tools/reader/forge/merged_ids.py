"""Trees whose optional child `merged` is forged: valid ones that the writer never makes, and damaged ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sfmt_reader import Section
from sfmt_reader.section import OPTIONAL

from .case import Case, full
from .places import golden
from .sections import adopt, edit, elias_fano, packed, section, set_fields


def with_merged(old: Sequence[int], nodes: Sequence[int], width: int = 2) -> Section:
    """The golden tree has four nodes, with the ids 1, 9, 2 and 40."""
    parts = replace(elias_fano(old), role="old"), replace(packed(nodes, width), role="nodes")
    child = replace(adopt(section("merged/plain", len(old)), *parts), role="merged", flags=OPTIONAL)
    return edit(golden("tree-merged"), "merged", lambda _: child)


def shapes() -> dict[str, Section]:
    return {
        "not-optional": set_fields(golden("tree-merged"), "merged", flags=0),
        "wide-nodes": with_merged([0, 3, 41], [3, 0, 3], width=64),
    }


def cases() -> Iterator[Case]:
    tree = golden("tree-merged")
    merged = tree.child("merged")
    yield full("tree-merged-repeat", "an old id occurs twice", with_merged([3, 3], [0, 1]))
    yield full("tree-merged-own", "an old id is that of a node", with_merged([3, 9], [0, 0]))
    yield full("tree-merged-node", "an id is merged into no node", with_merged([3], [4], width=3))
    yield full("tree-merged-len", "there are fewer nodes than old ids", with_merged([3, 4], [0]))
    yield full("tree-merged-twice", "there are two children merged", adopt(tree, merged))
    yield full("tree-merged-names", "a tree of names has merged ids", adopt(golden("tree-names"), merged))
