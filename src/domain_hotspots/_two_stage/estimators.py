"""The two ways to fit a null to the counts up to a cut-off, for many cut-offs at once.

`published` is the EM iteration that gives the paper's printed numbers. It is the appendix's, except
that ZIGP and GP take the factor (j - 1) as 0 at j = 0. It has several fixed points and stops on a
small step, so neither its start nor its pace may be improved on: either would change the answer.

`mle` is the maximum of the truncated likelihood (equations 7 and 8), by damped Newton steps. With
zero inflation the likelihood factorises: the positive counts settle lambda and theta, and eta then
matches the share of zeros. Where that would take a negative eta, the maximum has eta = 0.
"""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, gammaln

from domain_hotspots._stats.arrays import Bools, Floats, Ints, Ragged, batches
from domain_hotspots._stats.gp import gp_logpmf, zigp_logpmf, zigp_logsf
from domain_hotspots._two_stage.histograms import Histograms
from domain_hotspots._two_stage.method import MAX_COUNT, Method

# Fits that head for the edge of the parameter space stop here, where logarithms are still finite.
_MIN_LAMBDA = 1e-12
_MAX_ETA = 1 - 1e-12
_MAX_THETA = 1 - 1e-9

_TOLERANCE = 1e-6
# Steps between regroupings of the fits that still move. They add up to the limit, 10,000.
_EARLY_BURSTS = (8,) * 6 + (16,) * 7 + (40,) * 11
_BURSTS = _EARLY_BURSTS + (200,) * 47
# In long bursts the sums stop where the null's terms are too small to change a digit.
_LONG_BURST, _LEFT_OUT, _NEGLIGIBLE = 16, -46.0, -38.0
_TINY_SLOPE = 1e-15
_TINY = np.finfo(np.float64).tiny

# Far above the cut-off the null is smooth, and its sum up to K is taken as an integral.
_EXACT_TERMS = 512
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)

_NEWTON_STEPS = 500
_NEWTON_TOLERANCE = 1e-13  # Of the log likelihood per position.
# Counts that pile up at the cut-off send lambda to infinity. This far above it, the search stops.
_LAMBDA_REACH = 500


class Nulls(NamedTuple):
    """Many fitted nulls. Every model is a ZIGP with some parameters held at 0."""

    eta: Floats
    lam: Floats
    theta: Floats
    converged: Bools

    @classmethod
    def concatenate(cls, parts: Iterable[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, which: Ints) -> Self:
        return type(self)(
            self.eta[which], self.lam[which], self.theta[which], self.converged[which]
        )

    def logpmf(self, k: Ints) -> Floats:
        return zigp_logpmf(k, self.eta, self.lam, self.theta)

    def logsf(self, k: Ints) -> Floats:
        return zigp_logsf(k, self.eta, self.lam, self.theta)


def fit_published(
    histograms: Histograms, domain: Ints, cutoff: Ints, method: Method, hurried: bool = False
) -> Nulls:
    """Fit the null to each pair of a domain and a cut-off. A hurried fit gives up early."""
    parameters = _start(histograms, domain, cutoff, method)
    converged = np.zeros(len(domain), dtype=bool)
    largest = histograms.largest[domain]

    def advance(fits: Ints, last: Ints, before: Floats, steps: int) -> None:
        for batch in batches(np.add(*_count_terms(cutoff[fits], last))):
            some = fits[batch]
            iteration = _Iteration(histograms, domain[some], cutoff[some], last[batch], method)
            parameters[:, some], converged[some] = iteration.run(before[:, batch], steps)

    for steps in _EARLY_BURSTS if hurried else _BURSTS:
        moving = np.flatnonzero(~converged)
        if not moving.size:
            break
        before, last = parameters[:, moving], largest[moving]
        if steps >= _LONG_BURST:
            last = np.clip(_reach(before, _LEFT_OUT), cutoff[moving], last)
        advance(moving, last, before, steps)
        # A tail that has grown meanwhile needs the terms that were left out.
        short = np.flatnonzero(last < largest[moving])
        short = short[_reach(parameters[:, moving[short]], _NEGLIGIBLE) > last[short]]
        if short.size:
            advance(moving[short], largest[moving[short]], before[:, short], steps)
    eta, lam, theta = parameters
    return Nulls(eta, lam, theta, converged)


def _reach(parameters: Floats, log_mass: float) -> Ints:
    """A count past which the null's terms stay below this. Newton's steps overshoot the root."""
    _, lam, theta = parameters
    count = 2 * lam / (1 - theta) + 10
    for _ in range(4):
        # By Stirling, a term's logarithm is below k log(rate / k) - rate + k, which is concave.
        rate = lam + theta * count
        ratio = np.log(rate / count)
        slope = np.minimum(ratio - theta + theta * count / rate, -_TINY_SLOPE)
        count -= (count * ratio - rate + count - log_mass) / slope
    return np.ceil(np.minimum(count, MAX_COUNT)).astype(np.int64)


def _start(histograms: Histograms, domain: Ints, cutoff: Ints, method: Method) -> Floats:
    small, positions = histograms.small
    if method.start == "truncated":
        last = small.starts[domain] + cutoff
        mean = small.cumsum(small.columns() * positions)[last] / small.cumsum(positions)[last]
        eta = np.full(len(domain), 0.5)
        theta = np.full(len(domain), 0.1 * method.dispersed)
        lam = np.maximum(mean, 0.5)
    else:
        bins, size = histograms.bins, histograms.size
        mean = bins.sum(histograms.positions * histograms.count.astype(float)) / size
        squares = bins.sum(histograms.positions * (histograms.count - bins.spread(mean)) ** 2)
        eta = (positions[small.starts] / size)[domain]
        theta = np.maximum(1 - np.sqrt(mean * (size - 1) / squares), 0.01)[domain]
        theta *= method.dispersed
        lam = mean[domain] * (1 - theta)
    return np.array([eta * method.zero_inflated, lam, theta])


def _count_terms(cutoff: Ints, largest: Ints) -> tuple[Ints, Ints]:
    """How many terms of each fit's sums are single counts, and how many are quadrature nodes."""
    exact = np.minimum(largest, 2 * cutoff + _EXACT_TERMS)
    # One more than is needed, given no weight, so that no row is empty when C = K.
    return exact + 2, np.where(largest > exact, len(_NODES), 0)


class _Iteration:
    """The terms j = 0..K of a batch of fits, in two rows each: up to the cut-off, and above it."""

    def __init__(
        self, histograms: Histograms, domain: Ints, cutoff: Ints, largest: Ints, method: Method
    ) -> None:
        exact, nodes = _count_terms(cutoff, largest)
        self.dispersed = method.dispersed
        self.fits = Ragged(exact + nodes)
        self.halves = Ragged(np.column_stack([cutoff + 1, exact + nodes - cutoff - 1]).ravel())

        column = self.fits.columns()
        self.j = column.astype(float)
        self.log_weight = -gammaln(np.arange(exact.max() + len(_NODES)) + 1)[column]
        self.log_weight[self.fits.starts + exact - 1] = -np.inf
        if (wide := nodes > 0).any():
            low, high = np.log(exact[wide, None] - 1.5), np.log(largest[wide, None] + 0.5)
            j = np.exp(low + (high - low) * (_NODES + 1) / 2)
            cells = (self.fits.starts + exact)[wide, None] + np.arange(len(_NODES))
            self.j[cells] = j
            self.log_weight[cells] = np.log(j * _WEIGHTS * (high - low) / 2) - gammaln(j + 1)
        self.j_less_one = self.j - 1
        self.pairs = self.j * self.j_less_one

        below, count, positions = histograms.truncated(domain, cutoff)
        self.observed = np.flatnonzero(column <= self.fits.spread(cutoff))
        self.share = positions / below.spread(below.sum(positions))
        self.zeros = self.share[below.starts]
        self.mean = below.sum(count * self.share)

    def run(self, parameters: Floats, steps: int) -> tuple[Floats, Bools]:
        """Take up to `steps` steps. A fit stays where it first met the tolerance."""
        converged = np.zeros(parameters.shape[1], dtype=bool)
        for _ in range(steps):
            moved = np.where(converged, parameters, self._step(*parameters))
            converged = np.abs(moved - parameters).max(axis=0) < _TOLERANCE
            parameters = moved
            if converged.all():
                break
        return parameters, converged

    def _step(self, eta: Floats, lam: Floats, theta: Floats) -> Floats:
        # The weights w_j are scaled by F0(C) / n, so that they add up to 1 and nothing overflows.
        rate = self.fits.spread(theta) * self.j
        rate += self.fits.spread(lam)
        f0 = np.log(rate)
        f0 *= self.j_less_one
        f0 -= rate
        f0 += self.log_weight
        np.exp(np.maximum(f0, -700, out=f0), out=f0)  # Subnormal numbers are slow.

        factor = lam * (1 - eta)  # Every term lacks it, and it is cheaper to apply to the sums.
        mass = self.halves.sum(f0)
        below, above = eta + factor * mass[::2], factor * mass[1::2]
        beyond = np.maximum(1 - below - above, 0)
        zeros = below * self.zeros
        structural = zeros * eta / (eta + factor * f0[self.fits.starts])
        mutations = below * self.mean + factor * self.halves.sum(f0 * self.j)[1::2]

        if self.dispersed:
            f0[self.observed] = self.share
            f0 *= self.pairs
            f0 /= rate
            pairs = self.halves.sum(f0)
            offspring = theta * (below * pairs[::2] + factor * pairs[1::2])  # w_j m_j tau_3j
            founders = mutations - offspring + (zeros - structural)
            theta = np.minimum(offspring / np.maximum(mutations, _TINY), _MAX_THETA)
        else:
            founders = mutations
        sampled = np.maximum(below - structural + above + beyond, _TINY)
        lam = np.maximum((founders + beyond) / sampled, _MIN_LAMBDA)
        return np.array([np.minimum(structural, _MAX_ETA), lam, theta])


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
        _fit_mle(*histograms.truncated(domain[batch], cutoff[batch]), method)
        for batch in batches(cutoff + 1)
    )


def _fit_mle(layout: Ragged, j: Ints, positions: Ints, method: Method) -> Nulls:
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
        eta[fits] = np.minimum(expit(log_odds), _MAX_ETA)
        lam[fits], theta[fits], converged[fits] = (field[inside] for field in inflated)
    return Nulls(eta, lam, theta, converged)


def _maximise(samples: _Samples, dispersed: bool) -> tuple[Floats, Floats, Bools]:
    """The lambda and theta of a truncated GP. The search is over (log lambda, theta), in a box."""
    layout = samples.layout
    size = len(layout.lengths)
    mean = np.maximum(layout.sum(samples.j * samples.share), _MIN_LAMBDA)
    point = np.array([np.log(mean), np.full(size, 0.1 * dispersed)])
    low = np.array([[np.log(_MIN_LAMBDA)], [0.0]])
    ceiling = np.log(layout.max(samples.j) + _LAMBDA_REACH)
    high = np.array([ceiling, np.full(size, _MAX_THETA * dispersed)])
    damping = np.full(size, 1e-2)
    converged = np.zeros(size, dtype=bool)

    todo = np.arange(size)
    for _ in range(_NEWTON_STEPS):
        here, top = point[:, todo], high[:, todo]
        value, gradient, curvature = _expand(samples, here)
        pinned = ((here <= low) & (gradient <= 0)) | ((here >= top) & (gradient >= 0))
        step = _newton_step(gradient, curvature, pinned, damping[todo])
        there = np.clip(here + step, low, top)
        gain = samples.layout.sum(samples.share * _log_shares(samples, there)) - value
        point[:, todo] = np.where(gain > 0, there, here)
        damping[todo] = np.where(gain > 0, np.maximum(damping[todo] / 5, 1e-12), damping[todo] * 8)

        moving = (gradient * step).sum(axis=0) > _NEWTON_TOLERANCE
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
