"""Genomes in the encoding `relative`."""

from random import Random

import pytest

import sfmt

GENOME = bytes(Random(1).choices(b"ACGT", k=40_000))
OTHER_STRAND = GENOME[::-1].translate(bytes.maketrans(b"ACGT", b"TGCA"))
RECORDS = [("one", GENOME), ("two", OTHER_STRAND[:900] + b"NNnnR" + OTHER_STRAND[905:].lower())]


def test_a_second_strand_costs_little_and_reads_back(stored):
    text, letters = stored(sfmt.Slp(RECORDS, encoding="relative")), b"".join(it for _, it in RECORDS)
    assert (text.encoding, bytes(text)) == ("relative", letters)
    assert text.nbytes < len(GENOME) // 4 + 1000
    assert text.extract(898, 907, record="two") == RECORDS[1][1][898:907]
    assert bytes(text.get_many([7, 40_904, 79_999]).tolist()) == bytes([letters[7], ord("R"), letters[-1]])
    assert (text.find(b"NnnR"), text.find(b"NNN"), text.lce(40_900, 40_901)) == (40_901, None, 1)


@pytest.mark.parametrize("plain", [b"", b"ACGU", bytes(range(256))])
def test_any_bytes_are_kept(stored, plain):
    assert bytes(stored(sfmt.Slp(plain, encoding="relative", memory=0))) == plain


def test_a_small_budget_spills_to_the_given_folder(tmp_path):
    assert bytes(sfmt.Slp(GENOME, encoding="relative", memory=0, spill_folder=tmp_path)) == GENOME
    with pytest.raises(FileNotFoundError, match="missing"):
        sfmt.Slp(GENOME, encoding="relative", memory=0, spill_folder=tmp_path / "missing")
