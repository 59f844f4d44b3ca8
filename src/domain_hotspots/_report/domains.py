"""A domain's counts along its columns, and the paper's view of them."""

from collections.abc import Collection
from typing import Any

import numpy as np

from domain_hotspots._report.run import Dataset, Run, dataset
from domain_hotspots._stats.gp import zigp_logpmf

_NULL_POINTS = 60


def list_domains(run: Run) -> Dataset:
    """Every domain, so that a search has an answer for one with no hotspot too."""
    totals = run.positions.groupby("domain", observed=True)[["count", "expected"]].sum()
    totals = totals.set_axis(totals.index.astype("str")).reindex(run.models.index, fill_value=0)
    table = run.models.assign(mutations=totals["count"], tested=totals["expected"] > 0)
    return dataset(table.reset_index())


def describe_domains(run: Run, wanted: Collection[str]) -> dict[str, dict[str, Any]]:
    """By accession. `count` and `expected` have a value for each column, in order."""
    positions = run.positions[run.positions["domain"].isin(wanted)]
    rows = positions.groupby("domain", observed=True).indices
    counts, expected, called = (positions[n].to_numpy() for n in ("count", "expected", "two_stage"))
    described = {}
    for fit in run.domains[run.domains["domain"].isin(wanted)].to_dict("records"):
        own = rows[fit["domain"]]
        values, columns = np.unique_counts(counts[own])
        described[fit["domain"]] = {
            "count": counts[own].tolist(),
            "expected": expected[own].round(2).tolist(),
            "status": fit["status"],
            "two_stage": fit["two_stage"],
            "histogram": {
                "counts": {
                    "count": values.tolist(),
                    "columns": columns.tolist(),
                    "called": np.isin(values, counts[own][called[own]]).astype(int).tolist(),
                },
                **_fitted_null(fit),
            },
        }
    return described


def _fitted_null(fit: dict[Any, Any]) -> dict[str, Dataset]:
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
