#!/usr/bin/env python3
"""Holds `sfmt faidx` to the bytes and statuses of `samtools faidx` and `bedtools getfasta`, and races it.

This needs samtools, bgzip, bedtools and GNU time. The files stay in target/faidx.
"""

import argparse
import gzip
import hashlib
import random
import re
import statistics
import subprocess
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from cold import SFMT, heading, row
from scaling import ROOT

FOLDER = ROOT / "target/faidx"
ROUNDS = 3
KINDS = ("fm-index", "slp")
ODD_RECORDS = {
    "a first": "ACGTACGTAAccggttNNRY",
    "b": "GGGA",
    "b:1-2": "TTT",
    "b:x": "TG",
    "H:1:2": "ACGTA",
    "x{y}": "CCC",
    "{z}": "AAC",
    "c,d": "ACC",
    "d": "AAAA",
    "d again": "CCCC",
    "codes": "ACGTURYKMBVDHSWNXacgturykmbvdhswnx*-",
    "L": "ACGTTgca" * 320,
}
NAMES = "a A b b:1-2 b:x H:1:2 H:1 x{y} {z} {{z}} c,d a,b d codes {a} {b} {b:1-2} {a {a}x {} . zz"
POSITIONS = """
- 0 0- 0-0 0-3 3 3- -3 -0 3-0 3-2 3-3 20 21 18-30 25-30 1,0-1,2 ,3 3, 3-4, , -3-5 --3 3--5 +3-+5 3-5x x 1e1 1E1-1.2e1
1.5 1.9-3.9 .5e1 1e 100e-1 1. . k 1k-1.01k 1K-1,010 0.001M-0.00000101G 1m 1kb 1e1k 1.0,0k 1-99999999999 3-5-7 03-05
"""

Words = Sequence[str | Path]


def run(command: Words) -> tuple[int, bytes]:
    done = subprocess.run(command, cwd=FOLDER, capture_output=True)
    return done.returncode, done.stdout


def prepare(sfmt: Path, name: str, fasta: bytes) -> None:
    (FOLDER / f"{name}.fa").write_bytes(fasta)
    commands: list[Words] = [["bgzip", "--keep", "--force", f"{name}.fa"]]
    commands += [["samtools", "faidx", f"{name}.{extension}"] for extension in ("fa", "fa.gz")]
    commands += [[sfmt, "build", kind, f"{name}.fa", "-o", f"{name}.{kind}"] for kind in KINDS]
    for command in commands:
        assert run(command)[0] == 0, command


def edge_cases() -> Iterator[list[str]]:
    yield from ([name + positions, "b"] for name in NAMES.split() for positions in ("", ":", ":2-3"))
    yield from ([f"{name}:{positions}", "b"] for name in "aL" for positions in POSITIONS.split())
    yield from (["-i", "-n", str(width), "codes", "L:7-900", "a:30", "zz"] for width in (0, 1, 36, 60, 10**6))
    for mark in ("rc", "no", "sign", "custom, +, -", "custom,x", "custom,x,y,z"):
        yield from (["--mark-strand", mark, *strand, "b"] for strand in ([], ["-i"]))
    for lines in ("a:1-2\r\nb\r\n", "a:1-2\nb", "", "a\nzz\nb\n", "#c\nb\n"):
        (FOLDER / "regions").write_text(lines)
        yield ["-r", "regions", "a:3-4"]
    # Any mix of the characters of a region. Left out are a stray comma and digits after a unit: samtools may ignore
    # the rest of the text there, while sfmt refuses it.
    chance = random.Random(1)
    characters = "0011223344556789,,--.+kK x"
    texts = ("".join(chance.choices(characters, k=chance.randrange(1, 7))).rstrip() for _ in range(20_000))
    kept = (text for text in texts if "," not in re.sub(r"(^|-)\d[\d,]*", "", text) and not re.search(r"[kK]\d", text))
    (FOLDER / "regions").write_text("".join(f"L:{text}\n" for text in kept))
    yield ["--continue", "-r", "regions"]


def compare_edge_cases(sfmt: Path) -> None:
    prepare(sfmt, "odd", "".join(f">{name}\n{letters}\n" for name, letters in ODD_RECORDS.items()).encode())
    count = 0
    for arguments in edge_cases():
        expected = run(["samtools", "faidx", "odd.fa", *arguments])
        for kind in KINDS:
            assert run([sfmt, "faidx", f"odd.{kind}", *arguments]) == expected, (kind, arguments)
        count += 1
    print(f"{count} commands give the bytes and the status of samtools")


def spans(count: int, least: int, most: int) -> list[tuple[str, int, int]]:
    """Random regions of the genome: a name, a start from 0, and an end."""
    records = [line.split("\t") for line in (FOLDER / "genome.fa.fai").read_text().splitlines()]
    chance = random.Random(count)
    chosen = chance.choices(records, [int(record[1]) for record in records], k=count)
    starts = [(name, int(length), chance.randrange(int(length))) for name, length, *_ in chosen]
    return [(name, start, min(length, start + chance.randint(least, most))) for name, length, start in starts]


def compare_bed(sfmt: Path) -> None:
    lines = (f"{name}\t{start}\t{end}\tn{start}\t0\t{'+-'[end % 2]}\n" for name, start, end in spans(20_000, 1, 900))
    (FOLDER / "bed").write_text("track name=x\n#comment\n" + "".join(lines))
    expected = run(["bedtools", "getfasta", "-s", "-nameOnly", "-fi", "genome.fa", "-bed", "bed"])
    assert expected[1].count(b">") == 20_000
    for kind in KINDS:
        options = ["--bed", "bed", "--bed-names", "--mark-strand", "sign", "-n", "900"]
        assert run([sfmt, "faidx", f"genome.{kind}", *options]) == expected, kind
    print("20,000 lines of BED give the bytes of bedtools")


def timed(command: Words) -> tuple[float, int, bytes]:
    """The seconds, the peak of resident memory in KiB, and a digest of the output."""
    with (FOLDER / "answers").open("w+b") as answers:
        start = time.perf_counter()
        subprocess.run(["time", "-f", "%M", "-o", "peak", *command], cwd=FOLDER, stdout=answers, check=True)
        seconds = time.perf_counter() - start
        answers.seek(0)
        return seconds, int((FOLDER / "peak").read_text()), hashlib.sha1(answers.read()).digest()


def race(sfmt: Path, rounds: int) -> None:
    for file, regions in (("short", spans(100_000, 50, 250)), ("long", spans(2000, 5000, 15_000))):
        (FOLDER / file).write_text("".join(f"{name}:{start + 1}-{end}\n" for name, start, end in regions))
    first = (FOLDER / "genome.fa.fai").read_text().split("\t")[0]
    jobs = {
        "100,000 regions of 50 to 250 bases": ["-r", "short"],
        "2,000 regions of 5,000 to 15,000, `-i`": ["-i", "-r", "long"],
        "the first record": [first],
    }
    sides: dict[str, Words] = {
        "samtools, bgzip": ["samtools", "faidx", "genome.fa.gz"],
        "samtools, plain": ["samtools", "faidx", "genome.fa"],
        "`fm-index`, one thread": [sfmt, "--threads", "1", "faidx", "genome.fm-index"],
    }
    sides |= {f"`{kind}`": [sfmt, "faidx", f"genome.{kind}"] for kind in KINDS}
    heading("seconds (peak MiB)", *sides)
    for title, arguments in jobs.items():
        results = [[timed([*command, *arguments]) for command in sides.values()] for _ in range(rounds)]
        assert len({digest for runs in results for *_, digest in runs}) == 1, title
        by_side = list(zip(*results, strict=True))
        row(title, *(f"{statistics.median(it[0] for it in runs):.3f} ({runs[-1][1] >> 10})" for runs in by_side))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("genome", type=Path, nargs="?", help="FASTA, maybe gzipped; without it, only edge cases run")
    parser.add_argument("--sfmt", type=Path, default=SFMT)
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="of the race; 0 only compares")
    parser.add_argument("--again", action="store_true", help="only race, on the files of the last run")
    options = parser.parse_args()
    sfmt = options.sfmt.resolve()
    FOLDER.mkdir(parents=True, exist_ok=True)
    if not options.again:
        compare_edge_cases(sfmt)
        if options.genome is None:
            return
        fasta = options.genome.read_bytes()
        prepare(sfmt, "genome", gzip.decompress(fasta) if options.genome.suffix == ".gz" else fasta)
        compare_bed(sfmt)
    if options.rounds:
        race(sfmt, options.rounds)


if __name__ == "__main__":
    main()
