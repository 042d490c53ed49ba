#!/usr/bin/env python3
"""Times `sfmt build` of each kind at a usual size and at ten times that. Arguments keep only those kinds.

`commands` does the same for postings. This needs NumPy, corpora/unpack, and Debian's time.
"""

import gzip
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
LARGE = ROOT / "corpora/large"
random = np.random.default_rng(1881)


def text(lines: Iterable[str]) -> bytes:
    return "\n".join(lines).encode()


def sparse_bits(count: int) -> bytes:
    return np.bitwise_and.reduce(random.integers(0, 256, (4, count // 8), np.uint8)).tobytes()


def small_integers(count: int) -> bytes:
    return random.geometric(0.03, count).astype("<u4").tobytes()


def sorted_integers(count: int) -> bytes:
    return random.integers(0, 60, count, "<u4").cumsum(dtype="<u4").tobytes()


def quads(count: int) -> bytes:
    return random.integers(0, 4, count, "<u4").tobytes()


def shuffled(count: int) -> bytes:
    return random.permutation(np.arange(count, dtype="<u4")).tobytes()


def prose(count: int) -> bytes:
    return ((LARGE / "gcide.txt").read_bytes() * 11)[:count]


def keys(count: int) -> bytes:
    words = (LARGE / "words.txt").read_text().split()
    return text(f"{words[number % len(words)]}/{number}" for number in range(count))


def pairs(count: int) -> bytes:
    return text(f"key{number}\t{number % 251}" for number in range(count))


def lists(count: int) -> bytes:
    return text(" ".join(map(str, row.tolist())) for row in random.integers(1, 999, (count // 20, 20)).cumsum(axis=1))


def bases(count: int) -> bytes:
    records = gzip.decompress((LARGE / "genomes.fa.gz").read_bytes()).split(b">")[1:]
    letters = b"".join(record.partition(b"\n")[2].replace(b"\n", b"") for record in records)
    assert count <= len(letters)
    return b">genomes\n" + letters[:count]


def tree(count: int) -> bytes:
    parents = (random.random(count) * np.arange(count)).astype(np.int64).tolist()
    return text(f"{parents[node]} {node}" for node in range(1, count))


def graph(count: int) -> bytes:
    return tree(count) + b"\n" + text(f"{a} {b}" for a, b in random.integers(0, count, (count // 10, 2)).tolist())


def bubbles(count: int) -> bytes:
    def bubble(node: int) -> str:
        links = ((node, node + 1), (node, node + 2), (node + 1, node + 3), (node + 2, node + 3))
        segments = f"S\t{node + 1}\tA\nS\t{node + 2}\tCG\nS\t{node + 3}\tGATTACA\n"
        return segments + "\n".join(f"L\t{a}\t+\t{b}\t+\t0M" for a, b in links)

    return b"S\t0\tT\n" + text(map(bubble, range(0, count, 3)))


# The input, its unit and usual size, and the builds from it.
JOBS: tuple[tuple[Callable[[int], bytes], str, int, tuple[str, ...]], ...] = (
    (
        sparse_bits,
        "bits",
        10**8,
        tuple(
            f"bitvector --from bytes --encoding {e}"
            for e in ("counted", "lean", "interleaved", "plain", "rrr", "sparse", "runs")
        ),
    ),
    (
        small_integers,
        "values",
        10**7,
        ("ints --from u32le", "ints --from u32le --encoding golomb", "prefix-sums --from u32le"),
    ),
    (sorted_integers, "values", 10**7, ("elias-fano --from u32le",)),
    (quads, "values", 10**7, ("symbols --from u32le",)),
    (shuffled, "values", 10**7, ("permutation --from u32le",)),
    (prose, "bytes", 4 * 10**7, ("wavelet --from bytes", "wavelet --from bytes --encoding huffman")),
    (keys, "keys", 10**6, ("strings", "dictionary", "mphf")),
    (keys, "keys", 10**6, ("mphf --encoding compact", "mphf --encoding fipha", "mphf --encoding direct")),
    (pairs, "keys", 10**6, ("retrieval", "retrieval --encoding fire")),
    (lists, "values", 2 * 10**6, ("lists",)),
    (
        bases,
        "bases",
        48 * 10**5,
        (
            "slp",
            "slp --encoding monotone",
            "slp --encoding relative",
            "fm-index",
            "fm-index --encoding compact",
            "subsets",
            "kmers -k 31",
            "kmers -k 31 --memory 128M",
        ),
    ),
    (graph, "nodes", 10**6, ("glouds",)),
    (tree, "nodes", 10**6, ("tree",)),
    (bubbles, "nodes", 3 * 10**5, ("dag",)),
)


@cache
def program() -> Path:
    subprocess.run(["cargo", "build", "--quiet", "--locked", "--release"], cwd=ROOT, check=True)
    return ROOT / "target/release/sfmt"


def measure(build: str, source: Path) -> tuple[float, float]:
    """Seconds and peak MiB, of the median of three runs."""
    return sorted(measure_once(build, source) for _ in range(3))[1]


def measure_once(build: str, source: Path) -> tuple[float, float]:
    usage = source.with_name("usage")
    command = [
        "/usr/bin/time",
        "-o",
        usage,
        "-f",
        "%e %M",
        program(),
        "--quiet",
        "build",
        *build.split(),
        source,
        "-o",
        "-",
    ]
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True, cwd=source.parent)
    seconds, kibibytes = map(float, usage.read_text().split())
    return seconds, kibibytes / 1024


def main(folder: Path, kinds: list[str]) -> None:
    print(
        "| build | usual size | seconds | peak MiB | seconds at ten times | peak MiB at ten times |\n|" + " --- |" * 6
    )
    for make, unit, count, builds in JOBS:
        chosen = [build for build in builds if not kinds or build.split()[0] in kinds]
        sources = {folder / "usual": count, folder / "large": 10 * count} if chosen else {}
        for source, size in sources.items():
            source.write_bytes(make(size))
        for build in chosen:
            cells = ("{:.2f} | {:.0f}".format(*measure(build, source)) for source in sources)
            print(f"| `{build}` | {count:,} {unit} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    program()
    with tempfile.TemporaryDirectory(dir=ROOT / "target") as scratch:
        main(Path(scratch), sys.argv[1:])
