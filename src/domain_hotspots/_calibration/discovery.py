"""From the tests of columns and of residues to one q-value for each column.

A test's E-value is its p-value times the size of its family, over that family's share of the error
rate. A column takes the least E-value among its tests. At most t null columns are then expected
at or below t, which is all that Benjamini and Hochberg's procedure asks for.
"""

import numpy as np
import pandas as pd

from domain_hotspots._stats.arrays import Floats, Ints

# Columns; residues; and residues of a protein in which another residue is a hotspot.
_FAMILIES = 3
_ESTABLISHED_AT = 0.01


def log_q_values(log_e: Floats) -> Floats:
    order = np.argsort(log_e, kind="stable")
    by_rank = log_e[order] - np.log(np.arange(1, len(order) + 1))
    log_q = np.empty(len(order))
    log_q[order] = np.minimum.accumulate(by_rank[::-1])[::-1]
    return np.minimum(log_q, 0)


def residue_e_values(log_p: Floats, site: Ints, protein: Ints, tested: Ints) -> Floats:
    """The log E-value of each mutated residue. `tested` counts each protein's residues."""
    if not len(log_p):
        return log_p
    strong = log_q_values(log_p + np.log(tested.sum())) <= np.log(_ESTABLISHED_AT)
    _, distinct = np.unique(site[strong], return_index=True)
    hotspots = np.bincount(protein[strong][distinct], minlength=len(tested))
    # A residue's own count has no say in which family it joins.
    is_favoured = hotspots[protein] - strong > 0
    family = np.where(is_favoured, tested[hotspots > 0].sum(), tested.sum())
    return log_p + np.log(_FAMILIES * family)


def discover(
    columns: pd.DataFrame, residues: pd.DataFrame, fdr: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Add `log_e`, `log_q` and `evidence` to all columns, and `rare` to the called ones' residues.

    `evidence` is missing where there is no call. A rare residue would not be called by itself.
    """
    column = residues["column"].to_numpy()
    tested = max(int((columns["expected"] > 0).sum()), 1)
    as_column = columns["log_p"].to_numpy() + np.log(_FAMILIES * tested)
    as_residue = np.full(len(columns), np.inf)
    np.minimum.at(as_residue, column, residues["log_e"].to_numpy())
    log_e = np.minimum(as_column, as_residue)

    # An E-value above the number of columns gives q = 1, and cannot lower another's q.
    ranked = np.flatnonzero(log_e < np.log(tested))
    log_q = np.zeros(len(columns))
    log_q[ranked] = log_q_values(log_e[ranked])
    called = log_q <= np.log(fdr)
    limit = max(np.log(fdr * called.sum()), log_e[called].max()) if called.any() else -np.inf
    kind = (as_column <= limit) + 2 * (as_residue <= limit) - 1
    evidence = pd.Categorical.from_codes(kind, pd.Index(["column", "residue", "both"]))
    members = residues[called[column]]
    return (
        columns.assign(log_e=log_e, log_q=log_q, evidence=evidence),
        members.assign(rare=members["log_e"] > limit),
    )
