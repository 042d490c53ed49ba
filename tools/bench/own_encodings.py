"""The tables of docs/choosing.md, which compare sfmt's own encodings in the standard build."""

from collections.abc import Iterator
from dataclasses import dataclass

from results import Entry, Results

BATCHED = ("chain", "batch")
LOOPED = ("chain", "loop")
WHOLE = ("whole",)


@dataclass
class Table:
    """A row for each contender on each data. A title has `{data}`, and perhaps `{encoding}`, in it."""

    item: str
    # The label of each data, and its name in the titles.
    data: dict[str, str]
    # The title and the modes of each column.
    columns: dict[str, tuple[str, tuple[str, ...]]]
    # What to call a contender of sfmt's that has no encoding in its name.
    unnamed: str = "the default"


def same(*names: str) -> dict[str, str]:
    return {name: name for name in names}


def own(title: str, modes: tuple[str, ...] = BATCHED) -> tuple[str, tuple[str, ...]]:
    return f"encodings: {title}", modes


NUMBERS = same("GCIDE's line lengths", "census1881's gaps")
TABLES = {
    "bitvector": Table(
        "bit",
        same("2^26 bits, density 0.01", "2^26 bits, density 0.1") | {"2^26 bits in long runs": "2^26 bits, runs"},
        {"rank": own("bitvector rank, {data}"), "select": own("bitvector select, {data}")},
    ),
    "ints": Table("value", NUMBERS, {"get": own("ints get, {data}"), "scan": own("ints scan, {data}", WHOLE)}),
    "prefix-sums": Table(
        "value", NUMBERS, {"sum": own("prefix-sums sum, {data}"), "search": own("prefix-sums search, {data}")}
    ),
    "permutation": Table(
        "value",
        same("10^7 values"),
        {"get": own("permutation get, {data}"), "inverse": own("permutation inverse, {data}")},
    ),
    "wavelet": Table(
        "symbol",
        same("GCIDE", "the BWT of 4 MB of GCIDE"),
        {"rank": own("wavelet, rank on {data}"), "scan": own("wavelet, scan on {data}", WHOLE)},
    ),
    "subsets": Table(
        "set", same("2^24 bases"), {"rank": own("subsets rank, {data}"), "select": own("subsets select, {data}")}
    ),
    "mphf": Table(
        "key", same("10^7 keys"), {"hash": own("mphf hash, {data}"), "build": own("mphf build, {data}", WHOLE)}
    ),
    "retrieval": Table(
        "key",
        same("10^7 values of 8 bits", "10^7 values of 32 bits", "10^8 values of 8 bits"),
        {"lookup": own("retrieval, {data}")},
    ),
    "dictionary": Table(
        "key",
        same("663,473 words"),
        {"id": ("dictionary id, {data}", BATCHED), "key": ("dictionary key, {data}", BATCHED)},
    ),
    "slp": Table(
        "byte",
        same("S. aureus", "GCIDE", "a Fibonacci word", "random bytes"),
        {"get": own("slp get, {data}"), "scan": own("slp read, {encoding}, {data}", WHOLE)},
    ),
    "fm-index": Table(
        "character",
        same("E. coli", "16 genomes") | {"GCIDE": "12 bytes of GCIDE"},
        {"count": own("fm-index count, {data}")},
    ),
    "kmers": Table(
        "k-mer",
        {"E. coli, k = 31, forward": "E. coli"},
        {"lookup": ("k-mer lookup, k = 31, {data}", BATCHED), "screen": own("kmers screen, {data}", WHOLE)},
    ),
    "glouds": Table(
        "node",
        {f"a tree, and more edges: {count} per node": count for count in ("0.1", "1", "4", "16")},
        {"all out-neighbours": own("glouds out, a random tree and {data} more edges a node", LOOPED)},
        unnamed="`glouds`",
    ),
    "dag": Table(
        "node",
        {"E. coli with variants": "E. coli with made-up variants"},
        {"rank": own("dag rank, {data}")},
        unnamed="`dag`",
    ),
}


def contenders(results: Results, title: str) -> list[Entry]:
    comparison = results.comparisons.get(title)
    return [comparison.builds(it)[0] for it in comparison.encodings] + comparison.peers if comparison else []


def times(entry: Entry, modes: tuple[str, ...]) -> str:
    return " / ".join(f"{time:,.{1 if time < 10 else 0}f}" for time in map(entry.time, modes))


def rows(table: Table, results: Results) -> Iterator[list[str]]:
    for label, data in table.data.items():
        first_title, _ = next(iter(table.columns.values()))
        for index, entry in enumerate(contenders(results, first_title.format(data=data))):
            own_name = f"`{entry.encoding}`" if entry.encoding else table.unnamed
            row = ["" if index else label, entry.name if entry.is_peer else own_name]
            row.append(f"{entry.bits:.{2 if entry.bits >= 1 else 3}f}")
            for title, modes in table.columns.values():
                others = contenders(results, title.format(data=data, encoding=entry.encoding))
                row.append(next((times(it, modes) for it in others if it.name == entry.name), ""))
            yield row


def tables(results: Results) -> Iterator[tuple[str, list[str], list[list[str]]]]:
    """The name, the header and the rows of each table that has results."""
    for kind, table in TABLES.items():
        if found := list(rows(table, results)):
            yield f"encodings of {kind}", ["data", "encoding", f"bits per {table.item}", *table.columns], found
