"""Files that break a rule or a limit of container.md. Where it can be done, each breaks only one."""

from collections.abc import Iterator
from dataclasses import replace
from zlib import crc32

from sfmt_reader.container import MAX_DEPTH, MAX_METADATA_SIZE, MAX_SECTIONS, PIECE_SIZE
from sfmt_reader.section import OPTIONAL

from .case import Case, full, quick
from .places import golden
from .sections import adopt, extra, nested, packed, section, set_fields
from .writer import Column, Draft, draft, one_column, pack_metadata

NUMBERS = packed([5, 0, 31, 18], 5)
METADATA = pack_metadata(b"unit", b"bp")
# The data is at 64, the entry at 128, the record at 256, the checksum at 288, the text at 292 and the trailer at 384.
ONE = draft([Column(b"n", NUMBERS, METADATA)], METADATA)
TWO = draft([Column(b"a", NUMBERS), Column(b"b", NUMBERS)])
FAMILY = one_column(adopt(NUMBERS, extra("x-first"), extra("x-second")))
MAX_U32, MAX_U64 = (1 << 32) - 1, (1 << 64) - 1


def cases() -> Iterator[Case]:
    for group in (ends, checksums, header, trailer, records, entries, data, metadata, versions):
        yield from group()


def flipped(file: Draft, offset: int) -> bytes:
    content = bytearray(bytes(file))
    content[offset] ^= 1
    return bytes(content)


def named(*names: bytes) -> Draft:
    return draft([Column(name, NUMBERS) for name in names])


def ends() -> Iterator[Case]:
    whole = bytes(ONE)
    yield quick("empty", "no bytes", b"", "not-sfmt")
    yield quick("text", "a text file", b"5 0 31 18\n", "not-sfmt")
    yield quick("magic", "the magic's last byte is wrong", flipped(ONE, 7), "not-sfmt")
    yield quick("line-ends", "CRLF has become LF", whole.replace(b"\r\n", b"\n"), "not-sfmt")
    yield quick("cut-in-magic", "4 bytes of the magic", whole[:4], "cut-short")
    yield quick("cut-in-header", "40 bytes of the header", whole[:40], "cut-short")
    yield quick("cut-after-header", "the header alone", whole[:64], "cut-short")
    yield quick("cut-before-trailer", "no trailer", whole[:-64], "cut-short")
    yield quick("cut-in-trailer", "the last byte is missing", whole[:-1], "cut-short")
    yield quick("extra-byte", "a line feed follows the trailer", whole + b"\n", "extra-bytes")
    yield quick("extra-zeros", "64 zeros follow the trailer", whole + bytes(64), "extra-bytes")
    yield quick("extra-file", "the file twice", whole * 2, "extra-bytes")
    yield quick("missing-middle", "64 bytes are missing before the directory", whole[:64] + whole[128:])


def checksums() -> Iterator[Case]:
    yield quick("crc-header", "the minor version is changed under its CRC", flipped(ONE, 10))
    yield quick("crc-major-version", "a newer major version under the old CRC", flipped(ONE, 9))
    yield quick("crc-data", "the data is changed under its CRC", flipped(ONE, 64))
    yield quick("crc-entry", "a section entry's CRC is wrong", flipped(ONE, 252))
    yield quick("crc-record", "a column record's CRC is wrong", flipped(ONE, 284))
    yield quick("crc-table", "an entry of the checksum table is wrong", flipped(ONE, 288))
    yield quick("crc-file-metadata", "the file's metadata is changed under its CRC", flipped(ONE, 305))
    yield quick("crc-name", "a name is changed under its record's CRC", flipped(ONE, 306))
    yield quick("crc-column-metadata", "a column's metadata is changed under its CRC", flipped(ONE, 320))
    yield quick("crc-trailer", "the trailer's CRC is wrong", flipped(ONE, -12))
    noted = one_column(adopt(NUMBERS, extra("x-note", b"skipped")))
    yield quick("crc-optional-child", "an unknown optional child's data is changed", flipped(noted, 128))
    unknown = one_column(section("x-future/plain", data=b"unknown"))
    yield quick("crc-unknown-kind", "an unknown kind's data is changed", flipped(unknown, 64))


def header() -> Iterator[Case]:
    yield quick("header-spare", "a spare byte is not zero", replace(ONE, header_spare=b"\1"))
    yield quick("major-version-0", "there is no major version 0", replace(ONE, version=(0, 0)))
    yield quick("major-version-2", "a newer major version", replace(ONE, version=(2, 0)), "unsupported")
    alone = bytes(replace(ONE, version=(2, 0), header_spare=b"\1"))[:64]
    yield quick("major-version-2-layout", "a newer major version with no trailer", alone + bytes(64), "unsupported")


def trailer() -> Iterator[Case]:
    yield quick("trailer-magic", "the trailer's magic is wrong", flipped(ONE, -1))
    yield quick("trailer-spare", "a spare byte is not zero", ONE.with_trailer(zero=b"\1"))
    yield quick("trailer-file-size", "file_size is 64 too large", ONE.with_trailer(file_size=len(bytes(ONE)) + 64))
    yield quick("directory-at-0", "directory_offset is 0", ONE.with_trailer(directory_offset=0))
    yield quick("directory-unaligned", "directory_offset is 136", replace(ONE, data=ONE.data + bytes(8)))
    yield quick("directory-padding", "the directory's padding is not zero", flipped(ONE, -65))
    spacious = replace(ONE, text=ONE.text + bytes(64)).with_trailer(text_size=len(ONE.text))
    yield quick("directory-gap", "64 more zeros lie before the trailer", spacious)
    absurd = {"directory_offset": MAX_U64 - 63, "text_size": MAX_U64}
    absurd |= dict.fromkeys(("section_count", "column_count", "piece_count", "metadata_size"), MAX_U32)
    for field, value in absurd.items():
        yield quick(f"absurd-{field.replace('_', '-')}", f"{field} is {value}", ONE.with_trailer(**{field: value}))
    yield quick("limit-columns", "claims 2^20 + 1 columns", ONE.with_trailer(column_count=(1 << 20) + 1))
    yield quick("leftover-entry", "a section belongs to no column", replace(TWO, records=TWO.records[:1], text=b"a"))
    yield quick("leftover-checksum", "a CRC belongs to no section", replace(ONE, checksums=[*ONE.checksums, 0]))
    yield quick("leftover-text", "a byte of text belongs to no column", replace(ONE, text=ONE.text + b"x"))


def records() -> Iterator[Case]:
    yield quick("names-unsorted", "the column b stands before a", named(b"b", b"a"))
    yield quick("names-equal", "two columns have one name", named(b"a", b"a"))
    yield quick("name-empty", "a name of 0 bytes", named(b""))
    yield quick("limit-name", "a name of 256 bytes", named(b"n" * 256))
    yield quick("name-not-utf8", "a name is not UTF-8", named(b"\xff"))
    swapped = replace(TWO, text=b"ba").with_record(0, name_offset=1).with_record(1, name_offset=0)
    yield quick("names-out-of-turn", "the text holds the second name first", swapped)
    yield quick("absurd-name-offset", "a name lies at 2^64 - 1", ONE.with_record(0, name_offset=MAX_U64))
    yield quick("absurd-column-metadata", "metadata of 2^32 - 1 bytes", ONE.with_record(0, metadata_size=MAX_U32))
    yield quick("absurd-root", "the root is entry 2^32 - 1", ONE.with_record(0, root=MAX_U32))
    shared = replace(ONE, records=TWO.records, text=b"ab", metadata_size=0).with_record(1, root=0)
    yield quick("roots-shared", "two columns have one root", shared)
    crossed = TWO.with_record(0, root=1).with_record(1, root=0)
    yield quick("roots-out-of-turn", "the second column's entries come first", crossed)
    yield quick("no-sections", "a column of 0 sections", ONE.with_record(0, sections=0))
    yield quick("sections-miscounted", "a record counts 3 sections, its root 2", FAMILY.with_entry(0, descendants=1))
    claimed = ONE.with_record(0, sections=MAX_SECTIONS + 1).with_entry(0, descendants=MAX_SECTIONS)
    yield quick("limit-sections", "claims 4097 sections in a column", claimed)


def entries() -> Iterator[Case]:
    yield quick("root-with-role", "a root has a role", ONE.with_entry(0, role=b"root"))
    yield quick("root-optional", "a root is flagged optional", ONE.with_entry(0, flags=OPTIONAL))
    yield quick("child-without-role", "a child has no role", FAMILY.with_entry(1, role=b""))
    yield quick("kind-empty", "a section has no kind", ONE.with_entry(0, kind=b""))
    yield quick("tag-upper-case", "a tag has a capital letter", ONE.with_entry(0, kind=b"Ints"))
    yield quick("tag-after-zero", "a tag goes on after a zero byte", ONE.with_entry(0, encoding=b"packed\0x"))
    yield quick("entry-spare", "a spare byte is not zero", ONE.with_entry(0, zero=1))
    overhanging = one_column(adopt(NUMBERS, nested(2), extra("x-last"))).with_entry(2, descendants=1)
    yield quick("child-outlasts-parent", "a child's descendants end after its parent's", overhanging)
    yield quick("absurd-descendants", "a child has 2^32 - 1 descendants", FAMILY.with_entry(1, descendants=MAX_U32))
    yield quick("limit-depth", "a tree of depth 17", one_column(adopt(NUMBERS, nested(MAX_DEPTH))))
    yield full("limit-len", "2^40 integers of width 0", replace(packed([], 0), len=1 << 40))
    yield full("absurd-len", "2^64 - 1 integers of width 64", replace(packed([], 64), len=MAX_U64))
    parent = golden("retrieval-fire")
    yield full("role-missing", "a listed child is missing", replace(parent, children=()))
    yield full("role-twice", "a listed role occurs twice", adopt(parent, *parent.children))
    yield full("array-size", "an array's size is not that of its len", set_fields(parent, "levels", len=9))
    yield full("parameter-unlisted", "parameter 5 is not 0", replace(NUMBERS, parameters=(5, 0, 0, 0, 0, 1)))
    yield full("data-unlisted", "a section that lists no data has some", replace(golden("elias-fano-wide"), data=b"x"))


def data() -> Iterator[Case]:
    yield quick("data-padding", "the data's padding is not zero", flipped(ONE, 127))
    yield quick("data-shared", "two sections have the same data", replace(TWO, data=ONE.data).with_entry(1, offset=64))
    wide = draft([Column(b"a", packed([0] * 15, 64)), Column(b"b", packed([0], 64))])
    inside = replace(wide, data=bytes(128)).with_entry(1, offset=128)
    yield quick("data-overlap", "one section's data lies within another's", inside)
    yield quick("data-shared-and-hole", "shared data, and a hole as large", TWO.with_entry(1, offset=64))
    late = replace(ONE, data=bytes(64) + ONE.data).with_entry(0, offset=128)
    yield quick("data-hole-first", "64 zeros before the data belong to no section", late)
    yield quick("data-hole-last", "64 zeros after it belong to no section", replace(ONE, data=ONE.data + bytes(64)))
    shifted = replace(ONE, data=bytes(8) + ONE.data[:-8]).with_entry(0, offset=72)
    yield quick("data-unaligned", "the data starts at 72", shifted)
    in_header = replace(ONE, data=b"", checksums=[crc32(bytes(ONE)[:64])]).with_entry(0, offset=0, size=64)
    yield quick("data-in-header", "the header is a section's data", in_header)
    yield quick("data-in-directory", "the data ends within the directory", ONE.with_entry(0, size=65))
    yield quick("absurd-offset", "the data starts at 2^64 - 64", ONE.with_entry(0, offset=MAX_U64 - 63))
    yield quick("absurd-size", "the data has 2^64 - 1 bytes", ONE.with_entry(0, size=MAX_U64))
    yield quick("absurd-first-piece", "the first piece is 2^32 - 1", ONE.with_entry(0, first_piece=MAX_U32))
    yield quick("no-data-with-offset", "a size of 0 with an offset", FAMILY.with_entry(1, offset=64))
    yield quick("no-data-with-piece", "a size of 0 with a first piece", FAMILY.with_entry(1, first_piece=1))
    crossed = TWO.with_entry(0, first_piece=1).with_entry(1, first_piece=0)
    yield quick("pieces-out-of-turn", "the second section's CRC comes first", crossed)
    yield quick("piece-missing", "the data has no CRC", replace(ONE, checksums=[]))


def metadata() -> Iterator[Case]:
    faults = {
        "unsorted": ("its keys decrease", pack_metadata(b"b", b"", b"a", b"")),
        "repeated": ("a key repeats", pack_metadata(b"a", b"1", b"a", b"2")),
        "no-value": ("a key has no value", pack_metadata(b"a")),
        "not-utf8": ("a value is not UTF-8", pack_metadata(b"a", b"\xc0\x80")),
        "overrun": ("a value passes its end", METADATA[:-1]),
    }
    for name, (description, text) in faults.items():
        yield quick(f"file-metadata-{name}", description, draft([Column(b"c", NUMBERS)], text))
        yield quick(f"column-metadata-{name}", description, draft([Column(b"c", NUMBERS, text)]))


def versions() -> Iterator[Case]:
    parent = golden("retrieval-fire")
    columns = {
        "unknown-kind": ("a kind that no version defines", replace(NUMBERS, kind="x-future")),
        "unknown-encoding": ("an encoding that no version defines", replace(NUMBERS, encoding="x-future")),
        "unknown-layout-version": ("layout version 2", replace(NUMBERS, layout_version=2)),
        "unknown-flag": ("flag bit 1 is set", replace(NUMBERS, flags=2)),
        "unknown-child": ("an unknown role that is not optional", adopt(NUMBERS, replace(extra("x-needed"), flags=0))),
        "unknown-child-version": ("a child of layout version 2", set_fields(parent, "levels", layout_version=2)),
        "unlisted-child-encoding": ("array/u32 where u64 is listed", set_fields(parent, "levels", encoding="u32")),
        "array-as-column": ("an array is a root", section("array/u8", 1, data=b"x")),
    }
    for name, (description, root) in columns.items():
        yield full(name, description, root, "unsupported")


def at_limits(excess: int) -> dict[str, Draft]:
    """Files too large to keep, which are valid with an excess of 0 and damaged with one of 1."""
    text = pack_metadata(b"", b"x" * (MAX_METADATA_SIZE - 8 + excess))
    children = (extra(f"x-{number}") for number in range(MAX_SECTIONS - 1 + excess))
    pieces = one_column(adopt(NUMBERS, extra("x-note", bytes(PIECE_SIZE + 1))))
    return {
        "file-metadata": draft([Column(b"c", NUMBERS)], text),
        "column-metadata": draft([Column(b"c", NUMBERS, text)]),
        "sections": one_column(adopt(NUMBERS, *children)),
        "second-piece": replace(pieces, checksums=[*pieces.checksums[:-1], pieces.checksums[-1] ^ excess]),
    }
