"""The job that fits the pooled cohorts' background, for the counted and the silent mutations."""

import logging

import pandas as pd

from domain_hotspots._calibration.exposure import Coverage, coverage
from domain_hotspots._calibration.fit import fit_events
from domain_hotspots._calibration.marks import mark_events
from domain_hotspots._calibration.sites import Sites
from domain_hotspots._calibration.tracks import PREFIXES
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_parquet, write_tsv

logger = logging.getLogger(__name__)


def fit_backgrounds(
    events: StrPath,
    proteins: StrPath,
    domains: StrPath,
    columns: StrPath,
    *,
    fitted_columns: StrPath,
    fitted_residues: StrPath,
    marked_events: StrPath,
    tumours: StrPath,
) -> None:
    sites = Sites.read(proteins, domains, columns)
    table = pd.read_parquet(events)
    table["site"] = sites.site_of(table)
    covered = coverage(table, sites)
    table = mark_events(table, covered, sites)
    write_parquet(table, marked_events)
    write_tsv(_tumours(table, covered), tumours)

    all_columns, residues = [sites.all_columns()], []
    for track, prefix in PREFIXES.items():
        fit = fit_events(table[table["pooled"] & (table["track"] == track)], covered, sites)
        logger.info("%s: s = %.3f, theta = %.4f.", track, *fit.columns[["s", "theta"]].iloc[0])
        all_columns.append(fit.columns.add_prefix(prefix))
        residues.append(sites.named(fit.residues).assign(track=track))
    write_parquet(pd.concat(all_columns, axis="columns"), fitted_columns)
    write_parquet(pd.concat(residues), fitted_residues)


def _tumours(events: pd.DataFrame, covered: Coverage) -> pd.DataFrame:
    silent = events["track"] == "silent"
    grouped = events.assign(mutations=~silent, silent=silent).groupby(
        ["cohort", "patient"], observed=True, as_index=False
    )
    table = grouped.agg({"mutations": "sum", "silent": "sum", "hypermutated": "any"})
    table = table.astype({"cohort": "str", "patient": "str"})
    table["proteins_covered"] = table["cohort"].map({n: own.sum() for n, own in covered.items()})
    return table.sort_values(["cohort", "patient"])
