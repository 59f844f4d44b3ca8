"""A finished run as the report looks things up in it: by protein, by residue and by cohort.

A protein is its row in proteins.parquet, and a `residue_index` counts from 0 through all proteins
laid end to end. Tables reach the page as a `Dataset`, which is a list of values for each column.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._fates import COUNTED_FATES
from domain_hotspots._hotspots.coverage import Coverage
from domain_hotspots._hotspots.exposure import Assay
from domain_hotspots._hotspots.mutations import usable_mutations
from domain_hotspots._hotspots.observed import name_proteins
from domain_hotspots._io.parquet import read_frame
from domain_hotspots._report.privacy import Mask, private_names
from domain_hotspots._results.results import Results
from domain_hotspots._stats.arrays import Ints, distinct, find, is_one_of, row_numbers

Dataset = dict[str, list[Any]]

_TEXT = [
    *("cohort", "patient", "sample", "normal_sample", "panel", "filter"),
    *("gene", "symbol", "protein", "class", "alt_aa", "route", "fate", "overruled_label"),
]
_COUNTED = [
    "cohort",
    "patient",
    "gene",
    "protein",
    "residue",
    "alt_aa",
    "protein_position",
    "route",
]
_POSITIONS = ["position", "count", "two_stage", "expected"]


def dataset(table: pd.DataFrame) -> Dataset:
    """A missing value becomes None."""
    return {
        str(name): np.where(cells.isna(), np.array(None), cells.to_numpy(object)).tolist()
        for name, cells in table.items()
    }


def joined(pieces: pa.Array, owner: Ints, owners: int, between: str = "") -> pd.Series:
    """One text for each owner, from pieces that are in their owners' order."""
    bounds = np.searchsorted(owner, np.arange(owners + 1)).astype(np.int32)
    lists = pa.ListArray.from_arrays(bounds, pieces.cast(pa.string()))
    return pc.binary_join(lists, between).to_pandas()


def written(keys: Ints, write: Callable[[int], str]) -> pa.Array:
    """A text for each of many keys, of which few are distinct."""
    which, values = pd.factorize(keys, size_hint=1000)
    return pa.array(map(write, values.tolist()), pa.string()).take(which)


@dataclass(frozen=True)
class Run(Results):
    """The first release wrote fewer tables and columns. For `plot`, others stand in for them."""

    def _read(
        self, name: str, text: list[str], numbers: list[str], as_type: pa.DataType | None = None
    ) -> pd.DataFrame:
        rows = read_frame(self.path(name), text, numbers, as_type)
        for column in {*text, *numbers}.difference(rows):
            rows[column] = (
                pd.Series(np.nan, rows.index, "str").astype("category") if column in text else 0
            )
        return rows

    @cached_property
    def protein_hotspots(self) -> pd.DataFrame:  # type: ignore[override]
        if self.has("protein_hotspots.tsv"):
            return self.table("protein_hotspots.tsv")
        called = self.spans[["protein", "start", "flags"]].rename(columns={"start": "residue"})
        return called.merge(self.hotspot_residues.drop_duplicates(["protein", "residue"]))

    @cached_property
    def samples(self) -> pd.DataFrame:  # type: ignore[override]
        if self.has("samples.tsv"):
            return self.table("samples.tsv")
        rows = self._read("mutations.parquet", ["cohort", "sample", "patient", "file"], [])
        return rows.drop_duplicates().dropna().astype("str").rename(columns={"file": "files"})

    @cached_property
    def rows(self) -> pd.DataFrame:
        """Every input row."""
        return self._read("mutations.parquet", _TEXT, ["residue", "protein_position"], pa.float32())

    @cached_property
    def mask(self) -> Mask:
        return Mask(private_names(self))

    @cached_property
    def positions(self) -> pd.DataFrame:  # type: ignore[override]
        return self._read("positions.parquet", ["domain"], _POSITIONS)

    @cached_property
    def models(self) -> pd.DataFrame:
        """The domain models by accession, each with its `description`."""
        table = self.proteome.domains.set_index("domain")
        return table.assign(description=table.get("description", ""))

    @cached_property
    def gene_names(self) -> pd.DataFrame:
        return self.table("reference/gene_names.parquet")

    @cached_property
    def cohorts(self) -> pd.Index:
        return pd.Index(self.fates["cohort"].unique())

    @cached_property
    def _sequenced(self) -> tuple[pd.Series, dict[int, Assay]]:
        usable, assays = usable_mutations(self.rows, self.classes, self.proteome)
        return name_proteins(usable, self.proteome), assays

    @property
    def genes(self) -> pd.Series:
        """Each protein's one name, even where several genes make it."""
        return self._sequenced[0]

    @property
    def assays(self) -> dict[int, Assay]:
        return self._sequenced[1]

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage.of(self.rows, self.assays, self.proteome)

    def protein_index(self, accessions: pd.Series) -> Ints:
        return row_numbers(accessions, self.proteome.accessions)

    def column_index(self, columns: pd.DataFrame) -> Ints:
        """That of each row's `domain` and `position`."""
        first = self.proteome.by_domain.starts[row_numbers(columns["domain"], self.models.index)]
        return first + columns["position"].to_numpy(np.int64) - 1

    @cached_property
    def counted(self) -> pd.DataFrame:
        """The rows of the counted classes that have a residue, repeats included."""
        rows = self.rows.loc[is_one_of(self.rows["fate"], COUNTED_FATES), _COUNTED]
        return rows.assign(residue_index=self.proteome.residue_index(rows))

    def patients_at(self, keys: Ints) -> tuple[Ints, Ints]:
        """The distinct keys of the rows of `counted`, and the number of patients with each."""
        patient = self.counted["patient"].cat
        patients = max(len(patient.categories), 1)
        pairs = distinct(keys * patients + patient.codes.to_numpy())
        return np.unique_counts(pairs // patients)

    @cached_property
    def mutated(self) -> pd.DataFrame:
        """Each mutated residue in order, with its `protein`, `residue` and `count` of patients."""
        index, counts = self.patients_at(self.counted["residue_index"].to_numpy())
        protein = self.proteome.protein[index].astype(np.int64)
        residue = index - self.proteome.by_protein.starts[protein] + 1
        return pd.DataFrame({"protein": protein, "residue": residue, "count": counts}, index)

    def count_at(self, residue_index: Ints) -> Ints:
        at = find(self.mutated.index.to_numpy(), residue_index)
        return np.append(self.mutated["count"].to_numpy(), 0)[at]

    @cached_property
    def coverage_by_cohort(self) -> list[Coverage]:
        cohort = row_numbers(self.coverage.patients["cohort"], self.cohorts)
        return [self.coverage.within(cohort == number) for number in range(len(self.cohorts))]

    @cached_property
    def cohort_sizes(self) -> Ints:
        return np.array([each.patients["patient"].nunique() for each in self.coverage_by_cohort])

    @cached_property
    def has_indels(self) -> bool:
        """Whether in-frame indels were tested."""
        return self.has("indel_hotspots.tsv") and bool(self.indels["residue"].count())

    def optional(self, name: str, *columns: str) -> pd.DataFrame:
        """A table that an older folder lacks. There it is empty, with these columns."""
        return self.table(name) if self.has(name) else pd.DataFrame(columns=columns)
