"""Where the specification and its files are."""

from pathlib import Path

from sfmt_reader import Section, read_file

SPEC = Path(__file__).resolve().parents[3] / "format-spec"


def golden(name: str) -> Section:
    return read_file(SPEC / "golden" / f"{name}.sfmt").columns["c"].root


def valid_paths() -> list[Path]:
    return [path for folder in ("golden", "valid") for path in sorted((SPEC / folder).glob("*.sfmt"))]
