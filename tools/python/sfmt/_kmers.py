"""Sets of k-mers."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from . import _native
from ._column import Column
from ._values import (
    Flags,
    Numbers,
    Path,
    Text,
    budget,
    is_text,
    letters_of,
)


class Kmers(Column):
    """The k-mers of some DNA sequences, each with an id below `len`. Encodings: fast, compact.

    Unless `forward`, a k-mer and its reverse complement are the same. A build uses about `memory` bytes, and beyond
    that temporary files in `spill_folder`.
    """

    kind = "kmers"

    def __init__(
        self,
        sequences: Text | Mapping[Any, Text] | Iterable[Text],
        k: int,
        *,
        forward: bool = False,
        encoding: str | None = None,
        memory: int | None = None,
        spill_folder: Path | None = None,
    ) -> None:
        every = letters_of(sequences)
        self._native = _native.build_kmers(every, k, forward, encoding, budget(memory, spill_folder))

    @property
    def k(self) -> int:
        """The length of the k-mers."""
        return int(self._ask("k")[0])

    @property
    def is_forward(self) -> bool:
        """Whether a k-mer and its reverse complement are kept apart."""
        return bool(self._ask("forward")[0])

    def __contains__(self, kmer: object) -> bool:
        return is_text(kmer) and self.lookup(kmer) is not None

    def __getitem__(self, kmer: Text) -> int:
        if (found := self.lookup(kmer)) is None:
            raise KeyError(kmer)
        return found

    def __iter__(self) -> Iterator[str]:
        """All are decoded first, in about k + 24 bytes each."""
        reply, k = self._native.ask("kmers", np.zeros(0, np.uint64), (), parallel=True), self.k
        letters = b"" if reply is None else reply[1]
        return (letters[start : start + k].decode() for start in range(0, len(letters), k))

    def lookup(self, kmer: Text) -> int | None:
        """The id of `kmer`, below `len`, or None if it is absent."""
        return self._native.key("lookup", kmer)

    def hits_along(self, read: Text) -> Numbers:
        """A row for each window of a read that is in the set: its offset and its id."""
        return self._ask("hits-along", texts=[read]).reshape(-1, 2)

    def screen(self, read: Text) -> tuple[int, int]:
        """The number of a read's k-mers, and how many are in the set."""
        windows, found = self.screen_many([read])[0].tolist()
        return windows, found

    def lookup_many(self, kmers: Iterable[Text], *, default: int | None = None) -> Numbers:
        """Batch form of `lookup`. An absent k-mer gives `default`, or raises IndexError without one."""
        return self._keys("lookup", kmers, default)

    def contains_many(self, kmers: Iterable[Text]) -> Flags:
        """Whether each k-mer is in the set, as an array of booleans."""
        return self._found_keys("lookup", kmers)[1]

    def screen_many(self, reads: Mapping[Any, Text] | Iterable[Text]) -> Numbers:
        """Batch form of `screen`: an array with a row of the two counts for each read."""
        return self._ask("screen", texts=letters_of(reads)).reshape(-1, 2)
