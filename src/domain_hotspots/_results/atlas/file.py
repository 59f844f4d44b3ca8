"""What every atlas offers, and its file: a ZIP archive of `atlas.json` and Parquet tables."""

import json
import zipfile
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from domain_hotspots._errors import UserError
from domain_hotspots._io.files import StrPath, atomic
from domain_hotspots._io.parquet import read_columns, select
from domain_hotspots._schemas.atlas import ATLAS
from domain_hotspots._schemas.fields import TEXT
from domain_hotspots._stats.arrays import Ints

# Raise this, and migrate, when the file changes so that this code could not read an older one.
FORMAT_VERSION = 1
_FORMAT, _ABOUT = "domain-hotspots atlas", "atlas.json"
_NULLABLE = {pa.int32(): pd.Int32Dtype(), pa.int64(): pd.Int64Dtype()}
# Sorted numbers rise by small steps.
_RISING = ("residue", "residue_end", "aa_position", "start")
# What the zipfile module raises for one wrong byte, depending on where it lies.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_CURE = "Copy it again, or make it anew with `domain-hotspots atlas RESULTS -o FILE`."


@dataclass(frozen=True)
class About:
    made_with: str
    """The version of domain-hotspots that made the calls."""
    patients: int
    cohorts: dict[str, int]
    """Each cohort's patients. A patient may be in several."""
    classes: list[str]
    fdr: float
    tested_indels: bool
    tested_outside_columns: bool
    """The first release tested only the residues that fill a domain column."""
    had_atlas: bool
    """Whether another atlas gave the run its prior."""
    is_human: bool
    is_synthetic: bool


class Atlas(ABC):
    """The tables of `_schemas.atlas`, whether from a file or from a results folder."""

    name: str
    reading: Mapping[str, Any]
    """The config's section of that name, with which a new file is read. A file stores none."""

    @property
    @abstractmethod
    def about(self) -> About: ...

    @abstractmethod
    def _whole(self, name: str) -> pa.Table: ...

    @abstractmethod
    def bases(self) -> dict[str, Any]:
        """The files that translate coordinates, as `load_placer` takes them, if there are any."""

    @property
    def is_human(self) -> bool:
        return self.about.is_human

    @property
    def prior(self) -> pd.DataFrame | None:
        """The residues of another atlas that the run started from, if they are at hand."""
        return None

    def arrow(self, name: str, **among: Iterable[str]) -> pa.Table:
        """The table, or its rows with some values of a column: `protein=["P01116"]`."""
        return select(self._whole(name), **among).cast(ATLAS[name].arrow())

    def table(self, name: str, **among: Iterable[str]) -> pd.DataFrame:
        rows = self.arrow(name, **among)
        # pandas cannot join on a column with no chunk at all, as a filter may leave.
        return (rows or rows.schema.empty_table()).to_pandas(types_mapper=_NULLABLE.get)

    def coded(self, name: str, **among: Iterable[str]) -> pd.DataFrame:
        """As `table`, for a million rows: text that repeats is categorical."""
        rows = select(self._whole(name), **among)
        return (rows or rows.schema.empty_table()).to_pandas(categories=_repeating(name))

    @property
    def patients(self) -> int:
        return self.about.patients

    @property
    def cohorts(self) -> dict[str, int]:
        return self.about.cohorts

    @property
    def classes(self) -> list[str]:
        return self.about.classes

    def sequenced(self, proteins: pd.Series, cohort: str | None = None) -> Ints:
        """For each protein the patients in whom it was sequenced, of one cohort or of all."""
        rows = self.arrow("sequenced", cohort=[cohort or ""])
        patients = dict(zip(rows["protein"].to_pylist(), rows["patients"].to_pylist(), strict=True))
        everywhere = patients.pop("", 0)
        if not patients:
            return np.full(len(proteins), everywhere)
        return everywhere + proteins.astype("str").map(patients).fillna(0).to_numpy(np.int64)

    def describe(self, most: int = 40) -> str:
        """As in "150 patients in 2 cohorts (LUAD 100, SKCM 50)"."""
        sizes = [f"{name} {patients:,}" for name, patients in self.cohorts.items()]
        listed = ", ".join(sizes[:most]) + (f" and {len(sizes) - most} more" * (len(sizes) > most))
        kind = "synthetic " * self.about.is_synthetic
        return (
            f"{self.patients:,} {kind}patient{'s' * (self.patients != 1)} in {len(sizes):,} "
            f"cohort{'s' * (len(sizes) != 1)} ({listed})"
        )


class AtlasFile(Atlas):
    def __init__(self, name: str, about: About, members: dict[str, bytes]) -> None:
        self.name, self._about, self._members, self.reading = name, about, members, {}
        self.config: Callable[[], Mapping[str, Any]] = dict
        """Gives a config whose reference can translate coordinates."""
        self._read: dict[str, pa.Table] = {}

    @property
    def about(self) -> About:
        return self._about

    def bases(self) -> dict[str, Any]:
        from domain_hotspots._inputs.download import fetch_bases  # It imports an HTTP client.

        config = self.config()
        reference = config.get("reference", "demo")
        suits = self.is_human if reference == "human" else reference != "demo"
        return fetch_bases(config) if suits else {}

    def _whole(self, name: str) -> pa.Table:
        if name not in self._read:
            member, declared = pa.py_buffer(self._members[name]), ATLAS[name]
            try:
                self._read[name] = read_columns(member, declared.names, _repeating(name))
            except (pa.ArrowException, OSError, KeyError):
                raise UserError(f"{self.name}: the atlas's {name} are damaged. {_CURE}") from None
        return self._read[name]


def read_atlas(path: StrPath, name: str | None = None) -> AtlasFile:
    """Every byte is checked, also of the tables that nobody will ask for."""
    if not Path(path).is_file():
        hint = "For a results folder, first run" if Path(path).is_dir() else "To make one, run"
        raise UserError(
            f"{path}: is no atlas file. {hint} `domain-hotspots atlas RESULTS -o FILE`."
        )
    with Path(path).open("rb") as file:
        # The first member's name follows its header of 30 bytes, even if the end is cut off.
        is_ours = file.read(30 + len(_ABOUT)).endswith(_ABOUT.encode())
        try:
            with zipfile.ZipFile(file) as archive:
                about = json.loads(archive.read(_ABOUT))
                if about["format"] != _FORMAT:
                    raise ValueError
                is_ours, is_later = True, about["format_version"] > FORMAT_VERSION
                if not is_later:
                    members = {table: archive.read(f"{table}.parquet") for table in ATLAS}
                    known = About(**{key: about[key] for key in About.__annotations__})
                    return AtlasFile(name or str(path), known, members)
        except (*_DAMAGE, KeyError, TypeError):
            fault = "the atlas is damaged or cut short" if is_ours else "is not an atlas"
            raise UserError(f"{path}: {fault}. {_CURE}") from None
    raise UserError(f"{path}: a later domain-hotspots wrote this atlas. Upgrade to read it.")


def write_atlas(atlas: Atlas, path: StrPath) -> None:
    """The same run gives the same bytes: a ZipInfo made here bears no time."""
    about = {"format": _FORMAT, "format_version": FORMAT_VERSION, **asdict(atlas.about)}
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_ABOUT), json.dumps(about, indent=2) + "\n")
        for name in ATLAS:
            table, sink = atlas.arrow(name).replace_schema_metadata(), pa.BufferOutputStream()
            rising = [column for column in table.column_names if column in _RISING]
            pq.write_table(
                table,
                sink,
                compression="zstd",
                use_dictionary=_repeating(name),
                column_encoding=dict.fromkeys(rising, "DELTA_BINARY_PACKED"),
                write_statistics=False,
            )
            archive.writestr(zipfile.ZipInfo(f"{name}.parquet"), sink.getvalue().to_pybytes())


def _repeating(name: str) -> list[str]:
    """A reference's names and sequences do not repeat."""
    return [] if name in ("proteins", "gene_names", "translations") else ATLAS[name].of_type(TEXT)
