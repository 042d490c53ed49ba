#!/usr/bin/env python3
"""Indexes a genome of human size within a budget, validates it, and checks queries against a scan.

No whole human genome is packaged. This one joins copies of a real chromosome, of which all but the
first have a tenth of their bases changed. CHROMOSOME is hs37chrXtrunc.fa.gz of Debian's
smalt-examples. It needs NumPy, Debian's time, and 5 bytes of disk for each base.
"""

import argparse
import gzip
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from budgets import MIB, SLACK, run
from scaling import ROOT, program, random

BASES = np.frombuffer(b"ACGT", np.uint8)
CODES = np.full(256, 4, np.uint8)
CODES[BASES] = range(4)
PATTERN_LENGTHS = 14, 20, 32, 100
REGION_LENGTH = 300


def letters_of(path: Path) -> bytes:
    fasta = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    return b"".join(line for line in fasta.splitlines() if not line.startswith(b">")).upper()


def changed(letters: bytes) -> bytes:
    copy = np.frombuffer(letters, np.uint8).copy()
    places = np.flatnonzero((random.integers(0, 10, len(copy), np.uint8) == 0) & (CODES[copy] < 4))
    copy[places] = BASES[(CODES[copy[places]] + random.integers(1, 4, len(places), np.uint8)) % 4]
    return copy.tobytes()


def write_genome(path: Path, chromosome: bytes, size: int) -> None:
    with path.open("wb") as fasta:
        for number, start in enumerate(range(0, size, len(chromosome))):
            letters = chromosome[: size - start]
            fasta.writelines([b">chr%d\n" % (number + 1), changed(letters) if number else letters, b"\n"])


def records(path: Path) -> Iterator[tuple[str, bytes]]:
    with path.open("rb") as fasta:
        while header := fasta.readline():
            yield header[1:-1].decode(), fasta.readline()[:-1]


def occurrences(letters: bytes, pattern: bytes) -> Iterator[int]:
    start = -1
    while (start := letters.find(pattern, start + 1)) >= 0:
        yield start


def query(sfmt: Path, folder: Path, operation: list[str], queries: list[str]) -> list[str]:
    command: list[str | Path] = [sfmt, "query", folder / "index", *operation]
    answers = subprocess.run(command, input="\n".join(queries), stdout=subprocess.PIPE, text=True, check=True)
    return answers.stdout.splitlines()


def agrees_with_a_scan(sfmt: Path, folder: Path, count: int) -> bool:
    """Extracts regions of every record, and locates `count` patterns from all over the genome."""
    regions: dict[str, bytes] = {}
    for name, letters in records(folder / "genome.fa"):
        for start in random.integers(0, max(1, len(letters) - REGION_LENGTH), 10 * count).tolist():
            region = letters[start : start + REGION_LENGTH]
            regions[f"{name}:{start + 1}-{start + len(region)}"] = region
    extracts = query(sfmt, folder, ["extract"], list(regions)) == [it.decode() for it in regions.values()]

    whole = [region for region in regions.values() if not region.strip(b"ACGT")]
    chosen = enumerate(random.integers(0, len(whole), count).tolist())
    patterns = list({whole[index][: PATTERN_LENGTHS[turn % len(PATTERN_LENGTHS)]] for turn, index in chosen})
    wanted = sorted(
        (name, start, start + len(pattern))
        for name, letters in records(folder / "genome.fa")
        for pattern in patterns
        for start in occurrences(letters, pattern)
    )
    rows = (line.split("\t") for line in query(sfmt, folder, ["locate", "--bed"], [it.decode() for it in patterns]))
    locates = sorted((row[0], int(row[1]), int(row[2])) for row in rows) == wanted
    print(f"extract: {len(regions)} regions {'agree' if extracts else 'DIFFER'}")
    print(f"locate: {len(wanted)} matches of {len(patterns)} patterns {'agree' if locates else 'DIFFER'}")
    return extracts and locates


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chromosome", metavar="CHROMOSOME", type=Path)
    parser.add_argument("--bases", type=lambda text: int(float(text)), default=3_100_000_000, help="such as 2e8")
    parser.add_argument("--memory", type=int, help="the budget in MiB [default: 2 bytes a base]")
    parser.add_argument("--bidirectional", action="store_true")
    parser.add_argument("--patterns", type=int, default=24)
    parser.add_argument("--program", type=lambda path: Path(path).resolve(), help="in place of a release build")
    options = parser.parse_args()
    sfmt, memory = options.program or program(), options.memory or -(-2 * options.bases // MIB)
    (ROOT / "target").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=ROOT / "target") as scratch:
        folder = Path(scratch)
        write_genome(folder / "genome.fa", letters_of(options.chromosome), options.bases)
        build = ["build", "fm-index", "genome.fa", "-o", "index", "--memory", f"{memory}M"]
        seconds, peak = run(sfmt, build + ["--bidirectional"] * options.bidirectional, folder)
        size = (folder / "index").stat().st_size / MIB
        print(f"build: {options.bases} bases in {seconds:.1f} s and {peak:.0f} MiB, with a budget of {memory} MiB")
        seconds, checking = run(sfmt, ["validate", "index"], folder)
        print(f"validate: {seconds:.1f} s and {checking:.0f} MiB, for a mapped file of {size:.0f} MiB", flush=True)
        return agrees_with_a_scan(sfmt, folder, options.patterns) and peak <= memory + SLACK


if __name__ == "__main__":
    sys.exit(0 if main() else "the build exceeded its budget, or an answer is wrong")
