"""The calibrated calls within each cohort, against that cohort's own background."""

from collections.abc import Sequence

import pandas as pd

from domain_hotspots._calibration.columns import assess_columns
from domain_hotspots._calibration.discovery import discover
from domain_hotspots._calibration.exposure import coverage
from domain_hotspots._calibration.fit import fit_events
from domain_hotspots._calibration.sites import Sites
from domain_hotspots._catalogue.hotspots import describe
from domain_hotspots._catalogue.merge import domain_names
from domain_hotspots._job import shard_of
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_parquet


def call_cohorts(
    events: StrPath,
    proteins: StrPath,
    domains: StrPath,
    columns: StrPath,
    *,
    cohorts: Sequence[str],
    shard: str,
    fdr: float,
    calls: StrPath,
) -> None:
    sites, names = Sites.read(proteins, domains, columns), domain_names(domains)
    table, places = pd.read_parquet(events), sites.all_columns()
    tables = []
    # A shard with no cohort still writes the table's columns.
    for cohort in cohorts[shard_of(shard)] or [""]:
        own = table[table["cohort"] == cohort]
        counted = own[own["track"] == "counted"]
        fit = fit_events(counted, coverage(own, sites), sites)
        tests, members = discover(assess_columns(fit.columns, sites.by_domain), fit.residues, fdr)
        called = tests[tests["evidence"].notna()].join(places)
        hotspots, _ = describe(called, sites.named(members), counted, names)
        hotspots.insert(0, "cohort", cohort)
        tables.append(hotspots)
    write_parquet(pd.concat([each for each in tables if len(each)] or tables[:1]), calls)
