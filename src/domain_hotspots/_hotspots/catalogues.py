"""What the caller returns: the tables of the run, of its silent control and of each cohort."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._hotspots.columns import every_column
from domain_hotspots._hotspots.flags import checkable_flags
from domain_hotspots._hotspots.mutability import MODELS
from domain_hotspots._hotspots.null import Null
from domain_hotspots._hotspots.observed import describe_tumours
from domain_hotspots._hotspots.residues import WEIGHTS, fewest_callable
from domain_hotspots._hotspots.tables import Calls
from domain_hotspots._schemas.catalogues import COLUMN_TESTS


@dataclass(frozen=True)
class Hotspots:
    """What `call_hotspots` found. Each table is the workflow's file of the same name."""

    protein_hotspots: pd.DataFrame
    """The called residues, best first."""
    hotspots: pd.DataFrame
    """The called domain columns, best first."""
    hotspot_residues: pd.DataFrame
    """The mutated residues of those columns, each with its `support`."""
    hotspot_patients: pd.DataFrame
    """The patients behind the calls."""
    silent_protein_hotspots: pd.DataFrame
    silent_hotspots: pd.DataFrame
    cohort_protein_hotspots: pd.DataFrame
    cohort_hotspots: pd.DataFrame
    positions: pd.DataFrame
    """Every column of every domain."""
    tumours: pd.DataFrame
    fits: pd.DataFrame
    """The background and the null of the run, of its silent control, and of each cohort."""
    residues: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Every mutated residue with its evidence, called or not."""
    candidates: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The best of the uncalled residues, best first."""
    indel_hotspots: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The called regions of in-frame indels, best first."""
    indel_patients: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The patients behind those."""


@dataclass(frozen=True)
class Summary:
    """What is kept of one set's calls. Its tables are missing if it has no call."""

    null: Null
    fit: dict[str, object]
    """Its row of fits.tsv."""
    protein_hotspots: pd.DataFrame | None
    hotspots: pd.DataFrame | None

    @classmethod
    def of(cls, calls: Calls, fdr: float) -> "Summary":
        return cls(
            calls.null,
            _describe_fit(calls, fdr),
            calls.protein_hotspots if calls.is_called.any() else None,
            calls.hotspots if calls.of_columns["hotspot"].any() else None,
        )


def gather_tables(calls: Calls, control: Calls, fdr: float) -> Hotspots:
    """The whole run's, but for `positions` and the indels. `with_cohorts` adds each cohort's."""
    fits = [
        {"mutation_set": name, "cohort": "", **_describe_fit(own, fdr)}
        for name, own in (("counted", calls), ("silent", control))
    ]
    checked = ";".join(checkable_flags(calls.mutations, control.mutations))
    return Hotspots(
        protein_hotspots=calls.protein_hotspots,
        hotspots=calls.hotspots,
        hotspot_residues=calls.hotspot_residues(),
        hotspot_patients=calls.hotspot_patients(),
        silent_protein_hotspots=control.protein_hotspots,
        silent_hotspots=control.hotspots,
        cohort_protein_hotspots=calls.protein_hotspots[:0],
        cohort_hotspots=calls.hotspots[:0],
        positions=pd.DataFrame(),
        tumours=describe_tumours(calls.observed),
        fits=pd.DataFrame(fits).assign(flags_checked=checked),
        residues=calls.every_residue(),
        candidates=calls.candidates(),
    )


def position_tests(calls: Calls, control: Calls) -> Iterator[pd.DataFrame]:
    """Every column's null, test and call. Their million rows come a part at a time."""
    parts = (
        every_column(own.of_columns, own.mutations.mutated, own.background, own.null)
        for own in (calls, control)
    )
    return map(_side_by_side, *parts)


def _side_by_side(counted: pd.DataFrame, silent: pd.DataFrame) -> pd.DataFrame:
    silent = silent[COLUMN_TESTS.without("column_support").names].add_prefix("silent_")
    return pd.concat([counted[COLUMN_TESTS.names], silent], axis="columns")


def with_cohorts(found: Hotspots, cohorts: dict[str, Summary]) -> Hotspots:
    def joined(table: str) -> pd.DataFrame:
        tables = {name: getattr(own, table) for name, own in cohorts.items()}
        named = [own.assign(cohort=name) for name, own in tables.items() if own is not None]
        like = getattr(found, table)
        rows = pd.concat(named or [like[:0].assign(cohort="")], ignore_index=True)
        return rows[["cohort", *(name for name in like if name in rows)]]

    fits: list[dict[Any, Any]] = found.fits.to_dict("records")
    same = {name: fits[0][name] for name in ("mutation_set", "flags_checked")}
    fits += [{"cohort": name, **own.fit, **same} for name, own in cohorts.items()]
    return replace(
        found,
        cohort_protein_hotspots=joined("protein_hotspots"),
        cohort_hotspots=joined("hotspots"),
        fits=pd.DataFrame(fits),
    )


def _describe_fit(calls: Calls, fdr: float) -> dict[str, object]:
    mutability, null = calls.background.mutability, calls.null
    prior = calls.ranking.prior
    weights = dict(zip(WEIGHTS, prior.weights, strict=False))
    sequenced = calls.background.rate > 0
    return {
        "mutations": len(calls.mutations.rows),
        "proteins": sequenced.sum(),
        "proteins_with_bases": (sequenced & mutability.proteome.heptamers.known).sum(),
        "mutability": mutability.model,
        **{f"bits_{model.replace(' ', '_')}": mutability.gains.get(model) for model in MODELS},
        "s": null.s,
        "theta": null.theta,
        "phi": null.phi,
        "patients_needed": fewest_callable(calls.background, null, fdr) or None,
        "fault": null.fault,
        "flags_checked": "",
        "intercept": prior.intercept,
        **{f"weight_{name}": weights.get(name, np.nan) for name in WEIGHTS},
    }
