"""The command builds each kind and encoding from a seeded input, and the reader must give that input's answers."""

import json
import re
from bisect import bisect_left
from collections import Counter, defaultdict
from hashlib import sha256
from itertools import accumulate
from random import Random

import pytest

from forge import inputs
from forge.command import build, sfmt
from forge.inputs import lines
from forge.writer import least_version, preorder
from sfmt_reader import Damaged, answer, open_column, read_dataset, read_file
from sfmt_reader.kmers import reverse_complement


def encodings(names):
    return pytest.mark.parametrize("encoding", names.split())


@pytest.fixture
def built(tmp_path):
    """Builds a column, and opens it after the full check and one of the header's minor version."""

    def build_and_open(kind_and_options, given):
        path = tmp_path / "built.sfmt"
        path.write_bytes(build(kind_and_options, given))
        file = read_file(path)
        column = open_column(file, "c")
        assert file.version == least_version(preorder(column.section))
        column.check()
        return column

    return build_and_open


def some(count, size=150):
    """Indices below the count, with both ends."""
    return sorted({0, count - 1, *Random(count).sample(range(count), min(size, count))}) if count else []


def assert_items(column, items):
    assert column.len == len(items)
    assert [column[index] for index in some(len(items))] == [items[index] for index in some(len(items))]


def assert_ranks(column, occurrences, size=150):
    """Takes each symbol's positions."""
    for symbol, positions in occurrences.items():
        for position in some(column.len + 1, size):
            assert column.rank(symbol, position) == bisect_left(positions, position)
        for rank in some(len(positions), size):
            assert column.select(symbol, rank) == positions[rank]


def positions_by_item(items):
    positions = defaultdict(list)
    for position, item in enumerate(items):
        positions[item].append(position)
    return positions


@encodings("plain interleaved rrr sparse runs lean counted")
def test_bitvector(built, encoding):
    bits = inputs.runs(100_000) if encoding == "runs" else inputs.bits(30_000 if encoding == "sparse" else 200_000)
    column = built(f"bitvector --encoding {encoding}", lines(bits))
    assert_items(column, bits)
    assert_ranks(column, positions_by_item(bits))


@pytest.mark.parametrize(("count", "encoding"), [(2**15 - 1, "interleaved"), (2**15, "counted")])
def test_default_bitvector(built, count, encoding):
    bits = Random(count).choices((0, 1), k=count)
    column = built("bitvector", lines(bits))
    assert column.section.encoding == encoding
    assert_ranks(column, positions_by_item(bits))


@pytest.mark.parametrize(("options", "encoding"), [("", "blocked"), ("--encoding sparse", "plain")])
def test_positions_of_a_sparse_bitvector(built, options, encoding):
    positions = list(accumulate(100 * gap for gap in inputs.gaps(6000)))
    column = built(f"bitvector --from positions {options}", lines(positions))
    assert column.positions.section.encoding == encoding
    assert_ranks(column, {1: positions})


@encodings("packed gamma delta rice golomb")
def test_ints(built, encoding):
    values = [*inputs.integers(3000, 64), 2**64 - 1]
    column = built(f"ints --encoding {encoding}", lines(values))
    assert list(column) == values
    assert_items(column, values)


def assert_sorted_values(column, values):
    assert_items(column, values)
    for bound in (values[index] + step for index in some(len(values)) for step in (0, 1)):
        assert column.rank(bound) == bisect_left(values, bound)


@encodings("plain blocked")
@pytest.mark.parametrize("greatest_bits", [16, 52])
def test_elias_fano(built, encoding, greatest_bits):
    values = list(accumulate(inputs.integers(10_000, greatest_bits)))
    assert_sorted_values(built(f"elias-fano --encoding {encoding}", lines(values)), values)


@pytest.mark.parametrize(("count", "encoding"), [(4095, "plain"), (4096, "blocked")])
def test_default_elias_fano(built, count, encoding):
    values = list(accumulate(100 * gap for gap in inputs.gaps(count)))
    column = built("elias-fano", lines(values))
    assert column.section.encoding == encoding
    assert_sorted_values(column, values)


@pytest.mark.parametrize(("options", "encoding"), [("", "blocked"), ("--encoding elias-fano", "plain")])
def test_sums_of_prefix_sums(built, options, encoding):
    values = [100 * gap for gap in inputs.gaps(6000)]
    column = built(f"prefix-sums {options}", lines(values))
    assert column.sums.section.encoding == encoding
    assert_items(column, values)


@encodings("elias-fano gamma delta")
@pytest.mark.parametrize("base", [0, 1])
def test_prefix_sums(built, encoding, base):
    values = [value % 7 + base for value in inputs.integers(2048 + base, 20)]
    sums = [0, *accumulate(values)]
    column = built(f"prefix-sums --encoding {encoding}", lines(values))
    assert column.base == base
    assert_items(column, values)
    for total in some(sums[-1], 30):
        index = column.search(total)
        assert column.sum(index) == sums[index] <= total < sums[index + 1]


def test_permutation(built):
    values = inputs.shuffled(10_000)
    column = built("permutation", lines(values))
    assert column.marks.len > 0
    assert_items(column, values)
    assert [column.inverse(values[index]) for index in some(len(values))] == some(len(values))


@pytest.mark.parametrize(("encoding", "alphabet"), [("quad", 4), ("trit", 3)])
def test_symbols(built, encoding, alphabet):
    symbols = inputs.skewed(130_000, range(alphabet))
    column = built(f"symbols --encoding {encoding}", lines(symbols))
    assert_items(column, symbols)
    assert_ranks(column, positions_by_item(symbols))


@encodings("quad huffman binary compressed")
@pytest.mark.parametrize("alphabet", [range(70), range(5, 2**60, 2**54)], ids=["dense", "sparse"])
def test_wavelet(built, encoding, alphabet):
    symbols = inputs.skewed(6000, alphabet)
    column = built(f"wavelet --encoding {encoding}", lines(symbols))
    assert_items(column, symbols)
    assert_ranks(column, positions_by_item(symbols), size=2)
    if encoding != "huffman":
        assert column.counts(range(1000, 4000)) == Counter(symbols[1000:4000])


@pytest.mark.parametrize(("options", "encoding"), [("", "blocked"), ("--encoding plain", "plain")])
def test_strings(built, options, encoding):
    strings = [inputs.key(index) if index % 50 != 49 else b"" for index in range(6000)]
    column = built(f"strings {options}", lines(strings))
    assert column.offsets.section.encoding == encoding
    assert_items(column, strings)


@encodings("front-coded hashed")
def test_dictionary(built, encoding):
    keys = sorted(b"all/" + inputs.key(index) for index in range(1500))
    column = built(f"dictionary --encoding {encoding}", lines(reversed(keys)))
    assert list(column) == keys
    for index in some(len(keys), 60):
        assert (column.index(keys[index]), column.index(keys[index] + b"!")) == (index, None)
        assert column.rank(keys[index][:-1]) == bisect_left(keys, keys[index][:-1])


@encodings("fast compact fipha direct")
@pytest.mark.parametrize("form", ["text", "ints"])
def test_mphf(built, encoding, form):
    *keys, absent = (
        inputs.key(index) if form == "text" else index**4 for index in range(9000 if form == "text" else 900)
    )
    column = built(f"mphf --encoding {encoding} --from {form} --fingerprint 32", lines(keys))
    assert sorted(map(column.slot, keys)) == list(range(len(keys)))
    assert column.slot(absent) is None


@encodings("mphf fire")
def test_retrieval(built, encoding):
    values = dict(zip(map(inputs.key, range(2000)), inputs.integers(2000, 64), strict=True))
    column = built(
        f"retrieval --encoding {encoding} --fingerprint 32", lines(b"%s\t%d" % row for row in values.items())
    )
    assert {key: column.lookup(key) for key in values} == values
    assert column.lookup(b"absent") is None


def test_lists(built):
    lists = inputs.lists()
    column = built("lists", lines(" ".join(map(str, values)) for values in lists))
    assert list(map(list, column)) == lists
    for stored, values in zip(column, lists, strict=True):
        assert all(stored.next(values[rank]) == stored[rank] == values[rank] for rank in some(len(values), 5))


@pytest.mark.parametrize("tokenizer", ["verbatim", "ascii", "unicode"])
def test_postings(built, tokenizer):
    documents = inputs.documents(700)
    column = built(f"postings --from tsv --tokenizer {tokenizer}", inputs.documents_tsv(documents))
    postings = defaultdict(Counter)
    for document, terms in enumerate(documents):
        for term in terms:
            postings[term][document] += 1
    assert list(column.terms) == sorted(postings)
    assert list(column.lengths) == list(map(len, documents))
    assert column.rows(0)
    for term_id, term in enumerate(column.terms):
        assert dict(zip(column.documents(term), column.frequencies(term_id), strict=True)) == postings[term]


@pytest.mark.parametrize("tokenizer", ["verbatim", "ascii", "unicode"])
def test_tokenizer(built, tokenizer):
    text = "Rank&select\vÉTÉ  İx ΟΔΟΣ x² Ⅷ don't\fa_b 数据 ".encode() + b"in\xffvalid"
    column = built(f"postings --from tsv --tokenizer {tokenizer}", b"d\t" + text + b"\n")
    assert list(column.terms) == sorted(set(column.tokenize(text)))


def assert_text(column, text):
    assert column.len == len(text)
    for start in some(len(text), 12):
        assert column.extract(start, min(start + 50, len(text))) == text[start : start + 50]


@encodings("packed monotone relative")
def test_slp(built, encoding):
    records = inputs.sequences(8000)
    column = built(f"slp --encoding {encoding}", inputs.fasta(records))
    assert column.reference.len < 6000 if encoding == "relative" else column.rules > 100
    assert_text(column, b"".join(records.values()))
    assert {name: answer(column, b"extract " + name) for name in records} == records


def matches(pattern, text):
    return [match.start() for match in re.finditer(b"(?=%s)" % re.escape(pattern), text)]


@encodings("fast compact")
@pytest.mark.parametrize("letters", [b"ACGT", b"ACDEFGHIKLMNPQRSTVWY*"], ids=["bases", "letters"])
def test_fm_index_of_records(built, encoding, letters):
    records = inputs.sequences(12_000 if letters == b"ACGT" else 4000, letters)
    text = b"".join(records.values())
    column = built(f"fm-index --encoding {encoding} --sample-rate 5", inputs.fasta(records))
    assert column.prefixes.depth > 0 or (encoding, letters) != ("fast", b"ACGT")
    assert_text(column, text)
    for pattern in (text[start : start + 8].upper() for start in some(len(text) - 8, 12)):
        found = [b"%s:%d" % (name, at) for name in records for at in matches(pattern, records[name].upper())]
        has_symbols = letters != b"ACGT" or set(pattern) <= set(letters)
        assert answer(column, b"locate " + pattern).split() == (found if has_symbols else [])


@encodings("fast compact")
def test_fm_index_of_bytes(built, encoding):
    text = inputs.repetitive(4000, b"\0\0\0\n\xffaAbcdefg")
    column = built(f"fm-index --encoding {encoding} --from bytes --sample-rate 4", text)
    assert_text(column, text)
    for pattern in (text[start : start + 5] for start in some(len(text), 12)):
        assert column.locate(pattern) == matches(pattern, text)


@pytest.mark.parametrize(
    ("encoding", "alphabet"), [("matrix", b"ACGTU"), ("split", b"ACGT"), ("concat", b"abcdefghij")]
)
def test_subsets(built, encoding, alphabet):
    sets = inputs.sets(3000, alphabet)
    column = built(f"subsets --encoding {encoding}", lines(sets))
    assert_items(column, sets)
    occurrences = {member: [index for index, members in enumerate(sets) if member in members] for member in alphabet}
    assert_ranks(column, occurrences, size=15)


@pytest.mark.parametrize("options", ["-k 31 --encoding fast", "-k 9 --encoding compact --forward", "-k 1", "-k 63"])
def test_kmers(built, options):
    records = inputs.sequences(2400)
    column = built(f"kmers {options}", inputs.fasta(records))

    def windows(read):
        return [read[start : start + column.k].upper() for start in range(len(read) - column.k + 1)]

    def canonical(kmer):
        return kmer if column.forward else min(kmer, reverse_complement(kmer))

    kmers = {canonical(kmer) for read in records.values() for kmer in windows(read) if set(kmer) <= set(b"ACGT")}
    # The ids follow the rows, which are in the order of their labels read backwards.
    ids = {kmer: rank for rank, kmer in enumerate(sorted(kmers, key=lambda kmer: kmer[::-1]))}
    assert column.len == len(ids)
    assert all(ids[column[index]] == index for index in some(len(ids), 5))
    read = records[b"second"][700:900] + b"ACCA" * 20
    assert column.lookup_along(read) == [ids.get(canonical(kmer)) for kmer in windows(read)]


@pytest.mark.parametrize("form", ["{}", "n{}"], ids=["integers", "names"])
def test_glouds(built, form):
    edges = [(form.format(7 * source), form.format(7 * target)) for source, target in inputs.edges(1500)]
    column = built("glouds --no-header", inputs.pairs(edges))
    order = int if form == "{}" else str
    assert column.edges() == len(edges)
    for node in (edges[index][0] for index in some(len(edges), 25)):
        targets = sorted((target for source, target in edges if source == node), key=order)
        sources = sorted((source for source, target in edges if target == node), key=order)
        assert answer(column, f"out {node}".encode()).decode().split() == targets
        assert answer(column, f"in {node}".encode()).decode().split() == sources


def test_tree(built):
    parents = inputs.parents(70_000)
    column = built("tree --renumber", inputs.pairs(zip(parents, range(len(parents)), strict=True)))
    assert len(column.levels) == 3
    sizes = Counter(range(len(parents)))
    for node in reversed(range(len(parents))):
        sizes[parents[node]] += sizes[node]

    def ancestors(node):
        while node is not None:
            yield node
            node = parents[node]

    nodes = some(len(parents), 60)
    for node, other in zip(nodes, Random(1).sample(nodes, len(nodes)), strict=True):
        path = set(ancestors(node))
        assert (column.parent(node), column.depth(node)) == (parents[node], len(path) - 1)
        assert column.subtree_size(node) == sizes[node]
        assert column.lowest_common_ancestor(node, other) == max(path.intersection(ancestors(other)), default=None)


def test_dag(built):
    nodes = inputs.dag(600)
    column = built("dag", inputs.gfa(nodes))
    for letter in "ACGTN":
        least, most = [], []
        for string, sources in nodes:
            least.append(string.count(letter) + min((least[source] for source in sources), default=0))
            most.append(string.count(letter) + max((most[source] for source in sources), default=0))
        for node in some(len(nodes), 20):
            assert answer(column, f"rank s{node} {letter}".encode()) == b"%d %d" % (least[node], most[node])


def test_dataset(tmp_path):
    shards = []
    for count in (10, 20):
        documents, path = inputs.documents(count), tmp_path / f"{count}.sfmt"
        sfmt("build", "postings", "-", "--from", "tsv", "-o", path, given=inputs.documents_tsv(documents))
        content, tokens = path.read_bytes(), sum(map(len, documents))
        shards.append(
            {
                "file": path.name,
                "bytes": len(content),
                "sha256": sha256(content).hexdigest(),
                "len": count,
                "tokens": tokens,
            }
        )
    totals = {total: sum(shard[total] for shard in shards) for total in ("len", "tokens")}
    manifest = {"format": "sfmt-dataset", "version": 1, "kind": "postings", "shards": shards, **totals}
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    sfmt("validate", tmp_path)
    assert [file.columns["postings"].root.len for file in read_dataset(tmp_path)] == [10, 20]

    (tmp_path / "10.sfmt").write_bytes(content)
    sfmt("validate", tmp_path, statuses=(1,))
    with pytest.raises(Damaged):
        read_dataset(tmp_path)
