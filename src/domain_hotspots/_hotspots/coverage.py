"""Who was sequenced for which protein: the denominator of every share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from domain_hotspots._fates import READING_FATES
from domain_hotspots._hotspots.exposure import Assay, stated_proteins
from domain_hotspots._hotspots.mutations import UNNAMED_COHORT, usable_mutations
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._stats.arrays import Bools, Ints, distinct_rows, is_one_of


@dataclass(frozen=True)
class Coverage:
    patients: pd.DataFrame
    """Each `cohort` and `patient`, with their `assay`. A patient may have several rows."""
    assays: Bools
    """A row for each distinct assay, and a column for each protein."""

    @classmethod
    def find(cls, rows: pd.DataFrame, classes: Sequence[str], proteome: Proteome) -> "Coverage":
        """That of a run's rows, as `read_mutations` gives them."""
        return cls.of(rows, usable_mutations(rows, classes, proteome)[1], proteome)

    @classmethod
    def of(cls, rows: pd.DataFrame, assays: dict[int, Assay], proteome: Proteome) -> "Coverage":
        """`rows` are all the run's, since a patient with no usable mutation was sequenced too."""
        keys = ["cohort", "patient", "panel"]
        patients = distinct_rows(rows.filter([*keys, "fate"])).reindex(columns=[*keys, "fate"])
        patients = patients.loc[~is_one_of(patients["fate"], READING_FATES), keys]
        patients = patients.drop_duplicates().astype("str")
        patients = patients.fillna({"cohort": UNNAMED_COHORT, "panel": ""}).dropna()
        found = {(assay.cohort, assay.panel): assay.proteins for assay in assays.values()}
        patients = patients[patients["cohort"].isin([cohort for cohort, _ in found])]

        groups = patients.groupby(["cohort", "panel"])
        distinct: dict[bytes, int] = {}
        numbers = []
        for cohort, panel in groups.size().index:
            proteins = found.get((cohort, panel))
            if proteins is None:
                nothing = np.zeros(len(proteome.proteins), bool)
                proteins = stated_proteins(panel, proteome) if panel else nothing
            numbers.append(distinct.setdefault(proteins.tobytes(), len(distinct)))
        patients["assay"] = np.array(numbers, np.int64)[groups.ngroup().to_numpy(np.int64)]
        covered = np.frombuffer(b"".join(distinct), bool).reshape(-1, len(proteome.proteins))
        patients = patients.drop(columns="panel").drop_duplicates()
        return cls(patients.sort_values(["cohort", "patient"], ignore_index=True), covered)

    def within(self, chosen: pd.Series | Bools) -> "Coverage":
        """That of some rows of `patients`, such as a cohort's."""
        return Coverage(self.patients.take(np.flatnonzero(chosen)), self.assays)

    @cached_property
    def cohort_sizes(self) -> pd.Series:
        """The rows of `patients`, by cohort."""
        return self.patients["cohort"].value_counts()

    def sequenced(self, proteins: Ints) -> Ints:
        """For each of these proteins, the patients in whom it was sequenced."""
        return self._patients_with(self.assays)[proteins]

    def sequenced_in_any(self, group: Ints, proteins: Ints, groups: int) -> Ints:
        """For each group of proteins, such as a column's, the patients with any of it sequenced."""
        covered = [np.bincount(group, assay[proteins], groups) > 0 for assay in self.assays]
        return self._patients_with(np.array(covered, bool).reshape(len(self.assays), groups))

    def _patients_with(self, covered: Bools) -> Ints:
        """`covered` has a row for each assay."""
        kinds, patients = self._kinds
        return patients @ (kinds @ covered)

    @cached_property
    def _kinds(self) -> tuple[Bools, Ints]:
        """The distinct sets of assays that one patient has had, and their numbers of patients."""
        patient, names = pd.factorize(self.patients["patient"])
        had = np.zeros((len(names), len(self.assays)), bool)
        had[patient, self.patients["assay"].to_numpy()] = True
        return np.unique(had, axis=0, return_counts=True)
