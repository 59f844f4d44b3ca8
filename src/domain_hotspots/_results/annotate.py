"""Looking up new mutations in an atlas, or in a finished run as if it were one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from domain_hotspots._io.files import StrPath
from domain_hotspots._mutations.files import read_original
from domain_hotspots._results.annotation_evidence import VERDICTS, weigh_evidence
from domain_hotspots._results.annotation_input import as_file, place_rows, reading_settings
from domain_hotspots._results.atlas.carry import carry
from domain_hotspots._results.atlas.file import Atlas, AtlasFile
from domain_hotspots._schemas.annotations import ANNOTATIONS, ATLAS_ANNOTATIONS

if TYPE_CHECKING:
    from domain_hotspots._results.results import Results

_RENAMED = {
    "class": "mutation_class",
    "protein": "reference_protein",
    "residue": "reference_residue",
    "position": "column",
}


@dataclass(frozen=True)
class Annotator:
    known: Atlas
    """What gives the verdicts."""
    columns: Mapping[str, str]
    """The file's own names for its columns."""
    beside: Atlas | None = None
    """An atlas to give `atlas_count` and `atlas_lfdr`, if `known` is a run."""

    def original(self, path: StrPath) -> pd.DataFrame:
        return read_original(path, reading_settings(self.known, self.columns)).to_pandas()

    def place(self, path: StrPath) -> pd.DataFrame:
        return place_rows(path, self.known, reading_settings(self.known, self.columns))

    def look_up(self, placed: pd.DataFrame) -> pd.DataFrame:
        """The added columns, with a row for each of `placed`."""
        found = weigh_evidence(placed, self.known, self._prior).rename(columns=_RENAMED)
        if isinstance(self.known, AtlasFile):
            found = found.assign(atlas_count=found["residue_count"], atlas_lfdr=found["lfdr"])
        more = ATLAS_ANNOTATIONS.names if "atlas_count" in found else []
        return found[[*ANNOTATIONS.names, *more]]

    def by_row(self, path: StrPath) -> pd.DataFrame:
        """The same for each row of the file. A record with several alleles shows its best."""
        placed = self.place(path)
        found = self.look_up(placed)
        rank = found["verdict"].map(VERDICTS.index)
        order = found[["q_value"]].assign(row=placed["row"].array, rank=rank)
        order = order.sort_values(["row", "rank", "q_value"], kind="stable")
        return found.loc[order.drop_duplicates("row").index].reset_index(drop=True)

    def table(self, path: StrPath) -> pd.DataFrame:
        added = self.by_row(path)
        return side_by_side(self.original(path), added)

    def basis(self) -> str:
        """Who stands behind the answers."""
        said = f"Behind these answers: {self.known.describe()}, from {self.known.name}."
        if self.beside:
            said += f" The atlas {self.beside.name} adds {self.beside.describe()}."
        elif self._prior is not None:
            said += " Its prior came from an atlas: see its summary."
        return f"{said} A hotspot of another cancer may be missed."

    @cached_property
    def _prior(self) -> pd.DataFrame | None:
        if not self.beside:
            return self.known.prior
        source, target = self.beside.table("proteins"), self.known.table("proteins")
        return carry(self.beside.table("residues"), source, target, self.known.table("gene_names"))


def annotate(
    source: StrPath | Sequence[str], known: "Atlas | Results", columns: Mapping[str, str]
) -> pd.DataFrame:
    """The rows and columns of a file, or changes in words, and then what is known of each."""
    with as_file(source) as path:
        return Annotator(as_atlas(known), columns).table(path)


def as_atlas(known: "Atlas | Results") -> Atlas:
    if isinstance(known, Atlas):
        return known
    from domain_hotspots._results.atlas.run import RunAtlas  # It imports the caller, and SciPy.

    return RunAtlas(known)


def side_by_side(original: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    def unused(name: str) -> str:
        return unused(f"{name}_added") if name in original else name

    return pd.concat([original, added.rename(columns=unused)], axis="columns")
