"""Columns of `slp/relative`: valid ones that the writer never makes, and ones with an invariant broken."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

from sfmt_reader import Section

from . import inputs
from .case import Case, full
from .layouts import with_blocked
from .places import golden
from .sections import adopt, edit, elias_fano, flip, packed, section, set_fields, set_parameter

REFERENCE = (2, 0, 3, 3, 0, 1, 0, 2, 2, 1)


def copy(place: int, strand: int = 0) -> int:
    return 256 + 2 * place + strand


def relative(
    roots: Sequence[int] = (copy(10), ord("N"), copy(0, 1)),
    ends: Sequence[int] = (10, 14, 24),
    changed: Sequence[int] = (3, 20),
    uracil: Sequence[int] = (2, 19),
    lower: Sequence[int] = (8, 12),
    reference: Sequence[int] = REFERENCE,
) -> Section:
    """A plain text. By default its copies reach both ends of the reference, on both strands."""
    positions = {"ends": ends, "changed": changed, "uracil": uracil, "lower": lower}
    children = {
        "roots": packed(roots, 9),
        "reference": packed(reference, 2),
        "changes": packed([3 - index % 4 for index in range(len(changed))], 2),
        "records": golden("slp-no-rules").child("records"),
    } | {role: elias_fano(values) for role, values in positions.items()}
    parent = section("slp/relative", ends[-1])
    return adopt(parent, *(replace(child, role=role) for role, child in children.items()))


def shapes() -> dict[str, Section]:
    return {
        "both-ends": relative(),
        "open-stretches": relative(changed=[0, 2, 23], uracil=[0], lower=[1, 2, 23]),
        "runs": relative(b"TTt[Z@", [3, 8, 10, 12, 14, 16], [4, 11], [1, 10], [6], reference=[]),
    }


def strains() -> bytes:
    """FASTA with enough of each part for several lines of high bits. The last strain is RNA of the other strand."""
    random = Random(14)
    genome = bytes(random.choices(b"ACGT", k=6000))

    def strain() -> bytes:
        letters = bytearray(genome)
        for position in random.sample(range(len(genome)), 300):
            letters[position] = random.choice(b"ACGTACGTACGTacgtNR")
        start = random.randrange(len(genome))
        return bytes(letters[:start] + b"N" * 50 + letters[start + 9 :])

    other = strain()[::-1].translate(bytes.maketrans(b"ACGTacgt", b"UGCAugca"))
    return inputs.fasta({b"first": genome, b"empty": b"", b"second": strain(), b"third": other})


def cases() -> Iterator[Case]:
    def with_child(role: str, child: Section) -> Section:
        return edit(relative(), role, lambda _: replace(child, role=role))

    def with_roots(first: int, last: int) -> Section:
        return relative(roots=[first, ord("N"), last])

    faults = {
        "parameter": ("it has a parameter", set_parameter(relative(), "", 0, 1)),
        "data": ("it has data", set_fields(relative(), "", data=bytes(8))),
        "len": ("len is not the last end", set_fields(relative(), "", len=25)),
        "roots-len": ("a root too few", relative(roots=[copy(10), ord("N")])),
        "root-empty": ("an end repeats", relative(roots=b"NRN", ends=[10, 10, 24])),
        "root-first": ("the first end is 0", relative(roots=b"NRN", ends=[0, 10, 24])),
        "copy-start": ("a copy starts before the reference", with_roots(copy(9), copy(0, 1))),
        "copy-end": ("a copy ends after the reference", with_roots(copy(11), copy(0, 1))),
        "copy-reverse": ("a copy of the other strand starts after the reference", with_roots(copy(10), copy(1, 1))),
        "reference-width": ("the reference has 3 bits a base", with_child("reference", packed(REFERENCE, 3))),
        "reference-tail": ("a bit after the reference is set", flip(relative(), "reference", 20)),
        "changes-width": ("changes has 1 bit a base", with_child("changes", packed([0, 1], 1))),
        "changes-len": ("a change too few", with_child("changes", packed([0], 2))),
        "changes-tail": ("a bit after the changes is set", flip(relative(), "changes", 4)),
    }
    for role in ("changed", "uracil", "lower"):
        faults[f"{role}-repeat"] = (f"a position of {role} repeats", with_child(role, elias_fano([3, 3])))
        faults[f"{role}-range"] = (f"a position of {role} is len", with_child(role, elias_fano([3, 24])))
    for name, (description, root) in faults.items():
        yield full(f"slp-relative-{name}", description, root)
    blocked = with_blocked(relative(), "changed")
    yield full("misplaced-blocked-slp-relative", "changed is blocked, where plain is listed", blocked, "unsupported")
