#!/usr/bin/env python3
"""Prints the benchmark's results as Markdown: every contender's times, and then the tables of the docs."""

import argparse
import re
import sys
from collections.abc import Iterable
from pathlib import Path

import own_encodings
from results import Comparison, Entry, Results, load

ROOT = Path(__file__).parents[2]
PAGES = (ROOT / "README.md", ROOT / "docs/performance.md", ROOT / "docs/choosing.md")
# The comparisons with this prefix are among sfmt's own encodings, for docs/choosing.md.
OWN_ENCODINGS = "encodings:"
COLUMNS = {"chain": ("chain",), "loop, or whole job": ("loop", "whole"), "batch": ("batch",)}
# Each row of the README: its label, and the title of its comparison.
HEADLINES = {
    "rank, 2^32 random bits": "rank, 2^32 bits",
    "select, 2^32 random bits": "select, 2^32 bits, density 0.5",
    "rank, 2^20 random bits (in cache)": "rank, 2^20 bits",
    "select, 2^20 random bits (in cache)": "select, 2^20 bits, density 0.5",
    "Elias-Fano get, 10^8 values": "Elias-Fano get, 10^8 values",
    "Elias-Fano successor, 10^8 values": "Elias-Fano successor, 10^8 values",
    "wavelet matrix get, English text": "wavelet get, GCIDE",
    "wavelet matrix rank, English text": "wavelet rank, GCIDE",
    "wavelet matrix select, English text": "wavelet select, GCIDE",
    "perfect hashing, 10^8 keys": "MPHF hash, 10^8 keys",
    "FM-index count, 16 genomes": "FM-index count, 16 genomes",
    "FM-index locate, 16 genomes": "FM-index locate, 16 genomes",
    "k-mer lookup on one strand, half absent": "k-mer lookup, k = 31, E. coli, half absent",
    "Boolean OR, 2 or 3 terms": "OR, mixed terms, GCIDE's entries",
    "Boolean AND, 2 or 3 terms": "AND, mixed terms, GCIDE's entries",
    "BM25 top 10, 2 or 3 terms": "BM25 top 10, mixed terms, GCIDE's entries",
}


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def column_modes(comparison: Comparison) -> list[str | None]:
    """The comparison's mode for each of COLUMNS."""
    return [next((mode for mode in modes if mode in comparison.modes), None) for modes in COLUMNS.values()]


def bits(entry: Entry) -> str:
    return f"{entry.bits:.3f}" if entry.bits else ""


def peer_name(peer: Entry) -> str:
    return peer.name if peer.build == "native" else f"{peer.name}, {peer.build}"


def marked(ratio: float) -> str:
    """A ratio, in bold if sfmt is slower."""
    text = f"{ratio:.{3 if ratio < 0.1 else 2}f}"
    return f"**{text}**" if float(text) > 1 else text


def ratios(comparison: Comparison, ours: Entry, peer: Entry, mode: str) -> str:
    """Those of both builds, with a dagger if a batch is compared with a loop."""
    text = " / ".join(marked(build.ratio(peer, mode)) for build in comparison.builds(ours))
    return f"{text} †" if mode == "batch" and not peer.has_batch else text


def all_times(comparison: Comparison) -> str:
    rows = (
        [entry.name, entry.build, bits(entry), *(f"{entry.time(mode):.2f}" for mode in comparison.modes)]
        for entry in comparison.entries
    )
    return table([comparison.title, "build", "bits per item", *(f"{mode} ns" for mode in comparison.modes)], rows)


def encoding_row(comparison: Comparison, ours: Entry) -> list[str]:
    def cell(mode: str) -> str:
        if peer := comparison.fastest_peer(mode):
            return f"{ratios(comparison, ours, peer, mode)} {peer_name(peer)}"
        return " / ".join(f"{build.time(mode):,.0f}" for build in comparison.builds(ours)) + " ns"

    encoding = ours.name.removeprefix("sfmt").strip()
    return [comparison.title, encoding, bits(ours), *(cell(mode) if mode else "" for mode in column_modes(comparison))]


def family_table(comparisons: list[Comparison]) -> str:
    rows = (encoding_row(comparison, ours) for comparison in comparisons for ours in comparison.encodings)
    return table(["comparison", "encoding", "bits per item", *COLUMNS], rows)


def equal_size_table(comparisons: list[Comparison]) -> str:
    """Only where there is a choice of both peer and encoding does this differ from the families' tables."""

    def cell(comparison: Comparison, mode: str) -> str:
        ours, peer = comparison.hardest_pair(mode)
        return f"{ratios(comparison, ours, peer, mode)} `{ours.encoding}`, {peer_name(peer)} ({peer.bits:.2f})"

    chosen = (it for it in comparisons if len(it.peers) > 1 and len(it.encodings) > 1)
    rows = ([it.title, *(cell(it, mode) if mode else "" for mode in column_modes(it))] for it in chosen)
    return table(["comparison", *COLUMNS], rows)


def headline_row(label: str, comparison: Comparison) -> list[str]:
    ours = next(entry for entry in comparison.encodings if entry.is_default)
    peers = {mode: peer for mode in comparison.modes if (peer := comparison.fastest_peer(mode))}
    libraries = dict.fromkeys(peer.name.split()[0] for peer in peers.values())
    cells = (ratios(comparison, ours, peers[mode], mode) if mode in peers else "" for mode in column_modes(comparison))
    return [label, ", ".join(libraries), *cells]


def doc_tables(results: Results) -> dict[str, str]:
    """Each table of the docs, by the name in the comment that stands before it there."""
    shown = [it for it in results.comparisons.values() if not it.title.startswith(OWN_ENCODINGS)]
    tables = {}
    for family in dict.fromkeys(it.family for it in shown):
        tables[family] = family_table([it for it in shown if it.family == family])
    for family in dict.fromkeys(family for family, _, _ in results.notes):
        notes = ([title, text] for of, title, text in results.notes if of == family)
        tables[f"{family} notes"] = table(["comparison", "result"], notes)
    tables["equal size"] = equal_size_table(shown)
    found = {label: results.comparisons[title] for label, title in HEADLINES.items() if title in results.comparisons}
    header = ["work", "peer", "dependent queries", "loop", "batch"]
    tables["headlines"] = table(header, (headline_row(label, it) for label, it in found.items()))
    tables.update((name, table(header, rows)) for name, header, rows in own_encodings.tables(results))
    return tables


def update(page: Path, tables: dict[str, str]) -> None:
    pattern = re.compile(r"(<!-- benchmark: (.+) -->\n\n)(?:\|.*\n)*")
    page.write_text(pattern.sub(lambda match: match[1] + tables[match[2]], page.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("--update-docs", action="store_true", help="put the tables of a whole run into the docs")
    arguments = parser.parse_args()
    results = load(arguments.results)
    tables = doc_tables(results)
    for comparison in results.comparisons.values():
        print(all_times(comparison))
    print(f"sfmt's time divided by the peer's, as standard / native build, on the {results.cpu_path} path.")
    print("Bold: sfmt is slower. †: the peer has no batch form, so its loop is timed.\n")
    for name, text in tables.items():
        print(f"<!-- benchmark: {name} -->\n\n{text}")
    if results.unfinished:
        sys.exit("These failed, or lack their data:\n" + "\n".join(results.unfinished))
    if arguments.update_docs:
        for page in PAGES:
            update(page, tables)


if __name__ == "__main__":
    main()
