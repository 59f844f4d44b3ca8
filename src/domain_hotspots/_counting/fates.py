"""The fate of every row: counted, or the first reason why not."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._counting.filters import fails_filter
from domain_hotspots._placing.fates import FATES as PLACING_FATES
from domain_hotspots._reading.fates import FATES as READING_FATES

# In the order in which they are tried.
FATES = {
    **READING_FATES,
    "failed_filter": "FILTER holds a reason that is not in `mutations.keep_filters`",
    "unusable_cohort": "So little of its cohort is usable that the cohort is left out",
    "off_panel": "The gene is not on the panel that is stated for the patient",
    "other_class": "Its class is not in `mutations.classes`",
    **PLACING_FATES,
    "outside_domain": "Placed on a residue that lies in no domain",
    "domain_insertion": "Placed within a domain, on a residue that fills no column of it",
    "duplicate": "An earlier row has the same patient and residue",
    "counted": "Counted in a domain column",
}


def passes_filter(rows: pd.DataFrame, keep: Collection[str]) -> pd.Series:
    verdicts = rows["filter"].dropna().unique()
    return ~rows["filter"].isin([v for v in verdicts if fails_filter(v, keep)])


def with_fate(rows: pd.DataFrame, where: pd.Series | np.ndarray, fate: str) -> pd.DataFrame:
    """Give `fate` to the rows in `where`."""
    fates = rows["fate"].astype("category")
    fates = fates.cat.set_categories(sorted({*fates.cat.categories, str(fate)}))
    return rows.assign(fate=fates.mask(where, str(fate)))


def settle_fates(
    rows: pd.DataFrame, aligned: pd.DataFrame, classes: Collection[str], keep: Collection[str]
) -> "pd.Categorical[str]":
    """One fate for each placed row. `aligned` has each residue of each domain."""
    codes = np.full(len(rows), -1, np.int8)
    names = [str(name) for name in FATES]

    def settle(fate: str, applies: pd.Series | np.ndarray) -> None:
        codes[(codes < 0) & np.asarray(applies)] = names.index(fate)

    for fate in READING_FATES:
        settle(fate, rows["fate"] == fate)
    settle("failed_filter", ~passes_filter(rows, keep))
    for fate in ("unusable_cohort", "off_panel"):
        settle(fate, rows["fate"] == fate)
    # A row with no class is one that had only coordinates, and placing has said what went wrong.
    settle("other_class", ~rows["class"].isin(classes) & rows["class"].notna())
    for fate in PLACING_FATES:
        settle(fate, rows["fate"] == fate)
    if rows["residue"][codes < 0].isna().any():
        raise AssertionError("Placing left rows with neither a residue nor a fate.")

    in_domain, in_column = _in_domains(rows, aligned)
    settle("outside_domain", ~in_domain)
    settle("domain_insertion", ~in_column)
    repeated = np.zeros(len(rows), bool)
    repeated[codes < 0] = rows.loc[codes < 0, ["patient", "protein", "residue"]].duplicated()
    settle("duplicate", repeated)
    settle("counted", codes < 0)
    return pd.Categorical.from_codes(codes, pd.Index(names))


def tally_fates(cohort: pd.Series, fate: pd.Series, cohorts: Collection[str]) -> pd.DataFrame:
    """Rows per cohort and fate. Every cohort has a line for `counted`, even an empty one."""
    rows: dict[Any, int] = {(name, "counted"): 0 for name in cohorts}
    rows |= fate.groupby([cohort, fate], observed=True).size().to_dict()
    table = pd.DataFrame([(*key, n) for key, n in rows.items()], columns=["cohort", "fate", "rows"])
    return table.sort_values(
        ["cohort", "rows", "fate"], ascending=[True, False, True], ignore_index=True
    )


def _in_domains(rows: pd.DataFrame, aligned: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Whether each row's residue lies in a domain, and whether it fills a column of one."""
    proteins = aligned["protein"].cat.categories
    protein, residue = aligned["protein"].cat.codes.to_numpy(), aligned["residue"].to_numpy()
    # The proteins lie end to end, each up to its last aligned residue. Index 0 is no residue.
    last = np.zeros(len(proteins) + 1, residue.dtype)
    np.maximum.at(last, protein, residue)
    offset = np.cumsum(last) - last
    in_domain, in_column = np.zeros((2, last.sum() + 1), bool)
    in_domain[offset[protein] + residue] = True
    in_column[(offset[protein] + residue)[aligned["position"].notna()]] = True

    protein = rows["protein"].cat.set_categories(proteins).cat.codes.to_numpy()
    residue = rows["residue"].to_numpy(np.int64, na_value=0)
    residue_index = np.where(residue <= last[protein], offset[protein] + residue, 0)
    residue_index[residue == 0] = 0
    return in_domain[residue_index], in_column[residue_index]
