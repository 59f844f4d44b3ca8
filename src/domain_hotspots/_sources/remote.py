"""What a run has to download, and where it will lie. Planning makes no request."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit


class Kind(StrEnum):
    FILE = "file"
    PAIRS = "pairs"
    CANCER_TYPES = "cancer_types"
    STUDY = "study"
    PROJECT = "project"
    MANIFEST = "manifest"


@dataclass(frozen=True)
class Download:
    kind: str
    what: str
    """A name for people. For the GDC it is the project, or the manifest's path."""
    url: str
    md5: str | None = None
    checksums: str | None = None
    """The address of a list of checksums that covers the file."""
    release: str | None = None
    without: str | None = None
    """What a run does if the download fails, as a sentence. With None, the run stops."""

    @property
    def file_name(self) -> str:
        is_query = self.kind not in (Kind.FILE, Kind.STUDY)
        return safe_name(self.what if is_query else unquote(urlsplit(self.url).path))

    @property
    def name(self) -> str:
        return unique_name(f"{self.url} {self.what} {self.md5}", self.file_name)

    @property
    def is_folder(self) -> bool:
        return self.kind in (Kind.STUDY, Kind.PROJECT, Kind.MANIFEST)

    @property
    def inputs(self) -> list[str]:
        return [self.what] if self.kind == Kind.MANIFEST else []

    def as_dict(self) -> dict[str, str | None]:
        return asdict(self) | {"kind": str(self.kind)}


@dataclass
class Downloads:
    """The downloads of a run, by name. `settings` is the config's `download` section."""

    settings: Mapping[str, Any]
    folder: Path
    planned: dict[str, Download] = field(default_factory=dict)
    exons: list[Download] = field(default_factory=list)
    """These wait until the cohorts have been read, since few need them."""

    def url(self, service: str, path: str = "") -> str:
        return f"{self.settings[service].rstrip('/')}/{path}".rstrip("/")

    def add(self, download: Download) -> str:
        """Plan a download, and return the path at which the workflow will have it."""
        self.planned[download.name] = download
        return self._link(download)

    def __getitem__(self, name: str) -> Download:
        return (self.planned | {download.name: download for download in self.exons})[name]

    def forget_failures(self) -> None:
        """Remove the empty files that stand for failed downloads, so that they are tried again."""
        for link in map(Path, self.links):
            if link.is_file() and not link.stat().st_size:
                link.unlink()

    @property
    def exon_links(self) -> list[str]:
        return [self._link(download) for download in self.exons]

    @property
    def links(self) -> list[str]:
        return [self._link(download) for download in self.planned.values()]

    @property
    def receipts(self) -> list[str]:
        return [f"{Path(link).parent}.receipts/{Path(link).name}.json" for link in self.links]

    def _link(self, download: Download) -> str:
        return str(self.folder / ("folders" if download.is_folder else "files") / download.name)


def safe_name(path: str) -> str:
    """The last part of a path from outside, as a plain file name."""
    return re.sub(r"[^A-Za-z0-9._-]", "_", path.rpartition("/")[2])[-150:].lstrip(".") or "file"


def unique_name(key: str, readable: str) -> str:
    return f"{hashlib.sha256(key.encode()).hexdigest()[:10]}-{readable}"
