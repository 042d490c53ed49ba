"""Approximate search, seeds and extension in an FM-index."""

import pytest

import sfmt

RECORDS = {"a": "GATTACAGGTTTT", "b": "CCTGCAATCNAAAA"}


@pytest.mark.parametrize("bidirectional", [False, True])
def test_the_shape_of_the_matches_follows_the_options(stored, bidirectional):
    index = stored(sfmt.FmIndex(RECORDS, bidirectional=bidirectional))
    assert index.is_bidirectional == bidirectional
    assert (index.count("GAYTACA"), index.count("GAYTACA", iupac=True)) == (0, 1)
    assert index.locate("GAYTRCA", iupac=True).tolist() == [0]
    assert index.locate("GAYTRCA", iupac=True, both_strands=True).tolist() == [[0, 0], [15, 1]]
    assert index.locate("GATTACA", mismatches=0).tolist() == [[0, 0, 0]]
    found = index.locate_many(["GATTACA", "", "ATCAAAAA"], mismatches=1, both_strands=True)
    assert [hits.tolist() for hits in found] == [[[0, 0, 0], [15, 1, 1]], [], []]
    assert index.count_many(["GATTACA", "TTTT"], mismatches=1, both_strands=True).tolist() == [2, 3]
    assert index.locate_many([], mismatches=1) == []


def test_a_cap_keeps_the_best_and_warns():
    index = sfmt.FmIndex(RECORDS)
    with pytest.warns(UserWarning, match="only 1 matches of 1 of the patterns; the first is number 0") as raised:
        assert index.locate("GATTGCA", mismatches=1, both_strands=True, max_hits=1).tolist() == [[15, 1, 0]]
    assert raised[0].filename == __file__
    with pytest.warns(UserWarning, match="number 1"):
        assert index.count_many(["GAT", "T"], max_hits=2).tolist() == [1, 2]


def test_wrong_options_are_refused():
    index = sfmt.FmIndex(RECORDS)
    for options, words in [({"mismatches": 5}, "from 0 to 4"), ({"max_hits": 0}, "at least 1")]:
        with pytest.raises(ValueError, match=words):
            index.count("A", **options)
    with pytest.raises(ValueError, match="index of DNA"):
        sfmt.FmIndex("plain text").count("text", mismatches=1)
    for query in (lambda: index.smems("GATTACA"), index.interval):
        with pytest.raises(ValueError, match="bidirectional"):
            query()


def test_seeds_and_extension(stored):
    index = stored(sfmt.FmIndex(RECORDS, bidirectional=True))
    assert index.smems("GATTACTAAAACC", 5).tolist() == [[0, 6, 1], [7, 13, 1]]
    assert [found.tolist() for found in index.smems_many(["GATTACA", "TTTT"], 4)] == [[[0, 7, 1]], [[0, 4, 2]]]
    assert index.smems("GATTACA").shape == (0, 3)

    seed = index.extend_right(index.extend_left(index.interval(), "C"), "a")
    start, _, count = seed
    assert seed == index.interval("CA") and sorted(index.positions(range(start, start + count))) == [5, 17]
    assert index.extend_left(seed, "T") == (0, 0, 0)
    with pytest.raises(ValueError, match="one base"):
        index.extend_left(seed, "AC")
