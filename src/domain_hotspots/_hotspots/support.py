"""What each residue may claim: a call of its own, a homologue's, its column's, or nothing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

SUPPORT = pd.CategoricalDtype(["own", "homologue", "column", "none"], ordered=True)

RESIDUE, COLUMN = ["protein", "residue"], ["domain", "position"]


def support_of(rows: pd.DataFrame, called: pd.DataFrame, supporting: pd.DataFrame) -> pd.Series:
    """The first kind of support that each row's residue has, through any column that it fills.

    `rows` and `called` have a row for each residue and column, with `ref_aa`, and `called` has
    `flags`. The columns `supporting` have an excess without their called and flagged residues.
    """
    kinds = [
        _is_in(rows, called, RESIDUE),
        _is_in(rows, called[called["flags"] == ""], [*COLUMN, "ref_aa"]),
        _is_in(rows, supporting, COLUMN),
    ]
    first = pd.Series(np.select(kinds, [0, 1, 2], 3), rows.index)
    best = first.groupby([rows[name] for name in RESIDUE], dropna=False).transform("min")
    return pd.Series(pd.Categorical.from_codes(best.to_numpy(), dtype=SUPPORT), rows.index)


def _is_in(rows: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> np.ndarray:
    def tuples(table: pd.DataFrame) -> Iterator[tuple[object, ...]]:
        return zip(*(table[key].tolist() for key in keys), strict=True)

    wanted = set(tuples(others[keys].dropna()))
    return np.array([key in wanted for key in tuples(rows)], bool)
