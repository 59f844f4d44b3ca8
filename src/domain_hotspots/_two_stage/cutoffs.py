"""Choosing the cut-off C, up to which every count is taken to be null (equation 2)."""

from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.special import xlog1py, xlogy

from domain_hotspots._stats.arrays import Floats, Ints, Ragged, batches
from domain_hotspots._stats.gp import gp_logpmf
from domain_hotspots._two_stage.estimators import (
    ROUNDS,
    Nulls,
    fit_mle,
    iterate_published,
    starting_nulls,
)
from domain_hotspots._two_stage.histograms import Histograms
from domain_hotspots._two_stage.method import Method

# Deep in a run of counts that no position has, the fit barely changes from one cut-off to the next.
_GAP_REACH = 24
# Scores closer than this are tied, and the smaller cut-off wins.
_TIE = 1e-6
# Candidates are fitted in waves, so that the scores of the early ones can rule out later ones.
_WAVES = (6, 12, 24, 48)
# Far wider than any rounding, so that ruling out never changes the winner.
_MARGIN = 0.01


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
        domain, ceiling = np.arange(len(cutoff)), np.full(len(cutoff), np.inf)

    candidates = Ragged(np.bincount(domain))
    wave = np.searchsorted(_WAVES, candidates.columns(), side="right")
    score, pi0 = np.full(len(domain), -np.inf), np.empty(len(domain))
    nulls = starting_nulls(histograms, domain, cutoff, method)
    rounds = np.zeros(len(domain), dtype=np.int64)
    finished, tightened = np.zeros(len(domain), bool), candidates.columns() == 0

    # A few fits take thousands of steps. After each round, the scores so far show which of them
    # could still win. The best score is never above its own ceiling, so its fit is always finished.
    for number in count():
        to_beat = candidates.spread(candidates.max(score)) - _MARGIN
        is_open = (wave <= number) & ~finished
        loose = np.flatnonzero(is_open & ~tightened & (ceiling > to_beat))
        for batch in batches(cutoff[loose] + 1):
            some = loose[batch]
            ceiling[some] -= _least_shortfall(histograms, domain[some], cutoff[some])
        tightened[loose] = True

        tried = np.flatnonzero(is_open & (ceiling > to_beat))
        if not tried.size:
            if number < len(_WAVES):
                continue
            break
        pairs = histograms, domain[tried], cutoff[tried], method
        rounds[tried] += 1
        if method.estimator == "mle":
            fitted, finished[tried] = fit_mle(*pairs), True
        else:
            fitted = iterate_published(*pairs, nulls.take(tried))
            finished[tried] = fitted.converged | (rounds[tried] == ROUNDS)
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


def _least_shortfall(histograms: Histograms, domain: Ints, cutoff: Ints) -> Floats:
    """By how much, at least, any null's log likelihood falls short of the shares n_j / n.

    No null gives the positive counts more than the GP that is fitted to them without truncation.
    That fit has lambda = mean (1 - theta), and is concave in theta, so bisection finds it.
    """
    layout, j, positions = histograms.truncated(domain, cutoff)
    exact = layout.sum(xlogy(positions, positions / layout.spread(layout.sum(positions))))
    positive = positions * (j > 0)
    total = layout.sum(positive * j)
    mean = layout.spread(np.maximum(total, 1) / np.maximum(layout.sum(positive), 1))
    theta = np.full(len(domain), 0.5)
    for halving in range(2, 30):
        rate = mean + (j - mean) * layout.spread(theta)
        theta += np.where(layout.sum(positive * j * (j - 1) / rate) > total, 1, -1) * 0.5**halving
    spread = layout.spread(theta)
    best = layout.sum(positive * gp_logpmf(j, mean * (1 - spread), spread))
    return np.maximum(exact - best, 0)


def _score(
    histograms: Histograms, domain: Ints, cutoff: Ints, nulls: Nulls, method: Method
) -> tuple[Floats, Floats]:
    """What the rule maximises (equation 23 for C1, 24 for C2), and pi0 (equation 11)."""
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
