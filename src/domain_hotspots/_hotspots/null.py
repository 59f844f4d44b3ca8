"""The null of a residue's count X, given the background's expected count E, and its fit.

    X | g ~ GP(mean g s E, dispersion theta),    g ~ Gamma(mean 1, variance phi)

As in Gauran et al. (section 2), only the counts up to a cut-off C are fitted, by maximising the
sum of log P(X = x | X <= C). Here each expected count has its own cut-off.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares
from scipy.special import kl_div

from domain_hotspots._hotspots.background import Background
from domain_hotspots._stats.arrays import Bools, Floats, Ints, sums
from domain_hotspots._stats.gamma_gp import gamma_gp_logtail, gamma_gp_table

# On MC3, half or twice the tail beyond it changes at most three calls.
CUTOFF_QUANTILE = 0.9999
# Nothing but counts of two or more can show spread.
_LEAST_CUTOFF = 2
_USUAL_CUTOFF, _LARGEST_CUTOFF = 20, 200
_CUTOFF_ROUNDS = 2
_BINS_PER_DOUBLING = 4
# With fewer mutated residues than this, nothing can be learnt of the spread.
FEWEST_TO_FIT = 100
# A busy protein has this many times the median rate. In CPTAC, those take phi from 0.5 to 3.9.
_BUSY = 5
# Of s, theta and phi. No spread at all is a fair result, so those two lower bounds are no fault.
_BOUNDS = np.array([(0.25, 10), (1e-6, 0.6), (1e-4, 20)])
_HIGH_THETA = 0.1
_STEP = 1e-4  # Of the differences. SciPy's own is lost in the rounding of a million zeros.
_SEARCH = {"x_scale": "jac", "ftol": 1e-9, "max_nfev": 100}
# The standard deviations of normal priors on their logarithms, which matter in small cohorts only.
_PRIOR_SD = np.array([1.0, 1.5, 1.0])


@dataclass(frozen=True)
class Null:
    s: float
    """The mean, relative to the background's."""
    theta: float
    """The spread that grows with the mean: technical repeats."""
    phi: float
    """The spread that grows with the mean's square: unseen differences in mutability."""
    fault: str = ""
    """Why the fit may not be trusted, if so."""

    def log_p(self, counts: Ints, mean: Floats) -> Floats:
        """log P(X >= count)."""
        return gamma_gp_logtail(counts, mean, self.theta, self.phi)


TYPICAL = Null(1.0, 0.005, 0.7)
FALLBACK = Null(1.0, 0.02, 1.0, "it has too few mutations to fit")
_CENTRE = np.log([TYPICAL.s, TYPICAL.theta, TYPICAL.phi])


def fit_null(background: Background, mutated: Ints, counts: Ints) -> Null:
    """In a small cohort only the busy proteins show phi, and their hotspots pass for spread.

    So they may raise it to the cautious null's, and only the other proteins may raise it further.
    """
    if len(mutated) < FEWEST_TO_FIT:
        return FALLBACK
    rate, expected = background.rate, background.expected(mutated)
    null = fit_truncated(*background.sample(), expected, counts)
    if null.phi <= FALLBACK.phi:
        return null
    is_quiet = rate <= _BUSY * np.median(rate[rate > 0])
    kept = is_quiet[background.proteome.protein[mutated]]
    if kept.all() or kept.sum() < FEWEST_TO_FIT:
        return null
    quiet = fit_truncated(*background.scaled(is_quiet).sample(), expected[kept], counts[kept])
    return null if quiet.phi >= null.phi else replace(quiet, phi=max(quiet.phi, FALLBACK.phi))


def fit_truncated(everywhere: Floats, weights: Floats, expected: Floats, counts: Ints) -> Null:
    """Maximise  sum log P(X = x | X <= C) + log prior(s, theta, phi),  over the counts x <= C.

    `everywhere` and its `weights` describe all residues. Those with `expected` have `counts`, and
    the rest have none.
    """
    levels, seen = _tabulate(everywhere, weights, expected, counts)
    estimate = _CENTRE
    for _ in range(_CUTOFF_ROUNDS):
        s, theta, phi = np.exp(estimate)
        cutoff = cutoffs(s * levels, theta, phi)
        kept = np.arange(cutoff.max() + 1) <= cutoff[:, None]
        deviance = _Deviance(levels, seen[:, : kept.shape[1]] * kept, kept)
        best = least_squares(
            deviance.residuals, estimate, deviance.jacobian, bounds=np.log(_BOUNDS).T, **_SEARCH
        )
        estimate = best.x
    s, theta, phi = map(float, np.exp(estimate))
    return Null(s, theta, phi, _fault(np.exp(estimate), best.success))


class _Deviance:
    """Of a table of how often each level (row) has each count (column), in the cells `kept`."""

    def __init__(self, levels: Floats, times: Floats, kept: Bools) -> None:
        self._levels, self._kept = levels, kept
        self._times, self._totals = times[kept], times.sum(axis=1)
        self._residuals = lru_cache(maxsize=1)(self._at)  # The derivative starts from the last.

    def residuals(self, estimate: Floats) -> Floats:
        """Half their sum of squares is the negative log posterior, but for a constant."""
        return self._residuals(*estimate).copy()

    def jacobian(self, estimate: Floats) -> Floats:
        """SciPy's `approx_fprime` gives the same, and takes twice as long."""
        moved = np.array([self._at(*estimate + step) for step in _STEP * np.eye(3)])
        return (moved - self._residuals(*estimate)).T / (estimate + _STEP - estimate)

    def _at(self, *estimate: float) -> Floats:
        (s, theta, phi), kept = np.exp(estimate), self._kept
        mass = (gamma_gp_table(kept.shape[1] - 1, s * self._levels, theta, phi) + 1e-200) * kept
        fitted = (mass * (self._totals / mass.sum(axis=1))[:, None])[kept]
        deviance = 2 * np.maximum(kl_div(self._times, fitted), 0)
        of_counts = np.sign(self._times - fitted) * np.sqrt(deviance)
        return np.concatenate([of_counts, (estimate - _CENTRE) / _PRIOR_SD])


def cutoffs(mean: Floats, theta: float, phi: Floats | float) -> Ints:
    """The null's quantile at each mean."""
    for largest in (_USUAL_CUTOFF, _LARGEST_CUTOFF):
        below = gamma_gp_table(largest, mean, theta, phi).cumsum(axis=1) < CUTOFF_QUANTILE
        if not below[:, -1].any():
            break
    return below.sum(axis=1).clip(_LEAST_CUTOFF, _LARGEST_CUTOFF)


def _tabulate(
    everywhere: Floats, weights: Floats, expected: Floats, counts: Ints
) -> tuple[Floats, Floats]:
    """Narrow bins of expected counts, and how often each (row) has each count (column)."""
    bins = np.floor(_BINS_PER_DOUBLING * np.log2(np.append(everywhere, expected))).astype(np.int64)
    bins -= bins.min()
    size, width = bins.max() + 1, _LARGEST_CUTOFF + 2
    of_all, of_mutated = np.split(bins, [len(everywhere)])
    cell = of_mutated * width + np.minimum(counts, width - 1)
    seen = np.bincount(cell, minlength=size * width).reshape(size, width).astype(np.float64)
    residues = sums(of_all, weights, size)
    seen[:, 0] = np.maximum(residues - seen.sum(axis=1), 0)
    used = residues > 0
    return sums(of_all, weights * everywhere, size)[used] / residues[used], seen[used]


def _fault(estimate: Floats, converged: bool) -> str:
    at_bound = np.isclose(estimate[:, None], _BOUNDS, rtol=1e-2, atol=0)
    at_bound[1:, 0] = False
    for name, value, ends in zip(("s", "theta", "phi"), estimate, at_bound, strict=True):
        if ends.any():
            return f"its fit ended at the bound {name} = {value:.2g}"
    if estimate[1] > _HIGH_THETA:
        return (
            f"mutations repeat far more than usual (theta = {estimate[1]:.2g}), so few can be "
            "called. Look for second samples of one patient, germline variants or artefacts"
        )
    return "" if converged else "its fit did not converge"
