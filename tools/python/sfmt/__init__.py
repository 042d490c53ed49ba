"""A zero-copy, columnar file format for succinct indexes.

Calling a kind's class builds a column, `write` stores columns, and `open` maps them again.

>>> import sfmt
>>> sfmt.write("index.sfmt", {"ids": sfmt.EliasFano([3, 700, 1024])})
>>> with sfmt.open("index.sfmt") as file:
...     file["ids"].successor(1000)
1024
"""

from ._column import Column
from ._errors import DamagedError, Error, UnsupportedError
from ._file import File, build, open, write
from ._fm_index import FmIndex
from ._graphs import Dag, Glouds, Tree
from ._integers import BitVector, EliasFano, Ints, Permutation, PrefixSums
from ._keys import Dictionary, Mphf, Retrieval, Strings
from ._kmers import Kmers
from ._native import __version__
from ._search import Lists, Postings, Statistics
from ._sequences import Subsets, SymbolVector, Wavelet
from ._slp import Slp

__all__ = [
    "BitVector", "Column", "Dag", "DamagedError", "Dictionary", "EliasFano", "Error", "File", "FmIndex", "Glouds",
    "Ints", "Kmers", "Lists", "Mphf", "Permutation", "Postings", "PrefixSums", "Retrieval", "Slp", "Statistics",
    "Strings", "Subsets", "SymbolVector", "Tree", "UnsupportedError", "Wavelet", "__version__", "build", "open",
    "write",
]  # fmt: skip
