"""Bidirectional FM-indexes, each with one invariant of the reverse transform broken."""

from collections.abc import Iterator
from dataclasses import replace

from sfmt_reader.packed import Packed

from .case import Case, full
from .places import golden
from .sections import adopt, edit, flip, packed, set_fields, set_item, set_parameter


def cases() -> Iterator[Case]:
    index, name = golden("fm-index-bidirectional"), "fm-index-reverse"
    reverse = index.child("reverse")
    forward = replace(reverse, children=tuple(index.child(child.role) for child in reverse.children))
    yield full(f"{name}-text", "reverse is a copy of the root's transform", edit(index, "reverse", lambda _: forward))
    yield full(f"{name}-len", "reverse has a row too many", set_fields(index, "reverse", len=reverse.len + 1))
    yield full(f"{name}-firsts", "a first row of reverse is wrong", flip(index, "reverse/firsts", 64))
    first_stop = Packed(reverse.child("stops"))[0]
    yield full(f"{name}-stops", "reverse repeats a stop", set_item(index, "reverse/stops", 1, first_stop))
    yield full(f"{name}-prefixes", "a range of reverse is wrong", flip(index, "reverse/prefixes/starts", 0))
    # A table of depth 0 is right for any transform with so many rows.
    shallow = golden("fm-index-protein").child("prefixes")
    shallow = edit(shallow, "starts", lambda _: replace(packed([0, reverse.len], 7), role="starts"))
    yield full(f"{name}-depth", "its prefixes have two depths", edit(index, "reverse/prefixes", lambda _: shallow))
    yield full(f"{name}-parameter", "reverse has a parameter", set_parameter(index, "reverse", 0, 1))
    yield full(f"{name}-twice", "two children are named reverse", adopt(index, reverse))
    yield full(f"{name}-letters", "an index of letters has a reverse", adopt(golden("fm-index-protein"), reverse))
    unknown = set_fields(index, "reverse", encoding="x-future")
    yield full(f"{name}-encoding", "reverse is optional, but of an unknown encoding", unknown, "unsupported")
