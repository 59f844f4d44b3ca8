"""The maximum of the likelihood truncated at the cut-off, by damped Newton steps.

With zero inflation the likelihood factorises: the positive counts settle lambda and theta, and eta
then matches the share of zeros. Where that would take a negative eta, the maximum has eta = 0.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, gammaln

from domain_hotspots._stats.arrays import Bools, Floats, Ints, Ragged, batches
from domain_hotspots._stats.gp import gp_logpmf
from domain_hotspots._stats.histograms import Histograms
from domain_hotspots._stats.method import Method
from domain_hotspots._stats.nulls import MAX_ETA, MAX_THETA, MIN_LAMBDA, Nulls

_MAX_STEPS = 500
_TOLERANCE = 1e-13  # Of the log likelihood per position.
# Counts that pile up at the cut-off send lambda to infinity. This far above it, the search stops.
_LAMBDA_REACH = 500


class _Samples(NamedTuple):
    """One row per fit: the counts j in the likelihood, and the share of positions with each."""

    layout: Ragged
    j: Floats
    share: Floats

    def select(self, fits: Bools) -> "_Samples":
        kept = self.layout.spread(fits)
        return _Samples(Ragged(self.layout.lengths[fits]), self.j[kept], self.share[kept])


def fit_mle(histograms: Histograms, domain: Ints, cutoff: Ints, method: Method) -> Nulls:
    """Fit the null to each pair of a domain and a cut-off."""
    return Nulls.concatenate(
        _fit(*histograms.truncated(domain[batch], cutoff[batch]), method)
        for batch in batches(cutoff + 1)
    )


def _fit(layout: Ragged, j: Ints, positions: Ints, method: Method) -> Nulls:
    total, zeros = layout.sum(positions), positions[layout.starts]
    samples = _Samples(layout, j.astype(float), positions / layout.spread(total))
    lam, theta, converged = _maximise(samples, method.dispersed)
    eta = np.zeros_like(lam)

    mixed = (zeros > 0) & (zeros < total)
    if method.zero_inflated and mixed.any():
        rows, kept = Ragged(layout.lengths[mixed] - 1), layout.spread(mixed) & (j > 0)
        others = (total - zeros)[mixed]
        positive = _Samples(rows, samples.j[kept], positions[kept] / rows.spread(others))
        inflated = _maximise(positive, method.dispersed)
        # eta / (1 - eta) = wanted - g(0), where wanted = P(1 <= X <= C) n_0 / (n - n_0).
        log_g = gp_logpmf(positive.j, rows.spread(inflated[0]), rows.spread(inflated[1]))
        log_wanted = rows.logsumexp(log_g) + np.log(zeros[mixed] / others)
        log_ratio = -inflated[0] - log_wanted
        inside = log_ratio < 0
        fits = np.flatnonzero(mixed)[inside]
        log_odds = log_wanted[inside] + np.log(-np.expm1(log_ratio[inside]))
        eta[fits] = np.minimum(expit(log_odds), MAX_ETA)
        lam[fits], theta[fits], converged[fits] = (field[inside] for field in inflated)
    return Nulls(eta, lam, theta, converged)


def _maximise(samples: _Samples, dispersed: bool) -> tuple[Floats, Floats, Bools]:
    """The lambda and theta of a truncated GP. The search is over (log lambda, theta), in a box."""
    layout = samples.layout
    size = len(layout.lengths)
    mean = np.maximum(layout.sum(samples.j * samples.share), MIN_LAMBDA)
    point = np.array([np.log(mean), np.full(size, 0.1 * dispersed)])
    low = np.array([[np.log(MIN_LAMBDA)], [0.0]])
    ceiling = np.log(layout.max(samples.j) + _LAMBDA_REACH)
    high = np.array([ceiling, np.full(size, MAX_THETA * dispersed)])
    damping = np.full(size, 1e-2)
    converged = np.zeros(size, dtype=bool)

    todo = np.arange(size)
    for _ in range(_MAX_STEPS):
        here, top = point[:, todo], high[:, todo]
        value, gradient, curvature = _expand(samples, here)
        pinned = ((here <= low) & (gradient <= 0)) | ((here >= top) & (gradient >= 0))
        step = _newton_step(gradient, curvature, pinned, damping[todo])
        there = np.clip(here + step, low, top)
        gain = samples.layout.sum(samples.share * _log_shares(samples, there)) - value
        point[:, todo] = np.where(gain > 0, there, here)
        damping[todo] = np.where(gain > 0, np.maximum(damping[todo] / 5, 1e-12), damping[todo] * 8)

        moving = (gradient * step).sum(axis=0) > _TOLERANCE
        converged[todo] = ~moving
        todo, samples = todo[moving], samples.select(moving)
        if not todo.size:
            break
    return np.exp(point[0]), point[1], converged & (point[0] < ceiling)


def _log_shares(samples: _Samples, point: Floats) -> Floats:
    """log p_j, the truncated null's probabilities."""
    layout, j, _ = samples
    lam, theta = layout.spread(np.exp(point[0])), layout.spread(point[1])
    kernel = (j - 1) * np.log1p(theta * j / lam) + j * (np.log(lam) - theta) - gammaln(j + 1)
    return kernel - layout.spread(layout.logsumexp(kernel))


def _expand(samples: _Samples, point: Floats) -> tuple[Floats, Floats, Floats]:
    """The log likelihood, its gradient, and the entries 11, 12 and 22 of minus its Hessian."""
    layout, j, share = samples
    log_p = _log_shares(samples, point)
    p = np.exp(log_p)
    lam = layout.spread(np.exp(point[0]))
    rate = lam + layout.spread(point[1]) * j
    tau, per_rate = lam / rate, j / rate

    scores = [(j - 1) * tau, (j - 1) * per_rate - j]
    a, b = (score - layout.spread(layout.sum(p * score)) for score in scores)
    misfit = (share - p) * (j - 1)
    curvature = [
        p * a * a - misfit * tau * (1 - tau),
        p * a * b + misfit * tau * per_rate,
        p * b * b + misfit * per_rate * per_rate,
    ]
    return (
        layout.sum(share * log_p),
        np.array([layout.sum(share * a), layout.sum(share * b)]),
        np.array([layout.sum(entry) for entry in curvature]),
    )


def _newton_step(gradient: Floats, curvature: Floats, pinned: Bools, damping: Floats) -> Floats:
    """Levenberg and Marquardt's step, uphill whatever the curvature, in the free coordinates."""
    diagonal = np.where(pinned, 1.0, curvature[::2])
    scale = np.sqrt(np.abs(diagonal) + 1e-14)
    g1, g2 = np.where(pinned, 0.0, gradient) / scale
    h11, h22 = diagonal / scale**2
    h12 = np.where(pinned.any(axis=0), 0.0, curvature[1]) / scale.prod(axis=0)
    least_eigenvalue = (h11 + h22) / 2 - np.hypot((h11 - h22) / 2, h12)
    shift = damping + 2 * np.maximum(-least_eigenvalue, 0)
    h11, h22 = h11 + shift, h22 + shift
    step = np.array([h22 * g1 - h12 * g2, h11 * g2 - h12 * g1]) / (h11 * h22 - h12**2) / scale
    # A long leap can land on the plateau at either end of lambda, where the gradient vanishes.
    return step / np.maximum(np.abs(step).max(axis=0), 1)
