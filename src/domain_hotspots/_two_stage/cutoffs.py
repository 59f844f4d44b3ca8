"""Choosing the cut-off C, up to which every count is taken to come from the null."""

from typing import NamedTuple

import numpy as np
from scipy.special import xlog1py, xlogy

from domain_hotspots._stats.arrays import Bools, Floats, Ints, Ragged, batches
from domain_hotspots._stats.gp import gp_logpmf
from domain_hotspots._two_stage.estimators import Nulls, fit_mle, fit_published
from domain_hotspots._two_stage.histograms import Histograms
from domain_hotspots._two_stage.method import Method

# Deep in a run of counts that no position has, the fit barely changes from one cut-off to the next.
_GAP_REACH = 24
# Scores closer than this are tied, and the smaller cut-off wins.
_TIE = 1e-6
# Candidates are fitted in waves, so that the scores of the early ones can rule out later ones.
_WAVES = (6, 12, 24, 48)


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
    nulls = Nulls(*(np.empty(len(domain), dtype) for dtype in (float, float, float, bool)))
    settled, bounded = np.zeros(len(domain), bool), candidates.columns() == 0

    def attempt(among: Bools, hurried: bool) -> None:
        # The margin is far wider than any rounding, so ruling out never changes the winner.
        to_beat = candidates.spread(candidates.max(score)) - 0.01
        loose = np.flatnonzero(among & ~bounded & (ceiling > to_beat))
        for batch in batches(cutoff[loose] + 1):
            some = loose[batch]
            ceiling[some] -= _misfit_at_best(histograms, domain[some], cutoff[some])
        bounded[loose] = True
        tried = np.flatnonzero(among & (ceiling > to_beat))
        if not tried.size:
            return
        if method.estimator == "mle":
            fitted, hurried = fit_mle(histograms, domain[tried], cutoff[tried], method), False
        else:
            fitted = fit_published(histograms, domain[tried], cutoff[tried], method, hurried)
        settled[tried] = fitted.converged | (not hurried)
        for field, values in zip(nulls, fitted, strict=True):
            field[tried] = values
        for batch in batches(cutoff[tried] + 1):
            some = tried[batch]
            score[some], pi0[some] = _score(
                histograms, domain[some], cutoff[some], nulls.take(some), method
            )

    # A few fits take thousands of steps. Their early scores show which are worth finishing.
    for number in range(len(_WAVES) + 1):
        attempt(wave == number, hurried=True)
    attempt(~settled, hurried=False)
    score[~settled] = -np.inf
    attempt(~settled, hurried=False)  # In case an early score promised too much.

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


def _misfit_at_best(histograms: Histograms, domain: Ints, cutoff: Ints) -> Floats:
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
