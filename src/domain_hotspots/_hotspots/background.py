"""A residue's expected count: its protein's rate times its own mutability.

A protein's rate r solves  r sum(m) = sum(y)  over its residues, where m is the mutability and

    y = the count,             if it is below the protein's cap c
    y = E[X | X >= c; r m],    if not, under the null's own spread.

That is EM for censored counts (Dempster, Laird and Rubin 1977). The cap is the protein's median
count plus one. So however large a hotspot is, it is only one residue that reached the cap, and
the rate is right at any density.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import betainc, expit, gammaln, logit

from domain_hotspots._hotspots.mutability import Mutability
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._stats.arrays import Bools, Floats, Ints, sums

_STEPS, _PRIOR_STEPS, _SETTLED = 100, 2, 0.005
# This share of proteins is no draw from the others' gamma prior, but from one of this shape and
# mean. Shrinking a driver gene to the rest would make hotspots of all its residues. They are
# round figures: on MC3, half or twice any of them changes at most one call.
_OUTLIERS, _OUTLIER_SHAPE, _OUTLIER_MEAN = 0.005, 0.5, 10.0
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

    def scaled(self, shares: Floats | Bools) -> "Background":
        """As if each protein had had only this share of its sequencing."""
        return Background(self.mutability, self.rate * shares, self.total * shares)

    def in_columns(self, columns: Ints | slice) -> tuple[Floats, Floats]:
        """The expected counts of each domain column's residues, summed, and their squares."""
        members = self.mutability.in_columns(columns)
        summed = members @ self.rate
        members.data *= members.data
        return summed, members @ self.rate**2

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


def fit_background(
    mutated: Ints,
    protein: Ints,
    counts: Ints,
    caps: Ints,
    exposure: Floats,
    mutability: Mutability,
    spread: tuple[float, float],
) -> Background:
    """Fit each protein's rate to the `counts` at the distinct residues `mutated`.

    Each has its `protein`, and that protein's cap in `caps`. `spread` is the null's theta and phi.
    """
    summed = mutability.per_protein
    if not len(mutated):
        return Background(mutability, exposure, exposure * summed)
    size, is_capped = len(summed), counts >= caps
    below = sums(protein[~is_capped], counts[~is_capped], size)
    protein, caps, each = protein[is_capped], caps[is_capped], mutability.at(mutated[is_capped])
    observed, flat = below + sums(protein, caps, size), exposure * summed
    rate, moving = np.zeros(size), np.flatnonzero(flat > 0)
    # Most proteins settle in two steps, and only the busy ones go on.
    for step in range(_STEPS):
        if step < _PRIOR_STEPS:
            prior = _RatePrior.fit(observed[flat > 0], flat[flat > 0])
        before = rate[moving]
        rate[moving] = exposure[moving] * prior.posterior_mean(observed[moving], flat[moving])
        moving = moving[np.abs(rate[moving] - before) > _SETTLED * rate[moving]]
        if not len(moving):
            break
        is_moving = np.zeros(size, bool)
        is_moving[moving] = True
        rows = np.flatnonzero(is_moving[protein])
        protein, caps, each = protein[rows], caps[rows], each[rows]
        imputed = sums(protein, mean_from(caps, rate[protein] * each, *spread), size)
        observed[moving] = below[moving] + imputed[moving]
    return Background(mutability, rate, rate * summed)


def mean_from(cap: Ints, mean: Floats, theta: float, phi: float) -> Floats:
    """E[X | X >= cap], for the negative binomial X that has the null's mean and variance."""
    scale = (1 - theta) ** -2 - 1 + phi * mean
    size = mean / scale
    result = mean / -np.expm1(-size * np.log1p(scale))
    high = np.flatnonzero(cap > 1)
    cap, size, chance = cap[high], size[high], (scale / (1 + scale))[high]
    ratio = betainc(cap - 1, size + 1, chance) / np.maximum(betainc(cap, size, chance), 1e-300)
    result[high] = np.maximum(mean[high] * ratio, cap)
    return result


@dataclass(frozen=True)
class _RatePrior:
    """Proteins' rates are gamma with this mean and shape, but for a few outliers."""

    mean: float
    shape: float

    @classmethod
    def fit(cls, observed: Floats, flat: Floats) -> "_RatePrior":
        """The shape maximises the marginal likelihood (Clayton and Kaldor 1987, Biometrics 43:671):

        observed ~ NegativeBinomial(mean * flat, shape)
        """
        mean = observed.sum() / flat.sum()
        hit, times = np.unique(observed[observed > 0], return_counts=True)

        def negative_log_likelihood(log_shape: float) -> float:
            shape = np.exp(log_shape)
            ways = times @ (gammaln(hit + shape) - gammaln(shape))
            terms = (observed + shape) @ np.log(mean * flat + shape)
            return terms - len(observed) * shape * log_shape - ways

        best = scipy.optimize.minimize_scalar(
            negative_log_likelihood, bounds=(-3, 4), options={"xatol": 0.02}
        )
        return cls(mean, float(np.exp(best.x)))

    def posterior_mean(self, observed: Floats, flat: Floats) -> Floats:
        """(observed + shape) / (flat + shape / mean), for each prior by its posterior chance."""
        means, evidence, hit = [], [], np.flatnonzero(observed)
        for shape, mean in ((self.shape, self.mean), (_OUTLIER_SHAPE, _OUTLIER_MEAN * self.mean)):
            after = shape / mean + flat
            means.append((observed + shape) / after)
            ways = np.zeros(len(observed))
            ways[hit] = gammaln(observed[hit] + shape) - gammaln(shape)
            evidence.append(
                ways + shape * np.log(shape / mean) - (observed + shape) * np.log(after)
            )
        is_outlier = expit(logit(_OUTLIERS) + evidence[1] - evidence[0])
        return means[0] + is_outlier * (means[1] - means[0])
