"""The EM iteration that gives the paper's printed numbers.

It is the appendix's, except that ZIGP and GP take the factor (j - 1) as 0 at j = 0. It has several
fixed points and stops on a small step, so neither its start nor its pace may be improved on: either
would change the answer. Speed comes from stepping many fits at once.
"""

import numpy as np
from scipy.special import gammaln

from domain_hotspots._stats.arrays import Bools, Floats, Ints, Ragged, batches
from domain_hotspots._stats.histograms import Histograms
from domain_hotspots._stats.method import MAX_COUNT, Method
from domain_hotspots._stats.nulls import MAX_ETA, MAX_THETA, MIN_LAMBDA, Nulls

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
            theta = np.minimum(offspring / np.maximum(mutations, _TINY), MAX_THETA)
        else:
            founders = mutations
        sampled = np.maximum(below - structural + above + beyond, _TINY)
        lam = np.maximum((founders + beyond) / sampled, MIN_LAMBDA)
        return np.array([np.minimum(structural, MAX_ETA), lam, theta])
