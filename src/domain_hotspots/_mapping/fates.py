"""The fate of every row, and the cohorts of which too little is left."""

import logging
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from domain_hotspots._errors import UserError
from domain_hotspots._fates import FATES, READING_FATES, Fate, passes_filter
from domain_hotspots._io.tables import show_names
from domain_hotspots._reference.flat import FlatReference
from domain_hotspots._stats.arrays import convert, distinct_rows, is_one_of, repeats

logger = logging.getLogger(__name__)

# Below this many rows, a run of bad luck is as likely as a fault.
_ENOUGH_ROWS = 20
_WARN_BELOW = 0.8
# These rows were set aside on purpose.
_EXPECTED = [Fate.OTHER_TRANSCRIPT, Fate.NOT_SELECTED]
# A caller may list far more germline and rejected calls than somatic ones.
_NOT_CALLED = [fate for fate in READING_FATES if fate not in (Fate.MALFORMED_ROW, Fate.NO_SAMPLE)]
_JUDGED = ["cohort", "file", "class", "filter", "fate"]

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
    names = [str(name) for name in FATES]
    codes = convert(rows["fate"], names.index, len(names)).astype(np.int8)
    # A row with no class is one that had only coordinates, and placing has said what went wrong.
    for fate, applies in (
        (Fate.FAILED_FILTER, ~passes_filter(rows, keep).to_numpy()),
        (Fate.OTHER_CLASS, ~is_one_of(rows["class"], [*classes, None])),
    ):
        np.minimum(codes, names.index(fate), out=codes, where=applies)  # The first to apply counts.
    is_open = codes >= names.index(Fate.OUTSIDE_DOMAIN)
    placed = rows.loc[is_open, ["patient", "protein", "residue"]]
    if placed["residue"].hasnans:
        raise AssertionError("Placing left rows with neither a residue nor a fate.")

    residue = reference.residue_index(placed)
    outside = np.flatnonzero(~reference.fills_column(residue))
    last = np.full(len(placed), names.index(Fate.COUNTED), np.int8)
    last[repeats(residue, placed["patient"].astype("category").cat.codes)] = names.index(
        Fate.DUPLICATE
    )
    last[outside] = names.index(Fate.OUTSIDE_DOMAIN)
    last[outside[reference.is_inserted(residue[outside])]] = names.index(Fate.DOMAIN_INSERTION)
    codes[is_open] = last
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
    for cohort, own in _kinds_by_cohort(rows, keep).items():
        share, reason = _worst_step(own)
        files = list(dict.fromkeys(kind.file for kind in own))
        where = f"{files[0]} and {len(files) - 1} more" if len(files) > 1 else files[0]
        message = f"Cohort {cohort} ({where}): {reason}"
        if share < min_usable and sum(kind.size for kind in own) >= _ENOUGH_ROWS:
            faults[cohort] = message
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


class _Kind(NamedTuple):
    """What `size` rows of a cohort have in common."""

    file: str
    is_coding: bool
    verdict: str
    passes: bool
    is_placed: bool
    fate: str
    size: int


def _kinds_by_cohort(rows: pd.DataFrame, keep: Collection[str]) -> dict[str, list[_Kind]]:
    placed = pd.Categorical.from_codes(np.array(rows["residue"].notna(), np.int8), pd.Index([0, 1]))
    seen = distinct_rows(rows[_JUDGED].assign(placed=placed)).dropna(subset="cohort")
    seen = seen[~is_one_of(seen["fate"], _EXPECTED)].sort_values("cohort", kind="stable")
    seen["coding"] = (seen["class"] != "other") & (seen["fate"] != "not_coding")
    seen["passes"] = passes_filter(seen, keep)
    kinds = defaultdict(list)
    names = ["cohort", "file", "coding", "filter", "passes", "placed", "fate", "size"]
    for cohort, *cells in seen[names].itertuples(index=False):
        kinds[cohort].append(_Kind(*cells))
    return kinds


def _worst_step(kinds: list[_Kind]) -> tuple[float, str]:
    if not (coding := [kind for kind in kinds if kind.is_coding]):
        return 0, (
            f"none of its {sum(kind.size for kind in kinds):,} rows is a coding mutation. "
            "See how the file was understood with `domain-hotspots read`."
        )
    verdicts: Counter[str] = Counter()
    fates: Counter[str] = Counter()
    placed = 0
    for kind in [kind for kind in coding if kind.fate not in _NOT_CALLED] or coding:
        if not kind.passes:
            verdicts[kind.verdict] += kind.size
        elif not kind.is_placed:
            fates[kind.fate] += kind.size
        else:
            placed += kind.size
    passing, steps = placed + fates.total(), [(1.0, "")]
    if verdicts:
        called, [(verdict, _)] = passing + verdicts.total(), verdicts.most_common(1)
        reason = (
            f"{passing:,} of {called:,} coding rows pass FILTER, and most of the rest "
            f"say '{verdict}'. To keep those, add it to 'mutations.keep_filters'."
        )
        steps.append((passing / called, reason))
    if fates:
        [(fate, _)] = fates.most_common(1)
        reason = (
            f"{placed:,} of {passing:,} coding rows lie on a reference protein, and most "
            f"of the rest are {fate}. {FATES[fate].rstrip('.')}. {_CURES.get(fate, '')}"
        )
        steps.append((placed / passing, reason.rstrip()))
    return min(steps)
