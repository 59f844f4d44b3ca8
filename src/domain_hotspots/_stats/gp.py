"""The generalised Poisson distribution of Consul and Jain, as broadcasting functions.

    P(X = k) = lam (lam + theta k)^(k - 1) exp(-lam - theta k) / k!

Callers see to it that k is whole, lam > 0 and 0 <= theta < 1. With theta = 0 it is the Poisson
distribution. Each element's value is the same whatever else is in the array.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from domain_hotspots._stats.arrays import Floats

_ELEMENTS_AT_ONCE = 8192
_NEGLIGIBLE = 1e-17
_FEW_TERMS = 16
_MOST_TERMS = 512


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
    return np.log(lam) + (k - 1) * np.log(rate) - rate - gammaln(k + 1)


def _logsf(k: Floats, lam: Floats, theta: Floats) -> Floats:
    positive = -np.expm1(-lam)
    sf = np.where(k < 0, 1.0, positive)
    near = (k > 0) & ((k <= _FEW_TERMS) | (k < lam / (1 - theta)))
    sf[near] -= np.exp(_log_sum_down(k[near], lam[near], theta[near]))
    # The difference is the cheap way, but is of no use once its leading digits have cancelled.
    far = (k > 0) & (~near | (sf < 1e-4 * positive))
    result = np.log(sf, where=~far, out=np.empty_like(sf))
    result[far] = _log_sum_up(k[far] + 1, lam[far], theta[far])
    return result


def _logcdf(k: Floats, lam: Floats, theta: Floats) -> Floats:
    result = np.where(k < 0, -np.inf, -lam)
    low = (k > 0) & (k < lam / (1 - theta))
    high = (k > 0) & ~low
    result[low] = np.logaddexp(-lam[low], _log_sum_down(k[low], lam[low], theta[low]))
    result[high] = np.log1p(-np.exp(_logsf(k[high], lam[high], theta[high])))
    return result


def _log_sum_down(last: Floats, lam: Floats, theta: Floats) -> Floats:
    """log P(1 <= X <= last), in ever wider blocks of terms."""
    result = _log_term(last, lam, theta)
    todo = np.flatnonzero(last > 1)
    done = 1
    while todo.size:
        width = min(done, _MOST_TERMS)
        k = last[todo, None] - np.arange(done, done + width)
        terms = _log_term(np.maximum(k, 1), lam[todo, None], theta[todo, None])
        block = _logsumexp(np.where(k < 1, -np.inf, terms))
        result[todo] = np.logaddexp(result[todo], block)
        todo = todo[(k[:, -1] > 1) & (block > result[todo] + np.log(_NEGLIGIBLE))]
        done += width
    return result


def _log_sum_up(first: Floats, lam: Floats, theta: Floats) -> Floats:
    """log P(X >= first), for a `first` beyond the mode, so that the terms only fall."""
    scale = _log_term(first, lam, theta)
    total = np.ones_like(scale)
    todo = np.arange(first.size)
    done = 1
    while todo.size and done < _MOST_TERMS:
        width = max(done // 2, 4)
        k = first[todo, None] + np.arange(done, done + width)
        terms = np.exp(_log_term(k, lam[todo, None], theta[todo, None]) - scale[todo, None])
        total[todo] += terms.sum(axis=1)
        todo = todo[terms[:, -1] > _NEGLIGIBLE]
        done += width
    if todo.size:
        rest = _log_integral(first[todo] + done, lam[todo], theta[todo])
        total[todo] += np.exp(rest - scale[todo])
    return scale + np.log(total)


def _log_integral(first: Floats, lam: Floats, theta: Floats) -> Floats:
    """log P(X >= first) where the terms fall too slowly to add up, as they do near theta = 1.

    Such a sum is the integral from first - 1/2, plus Euler and Maclaurin's first correction.
    """
    step = 0.2
    offsets = np.exp(np.arange(-20, 32, step))
    terms = _log_term(first[:, None] - 0.5 + offsets, lam[:, None], theta[:, None])
    integral = _logsumexp(terms + np.log(step * offsets))
    before, after = (np.exp(_log_term(k, lam, theta) - integral) for k in (first - 1, first))
    return integral + np.log1p((after - before) / 24)


def _logsumexp(rows: Floats) -> Floats:
    top = rows.max(axis=1)
    return top + np.log(np.exp(rows - top[:, None]).sum(axis=1))
