"""Many fitted nulls at once. Every model is a ZIGP with some parameters held at 0."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from domain_hotspots._stats.arrays import Bools, Floats, Ints
from domain_hotspots._stats.gp import gp_logpmf, gp_logsf

Parameter = float | Floats

# Fits that head for the edge of the parameter space stop here, where logarithms are still finite.
MIN_LAMBDA = 1e-12
MAX_ETA = 1 - 1e-12
MAX_THETA = 1 - 1e-9


class Nulls(NamedTuple):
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


def zigp_logpmf(k: Ints | Floats, eta: Parameter, lam: Parameter, theta: Parameter) -> Floats:
    sampled = np.log1p(-eta) + gp_logpmf(k, lam, theta)
    with np.errstate(divide="ignore"):
        return np.where(k == 0, np.logaddexp(np.log(eta), sampled), sampled)


def zigp_logsf(k: Ints | Floats, eta: Parameter, lam: Parameter, theta: Parameter) -> Floats:
    return np.where(k < 0, 0.0, np.log1p(-eta) + gp_logsf(k, lam, theta))
