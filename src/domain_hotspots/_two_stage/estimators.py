"""The two ways to fit a null to the counts up to a cut-off, for many cut-offs at once.

`published` is the EM iteration that gives the paper's printed numbers. It is the appendix's, except
that ZIGP and GP take the factor (j - 1) as 0 at j = 0. It has several fixed points and stops on a
small step, so neither its start nor its pace may be improved on: either would change the answer.

`mle` is the maximum of the truncated likelihood (equations 7 and 8), by damped Newton steps. With
zero inflation the likelihood factorises: the positive counts settle lambda and theta, and eta then
matches the share of zeros. Where that would take a negative eta, the maximum has eta = 0.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, gammaln

from domain_hotspots._stats.arrays import Bools, Floats, Ints, Ragged, batches
from domain_hotspots._stats.gp import gp_logpmf, zigp_logpmf, zigp_logsf
from domain_hotspots._two_stage.histograms import Histograms
from domain_hotspots._two_stage.method import Method

# Fits that head for the edge of the parameter space stop here, where logarithms are still finite.
_MIN_LAMBDA = 1e-12
_MAX_ETA = 1 - 1e-12
_MAX_THETA = 1 - 1e-9

# The published iteration stops at a step this small, or after 20 rounds of 500 steps.
_TOLERANCE = 1e-6
ROUNDS = 20
# A round's steps, in bursts. Fits that have converged are set aside between them.
_BURSTS = (10, 10, 10, 20, 20, 30, 50, 50, 100, 100, 100)
_TINY = np.finfo(np.float64).tiny

# Most of a step's time goes to sums over j = 0..K. The first terms of a sum can fall steeply, and
# are added one by one. Gauss's rule stands for the next, and an integral for those far above C.
_STEEP_TERMS = 8
_SUMMED_TERMS = 512
_LEGENDRE_NODES, _LEGENDRE_WEIGHTS = np.polynomial.legendre.leggauss(64)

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


def starting_nulls(histograms: Histograms, domain: Ints, cutoff: Ints, method: Method) -> Nulls:
    """Where the published iteration starts, for each pair of a domain and a cut-off."""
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
    return Nulls(eta * method.zero_inflated, lam, theta, np.zeros(len(domain), dtype=bool))


def iterate_published(
    histograms: Histograms, domain: Ints, cutoff: Ints, method: Method, nulls: Nulls
) -> Nulls:
    """Take each of `nulls` through one more round, or to the step that meets the tolerance."""
    # With nothing but zeros up to C, a fit knows its domain by K alone. Equal fits are made once.
    known_as = np.where(cutoff < histograms.least_positive[domain], -1, domain)
    fits = np.column_stack([known_as, cutoff, histograms.largest[domain], *nulls])
    _, first, twin = np.unique(fits, axis=0, return_index=True, return_inverse=True)
    domain, cutoff, (*start, converged) = domain[first], cutoff[first], nulls.take(first)
    parameters = np.array(start)
    summed = np.minimum(histograms.largest[domain], 2 * cutoff + _SUMMED_TERMS)
    cost = _node_count(cutoff + 1) + _node_count(summed - cutoff)
    moving, iterations = np.zeros(0, np.int64), []
    for steps in _BURSTS:
        if len(moving) != np.count_nonzero(~converged):
            moving = np.flatnonzero(~converged)
            iterations = [
                (some, _Iteration(histograms, domain[some], cutoff[some], summed[some], method))
                for some in map(moving.__getitem__, batches(cost[moving]))
            ]
        for some, iteration in iterations:
            parameters[:, some], converged[some] = iteration.run(parameters[:, some], steps)
    eta, lam, theta = parameters
    return Nulls(eta, lam, theta, converged).take(twin)


def _node_count(terms: Ints) -> Ints:
    """How many nodes give a sum of this many of the null's terms to within 1e-11.

    About a count j the null is at least sqrt(j) wide, and the nodes then lie closer than that.
    """
    smooth = np.maximum(terms - _STEEP_TERMS, 0)
    return np.minimum(terms, _STEEP_TERMS + np.ceil(3.5 * np.sqrt(smooth)).astype(int)).clip(min=1)


@cache
def _gauss_rule(terms: int) -> Floats:
    """Nodes and weights that stand for a sum over 0, 1, ..., terms - 1.

    It is Gauss's rule for the discrete Chebyshev polynomials, by Golub and Welsch's (1969) method.
    """
    j = np.arange(_node_count(np.asarray(terms)).item(), dtype=float)
    weight = (j < terms).astype(float)
    if len(j) < terms:
        smooth, k = terms - _STEEP_TERMS, np.arange(1, len(j) - _STEEP_TERMS)
        jacobi = np.diag(k / 2 * np.sqrt((smooth**2 - k**2) / (4 * k**2 - 1)), -1)
        nodes, vectors = np.linalg.eigh(jacobi)
        j[_STEEP_TERMS:] = _STEEP_TERMS + (smooth - 1) / 2 + nodes
        weight[_STEEP_TERMS:] = smooth * vectors[0] ** 2
    return np.array([j, weight])


def _quadrature(cutoff: Ints, summed: Ints, largest: Ints) -> tuple[Ragged, Floats, Floats]:
    """Rows of nodes and weights: each fit's for sums over j = 0..C, and then its for C + 1..K."""
    first = np.append(np.zeros_like(cutoff), cutoff + 1)
    terms = np.append(cutoff + 1, summed - cutoff)
    distinct, rule = np.unique(terms, return_inverse=True)
    rules = np.concatenate([_gauss_rule(each) for each in distinct.tolist()], axis=1)
    halves = Ragged(_node_count(terms))
    j, weight = rules[:, Ragged(_node_count(distinct)).cells_of(rule)]
    j += halves.spread(first)
    if not (wide := largest > summed).any():
        return halves, j, weight

    low, high = np.log(summed[wide, None] + 0.5), np.log(largest[wide, None] + 0.5)
    far = np.exp(low + (high - low) * (_LEGENDRE_NODES + 1) / 2)
    far_weight = far * _LEGENDRE_WEIGHTS * (high - low) / 2
    added = np.append(np.zeros_like(cutoff), wide * len(_LEGENDRE_NODES))
    ends = np.cumsum(halves.lengths).repeat(added)
    j, weight = np.insert(j, ends, far.ravel()), np.insert(weight, ends, far_weight.ravel())
    return Ragged(halves.lengths + added), j, weight


class _Iteration:
    """The published iteration for a batch of fits. The tests hold its plain form."""

    def __init__(
        self, histograms: Histograms, domain: Ints, cutoff: Ints, summed: Ints, method: Method
    ) -> None:
        self.dispersed = method.dispersed
        self.halves, self.j, weight = _quadrature(cutoff, summed, histograms.largest[domain])
        self.above = Ragged(self.halves.lengths[len(domain) :])
        self.upper = slice(self.halves.starts[len(domain)], None)
        self.j_less_one = self.j - 1
        with np.errstate(divide="ignore"):  # Where C = K, the row above C has one idle node.
            self.log_weight = np.log(weight) - gammaln(self.j + 1)

        below, count, positions = histograms.truncated(domain, cutoff)
        share = positions / below.spread(below.sum(positions))
        self.zeros, self.mean = share[below.starts], below.sum(count * share)
        seen = (count == 0) | ((count > 1) & (positions > 0))  # j = 0 only keeps rows non-empty.
        self.seen = Ragged(below.sum(seen.astype(np.int64)))
        self.seen_j = count[seen].astype(float)
        self.seen_pairs = (share * count * (count - 1))[seen]

    def run(self, parameters: Floats, steps: int) -> tuple[Floats, Bools]:
        """Take `steps` steps, and return where each fit first met the tolerance, or else ended."""
        path = np.empty((steps + 1, *parameters.shape))
        path[0] = parameters
        for step in range(steps):
            path[step + 1] = self._step(*path[step])
        small = np.abs(np.diff(path, axis=0)).max(axis=1) < _TOLERANCE
        converged = small.any(axis=0)
        last = np.where(converged, small.argmax(axis=0) + 1, steps)
        return path[last, :, np.arange(len(last))].T, converged

    def _step(self, eta: Floats, lam: Floats, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """The appendix's E and M steps, on the complete-data likelihood of equation 9."""
        # The weights w_j are scaled by F0(C) / n, so that they add up to 1 and nothing overflows.
        rate = self.halves.spread(np.concatenate([theta, theta]))
        rate *= self.j
        rate += self.halves.spread(np.concatenate([lam, lam]))
        f0 = np.log(rate)
        f0 *= self.j_less_one
        f0 -= rate
        f0 += self.log_weight
        np.exp(np.maximum(f0, -700, out=f0), out=f0)  # Subnormal numbers are slow.

        sampling = 1 - eta
        factor = lam * sampling  # Every term lacks it, and it is cheaper to apply to the sums.
        below, above = factor * self.halves.sum(f0).reshape(2, -1)
        below += eta
        beyond = np.maximum(1 - below - above, 0)
        zeros = below * self.zeros
        structural = zeros * eta / (eta + sampling * np.exp(-np.minimum(lam, 700)))
        f0 = f0[self.upper]
        f0 *= self.j[self.upper]
        mutations = below * self.mean + factor * self.above.sum(f0)

        if self.dispersed:
            f0 *= self.j_less_one[self.upper]
            f0 /= rate[self.upper]
            seen_rate = self.seen.spread(theta) * self.seen_j + self.seen.spread(lam)
            seen = self.seen.sum(self.seen_pairs / seen_rate)
            offspring = theta * (below * seen + factor * self.above.sum(f0))  # w m tau_3
            founders = mutations - offspring + (zeros - structural)
            theta = np.minimum(offspring / np.maximum(mutations, _TINY), _MAX_THETA)
        else:
            founders = mutations
        sampled = np.maximum(below - structural + above + beyond, _TINY)
        lam = np.maximum((founders + beyond) / sampled, _MIN_LAMBDA)
        return np.minimum(structural, _MAX_ETA), lam, theta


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
