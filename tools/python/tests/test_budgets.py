"""Builds within a budget of memory."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import sfmt

COUNT = 9000


def numbers():
    return (number * 7919 % 100_003 for number in range(COUNT))


def words():
    return (f"word {number}" for number in numbers())


BUILDS = {
    "bits": lambda **it: sfmt.BitVector((number % 3 == 0 for number in numbers()), **it),
    "flags": lambda **it: sfmt.BitVector(np.arange(COUNT) % 3 == 0, **it),
    "positions": lambda **it: sfmt.BitVector.from_positions(range(0, COUNT, 3), COUNT, **it),
    "ints": lambda **it: sfmt.Ints(numbers(), encoding="delta", **it),
    "elias-fano": lambda **it: sfmt.EliasFano(np.arange(COUNT, dtype=np.uint16), **it),
    "sorted": lambda **it: sfmt.EliasFano(np.fromiter(numbers(), int), sort=True, **it),
    "prefix-sums": lambda **it: sfmt.PrefixSums(numbers(), **it),
    "wavelet": lambda **it: sfmt.Wavelet(numbers(), **it),
    "strings": lambda **it: sfmt.Strings(words(), **it),
    "dictionary": lambda **it: sfmt.Dictionary(words(), **it),
    "lists": lambda **it: sfmt.Lists(([number, number + 9] for number in numbers()), **it),
    "mphf": lambda **it: sfmt.Mphf(words(), fingerprint=8, **it),
    "retrieval": lambda **it: sfmt.Retrieval(zip(numbers(), range(COUNT), strict=True), **it),
}


@pytest.mark.parametrize("name", BUILDS)
def test_a_budget_spills_and_changes_no_byte(name, tmp_path):
    build = BUILDS[name]
    assert pickle.dumps(build(memory=0, spill_folder=tmp_path)) == pickle.dumps(build())
    assert not list(tmp_path.iterdir())
    with pytest.raises(FileNotFoundError, match="missing"):
        build(memory=0, spill_folder=tmp_path / "missing")


def test_input_of_several_batches_keeps_its_order_and_its_row_numbers():
    count = (1 << 18) + 70
    values = np.arange(count, dtype=np.int32) % 1001
    assert np.array_equal(np.asarray(sfmt.Ints(values)), values)
    assert np.array_equal(np.asarray(sfmt.BitVector(values % 2)), values % 2)
    with pytest.raises(ValueError, match=f"item {count}: a bit"):
        sfmt.BitVector(np.append(values % 2, 2))
    table = sfmt.Retrieval(words(), numbers())
    assert table.lookup_many(words()).tolist() == list(numbers())
    with pytest.raises(ValueError, match=f"{COUNT} keys and 4096 values"):
        sfmt.Retrieval(words(), range(4096))
    with pytest.raises(TypeError, match=f"row {COUNT} is null"):
        sfmt.Mphf([*words(), None])


def test_texts_take_a_budget():
    text = "".join(words()) * 2
    small = sfmt.Slp(text, memory=1 << 16)
    assert bytes(small) == text.encode()
    assert pickle.dumps(small) != pickle.dumps(sfmt.Slp(text))
    assert pickle.dumps(sfmt.FmIndex(text, memory=1 << 20)) == pickle.dumps(sfmt.FmIndex(text))
    with pytest.raises(OSError, match="no/such/folder"):
        sfmt.FmIndex(text, memory=1 << 20, spill_folder="no/such/folder")
    with pytest.raises(ValueError, match="needs 4 MiB"):
        sfmt.FmIndex(bytes(1 << 20), memory=1 << 20)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_lack_of_memory_raises_memory_error():
    program = """
import itertools, resource, sfmt
sfmt.Dictionary(["threads start here"])
used = int(open("/proc/self/statm").read().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (used + (40 << 20), resource.RLIM_INFINITY))
for kind in sfmt.Strings, sfmt.Dictionary, sfmt.Mphf:
    try:
        kind(itertools.repeat("x" * 10_000, 20_000))
    except MemoryError:
        print("refused")
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["refused"] * 3
