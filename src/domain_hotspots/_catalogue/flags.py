"""Flags for hotspots that may be artefacts. They come from the data alone, and drop no row."""

import numpy as np
import pandas as pd

FLAGS = {
    "noisy_cohort": (
        "Most of the support comes from cohorts in which silent changes recur about as often"
    ),
    "hypermutated": "Most of the support comes from tumours with ten times the median burden",
    "silent_nearby": "Silent changes recur as often within 20 residues, as where reads misalign",
    "one_centre": "One identical change, reported by one sequencing centre only",
    "one_cohort": "One identical change, seen in one cohort only",
}
_MARKS = ["noisy_cohort", "hypermutated", "silent_nearby"]
_CONFINED = {"one_centre": "center", "one_cohort": "cohort"}
# Being confined is suspect only if the group's share of all mutations makes it this unlikely.
_SURPRISE = 0.01


def flag_columns(carried: pd.DataFrame, events: pd.DataFrame) -> pd.Series:
    """The flags of each column. `carried` holds the `events` in the called columns.

    A column is judged by its support: the residues that are called by themselves, or all if none
    is. Otherwise the passengers of a large family would hide one gene's artefact.
    """
    all_rare = carried["rare"].groupby(carried["column"]).transform("all")
    support = carried[~carried["rare"] | all_rare].groupby("column")
    raised = support[_MARKS].mean() > 0.5
    one_change = (support["site"].nunique() == 1) & (support["alt_aa"].nunique() == 1)
    for flag, group in _CONFINED.items():
        shares = events[group].value_counts(normalize=True)
        chance = support[group].first().map(shares).astype(float) ** support.size()
        confined = support[group].nunique(dropna=False) == 1
        raised[flag] = one_change & confined & (chance < _SURPRISE)
    names = np.array(list(FLAGS))
    return pd.Series([";".join(names[row]) for row in raised[names].to_numpy(bool)], raised.index)
