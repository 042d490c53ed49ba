#!/usr/bin/env python3
"""Times whole commands on files that are not in the page cache, and counts the bytes that they read.

Arguments keep only those groups: ranks, kinds, small-machine. The files, of 6 GB, stay in target/cold.
This needs Linux, NumPy and corpora/unpack. `small-machine` takes all but 1.5 GiB of the free memory for a minute.
"""

import mmap
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scaling import LARGE, ROOT, bases, text

FOLDER = ROOT / "target/cold"
SFMT = ROOT / "target/release/sfmt"
RANK_LOOP = ROOT / "target/release/examples/rank_loop"
BITS = 2**35
ROUNDS = 5
random = np.random.default_rng(19)


@dataclass
class Cost:
    seconds: float
    megabytes: float
    output: bytes = b""
    faults: int = 0

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s, {self.megabytes:,.{2 if self.megabytes < 10 else 0}f} MB"


def evict(path: Path) -> None:
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def run(command: list[str | Path], queries: bytes = b"") -> Cost:
    (FOLDER / "queries").write_bytes(queries)
    with (FOLDER / "queries").open("rb") as source, (FOLDER / "answers").open("w+b") as answers:
        start = time.perf_counter()
        _, status, usage = os.wait4(subprocess.Popen(command, stdin=source, stdout=answers).pid, 0)
        seconds = time.perf_counter() - start
        assert status == 0, command
        answers.seek(0)
        return Cost(seconds, usage.ru_inblock * 512 / 1e6, answers.read(), usage.ru_majflt)


def cold(path: Path, *jobs: Callable[[], Cost]) -> list[Cost]:
    """The median cost of each job, in alternating rounds. Those that print answers must agree."""
    costs: list[list[Cost]] = [[] for _ in jobs]
    for _ in range(ROUNDS):
        for job, found in zip(jobs, costs, strict=True):
            evict(path)
            found.append(job())
    assert len({cost.output for found in costs for cost in found} - {b""}) == 1
    return [sorted(found, key=lambda cost: cost.seconds)[ROUNDS // 2] for found in costs]


def warm(path: Path, job: Callable[[], Cost]) -> Cost:
    run([SFMT, "-q", "warm", path])
    return sorted((job() for _ in range(ROUNDS)), key=lambda cost: cost.seconds)[ROUNDS // 2]


def query(path: Path, words: str, queries: bytes, access: str = "auto") -> Callable[[], Cost]:
    return lambda: run([SFMT, "-q", "query", path, "--access", access, *shlex.split(words)], queries)


def built(build: str, pieces: Callable[[], Iterable[bytes]]) -> Path:
    path = FOLDER / f"{build.split()[0]}.sfmt"
    if not path.exists():
        with subprocess.Popen([SFMT, "-q", "build", *build.split(), "-", "-o", path], stdin=subprocess.PIPE) as child:
            assert child.stdin
            child.stdin.writelines(pieces())
        assert child.returncode == 0
    return path


def numbers(below: int, count: int) -> bytes:
    return text(map(str, random.integers(0, below, count).tolist()))


def large_bitvector() -> Path:
    piece = random.bytes(2**26)
    return built("bitvector --from bytes", lambda: (piece for _ in range(BITS // 2**29)))


def announce_and_read(path: Path, count: int) -> Cost:
    """The floor for few queries: all their pages are announced first."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as pages:
        pages.madvise(mmap.MADV_RANDOM)
        places = (random.integers(0, len(pages) // 4096, count) * 4096).tolist()
        start = time.perf_counter()
        for place in places:
            pages.madvise(mmap.MADV_WILLNEED, place, 4096)
        sum(pages[place] for place in places)
        return Cost(time.perf_counter() - start, count * 4096 / 1e6)


def read_in_order(path: Path) -> Cost:
    """The floor for many: one sequential read, as the faster of `dd` and `sfmt warm` does it."""
    copying = run(["dd", f"if={path}", "of=/dev/null", "bs=2M", "status=none"])
    evict(path)
    return min(copying, run([SFMT, "-q", "warm", path]), key=lambda cost: cost.seconds)


def heading(*names: str) -> None:
    print("\n| " + " | ".join(names) + " |\n|" + " --- |" * len(names))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def ranks() -> None:
    path = large_bitvector()
    heading("ranks", "floor", "`auto`", "ratio", "`mapped`")

    def batch(count: int) -> list[Callable[[], Cost]]:
        queries = numbers(BITS, count)
        return [query(path, "rank1", queries, access) for access in ("auto", "mapped")]

    def loop(count: int) -> list[Callable[[], Cost]]:
        return [lambda it=access: run([RANK_LOOP, path, str(count), it]) for access in ("auto", "mapped")]

    for form, jobs, count in (("batch", batch, 10), ("batch", batch, 1000), ("loop", loop, 1000)):
        floor, auto, mapped = cold(path, lambda it=count: announce_and_read(path, it), *jobs(count))
        row(f"{count:,}, {form}", floor, auto, f"{auto.seconds / floor.seconds:.2f}", mapped)
    for form, jobs, count in (("batch", batch, 3 * 10**6), ("loop", loop, 3 * 10**6)):
        both = jobs(count)
        floor, auto, mapped = cold(path, lambda: read_in_order(path), *both)
        floor.seconds += warm(path, both[0]).seconds
        row(f"{count:,}, {form}", floor, auto, f"{auto.seconds / floor.seconds:.2f}", mapped)


def documents() -> Iterable[bytes]:
    lines = (LARGE / "gcide.txt").read_bytes().decode("ascii", "ignore").replace("\t", " ").splitlines()
    for number in range(2 * 10**6):
        start = number * 10 % (len(lines) - 10)
        yield f"d{number}\t{' '.join(lines[start : start + 10])} u{number}\n".encode()


def kinds() -> None:
    words = (LARGE / "words.txt").read_text().split()
    prose = [word for word in (LARGE / "gcide.txt").read_text("ascii", "ignore")[: 10**6].split() if word.isalpha()]
    genomes = bases(48 * 10**6)

    def key(number: int) -> str:
        return f"{words[number % len(words)]}/{number}"

    def all_keys() -> Iterable[bytes]:
        return [text(map(key, range(2 * 10**7)))]

    def keys(count: int) -> bytes:
        return text(map(key, random.integers(0, 2 * 10**7, count).tolist()))

    def patterns(length: int, count: int) -> bytes:
        starts = random.integers(100, len(genomes) - length, count).tolist()
        return b"\n".join(genomes[start : start + length] for start in starts)

    def terms(count: int) -> bytes:
        return text(" ".join(prose[at] for at in random.integers(0, len(prose), 3)) for _ in range(count))

    def increasing() -> Iterable[bytes]:
        return [random.integers(0, 2**12, 2 * 10**8, "<u8").cumsum(dtype="<u8").tobytes()]

    def long_lists() -> Iterable[bytes]:
        line = " ".join(map(str, random.integers(1, 9999, 10**5).cumsum().tolist())).encode() + b"\n"
        return [line] * 600

    bits, values = large_bitvector(), built("elias-fano --from u64le", increasing)
    hashes, dictionary = built("mphf --fingerprint 32", all_keys), built("dictionary", all_keys)
    lists, postings = built("lists", long_lists), built("postings", documents)
    index, kmers = built("fm-index", lambda: [genomes]), built("kmers -k 31", lambda: [genomes])
    heading("kind", "file, MB", "queries", "`auto`", "serial reads", "`mapped`", "warm, s")
    for path, operation, queries in (
        (bits, "select1", numbers(BITS // 3, 500)),
        (values, "get", numbers(2 * 10**8, 500)),
        (values, "next", numbers(4 * 10**11, 500)),
        (hashes, "hash", keys(500)),
        (dictionary, "id", keys(500)),
        (lists, "and 7 300", b""),
        (postings, "top 10", terms(1)),
        (postings, "and", terms(10)),
        (index, "count", patterns(24, 100)),
        (index, "locate GGATCCGA", b""),
        (index, "extract genomes:1000001-1002000", b""),
        (kmers, "contains", patterns(31, 50)),
    ):
        words_given = f"{operation} {queries.decode()}" if operation.startswith("top") else operation
        auto, mapped = (query(path, words_given, queries, access) for access in ("auto", "mapped"))
        label = f"{len(queries.splitlines()) or 1} `{operation.split()[0]}`"
        size = path.stat().st_size // 10**6
        first, second = cold(path, auto, mapped)
        row(f"`{path.stem}`", f"{size:,}", label, first, first.faults, second, f"{warm(path, auto).seconds:.3f}")


def small_machine() -> None:
    path = large_bitvector()
    free = next(line for line in Path("/proc/meminfo").read_text().splitlines() if line.startswith("MemAvailable"))
    ballast = np.ones(int(free.split()[1]) * 1024 - 3 * 2**29, np.uint8)
    heading("ranks, with 1.5 GiB free", "access", "cost", "KB for each query")
    for count, access in ((300_000, "auto"), (3000, "mapped")):
        evict(path)
        cost = query(path, "rank1", numbers(BITS, count), access)()
        row(f"{count:,}", f"`{access}`", cost, f"{cost.megabytes * 1000 / count:,.1f}")
    del ballast


if __name__ == "__main__":
    subprocess.run(["cargo", "build", "-q", "--locked", "--release", "--bins", "--examples"], cwd=ROOT, check=True)
    FOLDER.mkdir(exist_ok=True)
    groups = {"ranks": ranks, "kinds": kinds, "small-machine": small_machine}
    for name in sys.argv[1:] or groups:
        groups[name]()
