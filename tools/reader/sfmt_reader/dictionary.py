"""dictionary.md: a sorted set of byte strings."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import chain

from .bits import Cursor, ceil_div, increases
from .packed import Packed
from .retrieval import open_retrieval
from .section import Section
from .sequence import Items

KEYS_PER_BUCKET = 16


class Dictionary(Items[bytes]):
    def __init__(self, section: Section) -> None:
        is_hashed = section.encoding == "hashed"
        roles = ("starts", "heads", "buckets") if is_hashed else ("starts", "heads")
        section.expect(f"dictionary/{section.encoding}", parameters=1, roles=roles, size=None)
        super().__init__(section)
        buckets = ceil_div(self.len, KEYS_PER_BUCKET)
        self.starts = Packed(section.child("starts", buckets + 1))
        self.heads = section.array("heads", "u64", buckets)
        self.buckets = open_retrieval(section.child("buckets", self.len)) if is_hashed else None
        section.expect_size(self.starts[buckets])
        self.shared_prefix = self[0][: section.parameters[0]] if self.len else b""
        self.require(len(self.shared_prefix) == section.parameters[0], "its shared prefix is too long")

    def __iter__(self) -> Iterator[bytes]:
        return chain.from_iterable(map(self._keys, range(len(self.heads))))

    def _get(self, index: int) -> bytes:
        return self._keys(index // KEYS_PER_BUCKET)[index % KEYS_PER_BUCKET]

    def rank(self, key: bytes) -> int:
        """The number of keys that are less."""
        if not key.startswith(self.shared_prefix):
            return 0 if key < self.shared_prefix else self.len
        first, end = bisect_left(self.heads, self._head(key)), bisect_right(self.heads, self._head(key))
        bucket = bisect_right(range(end), key, first, key=lambda bucket: self._keys(bucket)[0]) - 1
        return KEYS_PER_BUCKET * bucket + bisect_left(self._keys(bucket), key) if bucket >= 0 else 0

    def index(self, key: bytes) -> int | None:
        bucket = self.rank(key) // KEYS_PER_BUCKET if self.buckets is None else self.buckets.lookup(key)
        # An absent key may get any bucket, even one that does not exist.
        if bucket is None or bucket >= len(self.heads):
            return None
        keys = self._keys(bucket)
        return KEYS_PER_BUCKET * bucket + keys.index(key) if key in keys else None

    def prefix_range(self, prefix: bytes) -> tuple[int, int]:
        """The ids of the keys that start with the prefix."""
        stem = prefix.rstrip(b"\xff")
        return self.rank(prefix), self.rank(stem[:-1] + bytes([stem[-1] + 1])) if stem else self.len

    def _head(self, key: bytes) -> int:
        return int.from_bytes(key[len(self.shared_prefix) :][:8].ljust(8, b"\0"), "big")

    def _keys(self, bucket: int) -> list[bytes]:
        cursor = Cursor(self.data[self.starts[bucket] : self.starts[bucket + 1]])
        key, keys = b"", []
        while not cursor.at_end():
            dropped, added = cursor.take(4), cursor.take(4)
            if dropped == 15:
                dropped += cursor.varint()
            if added == 15:
                added += cursor.varint()
            kept, ending = len(key) - dropped, cursor.take_bytes(added)
            self.require(kept >= 0, "an entry drops more bytes than there are")
            self.require(not dropped or ending[:1] != key[kept : kept + 1], "an entry keeps too few bytes")
            key = key[:kept] + ending
            keys.append(key)
        self.require(len(keys) == min(KEYS_PER_BUCKET, self.len - KEYS_PER_BUCKET * bucket), "a bucket is miscounted")
        return keys

    def _check(self) -> None:
        self.require(self.starts[0] == 0 and increases(self.starts), "its buckets do not follow each other")
        keys = list(self)
        self.require(increases(keys), "its keys do not increase")
        self.require(all(key.startswith(self.shared_prefix) for key in keys), "a key lacks the shared prefix")
        self.require(self.heads == tuple(map(self._head, keys[::KEYS_PER_BUCKET])), "a head is wrong")
        if self.buckets is not None:
            for index, key in enumerate(keys):
                self.require(self.buckets.lookup(key) == index // KEYS_PER_BUCKET, "a key hashes to the wrong bucket")


def open_dictionary(section: Section) -> Dictionary:
    return section.open_as({"front-coded": Dictionary, "hashed": Dictionary})
