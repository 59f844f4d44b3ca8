"""A domain's counts along its columns, and the paper's view of them."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._catalogue.results import Results
from domain_hotspots._report.datasets import Chart, datasets_by, spaced
from domain_hotspots._stats.gp import zigp_logpmf

_LABELS = 10
_NULL_POINTS = 200


def describe_domains(results: Results, wanted: Collection[str]) -> dict[str, dict[str, Any]]:
    positions = results.positions[results.positions["domain"].isin(wanted)]
    columns = datasets_by(positions, "domain", ["position", "count", "expected", "hotspot"])

    calls = results.hotspots[results.hotspots["domain"].isin(wanted)]
    calls = calls.assign(label=leading_residue(calls))
    calls = calls.sort_values("count", ascending=False, kind="stable")
    called = datasets_by(calls, "domain", ["position", "count", "expected", "label"])

    bars = positions.groupby(["domain", "count"])["two_stage"].agg(columns="size", kind="any")
    bars["kind"] = np.where(bars["kind"], "two-stage call", "not called")
    counts = datasets_by(bars.reset_index(), "domain", ["count", "columns", "kind"])

    described = {}
    for fit in results.domains[results.domains["domain"].isin(wanted)].to_dict("records"):
        domain, own = fit["domain"], called[fit["domain"]]
        has_room = spaced(own["position"], own["count"], fit["N"], _LABELS)
        own["label"] = [label * room for label, room in zip(own["label"], has_room, strict=True)]
        described[domain] = {
            "name": fit["domain_name"],
            "columns": fit["N"],
            "status": fit["status"],
            "two_stage": fit["two_stage"],
            "profile": {"columns": columns[domain], "calls": own},
            "histogram": {"counts": counts[domain], **_fitted_null(fit)},
        }
    return described


def leading_residue(hotspots: pd.DataFrame) -> pd.Series:
    return hotspots["leading_residues"].str.replace(r" \d+(;.*)?$", "", regex=True)


def _fitted_null(fit: dict[Any, Any]) -> Chart:
    if fit["status"] != "ok":
        return {"fitted": {}, "limits": {}}
    eta, lam, theta = np.nan_to_num([fit[name] for name in ("eta", "lambda", "theta")])
    k = np.unique((np.linspace(0, 1, _NULL_POINTS) ** 2 * fit["K"]).round().astype(np.int64))
    # domains.tsv rounds a parameter at the edge of its range onto that edge.
    mass = np.exp(zigp_logpmf(k, min(eta, 0.999999), lam, min(theta, 0.999999)))
    limits = {name: int(fit[name]) for name in "CD"}
    return {
        "fitted": {
            "count": k.tolist(),
            "columns": (fit["N"] * fit["pi0"] * mass).round(3).tolist(),
        },
        "limits": {
            "count": list(limits.values()),
            "label": [f"{name} = {limit}" for name, limit in limits.items()],
            "row": [0, 1],
        },
    }
