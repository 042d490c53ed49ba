"""The folder answers/, as the Python reader gives them. The tests hold the command to the same lines."""

from collections.abc import Iterator

from sfmt_reader import File, answer, open_column, read_file
from sfmt_reader.columns import READERS

from .places import valid_paths
from .questions import questions

MAX_ANSWER_SIZE = 600


def files() -> dict[str, bytes]:
    return {f"{path.stem}.tsv": b"column\tquery\tanswer\n" + b"".join(rows(read_file(path))) for path in valid_paths()}


def rows(file: File) -> Iterator[bytes]:
    for name in file.columns:
        if file.columns[name].root.kind not in READERS:
            continue
        column = open_column(file, name)
        for query in dict.fromkeys(questions(column)):
            line = answer(column, query)
            if len(line) <= MAX_ANSWER_SIZE and is_plain(query) and is_plain(line):
                yield b"%s\t%s\t%s\n" % (name.encode(), query, line)


def is_plain(field: bytes) -> bool:
    """Whether it is UTF-8 without control characters, so that the table needs no escapes."""
    return field.decode(errors="surrogateescape").isprintable()
