"""The reverse transform of an FM-index, as the command builds it."""

from random import Random

import pytest

from forge import inputs
from forge.command import build
from sfmt_reader import open_column, read_file
from sfmt_reader.prefixes import BASES


@pytest.mark.parametrize("encoding", ["fast", "compact"])
def test_extending_on_either_side_gives_the_rows_of_a_pattern(tmp_path, encoding):
    records, random = inputs.sequences(3000), Random(1)
    path = tmp_path / "built.sfmt"
    path.write_bytes(build(f"fm-index --bidirectional --encoding {encoding}", inputs.fasta(records)))
    file = read_file(path)
    index = open_column(file, "c")
    index.check()
    assert file.version == (1, 1)
    letters = records[b"first"][1:]
    for start in (0, 5, 400, len(letters) - 12):
        pattern, interval = letters[start : start + 12], (0, 0, index.bwt.len)
        left = right = random.randrange(12)
        while right - left < 12:
            to_right = left == 0 or (right < 12 and random.random() < 0.5)
            left, right = left - (not to_right), right + to_right
            symbol = BASES.index(pattern[right - 1 if to_right else left])
            first, _, count = interval = index.extend(interval, symbol, to_right=to_right)
            assert range(first, first + count) == index.matching_rows(pattern[left:right]) and count > 0
