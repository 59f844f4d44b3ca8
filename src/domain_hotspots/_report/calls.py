"""The catalogues as the page lists them, each row with its share of each cohort."""

import logging
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from domain_hotspots._errors import UserError
from domain_hotspots._io.files import StrPath
from domain_hotspots._report.run import Dataset, Run, dataset
from domain_hotspots._results.known import read_known
from domain_hotspots._schemas.catalogues import COLUMN_KEY, RESIDUE_KEY
from domain_hotspots._stats.arrays import Ints, row_numbers

logger = logging.getLogger(__name__)

_MOST_CANDIDATES = 2000
_REGION = ["protein", "start", "end"]


class Catalogue(NamedTuple):
    """A table of the run. In the other three, `call` is a row of it."""

    table: pd.DataFrame
    members: pd.DataFrame
    """The `protein` and the `residue_index` of each residue of a call."""
    carriers: pd.DataFrame
    """Each `cohort` and `patient` with a mutation in it."""
    alone: pd.DataFrame
    """Each `cohort` that calls it by itself."""


def known_residues(run: Run, path: StrPath) -> Ints | None:
    """A list that cannot be used costs the labels, and not the report."""
    try:
        return run.proteome.residue_index(read_known(path, run.proteins, run.gene_names))
    except UserError as error:
        logger.warning("%s No hotspot is labelled known or new.", error)
        return None


def describe_calls(run: Run, known: Ints | None) -> dict[str, Any]:
    candidates = run.optional("candidates.tsv", *RESIDUE_KEY)
    catalogues = {
        "residues": _residues(run, run.protein_hotspots),
        "columns": _columns(run),
        "regions": _regions(run),
        "candidates": _residues(run, candidates.head(_MOST_CANDIDATES)),
    }
    return {
        # The list is of substitutions, so it says nothing of a region.
        "calls": {
            name: _described(run, catalogue, None if name == "regions" else known)
            for name, catalogue in catalogues.items()
        },
        "exported": {name: list(each.table.columns) for name, each in catalogues.items()},
        "allCandidates": len(candidates),
        "patients": _patient_groups(run, [catalogues["residues"], catalogues["regions"]]),
    }


def _numbered(table: pd.DataFrame, keys: list[str], others: pd.DataFrame) -> pd.DataFrame:
    """The rows of `others` that belong to a row of `table`, which is their `call`."""
    return table[keys].reset_index(names="call").merge(others, on=keys)


def _members(run: Run, call: Any, index: Ints) -> pd.DataFrame:
    protein = run.proteome.by_protein.row_of(index)
    return pd.DataFrame({"call": call, "protein": protein, "residue_index": index})


def _carriers(run: Run, members: pd.DataFrame) -> pd.DataFrame:
    rows = run.counted[run.counted["residue_index"].isin(members["residue_index"])]
    carriers = members.merge(rows[["residue_index", "cohort", "patient"]])
    return carriers[["call", "cohort", "patient"]].drop_duplicates()


def _residues(run: Run, table: pd.DataFrame) -> Catalogue:
    members = _members(run, table.index, run.proteome.residue_index(table))
    alone = _numbered(
        table, RESIDUE_KEY, run.optional("cohort_protein_hotspots.tsv", "cohort", *RESIDUE_KEY)
    )
    return Catalogue(table, members, _carriers(run, members), alone)


def _columns(run: Run) -> Catalogue:
    members = _members(run, *run.proteome.members_of(run.column_index(run.hotspots)))
    alone = _numbered(run.hotspots, COLUMN_KEY, run.cohort_hotspots)
    return Catalogue(run.hotspots, members, _carriers(run, members), alone)


def _regions(run: Run) -> Catalogue:
    table = run.optional("indel_hotspots.tsv", *_REGION)
    first = run.proteome.residue_index(table.rename(columns={"start": "residue"}))
    patients = run.optional("indel_patients.tsv", *_REGION, "cohort", "patient")
    carriers = _numbered(table, _REGION, patients)[["call", "cohort", "patient"]].drop_duplicates()
    return Catalogue(table, _members(run, table.index, first), carriers, carriers.head(0))


def _described(run: Run, catalogue: Catalogue, known: Ints | None) -> Dataset:
    """`sites` lists the protein and the residue of each mutated member, most mutated first."""
    table, members, *_ = catalogue
    members = members.assign(count=run.count_at(members["residue_index"].to_numpy()))
    mutated = members[members["count"] > 0].sort_values("count", ascending=False, kind="stable")
    sites: list[list[list[int]]] = [[] for _ in table.index]
    starts = run.proteome.by_protein.starts
    for call, protein, index, _ in mutated.to_numpy().tolist():
        sites[call].append([protein, int(index - starts[protein] + 1)])
    described = dataset(table.drop(columns="cohorts", errors="ignore")) | _shares(run, catalogue)
    if known is not None:
        listed = mutated.loc[mutated["residue_index"].isin(known), "call"]
        described["known"] = np.where(table.index.isin(listed), "known", "new").tolist()
    if "protein" in table:
        return described | {"gene_index": members["protein"].tolist()}
    return described | {"sites": sites}


def _shares(run: Run, catalogue: Catalogue) -> Dataset:
    """The patients of each call, out of those in whom any of its members was sequenced.

    Each of `by_cohort` is a cohort's number, those two counts, and whether it calls that alone. A
    cohort is left out if all its patients were sequenced there and none has a mutation.
    """
    table, members, carriers, alone = catalogue
    patients, sequenced, is_called = np.zeros((3, len(table), len(run.cohorts)), np.int64)
    for cells, rows in ((patients, carriers), (is_called, alone)):
        at = rows["call"].to_numpy(np.int64), row_numbers(rows["cohort"], run.cohorts)
        np.add.at(cells, at, 1)
    pairs = members[["call", "protein"]].drop_duplicates().to_numpy(np.int64).T
    for number, coverage in enumerate(run.coverage_by_cohort):
        sequenced[:, number] = coverage.sequenced_in_any(pairs[0], pairs[1], len(table))
    cohort = np.broadcast_to(np.arange(len(run.cohorts)), patients.shape)
    lines = np.stack([cohort, patients, sequenced, is_called], axis=-1)
    is_listed = (patients > 0) | (sequenced < run.cohort_sizes)
    return {
        "patients": carriers.groupby("call")["patient"]
        .nunique()
        .reindex(table.index, fill_value=0)
        .tolist(),
        "sequenced": run.coverage.sequenced_in_any(pairs[0], pairs[1], len(table)).tolist(),
        "by_cohort": [own[listed].tolist() for own, listed in zip(lines, is_listed, strict=True)],
    }


def _patient_groups(run: Run, catalogues: list[Catalogue]) -> dict[str, Any]:
    """patient_matrix.tsv without its ids: how many patients have each set of calls.

    Calls are numbered through all the catalogues. `unsequenced` lists those that each assay lacks.
    """
    calls, first = defaultdict(set), 0
    for table, _, carriers, _ in catalogues:
        for call, patient in zip(
            carriers["call"].tolist(), carriers["patient"].tolist(), strict=True
        ):
            calls[patient].add(first + call)
        first += len(table)
    cohorts, assays, rows = defaultdict(set), defaultdict(set), run.coverage.patients
    numbers = row_numbers(rows["cohort"], run.cohorts).tolist()
    for patient, cohort, assay in zip(
        rows["patient"].tolist(), numbers, rows["assay"].tolist(), strict=True
    ):
        cohorts[patient].add(cohort)
        assays[patient].add(assay)
    groups = Counter(
        tuple(tuple(sorted(each[patient])) for each in (cohorts, assays, calls))
        for patient in cohorts
    )
    proteins = np.concatenate([each.members["protein"].to_numpy(np.int64) for each in catalogues])
    return {
        # In an order that says nothing of the patients' ids.
        "groups": [[size, *kind] for kind, size in sorted(groups.items())],
        "unsequenced": [np.flatnonzero(~own[proteins]).tolist() for own in run.coverage.assays],
    }
