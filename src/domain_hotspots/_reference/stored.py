"""Arrays that follow from a reference alone, kept in the cache and mapped into memory.

A job then reads only the pages that its mutations touch, and jobs share them. The arrays are never
needed: with no cache, or with one that cannot be used, they are built again.
"""

import logging
import shutil
from collections.abc import Callable, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from domain_hotspots._inputs.rules import fingerprint
from domain_hotspots._io.files import StrPath, sha256_of, whole_folder
from domain_hotspots._reference.cache import index_folder

logger = logging.getLogger(__name__)

Arrays = Sequence[NDArray[Any]]
_TABLES = ("proteins", "domains", "columns", "coding")


def entry_for(reference: StrPath) -> Path | None:
    """The cache's folder for a reference's arrays. It knows the tables by their content."""
    if (index := index_folder(Path(reference))) is None:
        return None
    tables = filter(Path.is_file, (Path(reference, f"{name}.parquet") for name in _TABLES))
    return index / f"arrays-{sha256(''.join(map(sha256_of, tables)).encode()).hexdigest()[:32]}"


def stored(entry: Path | None, name: str, build: Callable[[], Arrays]) -> Arrays:
    """What `build` gives, read-only. It is built again if the code of its module has changed."""
    if entry is None:
        return _read_only(build())
    code = fingerprint(build.__module__.removeprefix("domain_hotspots."))
    folder = entry / f"{name}-{code}"
    if folder.is_dir():
        try:
            return _mapped(folder)
        except (OSError, ValueError, EOFError) as error:
            logger.info("%s is damaged, and is built again: %s", folder, error)
            shutil.rmtree(folder, ignore_errors=True)
    arrays = build()
    try:
        _keep(arrays, folder)
        return _mapped(folder)
    except OSError as error:  # A shared cache may be read-only, or another job was quicker.
        logger.info("The %s were not kept in the cache: %s", name, error)
        return _read_only(arrays)


def _mapped(folder: Path) -> Arrays:
    count = int((folder / "count").read_text(encoding="utf-8"))
    return [np.asarray(np.load(folder / f"{n}.npy", mmap_mode="r")) for n in range(count)]


def _read_only(arrays: Arrays) -> Arrays:
    for array in arrays:
        array.flags.writeable = False
    return arrays


def _keep(arrays: Arrays, folder: Path) -> None:
    with whole_folder(folder) as scratch:
        (scratch / "count").write_text(str(len(arrays)), encoding="utf-8")
        for number, array in enumerate(arrays):
            np.save(scratch / f"{number}.npy", array)
