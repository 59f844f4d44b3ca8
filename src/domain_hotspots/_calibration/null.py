"""The null GP(s E (1 - theta), theta) for a count whose expected value is E, and its fit.

As in the paper, only the small counts are fitted. Here each count has its own cut-off.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from domain_hotspots._stats.arrays import Bools, Floats, Ints, Ragged, sums
from domain_hotspots._stats.gp import gp_logpmf, gp_logsf

CUTOFF_QUANTILE = 0.9999
# Nothing but counts of two or more can show overdispersion.
_LEAST_CUTOFF = 2
# Bounds on log s and logit theta. E comes from the same data, so only broken input reaches them.
_LOWEST = np.array([np.log(0.5), logit(1e-6)])
_HIGHEST = np.array([np.log(10), logit(0.6)])
_CUTOFF_ROUNDS = 2
_STEPS = 25
_SETTLED = 2e-3

# Normal priors on log s and logit theta. They matter only where there are few mutations.
_TYPICAL_THETA = 0.02
_POOLED_SD = (1.0, 1.0)
_DOMAIN_SD = (0.15, 0.5)


@dataclass(frozen=True)
class Null:
    s: Floats
    theta: Floats

    def at(self, index: Ints | Bools) -> "Null":
        return Null(self.s[index], self.theta[index])

    def log_p(self, counts: Ints, expected: Floats) -> Floats:
        """log P(X >= count)."""
        return gp_logsf(counts - 1, self.s * expected * (1 - self.theta), self.theta)

    def cutoffs(self, expected: Floats) -> Ints:
        """The null's quantile at each expected count."""
        mean = self.s * expected
        lam = mean * (1 - self.theta)
        # The mass that lies this far below the mean is too small to matter.
        cutoff = np.maximum(mean - 8 * np.sqrt(mean) / (1 - self.theta), 0).astype(np.int64)
        mass, todo = np.zeros(len(mean)), np.arange(len(mean))
        while todo.size:
            mass[todo] += np.exp(gp_logpmf(cutoff[todo], lam[todo], self.theta[todo]))
            todo = todo[mass[todo] < CUTOFF_QUANTILE]
            cutoff[todo] += 1
        return np.maximum(cutoff, _LEAST_CUTOFF)


def fit_pooled(expected: Floats, positive: Ints, counts: Ints) -> Null:
    """One null for all of `expected`. The `positive` entries have `counts`, and the rest none."""
    start = Null(np.ones(1), np.full(1, _TYPICAL_THETA))
    # Millions of expected counts come down to a few hundred narrow bins. A float's leading bits
    # give 16 to each doubling, with no logarithm to take. Zero has the first to itself.
    bins = expected.view(np.int64) >> 48
    size, total = np.bincount(bins), np.bincount(bins, expected)
    used = np.flatnonzero(total)
    if not used.size:
        return start
    own = np.searchsorted(used, bins[positive])
    cells, repeats = np.unique((counts << 32) + own, return_counts=True)
    zeros = size[used] - np.bincount(own, minlength=len(used))
    seen = _Seen(
        np.concatenate([np.arange(len(used)), cells & 0xFFFFFFFF]),
        np.concatenate([np.zeros(len(used), np.int64), cells >> 32]),
        np.concatenate([zeros, repeats]),
    )
    return _fit(total[used] / size[used], seen, Ragged(np.array([len(used)])), start, _POOLED_SD)


def fit_domains(expected: Floats, counts: Ints, domains: Ragged, pooled: Null) -> Null:
    """A null per domain, held near the pooled one unless its columns say otherwise."""
    seen = _Seen(np.arange(len(counts)), counts, np.ones(len(counts), np.int64))
    return _fit(expected, seen, domains, pooled, _DOMAIN_SD)


@dataclass(frozen=True)
class _Seen:
    """`count` was seen `times` times at the expected count numbered `unit`."""

    unit: Ints
    count: Ints
    times: Ints


def _fit(
    expected: Floats, seen: _Seen, groups: Ragged, prior: Null, sd: tuple[float, float]
) -> Null:
    """Fisher scoring of each group's truncated likelihood. No group depends on another."""
    centre = np.stack([np.log(prior.s), logit(prior.theta)], axis=1)
    precision = 1 / np.square(sd)
    estimate, group = centre.copy(), groups.rows()

    def current() -> Null:
        return Null(np.exp(estimate[:, 0]), expit(estimate[:, 1]))

    for _ in range(_CUTOFF_ROUNDS):
        cells = Ragged(current().at(group).cutoffs(expected) + 1)
        kept = seen.count < cells.lengths[seen.unit]
        cell = cells.starts[seen.unit[kept]] + seen.count[kept]
        times = sums(cell, seen.times[kept], cells.lengths.sum())
        reach, last = np.ones((len(centre), 1)), np.zeros_like(centre)
        for _ in range(_STEPS):
            score, information = map(
                groups.sum, _score(expected, times, cells, current().at(group))
            )
            score -= precision * (estimate - centre)
            free = np.where(score > 0, estimate < _HIGHEST, estimate > _LOWEST)
            information = information * free[:, None] * free[..., None] + np.diag(precision)
            step = np.linalg.solve(information, (score * free)[..., None])[..., 0]
            size = np.abs(step).max(axis=1, keepdims=True)
            # Where the null fits badly the steps overshoot, so each turn back shortens them.
            reach[(step * last).sum(axis=1) < 0] /= 2
            reach[np.minimum(size, reach) < _SETTLED] = 0
            last = step * np.minimum(reach / np.maximum(size, _SETTLED), 1)
            estimate[:] = np.clip(estimate + last, _LOWEST, _HIGHEST)
            if not reach.any():
                break
    return current()


def _score(expected: Floats, times: Floats, cells: Ragged, null: Null) -> tuple[Floats, Floats]:
    """Per unit, the score and the information for (log s, logit theta).

    A unit has one cell for each count up to its cut-off, and `times` says how often it was seen.
    """
    k, theta = cells.columns(), cells.spread(null.theta)
    lam = cells.spread(null.s * expected) * (1 - theta)
    log_mass = gp_logpmf(k, lam, theta)
    mass = np.exp(log_mass - cells.spread(cells.logsumexp(log_mass)))
    share = (k - 1) / (lam + theta * k)
    by_s = 1 + lam * (share - 1)
    by_theta = theta * ((1 - theta) * k * (share - 1) - by_s)
    # Truncation takes from each slope its mean under the truncated null.
    a, b = (slope - cells.spread(cells.sum(mass * slope)) for slope in (by_s, by_theta))
    score = np.stack([cells.sum(times * a), cells.sum(times * b)], axis=1)
    aa, ab, bb = (cells.sum(times) * cells.sum(mass * x) for x in (a * a, a * b, b * b))
    return score, np.stack([aa, ab, ab, bb], axis=1).reshape(-1, 2, 2)
