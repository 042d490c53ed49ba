"""The container of container.md, with its quick check."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from .bits import Cursor, ceil_div
from .errors import CutShort, Damaged, ExtraBytes, NotSfmt, Unsupported, require
from .section import OPTIONAL, Section

MAGIC = b"\x89SFMT\r\n\x1a"
END_MAGIC = b"\x89SFMTEND"
MAJOR_VERSION = 1
ALIGNMENT = 64
PIECE_SIZE = 1 << 20
MAX_METADATA_SIZE = 1 << 20
MAX_COLUMNS = 1 << 20
MAX_SECTIONS = 4096
MAX_DEPTH = 16

HEADER = struct.Struct("<8sHH48sI")
TRAILER = struct.Struct("<3Q5I8sI8s")
COLUMN_RECORD = struct.Struct("<Q6I")
SECTION_ENTRY = struct.Struct("<12s12s12sHHIIQQQ6QII")


@dataclass(frozen=True)
class Column:
    metadata: dict[str, str]
    root: Section


@dataclass(frozen=True)
class File:
    version: tuple[int, int]
    metadata: dict[str, str]
    columns: dict[str, Column]


class Trailer(NamedTuple):
    file_size: int
    directory_offset: int
    text_size: int
    section_count: int
    column_count: int
    piece_count: int
    metadata_size: int
    metadata_crc: int
    zero: bytes
    crc: int
    magic: bytes


def read_file(path: Path | str) -> File:
    """Reads a whole file, and raises a `FormatError` unless it passes the quick check."""
    content = Path(path).read_bytes()
    version = read_header(content)
    trailer = read_trailer(content)
    directory = Directory(content, trailer)
    metadata = parse_metadata(directory.take_text(trailer.metadata_size), trailer.metadata_crc)
    return File(version, metadata, directory.read_columns())


def read_header(content: bytes) -> tuple[int, int]:
    if not content or not MAGIC.startswith(content[: len(MAGIC)]):
        raise NotSfmt("not an sfmt file")
    if len(content) < HEADER.size:
        raise CutShort("the file is cut short within its header")
    _, major, minor, zero, crc = HEADER.unpack_from(content)
    require(crc32(content[:60]) == crc, "the header's CRC is wrong")
    if major > MAJOR_VERSION:
        raise Unsupported(f"the file has major version {major}, and this reader knows {MAJOR_VERSION}")
    require(major > 0, "there is no major version 0")
    require(not any(zero), "the header's spare bytes are not zero")
    return major, minor


def is_trailer(content: bytes, end: int) -> bool:
    """Whether a valid trailer ends at `end`, and states that as the file's size."""
    block = content[end - TRAILER.size : end]
    trailer = Trailer._make(TRAILER.unpack(block))
    return trailer.magic == END_MAGIC and trailer.crc == crc32(block[:52]) and trailer.file_size == end


def read_trailer(content: bytes) -> Trailer:
    size = len(content)
    trailer = Trailer._make(TRAILER.unpack(content[-TRAILER.size :]))
    if is_trailer(content, size):
        require(not any(trailer.zero), "the trailer's spare bytes are not zero")
        return trailer
    for end in range(HEADER.size + TRAILER.size, size, ALIGNMENT):
        if is_trailer(content, end):
            raise ExtraBytes(f"{size - end} extra bytes follow the trailer")
    if trailer.magic != END_MAGIC and trailer.file_size != size:
        raise CutShort("the file is cut short: it has no trailer")
    raise Damaged("the trailer's magic, CRC or file size is wrong")


def parse_tag(field: bytes) -> str:
    require(re.fullmatch(rb"[a-z0-9-]*\0*", field) is not None, f"{field!r} is no tag")
    return field.rstrip(b"\0").decode()


def parse_utf8(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError as error:
        raise Damaged("a name or metadata is not UTF-8") from error


def parse_metadata(text: bytes, crc: int) -> dict[str, str]:
    require(len(text) <= MAX_METADATA_SIZE, "metadata is too large")
    require(crc32(text) == crc, "the CRC of metadata is wrong")
    cursor = Cursor(text)
    fields = []
    while not cursor.at_end():
        fields.append(parse_utf8(cursor.take_bytes(cursor.take(32))))
    require(len(fields) % 2 == 0, "a key of metadata has no value")
    keys = fields[::2]
    # UTF-8 sorts by bytes as it does by code points.
    require(keys == sorted(set(keys)), "the keys of metadata do not increase")
    return dict(zip(keys, fields[1::2], strict=True))


def padded(size: int) -> int:
    return ALIGNMENT * ceil_div(size, ALIGNMENT)


class Directory:
    """Takes each table's entries in turn, so that a gap or a leftover shows."""

    def __init__(self, content: bytes, trailer: Trailer) -> None:
        self.content = content
        self.trailer = trailer
        entries = trailer.directory_offset
        records = entries + SECTION_ENTRY.size * trailer.section_count
        checksums = records + COLUMN_RECORD.size * trailer.column_count
        text = checksums + 4 * trailer.piece_count
        end = text + trailer.text_size
        require(entries >= HEADER.size and entries % ALIGNMENT == 0, "the directory is misplaced")
        require(padded(end) == len(content) - TRAILER.size, "the directory does not end at the trailer")
        require(not any(content[end : padded(end)]), "the directory's padding is not zero")
        require(trailer.column_count <= MAX_COLUMNS, "there are too many columns")
        self.records = content[records:checksums]
        self.checksums = struct.unpack(f"<{trailer.piece_count}I", content[checksums:text])
        self.text = content[text:end]
        self.next_entry = self.next_piece = self.next_text = 0
        self.extents: list[tuple[int, int]] = []

    def take_text(self, size: int) -> bytes:
        self.next_text += size
        require(self.next_text <= len(self.text), "a name or metadata lies outside the text table")
        return self.text[self.next_text - size : self.next_text]

    def read_columns(self) -> dict[str, Column]:
        columns = [self._take_column(record) for record in chunks(self.records, COLUMN_RECORD.size)]
        names = [name for name, _ in columns]
        require(names == sorted(set(names)), "the columns' names do not increase")
        require(self.next_entry == self.trailer.section_count, "a section belongs to no column")
        require(self.next_piece == len(self.checksums), "a checksum belongs to no section")
        require(self.next_text == len(self.text), "some text belongs to no column")
        covered = HEADER.size
        for start, end in sorted(self.extents):
            require(start == covered, f"the sections' data overlap or leave a hole at byte {covered}")
            covered = end
        require(covered == self.trailer.directory_offset, "the sections' data do not end at the directory")
        return dict(columns)

    def _take_column(self, record: bytes) -> tuple[str, Column]:
        name_offset, name_size, metadata_size, metadata_crc, first, count, crc = COLUMN_RECORD.unpack(record)
        require(name_offset == self.next_text and first == self.next_entry, "a column record is out of turn")
        name = self.take_text(name_size)
        require(crc32(record[:28] + name) == crc, "the CRC of a column record is wrong")
        require(1 <= name_size <= 255, "a column's name is empty or too long")
        require(count <= MAX_SECTIONS, "a column has too many sections")
        metadata = parse_metadata(self.take_text(metadata_size), metadata_crc)
        root = self._take_section(1)
        require(self.next_entry == first + count, "a column record and its root disagree on the number of sections")
        return parse_utf8(name), Column(metadata, root)

    def _take_section(self, depth: int) -> Section:
        index = self.next_entry
        self.next_entry += 1
        require(index < self.trailer.section_count, "a section entry lies outside its table")
        require(depth <= MAX_DEPTH, "a column is too deep")
        start = self.trailer.directory_offset + SECTION_ENTRY.size * index
        entry = self.content[start : start + SECTION_ENTRY.size]
        fields = SECTION_ENTRY.unpack(entry)
        version, flags, descendants, first_piece, offset, size, length, *parameters, zero, crc = fields[3:]
        require(crc32(entry[:124]) == crc, f"the CRC of section entry {index} is wrong")
        role, kind, encoding = map(parse_tag, fields[:3])
        require(zero == 0, f"the spare bytes of section entry {index} are not zero")
        require(kind != "", f"section {index} has no kind")
        require((role == "") == (depth == 1), f"section {index}: a role is empty in a root, and nowhere else")
        require(depth > 1 or not flags & OPTIONAL, "a root is optional")
        data = self._take_data(offset, size, first_piece)
        children = []
        while self.next_entry <= index + descendants:
            children.append(self._take_section(depth + 1))
        require(self.next_entry == index + 1 + descendants, f"a child of section {index} ends after it")
        return Section(role, kind, encoding, version, flags, length, tuple(parameters), data, tuple(children))

    def _take_data(self, offset: int, size: int, first_piece: int) -> bytes:
        if size == 0:
            require(offset == first_piece == 0, "a section without data has an offset or a piece")
            return b""
        require(offset % ALIGNMENT == 0, f"the data at byte {offset} is not aligned")
        end = offset + padded(size)
        require(end <= self.trailer.directory_offset, f"the data at byte {offset} ends after the directory starts")
        require(first_piece == self.next_piece, f"the checksums of the data at byte {offset} are out of turn")
        data = self.content[offset : offset + size]
        self.next_piece += ceil_div(size, PIECE_SIZE)
        computed = tuple(map(crc32, chunks(data, PIECE_SIZE)))
        stored = self.checksums[first_piece : self.next_piece]
        require(computed == stored, f"a CRC of the data at byte {offset} is wrong")
        require(not any(self.content[offset + size : end]), f"the padding of the data at byte {offset} is not zero")
        self.extents.append((offset, end))
        return data


def chunks(data: bytes, size: int) -> Iterator[bytes]:
    return (data[start : start + size] for start in range(0, len(data), size))
