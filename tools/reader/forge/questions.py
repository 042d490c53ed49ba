"""Chooses queries for a column: each operation at its ends, in between, and where it has no answer."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from sfmt_reader.bits import WORD_MASK
from sfmt_reader.bitvector import Sparse
from sfmt_reader.blocked import Blocked
from sfmt_reader.cells import Cells
from sfmt_reader.dag import Dag
from sfmt_reader.dictionary import Dictionary
from sfmt_reader.fm_index import FmIndex
from sfmt_reader.glouds import Glouds
from sfmt_reader.hashing import Key
from sfmt_reader.ids import Id, Ids
from sfmt_reader.kmers import Kmers, reverse_complement
from sfmt_reader.lists import Lists
from sfmt_reader.mphf import Direct, Mphf
from sfmt_reader.postings import Postings
from sfmt_reader.prefix_sums import PrefixSums, StoredSums
from sfmt_reader.retrieval import Retrieval
from sfmt_reader.sequence import BitVector, Ranked, SortedValues
from sfmt_reader.slp import Slp
from sfmt_reader.strings import Slices
from sfmt_reader.structure import Structure
from sfmt_reader.subsets import Subsets
from sfmt_reader.tree import Tree
from sfmt_reader.wavelet import Balanced

from . import inputs

Words = tuple[str | bytes | int, ...]
Queries = Iterator[Words]


def questions(column: Structure) -> Iterator[bytes]:
    for words in [("len",), *CHOOSERS[column.section.kind](column)]:
        yield b" ".join(word if isinstance(word, bytes) else str(word).encode() for word in words)


def inside(count: int) -> list[int]:
    if count <= 7:
        return list(range(count))
    return sorted({0, 1, count // 3, count // 2, count * 29 // 30, count - 1})


def around(count: int) -> list[int]:
    return [*inside(count), count]


def each(operations: str, arguments: Iterable[bytes | int], *before: bytes | int) -> Queries:
    arguments = list(arguments)
    return ((operation, *before, argument) for operation in operations.split() for argument in arguments)


def for_items(column: Structure) -> Queries:
    return each("get", around(column.len))


def line_edges(values: SortedValues) -> list[int]:
    """In the encoding `blocked`, the indices around both ends of the first line and of some spilled ones."""
    if not isinstance(values, Blocked):
        return []
    spilled, count = list(filter(values.is_spilled, range(values.lines))), values.shape.per_line
    lines = (0, *spilled[:2], *spilled[-1:])
    indices = {count * line + place for line in lines for place in (-1, 0, count - 1, count)}
    return sorted(index for index in indices if 0 <= index < values.len)


def bit_edges(bits: BitVector) -> list[int]:
    """Positions at which the encoding starts something new."""
    if isinstance(bits, Cells):
        starts = (0, bits.cell_bits, bits.cell_bits * bits.group_cells)
        return sorted({max(0, start + step) for start in starts for step in (-1, 0, bits.anchor - 1, bits.anchor)})
    listed = [bits.positions[index] for index in line_edges(bits.positions)] if isinstance(bits, Sparse) else []
    return listed or [448, 512, 1008, 64511, 64512, 65535, 65536, 131072]


def for_bitvector(bits: BitVector) -> Queries:
    edges = [edge for edge in bit_edges(bits) if edge < bits.len]
    yield ("ones",)
    yield from each("get next prev", around(bits.len))
    yield from each("rank0 rank1", [*sorted(around(bits.len) + edges), bits.len + 1])
    for bit in (0, 1):
        yield from each(f"select{bit}", sorted(around(bits.count(bit)) + [bits.rank(bit, edge) for edge in edges]))


def for_elias_fano(values: SortedValues) -> Queries:
    edges = line_edges(values)
    near = {0, WORD_MASK} | {values[index] + step for index in inside(values.len) + edges for step in (0, 1)}
    yield from for_items(values)
    yield from each("get", edges)
    yield from each("rank next prev contains", sorted(near - {WORD_MASK + 1}))


def for_prefix_sums(sums: PrefixSums) -> Queries:
    yield ("total",)
    yield from for_items(sums)
    yield from each("sum", around(sums.len + 1))
    yield from each("search", sorted(around(sums.sum(sums.len)) + list(map(sums.sum, inside(sums.len)))))
    if isinstance(sums, StoredSums):
        yield from each("get sum", line_edges(sums.sums))
        yield from each("search", map(sums.sum, line_edges(sums.sums)))


def for_strings(strings: Slices) -> Queries:
    return each("get", around(strings.len) + line_edges(strings.offsets))


def for_symbols(symbols: Ranked) -> Queries:
    present = sorted(set(symbols))
    yield from for_items(symbols)
    for symbol in [*(present[index] for index in inside(len(present))), present[-1] + 1 & WORD_MASK]:
        yield from each("rank", [0, symbols.len // 2, symbols.len - 1, symbols.len, symbols.len + 1], symbol)
        yield from each("select", around(symbols.count(symbol)), symbol)


def for_wavelet(wavelet: Ranked) -> Queries:
    start, end, symbol = wavelet.len // 3, wavelet.len, wavelet[wavelet.len // 2]
    yield from for_symbols(wavelet)
    yield from each("get-rank", around(end))
    yield from (("range", 0, 9), ("range", 2, 2), ("range", end - 4, end), ("range", end - 4, end + 1))
    if isinstance(wavelet, Balanced):
        yield from each("quantile", around(end - start), start, end)
        yield from each("next prev", (0, symbol, symbol + 1 & WORD_MASK, WORD_MASK), start, end)
        yield from each("count", (symbol, symbol + 1 & WORD_MASK, WORD_MASK), start, end, symbol)
        yield from each("top", (1, 100), start, end)
        yield from each("distinct", (start, start + 5, end, end + 1), start)


def for_dictionary(dictionary: Dictionary) -> Queries:
    keys = [dictionary[index] for index in inside(dictionary.len)]
    near = [text for key in keys for text in (key, key[:-1], key + b"!") if 0 < len(text) < 300]
    yield from each("key", [*around(dictionary.len), 15, 16])
    yield from each("id rank prefix", [b"!", *near, b"~"])


def for_hashed(column: Mphf | Retrieval) -> Queries:
    """A key that is absent has an answer too, which the format determines."""
    operation = "hash" if isinstance(column, Mphf) else "lookup"
    if column.signer.takes_words:
        return each(operation, [*range(40), WORD_MASK, *some_bumped(column, range(column.len))])
    if column.len < 100:
        return each(operation, (b"key%d" % number for number in range(40)))
    keys = map(inputs.key, [*range(15), *range(20, column.len * 11 // 10, column.len // 60)])
    return each(operation, [*keys, *some_bumped(column, map(inputs.key, range(20, column.len)))])


def some_bumped(column: Mphf | Retrieval, keys: Iterable[Key]) -> list[Key]:
    """Keys that an `mphf/direct` answers from its holes, which are too few to meet by chance."""
    if not isinstance(column, Direct):
        return []
    holes = set(column.holes)
    return list(islice((key for key in keys if column.slot(key) in holes), 10))


def for_lists(lists: Lists) -> Queries:
    yield ("values",)
    yield from each("size list", around(lists.len))
    for index in range(0, lists.len, 1 if lists.len < 9 else 3):
        values = lists[index]
        ranks = [rank for rank in (0, *range(127, values.len, 128), 128, values.len - 1) if 0 <= rank < values.len]
        yield from each("get", [*sorted(ranks), values.len], index)
        yield from each("next", sorted(min(values[rank] + 1, WORD_MASK) for rank in ranks) or [0], index)
    for index in inside(lists.len):
        yield from each("and or", around(lists.len)[-3:], index)


def for_postings(postings: Postings) -> Queries:
    terms = [*(postings.terms[index] for index in inside(postings.terms.len)), b"absent"]
    yield from (("terms",), ("postings",), ("tokens",))
    yield from each("df list", [*terms, terms[1].upper()])
    yield from each("and or", terms, terms[-2])
    yield from each("top", terms, 5)
    yield ("top", 10, *terms)


def for_text(text: Slp | FmIndex) -> Queries:
    yield ("records",)
    for start in around(text.len):
        yield from each("extract", (min(start + 40, text.len), text.len + 1), start)
    for name in [*filter(None, map(text.records.name, range(text.records.len))), b"absent"]:
        yield from (("extract", name), ("extract", name, 1, 3), ("extract", name + b":2-3"))


def patterns(text: Slp | FmIndex) -> list[bytes]:
    found = [text.extract(start, min(start + size, text.len)) for start in inside(text.len) for size in (2, 5, 12)]
    ends = [text.extract(end - 2, end + 2) for end in text.records.ends if 2 <= end <= text.len - 2]
    return [*found, *ends, found[1].swapcase(), b"N", b"absent"]


def for_slp(slp: Slp) -> Queries:
    yield ("rules",)
    yield from for_items(slp)
    yield from for_text(slp)
    yield from each("rule", around(slp.rules))
    yield from each("contains find", patterns(slp))
    yield from each("lce", [7, *around(slp.len + 1)], 0)


def for_fm_index(index: FmIndex) -> Queries:
    yield from for_text(index)
    yield from each("count locate", patterns(index))


def for_subsets(sets: Subsets) -> Queries:
    yield from for_items(sets)
    for member in sets.alphabet + b"Z":
        yield from each("rank", around(sets.len + 1), bytes([member]))
        yield from each("select", around(sets.rank(member, sets.len)), bytes([member]))


def for_kmers(kmers: Kmers) -> Queries:
    found = [kmers[index] for index in inside(kmers.len)]
    others = [*map(reverse_complement, found), found[0].lower(), b"C" * kmers.k, b"N" * kmers.k, found[0] + b"A"]
    yield ("k",)
    yield from each("contains lookup", found + others)
    yield from each(
        "lookup-along", [b"N".join(found[:2]), b"".join(found), found[0][:-1], inputs.repetitive(6000, b"ACGT")[:50]]
    )


def some_ids(ids: Ids) -> list[Id]:
    return [*(ids[node] for node in inside(ids.len)), b"absent" if isinstance(ids[0], bytes) else WORD_MASK]


def for_glouds(graph: Glouds) -> Queries:
    ids = some_ids(graph.ids)
    yield ("edges",)
    yield from each("out in out-degree in-degree", ids)
    for source in ids[:4]:
        yield from each("neighbor", range(3), source)
        yield from each("has-edge", ids, source)


def for_tree(tree: Tree) -> Queries:
    ids = some_ids(tree.ids)
    yield ("roots",)
    ids += [] if tree.merged is None else list(tree.merged.old)
    yield from each("parent children depth size lineage subtree lca", ids)
    yield from each("lca", ids, *ids[1:3])
    for one in ids[:4]:
        yield from each("child", range(3), one)
        yield from each("lca is-ancestor", ids, one)


def for_dag(dag: Dag) -> Queries:
    for node in some_ids(dag.ids):
        yield from each("rank", (bytes([byte]) for byte in dag.alphabet + b"Z"), node)


CHOOSERS: dict[str, Callable[[Any], Queries]] = {
    "bitvector": for_bitvector,
    "dag": for_dag,
    "dictionary": for_dictionary,
    "elias-fano": for_elias_fano,
    "fm-index": for_fm_index,
    "glouds": for_glouds,
    "ints": for_items,
    "kmers": for_kmers,
    "lists": for_lists,
    "mphf": for_hashed,
    "permutation": lambda permutation: each("get inverse", around(permutation.len)),
    "postings": for_postings,
    "prefix-sums": for_prefix_sums,
    "retrieval": for_hashed,
    "slp": for_slp,
    "strings": for_strings,
    "subsets": for_subsets,
    "symbols": for_symbols,
    "tree": for_tree,
    "wavelet": for_wavelet,
}
