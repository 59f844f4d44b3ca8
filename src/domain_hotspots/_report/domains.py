"""Where each domain lies, its counts along its columns, and the paper's view of them."""

from collections.abc import Collection
from string import ascii_letters, digits
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from domain_hotspots._report.run import Dataset, Run, dataset, joined, written
from domain_hotspots._stats.arrays import Ragged, row_numbers
from domain_hotspots._stats.gp import zigp_logpmf

_NULL_POINTS = 60
# A column's expected count takes one character: a step on the plot's own square-root scale.
LEVELS = digits + ascii_letters


def describe_domains(run: Run) -> Dataset:
    """A row for each domain. One with a mutation has its columns' `counts` and `expected`.

    Counts read "0012(15)0". The last of `LEVELS` stands for the domain's `highest` expected count.
    """
    by_domain, at = run.proteome.by_domain, run.column_index(run.positions)
    counts, expected = (
        np.zeros(by_domain.lengths.sum(), np.int64),
        np.zeros(by_domain.lengths.sum()),
    )
    counts[at], expected[at] = run.positions["count"], run.positions["expected"].fillna(0)
    mutations, highest = by_domain.sum(counts), by_domain.max(expected)

    shown = by_domain.cells_of(np.flatnonzero(mutations))
    owner, counts = by_domain.rows()[shown], counts[shown]
    level = np.sqrt(expected[shown] / highest[owner].clip(1e-300)) * (len(LEVELS) - 1)
    levels = pa.array(LEVELS).take(level.round().astype(int))
    text = written(counts, lambda n: f"({n})" if n > 9 else str(n))
    table = run.models.reset_index().assign(
        mutations=mutations,
        highest=[float(f"{mean:.3g}") for mean in highest.tolist()],
        counts=joined(text, owner, len(mutations)),
        expected=joined(levels, owner, len(mutations)),
    )
    return dataset(table)


def describe_spans(run: Run) -> Dataset:
    """Each copy of a domain: its first residue and column, and its alignment as a CIGAR string."""
    table = run.alignments
    by_copy = Ragged(table["alignment"].str.len().to_numpy(np.int64))
    operations = np.full(256, ord("M"), np.uint8)
    operations[ord("-")], operations[ord("a") :] = ord("D"), ord("I")
    steps = operations[np.frombuffer("".join(table["alignment"].tolist()).encode(), np.uint8)]
    is_first = np.append(True, steps[1:] != steps[:-1])
    is_first[by_copy.starts] = True
    first = np.flatnonzero(is_first)
    runs = written(
        np.diff(first, append=len(steps)) * 128 + steps[first],
        lambda key: f"{key // 128}{key % 128:c}",
    )
    spans = {
        "protein": run.protein_index(table["protein"]),
        "domain": row_numbers(table["domain"], run.models.index),
        "start": table["protein_start"],
        "position": table["model_start"],
        "cigar": joined(runs, by_copy.row_of(first), len(table)),
    }
    return dataset(pd.DataFrame(spans))


def describe_histograms(run: Run, wanted: Collection[str]) -> dict[str, dict[str, Any]]:
    """By accession: how many columns have each count, and the published procedure's fit."""
    positions = run.positions[run.positions["domain"].isin(wanted)]
    rows = positions.groupby("domain", observed=True).indices
    counts, called, number = (positions[n].to_numpy() for n in ("count", "two_stage", "position"))
    described = {}
    for fit in run.domains[run.domains["domain"].isin(wanted)].to_dict("records"):
        own = rows[fit["domain"]]
        values, columns = np.unique_counts(counts[own])
        described[fit["domain"]] = {
            "status": fit["status"],
            "called": number[own][called[own]].tolist(),
            "counts": {
                "count": values.tolist(),
                "columns": columns.tolist(),
                "called": np.isin(values, counts[own][called[own]]).tolist(),
            },
            **_fitted_null(fit),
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
        },
    }
