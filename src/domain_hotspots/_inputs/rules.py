"""What the rules declare, and where they work around Snakemake."""

import gc
import hashlib
import re
import shlex
import sys
import threading
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from domain_hotspots._errors import UserError

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"from domain_hotspots\.([\w.]+) import")


# Python's repr, with which a job script is written, is safe in a shell but for these.
_UNSAFE = re.compile(r"""["\\\n]|^'|'.*[$`]|[$`].*'""")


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
    """A module's text, with that of the assets that it names."""
    path = _PACKAGE.joinpath(*module.split(".")).with_suffix(".py")
    text = path.read_text(encoding="utf-8")
    assets = sorted(path.parent.glob("assets/*")) if "\nASSETS = " in text else []
    return text + "".join(file.read_text(encoding="utf-8") for file in assets)


def quote_interpreter() -> None:
    """Let jobs start though Python's path has a space. Snakemake only ever gives it to a shell."""
    if Path(sys.executable).exists():  # Or else it has been quoted already.
        # Part by part, since Snakemake also takes the folder from it.
        sys.executable = "/".join(part and shlex.quote(part) for part in sys.executable.split("/"))


def hasten_exit() -> None:
    """With no job left, Snakemake would still wait for its rate limiter, and collect garbage."""
    gc.freeze()
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and "job_scheduler" in thread.function.__module__:
            thread.cancel()


def check_cluster_paths(paths: Iterable[object]) -> None:
    """A cluster's job script names the job's files, so no name may be able to run as a command."""
    for path in map(str, paths):
        if _UNSAFE.search(path):
            raise UserError(
                f"{path}: Snakemake cannot pass this name safely to a cluster's shell. Rename it "
                "without quotes and backslashes."
            )
