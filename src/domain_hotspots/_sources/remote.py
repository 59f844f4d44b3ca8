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

    @property
    def file_name(self) -> str:
        is_listing = self.kind in (Kind.CANCER_TYPES, Kind.PROJECT, Kind.MANIFEST)
        return safe_name(self.what if is_listing else unquote(urlsplit(self.url).path))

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

    def url(self, service: str, path: str = "") -> str:
        return f"{self.settings[service].rstrip('/')}/{path}".rstrip("/")

    def add(self, download: Download) -> str:
        """Plan a download, and return the path at which the workflow will have it."""
        self.planned[download.name] = download
        return self._link(download)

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
