"""The folder valid/: what the container allows, forged here, and larger columns, built by the command."""

from dataclasses import replace
from itertools import accumulate

from sfmt_reader import Section
from sfmt_reader.bits import WORD_MASK
from sfmt_reader.bitvector import open_bitvector
from sfmt_reader.blocked import Shape
from sfmt_reader.container import MAX_DEPTH
from sfmt_reader.section import OPTIONAL

from . import inputs, merged_ids, relative
from .command import build
from .inputs import lines
from .layouts import blocked, cells, direct, with_blocked, with_cells
from .places import golden
from .sections import adopt, edit, elias_fano, extra, nested, packed, section
from .writer import Column, Draft, draft, one_column, pack_metadata


def files() -> dict[str, bytes]:
    contents = {name: bytes(file) for name, file in forged().items()}
    contents |= {name: build(*recipe) for name, recipe in recipes().items()}
    return {f"{name}.sfmt": content for name, content in contents.items()}


def forged() -> dict[str, Draft]:
    numbers, values = packed([5, 0, 31, 18], 5), golden("elias-fano")
    columns = [
        Column(b"Bits", golden("bitvector-rrr"), pack_metadata(b"", b"an empty key", b"empty value", b"")),
        Column(b"a column", golden("strings")),
        Column("größe".encode(), numbers, pack_metadata(b"unit", "µm".encode())),
    ]
    future = adopt(section("x-future/plain", 3, [1, 2, 3], b"unknown"), replace(numbers, role="part"))
    noted = edit(
        adopt(values, extra("x-note", b"skipped")),
        "high",
        lambda high: adopt(high, replace(future, role="x-hint", flags=OPTIONAL)),
    )
    return {
        "columns": draft(columns, pack_metadata(b"source", b"the golden files", b"title", b"three\ncolumns")),
        "no-columns": draft([]),
        "minor-version": replace(one_column(numbers), version=(1, 999)),
        "optional-child": one_column(noted),
        "unknown-kind": draft([Column(b"c", numbers), Column(b"future", future)]),
        "reordered": draft([Column(b"c", with_children_reversed(values))], reverse_data=True),
        "glouds-sparse": one_column(with_sparse_known(golden("glouds"))),
        "limits": draft([Column(b"n" * 255, adopt(numbers, nested(MAX_DEPTH - 1)))]),
        "bitvector-cells-shapes": named_columns(cell_shapes()),
        "elias-fano-blocked-shapes": named_columns(line_shapes()),
        "mphf-direct-shapes": named_columns(window_shapes()),
        "retrieval-direct": one_column(retrieval_over(golden("mphf-direct"))),
        "tree-merged-shapes": named_columns(merged_ids.shapes()),
        "slp-relative-shapes": named_columns(relative.shapes()),
        "later-children": named_columns(later_children()),
        "minor-version-0": replace(one_column(golden("elias-fano-blocked")), version=(1, 0)),
    }


def named_columns(roots: dict[str, Section]) -> Draft:
    return draft([Column(name.encode(), root) for name, root in sorted(roots.items())])


def cell_shapes() -> dict[str, Section]:
    return {
        "counted-empty": cells("counted", [], 0, steps1=[0]),
        "counted-full": cells("counted", [1] * 128, 20),
        "counted-steps": cells("counted", [1, 0, 0, 1, 0, 0, 0] * 14, 3, steps1=[0, 8, 9, 11, 15]),
        "lean-full": cells("lean", [1] * 496, 20),
        "lean-shift-0": cells("lean", inputs.bits(40), 0),
    }


def line_shapes() -> dict[str, Section]:
    return {
        "empty": blocked([], Shape(2, 3, 0, 1, 1)),
        "extra-63": blocked([0, WORD_MASK, WORD_MASK], Shape(2, 3, 0, 64, 63)),
        "full-line": blocked([index << 56 | index for index in range(0, 256, 17)], Shape(8, 56, 56, 8, 62)),
        "repeats": blocked([0] * 130 + [1] * 130 + [7], Shape(127, 128, 0, 3, 1)),
    }


def window_shapes() -> dict[str, Section]:
    return {
        "empty": direct(0, 1, b""),
        "no-buckets": direct(5, 32, b""),
        "no-holes": direct(23, 3, bytes([127, 0, 128, 255])),
    }


def retrieval_over(slots: Section) -> Section:
    """The cells have a value of 7 bits and a fingerprint of 1, so that some keys are absent."""
    data = packed(inputs.shuffled(256)[: slots.len], 8).data
    return adopt(section("retrieval/mphf", slots.len, [7, 1], data), replace(slots, role="slots"))


def later_children() -> dict[str, Section]:
    """The pages allow these, though the writer keeps the parts of other kinds to the layouts of version 1.0."""
    return {
        "counted-known": with_cells(golden("glouds"), "known", "counted"),
        "lean-level": with_cells(golden("wavelet-binary"), "level-0", "lean"),
        "blocked-headers": with_blocked(golden("slp-packed"), "records/headers/offsets"),
    }


def with_children_reversed(parent: Section) -> Section:
    return replace(parent, children=tuple(map(with_children_reversed, reversed(parent.children))))


def with_sparse_known(graph: Section) -> Section:
    """The writer compresses `known` only in graphs too large for this folder."""
    known = open_bitvector(graph.child("known"))
    positions = replace(elias_fano(known.one_positions()), role="positions")
    sparse = adopt(section("bitvector/sparse", known.len, [known.ones, 1]), positions)
    return edit(graph, "known", lambda _: replace(sparse, role="known"))


def recipes() -> dict[str, tuple[str, bytes]]:
    """For each file, the arguments of `sfmt build` and its input."""
    bits, keys = lines(inputs.bits(140_000)), [inputs.key(index) for index in range(8500)]
    retrieved = lines(b"%s\t%d" % (key, index) for index, key in enumerate(keys[:1000]))
    gaps = inputs.gaps(4200)
    genome = inputs.fasta(inputs.sequences(6000))
    return {
        "bitvector-plain-superblocks": ("bitvector --encoding plain", bits),
        "bitvector-interleaved-samples": ("bitvector --encoding interleaved", lines(inputs.bits(40_000))),
        "bitvector-rrr-superblocks": ("bitvector --encoding rrr", bits),
        "bitvector-sparse-zeros": ("bitvector --encoding sparse", lines(inputs.bits(15_000)[12_500:])),
        "bitvector-sparse-long": ("bitvector --encoding sparse --from positions", lines([0, 1 << 40, 1 << 62])),
        "bitvector-empty": ("bitvector --encoding interleaved --from bytes", b""),
        "elias-fano-samples": ("elias-fano --encoding plain", lines(accumulate(inputs.integers(3000, 12)))),
        "bitvector-lean-groups": ("bitvector --encoding lean", lines(inputs.bits(70_000))),
        "bitvector-counted-groups": ("bitvector --encoding counted", lines(inputs.bits(70_000))),
        "elias-fano-blocked-spills": ("elias-fano --encoding blocked", lines(accumulate(gaps))),
        # Only the default gives these three a blocked child.
        "bitvector-sparse-blocked": ("bitvector --from positions", lines(accumulate(100 * gap for gap in gaps))),
        "prefix-sums-blocked": ("prefix-sums", lines(100 * gap for gap in gaps)),
        "strings-blocked": ("strings", lines((b"%d," % index * gap)[: gap // 2] for index, gap in enumerate(gaps))),
        "permutation-marks": ("permutation", lines(inputs.shuffled(2000))),
        "symbols-quad-superblocks": ("symbols --encoding quad", lines(inputs.skewed(62_000, range(4)))),
        "symbols-trit-superblocks": ("symbols --encoding trit", lines(inputs.skewed(38_000, range(3)))),
        "wavelet-huffman-levels": ("wavelet --encoding huffman", lines(inputs.skewed(3000, range(0, 10**6, 9973)))),
        "dictionary-long-keys": ("dictionary --encoding hashed", lines(keys[:300])),
        "mphf-fast-levels": ("mphf --encoding fast", lines(keys)),
        "mphf-compact-groups": ("mphf --encoding compact", lines(keys)),
        "mphf-fipha-levels": ("mphf --encoding fipha --fingerprint 7", lines(keys[:2000])),
        "mphf-direct-strings": ("mphf --encoding direct --fingerprint 7", lines(keys[:2000])),
        "mphf-direct-words": ("mphf --encoding direct --from ints", lines(range(5000))),
        "retrieval-fire-levels": ("retrieval --encoding fire --fingerprint 8", retrieved),
        "lists-partitions": ("lists", lines(" ".join(map(str, values)) for values in inputs.lists())),
        "postings-blocks": ("postings --from tsv --tokenizer ascii", inputs.documents_tsv(inputs.documents(500))),
        "slp-classes": ("slp --encoding packed", genome),
        "fm-index-reverse-prefixes": ("fm-index --bidirectional", genome),
        "fm-index-reverse-compact": (
            "fm-index --bidirectional --encoding compact",
            inputs.fasta(inputs.sequences(900)),
        ),
        "slp-relative-strains": ("slp --encoding relative", relative.strains()),
        "fm-index-prefixes": ("fm-index --encoding fast", genome),
        "subsets-split-counts": ("subsets --encoding split", lines(inputs.sets(2000, b"ACGT"))),
        "kmers-prefixes": ("kmers -k 11 --encoding fast", genome),
        "tree-levels": ("tree --renumber", inputs.pairs(zip(inputs.parents(4500), range(4500), strict=True))),
        "dag-names": ("dag", inputs.gfa(inputs.dag(100))),
    }
