"""The mapping job: each row's residue, patient, panel and fate."""

import logging
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from domain_hotspots._cores import begin_on
from domain_hotspots._fates import READING_FATES, passes_filter, with_fate
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.memory import release_memory
from domain_hotspots._io.output import write_tsv
from domain_hotspots._io.parquet import write_parquet
from domain_hotspots._mapping.fates import (
    settle_fates,
    tally_fates,
    unusable_cohorts,
)
from domain_hotspots._mapping.inferred_panels import infer_source_panels
from domain_hotspots._mapping.panels import (
    Panels,
    assign_panels,
    is_off_panel,
    pool_panels,
    read_panels,
)
from domain_hotspots._mapping.residues import placed_table
from domain_hotspots._mapping.rows import write_mutations
from domain_hotspots._mutations.cohorts import refused_cohorts
from domain_hotspots._patients.patients import find_patients
from domain_hotspots._reference.flat import FlatReference
from domain_hotspots._stats.arrays import distinct_rows, is_one_of

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Settings:
    cohorts: Collection[str]
    given_panels: Sequence[StrPath]
    study_panels: Sequence[StrPath]
    classes: Collection[str]
    keep_filters: Collection[str]
    min_usable: float
    infer_patients: bool
    split_sources: Sequence[Sequence[str]] = ()
    """The paths of each source from which the sheet selects cohorts."""


class Counted(NamedTuple):
    rows: pd.DataFrame
    samples: pd.DataFrame
    panels: pd.DataFrame


def map_mutations(
    settings: Settings,
    tables: Sequence[StrPath],
    columns: StrPath,
    *,
    mutations: StrPath,
    fates: StrPath,
    samples: StrPath,
    panels: StrPath,
    counts: StrPath,
    cores: int = 1,
    **reference: Any,
) -> None:
    """`reference` is as for `load_placer`."""
    flat = FlatReference.read(Path(columns).parent)
    # Reading the rows and naming their genes take one core, so the other indexes a new reference.
    with begin_on(cores, FlatReference.fill_cache, [flat]) as filled:
        try:
            rows = placed_table(tables, cores, **reference)
        finally:
            filled()  # A helper that is cut short would leave half its files in the cache.
    counted = count_rows(
        rows,
        flat,
        pd.read_parquet(reference["gene_names"]),
        cohorts=settings.cohorts,
        refused=refused_cohorts(tables),
        given_panels=read_panels(settings.given_panels),
        study_panels=read_panels(settings.study_panels),
        classes=settings.classes,
        keep_filters=settings.keep_filters,
        min_usable=settings.min_usable,
        infer_patients=settings.infer_patients,
    )
    rows = counted.rows
    in_columns = rows.loc[rows["fate"] == "counted", ["protein", "residue"]]
    column, count = flat.count_columns(*np.unique_counts(flat.residue_index(in_columns)))
    write_parquet(pd.DataFrame({"column": column, "count": count}), counts)
    write_tsv(tally_fates(rows["cohort"], rows["fate"], settings.cohorts), fates)
    write_tsv(counted.samples, samples)
    inferred = infer_source_panels(rows, settings.split_sources, flat)
    write_parquet(pd.concat([counted.panels, *inferred]), panels)
    write_mutations(rows, tables, mutations)


def count_rows(
    rows: pd.DataFrame,
    reference: FlatReference,
    gene_names: pd.DataFrame,
    *,
    cohorts: Collection[str],
    refused: Mapping[str, str],
    given_panels: Panels,
    study_panels: Panels,
    classes: Collection[str],
    keep_filters: Collection[str],
    min_usable: float,
    infer_patients: bool,
) -> Counted:
    """Settle the placed rows' `sample`, `patient`, `patient_from`, `panel` and `fate`."""
    unusable = unusable_cohorts(rows, cohorts, refused, keep_filters, min_usable)
    # The few rows of such a cohort that found a residue may have done so by chance.
    by_chance = rows["fate"].isna() & rows["residue"].notna() & is_one_of(rows["cohort"], unusable)
    rows = with_fate(rows, by_chance, "unusable_cohort")
    release_memory()
    rows = find_patients(rows, keep_filters, infer_patients, unusable)
    release_memory()
    rows, panels = assign_panels(rows, given_panels, study_panels, gene_names)
    samples = list_samples(rows.loc[~is_one_of(rows["cohort"], unusable)] if unusable else rows)
    rows, panels = pool_panels(rows, panels)
    is_placed = rows["fate"].isna() & passes_filter(rows, keep_filters)
    rows = with_fate(rows, is_off_panel(rows, is_placed, panels), "off_panel")
    rows["fate"] = settle_fates(rows, reference, classes, keep_filters)
    logger.info("Counted %d of %d rows.", (rows["fate"] == "counted").sum(), len(rows))
    return Counted(rows, samples, panels)


def list_samples(rows: pd.DataFrame) -> pd.DataFrame:
    """samples.tsv: a row for each sample with a somatic call."""
    keys = ["cohort", "sample", "patient"]
    listed = distinct_rows(rows[[*keys, "panel", "patient_from", "file", "fate"]])
    listed = listed[~is_one_of(listed["fate"], READING_FATES)].drop(columns=["fate", "size"])
    listed = listed.drop_duplicates().astype("str").sort_values([*keys, "panel", "file"])
    samples = listed.drop_duplicates(keys).set_index(keys).rename(columns={"file": "files"})
    for name, column, separator in (("panel", "panel", "+"), ("file", "files", "; ")):
        values = listed[[*keys, name]].dropna().drop_duplicates().sort_values(name)
        several = values.loc[values.duplicated(keys, keep=False)]
        joined = several.groupby(keys)[name].agg(separator.join)
        samples.loc[joined.index, column] = joined
    return samples.reset_index()
