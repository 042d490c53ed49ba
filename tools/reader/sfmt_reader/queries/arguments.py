"""What the operations of all kinds need to read their arguments."""

from ..bits import WORD_MASK
from ..sequence import check_index


def number(argument: bytes) -> int:
    if not argument.isdigit() or int(argument) > WORD_MASK:
        raise ValueError(f"{argument!r} is no word")
    return int(argument)


def numbers(arguments: bytes) -> list[int]:
    return list(map(number, arguments.split()))


def within(start: int, end: int, length: int) -> range:
    check_index(end, length + 1)
    check_index(start, end + 1)
    return range(start, end)


def unknown(operation: str) -> ValueError:
    return ValueError(f"the column has no operation {operation} with these arguments")
