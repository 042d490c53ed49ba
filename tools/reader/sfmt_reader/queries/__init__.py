"""Answers a query of docs/commands.md with the line that `sfmt query` prints. It takes no options."""

from collections.abc import Callable
from typing import Any

from ..structure import Structure
from . import graphs, keys, numbers, search, texts

OPERATIONS: dict[str, Callable[[Any, str, bytes], object]] = {
    "bitvector": numbers.ask_bitvector,
    "dag": graphs.ask_dag,
    "dictionary": keys.ask_dictionary,
    "elias-fano": numbers.ask_elias_fano,
    "fm-index": texts.ask_fm_index,
    "glouds": graphs.ask_glouds,
    "ints": numbers.ask_items,
    "kmers": texts.ask_kmers,
    "lists": search.ask_lists,
    "mphf": keys.ask_mphf,
    "permutation": numbers.ask_permutation,
    "postings": search.ask_postings,
    "prefix-sums": numbers.ask_prefix_sums,
    "retrieval": keys.ask_retrieval,
    "slp": texts.ask_slp,
    "strings": numbers.ask_items,
    "subsets": texts.ask_subsets,
    "symbols": numbers.ask_symbols,
    "tree": graphs.ask_tree,
    "wavelet": numbers.ask_wavelet,
}


def answer(column: Structure, query: bytes) -> bytes:
    """The line has no line feed. An unknown operation or a malformed argument raises `ValueError`."""
    operation, _, arguments = query.partition(b" ")
    if query == b"len":
        return show(column.len)
    try:
        return show(OPERATIONS[column.section.kind](column, operation.decode(), arguments))
    except IndexError:
        return show(None)


def show(value: object) -> bytes:
    if isinstance(value, bytes):
        return value.replace(b"\n", b"\\n")
    if isinstance(value, list | tuple):
        return b" ".join(map(show, value))
    return b"-" if value is None else str(value).lower().encode()
