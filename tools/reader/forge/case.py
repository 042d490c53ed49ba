"""A faulty file, with its row of expected.tsv."""

from typing import NamedTuple

from sfmt_reader import Section

from .writer import Draft, one_column


class Case(NamedTuple):
    name: str
    check: str
    fault: str
    description: str
    content: bytes


def quick(name: str, description: str, file: Draft | bytes, fault: str = "damaged") -> Case:
    return Case(name, "quick", fault, description, bytes(file))


def full(name: str, description: str, root: Section, fault: str = "damaged") -> Case:
    return Case(name, "full", fault, description, bytes(one_column(root)))
