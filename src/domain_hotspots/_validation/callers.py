"""The catalogue beside other callers, and each flag, measured against known hotspots."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control, poisson

from domain_hotspots._calling.two_stage import call_domains
from domain_hotspots._catalogue.flags import FLAGS
from domain_hotspots._catalogue.results import Results
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_tsv
from domain_hotspots._validation.known import read_known

_COLUMN = ["domain", "position"]


def compare_callers(folder: StrPath, known: StrPath, *, callers: StrPath, flags: StrPath) -> None:
    results = Results(Path(folder))
    sites = read_known(known, results.proteins, results.table("reference/gene_names.parquet"))
    mutated = pd.read_parquet(
        results.path("mutations.parquet"),
        columns=["protein", "residue"],
        filters=[("fate", "==", "counted")],
    )
    aligned = results.table("reference/columns.parquet")
    aligned = aligned[aligned["protein"].isin(sites["protein"])].dropna()
    findable = sites.merge(mutated.drop_duplicates()).merge(aligned.astype({"protein": "str"}))
    findable = findable.astype({"domain": "str", "position": "int64"})

    rows = [
        {
            "caller": name,
            **_score(called, findable),
            "findable_residues": len(findable.drop_duplicates(["protein", "residue"])),
            "silent_columns": len(silent) if results.tumours["silent"].any() else None,
        }
        for name, (called, silent) in _calls(results).items()
    ]
    write_tsv(pd.DataFrame(rows), callers)
    hotspots = results.hotspots
    flagged = {flag: hotspots[hotspots["flags"].str.contains(flag)] for flag in FLAGS}
    flagged["(none)"] = hotspots[hotspots["flags"] == ""]
    rows = [{"flag": flag, **_score(called, findable)} for flag, called in flagged.items()]
    write_tsv(pd.DataFrame(rows), flags)


def _calls(results: Results) -> dict[str, list[pd.DataFrame]]:
    """Each caller's columns, from the counted mutations and from the silent ones."""
    counted = results.positions[[*_COLUMN, "count"]]
    silent = counted.assign(count=results.positions["silent_count"])
    _, control = call_domains(silent, **results.settings["two_stage"])
    calibrated = [results.hotspots, results.silent_hotspots]
    return {
        "two_stage": [results.two_stage, control[control["two_stage"]]],
        "uniform_poisson": [_uniform(each, results.settings["fdr"]) for each in (counted, silent)],
        "calibrated": calibrated,
        "calibrated_unflagged": [each[each["flags"] == ""] for each in calibrated],
    }


def _uniform(counts: pd.DataFrame, fdr: float) -> pd.DataFrame:
    """Every column of a domain expects the domain's mean count."""
    mean = counts.groupby("domain")["count"].transform("mean")
    p_values = np.where(counts["count"] > 0, poisson.sf(counts["count"] - 1, mean), 1)
    return counts[false_discovery_control(p_values) <= fdr]


def _score(called: pd.DataFrame, findable: pd.DataFrame) -> dict[str, float]:
    found = called[_COLUMN].astype({"position": "int64"}).merge(findable)
    known_columns = len(found.drop_duplicates(_COLUMN))
    return {
        "columns": len(called),
        "known_columns": known_columns,
        "known_share": known_columns / len(called) if len(called) else np.nan,
        "known_residues": len(found.drop_duplicates(["protein", "residue"])),
    }
