"""Runs the command that `SFMT_COMMAND` names, which may start with an emulator."""

import os
import shlex
import subprocess
from pathlib import Path


def sfmt(*arguments: str | Path, given: bytes = b"", statuses: tuple[int, ...] = (0,)) -> bytes:
    command = [*shlex.split(os.environ.get("SFMT_COMMAND", "sfmt")), *map(str, arguments)]
    finished = subprocess.run(command, input=given, capture_output=True, timeout=120)
    if finished.returncode not in statuses:
        raise RuntimeError(f"{shlex.join(command)} ended with {finished.returncode}: {finished.stderr!r}")
    return finished.stdout


def build(kind_and_options: str, given: bytes) -> bytes:
    """A file with the one column `c`."""
    return sfmt("build", *kind_and_options.split(), "-", "--name", "c", "-o", "-", given=given)
