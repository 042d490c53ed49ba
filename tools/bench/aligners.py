#!/usr/bin/env python3
"""Races `locate` and `smems` against bowtie, bwa and seqkit, and checks that the answers agree.

Both sides have two threads, except for SMEMs, since `bwa fastmap` has only one.
This needs NumPy and Debian's bowtie, bwa and seqkit. Indexes, queries and answers stay in the work folder.
"""

import argparse
import gzip
import os
import re
import statistics
import subprocess
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from cold import SFMT, heading, row
from scaling import ROOT

COMPLEMENTS = bytes.maketrans(b"ACGT", b"TGCA")
# 16S primers 27F, 341F, 515F and 806R, the site of SfiI, and a guide before its PAM.
PRIMERS = (
    "AGAGTTTGATCMTGGCTCAG",
    "CCTACGGGNGGCWGCAG",
    "GTGYCAGCMGCCGCGGTAA",
    "GGACTACNVGGGTWTCTAAT",
    "GGCCNNNNNGGCC",
    "GCCTGTAATCCCAGCACTNGG",
    "RGATCY",
)
Fields = Iterable[list[bytes]]


def of_bed(lines: Fields) -> Iterator[bytes]:
    return (b" ".join((name, record, start, strand, score)) for record, start, _, name, score, strand in lines)


def of_bowtie(lines: Fields) -> Iterator[bytes]:
    for name, strand, record, start, changes in lines:
        yield b"%s %s %s %s %d" % (name, record, start, strand, changes.count(b">"))


def of_smems(lines: Fields) -> Iterator[bytes]:
    return map(b" ".join, lines)


def of_fastmap(lines: Fields) -> Iterator[bytes]:
    name = b""
    for tag, *fields in lines:
        if tag == b"SQ":
            name = fields[0]
        elif tag == b"EM":
            yield b" ".join([name, *fields[:3]])


class Side(NamedTuple):
    command: str
    parse: Callable[[Fields], Iterator[bytes]]


def locate(index: str, queries: str, options: str = "") -> Side:
    return Side(f"SFMT --threads 2 query {index} locate --patterns {queries} --both-strands --bed {options}", of_bed)


def bowtie(mismatches: int, queries: str) -> Side:
    return Side(f"bowtie -p 2 --quiet -f -a -v {mismatches} --suppress 5,6,7 -x peer.bowtie {queries}", of_bowtie)


# The peer, and then sfmt's commands by their index.
RACES = {
    "exact hits of 50-mers": (bowtie(0, "50-mers"), {"forward": locate("forward", "50-mers")}),
    "hits of 23-mers, 3 mismatches": (
        bowtie(3, "23-mers"),
        {index: locate(index, "23-mers", "--mismatches 3") for index in ("bidirectional", "forward")},
    ),
    "hits of 100-mers, 2 mismatches": (
        bowtie(2, "100-mers"),
        {index: locate(index, "100-mers", "--mismatches 2") for index in ("bidirectional", "forward")},
    ),
    # With -w 0, bwa does not locate the matches either.
    "SMEMs of reads": (
        Side("bwa fastmap -l 19 -w 0 peer.bwa reads", of_fastmap),
        {"bidirectional": Side("SFMT --threads 1 query bidirectional smems reads", of_smems)},
    ),
    "IUPAC primers": (
        Side("seqkit locate -j 2 -i -d --bed -f primers small.fa", of_bed),
        {"forward": locate("small", "primers", "--iupac")},
    ),
}


def unpacked(path: Path) -> bytes:
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def letters_of(fasta: bytes) -> bytes:
    """It has one record."""
    return b"".join(fasta.splitlines()[1:]).upper()


def windows(letters: bytes, count: int, length: int, error_rate: float) -> bytes:
    """FASTA of random windows without N, from either strand and with substitutions."""
    random, records = np.random.default_rng(length), list[bytes]()
    while len(records) < count:
        start = int(random.integers(len(letters) - length))
        window = bytearray(letters[start : start + length])
        if window.strip(b"ACGT"):
            continue
        for at in random.integers(length, size=random.binomial(length, error_rate)):
            window[at] = random.choice([base for base in b"ACGT" if base != window[at]])
        records.append(b">q%d\n%s\n" % (len(records), window.translate(COMPLEMENTS)[::-1] if start % 2 else window))
    return b"".join(records)


def prepare(options: argparse.Namespace) -> None:
    fasta = unpacked(options.chromosome)
    letters = letters_of(fasta)

    def queries(count: int, length: int, error_rate: float) -> Callable[[], bytes]:
        return lambda: windows(letters, round(count * options.share), length, error_rate)

    files = {
        "genome.fa": lambda: fasta,
        "small.fa": lambda: unpacked(options.small),
        "primers": lambda: "".join(f">{primer}\n{primer}\n" for primer in PRIMERS).encode(),
        "50-mers": queries(500_000, 50, 0),
        "23-mers": queries(5_000, 23, 0),
        "100-mers": queries(100_000, 100, 0.01),
        "reads": queries(300_000, 150, 0.01),
    }
    for name, contents in files.items():
        if not Path(name).exists():
            Path(name).write_bytes(contents())
    for name, command in {
        "forward": "SFMT -q build fm-index genome.fa -o forward",
        "bidirectional": "SFMT -q build fm-index genome.fa --bidirectional -o bidirectional",
        "small": "SFMT -q build fm-index small.fa -o small",
        "peer.bwa.sa": "bwa index -p peer.bwa genome.fa",
        "peer.bowtie.rev.1.ebwt": "bowtie-build --quiet genome.fa peer.bowtie",
    }.items():
        if not Path(name).exists():
            subprocess.run(words(command, options.sfmt), check=True)


def words(command: str, sfmt: Path) -> list[str]:
    return [str(sfmt) if word == "SFMT" else word for word in command.split()]


def run(side: Side, options: argparse.Namespace) -> tuple[float, Counter[bytes]]:
    """The median seconds, and the answers."""
    times = []
    for _ in range(options.rounds):
        with Path("answers").open("wb") as answers:
            start = time.perf_counter()
            command = words(side.command, options.sfmt)
            subprocess.run(command, stdout=answers, stderr=subprocess.DEVNULL, check=True)
            times.append(time.perf_counter() - start)
    with Path("answers").open("rb") as lines:
        found = side.parse(line.rstrip(b"\n").split(b"\t") for line in lines)
        return statistics.median(times), Counter(found)


def reads_that_bwa_misplaces(only_in_bwa: Iterable[bytes]) -> set[bytes]:
    """bwa replaces each N with a random base. These reads have a match whose count a scan of the genome refutes."""
    lines = Path("reads").read_bytes().split()
    reads, genome = dict(zip(lines[::2], lines[1::2], strict=True)), letters_of(Path("genome.fa").read_bytes())

    def count(part: bytes) -> int:
        total, at = 0, -1
        while (at := genome.find(part, at + 1)) >= 0:
            total += 1
        return total

    names = set()
    for name, start, end, stated in map(bytes.split, only_in_bwa):
        part = reads[b">" + name][int(start) : int(end)]
        if count(part) + count(part.translate(COMPLEMENTS)[::-1]) < int(stated):
            names.add(name)
    return names


def main() -> None:
    def path(text: str) -> Path:
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chromosome", type=path, help="hs37chrXtrunc.fa.gz of Debian's smalt-examples")
    parser.add_argument("small", type=path, help="a bacterial genome without N, for seqkit")
    parser.add_argument("--sfmt", type=path, default=SFMT, help="the command to time")
    parser.add_argument("--folder", type=path, default=ROOT / "target/aligners", help="the work folder")
    parser.add_argument("--share", type=float, default=1, help="of the queries, when they are first made")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", help="keep the rows whose title matches this expression")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    os.chdir(options.folder)
    prepare(options)
    heading("work", "answers", "peer", "seconds", "sfmt's index", "seconds", "ratio", "answers that differ")
    differences = 0
    for title, (peer, ours) in RACES.items():
        if not re.search(options.only, title):
            continue
        peer_time, wanted = run(peer, options)
        for index, side in ours.items():
            seconds, found = run(side, options)
            missing = wanted - found
            excused = reads_that_bwa_misplaces(missing) if peer.parse is of_fastmap else set()
            differing = sum(line.split()[0] not in excused for line in missing + (found - wanted))
            remark = f", but for {len(excused)} reads that match bwa's stand-ins for N" if excused else ""
            cells = (f"{wanted.total():,}", peer.command.split()[0], f"{peer_time:.2f}", index, f"{seconds:.2f}")
            row(title, *cells, f"{seconds / peer_time:.3f}", f"{differing}{remark}")
            differences += differing
    if differences:
        raise SystemExit("the answers differ")


if __name__ == "__main__":
    main()
