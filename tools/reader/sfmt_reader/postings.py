"""postings.md: an inverted index."""

import re
import struct
import unicodedata
from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

from .bits import Cursor, ceil_div, width
from .dictionary import open_dictionary
from .errors import Unsupported, require
from .lists import PARTITION_SIZE, Lists
from .packed import Packed
from .section import Section
from .strings import NON_SPACE, Slices, open_strings
from .structure import Structure

ROW = struct.Struct("<4sI")
EIGHTHS = [code if code < 16 else (16 + code % 16) << (code // 16 - 1) for code in range(255)]
NO_CODE = 255


class Row(NamedTuple):
    codes: bytes
    widths: int


def unicode_terms(text: bytes) -> list[bytes]:
    """Python lacks the property `Alphabetic`, so the marks and symbols that have it end a run here."""
    kept = (
        character.lower() if unicodedata.category(character)[0] in "LN" else " "
        for character in text.decode(errors="replace")
    )
    return "".join(kept).encode().split()


def ascii_terms(text: bytes) -> list[bytes]:
    return re.findall(rb"[a-z0-9]+", text.lower())


TOKENIZERS: tuple[Callable[[bytes], list[bytes]], ...] = (NON_SPACE.findall, ascii_terms, unicode_terms)


class Postings(Structure):
    def __init__(self, section: Section) -> None:
        section.expect("postings/blocks", parameters=2, roles=("terms", "lists", "frequencies", "lengths", "ids"))
        super().__init__(section)
        self.tokens, tokenizer = section.parameters[:2]
        if tokenizer >= len(TOKENIZERS):
            raise Unsupported(f"tokenizer {tokenizer} is unknown")
        self.tokenize = TOKENIZERS[tokenizer]
        self.terms = open_dictionary(section.child("terms"))
        self.lists = Lists(section.child("lists", self.terms.len))
        frequencies = section.child("frequencies", self.terms.len)
        frequencies.expect("frequencies/blocks", roles=("offsets",), size=None)
        self.frequency_bytes = Slices(frequencies, padding=16)
        self.lengths = Packed(section.child("lengths", self.len))
        self.ids = open_strings(section.child("ids", self.len))
        self.require(self.lengths.width <= 32, "its lengths are too wide")

    def documents(self, term: bytes) -> list[int]:
        index = self.terms.index(term)
        return [] if index is None else list(self.lists[index])

    def rows(self, term_id: int) -> list[Row]:
        """The term's row and then those of its blocks; none unless it has several blocks."""
        blocks = ceil_div(self.lists[term_id].len, PARTITION_SIZE)
        table = self.frequency_bytes[term_id][: ROW.size * (blocks + 1)] if blocks > 1 else b""
        return list(map(Row._make, ROW.iter_unpack(table)))

    def frequencies(self, term_id: int) -> list[int]:
        data, count, rows = self.frequency_bytes[term_id], self.lists[term_id].len, self.rows(term_id)
        if not rows:
            cursor = Cursor(data)
            return unpack_block(cursor, cursor.take(6) if data else 0, count)
        frequencies: list[int] = []
        earlier_widths = 0
        for row in rows[1:]:
            cursor = Cursor(data, 8 * (ROW.size * len(rows) + 16 * earlier_widths))
            size = min(PARTITION_SIZE, count - len(frequencies))
            frequencies += unpack_block(cursor, row.widths - earlier_widths, size)
            earlier_widths = row.widths
        return frequencies

    def _check(self) -> None:
        lengths = list(self.lengths)
        self.require(sum(lengths) == self.tokens, "its lengths do not add up to its tokens")
        for term_id, documents in enumerate(map(list, self.lists)):
            self.require(all(document < self.len for document in documents), "a list has an unknown document")
            frequencies = self.frequencies(term_id)
            self.require(max(frequencies, default=1) < 1 << 32, "a frequency is too large")
            # The bytes follow from the postings, so writing them again checks every rule at once.
            expected = encode_frequencies(frequencies, [lengths[document] for document in documents])
            self.require(self.frequency_bytes[term_id] == expected, "a term's frequencies or bounds are wrong")


def unpack_block(cursor: Cursor, bits: int, count: int) -> list[int]:
    require(0 <= bits <= 32, "a block of frequencies has an impossible width")
    return [cursor.take(bits) + 1 for _ in range(count)]


def encode_frequencies(frequencies: list[int], lengths: list[int]) -> bytes:
    blocks = [slice(start, start + PARTITION_SIZE) for start in range(0, len(frequencies), PARTITION_SIZE)]
    widths = [width(max(frequencies[block]) - 1) for block in blocks]
    if widths in ([], [0]):
        return b""
    rows, packed, bits = b"", widths[0], 6
    if len(blocks) > 1:
        rows, packed, bits = ROW.pack(least_codes(frequencies, lengths), max(widths)), 0, 0
        for number, block in enumerate(blocks):
            rows += ROW.pack(least_codes(frequencies[block], lengths[block]), sum(widths[: number + 1]))
    for index, frequency in enumerate(frequencies):
        packed |= (frequency - 1) << bits
        bits += widths[index // PARTITION_SIZE]
    return rows + packed.to_bytes(ceil_div(bits, 8), "little")


def least_codes(frequencies: list[int], lengths: list[int]) -> bytes:
    codes = [NO_CODE] * 4
    for frequency, length in zip(frequencies, lengths, strict=True):
        group = min(width(frequency - 1), 3)
        codes[group] = min(codes[group], bisect_right(EIGHTHS, 8 * length // frequency) - 1)
    return bytes(codes)
