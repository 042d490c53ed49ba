"""Datasets of many shards, built and queried on Spark. It needs the extra `sfmt[spark]`.

The folder lies on a file system that the driver and all executors see under the same path.
"""

from ._build import build_fm_index, build_postings
from ._query import Dataset

__all__ = ["Dataset", "build_fm_index", "build_postings"]
