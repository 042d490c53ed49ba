"""A section of a column, and the checks that every kind makes of it."""

import struct
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from .errors import Unsupported, require

Reader = TypeVar("Reader")

OPTIONAL = 1
LAYOUT_VERSION = 1
ARRAY_CODES = {"u8": "B", "u16": "H", "u32": "I", "u64": "Q"}
LEN_BITS = {"bitvector/sparse": 63, "bitvector/runs": 63, "symbols/quad": 39, "symbols/trit": 39, "postings/blocks": 32}


@dataclass(frozen=True)
class Section:
    role: str
    kind: str
    encoding: str
    layout_version: int
    flags: int
    len: int
    parameters: tuple[int, ...]
    data: bytes
    children: tuple["Section", ...]

    @property
    def layout(self) -> str:
        return f"{self.kind}/{self.encoding}"

    def require(self, condition: bool, fault: str) -> None:
        require(condition, f"{self.role or 'root'} ({self.layout}): {fault}")

    def expect(self, layout: str, *, parameters: int = 0, roles: Iterable[str] = (), size: int | None = 0) -> None:
        """Holds the section to what its page lists. A `size` of None leaves the size of the data to the caller."""
        if self.layout != layout or self.layout_version != LAYOUT_VERSION or self.flags & ~OPTIONAL:
            raise Unsupported(f"{self.layout}, version {self.layout_version}, flags {self.flags}; expected {layout}")
        self.require(self.len >> LEN_BITS.get(layout, 40) == 0, "has too many items")
        listed = sorted(roles)
        for child in self.children:
            if child.role not in listed and not child.flags & OPTIONAL:
                raise Unsupported(f"{self.layout} has a child of the unknown role {child.role}")
        present = sorted(child.role for child in self.children if child.role in listed)
        self.require(present == listed, f"has the children {present}, not {listed}")
        self.require(not any(self.parameters[parameters:]), "a parameter that is not listed is not 0")
        if size is not None:
            self.expect_size(size)

    def expect_size(self, size: int) -> None:
        self.require(len(self.data) == size, f"has {len(self.data)} bytes, not {size}")

    def child(self, role: str, length: int | None = None) -> "Section":
        """The child with a role that `expect` has found."""
        child = next(child for child in self.children if child.role == role)
        child.require(length in (None, child.len), f"has {child.len} items, not {length}")
        return child

    def array(self, role: str, encoding: str, length: int | None = None) -> tuple[int, ...]:
        child = self.child(role, length)
        child.expect(f"array/{encoding}", size=child.len * struct.calcsize(f"<{ARRAY_CODES[encoding]}"))
        return struct.unpack(f"<{child.len}{ARRAY_CODES[encoding]}", child.data)

    def open_as(self, readers: Mapping[str, Callable[["Section"], Reader]]) -> Reader:
        """Opens the section with the reader of its encoding."""
        if self.encoding not in readers:
            raise Unsupported(f"{self.layout} is unknown")
        return readers[self.encoding](self)
