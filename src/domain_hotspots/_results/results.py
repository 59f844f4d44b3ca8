"""Reading a results folder back."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from domain_hotspots._errors import UserError
from domain_hotspots._fates import PLACING_FATES, USABLE_FATES
from domain_hotspots._io.output import read_tsv
from domain_hotspots._io.parquet import read_where
from domain_hotspots._results.provenance import FORMAT_VERSION
from domain_hotspots._schemas.comparisons import COMPARISONS, PATIENT_MATRIX
from domain_hotspots._schemas.fields import TEXT, Table
from domain_hotspots._schemas.results import RESULTS
from domain_hotspots._workflow.unfinished import refuse_unfinished

if TYPE_CHECKING:
    from domain_hotspots._hotspots.proteome import Proteome

_ALIGNMENT_TEXT = ["protein", "domain", "domain_name", "alignment", "description"]


def _table(name: str) -> "cached_property[pd.DataFrame]":
    """An attribute that reads the file when it is first asked for."""
    return cached_property(lambda results: results.table(name))


@dataclass(frozen=True)
class Results:
    folder: Path

    def has(self, name: str) -> bool:
        refuse_unfinished(self.folder)
        return (self.folder / name).is_file()

    def path(self, name: str) -> Path:
        if not self.has(name):
            cure = "Name the results folder of a finished run."
            if self.has("provenance.json"):
                cure = "If an earlier version wrote the folder, run it again to get that file."
            raise UserError(f"{self.folder}: has no {name}. {cure}")
        return self.folder / name

    def table(self, name: str) -> pd.DataFrame:
        path = self.path(name)
        if path.suffix == ".parquet":
            return pd.read_parquet(path)
        return read_tsv(path, RESULTS[name].of_type(TEXT) if name in RESULTS else _ALIGNMENT_TEXT)

    @cached_property
    def provenance(self) -> dict[str, Any]:
        record = json.loads(self.path("provenance.json").read_text(encoding="utf-8"))
        if record["format_version"] > FORMAT_VERSION:
            raise UserError(f"{self.folder}: was written by a later domain-hotspots. Upgrade it.")
        return record

    @property
    def settings(self) -> dict[str, Any]:
        return self.provenance["settings"]

    def find_input(self, entry: Mapping[str, Any]) -> Path | None:
        """Where an input of the provenance is now. The project may have moved, inputs and all."""
        places = Path(self.provenance["directory"], entry["path"]), Path(entry["path"])
        return next((place for place in places if place.is_file()), None)

    @property
    def classes(self) -> list[str]:
        """The classes of mutation that the run counted."""
        return self.settings["mutations"]["classes"]

    protein_hotspots = _table("protein_hotspots.tsv")
    candidates = _table("candidates.tsv")
    residues = _table("residues.parquet")
    indel_hotspots = _table("indel_hotspots.tsv")
    hotspots = _table("hotspots.tsv")
    hotspot_residues = _table("hotspot_residues.tsv")
    hotspot_patients = _table("hotspot_patients.tsv")
    indel_patients = _table("indel_patients.tsv")
    cohort_protein_hotspots = _table("cohort_protein_hotspots.tsv")
    cohort_hotspots = _table("cohort_hotspots.tsv")
    silent_protein_hotspots = _table("silent_protein_hotspots.tsv")
    silent_hotspots = _table("silent_hotspots.tsv")
    samples = _table("samples.tsv")
    tumours = _table("tumours.tsv")
    fates = _table("fates.tsv")
    mutations = _table("mutations.parquet")
    fits = _table("fits.tsv")
    positions = _table("positions.parquet")
    two_stage = _table("two_stage.tsv")
    domains = _table("domains.tsv")
    proteins = _table("reference/proteins.parquet")
    alignments = _table("reference/alignments.tsv")

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """Those that the config asks for. There may be none."""
        if self.settings.get("comparisons"):
            return read_tsv(self.path("comparisons.tsv"), COMPARISONS.of_type(TEXT))
        return _no_rows(COMPARISONS)

    @cached_property
    def indels(self) -> pd.DataFrame:
        """The `cohort` and `residue` of each in-frame indel that would count if it were placed."""
        path, text = self.path("mutations.parquet"), ["cohort", "class", "fate"]
        fates = [*USABLE_FATES, *map(str, PLACING_FATES)]
        rows = read_where(path, [*text, "residue"], text, fate=fates, **{"class": ["inframe"]})
        return rows.select(["cohort", "residue"]).to_pandas().astype({"cohort": "str"})

    @cached_property
    def proteome(self) -> "Proteome":
        from domain_hotspots._hotspots.proteome import Proteome  # It imports SciPy.

        return Proteome.read(self.path("reference/proteins.parquet").parent)

    @cached_property
    def spans(self) -> pd.DataFrame:
        """The called residues and regions, by the names that they have in `patient_matrix`."""
        from domain_hotspots._hotspots.matrix import list_spans

        if self.has("protein_hotspots.tsv"):
            residues = self.protein_hotspots
        else:  # The first release called residues only in domain columns.
            called = self.hotspot_residues[~self.hotspot_residues["rare"].astype(bool)]
            residues = called.merge(self.hotspots[["domain", "position", "flags"]])
            residues = residues.drop_duplicates(["protein", "residue"])
        return list_spans(residues, self.indel_hotspots if self.has("indel_hotspots.tsv") else None)

    @cached_property
    def patient_matrix(self) -> pd.DataFrame:
        """It is worked out for a folder from before that file."""
        from domain_hotspots._results.study import Study

        if not self.has("patient_matrix.tsv"):
            return Study.read(self).patient_matrix().table()
        table = read_tsv(self.path("patient_matrix.tsv"), PATIENT_MATRIX.names)
        return table.astype(dict.fromkeys(table.columns.drop(PATIENT_MATRIX.names), "Int8"))


def _no_rows(table: Table) -> pd.DataFrame:
    return table.arrow().empty_table().to_pandas()
