"""dataset.md: a folder of shards."""

import json
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import Any

from .container import File, read_file
from .errors import Damaged, Unsupported, require


def read_dataset(folder: Path) -> list[File]:
    """The shards in order, each held to the manifest."""
    try:
        return read_shards(folder, json.loads((folder / "manifest.json").read_bytes()))
    except (KeyError, TypeError, ValueError) as error:
        raise Damaged(f"the manifest is malformed: {error!r}") from error


def read_shards(folder: Path, manifest: dict[str, Any]) -> list[File]:
    require(manifest["format"] == "sfmt-dataset", "the manifest is not that of a dataset")
    if manifest["version"] != 1:
        raise Unsupported(f"the manifest has version {manifest['version']}")
    kind, shards = manifest["kind"], manifest["shards"]
    require(kind in ("postings", "fm-index"), f"there are no datasets of {kind}")
    require(len({shard["file"] for shard in shards}) == len(shards), "the manifest lists a shard twice")
    for total in ("len", "tokens"):
        require(manifest[total] == sum(shard[total] for shard in shards), f"the shards' {total} do not add up")
    return [read_shard(folder, kind, shard) for shard in shards]


def read_shard(folder: Path, kind: str, shard: dict[str, Any]) -> File:
    name = PurePosixPath(shard["file"])
    require(not name.is_absolute() and ".." not in name.parts, f"{name} lies outside the folder")
    content = (folder / name).read_bytes()
    require((len(content), sha256(content).hexdigest()) == (shard["bytes"], shard["sha256"]), f"{name} has changed")
    file = read_file(folder / name)
    require(kind in file.columns, f"{name} has no column {kind}")
    root = file.columns[kind].root
    tokens = root.parameters[0] if kind == "postings" else 0
    require((root.kind, root.len, tokens) == (kind, shard["len"], shard["tokens"]), f"{name} is not as listed")
    return file
