"""kmers.md: a set of DNA k-mers."""

from bisect import bisect_right
from itertools import accumulate, pairwise

from .bitvector import open_bitvector
from .prefixes import BASES, Prefixes, base_symbols
from .section import Section
from .sequence import Items
from .subsets import Matrix, Split, Subsets

COMPLEMENTS = bytes.maketrans(b"ACGT", b"TGCA")


def reverse_complement(bases: bytes) -> bytes:
    return bases.upper().translate(COMPLEMENTS)[::-1]


class Kmers(Items[bytes]):
    """Its items are the numbered k-mers, by their ids."""

    def __init__(self, section: Section) -> None:
        section.expect(f"kmers/{section.encoding}", parameters=2, roles=("sets", "prefixes", "numbered", "followers"))
        super().__init__(section)
        self.k, self.forward = section.parameters[:2]
        section.require(1 <= self.k <= 63 and self.forward <= 1, "a parameter is out of range")
        self.sets: Subsets = section.child("sets").open_as({"matrix": Matrix, "split": Split})
        rows = self.sets.len
        self.prefixes = Prefixes(section.child("prefixes"), rows, self.step)
        self.numbered = open_bitvector(section.child("numbered", rows))
        self.followers = open_bitvector(section.child("followers", rows))
        self.firsts = list(accumulate((self.sets.rank(base, rows) for base in BASES), initial=1))
        section.require(self.sets.alphabet == BASES and self.firsts[-1] == rows, "its sets do not match it")
        self.require(self.prefixes.depth <= self.k, "its prefixes are longer than its k-mers")
        section.require(self.numbered.ones == self.len, "has the wrong number of ids")

    def _get(self, index: int) -> bytes:
        row = self.numbered.select(1, index)
        backwards = bytearray()
        for _ in range(self.k):
            symbol = bisect_right(self.firsts, row) - 1
            backwards.append(BASES[symbol])
            row = self.sets.select(BASES[symbol], row - self.firsts[symbol])
        return bytes(backwards[::-1])

    def step(self, symbol: int, row: int) -> int:
        return self.firsts[symbol] + self.sets.rank(BASES[symbol], row)

    def lookup(self, kmer: bytes) -> int | None:
        return self._id(kmer, self._row(kmer))

    def lookup_along(self, read: bytes) -> list[int | None]:
        """The id of each window, where a window that is found leads to the next."""
        ids, row = [], None
        for start in range(len(read) - self.k + 1):
            window = read[start : start + self.k].upper()
            row = self._row(window) if row is None else self._follow(row, window[-1])
            ids.append(self._id(window, row))
        return ids

    def _row(self, kmer: bytes) -> int | None:
        symbols = base_symbols(kmer)
        rows = self.prefixes.narrow(symbols) if symbols and len(symbols) == self.k else None
        return rows[0] if rows else None

    def _follow(self, row: int, base: int) -> int | None:
        while self.followers[row]:
            row -= 1
        return self.step(BASES.index(base), row) if base in self.sets[row] else None

    def _id(self, kmer: bytes, row: int | None) -> int | None:
        if row is not None and not self.numbered[row]:
            row = self._row(reverse_complement(kmer))
        return None if row is None else self.numbered.rank(1, row)

    def _check(self) -> None:
        self.prefixes.check_entries()
        sets = list(self.sets)
        leads = [(row, bytes([base])) for base in BASES for row, members in enumerate(sets) if base in members]
        labels = [b""] * len(sets)
        for _ in range(self.k):
            labels = [b"", *(labels[row] + base for row, base in leads)]
        self.require(len(set(labels)) == len(labels), "a label repeats")
        endings = [label[1:] if len(label) == self.k else label for label in labels]
        followers = [row for row, (one, other) in enumerate(pairwise(endings), start=1) if one == other]
        self.require(self.followers.one_positions() == followers, "a follower is wrong")
        self.require(not any(sets[row] for row in followers), "a follower's set is not empty")
        rows = {label: row for row, label in enumerate(labels) if len(label) == self.k}
        self.require(self.forward == 1 or all(reverse_complement(kmer) in rows for kmer in rows), "a strand is missing")
        numbered = [row for kmer, row in rows.items() if self.forward or kmer <= reverse_complement(kmer)]
        self.require(self.numbered.one_positions() == numbered, "the wrong rows are numbered")


def open_kmers(section: Section) -> Kmers:
    return section.open_as({"fast": Kmers, "compact": Kmers})
