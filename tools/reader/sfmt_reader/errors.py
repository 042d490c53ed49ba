"""The faults that container.md tells apart."""


class FormatError(Exception):
    """The file cannot be read."""

    fault: str


class NotSfmt(FormatError):
    """The file does not start with the magic."""

    fault = "not-sfmt"


class CutShort(FormatError):
    """The file ends before its trailer."""

    fault = "cut-short"


class ExtraBytes(FormatError):
    """The file goes on after its trailer."""

    fault = "extra-bytes"


class Damaged(FormatError):
    """The file breaks an invariant."""

    fault = "damaged"


class Unsupported(FormatError):
    """The file, or one column, needs a newer reader."""

    fault = "unsupported"


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise Damaged(fault)
