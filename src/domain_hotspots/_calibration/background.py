"""A residue's expected count: its protein's rate times the mutability of its context."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammainc, gammaincinv, gammaln

from domain_hotspots._calibration.sites import LETTERS, Sites
from domain_hotspots._stats.arrays import Floats, Ints, sums

_ROUNDS = 2
# Counts are capped where a site of average mutability gets that far with less than this chance.
_CAP_CHANCE = 0.15
# The weight, in mutations, of the prior belief that an amino acid or a neighbour has no effect.
_AMINO_ACID_PRIOR = 5.0
_NEIGHBOUR_PRIOR = 20.0
# However many proteins look alike, none is shrunk below this quantile of its own rate.
_SHRINK_LIMIT = 0.01


@dataclass(frozen=True)
class Background:
    rate: Floats  # Per protein.
    mutability: Floats  # Per context.

    def expected(self, protein: Ints, context: Ints) -> Floats:
        return self.rate.take(protein) * self.mutability.take(context)


def fit_background(mutated: Ints, counts: Ints, exposure: Floats, sites: Sites) -> Background:
    """Fit both factors in turn, to the `counts` at the distinct sites `mutated`."""
    fit = Background(exposure, np.ones(LETTERS**3))
    if not len(mutated):
        return fit
    protein, context = sites.protein[mutated], sites.context[mutated]
    cap = _cap(exposure[protein].mean())
    capped = np.minimum(counts, cap).astype(np.float64)
    for _ in range(_ROUNDS):
        mutability = _mutability(
            sums(context, capped, LETTERS**3), fit.rate @ sites.contexts_of_proteins
        )
        prior = exposure * (sites.contexts_of_proteins @ mutability)
        relative = _shrunk(sums(protein, capped, len(prior)), prior)
        fit = Background(exposure * relative, mutability)
        capped = np.where(counts < cap, counts, _mean_from(cap, fit.expected(protein, context)))
    return fit


def _cap(density: float) -> int:
    cap = 1
    while gammainc(cap, density) > _CAP_CHANCE:
        cap += 1
    return cap


def _mean_from(cap: int, mean: Floats) -> Floats:
    """E[X | X >= cap] for Poisson X. It stands for a capped count, however large that was."""
    reached = gammainc(cap - 1, mean) if cap > 1 else 1.0
    return np.maximum(mean * reached / np.maximum(gammainc(cap, mean), 1e-300), cap)


def _mutability(observed: Floats, opportunity: Floats) -> Floats:
    """A factor for the amino acid, times one for its pairing with each neighbour."""
    observed, opportunity = (x.reshape((LETTERS,) * 3) for x in (observed, opportunity))

    def factor(others: Floats, over: tuple[int, ...], prior: float) -> Floats:
        expected = (opportunity * others).sum(over, keepdims=True)
        return (observed.sum(over, keepdims=True) + prior) / (expected + prior)

    scale = np.full((1, 1, 1), observed.sum() / opportunity.sum())
    own = scale * factor(scale, (0, 2), _AMINO_ACID_PRIOR)
    right = np.ones_like(own)
    for _ in range(_ROUNDS):
        left = factor(own * right, (2,), _NEIGHBOUR_PRIOR)
        right = factor(own * left, (0,), _NEIGHBOUR_PRIOR)
    return (own * left * right).ravel()


def _shrunk(observed: Floats, expected: Floats) -> Floats:
    """Each protein's rate relative to the cohort's, under a gamma prior fitted to them all."""
    covered = expected > 0
    y, mean = observed[covered], expected[covered]
    mean = mean * (scale := y.sum() / mean.sum())

    def misfit(log_shape: float) -> float:
        shape = np.exp(log_shape)
        terms = gammaln(y + shape) - gammaln(shape) + shape * log_shape
        return -(terms - (y + shape) * np.log(mean + shape)).sum()

    shape = np.exp(minimize_scalar(misfit, bounds=(-3, 4), options={"xatol": 0.01}).x)
    rate = (y + shape) / (mean + shape)
    # A driver gene is no draw from that prior, and shrinking it would make hotspots of it all.
    high = y > mean
    rate[high] = np.maximum(rate[high], gammaincinv(y[high], _SHRINK_LIMIT) / mean[high])
    relative = np.zeros(len(observed))
    relative[covered] = rate * scale
    return relative
