"""Tar archives. A member's own path is never written to, so none can land outside its folder."""

import gzip
import shutil
import tarfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from domain_hotspots._download.client import BadReplyError
from domain_hotspots._tables.unpacking import check_size


def extract(archive: Path, destination: Callable[[PurePosixPath], Path | None]) -> None:
    """Copy each plain file to the place that `destination` gives its name, if any."""
    unpacked = 0
    try:
        with tarfile.open(archive) as members:
            for member in members:
                target = destination(PurePosixPath(member.name)) if member.isfile() else None
                if target and (source := members.extractfile(member)):
                    unpacked += member.size
                    check_size(unpacked, archive.stat().st_size, archive)
                    with target.open("wb") as file:
                        shutil.copyfileobj(source, file)
            # Only at its very end does gzip tell whether the rest was sound.
            while members.fileobj.read(2**20):
                pass
    except (tarfile.TarError, EOFError, zlib.error, gzip.BadGzipFile):
        raise BadReplyError("the reply is not a whole tar archive") from None
