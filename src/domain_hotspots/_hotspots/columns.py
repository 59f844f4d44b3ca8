"""The test of domain columns, on the residues' null.

A column is a hotspot if one of its residues is, or if its other residues together have an excess.
So no residue's evidence is used twice, and the two catalogues cannot disagree.

The sum of residues with expected counts E is given the residues' null, with the sum's own mean and
variance. If a part `shared` of their gamma factors' variance is common to them all, that is

    mean = sum(E),    phi_sum = phi a + shared (1 - a),    a = sum(E^2) / sum(E)^2.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from domain_hotspots._hotspots.background import Background
from domain_hotspots._hotspots.flags import join_flags
from domain_hotspots._hotspots.null import Null
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._stats.arrays import Bools, Floats, Ints, distinct, find, sums
from domain_hotspots._stats.gamma_gp import gamma_gp_logtail

EVIDENCE = pd.CategoricalDtype(["column", "residue", "both"])

# These are round figures: on MC3, half or twice any of them changes no call.
# Homologues often share a codon, so part of their unseen mutability is common to the column.
_SHARED = 0.25
# A domain with this many columns that expect this many mutations shows its own level and spread.
_LARGE_COLUMNS, _LARGE_MEAN = 10, 2.0
_SPREADS = np.geomspace(0.001, 4, 60)
_OUTLIER = 2.5  # Standard deviations.
_COLUMNS_AT_ONCE = 2**16
# Smaller numbers turn into 0 in other programs.
LEAST_P = 1e-300
_OF_MEMBERS = ["count", "expected", "flags", "q_value", "called"]


def call_columns(
    residues: pd.DataFrame, background: Background, null: Null, fdr: float
) -> pd.DataFrame:
    """The statistics of the columns that could be called, by `column_index`.

    `residues` are the mutated ones, with `_OF_MEMBERS`.
    """
    proteome = background.proteome
    mutated = residues.index.to_numpy()
    hit, hit_counts = proteome.count_columns(mutated, residues["count"].to_numpy())
    columns = _column_nulls(hit, hit_counts, background, null)
    which, column = proteome.columns_of(mutated)
    at = find(columns.index.to_numpy(), column)
    members = (
        residues[_OF_MEMBERS].take(which[at >= 0]).assign(column=column[at >= 0], at=at[at >= 0])
    )
    tests = _number_of_tests(background, proteome)

    called, flagged = members["called"].to_numpy(), (members["flags"] != "").to_numpy()
    columns["log_p"] = whole = _log_p(columns, null)
    rest, clean = (
        _log_p_without(gone, columns, members, null) for gone in (called, called | flagged)
    )
    q_whole, q_rest, q_clean = (_q_values(log_p, tests) for log_p in (whole, rest, clean))

    q_residue = np.ones(len(columns))
    np.minimum.at(q_residue, members["at"].to_numpy(), members["q_value"].to_numpy())
    by_residue, by_rest = q_residue <= fdr, q_rest <= fdr
    by_column = by_rest | (by_residue & (q_whole <= fdr))
    columns["q_value"] = np.minimum(q_residue, q_rest)
    columns["evidence"] = pd.Categorical.from_codes(by_column + 2 * by_residue - 1, dtype=EVIDENCE)
    columns["column_support"] = by_rest & (q_clean <= fdr)

    # A column is flagged unless it is a hotspot without its flagged residues too.
    is_clean = columns["column_support"].to_numpy(copy=True)
    is_clean[members["at"][called & ~flagged]] = True
    blamed = members[flagged & (called | by_rest[members["at"]]) & ~is_clean[members["at"]]]
    flags = blamed.groupby("column")["flags"].agg(join_flags)
    return columns.assign(flags=flags.reindex(columns.index, fill_value=""))


def every_column(
    tested: pd.DataFrame, mutated: Ints, background: Background, null: Null
) -> Iterator[pd.DataFrame]:
    """`tested` among all the other columns, which have one mutation or none, a part at a time."""
    proteome = background.proteome
    is_hit = np.zeros(proteome.by_domain.lengths.sum(), bool)
    is_hit[proteome.columns_of(mutated)[1]] = True
    tested = tested.assign(
        hotspot=tested["evidence"].notna(),
        p_value=np.exp(tested["log_p"]).clip(LEAST_P),
        q_value=tested["q_value"].clip(LEAST_P),
    )
    for start in range(0, len(is_hit), _COLUMNS_AT_ONCE):
        part = slice(start, start + _COLUMNS_AT_ONCE)
        own, (expected, squares) = (
            tested.loc[start : part.stop - 1],
            _summed(part, background, null),
        )
        phi = _phi(expected, squares, np.array(_SHARED * null.phi), null)
        count, size = is_hit[part].astype(np.int64), len(expected)
        table = {
            "count": count,
            "expected": expected,
            "s": np.full(size, null.s),
            "theta": np.full(size, null.theta),
            "phi": phi,
            "p_value": np.exp(gamma_gp_logtail(count, expected, null.theta, phi)),
            "q_value": np.ones(size),
            "hotspot": np.zeros(size, bool),
            "column_support": np.zeros(size, bool),
        }
        for name, values in table.items():
            values[own.index.to_numpy() - start] = own[name].to_numpy()
        yield pd.DataFrame(table, copy=False)


def _summed(columns: Ints | slice, background: Background, null: Null) -> tuple[Floats, Floats]:
    expected, squares = background.in_columns(columns)
    return null.s * expected, null.s**2 * squares


def _column_nulls(hit: Ints, hit_counts: Ints, background: Background, null: Null) -> pd.DataFrame:
    """`count`, `expected` and `s`, and what the spread is made of."""
    proteome = background.proteome
    domains = proteome.by_domain
    per_domain = sums(domains.row_of(hit), hit_counts, len(domains.lengths))
    is_busy = per_domain >= _LARGE_MEAN * np.maximum(_LARGE_COLUMNS, domains.lengths / 2)
    index = distinct(domains.cells_of(np.flatnonzero(is_busy)), hit[hit_counts > 1])

    count = np.zeros(len(index), np.int64)
    at = find(index, hit)
    count[at[at >= 0]] = hit_counts[at >= 0]
    expected, squares = _summed(index, background, null)
    level, shared = np.ones(len(index)), np.full(len(index), _SHARED * null.phi)
    first = np.searchsorted(index, domains.starts)
    for start, length in zip(first[is_busy], domains.lengths[is_busy], strict=True):
        own = slice(start, start + length)
        level[own], fitted = _fit_domain(count[own], expected[own], squares[own], null)
        shared[own] = np.maximum(shared[own], fitted)
    table = {
        "count": count,
        "expected": level * expected,
        "s": level * null.s,
        "theta": null.theta,
        "phi": _phi(expected, squares, shared, null),
        "squares": level**2 * squares,
        "shared": shared,
    }
    return pd.DataFrame(table, index, copy=False)


def _phi(mean: Floats, squares: Floats, shared: Floats, null: Null) -> Floats:
    """The variance of a sum's gamma factor: phi for one residue, and `shared` for very many."""
    alone = np.divide(squares, mean**2, out=np.ones_like(mean), where=mean > 0).clip(0, 1)
    return null.phi * alone + shared * (1 - alone)


def _fit_domain(count: Ints, expected: Floats, squares: Floats, null: Null) -> tuple[float, float]:
    """A large domain's level and shared spread, with outliers pulled in (Huber 1964).

    With z = (count - level * expected) / sd, cut off at `_OUTLIER`, they solve

        mean(z^2) = 1,    sum(z sd) = 0.
    """
    large = expected >= _LARGE_MEAN
    if large.sum() < _LARGE_COLUMNS:
        return 1.0, 0.0
    count, expected, squares = count[large], expected[large], squares[large]
    mean, shared = expected, 0.0
    for _ in range(3):
        phi = _phi(expected, squares, _SPREADS[:, None], null)
        deviation = np.sqrt(mean / (1 - null.theta) ** 2 + phi * mean**2)
        z = ((count - mean) / deviation).clip(-_OUTLIER, _OUTLIER)
        best = min(int((np.mean(z * z, axis=1) > 1).sum()), len(_SPREADS) - 1)
        shared = _SPREADS[best]
        pulled_in = (mean + z[best] * deviation[best]).sum()
        mean = expected * max(pulled_in, 1) / expected.sum()
    return max(mean[0] / expected[0], 1.0), shared


def _log_p(columns: pd.DataFrame, null: Null) -> Floats:
    hit = (columns["count"] > 0).to_numpy()
    count, mean, phi = (columns[name].to_numpy()[hit] for name in ("count", "expected", "phi"))
    log_p = np.zeros(len(columns))
    log_p[hit] = gamma_gp_logtail(count, mean, null.theta, phi)
    return log_p


def _log_p_without(gone: Bools, columns: pd.DataFrame, members: pd.DataFrame, null: Null) -> Floats:
    """Each column's p-value without the members `gone`, if two or more others are mutated."""
    is_tested = np.bincount(members["at"].to_numpy()[~gone], minlength=len(columns)) >= 2
    if not gone.any():
        return np.where(is_tested, columns["log_p"], 0.0)
    at, which = np.unique(members["at"][gone], return_inverse=True)
    changed = columns.take(at)
    each = members["expected"].to_numpy()[gone] * changed["s"].to_numpy()[which] / null.s
    count = changed["count"] - sums(which, members["count"].to_numpy()[gone], len(at))
    mean = np.maximum(changed["expected"].to_numpy() - sums(which, each, len(at)), 1e-12)
    squares = changed["squares"].to_numpy() - sums(which, each * each, len(at))
    phi = _phi(mean, squares, changed["shared"].to_numpy(), null)
    log_p = columns["log_p"].to_numpy(copy=True)
    log_p[at] = _log_p(changed.assign(count=count.astype(np.int64), expected=mean, phi=phi), null)
    return np.where(is_tested, log_p, 0.0)


def _number_of_tests(background: Background, proteome: Proteome) -> int:
    """The columns of the domains that were sequenced in two copies or more."""
    return max(int(proteome.by_domain.lengths[proteome.copies(background.rate > 0) > 1].sum()), 1)


def _q_values(log_p: Floats, tests: int) -> Floats:
    """Benjamini and Hochberg (1995), where the tests that are not given have p = 1."""
    ranked = np.flatnonzero(log_p < 0)
    ranked = ranked[np.argsort(log_p[ranked], kind="stable")]
    adjusted = np.exp(log_p[ranked]) * max(tests, len(ranked)) / np.arange(1, len(ranked) + 1)
    q = np.ones(len(log_p))
    q[ranked] = np.minimum.accumulate(adjusted[::-1])[::-1].clip(max=1)
    return q
