"""The operations on texts, sets of characters and k-mers."""

import re
from itertools import pairwise

from ..fm_index import FmIndex
from ..kmers import Kmers
from ..records import Records
from ..slp import Slp
from ..subsets import Subsets
from .arguments import number, numbers, unknown, within
from .numbers import ask_items

REGION = re.compile(rb"(.*):([1-9][0-9]*)(?:-([0-9]+))?")


def ask_slp(slp: Slp, operation: str, arguments: bytes) -> object:
    match operation:
        case "get":
            return slp[number(arguments)]
        case "lce":
            one, other = (slp.text[within(start, slp.len, slp.len).start :] for start in numbers(arguments))
            shortest = min(len(one), len(other))
            return next((index for index in range(shortest) if one[index] != other[index]), shortest)
        case "contains":
            return find(slp, arguments) is not None
        case "find":
            return find(slp, arguments)
        case "rule":
            return slp.rule(number(arguments))[:2]
        case "rules":
            return slp.rules
    return ask_text(slp, operation, arguments)


def find(slp: Slp, pattern: bytes) -> int | None:
    for start, end in pairwise([0, *slp.records.ends, slp.len]):
        if (found := slp.text.find(pattern, start, end)) >= 0:
            return found
    return None


def ask_fm_index(index: FmIndex, operation: str, arguments: bytes) -> object:
    match operation:
        case "count":
            return len(index.matching_rows(arguments))
        case "locate":
            return [place(index.records, position) for position in index.locate(arguments)]
    return ask_text(index, operation, arguments)


def place(records: Records, position: int) -> int | bytes:
    if records.len == 0:
        return position
    record = records.at(position)
    return b"%s:%d" % (records.name(record), position - records.bounds(record)[0])


def ask_text(text: Slp | FmIndex, operation: str, arguments: bytes) -> object:
    match operation, arguments.split():
        case "records", []:
            records = text.records
            return [
                b"%s:%d" % (records.name(record), len(range(*records.bounds(record)))) for record in range(records.len)
            ]
        case "extract", [start, end]:
            return extract(text, range(text.len), number(start), number(end))
        case "extract", [name, start, end]:
            return extract(text, positions_of_record(text.records, name), number(start), number(end))
        case "extract", [name]:
            region = None if text.records.named(name) else REGION.fullmatch(name)
            record = positions_of_record(text.records, region[1] if region else name)
            first, last = region.groups()[1:] if region else (1, None)
            return extract(text, record, int(first) - 1, int(last or len(record)))
    raise unknown(operation)


def positions_of_record(records: Records, name: bytes) -> range:
    named = records.named(name)
    if len(named) != 1:
        raise IndexError(f"{len(named)} records are named {name!r}")
    return range(*records.bounds(named[0]))


def extract(text: Slp | FmIndex, part: range, start: int, end: int) -> bytes:
    within(start, end, len(part))
    return text.extract(part.start + start, part.start + end)


def ask_subsets(sets: Subsets, operation: str, arguments: bytes) -> object:
    match operation, arguments.split():
        case "rank", [character, position] if len(character) == 1:
            return sets.rank(character[0], number(position))
        case "select", [character, rank] if len(character) == 1:
            return sets.select(character[0], number(rank))
    return ask_items(sets, operation, arguments)


def ask_kmers(kmers: Kmers, operation: str, argument: bytes) -> object:
    match operation:
        case "contains":
            return kmers.lookup(argument) is not None
        case "lookup":
            return kmers.lookup(argument)
        case "lookup-along":
            return kmers.lookup_along(argument)
        case "k":
            return kmers.k
    raise unknown(operation)
