"""The test of domain columns, on the residues' null.

A column is a hotspot if one of its residues is, or if its other residues together have an excess.
So no residue's evidence is used twice, and the two catalogues cannot disagree.

The sum of residues with expected counts E is given the residues' null, with the sum's own mean and
variance. If a part `shared` of their gamma factors' variance is common to them all, that is

    mean = sum(E),    phi_sum = phi a + shared (1 - a),    a = sum(E^2) / sum(E)^2.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from domain_hotspots._hotspots.background import Background
from domain_hotspots._hotspots.fields import Fields
from domain_hotspots._hotspots.null import Null
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._stats.arrays import Bools, Floats, Ints, distinct, find, sums, tally
from domain_hotspots._stats.gamma_gp import gamma_gp_logtail

EVIDENCE = pd.CategoricalDtype(["column", "residue", "both"])

# Homologues often share a codon, so part of their unseen mutability is common to the column.
# This and the next three are round figures: on MC3, half or twice any of them changes no call.
_SHARED = 0.25
# A domain with this many columns that expect this many mutations shows its own level and spread.
_LARGE_COLUMNS, _LARGE_MEAN = 10, 2.0
_OUTLIER = 2.5  # Standard deviations.
_SPREADS = np.geomspace(0.001, 4, 60)
_COLUMNS_AT_ONCE = 2**16
# Smaller numbers turn into 0 in other programs.
LEAST_P = 1e-300


@dataclass(frozen=True)
class _Sums:
    """Some columns' counts, and the nulls of those."""

    count: Ints
    expected: Floats
    squares: Floats
    """The sum of the squares of its residues' expected counts."""
    shared: Floats
    s: Floats

    def log_p(self, null: Null) -> Floats:
        return gamma_gp_logtail(self.count, self.expected, null.theta, self.phi(null))

    def less(self, chosen: Ints, which: Ints, count: Ints, expected: Floats, null: Null) -> "_Sums":
        """The `chosen` columns without some residues, each of which lies in `chosen[which]`."""
        each, size = expected * self.s[chosen][which] / null.s, len(chosen)
        return _Sums(
            self.count[chosen] - sums(which, count, size).astype(np.int64),
            np.maximum(self.expected[chosen] - sums(which, each, size), 1e-12),
            self.squares[chosen] - sums(which, each * each, size),
            self.shared[chosen],
            self.s[chosen],
        )

    def phi(self, null: Null) -> Floats:
        return _phi(self.expected, self.squares, self.shared, null)


def call_columns(
    mutated: Ints, residues: Fields, background: Background, null: Null, fdr: float
) -> Fields:
    """The statistics of each `column` that could be called, in order. `evidence` is a code.

    `residues` describe the `mutated`, with `count`, `expected`, `flags`, `q_value` and `called`.
    """
    proteome = background.proteome
    index, columns = _column_nulls(mutated, residues["count"], background, null)
    member, column = proteome.columns_of(mutated)
    at = find(index, column)
    member, at = member[at >= 0], at[at >= 0]
    count, expected, q_member, called, flags = (
        residues[name][member] for name in ("count", "expected", "q_value", "called", "flags")
    )
    flagged, whole = flags > 0, columns.log_p(null)

    def log_p_without(gone: Bools) -> Floats:
        """Each column's without the members `gone`, if two or more others are mutated."""
        log_p = whole.copy()
        if gone.any():
            changed, which, _ = tally(at[gone])
            left = columns.less(changed, which, count[gone], expected[gone], null)
            log_p[changed] = left.log_p(null)
        return np.where(np.bincount(at[~gone], minlength=len(index)) >= 2, log_p, 0.0)

    tests = _number_of_tests(background, proteome)
    rest, clean = log_p_without(called), log_p_without(called | flagged)
    q_whole, q_rest, q_clean = (_q_values(log_p, tests) for log_p in (whole, rest, clean))
    q_residue = np.ones(len(index))
    np.minimum.at(q_residue, at, q_member)
    by_residue, by_rest = q_residue <= fdr, q_rest <= fdr
    by_column = by_rest | (by_residue & (q_whole <= fdr))
    supports = by_rest & (q_clean <= fdr)

    # A column is flagged unless it is a hotspot without its flagged residues too.
    is_clean = supports.copy()
    is_clean[at[called & ~flagged]] = True
    is_blamed = flagged & (called | by_rest[at]) & ~is_clean[at]
    blame = np.zeros(len(index), flags.dtype)
    np.bitwise_or.at(blame, at[is_blamed], flags[is_blamed])
    return {
        "column": index,
        "count": columns.count,
        "expected": columns.expected,
        "s": columns.s,
        "theta": np.full(len(index), null.theta),
        "phi": columns.phi(null),
        "p_value": np.exp(whole).clip(LEAST_P),
        "q_value": np.minimum(q_residue, q_rest).clip(LEAST_P),
        "hotspot": by_column | by_residue,
        "evidence": by_column + 2 * by_residue - 1,
        "column_support": supports,
        "flags": blame,
    }


def every_column(
    tested: Fields, mutated: Ints, background: Background, null: Null
) -> Iterator[pd.DataFrame]:
    """`tested` among all the other columns, which have one mutation or none, a part at a time."""
    proteome = background.proteome
    is_hit = np.zeros(proteome.by_domain.lengths.sum(), bool)
    is_hit[proteome.columns_of(mutated)[1]] = True
    for start in range(0, len(is_hit), _COLUMNS_AT_ONCE):
        part = slice(start, start + _COLUMNS_AT_ONCE)
        own = slice(*np.searchsorted(tested["column"], [start, part.stop]))
        expected, squares = _summed(part, background, null)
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
            values[tested["column"][own] - start] = tested[name][own]
        yield pd.DataFrame(table, copy=False)


def _summed(columns: Ints | slice, background: Background, null: Null) -> tuple[Floats, Floats]:
    expected, squares = background.in_columns(columns)
    return null.s * expected, null.s**2 * squares


def _column_nulls(
    mutated: Ints, counts: Ints, background: Background, null: Null
) -> tuple[Ints, _Sums]:
    """The columns with two mutations or more, and all those of the domains that have many."""
    domains = background.proteome.by_domain
    hit, hit_counts = background.proteome.count_columns(mutated, counts)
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
    return index, _Sums(count, level * expected, level**2 * squares, shared, level * null.s)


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
