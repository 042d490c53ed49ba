"""Building a shard of each partition."""

import hashlib
import itertools
import uuid
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from pyspark.sql import DataFrame, Row
from pyspark.sql import functions as sql
from pyspark.sql.types import ArrayType, AtomicType, NullType

from .. import _values
from .._column import Column
from .._file import write
from .._fm_index import FmIndex
from .._search import Postings
from . import _manifest
from ._folder import Folder, Shard, pieces_of
from ._query import Dataset
from ._uris import folder_at

# It gets the rows, and a folder for temporary files.
_Builder = Callable[[Iterable[tuple[str, str]], Path], Column]


def build_postings(
    documents: DataFrame,
    folder: _values.Path,
    *,
    id: str = "id",
    text: str = "text",
    tokenizer: str = "unicode",
    memory: int = _values.DEFAULT_MEMORY,
    filesystem: Any = None,
) -> Dataset:
    """Indexes the columns `id` and `text`, a shard for each partition. A task uses about `memory` bytes.

    `folder` and `filesystem` are as for `Dataset`.
    """
    Postings([], tokenizer=tokenizer)  # A wrong option fails here, and not in every task.
    return _build(
        _as_texts(documents, id, text, joins_arrays=True),
        folder_at(folder, filesystem),
        Postings.kind,
        lambda rows, scratch: Postings(rows, tokenizer=tokenizer, memory=memory, spill_folder=scratch),
    )


def build_fm_index(
    sequences: DataFrame,
    folder: _values.Path,
    *,
    name: str = "name",
    sequence: str = "sequence",
    encoding: str | None = None,
    sample_rate: int | None = None,
    dna: bool | None = None,
    bidirectional: bool = False,
    memory: int | None = None,
    filesystem: Any = None,
) -> Dataset:
    """Indexes the columns `name` and `sequence`, a shard for each partition. Giving `dna` saves a pass over them.

    The options are those of `sfmt.FmIndex`; `memory` is a task's. `folder` and `filesystem` are as for `Dataset`.
    """
    target = folder_at(folder, filesystem)
    FmIndex("", encoding=encoding, sample_rate=sample_rate)
    records = _as_texts(sequences, name, sequence, joins_arrays=False)
    dna = _is_dna(records) if dna is None else dna
    if bidirectional and not dna:
        raise ValueError("only an index of DNA can be bidirectional")
    builder = partial(
        FmIndex, encoding=encoding, sample_rate=sample_rate, dna=dna, bidirectional=bidirectional, memory=memory
    )
    return _build(records, target, FmIndex.kind, lambda rows, scratch: builder(rows, spill_folder=scratch))


def _as_texts(frame: DataFrame, name: str, text: str, *, joins_arrays: bool) -> DataFrame:
    """Casting an array, a map or a struct would index its brackets and separators."""
    chosen = frame.select(frame[name].alias("name"), frame[text].alias("text"))
    text_type = chosen.schema["text"].dataType
    if joins_arrays and isinstance(text_type, ArrayType) and isinstance(text_type.elementType, AtomicType):
        chosen = chosen.withColumn("text", sql.array_join(chosen["text"].cast("array<string>"), " "))
    for column, field in zip((name, text), chosen.schema, strict=True):
        if not isinstance(field.dataType, AtomicType | NullType):
            raise TypeError(f"the column {column!r} is {field.dataType.simpleString()}; make it a string first")
    return chosen.select(*(chosen[column].cast("string").alias(column) for column in chosen.columns))


def _is_dna(records: DataFrame) -> bool:
    """What one index of all records would decide. A shard alone might not."""
    sizes = (sql.sum(sql.octet_length(text)) for text in (records.text, sql.translate(records.text, "ACGTNacgtn", "")))
    letters, others = records.agg(*sizes).collect()[0]
    return bool((others or 0) <= (letters or 0) // 10)


def _build(frame: DataFrame, folder: Folder, kind: str, builder: _Builder) -> Dataset:
    def write_shards(generation: str) -> list[Shard]:
        return frame.rdd.mapPartitionsWithIndex(partial(_write_shard, folder, generation, builder)).collect()

    _manifest.replace(folder, kind, write_shards)
    return Dataset._at(frame.sparkSession, folder)


def _checked(rows: Iterable[Row]) -> Iterator[tuple[str, str]]:
    for name, text in rows:
        if name is None or text is None:
            raise ValueError("an id or a name is null" if name is None else f"the text of {name!r} is null")
        yield name, text


def _write_shard(
    folder: Folder, generation: str, builder: _Builder, index: int, rows: Iterable[Row]
) -> Iterator[Shard]:
    scratch, rest = folder.scratch(generation), _checked(rows)
    if (first := next(rest, None)) is None:
        return
    column, draft = builder(itertools.chain([first], rest), scratch), scratch / f"attempt-{uuid.uuid4().hex}"
    try:
        write(draft, {column.kind: column})
        digest, size = hashlib.sha256(), draft.stat().st_size
        for piece in pieces_of(draft):
            digest.update(piece)
        file = folder.keep(draft, generation, _manifest.stem(index, digest.hexdigest()))
    finally:
        draft.unlink(missing_ok=True)
    tokens = column.token_count if isinstance(column, Postings) else 0
    yield Shard(file, size, digest.hexdigest(), len(column), tokens)
