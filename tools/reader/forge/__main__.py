"""Run `python -m forge` in tools/reader to write the conformance files again."""

from argparse import ArgumentParser

from . import answers, damaged, valid
from .places import SPEC

FOLDERS = {"damaged": damaged.files, "valid": valid.files, "answers": answers.files}

parser = ArgumentParser(prog="python -m forge", description="Writes one folder of format-spec/ again.")
parser.add_argument("folder", choices=FOLDERS)
name = parser.parse_args().folder
files = FOLDERS[name]()
(SPEC / name).mkdir(exist_ok=True)
for file_name, content in files.items():
    (SPEC / name / file_name).write_bytes(content)
