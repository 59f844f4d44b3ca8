"""The prior that a residue is a hotspot, as a smooth function of its features x:

    prior = 1/2 logistic(w0 + w . x)

This is FDR regression (Scott et al. 2015, JASA 110:459). The weights maximise the likelihood of
the two-group mixture over every sequenced residue, with L the likelihood ratio of its count,

    sum log(1 - prior + prior L),

under a normal prior on each weight. No weight is negative, so a relative can only speak for a
residue. The half keeps any residue from being called on its relatives alone.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit

from domain_hotspots._stats.arrays import Floats, Ints, firsts, group, sums
from domain_hotspots._stats.optimise import minimise

# A cohort with no hotspot is taken to have this many, so that its prior is not 0.
IMAGINED_HOTSPOTS = 0.2
# Rows that agree to these steps are fitted as one.
_FEATURE_STEP, _RATIO_STEP = 0.02, 0.02
_CERTAIN = 40  # Beyond this log ratio, a posterior is 0 or 1 in any case.
_ROWS_AT_ONCE = 2048  # So few can be turned within the processor's cache.


@dataclass(frozen=True)
class Prior:
    intercept: float
    weights: Floats
    converged: bool

    def log_odds_of(self, weighted: Floats) -> Floats:
        """The prior's, where w . x is `weighted`."""
        return -np.logaddexp(0, np.log(2) - self.intercept - weighted)


def fit_prior(
    features: Floats, log_ratio: Floats, times: Floats, centres: Floats, spreads: Floats
) -> Prior:
    """Each row stands for `times` residues. The weights' priors have these centres and spreads."""
    kind = kinds_of_rows(features, log_ratio)
    first = firsts(kind)
    features, log_ratio = features[first], log_ratio[first].clip(-_CERTAIN, _CERTAIN)
    times = sums(kind, times, len(first))
    design = np.column_stack([np.ones(len(times)), features])
    excess = np.expm1(log_ratio)

    def negative_log_posterior(estimate: Floats) -> tuple[float, Floats]:
        logistic = expit(design @ estimate)
        gain = logistic / 2 * excess
        away = (estimate[1:] - centres) / spreads
        value = times @ np.log1p(gain) - away @ away / 2
        slope = (times * gain * (1 - logistic) / (1 + gain)) @ design
        value += IMAGINED_HOTSPOTS * log_expit(estimate[0])
        slope += np.append(IMAGINED_HOTSPOTS * expit(-estimate[0]), -away / spreads)
        return -value, -slope

    plain = times[log_ratio > np.log1p(times.sum())].sum() + IMAGINED_HOTSPOTS
    start = np.append(min(np.log(plain / (times.sum() + 1)), 0), centres)
    bounds = np.array([(-np.inf, 0), *[(0, np.inf)] * len(centres)])
    estimate, converged = minimise(negative_log_posterior, start, bounds)
    return Prior(float(estimate[0]), estimate[1:], converged)


def kinds_of_rows(features: Floats, log_ratio: Floats) -> Ints:
    """A number that rows share if they are all but equal."""
    keys = np.empty(features.shape[::-1], np.int32)
    for start in range(0, len(features), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        keys[:, rows] = np.rint(features[rows] / _FEATURE_STEP).T
    ratios = np.rint(log_ratio.clip(-_CERTAIN, _CERTAIN) / _RATIO_STEP)
    return group(ratios, *keys[keys.any(axis=1)], about=len(ratios) // 8 + 1)
