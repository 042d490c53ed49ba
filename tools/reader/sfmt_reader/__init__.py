"""A slow reader of sfmt files, written from format-spec/ alone to show that those pages are enough.

`read_file` makes the quick check, and `check_column` the rest of the full one. `open_column` gives a column as an
object of its kind's class, and `answer` asks that a query as `sfmt query` would.
"""

from .columns import check_column, open_column
from .container import File, read_file
from .dataset import read_dataset
from .errors import CutShort, Damaged, ExtraBytes, FormatError, NotSfmt, Unsupported
from .queries import answer
from .section import Section

__all__ = [
    "CutShort",
    "Damaged",
    "ExtraBytes",
    "File",
    "FormatError",
    "NotSfmt",
    "Section",
    "Unsupported",
    "answer",
    "check_column",
    "open_column",
    "read_dataset",
    "read_file",
]
