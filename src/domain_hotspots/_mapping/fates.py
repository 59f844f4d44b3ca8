"""The fate of every row, and the cohorts of which too little is left."""

import logging
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._errors import UserError
from domain_hotspots._fates import FATES, PLACING_FATES, READING_FATES, Fate, passes_filter
from domain_hotspots._io.tables import show_names
from domain_hotspots._reference.flat import FlatReference
from domain_hotspots._stats.arrays import distinct_rows, is_one_of, repeats

logger = logging.getLogger(__name__)

# Below this many rows, a run of bad luck is as likely as a fault.
_ENOUGH_ROWS = 20
_WARN_BELOW = 0.8
# These rows were set aside on purpose.
_EXPECTED = [Fate.OTHER_TRANSCRIPT, Fate.NOT_SELECTED]
# A caller may list far more germline and rejected calls than somatic ones.
_NOT_CALLED = [fate for fate in READING_FATES if fate not in (Fate.MALFORMED_ROW, Fate.NO_SAMPLE)]
_JUDGED = ["class", "filter", "residue", "fate"]

_CURES = {
    "outside_genome": "Is 'reference.genome' whole, and of the file's species?",
    "unknown_gene": "Are the file and the reference of one species, and is the gene column right?",
    "reference_mismatch": (
        "The file may be of another species or build than the reference, or number its changes "
        "on other isoforms, which 'reference.transcripts' resolves."
    ),
}


def settle_fates(
    rows: pd.DataFrame, reference: FlatReference, classes: Collection[str], keep: Collection[str]
) -> "pd.Categorical[str]":
    """One fate for each placed row."""
    codes = np.full(len(rows), -1, np.int8)
    names = [str(name) for name in FATES]

    def settle(fate: str, applies: pd.Series | np.ndarray) -> None:
        codes[(codes < 0) & np.asarray(applies)] = names.index(fate)

    for fate in READING_FATES:
        settle(fate, rows["fate"] == fate)
    settle(Fate.FAILED_FILTER, ~passes_filter(rows, keep))
    for fate in (Fate.UNUSABLE_COHORT, Fate.OFF_PANEL):
        settle(fate, rows["fate"] == fate)
    # A row with no class is one that had only coordinates, and placing has said what went wrong.
    settle(Fate.OTHER_CLASS, ~is_one_of(rows["class"], [*classes, None]))
    for fate in PLACING_FATES:
        settle(fate, rows["fate"] == fate)
    if rows["residue"][codes < 0].isna().any():
        raise AssertionError("Placing left rows with neither a residue nor a fate.")

    placed = rows.loc[codes < 0, ["patient", "protein", "residue"]]
    residue = reference.residue_index(placed)
    outside = np.flatnonzero(~reference.fills_column(residue))
    last = np.full(len(placed), names.index(Fate.COUNTED), np.int8)
    last[repeats(residue, placed["patient"].astype("category").cat.codes)] = names.index(
        Fate.DUPLICATE
    )
    last[outside] = names.index(Fate.OUTSIDE_DOMAIN)
    last[outside[reference.is_inserted(residue[outside])]] = names.index(Fate.DOMAIN_INSERTION)
    codes[codes < 0] = last
    return pd.Categorical.from_codes(codes, pd.Index(names))


def tally_fates(cohort: pd.Series, fate: pd.Series, cohorts: Collection[str]) -> pd.DataFrame:
    """Rows per cohort and fate. Every cohort has a line for `counted`, even an empty one."""
    rows: dict[Any, int] = {(name, "counted"): 0 for name in cohorts}
    seen = distinct_rows(pd.DataFrame({"cohort": cohort, "fate": fate}, copy=False))
    rows |= {(name, own): size for name, own, size in seen.to_numpy()}
    table = pd.DataFrame([(*key, n) for key, n in rows.items()], columns=["cohort", "fate", "rows"])
    return table.sort_values(
        ["cohort", "rows", "fate"], ascending=[True, False, True], ignore_index=True
    )


def unusable_cohorts(
    rows: pd.DataFrame,
    cohorts: Collection[str],
    refused: Mapping[str, str],
    keep: Collection[str],
    min_usable: float,
) -> list[str]:
    """Warn of each cohort that is `refused`, or has less than `min_usable` left after a step.

    Raise an error instead if no other cohort is usable.
    """
    present = set(rows["cohort"].unique())
    if partly := sorted(present & refused.keys()):
        raise UserError(refused[partly[0]])
    faults = {cohort: f"Cohort {cohort}: {reason}" for cohort, reason in refused.items()}
    has_usable = False
    rows = rows.loc[~is_one_of(rows["fate"], _EXPECTED), ["cohort", "file", *_JUDGED]]
    for cohort, own in rows.groupby("cohort", observed=True):
        share, reason = _worst_step(own, keep)
        files = own["file"].unique()
        where = f"{files[0]} and {len(files) - 1} more" if len(files) > 1 else files[0]
        message = f"Cohort {cohort} ({where}): {reason}"
        if share < min_usable and len(own) >= _ENOUGH_ROWS:
            faults[str(cohort)] = message
            continue
        has_usable |= share > 0
        if share < _WARN_BELOW:
            logger.warning("%s", message)
    if faults and not has_usable:
        way_on = ["To go on regardless, set 'mutations.min_usable: 0'."]
        raise UserError("\n".join([*faults.values(), *way_on * (len(faults) > len(refused))]))
    for message in faults.values():
        logger.warning("%s The run goes on without this cohort.", message)
    if empty := [name for name in cohorts if name not in present and name not in refused]:
        logger.warning("There is no row in the cohort %s.", show_names(empty, 5))
    return list(faults)


def _worst_step(rows: pd.DataFrame, keep: Collection[str]) -> tuple[float, str]:
    coding = rows.loc[(rows["class"] != "other") & (rows["fate"] != "not_coding")]
    if coding.empty:
        return 0, (
            f"none of its {len(rows):,} rows is a coding mutation. "
            "See how the file was understood with `domain-hotspots read`."
        )
    if (is_called := ~is_one_of(coding["fate"], _NOT_CALLED)).any():
        coding = coding.loc[is_called]
    passing = passes_filter(coding, keep)
    steps = [(1.0, "")]
    if not passing.all():
        verdict = coding.loc[~passing, "filter"].value_counts().index[0]
        reason = (
            f"{passing.sum():,} of {len(coding):,} coding rows pass FILTER, and most of the rest "
            f"say '{verdict}'. To keep those, add it to 'mutations.keep_filters'."
        )
        steps.append((passing.mean(), reason))
    placed = coding.loc[passing, "residue"].notna()
    if not placed.all():
        fate = str(coding.loc[passing, "fate"].value_counts().index[0])
        reason = (
            f"{placed.sum():,} of {len(placed):,} coding rows lie on a reference protein, and most "
            f"of the rest are {fate}. {FATES[fate].rstrip('.')}. {_CURES.get(fate, '')}"
        )
        steps.append((placed.mean(), reason.rstrip()))
    return min(steps)
