"""The generalised Poisson distribution of Consul and Jain (1973), plain and zero-inflated.

    P(X = k) = lam (lam + theta k)^(k - 1) exp(-lam - theta k) / k!

Callers see to it that k is whole, lam > 0 and 0 <= theta < 1. With theta = 0 it is the Poisson
distribution. Arguments broadcast, and each element's value is the same whatever else is there.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from domain_hotspots._stats.arrays import Floats, Ints

Parameter = float | Floats

_ELEMENTS_AT_ONCE = 8192
_LOG_NEGLIGIBLE = -37.0
_FEW_TERMS = 16
_MOST_TERMS = 512
_HUGE = 1e4
_UP, _DOWN = 1, -1


def gp_logpmf(k: ArrayLike, lam: ArrayLike, theta: ArrayLike) -> Floats:
    """log P(X = k)."""
    k, lam, theta = (np.asarray(x, dtype=np.float64) for x in (k, lam, theta))
    return np.where(k < 0, -np.inf, _log_term(np.maximum(k, 0), lam, theta))


def gp_logsf(k: ArrayLike, lam: ArrayLike, theta: ArrayLike) -> Floats:
    """log P(X > k), which stays finite and accurate however far out k lies."""
    return _in_pieces(_logsf, k, lam, theta)


def gp_logcdf(k: ArrayLike, lam: ArrayLike, theta: ArrayLike) -> Floats:
    """log P(X <= k)."""
    return _in_pieces(_logcdf, k, lam, theta)


def zigp_logpmf(k: Ints | Floats, eta: Parameter, lam: Parameter, theta: Parameter) -> Floats:
    """log P(X = k), where X is 0 with probability eta, and is otherwise GP."""
    sampled = np.log1p(-eta) + gp_logpmf(k, lam, theta)
    with np.errstate(divide="ignore"):
        return np.where(k == 0, np.logaddexp(np.log(eta), sampled), sampled)


def zigp_logsf(k: Ints | Floats, eta: Parameter, lam: Parameter, theta: Parameter) -> Floats:
    """log P(X > k), for the same X."""
    return np.where(k < 0, 0.0, np.log1p(-eta) + gp_logsf(k, lam, theta))


def _in_pieces(function: Callable[[Floats, Floats, Floats], Floats], *args: ArrayLike) -> Floats:
    arrays = np.broadcast_arrays(*(np.asarray(x, dtype=np.float64) for x in args))
    k, lam, theta = (array.ravel() for array in arrays)
    result = np.empty(k.size)
    for first in range(0, k.size, _ELEMENTS_AT_ONCE):
        piece = slice(first, first + _ELEMENTS_AT_ONCE)
        result[piece] = function(k[piece], lam[piece], theta[piece])
    return result.reshape(arrays[0].shape)


def _log_term(k: Floats, lam: Floats, theta: Floats) -> Floats:
    rate = lam + theta * k
    plain = np.log(lam) + (k - 1) * np.log(rate) - rate - gammaln(k + 1)
    if not (k > _HUGE).any():
        return plain
    # With Stirling's series the terms of size k log k cancel on paper, not in floating point.
    huge = np.maximum(k, _HUGE)
    excess = lam / huge - (1 - theta)
    log_ratio = np.where(excess > -0.5, np.log1p(np.maximum(excess, -0.5)), np.log(rate / huge))
    stirling = huge * (log_ratio - excess) - np.log(2 * np.pi * huge) / 2 - 1 / (12 * huge)
    return np.where(k > _HUGE, np.log(lam / rate) + stirling, plain)


def _centre(lam: Floats, theta: Floats) -> Floats:
    """A count at or a little above the mode: the mean, unless the tail has dragged that away."""
    return lam * np.minimum(1 / (1 - theta), lam + 1)


def _logsf(k: Floats, lam: Floats, theta: Floats) -> Floats:
    positive = -np.expm1(-lam)
    sf = np.where(k < 0, 1.0, positive)
    near = (k > 0) & ((k <= _FEW_TERMS) | (k < _centre(lam, theta)))
    sf[near] -= np.exp(_log_sum(k[near], _DOWN, lam[near], theta[near]))
    # The difference is the cheap way, but is of no use once its leading digits have cancelled.
    far = (k > 0) & (~near | (sf < 1e-4 * positive))
    result = np.log(sf, where=~far, out=np.empty_like(sf))
    result[far] = _log_sum(k[far] + 1, _UP, lam[far], theta[far])
    return result


def _logcdf(k: Floats, lam: Floats, theta: Floats) -> Floats:
    result = np.where(k < 0, -np.inf, -lam)
    low = (k > 0) & (k < _centre(lam, theta))
    high = (k > 0) & ~low
    result[low] = np.logaddexp(-lam[low], _log_sum(k[low], _DOWN, lam[low], theta[low]))
    result[high] = np.log1p(-np.exp(_logsf(k[high], lam[high], theta[high])))
    return result


def _log_sum(first: Floats, direction: int, lam: Floats, theta: Floats) -> Floats:
    """log P(X >= first) going up, or log P(1 <= X <= first) going down, in widening blocks."""
    total = _log_term(first, lam, theta)
    todo = np.flatnonzero(first + direction > 0)
    done = 1
    while todo.size and done < _MOST_TERMS:
        width = max(done // 2, 4)
        k = first[todo, None] + direction * np.arange(done, done + width)
        terms = _log_term(np.maximum(k, 1), lam[todo, None], theta[todo, None])
        terms[k < 1] = -np.inf
        total[todo] = np.logaddexp(total[todo], _logsumexp(terms))
        todo = todo[(k[:, -1] > 1) & (terms[:, -1] > total[todo] + _LOG_NEGLIGIBLE)]
        done += width
    if todo.size:
        rest = _log_integral(first[todo] + direction * done, direction, lam[todo], theta[todo])
        total[todo] = np.logaddexp(total[todo], rest)
    return total


def _log_integral(first: Floats, direction: int, lam: Floats, theta: Floats) -> Floats:
    """The same sum, where the terms change too slowly to add up: a large lam, or theta near 1.

    It is the integral from half a step before `first`, plus Euler and Maclaurin's correction.
    """
    step = 0.2
    offsets = np.exp(np.arange(-24, 60, step))
    edge = first[:, None] - direction / 2
    if direction == _UP:
        k, widths = edge + offsets, step * offsets
    else:
        k = edge / (1 + offsets / edge)
        widths = step * offsets * (k / edge) ** 2
    integral = _logsumexp(_log_term(k, lam[:, None], theta[:, None]) + np.log(widths))
    before, after = (
        np.exp(_log_term(k, lam, theta) - integral) for k in (first - direction, first)
    )
    return integral + np.log1p((after - before) / 24)


def _logsumexp(rows: Floats) -> Floats:
    top = rows.max(axis=1)
    return top + np.log(np.exp(rows - top[:, None]).sum(axis=1))
