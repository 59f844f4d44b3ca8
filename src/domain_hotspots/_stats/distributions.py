"""The four nulls, in the manner of scipy.stats' frozen distributions."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from domain_hotspots._errors import UserError
from domain_hotspots._stats.arrays import Bools, Floats
from domain_hotspots._stats.gp import gp_logcdf, zigp_logpmf, zigp_logsf


@dataclass(frozen=True)
class ZIGP:
    """The zero-inflated generalised Poisson distribution.

    A count is 0 with probability `eta`, and is otherwise drawn from

        g(k) = lam (lam + theta k)^(k - 1) exp(-lam - theta k) / k!

    where 0 <= eta < 1, lam > 0 and 0 <= theta < 1. Methods take a number or an array, and return
    the same shape.

    >>> print(f"{ZIGP(eta=0.8, lam=1.5, theta=0.3).pmf(0):.4f}")
    0.8446
    """

    eta: float
    lam: float
    theta: float

    def __post_init__(self) -> None:
        if not 0 < self.lam < math.inf:
            raise UserError(f"lam is {self.lam}. Give a positive number.")
        for name, value in ("eta", self.eta), ("theta", self.theta):
            if not 0 <= value < 1:
                raise UserError(f"{name} is {value}. Give a number from 0 to below 1.")

    def pmf(self, k: ArrayLike) -> Any:
        """P(X = k)."""
        return np.exp(self.logpmf(k))

    def cdf(self, k: ArrayLike) -> Any:
        """P(X <= k)."""
        return np.exp(self.logcdf(k))

    def sf(self, k: ArrayLike) -> Any:
        """P(X > k). The p-value of a count k is `sf(k - 1)`."""
        return np.exp(self.logsf(k))

    def logpmf(self, k: ArrayLike) -> Any:
        whole = np.where(np.floor(k) < k, -1, k)
        return _evaluate(zigp_logpmf, whole, self, at_infinity=-np.inf)

    def logcdf(self, k: ArrayLike) -> Any:
        return _evaluate(_zigp_logcdf, k, self, at_infinity=0)

    def logsf(self, k: ArrayLike) -> Any:
        """Finite and accurate even where `sf` underflows."""
        return _evaluate(zigp_logsf, k, self, at_infinity=-np.inf)

    def ppf(self, q: ArrayLike) -> Any:
        """The smallest count k with P(X <= k) >= q."""
        levels = _probabilities(q)
        return _first_count(lambda k: self.cdf(k) >= levels, never=levels == 1)

    def isf(self, q: ArrayLike) -> Any:
        """The smallest count k with P(X > k) <= q."""
        levels = _probabilities(q)
        return _first_count(lambda k: self.sf(k) <= levels, never=levels == 0)

    def mean(self) -> float:
        return (1 - self.eta) * self.lam / (1 - self.theta)

    def var(self) -> float:
        return self.mean() * (1 / (1 - self.theta) ** 2 + self.eta * self.lam / (1 - self.theta))

    def std(self) -> float:
        return math.sqrt(self.var())

    def rvs(
        self,
        size: int | tuple[int, ...] = (),
        random_state: int | np.random.Generator | None = None,
    ) -> Any:
        """Draw counts. `random_state` is a seed or a NumPy generator."""
        rng = np.random.default_rng(random_state)
        # A GP count is everyone ever born to Poisson(lam) founders with Poisson(theta) children.
        sampled = np.asarray(rng.random(size) >= self.eta)
        total = rng.poisson(self.lam * sampled.ravel())
        families = np.flatnonzero(total)
        generation = total[families]
        while families.size:
            generation = rng.poisson(self.theta * generation)
            total[families] += generation
            families, generation = families[generation > 0], generation[generation > 0]
        return total.reshape(sampled.shape)[()]


@dataclass(frozen=True)
class ZIP(ZIGP):
    """The zero-inflated Poisson distribution: `ZIGP` with theta = 0."""

    theta: float = field(default=0.0, init=False, repr=False)


@dataclass(frozen=True)
class GP(ZIGP):
    """The generalised Poisson distribution: `ZIGP` with eta = 0."""

    eta: float = field(default=0.0, init=False, repr=False)


@dataclass(frozen=True)
class Poisson(ZIGP):
    """The Poisson distribution: `ZIGP` with eta = 0 and theta = 0."""

    eta: float = field(default=0.0, init=False, repr=False)
    theta: float = field(default=0.0, init=False, repr=False)


def _zigp_logcdf(k: Floats, eta: float, lam: float, theta: float) -> Floats:
    sampled = np.log1p(-eta) + gp_logcdf(k, lam, theta)
    inflated = np.logaddexp(np.log(eta), sampled) if eta else sampled
    return np.where(k < 0, -np.inf, np.minimum(inflated, 0))


def _evaluate(
    function: Callable[[Floats, float, float, float], Floats],
    k: ArrayLike,
    null: ZIGP,
    at_infinity: float,
) -> Any:
    """Apply a function of whole, finite counts to any numbers."""
    counts = np.floor(np.asarray(k, dtype=np.float64))
    values = function(np.where(np.isfinite(counts), counts, -1), null.eta, null.lam, null.theta)
    return np.select([np.isnan(counts), counts == np.inf], [np.nan, at_infinity], values)[()]


def _probabilities(q: ArrayLike) -> Floats:
    levels = np.asarray(q, dtype=np.float64)
    if not ((levels >= 0) & (levels <= 1)).all():
        raise UserError("q is not a probability. Give numbers from 0 to 1.")
    return levels


def _first_count(reached: Callable[[Floats], Bools], never: Bools) -> Any:
    """The smallest count at which `reached` turns true, by doubling and then halving."""
    high = np.zeros(np.shape(never))
    while not (done := reached(high) | never).all():
        high = np.where(done, high, 2 * high + 1)
    low = (high - 1) // 2
    while ((low < (middle := (low + high) // 2)) & (middle < high)).any():
        done = reached(middle) & (low < middle)
        low, high = np.where(done, low, middle), np.where(done, middle, high)
    return np.where(never, np.inf, high)[()]
