"""Golden files with one invariant of their kind broken, under checksums that are right."""

from collections.abc import Iterator

from sfmt_reader import Section
from sfmt_reader.permutation import Permutation

from .case import Case, full
from .places import golden
from .sections import edit, flip, packed, set_fields, set_item, set_parameter


def cases() -> Iterator[Case]:
    for group in (bits, integers, symbols, keys, search, texts, graphs):
        yield from group()


def bits() -> Iterator[Case]:
    plain, interleaved, rrr = (golden(f"bitvector-{encoding}") for encoding in ("plain", "interleaved", "rrr"))
    yield full("bitvector-plain-count", "a block's count is wrong", flip(plain, "counts", 16))
    yield full("bitvector-plain-sample", "a sample lies past the end", set_item(plain, "select1", 1, 1000))
    yield full("bitvector-interleaved-header", "a line's inner count is wrong", flip(interleaved, "", 512 + 47))
    yield full("bitvector-interleaved-tail", "a bit after len is set", flip(interleaved, "", -1))
    yield full("bitvector-rrr-class", "a block's class is wrong", flip(rrr, "", 32))
    yield full("bitvector-sparse-len", "a position lies after len", set_fields(golden("bitvector-sparse"), "", len=999))
    yield full("bitvector-runs-ones", "ones is not the last rank", set_parameter(golden("bitvector-runs"), "", 0, 1))


def integers() -> Iterator[Case]:
    yield full("ints-packed-width", "a width of 65", packed([1], 65))
    yield full("ints-packed-tail", "the spare word is not zero", flip(packed([1], 3), "", -1))
    yield full("ints-gamma-code", "the codes do not end at the starts", flip(golden("ints-gamma"), "", 0))
    yield full("ints-golomb-divisor", "a divisor of 0", set_parameter(golden("ints-golomb"), "", 1, 0))
    yield full("elias-fano-order", "the values decrease", set_item(golden("elias-fano"), "low", 0, 1023))
    yield full("elias-fano-last", "last is not the last value", set_parameter(golden("elias-fano"), "", 0, 222767))
    sums = golden("prefix-sums-gamma")
    yield full("prefix-sums-base", "the sums are those of another base", set_parameter(sums, "", 0, 0))
    permutation = golden("permutation")
    yield full("permutation-repeat", "a value occurs twice", flip(permutation, "values", 0))
    yield full("permutation-gap", "marks are further apart than gap", set_parameter(permutation, "", 0, 2))


def symbols() -> Iterator[Case]:
    yield full("symbols-quad-milestone", "a milestone is wrong", flip(golden("symbols-quad"), "milestones", 64))
    yield full("symbols-trit-byte", "a byte of trits is 243", flip(golden("symbols-trit"), "", -8, -7, -4, -3, -2, -1))
    yield full("wavelet-greatest", "an index is above greatest", set_parameter(golden("wavelet-quad"), "", 1, 8))
    yield full("wavelet-huffman-code", "a code leads to another leaf", flip(golden("wavelet-huffman"), "codes", 0))
    yield full("subsets-alphabet", "the alphabet decreases", set_fields(golden("subsets-matrix"), "", data=b"CAG"))
    yield full("subsets-split-count", "a count is wrong", flip(golden("subsets-split"), "counts", 0))


def keys() -> Iterator[Case]:
    strings, dictionary = golden("strings"), golden("dictionary-front-coded")
    yield full("strings-size", "data follows the last string", set_fields(strings, "", data=strings.data + b"x"))
    yield full("dictionary-head", "a head is not that of its key", flip(dictionary, "heads", 0))
    yield full("dictionary-shared", "not all keys share 4 bytes", set_parameter(dictionary, "", 0, 4))
    hashed = golden("dictionary-hashed")
    yield full("dictionary-hashed-bucket", "a key hashes to another bucket", flip(hashed, "buckets", 0))
    yield full("mphf-fast-starts", "starts[0] is not len", set_item(golden("mphf-fast"), "levels", 0, 79))
    yield full("mphf-compact-firsts", "the first bucket starts at 1", flip(golden("mphf-compact"), "firsts/low", 0))
    yield full("mphf-fipha-levels", "a level has no lines", set_item(golden("mphf-fipha"), "levels", 0, 0))
    yield full("retrieval-fire-spots", "the spots that are 1 are not len", flip(golden("retrieval-fire"), "", 0))
    yield full("retrieval-mphf-width", "values of 65 bits", set_parameter(golden("retrieval-mphf"), "", 0, 65))


def search() -> Iterator[Case]:
    lists, postings = golden("lists"), golden("postings")
    yield full("lists-total", "the number of values is wrong", set_parameter(lists, "", 0, 263))
    yield full("lists-body", "a bitmap has the wrong number of ones", flip(lists, "", 160))
    yield full("postings-bound", "a code of a term's row is not the least", flip(postings, "frequencies", 0))
    yield full("postings-tokenizer", "tokenizer 200", set_parameter(postings, "", 1, 200), "unsupported")


def texts() -> Iterator[Case]:
    slp, index, kmers = golden("slp-packed"), golden("fm-index-dna"), golden("kmers-fast")
    # The first rule's left symbol is 65, in 9 bits.
    yield full("slp-cycle", "a rule is its own left symbol", flip(slp, "", 0, 6, 8))
    yield full("records-by-name", "by-name repeats a record", set_item(slp, "records/by-name", 0, 0))
    yield full("fm-index-sample", "a sample is not its row's position", flip(index, "samples", 0))
    # Piece 1 is "nn", and piece 2 is "R".
    yield full("fm-index-lower-fill", "a fill is a lower-case letter", set_item(index, "fills", 2, ord("r")))
    yield full("fm-index-lower-dash", "a byte in lower case is no letter", set_item(index, "fills", 1, ord("-")))
    yield full("fm-index-alphabet", "alphabet 200", set_parameter(index, "", 0, 200), "unsupported")
    yield full("kmers-strands", "forward is 1, and half the k-mers have no id", set_parameter(kmers, "", 1, 1))
    yield full("prefixes-range", "a range starts at the wrong row", flip(kmers, "prefixes/starts", 0))


def graphs() -> Iterator[Case]:
    tree = golden("tree-renumbered")
    named, graph = golden("glouds"), golden("glouds-renumbered")
    yield full("glouds-order", "the ids of a list decrease", reverse_ranks(named))
    # The trits are 10 110 110 0 20 210 220, and the bits of `ends` follow a header of 64.
    yield full("glouds-unfound", "a list starts before its node is found", flip(graph, "ends", 64 + 2, 64 + 4))
    # The targets 1, 4, 1, 4 become 2, 5, 2, 5, and the second moves to the list before the one that finds node 5.
    early = edit(flip(graph, "ends", 64 + 10, 64 + 11), "targets", lambda _: named.child("targets"))
    yield full("glouds-target", "a target is not found yet", early)
    yield full("tree-minimum", "a block's minimum is wrong", flip(tree, "minima", 0))
    yield full("ids-len", "there are fewer ids than nodes", set_fields(tree, "ids", len=300))
    yield full("dag-shape", "the first node's shape points back", flip(golden("dag"), "", 0))


def reverse_ranks(graph: Section) -> Section:
    """Turns the order of the ids round. The cycles stay shorter than the gap, so the permutation is still valid."""
    for node, rank in enumerate(Permutation(graph.child("ids").child("ranks"))):
        graph = set_item(graph, "ids/ranks/values", node, graph.len - 1 - rank)
    return graph
