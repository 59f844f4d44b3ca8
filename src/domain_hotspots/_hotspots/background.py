"""A residue's expected count: its protein's rate times its own mutability."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import gammainc, gammaincinv, gammaln

from domain_hotspots._hotspots.mutability import Mutability
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._stats.arrays import Floats, Ints, sums

_ROUNDS = 2
# Counts are capped where a residue of average mutability gets that far with less than this chance.
_CAP_CHANCE = 0.15
# However many proteins look alike, none is shrunk below this quantile of its own rate.
_SHRINK_LIMIT = 0.01
_SAMPLED_RESIDUES = 50_000


@dataclass(frozen=True)
class Background:
    mutability: Mutability
    rate: Floats
    """Per protein. It is 0 where nobody was sequenced."""
    total: Floats
    """Per protein, the sum of its residues' expected counts."""

    @property
    def proteome(self) -> Proteome:
        return self.mutability.proteome

    def expected(self, residues: Ints) -> Floats:
        return self.rate.take(self.proteome.protein.take(residues)) * self.mutability.at(residues)

    def sample(self) -> tuple[Floats, Floats]:
        """Expected counts, and for how many of the sequenced residues each stands.

        They are spread evenly over the expected mutations, so that busy proteins are seen best.
        """
        proteins = self.proteome.by_protein
        running = np.append(0, np.cumsum(self.total))
        marks = (np.arange(_SAMPLED_RESIDUES) + 0.5) * running[-1] / _SAMPLED_RESIDUES
        protein = np.searchsorted(running, marks) - 1
        along = (marks - running[protein]) / self.total[protein] * proteins.lengths[protein]
        within = np.minimum(along.astype(np.int64), proteins.lengths[protein] - 1)
        expected = self.expected(proteins.starts[protein] + within)
        weight = proteins.lengths[protein] / self.total[protein]
        return expected, weight * running[-1] / (weight @ expected)


def cap_for(density: float) -> int:
    """The count from which a residue tells no more of its background, given the mean count."""
    cap = 1
    while gammainc(cap, density) > _CAP_CHANCE:
        cap += 1
    return cap


def fit_background(
    mutated: Ints, counts: Ints, exposure: Floats, mutability: Mutability
) -> Background:
    """Fit each protein's rate to the `counts` at the distinct residues `mutated`."""
    summed = mutability.per_protein()
    fit = Background(mutability, exposure, exposure * summed)
    if not len(mutated):
        return fit
    protein = mutability.proteome.protein[mutated]
    cap = cap_for(exposure[protein].mean())
    capped = np.minimum(counts, cap).astype(np.float64)
    for _ in range(_ROUNDS):
        rate = exposure * _shrunk(sums(protein, capped, len(summed)), exposure * summed)
        fit = Background(mutability, rate, rate * summed)
        capped = np.where(counts < cap, counts, _mean_from(cap, fit.expected(mutated)))
    return fit


def _mean_from(cap: int, mean: Floats) -> Floats:
    """E[X | X >= cap] for Poisson X. It stands for a capped count, however large that was."""
    if cap == 1:
        return mean / -np.expm1(-mean)
    return np.maximum(mean * gammainc(cap - 1, mean) / np.maximum(gammainc(cap, mean), 1e-300), cap)


def _shrunk(observed: Floats, expected: Floats) -> Floats:
    """Each protein's rate relative to the cohort's, under a gamma prior fitted to them all."""
    covered = expected > 0
    y, mean = observed[covered], expected[covered]
    mean = mean * (scale := y.sum() / mean.sum())
    hit = y[y > 0]

    def negative_log_likelihood(log_shape: float) -> float:
        shape = np.exp(log_shape)
        ways = (gammaln(hit + shape) - gammaln(shape)).sum()
        return (y + shape) @ np.log(mean + shape) - len(y) * shape * log_shape - ways

    best = scipy.optimize.minimize_scalar(
        negative_log_likelihood, bounds=(-3, 4), options={"xatol": 0.02}
    )
    rate = (y + np.exp(best.x)) / (mean + np.exp(best.x))
    # A driver gene is no draw from that prior, and shrinking it would make hotspots of it all.
    high = y > mean + 2 * np.sqrt(mean)
    rate[high] = np.maximum(rate[high], gammaincinv(y[high], _SHRINK_LIMIT) / mean[high])
    relative = np.zeros(len(observed))
    relative[covered] = rate * scale
    return relative
