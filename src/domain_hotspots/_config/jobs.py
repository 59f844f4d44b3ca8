"""Small things that rules declare: file names, resources, and what code they depend on."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def slug(name: str) -> str:
    """A file name for `name` that is safe in any folder and shell, and is no other name's."""
    readable = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:40] or "cohort"
    # The digest also keeps apart names that differ only in case, which some disks ignore.
    return f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def growing(first: int) -> Callable[[object, int], int]:
    """A resource that starts at `first` and doubles on each retry."""
    return lambda wildcards, attempt: first * 2 ** (attempt - 1)


@cache
def fingerprint(*parts: str) -> str:
    """A digest of the named subpackages or modules, which Snakemake cannot see change."""
    digest = hashlib.sha256()
    for part in parts:
        root = _PACKAGE / part
        for file in sorted(root.rglob("*")) if root.is_dir() else [root.with_suffix(".py")]:
            if file.is_file() and "__pycache__" not in file.parts:
                digest.update(file.read_bytes())
    return digest.hexdigest()[:16]
