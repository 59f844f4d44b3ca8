"""What identifies a file's content, for provenance and for the cache."""

import hashlib
from pathlib import Path

from domain_hotspots._output.atomic import StrPath


def sha256_of(path: StrPath) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def describe_file(path: str) -> dict[str, str | int]:
    return {"path": path, "sha256": sha256_of(path), "bytes": Path(path).stat().st_size}
