"""Entries of the cache folder, which several projects may use at once."""

import fcntl
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def cached(path: Path, make: Callable[[Path], object]) -> Path:
    """Call `make`, which must write `path` whole or not at all, unless the entry is there."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.with_name(f".{path.name}.lock").open("a") as lock:
            with suppress(OSError):  # Some cluster disks have no locks.
                fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                make(path)
    return path
