import subprocess
import sys
from pathlib import Path

import pytest

import sfmt


@pytest.fixture
def stored(tmp_path):
    """Gives a column as it comes back from a file that has passed the full check and is closed."""

    def store(column):
        sfmt.write(tmp_path / "column.sfmt", {"c": column})
        with sfmt.open(tmp_path / "column.sfmt") as file:
            file.validate()
            return file.column("c", type(column))

    return store


@pytest.fixture
def command(tmp_path):
    """Runs the `sfmt` that the wheel installs."""

    def run(*arguments, status=0):
        program = Path(sys.executable).with_name("sfmt")
        done = subprocess.run([program, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[3]
