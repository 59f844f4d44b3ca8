"""A domain's counts along its columns, and the paper's view of them."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._catalogue.results import Results
from domain_hotspots._report.datasets import Chart, dataset, spaced
from domain_hotspots._stats.nulls import zigp_logpmf

_LABELS = 10
_NULL_POINTS = 200


def describe_domains(results: Results, wanted: Collection[str]) -> dict[str, dict[str, Any]]:
    fits = results.domains.set_index("domain")
    positions = results.positions[results.positions["domain"].isin(wanted)]
    hotspots = results.hotspots.groupby("domain").indices
    described = {}
    for domain, columns in positions.groupby("domain"):
        fit = fits.loc[[domain]].iloc[0]
        calls = results.hotspots.take(np.asarray(hotspots.get(domain, []), int))
        described[str(domain)] = {
            "name": fit["domain_name"],
            "columns": int(fit["N"]),
            "status": fit["status"],
            "two_stage": int(fit["two_stage"]),
            "profile": _profile(columns, calls),
            "histogram": _histogram(columns, fit),
        }
    return described


def leading_residue(hotspots: pd.DataFrame) -> pd.Series:
    return hotspots["leading_residues"].str.replace(r" \d+(;.*)?$", "", regex=True)


def _profile(columns: pd.DataFrame, calls: pd.DataFrame) -> Chart:
    calls = calls.sort_values("count", ascending=False, kind="stable")
    has_room = spaced(calls["position"].tolist(), calls["count"].tolist(), len(columns), _LABELS)
    labels = leading_residue(calls).where(np.array(has_room, bool), "")
    return {
        "columns": dataset(columns[["position", "count", "expected", "hotspot"]]),
        "calls": dataset(calls[["position", "count", "expected"]].assign(label=labels)),
    }


def _histogram(columns: pd.DataFrame, fit: pd.Series) -> Chart:
    counts = columns.groupby("count")["two_stage"].agg(columns="size", kind="any").reset_index()
    counts["kind"] = np.where(counts["kind"], "two-stage call", "not called")
    chart = {"counts": dataset(counts), "fitted": {}, "limits": {}}
    if fit["status"] == "ok":
        eta, lam, theta = np.nan_to_num(fit[["eta", "lambda", "theta"]].to_numpy(float))
        k = np.unique((np.linspace(0, 1, _NULL_POINTS) ** 2 * fit["K"]).round().astype(np.int64))
        # domains.tsv rounds a parameter at the edge of its range onto that edge.
        mass = np.exp(zigp_logpmf(k, min(eta, 0.999999), lam, min(theta, 0.999999)))
        expected = (fit["N"] * fit["pi0"] * mass).round(3)
        chart["fitted"] = dataset(pd.DataFrame({"count": k, "columns": expected}))
        limits = [int(fit[name]) for name in "CD"]
        labels = [f"{name} = {limit}" for name, limit in zip("CD", limits, strict=True)]
        chart["limits"] = {"count": limits, "label": labels, "row": [0, 1]}
    return chart
