"""The charts and tables that describe a whole run."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from domain_hotspots._catalogue.results import Results
from domain_hotspots._counting.fates import FATES
from domain_hotspots._placing.fates import FATES as PLACING_FATES
from domain_hotspots._report.datasets import Chart, dataset
from domain_hotspots._report.domains import leading_residue
from domain_hotspots._stats.gamma_gp import gamma_gp_logpmf

HEATMAP_ROWS = 40
_WORST_GENES = 15
_QQ_POINTS, _QQ_CEILING = 250, 20
_FATE_GROUPS = {
    "counted": ["counted"],
    "in no domain column": ["outside_domain", "domain_insertion"],
    "another class": ["other_class"],
    "failed the filter": ["failed_filter"],
    "not placed": list(PLACING_FATES),
    "set aside": list(FATES),
}


def heatmap(results: Results, events: pd.DataFrame) -> Chart:
    """`events` are the counted mutations of every cohort."""
    top = results.hotspots.head(HEATMAP_ROWS)
    place = top["domain_name"] + " " + top["position"].astype("str")
    top = top[["domain", "position"]].assign(hotspot=place + " (" + leading_residue(top) + ")")
    members = top.merge(results.hotspot_residues[["domain", "position", "protein", "residue"]])
    own = events[events["protein"].isin(members["protein"])]
    carried = members.merge(own.astype({"protein": "str", "cohort": "str"}))
    cells = carried.groupby([*top.columns, "cohort"], sort=False)["patient"].nunique()
    table = cells.reset_index(name="patients")
    sizes = results.tumours["cohort"].value_counts()
    table["percent"] = 100 * table["patients"] / table["cohort"].map(sizes).astype(float)
    keys = ["cohort", "domain", "position"]
    called = pd.MultiIndex.from_frame(results.table("cohort_hotspots.tsv")[keys])
    table["called"] = pd.MultiIndex.from_frame(table[keys]).isin(called)
    return {"cells": dataset(table.drop(columns=["domain", "position"]))}


def fate_shares(results: Results) -> Chart:
    group_of = {fate: group for group, fates in reversed(_FATE_GROUPS.items()) for fate in fates}
    grouped = results.fates.assign(fate=results.fates["fate"].map(group_of))
    table = grouped.groupby(["cohort", "fate"], as_index=False).sum()
    return {"fates": dataset(table.assign(order=table["fate"].map(list(_FATE_GROUPS).index)))}


def fate_table(results: Results) -> pd.DataFrame:
    table = results.fates.pivot_table("rows", "cohort", "fate", aggfunc="sum", fill_value=0)
    return table[table.sum().sort_values(ascending=False, kind="stable").index]


def burden(results: Results) -> Chart:
    by_cohort = results.tumours["mutations"].astype(int).groupby(results.tumours["cohort"])
    levels = {"least": 0, "lower": 0.25, "median": 0.5, "upper": 0.75, "most": 1}
    table = pd.DataFrame({name: by_cohort.quantile(level) for name, level in levels.items()})
    table = table.round().astype(int).assign(patients=by_cohort.size())
    return {"cohorts": dataset(table.sort_values("median", kind="stable").reset_index())}


def qq(results: Results) -> Chart:
    """A count's p-value is spread evenly over its own step, or small counts would show a comb."""
    labels = {"": ", ".join(results.settings["mutations"]["classes"])}
    rng, tables = np.random.default_rng(0), []
    for prefix in ("", "silent_"):
        tests = results.positions[results.positions[f"{prefix}expected"] > 0]
        count, expected, theta, phi, p = (
            tests[prefix + name].to_numpy()
            for name in ("count", "expected", "theta", "phi", "p_value")
        )
        step = np.exp(gamma_gp_logpmf(count, expected, theta.max(initial=1e-9), phi))
        spread = np.sort(np.maximum(p - rng.random(len(p)) * step, 10.0**-_QQ_CEILING))
        ranks = np.unique(np.geomspace(1, max(len(p), 1), _QQ_POINTS).astype(int))[: len(p)]
        points = {"expected": (ranks - 0.5) / max(len(p), 1), "observed": spread[ranks - 1]}
        table = pd.DataFrame({name: -np.log10(values) for name, values in points.items()})
        tables.append(table.assign(mutations=labels.get(prefix, "silent (control)")))
    return {"points": dataset(pd.concat(tables))}


def badly_mapped(results: Results) -> list[dict[Any, Any]]:
    """The genes with the most rows, of a counted class, that found no residue."""
    tried = [*PLACING_FATES, "counted", "duplicate", "outside_domain", "domain_insertion"]
    names = ["gene", "fate"]
    rows = pq.read_table(results.path("mutations.parquet"), columns=names, read_dictionary=names)
    sizes = rows.to_pandas().groupby(names, observed=True).size().reset_index(name="rows")
    sizes = sizes[sizes["fate"].isin(tried)].astype(dict.fromkeys(names, "str"))
    lost = sizes[sizes["fate"].isin(list(PLACING_FATES))]
    lost = lost.sort_values(["rows", "fate"], ascending=[False, True])
    genes = lost.groupby("gene").agg(lost=("rows", "sum"), fate=("fate", "first"))
    genes = genes.nlargest(_WORST_GENES, "lost").join(sizes.groupby("gene")["rows"].sum())
    return genes.reset_index().to_dict("records")
