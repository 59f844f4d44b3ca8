"""The charts and tables that describe a whole run."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
import pyarrow.parquet as pq

from domain_hotspots._fates import FATES, PLACING_FATES
from domain_hotspots._report.run import Dataset, Run, dataset
from domain_hotspots._stats.arrays import Floats, is_one_of, row_numbers
from domain_hotspots._stats.gamma_gp import gamma_gp_logpmf

_WORST_GENES, _STRONGEST, _MOST_RECURRENT = 12, 6, 10
_QQ_POINTS, _QQ_CEILING = 150, 20
# A fate belongs to the first group that lists it.
FATE_GROUPS = {
    "counted, in a domain column": ["counted"],
    "counted, elsewhere": ["outside_domain", "domain_insertion"],
    "another class": ["other_class"],
    "failed the filter": ["failed_filter"],
    "not placed": list(PLACING_FATES),
    "set aside": list(FATES),
}


def describe_overview(run: Run) -> dict[str, Any]:
    """The data of the charts of quality. A `cohort` is its number."""
    return {"fates": _fate_groups(run), "burden": _burden(run), "qq": _qq(run)}


def _fate_groups(run: Run) -> dict[str, Any]:
    groups = list(FATE_GROUPS.values())
    sizes = np.zeros((len(run.cohorts), len(groups)), np.int64)
    for cohort, fate, rows in run.fates[["cohort", "fate", "rows"]].to_numpy():
        group = next((at for at, fates in enumerate(groups) if fate in fates), -1)
        sizes[run.cohorts.get_loc(cohort), group] += rows
    return {"groups": list(FATE_GROUPS), "sizes": sizes.tolist()}


def fate_table(run: Run) -> pd.DataFrame:
    table = run.fates.pivot_table("rows", "cohort", "fate", aggfunc="sum", fill_value=0)
    return table[table.sum().sort_values(ascending=False, kind="stable").index]


def _burden(run: Run) -> Dataset:
    cohort = row_numbers(run.tumours["cohort"], run.cohorts)
    by_cohort = run.tumours["mutations"].astype(int).groupby(cohort)
    levels = {"least": 0, "lower": 0.25, "median": 0.5, "upper": 0.75, "most": 1}
    table = pd.DataFrame({name: by_cohort.quantile(level) for name, level in levels.items()})
    table = table.round().astype(int).assign(patients=by_cohort.size())
    return dataset(table.sort_values("median", kind="stable").reset_index(names="cohort"))


def _qq(run: Run) -> list[dict[str, Any]]:
    labels = {"": ", ".join(run.classes)}
    if "silent" not in run.classes:
        labels["silent_"] = "silent (control)"
    rng, series = np.random.default_rng(0), []
    for prefix, label in labels.items():
        spread = np.sort(np.concatenate([[], *_spread_p_values(run, prefix, rng)]))
        tested = max(len(spread), 1)
        ranks = np.unique(np.geomspace(1, tested, _QQ_POINTS).astype(int))[: len(spread)]
        points = {"expected": (ranks - 0.5) / tested, "observed": spread[ranks - 1]}
        logs = {name: (-np.log10(values)).round(3).tolist() for name, values in points.items()}
        series += [{"name": label, **logs}] * bool(len(spread))
    return series


def _spread_p_values(run: Run, prefix: str, rng: np.random.Generator) -> Iterator[Floats]:
    """A count's p-value is spread evenly over its own step, or small counts would show a comb."""
    file = pq.ParquetFile(run.path("positions.parquet"))
    names = [prefix + name for name in ("count", "expected", "phi", "p_value")]
    theta = max(pc.max(file.read([f"{prefix}theta"])[0]).as_py() or 0, 1e-9)
    for part in file.iter_batches(columns=names):
        # The first release had no phi.
        cells = [part[name] if name in part.schema.names else np.zeros(len(part)) for name in names]
        is_tested = np.asarray(cells[1]) > 0
        count, expected, phi, p = (np.asarray(column)[is_tested] for column in cells)
        step = np.exp(gamma_gp_logpmf(count, expected, theta, phi.clip(1e-9)))
        yield np.maximum(p - rng.random(len(p)) * step, 10.0**-_QQ_CEILING)


def badly_mapped(run: Run) -> list[dict[Any, Any]]:
    """The genes with the most rows, of a counted class, that found no residue."""
    rows = run.rows[["gene", "fate"]]
    lost = rows[is_one_of(rows["fate"], PLACING_FATES)].astype("str").value_counts()
    lost = lost.sort_index().sort_values(ascending=False, kind="stable")
    by_gene = lost.reset_index(name="rows").groupby("gene")
    genes = by_gene.agg(lost=("rows", "sum"), fate=("fate", "first")).nlargest(_WORST_GENES, "lost")
    placed = run.counted["gene"].value_counts().reindex(genes.index, fill_value=0)
    return genes.assign(rows=genes["lost"] + placed).reset_index().to_dict("records")


def strongest(run: Run) -> list[dict[str, Any]]:
    best = run.protein_hotspots[run.protein_hotspots["flags"] == ""].head(_STRONGEST)
    return [
        {
            "name": f"{run.genes[protein]} {row['ref_aa']}{row['residue']}",
            "also": row["also_numbered"] and row["ref_aa"] + row["also_numbered"].split("; ")[0],
            "count": row["count"],
        }
        for protein, row in zip(
            run.protein_index(best["protein"]), best.to_dict("records"), strict=True
        )
    ]


def most_recurrent(run: Run) -> list[dict[str, Any]]:
    """What a run with no hotspot can still show."""
    best = run.mutated[run.mutated["count"] > 1].nlargest(_MOST_RECURRENT, "count")
    return [
        {
            "name": f"{run.genes[protein]} {chr(run.proteome.letters[index])}{residue}",
            "count": count,
        }
        for index, protein, residue, count in best.itertuples()
    ]
