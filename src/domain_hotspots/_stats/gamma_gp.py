"""The generalised Poisson (GP) distribution, with a mean that a gamma factor scales.

    X | g ~ GP(g mean (1 - theta), theta),    g ~ Gamma, of mean 1 and variance phi

so that Var X = mean / (1 - theta)^2 + phi mean^2. No integral is needed. A GP count is the whole
progeny of a Poisson number of founders (Consul and Shoukri 1988), the gamma factor makes that
number negative binomial, and n founders have GP(n theta, theta) descendants (Borel and Tanner).

Callers see to it that counts are whole, mean > 0, 0 < theta < 1 and phi > 0.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import betainc, gammaln

from domain_hotspots._stats.arrays import Floats, Ints, Ragged, batches, distinct, ranges
from domain_hotspots._stats.gp import gp_logpmf, gp_logsf


def nb_logpmf(count: Ints | int, mean: Floats, phi: Floats | float) -> Floats:
    """log P(X = count) for the negative binomial of variance mean + phi mean^2."""
    size, scale = 1 / phi, mean * phi
    ways = gammaln(count + size) - gammaln(size) - gammaln(count + 1)
    return ways + count * np.log(scale) - (count + size) * np.log1p(scale)


def gamma_gp_logpmf(count: Ints, mean: Floats, theta: float, phi: Floats | float) -> Floats:
    """log P(X = count)."""
    founders = mean * (1 - theta)
    result = _over_founders(count, founders, phi, lambda n, k: gp_logpmf(k - n, n * theta, theta))
    return np.where(count > 0, result, 1 / phi * -np.log1p(founders * phi))


def gamma_gp_logtail(count: Ints, mean: Floats, theta: float, phi: Floats | float) -> Floats:
    """log P(X >= count), which is the count's p-value."""
    founders, phi = mean * (1 - theta), np.broadcast_to(phi, mean.shape)
    # Most counts are 1, which any founder reaches.
    result, one, many = np.zeros(len(count)), count == 1, count > 1
    own = phi[one]
    result[one] = np.log(-np.expm1(-np.log1p(founders[one] * own) / own))
    count, founders, phi = count[many], founders[many], phi[many]
    few = _over_founders(count, founders, phi, lambda n, k: gp_logsf(k - n - 1, n * theta, theta))
    with np.errstate(divide="ignore"):
        more = np.log(betainc(count + 1, 1 / phi, founders * phi / (1 + founders * phi)))
    result[many] = np.minimum(np.logaddexp(few, more), 0)
    return result


def gamma_gp_table(largest: int, mean: Floats, theta: float, phi: Floats | float) -> Floats:
    """P(X = k), with a row for each mean and a column for each k from 0 to `largest`."""
    founders = nb_logpmf(
        np.arange(largest + 1), mean[:, None] * (1 - theta), np.reshape(phi, (-1, 1))
    )
    return np.exp(founders) @ _progeny(largest, theta)


@lru_cache(maxsize=4)
def _progeny(largest: int, theta: float) -> Floats:
    """The chance that n founders (a row) are k in all (a column)."""
    k, progeny = np.arange(largest + 1), np.zeros((largest + 1, largest + 1))
    progeny[0, 0] = 1
    progeny[1:] = np.exp(gp_logpmf(k - k[1:, None], k[1:, None] * theta, theta))
    return progeny


def _over_founders(
    count: Ints, mean: Floats, phi: Floats | float, log_chance: Callable[[Ints, Ints], Floats]
) -> Floats:
    """log of the sum of P(n founders) exp(log_chance(n, count)), for n from 1 to the count."""
    result, counted = np.full(len(count), -np.inf), np.flatnonzero(count)
    if not len(counted):
        return result
    counts = Ragged(distinct(count[counted]))
    chances = log_chance(counts.columns() + 1, counts.spread(counts.lengths))
    log_factorials = gammaln(np.arange(counts.lengths[-1] + 1) + 1)
    for batch in batches(count[counted]):
        rows = counted[batch]
        terms, own = Ragged(count[rows]), np.broadcast_to(phi, mean.shape)[rows]
        n, size, scale = terms.columns() + 1, 1 / own, mean[rows] * own
        # This is `nb_logpmf`, with what does not depend on n found once for each row.
        raised = n + terms.spread(size)
        each = gammaln(raised) - terms.spread(gammaln(size))
        each -= log_factorials[n]
        each += n * terms.spread(np.log(scale))
        each -= raised * terms.spread(np.log1p(scale))
        first = counts.starts[np.searchsorted(counts.lengths, terms.lengths)]
        each += chances[ranges(first, terms.lengths)]
        result[rows] = np.logaddexp.reduceat(each, terms.starts)
    return result
