"""Writes the container of container.md from any sections, and lets each field be falsified before its CRC is made."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from zlib import crc32

from sfmt_reader import Section
from sfmt_reader.container import (
    COLUMN_RECORD,
    END_MAGIC,
    HEADER,
    MAGIC,
    PIECE_SIZE,
    SECTION_ENTRY,
    TRAILER,
    Trailer,
    chunks,
    padded,
)

SINCE_1_1 = {
    "bitvector/lean",
    "bitvector/counted",
    "elias-fano/blocked",
    "merged/plain",
    "mphf/direct",
    "slp/relative",
    "transform/plain",
}


class Column(NamedTuple):
    name: bytes
    root: Section
    metadata: bytes = b""


class Entry(NamedTuple):
    role: bytes
    kind: bytes
    encoding: bytes
    layout_version: int
    flags: int
    descendants: int
    first_piece: int
    offset: int
    size: int
    len: int
    parameters: tuple[int, ...]
    zero: int = 0


class Record(NamedTuple):
    name_offset: int
    name_size: int
    metadata_size: int
    metadata_crc: int
    root: int
    sections: int


@dataclass(frozen=True)
class Draft:
    data: bytes
    entries: list[Entry]
    records: list[Record]
    checksums: list[int]
    text: bytes
    metadata_size: int
    version: tuple[int, int] = (1, 0)
    header_spare: bytes = b""
    trailer_changes: Mapping[str, Any] = field(default_factory=dict)

    def with_entry(self, index: int, **changes: Any) -> "Draft":
        entries = list(self.entries)
        entries[index] = entries[index]._replace(**changes)
        return replace(self, entries=entries)

    def with_record(self, index: int, **changes: Any) -> "Draft":
        records = list(self.records)
        records[index] = records[index]._replace(**changes)
        return replace(self, records=records)

    def with_trailer(self, **changes: Any) -> "Draft":
        return replace(self, trailer_changes=changes)

    def __bytes__(self) -> bytes:
        front = with_crc(HEADER.pack(MAGIC, *self.version, self.header_spare, 0)[:60]) + self.data
        directory = b"".join(
            [
                *(
                    with_crc(SECTION_ENTRY.pack(*entry[:10], *entry.parameters, entry.zero, 0)[:124])
                    for entry in self.entries
                ),
                *map(self._pack_record, self.records),
                struct.pack(f"<{len(self.checksums)}I", *self.checksums),
                self.text,
            ]
        )
        body = pad(front + directory)
        trailer = Trailer(
            file_size=len(body) + TRAILER.size,
            directory_offset=len(front),
            text_size=len(self.text),
            section_count=len(self.entries),
            column_count=len(self.records),
            piece_count=len(self.checksums),
            metadata_size=self.metadata_size,
            metadata_crc=crc32(self.text[: self.metadata_size]),
            zero=b"",
            crc=0,
            magic=END_MAGIC,
        )._replace(**self.trailer_changes)
        return body + with_crc(TRAILER.pack(*trailer)[:52]) + trailer.magic

    def _pack_record(self, record: Record) -> bytes:
        name = self.text[record.name_offset : record.name_offset + record.name_size]
        return COLUMN_RECORD.pack(*record, crc32(COLUMN_RECORD.pack(*record, 0)[:28] + name))


def draft(columns: Sequence[Column], metadata: bytes = b"", reverse_data: bool = False) -> Draft:
    """Keeps the columns in the order given, and checks nothing."""
    sections: list[Section] = []
    records, text = [], metadata
    for name, root, column_metadata in columns:
        tree = preorder(root)
        records.append(
            Record(len(text), len(name), len(column_metadata), crc32(column_metadata), len(sections), len(tree))
        )
        sections += tree
        text += name + column_metadata
    data, offsets = bytearray(), {}
    for index in sorted(range(len(sections)), reverse=reverse_data):
        offsets[index] = HEADER.size + len(data)
        data += pad(sections[index].data)
    entries: list[Entry] = []
    checksums: list[int] = []
    for index, section in enumerate(sections):
        entries.append(describe(section, len(checksums), offsets[index]))
        checksums += map(crc32, chunks(section.data, PIECE_SIZE))
    return Draft(bytes(data), entries, records, checksums, text, len(metadata), least_version(sections))


def least_version(sections: Iterable[Section]) -> tuple[int, int]:
    return 1, int(any(section.layout in SINCE_1_1 for section in sections))


def describe(section: Section, first_piece: int, offset: int) -> Entry:
    return Entry(
        role=section.role.encode(),
        kind=section.kind.encode(),
        encoding=section.encoding.encode(),
        layout_version=section.layout_version,
        flags=section.flags,
        descendants=len(preorder(section)) - 1,
        first_piece=first_piece if section.data else 0,
        offset=offset if section.data else 0,
        size=len(section.data),
        len=section.len,
        parameters=section.parameters,
    )


def one_column(root: Section) -> Draft:
    return draft([Column(b"c", root)])


def preorder(section: Section) -> list[Section]:
    return [section, *(descendant for child in section.children for descendant in preorder(child))]


def pack_metadata(*fields: bytes) -> bytes:
    """Takes keys and values in turn."""
    return b"".join(struct.pack("<I", len(text)) + text for text in fields)


def with_crc(content: bytes) -> bytes:
    return content + struct.pack("<I", crc32(content))


def pad(content: bytes) -> bytes:
    return content.ljust(padded(len(content)), b"\0")
