"""Stopping at a cohort of which almost nothing is usable, and naming the likely reason."""

import logging
from collections.abc import Collection

import pandas as pd

from domain_hotspots._counting.fates import FATES, passes_filter
from domain_hotspots._errors import UserError

logger = logging.getLogger(__name__)

# Below this many rows, a run of bad luck is as likely as a fault.
_ENOUGH_ROWS = 20
_WARN_BELOW = 0.8
# These rows were set aside on purpose.
_EXPECTED = ["other_transcript", "not_selected"]

_CURES = {
    "outside_genome": "Is 'reference.genome' whole, and of the file's species?",
    "unknown_gene": "Are the file and the reference of one species, and is the gene column right?",
    "reference_mismatch": (
        "The file may be of another species or build than the reference, or number its changes "
        "on other isoforms, which 'reference.transcripts' resolves."
    ),
}


def check_cohorts(rows: pd.DataFrame, keep: Collection[str], min_usable: float) -> None:
    """Raise an error that names every cohort with less than `min_usable` left after a step."""
    faults = []
    rows = rows.loc[~rows["fate"].isin(_EXPECTED)]
    for cohort, own in rows.groupby("cohort", observed=True):
        share, reason = _worst_step(own, keep)
        files = own["file"].unique()
        where = f"{files[0]} and {len(files) - 1} more" if len(files) > 1 else files[0]
        message = f"Cohort {cohort} ({where}): {reason}"
        if share < min_usable and len(own) >= _ENOUGH_ROWS:
            faults.append(message)
        elif share < _WARN_BELOW:
            logger.warning("%s", message)
    if faults:
        raise UserError("\n".join([*faults, "To go on regardless, set 'mutations.min_usable: 0'."]))


def _worst_step(rows: pd.DataFrame, keep: Collection[str]) -> tuple[float, str]:
    coding = rows.loc[(rows["class"] != "other") & (rows["fate"] != "not_coding")]
    if coding.empty:
        return 0, (
            f"none of its {len(rows):,} rows is a coding mutation. "
            "See how the file was understood with `domain-hotspots read`."
        )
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
