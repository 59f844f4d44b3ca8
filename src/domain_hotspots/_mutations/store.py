"""Copies of the batches' tables, so that a batch can rerun without parsing every cohort again.

A table's metadata `stored` gives, for each cohort's key, its row groups and its notes.
"""

import json
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from domain_hotspots._inputs.read_jobs import job_inputs
from domain_hotspots._inputs.sheet import Source
from domain_hotspots._io.files import StrPath, atomic, describe_file
from domain_hotspots._mutations.layout import Settings


@dataclass
class Notes:
    """All that reading finds besides the rows."""

    inputs: dict[str, dict[str, Any]] = field(default_factory=dict)
    refused: dict[str, str] = field(default_factory=dict)
    """The cohorts of which no file could be read, each with the reason."""
    messages: list[tuple[int, str]] = field(default_factory=list)
    """The warnings and inferences, each with its level."""


@dataclass(frozen=True)
class Store:
    folder: StrPath
    code: str
    """A digest of the code that reads."""

    def key(self, sources: Sequence[Source], settings: Settings) -> str:
        """A digest of all that decides a cohort's rows."""
        files = [describe_file(file) for file in job_inputs(sources)]
        made_from = [[asdict(source) for source in sources], files, asdict(settings), self.code]
        return sha256(json.dumps(made_from).encode()).hexdigest()

    def find(self, key: str) -> tuple[list[pa.Table], Notes] | None:
        """The row groups and the notes of a cohort. A damaged table holds none."""
        with suppress(OSError, ValueError, KeyError):
            table = pq.ParquetFile(self._holders[key])
            groups, notes = _stored_in(table)[key]
            return [table.read_row_group(number) for number in groups], Notes(**notes)
        return None

    def keep(self, table: StrPath, parts: Iterable[str]) -> None:
        for name in parts:  # Release 88e6c6c kept a file for each.
            Path(self.folder, name).unlink(missing_ok=True)
        with atomic(Path(self.folder, Path(table).name)) as scratch:
            shutil.copyfile(table, scratch)

    @cached_property
    def _holders(self) -> dict[str, Path]:
        holders: dict[str, Path] = {}
        for path in Path(self.folder).glob("*.parquet"):
            with suppress(OSError, ValueError, KeyError):
                holders |= dict.fromkeys(_stored_in(pq.ParquetFile(path)), path)
        return holders


def _stored_in(table: pq.ParquetFile) -> dict[str, Any]:
    return json.loads(table.metadata.metadata[b"stored"])
