"""fm-index.md: a text with a full-text index."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from .bits import ceil_div, increases, width
from .bitvector import open_bitvector
from .elias_fano import EliasFano
from .errors import Damaged, Unsupported
from .packed import Packed
from .prefixes import BASES, Prefixes, base_symbols
from .records import Records
from .section import Section
from .sequence import Ranked, check_index
from .structure import Structure
from .symbols import Quads
from .wavelet import open_wavelet

BYTE_ALPHABET, BASE_ALPHABET, LETTER_ALPHABET = range(3)
TEXT_ROLES = ("piece-ends", "fills", "lower-case", "records")
TRANSFORM_ROLES = ("bwt", "firsts", "stops", "stop-counts", "prefixes")
SAMPLE_ROLES = ("marks", "samples", "anchors", "end-rows")

# The first row of a pattern in the root and in `reverse`, and its number of rows.
Interval = tuple[int, int, int]


class Transform(Structure):
    """The children that the root and `transform/plain` both have."""

    def __init__(self, section: Section, alphabet: int) -> None:
        super().__init__(section)
        bwt = section.child("bwt")
        self.bwt: Ranked = Quads(bwt) if bwt.kind == "symbols" else open_wavelet(bwt)
        self.require(bwt.kind != "symbols" or alphabet == BASE_ALPHABET, "has quads that are no bases")
        self.firsts = section.array("firsts", "u64", 5 if alphabet == BASE_ALPHABET else 257)
        self.stops = Packed(section.child("stops", self.firsts[0]))
        self.stop_shift = width(max(128, bwt.len // (64 * max(self.stops.len, 16)))) - 1
        self.stop_counts = Packed(section.child("stop-counts", (bwt.len >> self.stop_shift) + 2))
        self.prefixes = Prefixes(section.child("prefixes"), bwt.len, self.step)
        section.require(self.prefixes.depth == 0 or bwt.kind == "symbols", "has prefixes without quads")

    def step(self, symbol: int, row: int) -> int:
        rank = self.bwt.rank(symbol, row)
        if symbol == 0:
            group = row >> self.stop_shift
            rank -= bisect_left(self.stops, row, self.stop_counts[group], self.stop_counts[group + 1])
        return self.firsts[symbol] + rank

    def _check_steps(self, bwt: list[int]) -> dict[int, int]:
        """Returns the row of the position before, for each row that is no stop."""
        stops = list(self.stops)
        self.require(increases(stops) and not any(bwt[stop] for stop in stops), "a stop is out of order or not 0")
        counts = [bisect_left(stops, group << self.stop_shift) for group in range(self.stop_counts.len)]
        self.require(list(self.stop_counts) == counts, "a count of stops is wrong")
        rows = sorted(sorted(set(range(len(bwt))).difference(stops)), key=bwt.__getitem__)
        totals = Counter(bwt[row] for row in rows)
        firsts = tuple(accumulate((totals[symbol] for symbol in range(len(self.firsts) - 1)), initial=len(stops)))
        self.require(self.firsts == firsts and firsts[-1] == len(bwt), "its firsts do not match its symbols")
        return {row: earlier for earlier, row in enumerate(rows, start=len(stops))}


class Reverse(Transform):
    def __init__(self, section: Section, root: "FmIndex") -> None:
        section.expect("transform/plain", roles=TRANSFORM_ROLES)
        section.require(root.alphabet == BASE_ALPHABET, "is not of bases")
        super().__init__(section, root.alphabet)
        self.require(self.len == self.bwt.len == root.bwt.len, "has the wrong number of rows")
        self.require(self.prefixes.depth == root.prefixes.depth, "its prefixes differ in depth from the root's")

    def check_segments(self, segments: list[bytes]) -> None:
        bwt = list(self.bwt)
        earlier_rows = self._check_steps(bwt)
        self.prefixes.check_entries()

        def read(row: int) -> bytes:
            """Going back in a reversed segment gives its letters in the order of the text."""
            letters = bytearray()
            while row in earlier_rows:
                letters.append(BASES[bwt[row]])
                row = earlier_rows[row]
            return bytes(letters)

        self.require(sorted(map(read, range(self.stops.len))) == sorted(segments), "has other segments than the text")


class FmIndex(Transform):
    def __init__(self, section: Section) -> None:
        has_reverse = any(child.role == "reverse" for child in section.children)
        roles = (*TEXT_ROLES, *TRANSFORM_ROLES, *SAMPLE_ROLES, *["reverse"] * has_reverse)
        section.expect(f"fm-index/{section.encoding}", parameters=2, roles=roles)
        self.alphabet, self.rate = section.parameters[:2]
        if self.alphabet > LETTER_ALPHABET:
            raise Unsupported(f"alphabet {self.alphabet} is unknown")
        section.require(1 <= self.rate <= 4096, "its rate is out of range")
        super().__init__(section, self.alphabet)

        self.piece_ends = EliasFano(section.child("piece-ends"))
        self.fills = Packed(section.child("fills", self.piece_ends.len))
        self.lower_case = open_bitvector(section.child("lower-case", self.len))
        self.records = Records(section.child("records"), self.len)

        self.marks = open_bitvector(section.child("marks", self.bwt.len))
        self.samples = Packed(section.child("samples", self.marks.ones))
        self.require(self.samples.width > 0, "its samples have no width")
        self.anchors = Packed(section.child("anchors", self.len // (4 * self.rate) + 1))
        self.end_rows = Packed(section.child("end-rows", self.piece_ends.len))
        self.reverse = Reverse(section.child("reverse"), self) if has_reverse else None

    def extend(self, interval: Interval, symbol: int, *, to_right: bool) -> Interval:
        """From the interval of a pattern, that of the pattern with a symbol after or before it."""
        if self.reverse is None:
            raise ValueError("the index has no reverse transform")
        start, reverse_start, count = interval
        transform, own, other = (self.reverse, reverse_start, start) if to_right else (self, start, reverse_start)
        counts = [transform.step(base, own + count) - transform.step(base, own) for base in range(symbol, 4)]
        own, other = transform.step(symbol, own), other + count - sum(counts)
        return (other, own, counts[0]) if to_right else (own, other, counts[0])

    def matching_rows(self, pattern: bytes) -> range:
        symbols = self._symbols(pattern)
        return self.prefixes.narrow(symbols[::-1]) if symbols else range(0)

    def locate(self, pattern: bytes) -> list[int]:
        return sorted(map(self._position, self.matching_rows(pattern)))

    def extract(self, start: int, end: int) -> bytes:
        check_index(end, self.len + 1)
        text = bytearray()
        while (position := start + len(text)) < end:
            piece = self.piece_ends.rank(position + 1)
            part_end = min(end, self.piece_ends[piece])
            fill = self.fills[piece]
            text += bytes([fill]) * (part_end - position) if fill else self._read_segment(piece, position, part_end)
        for rank in range(self.lower_case.rank(1, start), self.lower_case.rank(1, end)):
            text[self.lower_case.select(1, rank) - start] += ord("a") - ord("A")
        return bytes(text)

    def _symbols(self, pattern: bytes) -> Sequence[int] | None:
        if self.alphabet == BASE_ALPHABET:
            return base_symbols(pattern)
        if self.alphabet == LETTER_ALPHABET:
            return None if 0 in pattern else pattern.upper()
        return pattern

    def _position(self, row: int) -> int:
        for steps in range(self.rate):
            if self.marks[row]:
                return self.samples[self.marks.rank(1, row)] + steps
            row = self.step(self.bwt[row], row)
        raise Damaged("the marks of an FM-index are further apart than its rate")

    def _read_segment(self, piece: int, start: int, end: int) -> bytes:
        anchor = ceil_div(end, 4 * self.rate)
        position = min(4 * self.rate * anchor, self.piece_ends[piece])
        row = self.end_rows[piece] if position == self.piece_ends[piece] else self.anchors[anchor]
        backwards = bytearray()
        for _ in range(position - start):
            symbol = self.bwt[row]
            backwards.append(BASES[symbol] if self.alphabet == BASE_ALPHABET else symbol)
            row = self.step(symbol, row)
        return bytes(backwards[::-1][: end - start])

    def _check(self) -> None:
        pieces = [range(start, end) for start, end in pairwise([0, *self.piece_ends])]
        self._check_pieces(pieces)
        segments = {piece: positions for piece, positions in enumerate(pieces) if not self.fills[piece]}
        self.require(self.bwt.len == sum(map(len, segments.values())) + len(segments), "has the wrong number of rows")
        end_rows = sorted(self.end_rows[piece] for piece in segments)
        self.require(end_rows == list(range(self.stops.len)), "the ends do not have the first rows")
        bwt = list(self.bwt)
        earlier_rows = self._check_steps(bwt)
        self.prefixes.check_entries()
        marked = dict(zip(self.marks.one_positions(), self.samples, strict=True))
        self.require(marked.keys().isdisjoint(end_rows), "an end is marked")
        text = bytearray().join(bytes([fill]) * len(piece) for fill, piece in zip(self.fills, pieces, strict=True))
        for piece, positions in segments.items():
            row = self.end_rows[piece]
            for position in reversed(positions):
                self.require(row in earlier_rows, "a segment stops before its start")
                text[position] = BASES[bwt[row]] if self.alphabet == BASE_ALPHABET else bwt[row]
                row = earlier_rows[row]
                is_first = position == positions.start
                sample = position if is_first or position % self.rate == 0 else None
                self.require(marked.get(row) == sample, "a mark or sample is wrong")
                if position % (4 * self.rate) == 0 and not is_first:
                    self.require(self.anchors[position // (4 * self.rate)] == row, "an anchor is wrong")
            self.require(row not in earlier_rows, "a segment does not start at a stop")
        if self.alphabet != BYTE_ALPHABET:
            self.require(text == text.upper() and 0 not in text, "a symbol or fill is 0 or in lower case")
        lowered = (text[position : position + 1] for position in self.lower_case.one_positions())
        self.require(all(letter.isupper() for letter in lowered), "a byte in lower case is no letter")
        if self.reverse is not None:
            self.reverse.check_segments([bytes(text[segment.start : segment.stop]) for segment in segments.values()])

    def _check_pieces(self, pieces: list[range]) -> None:
        self.require(all(pieces) and self.piece_ends.last == self.len, "its pieces are empty or do not cover it")
        self.require(set(self.records.ends) <= {0, *self.piece_ends}, "a piece crosses the end of a record")
        for fill in filter(None, self.fills):
            self.require(fill < 256 and self._symbols(bytes([fill])) is None, "a fill is no byte without a symbol")
        if self.alphabet == BYTE_ALPHABET:
            is_plain = self.records.len == self.lower_case.ones == 0 and len(pieces) <= 1
            self.require(is_plain, "a text of bytes has records, pieces or lower case")


def open_fm_index(section: Section) -> FmIndex:
    return section.open_as({"fast": FmIndex, "compact": FmIndex})
