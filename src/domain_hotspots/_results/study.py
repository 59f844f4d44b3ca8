"""A finished run seen from its patients: who was sequenced for each hotspot, and who has it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from domain_hotspots._fates import READING_FATES, USABLE_FATES
from domain_hotspots._hotspots.coverage import Coverage
from domain_hotspots._hotspots.indels import region_of
from domain_hotspots._hotspots.matrix import PatientMatrix, told_apart
from domain_hotspots._hotspots.mutations import read_mutations, usable_mutations
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._patients.names import EXOME
from domain_hotspots._stats.arrays import Bools, Ints, repeats, row_numbers

if TYPE_CHECKING:
    from domain_hotspots._results.results import Results

SAMPLE = ["cohort", "sample", "patient"]
# Burdens within a factor of 1.4 count as alike. With MC3's and MSK-IMPACT's patients labelled by
# their burden, a factor of 4 let more p-values below 0.05, and one of 1.2 hardly fewer.
_STRATA_PER_DOUBLING = 2


@dataclass(frozen=True)
class Study:
    hotspots: pd.DataFrame
    """The called residues, regions and columns. Other tables give the row number as `hotspot`."""
    members: pd.DataFrame
    """What each `hotspot` is made of: a `protein`, by its number, with a `start` and an `end`."""
    samples: pd.DataFrame
    """Each `cohort`, `sample` and `patient`, with their `assay`. Others give the row number."""
    assays: Bools
    inferred_panels: list[str]
    """The cohorts whose panel nobody stated."""
    hits: pd.DataFrame
    """Each `sample` that has a `member` mutated."""
    passengers: pd.DataFrame
    """The `sample` and `residue_index` of the counted mutations at no hotspot."""
    proteome: Proteome

    @classmethod
    def read(cls, results: "Results") -> "Study":
        proteome, classes = results.proteome, results.classes
        rows = read_mutations(results.path("mutations.parquet"))
        rows = rows[~rows["fate"].isin(READING_FATES)]
        _, assays = usable_mutations(rows, classes, proteome)
        by_sample = rows.groupby(SAMPLE, observed=True, dropna=False)
        rows = rows.assign(number=by_sample.ngroup())
        samples = rows.drop_duplicates("number").sort_values("number")
        samples = samples.reindex(columns=[*SAMPLE, "panel"]).astype("str").reset_index(drop=True)
        samples["panel"] = _own_panels(samples, results)
        # Each sample stands for a patient here, since a group may hold only some of a patient's.
        covered = Coverage.of(samples.assign(patient=samples.index), assays, proteome)
        assay = covered.patients.set_index(covered.patients["patient"].astype(np.int64))["assay"]

        rows = rows[rows["residue"].notna() & rows["fate"].isin(USABLE_FATES)]
        hotspots, members = _list_hotspots(results)
        is_region = members["hotspot"].map(hotspots["kind"]) == "region"
        counted = rows[rows["class"].isin(classes)]
        counted = pd.DataFrame(
            {"sample": counted["number"], "residue_index": proteome.residue_index(counted)}
        )
        residues = members[~is_region].reset_index(names="member")
        residues["residue_index"] = (
            proteome.by_protein.starts[residues["protein"]] + residues["start"] - 1
        )
        hits = [counted.merge(residues), _in_regions(rows, members[is_region], proteome)]
        return cls(
            hotspots,
            members,
            samples.assign(assay=assay).dropna(subset="assay").astype({"assay": np.int64}),
            covered.assays,
            [each.cohort for each in assays.values() if each.is_inferred_panel],
            pd.concat(each[["member", "sample"]] for each in hits),
            counted[~counted["residue_index"].isin(residues["residue_index"])],
            proteome,
        )

    def patient_matrix(self) -> PatientMatrix:
        spans = self.hotspots[self.hotspots["kind"] != "column"]
        hits = self.hits.join(self.members["hotspot"], on="member")
        carriers = hits.join(self.samples[["cohort", "patient"]], on="sample", how="inner").merge(
            spans, left_on="hotspot", right_index=True
        )
        patients = self.samples.sort_values(["cohort", "patient"])
        coverage = Coverage(patients, self.assays)
        return PatientMatrix.of(spans, carriers, coverage, self.proteome.accessions)

    def leading_proteins(self) -> Ints:
        """For each hotspot, the protein that has most of its mutations in the run."""
        members = self.members.assign(hits=self.hits["member"].value_counts())
        hits = members.groupby(["hotspot", "protein"], as_index=False)[["hits"]].sum()
        most = hits.sort_values(["hotspot", "hits"], ascending=[True, False], kind="stable")
        return most.drop_duplicates("hotspot")["protein"].to_numpy(np.int64)


def _own_panels(samples: pd.DataFrame, results: "Results") -> pd.Series:
    """A row has all the panels of its patient. samples.tsv has the sample's own."""
    if not results.has("samples.tsv"):
        return samples["panel"]
    stated = samples[SAMPLE].merge(results.samples, how="left")["panel"]
    is_known = stated.isin([EXOME, *results.proteome.panels["panel"].unique()])
    return stated.where(is_known, samples["panel"])


def _list_hotspots(results: "Results") -> tuple[pd.DataFrame, pd.DataFrame]:
    proteome, spans, columns = results.proteome, results.spans, results.hotspots
    names = columns["domain_name"] + " " + columns["position"].astype("str")
    columns = columns.assign(kind="column", hotspot=told_apart(names, columns["domain"]))
    hotspots = pd.concat(
        [spans, columns[["kind", "hotspot", "flags", "domain", "position"]]], ignore_index=True
    ).astype(dict.fromkeys(["start", "end", "position"], "Int64"))

    domain = row_numbers(columns["domain"], pd.Index(proteome.domains["domain"]))
    column_index = proteome.by_domain.starts[domain] + columns["position"].to_numpy(np.int64) - 1
    column, residue = proteome.members_of(column_index)
    aligned = proteome.name_residues(residue)
    aligned = aligned.assign(start=aligned["residue"], end=aligned["residue"])
    members = pd.concat(
        [spans.assign(hotspot=spans.index), aligned.assign(hotspot=len(spans) + column)],
        join="inner",
        ignore_index=True,
    )
    members["protein"] = row_numbers(members["protein"], proteome.accessions)
    return hotspots.fillna({"protein": "", "domain": ""}), members


def _in_regions(rows: pd.DataFrame, regions: pd.DataFrame, proteome: Proteome) -> pd.DataFrame:
    """`regions` are some of the members."""
    indels = rows[rows["class"] == "inframe"]
    region = region_of(indels, regions.assign(protein=proteome.accessions[regions["protein"]]))
    hits = {"member": regions.index[region[region >= 0]], "sample": indels["number"][region >= 0]}
    return pd.DataFrame(hits)


class Tally(NamedTuple):
    """One group's patients, with a row for each hotspot and a column for each stratum of burden."""

    carriers: Ints
    sequenced: Ints

    def pooled(self) -> "Tally":
        """With all strata as one."""
        return Tally(*(each.sum(axis=1, keepdims=True) for each in self))


class Patients:
    """The patients of some samples, each with what those samples have.

    A column is compared among the patients who were sequenced for its leading protein, and in the
    proteins that were sequenced in all of them. So an exome has no more chances than a panel.
    Nothing here depends on the group that a patient is in.
    """

    def __init__(
        self, study: Study, samples: pd.DataFrame, comparable: Bools | None = None
    ) -> None:
        """Members that are not `comparable` are left out as well."""
        codes, self.names = pd.factorize(samples["patient"])
        patient_of = pd.Series(codes, samples.index)
        had = np.zeros((len(self.names), len(study.assays)), bool)
        had[codes, samples["assay"].to_numpy()] = True
        kinds, self._kind = np.unique(had, axis=0, return_inverse=True)
        covers = kinds @ study.assays

        hotspot, protein = (study.members[name].to_numpy() for name in ("hotspot", "protein"))
        leading = study.leading_proteins()
        self._is_sequenced = covers[:, leading].T
        self.is_compared = (self._is_sequenced[hotspot] <= covers[:, protein].T).all(axis=1)
        if comparable is not None:
            self.is_compared &= comparable
        hits = study.hits.join(patient_of.rename("patient"), on="sample", how="inner")
        member, patient = hits["member"].to_numpy(), hits["patient"].to_numpy()
        self.left_out = np.unique(member[~self.is_compared[member]])
        """The mutated members that are not compared."""
        is_covered = self._is_sequenced[hotspot[member], self._kind[patient]]
        # A mutation proves that its own protein was sequenced.
        is_leading = protein[member] == leading[hotspot[member]]
        hits = pd.DataFrame({"hotspot": hotspot[member], "patient": patient, "covered": is_covered})
        self._hits = hits[self.is_compared[member] & (is_covered | is_leading)].drop_duplicates()

        own = study.passengers.join(patient_of.rename("patient"), on="sample", how="inner")
        distinct = own["patient"][~repeats(own["residue_index"], own["patient"])]
        residues = (covers @ study.proteome.by_protein.lengths).clip(1)
        self.burden = (np.bincount(distinct, minlength=len(self.names)) + 1) * (
            residues.max() / residues[self._kind]
        )
        """One more than the mutations at no hotspot, scaled to the widest assay."""
        steps = np.floor(_STRATA_PER_DOUBLING * np.log2(self.burden))
        self._stratum = np.unique(steps, return_inverse=True)[1]

    def tally(self, chosen: Bools) -> Tally:
        (hotspots, kinds), strata = self._is_sequenced.shape, self._stratum.max() + 1
        sizes = np.zeros((kinds, strata), np.int64)
        np.add.at(sizes, (self._kind[chosen], self._stratum[chosen]), 1)
        carriers, sequenced = np.zeros((hotspots, strata), np.int64), self._is_sequenced @ sizes
        hits = self._hits[chosen[self._hits["patient"]]]
        cells = hits["hotspot"].to_numpy(), self._stratum[hits["patient"]]
        np.add.at(carriers, cells, 1)
        np.add.at(sequenced, cells, ~hits["covered"].to_numpy())
        return Tally(carriers, sequenced)
