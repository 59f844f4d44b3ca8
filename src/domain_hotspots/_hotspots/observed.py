"""What was observed in some patients, in the form that the caller's steps take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from domain_hotspots._hotspots.burden import truncations
from domain_hotspots._hotspots.coverage import Coverage
from domain_hotspots._hotspots.exposure import Assay
from domain_hotspots._hotspots.mutations import MutationSet, usable_indels, usable_mutations
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._stats.arrays import distinct_rows, firsts, group_rows, is_one_of, row_numbers

_HYPERMUTATED = 10  # Times the median tumour's density of mutations.


@dataclass(frozen=True)
class Observed:
    rows: pd.DataFrame
    """The counted and the silent ones, once for each cohort, patient and residue."""
    truncated: pd.DataFrame
    classes: Sequence[str]
    assays: dict[int, Assay]
    run_coverage: Coverage
    genes: pd.Series
    """The name of each protein."""
    proteome: Proteome
    indels: pd.DataFrame
    """The whole run's in-frame indels, as `usable_indels` gives them."""
    cohort: str | None = None
    """The one cohort of which this is, unless it is of the whole run."""

    @classmethod
    def of(cls, rows: pd.DataFrame, classes: Sequence[str], proteome: Proteome) -> "Observed":
        """`rows` are all of a run's, as `read_mutations` gives them."""
        usable, assays = usable_mutations(rows, classes, proteome)
        return cls(
            usable,
            truncations(rows, classes, proteome),
            classes,
            assays,
            Coverage.of(rows, assays, proteome),
            name_proteins(usable, proteome),
            proteome,
            usable_indels(rows, proteome),
        )

    def mutation_sets(self) -> tuple[MutationSet, MutationSet]:
        """The counted mutations, and the silent ones."""
        return self.mutation_set(self.classes), self.mutation_set(["silent"])

    def mutation_set(self, classes: Sequence[str]) -> MutationSet:
        return MutationSet.of(classes, self.rows, self.assays, self.proteome)

    @cached_property
    def cohorts(self) -> list[str]:
        """Those that have a row, the largest first."""
        sizes = self.rows["cohort"].value_counts()
        return list(map(str, sizes.index[sizes > 0]))

    @cached_property
    def coverage(self) -> Coverage:
        whole = self.run_coverage
        return (
            whole if self.cohort is None else whole.within(whole.patients["cohort"] == self.cohort)
        )

    def within(self, cohort: str) -> "Observed":
        rows, truncated = (
            table.take(np.flatnonzero(table["cohort"].array == cohort))
            for table in (self.rows, self.truncated)
        )
        return replace(self, rows=rows, truncated=truncated, cohort=cohort)


def name_proteins(mutations: pd.DataFrame, proteome: Proteome) -> pd.Series:
    """Each protein's gene. Where several make it, that is the one with the most mutations."""
    genes = proteome.proteins["gene"].reset_index(drop=True).astype("str")
    pairs = distinct_rows(mutations[["protein", "symbol"]]).dropna()
    pairs = pairs.astype({"symbol": "str"}).sort_values(["size", "symbol"], ascending=[False, True])
    pairs = pairs.drop_duplicates("protein")
    genes[row_numbers(pairs["protein"], proteome.accessions)] = pairs["symbol"].array
    return genes


def describe_tumours(observed: Observed) -> pd.DataFrame:
    """A row for each cohort and patient. Density is per residue, so panels and exomes compare."""
    mutations, assays, proteome = observed.rows, observed.assays, observed.proteome
    tumour = group_rows(mutations[["cohort", "patient"]])
    table = mutations[["cohort", "patient", "assay"]].take(firsts(tumour))
    for name, classes in (("mutations", observed.classes), ("silent", ["silent"])):
        own = tumour[is_one_of(mutations["class"], classes)]
        table[name] = np.bincount(own, minlength=len(table))
    residues = {n: proteome.by_protein.lengths[own.proteins].sum() for n, own in assays.items()}
    density = pd.Series(np.bincount(tumour), table.index) / table["assay"].map(residues)
    table["hypermutated"] = density > _HYPERMUTATED * density.median()
    table["proteins_covered"] = table["assay"].map({n: a.proteins.sum() for n, a in assays.items()})
    table = table.drop(columns="assay").astype({"cohort": "str", "patient": "str"})
    return table.sort_values(["cohort", "patient"], ignore_index=True)
