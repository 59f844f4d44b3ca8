"""Keeping a reference's index in the cache, so that a new results folder need not build it.

A job that finds its entry imports neither NumPy nor pandas.
"""

import json
import logging
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from hashlib import sha256
from logging.handlers import BufferingHandler
from pathlib import Path

from domain_hotspots._io.files import StrPath, atomic, sha256_of, whole_folder, write_text
from domain_hotspots._job import INFERRED, logger

_MESSAGES = "messages.json"
# In a reference folder: where the cache was when it was made.
_POINTER = ".cache"


def index_once(
    build: Callable[[], object],
    inputs: Mapping[str, str | Sequence[str]],
    outputs: Mapping[str, StrPath],
    *,
    code: str,
    cache: StrPath | None,
) -> None:
    """Copy `outputs` from the cache, or else `build` and keep them, with the warnings."""
    if cache is None:
        build()
        return
    digests = {
        role: [sha256_of(path) for path in ([paths] if isinstance(paths, str) else paths)]
        for role, paths in sorted(inputs.items())
    }
    entry = Path(cache, "index", sha256(json.dumps([code, digests]).encode()).hexdigest()[:32])
    for folder in {Path(path).parent for path in outputs.values()}:
        write_text(str(entry.parent.absolute()), folder / _POINTER)
    if all((entry / name).is_file() for name in (*outputs, _MESSAGES)):
        logger.info("Took the index from %s.", entry)
        for level, message in json.loads((entry / _MESSAGES).read_text(encoding="utf-8")):
            logger.log(level, "%s", message)
        for name, path in outputs.items():
            with atomic(path) as scratch:
                shutil.copyfile(entry / name, scratch)
        return

    held = BufferingHandler(sys.maxsize)
    held.setLevel(INFERRED)
    logger.addHandler(held)
    try:
        build()
    finally:
        logger.removeHandler(held)
    try:
        _keep(outputs, held.buffer, entry)
    except OSError as error:  # A shared cache may be read-only, or another run was quicker.
        logger.info("The index was not kept in the cache: %s", error)


def index_folder(reference: Path) -> Path | None:
    """The part of the cache from which a reference folder came, if it is still there."""
    try:
        folder = Path((reference / _POINTER).read_text(encoding="utf-8"))
        return folder if folder.name == "index" and folder.is_dir() else None
    except (OSError, ValueError):
        return None


def _keep(outputs: Mapping[str, StrPath], records: list[logging.LogRecord], entry: Path) -> None:
    with whole_folder(entry) as folder:
        for name, path in outputs.items():
            shutil.copyfile(path, folder / name)
        messages = [(record.levelno, record.getMessage()) for record in records]
        (folder / _MESSAGES).write_text(json.dumps(messages), encoding="utf-8")
