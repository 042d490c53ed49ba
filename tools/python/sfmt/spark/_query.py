"""Queries that run where the shards are mapped."""

import heapq
import operator
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, get_args

from pyspark import RDD
from pyspark.sql import DataFrame, SparkSession

from .. import _values
from .._column import Column
from .._errors import DamagedError
from .._file import Access, File
from .._fm_index import FmIndex, Search, split_by
from .._search import Postings, Statistics
from . import _batches, _manifest
from ._batches import Given, Queries, Query
from ._folder import Folder, Shard, SharedFolder
from ._uris import folder_at

_Kind = TypeVar("_Kind", bound=Column)
_Row = TypeVar("_Row")
# The negated score, the shard, the rank there and the id: the least is the best.
_Hit = tuple[float, int, int, str]
# The mismatches, the shard, the position there, the strand, the record and the offset: the least is the best.
_Match = tuple[int, int, int, str, str, int]


def _texts(batch: list[Query]) -> list[str]:
    return [text for text, _ in batch]


def _for_shards(search: Search) -> Search:
    """A shard keeps one match more than the cap, which shows whether that cuts."""
    search.numbers(count_only=False)  # A wrong option fails here, and not in every task.
    return search if search.max_hits is None else search._replace(max_hits=search.max_hits + 1)


class Dataset:
    """The shards that a folder's manifest lists now. The answers are those of one file of all their data.

    `folder` is a path on a shared file system, or a URI that `pyarrow.fs` knows. `filesystem` is a
    `pyarrow.fs.FileSystem` to reach it through, with its endpoint and credentials. Tasks open the shards with
    `access`, as `sfmt.open` does.

    Each query method takes one text, several, or a DataFrame of one column, and runs a task for each shard.
    """

    def __init__(
        self, spark: SparkSession, folder: _values.Path, *, filesystem: Any = None, access: Access = "auto"
    ) -> None:
        if access not in get_args(Access):
            raise ValueError(f"access is one of {get_args(Access)}, and not {access!r}")
        self._open(spark, folder_at(folder, filesystem), access)

    @classmethod
    def _at(cls, spark: SparkSession, folder: Folder) -> "Dataset":
        dataset = cls.__new__(cls)
        dataset._open(spark, folder, "auto")
        return dataset

    def _open(self, spark: SparkSession, folder: Folder, access: Access) -> None:
        self._spark, self._folder, self._access = spark, folder, access
        self._manifest = _manifest.read(folder)

    @property
    def kind(self) -> str:
        """The kind of the shards' column: "postings" or "fm-index"."""
        return self._manifest.kind

    @property
    def paths(self) -> list[Path]:
        """The shards, each an ordinary sfmt file. Raises ValueError unless they are on a shared file system."""
        if not isinstance(self._folder, SharedFolder):
            raise ValueError(f"the shards of {self._folder.name} have no local paths; sfmt.spark.download copies them")
        return [self._folder.path / shard.file for shard in self._manifest.shards]

    def __len__(self) -> int:
        """The documents, or the letters."""
        return self._manifest.len

    def _on_shards(
        self, kind: type[_Kind], queries: Queries, answer: Callable[[int, _Kind, list[Query]], Iterable[_Row]]
    ) -> "RDD[_Row]":
        if self.kind != kind.kind:
            raise TypeError(f"this query needs a dataset of {kind.kind}, not of {self.kind}")
        # Tasks cannot take `self` along, which holds the session.
        folder, opener = self._folder, partial(File, access=self._access)

        def open_shard(shard: Shard) -> _Kind:
            if len(column := folder.open(shard, opener).column(kind.kind, kind)) != shard.len:
                raise DamagedError(f"{folder.name}/{shard.file} does not have the length that the manifest says")
            return column

        return _batches.on_shards(self._spark.sparkContext, self._manifest.shards, queries, open_shard, answer)

    def _match(self, queries: Given, match: Callable[[Postings, str], _values.Numbers]) -> DataFrame:
        def rows(_: int, index: Postings, batch: list[Query]) -> Iterator[tuple[str, str]]:
            return ((query, id) for query in _texts(batch) for id in index.ids.get_many(match(index, query)))

        found = self._on_shards(Postings, _batches.distinct(queries), rows)
        return self._spark.createDataFrame(found, "query string, id string")

    def match_all(self, queries: Given) -> DataFrame:
        """`query` and `id`, for the documents that have all of a query's terms."""
        return self._match(queries, Postings.match_all)

    def match_any(self, queries: Given) -> DataFrame:
        """`query` and `id`, for the documents that have any of them."""
        return self._match(queries, Postings.match_any)

    def _with_statistics(self, queries: Queries) -> Queries:
        """Each query with the statistics of all shards together, for its terms at least."""
        if not isinstance(queries, list):
            own = self._on_shards(
                Postings, queries, lambda _, index, batch: ((text, index.statistics(text)) for text in _texts(batch))
            )
            return own.reduceByKey(operator.add)
        # A list fits the driver, which can add up the statistics of all its terms without a shuffle.
        terms: list[Query] = [(" ".join(_texts(queries)), None)]
        whole = self._on_shards(Postings, terms, lambda _, index, batch: [index.statistics(batch[0][0])])
        return list(dict.fromkeys(_texts(queries), whole.fold(Statistics(), operator.add)).items())

    def top(self, k: int, queries: Given, *, k1: float = 1.2, b: float = 0.75) -> DataFrame:
        """`query`, `rank` (from 1), `id` and `score` of the best `k` by BM25. A first pass adds up each term's df."""
        distinct = _batches.distinct(queries)
        Postings([]).top(k, "", k1=k1, b=b)  # A wrong option fails here, and not in every task.

        def best(shard: int, index: Postings, batch: list[Query]) -> Iterator[tuple[str, list[_Hit]]]:
            for query, whole in batch:
                if hits := index.top(k, query, k1=k1, b=b, statistics=whole):
                    yield query, [(-score, shard, rank, id) for rank, (id, score) in enumerate(hits)]

        def rows(found: tuple[str, list[_Hit]]) -> list[Any]:
            return [(found[0], rank, id, -negated) for rank, (negated, _, _, id) in enumerate(found[1], 1)]

        own = self._on_shards(Postings, self._with_statistics(distinct), best)
        merged = own.reduceByKey(lambda some, more: heapq.nsmallest(k, some + more))
        return self._spark.createDataFrame(merged.flatMap(rows), "query string, rank long, id string, score double")

    def count(
        self,
        patterns: Given,
        *,
        both_strands: bool = False,
        iupac: bool = False,
        mismatches: int | None = None,
        max_hits: int | None = None,
    ) -> DataFrame:
        """`pattern` and `count`, for every pattern. The options are those of `FmIndex.count`.

        With `max_hits`, the column `capped` says whether the pattern has more matches.
        """
        search = _for_shards(Search(both_strands, iupac, mismatches, max_hits))

        def counts(_: int, index: FmIndex, batch: list[Query]) -> Iterator[tuple[str, int]]:
            own = index._search(texts := _texts(batch), search, count_only=True)[0]
            return ((text, count) for text, count in zip(texts, own.tolist(), strict=True) if count)

        distinct = _batches.distinct(patterns)
        every = self._spark.sparkContext.parallelize(distinct, 1) if isinstance(distinct, list) else distinct
        own = self._on_shards(FmIndex, distinct, counts).union(every.map(lambda query: (query[0], 0)))
        totals = own.reduceByKey(operator.add)
        if max_hits is None:
            return self._spark.createDataFrame(totals, "pattern string, count long")
        capped = totals.map(lambda total: (total[0], min(total[1], max_hits), total[1] > max_hits))
        return self._spark.createDataFrame(capped, "pattern string, count long, capped boolean")

    def locate(
        self,
        patterns: Given,
        *,
        both_strands: bool = False,
        iupac: bool = False,
        mismatches: int | None = None,
        max_hits: int | None = None,
    ) -> DataFrame:
        """`pattern`, `record` and `position` (from 0) of every match. The options are those of `FmIndex.count`.

        `both_strands` adds the column `strand` ("+" or "-"), `mismatches` adds their number, and `max_hits` adds
        `capped`: whether the pattern has more matches.
        """
        search = _for_shards(Search(both_strands, iupac, mismatches, max_hits))

        def matches(shard: int, index: FmIndex, batch: list[Query]) -> Iterator[tuple[str, _Match]]:
            counts, _, rows = index._search(texts := _texts(batch), search, count_only=False)
            for text, own in zip(texts, split_by(rows, counts), strict=True):
                for (position, strand, cost), place in zip(own.tolist(), index.in_records(own[:, 0]), strict=True):
                    yield text, (cost, shard, position, "+-"[strand], *place)

        def row(text: str, match: _Match, is_capped: bool = False) -> tuple[str, str, int, str, int, bool]:
            return text, match[4], match[5], match[3], match[0], is_capped

        found = self._on_shards(FmIndex, _batches.distinct(patterns), matches)
        if max_hits is None:
            kept = found.map(lambda it: row(*it))
        else:
            best = found.groupByKey().mapValues(lambda own: heapq.nsmallest(max_hits + 1, own))
            kept = best.flatMap(lambda it: [row(it[0], match, len(it[1]) > max_hits) for match in it[1][:max_hits]])
        schema = "pattern string, record string, position long, strand string, mismatches int, capped boolean"
        shown = {"strand": both_strands, "mismatches": mismatches is not None, "capped": max_hits is not None}
        return self._spark.createDataFrame(kept, schema).drop(*(name for name in shown if not shown[name]))
