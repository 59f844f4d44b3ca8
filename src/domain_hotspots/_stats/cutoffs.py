"""Choosing the cut-off C, up to which every count is taken to come from the null."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlog1py, xlogy

from domain_hotspots._stats.arrays import Floats, Ints, Ragged, batches
from domain_hotspots._stats.histograms import Histograms
from domain_hotspots._stats.method import Method
from domain_hotspots._stats.mle import fit_mle
from domain_hotspots._stats.nulls import Nulls
from domain_hotspots._stats.published import fit_published

# Deep in a run of counts that no position has, the fit barely changes from one cut-off to the next.
_GAP_REACH = 24
# Scores closer than this are tied, and the smaller cut-off wins.
_TIE = 1e-6
# Candidates are fitted in waves, so that the scores of the early ones can rule out later ones.
_WAVES = (6, 24)


class Choice(NamedTuple):
    """Per domain: the cut-off, and the null and null proportion that go with it."""

    cutoff: Ints
    null: Nulls
    pi0: Floats


def choose_cutoff(histograms: Histograms, method: Method) -> Choice:
    """Every domain must have a count that the cut-off can reach."""
    if isinstance(method.cutoff, str):
        domain, cutoff, ceiling = _candidates(histograms, method)
    else:
        cutoff = np.minimum(histograms.largest, method.cutoff)
        domain, ceiling = np.arange(len(cutoff)), np.zeros(len(cutoff))

    candidates = Ragged(np.bincount(domain))
    wave = np.searchsorted(_WAVES, candidates.columns(), side="right")
    score, pi0 = np.full(len(domain), -np.inf), np.empty(len(domain))
    nulls = Nulls(*(np.empty(len(domain), dtype) for dtype in (float, float, float, bool)))
    fit = fit_mle if method.estimator == "mle" else fit_published
    for number in range(len(_WAVES) + 1):
        # The margin is far wider than any rounding, so ruling out never changes the winner.
        hopeful = ceiling > candidates.spread(candidates.max(score)) - 0.01
        tried = np.flatnonzero((wave == number) & hopeful)
        if not tried.size:
            continue
        fitted = fit(histograms, domain[tried], cutoff[tried], method)
        for field, values in zip(nulls, fitted, strict=True):
            field[tried] = values
        for batch in batches(cutoff[tried] + 1):
            some = tried[batch]
            score[some], pi0[some] = _score(
                histograms, domain[some], cutoff[some], nulls.take(some), method
            )

    best = score >= candidates.spread(candidates.max(score)) - _TIE
    chosen = candidates.min(np.where(best, np.arange(len(best)), len(best)))
    return Choice(cutoff[chosen], nulls.take(chosen), pi0[chosen])


def _candidates(histograms: Histograms, method: Method) -> tuple[Ints, Ints, Floats]:
    """Each domain's possible cut-offs, ascending, and a score that no null could beat at each."""
    layout, positions = histograms.small
    domain, j = layout.rows(), layout.columns()
    size, n = histograms.size[domain], layout.cumsum(positions)

    cell = np.arange(len(j))
    since_seen = cell - np.maximum.accumulate(np.where(positions > 0, cell, 0))
    ends_gap = np.roll(positions > 0, -1) | (j == layout.spread(layout.lengths) - 1)
    keep = (j >= method.free_parameters) & (n > 0) & ((since_seen <= _GAP_REACH) | ends_gap)

    # Both scores are highest for a null that has exactly the shares n_j / n.
    if method.cutoff == "c1":
        ceiling = -xlogy(n, n / size)
    else:
        ceiling = layout.cumsum(xlogy(positions, positions / size)) + xlog1py(size - n, -n / size)
    return domain[keep], j[keep], ceiling[keep]


def _score(
    histograms: Histograms, domain: Ints, cutoff: Ints, nulls: Nulls, method: Method
) -> tuple[Floats, Floats]:
    """The criterion that the rule maximises, and pi0."""
    layout, j, positions = histograms.truncated(domain, cutoff)
    size, n = histograms.size[domain], layout.sum(positions)
    log_f0 = nulls.take(layout.rows()).logpmf(j)
    log_likelihood = layout.sum(positions * log_f0)
    log_mass = layout.logsumexp(log_f0)
    log_xi = np.minimum(np.log(n / size), log_mass)  # xi = pi0 F0(C), with pi0 at most 1.
    if method.cutoff == "c1":
        score = log_likelihood - layout.sum(xlogy(positions, positions / layout.spread(size)))
    else:
        score = log_likelihood + n * log_xi + xlog1py(size - n, -np.exp(log_xi))
    return score, np.exp(log_xi - log_mass)
