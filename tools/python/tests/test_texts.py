import re

import numpy as np
import pytest

import sfmt

WORDS = ["pear", "", "naïve", "a\0b", "\udcff"]
RECORDS = {"one first": "GAATTCnnGAAT", "two": "TCgaattc"}


def test_strings_come_back_as_they_were_given(stored):
    strings = stored(sfmt.Strings([*WORDS[:-1], b"\xff"]))
    assert list(strings) == WORDS and strings[-3] == "naïve" and strings[[3, 0]] == ["a\0b", "pear"]
    assert b"pear" in strings and "pea" not in strings and 1 not in strings
    for make in [lambda: sfmt.Strings("pear"), lambda: sfmt.Strings([1]), lambda: sfmt.Mphf(["a", 1])]:
        with pytest.raises(TypeError):
            make()


@pytest.mark.parametrize("encoding", ["front-coded", "hashed"])
def test_a_dictionary_is_a_sorted_set(stored, encoding):
    keys = stored(sfmt.Dictionary(WORDS * 2, encoding=encoding))
    assert (keys.key(1), keys.key(len(keys)), keys.key_many([1, 0])) == (keys[1], None, [keys[1], keys[0]])
    assert list(keys) == sorted(WORDS) and "naïve" in keys and "fig" not in keys
    assert (keys.id("pear"), keys.id("fig"), keys.rank("fig"), keys.prefix("n")) == (3, None, 2, range(2, 3))
    for batch in [
        ["pear", "fig", "", "a\0b"],
        np.array([b"pear", b"fig", b"", b"a\0b"]),
        np.array(["pear", "fig", "", "a\0b"]),
    ]:
        assert keys.id_many(batch, default=9).tolist() == [3, 9, 0, 1]
        assert keys.contains_many(batch).tolist() == [True, False, True, True]


@pytest.mark.parametrize(
    "keys", [[f"key {n}" for n in range(3000)], np.arange(3000) * 7, [2**64 - 1 - n for n in range(3000)]]
)
def test_hashed_kinds_take_texts_or_integers(stored, keys):
    for encoding in ["fast", "compact", "fipha", "direct"]:
        mphf = stored(sfmt.Mphf(iter(keys), encoding=encoding))
        slots = mphf.hash_many(keys).tolist()
        assert sorted(slots) == list(range(3000)) and [mphf[key] for key in keys] == slots
    with pytest.raises(TypeError, match="fingerprint"):
        _ = keys[0] in mphf
    for source in [(keys, range(3000)), (dict(zip(keys, range(3000), strict=True)),)]:
        table = stored(sfmt.Retrieval(*source, fingerprint=32, encoding="fire"))
        assert table.lookup_many(keys).tolist() == list(range(3000)) and table[keys[5]] == 5
        assert keys[0] in table and "absent" not in table and table.lookup(1) is None
        with pytest.raises(KeyError):
            table[-1]


def test_a_repeated_key_and_a_missing_value_are_named():
    with pytest.raises(ValueError, match=r"items 0 and 2.*\"a\""):
        sfmt.Mphf(["a", "b", "a"])
    with pytest.raises(ValueError, match="2 keys and 1 values"):
        sfmt.Retrieval(["a", "b"], [1])


def test_postings_search_and_rank(stored):
    documents = [("a", "Rank and select"), ("b", "Select, select, select!"), ("c", "rank")]
    index = stored(sfmt.Postings(iter(documents)))
    assert (len(index), index.token_count, list(index), "rank" in index) == (3, 7, ["and", "rank", "select"], True)
    assert index["select"].tolist() == [[0, 1], [1, 3]] and index.df_many(["rank", "x"]).tolist() == [2, 0]
    assert index.ids[index.match_all("SELECT rank")] == ["a"] and index.match_any(["and", "x"]).tolist() == [0]

    shards = [sfmt.Postings(documents[:1]), sfmt.Postings(dict(documents[1:]))]
    whole = sum((shard.statistics("select rank") for shard in shards), sfmt.Statistics())
    hits = [hit for shard in shards for hit in shard.top(3, "select rank", k1=0.9, statistics=whole)]
    assert sorted(hits, key=lambda hit: -hit[1]) == index.top(3, "select rank", k1=0.9) and len(hits) == 3

    with pytest.warns(UserWarning, match="the id 'a'"):
        sfmt.Postings(documents * 2)
    with pytest.raises(ValueError, match="a tuple of 2 fields"):
        sfmt.Postings(["ab"])


@pytest.mark.parametrize("kind", [sfmt.Slp, sfmt.FmIndex])
def test_a_text_behaves_as_bytes(stored, kind):
    plain = b"abracadabra\0\xff" * 9
    text = stored(kind(plain))
    assert (bytes(text), list(text), text[-1], len(text), text.records()) == (plain, list(plain), 255, len(plain), [])
    assert all(text[part] == plain[part] for part in [slice(3, 9), slice(None, None, -3), slice(9, 3), slice(-4, 999)])
    assert "cad" in text and "CAD" not in text

    genome = stored(kind(RECORDS))
    assert genome.records() == [("one", 12), ("two", 8)] and genome.in_records([0, 14]) == [("one", 0), ("two", 2)]
    assert (genome.extract(4, 9, record="one"), genome.extract(record="two")) == (b"TCnnG", b"TCgaattc")
    with pytest.raises(IndexError):
        genome.extract(4, 13, record="one")
    with pytest.raises(KeyError, match="three"):
        genome.extract(record="three")


def test_an_slp_compares_and_finds(stored):
    text = stored(sfmt.Slp("abracadabra", encoding="monotone"))
    assert (text.lce(0, 7), text.find("bra"), text.find("x"), bytes(text.get_many([4, 0]).tolist())) == (
        4,
        1,
        None,
        b"ca",
    )


def test_an_fm_index_agrees_with_a_scan(stored, root):
    letters = "".join((root / "corpora/lambda.fa").read_text().splitlines()[1:])
    index, patterns = stored(sfmt.FmIndex({"lambda": letters}, sample_rate=4)), ["GAATTC", "N", "aaaaaaa", "ACG"]
    expected = [[hit.start() for hit in re.finditer(f"(?={pattern.upper()})", letters)] for pattern in patterns]
    assert (
        [found.tolist() for found in index.locate_many(patterns)]
        == [index.locate(it).tolist() for it in patterns]
        == expected
    )
    assert index.count_many(patterns).tolist() == [index.count(it) for it in patterns] == list(map(len, expected))
    assert index.locate_many([]) == [] and "CNN" in sfmt.FmIndex(RECORDS, dna=False)


def test_kmers_are_a_set_with_ids(stored):
    kmers = stored(sfmt.Kmers("GATTACA", 4))
    assert (kmers.k, len(kmers), "aatc" in kmers, "GATC" in kmers) == (4, 4, True, False)
    assert sorted(kmers.lookup_many(list(kmers))) == [0, 1, 2, 3] and kmers["GATT"] == kmers.lookup("AATC")
    assert kmers.screen("TGTAATNCCCCC") == (5, 3) and kmers.hits_along("CGATT").tolist() == [[1, kmers["GATT"]]]
    assert sfmt.Kmers(["GATT"], 4, forward=True).contains_many(np.array([b"GATT", b"AATC"])).tolist() == [True, False]


def test_subsets_rank_their_members(stored):
    sets = stored(sfmt.Subsets(["A", "GA", "", "CGT"], encoding="split"))
    assert list(sets) == ["A", "AG", "", "CGT"] and (sets.rank("G", 3), sets.select("G", 1)) == (1, 3)
    assert (sets.rank_many("A", [1, 4]).tolist(), sets.select_many("T", [0, 1], default=9).tolist()) == ([1, 2], [3, 9])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: sfmt.Postings([{"id": "a", "text": "b"}]), "a tuple of 2 fields"),
        (lambda: sfmt.Tree([{"a", "b"}]), "a tuple of 2 fields"),
        (lambda: sfmt.Tree([], nodes="xyz"), "several"),
        (lambda: sfmt.FmIndex("acgt", dna=True), "only records"),
        (lambda: sfmt.FmIndex("acgt").in_records([1]), "no records"),
        (lambda: reversed(sfmt.Retrieval({5: 1})), "not reversible"),
        (lambda: sfmt.BitVector(np.ma.array([True, True], mask=[0, 1])), "masked"),
        (lambda: sfmt.Strings(["a"])[np.ma.array([0], mask=[1])], "masked"),
        (lambda: sfmt.Strings(["a"])[0.0], "expected integers"),
    ],
)
def test_what_would_be_misread_is_refused(make, words):
    with pytest.raises((TypeError, ValueError), match=words):
        make()


def test_other_spellings_mean_the_same():
    assert len(sfmt.Kmers({"chr1": "GATTACA"}, 4)) == 4 and sfmt.Retrieval({b"a": 5})[bytearray(b"a")] == 5
    assert b"CA" in sfmt.Subsets(["AC"]) and all(part in sfmt.FmIndex("ab") for part in [97, "", bytearray(b"b")])
    tree = sfmt.Tree([("r", "a")])
    assert tree.depth_many(tree.parent_many(["a"])).tolist() == [0]


def test_columns_tell_the_facts_that_inspect_shows():
    genome, text = sfmt.FmIndex({"a": "GATTACA"}, sample_rate=4), sfmt.FmIndex("banana")
    assert (genome.is_dna, genome.sample_rate, text.is_dna) == (True, 4, False)
    assert [sfmt.Kmers("GATTACA", 3, forward=forward).is_forward for forward in (False, True)] == [False, True]
    assert sfmt.Postings({"a": "fox"}, tokenizer="ascii").tokenizer == "ascii"


def test_a_strict_build_refuses_what_would_be_a_warning(tmp_path):
    (tmp_path / "in.tsv").write_text("a\tfox\na\tdog\n")
    with pytest.raises(ValueError, match="is repeated"):
        sfmt.build("postings", tmp_path / "in.tsv", tmp_path / "f", strict=True)
    assert not (tmp_path / "f").exists()
    with pytest.warns(UserWarning, match="is repeated"):
        assert len(sfmt.build("postings", tmp_path / "in.tsv", tmp_path / "f")) == 2


@pytest.mark.parametrize("kind", [sfmt.FmIndex, sfmt.Slp])
def test_regions_are_fetched_as_samtools_names_them(stored, kind):
    text = stored(kind(RECORDS))
    assert (text.fetch("two"), text.fetch(b"one:5-9", reverse_complement=True)) == (b"TCgaattc", b"CnnGA")
    assert text.fetch_many(iter(["one:-3", "{two}:7"]), reverse_complement=[False, True]) == [b"GAA", b"ga"]
    assert text.extract_many([0, 11], np.array([2, 14]), reverse_complement=True) == [b"TC", b"GAA"]
    assert text.fetch_many([]) == []
    with pytest.warns(UserWarning, match="'two:7-1k' is clipped"):
        assert text.fetch("two:7-1k") == b"tc"
    with pytest.raises(ValueError, match="no record is named"):
        text.fetch("three:1-2")
    with pytest.raises(IndexError):
        text.extract_many([0], [21])
    with pytest.raises(TypeError, match="strand"):
        text.fetch_many(["one"], reverse_complement=["+"])
