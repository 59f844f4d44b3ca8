"""Small things that rules declare: file names, resources, and what code they depend on."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"from domain_hotspots\.([\w.]+) import")


def slug(name: str) -> str:
    """A file name for `name` that is safe in any folder and shell, and is no other name's."""
    readable = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:40] or "cohort"
    # The digest also keeps apart names that differ only in case, which some disks ignore.
    return f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def growing(first: int) -> Callable[[object, int], int]:
    """A resource that starts at `first` and doubles on each retry."""
    return lambda wildcards, attempt: first * 2 ** (attempt - 1)


def fingerprint(*modules: str) -> str:
    """A digest of modules and all that they import, since Snakemake cannot see a package change."""
    found, todo = set(), list(modules)
    while todo:
        if (module := todo.pop()) not in found:
            found.add(module)
            todo += _IMPORT.findall(_source(module))
    return hashlib.sha256("".join(map(_source, sorted(found))).encode()).hexdigest()[:16]


@cache
def _source(module: str) -> str:
    """A module's text, with that of its subpackage's assets."""
    path = _PACKAGE.joinpath(*module.split(".")).with_suffix(".py")
    files = [path, *sorted(path.parent.glob("assets/*"))]
    return "".join(file.read_text(encoding="utf-8") for file in files)
