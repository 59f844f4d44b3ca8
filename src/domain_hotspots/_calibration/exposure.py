"""How much sequencing each protein has had, which is none if it is on no cohort's panel."""

import numpy as np
import pandas as pd

from domain_hotspots._calibration.sites import Sites
from domain_hotspots._stats.arrays import Bools, Floats, Ints

Coverage = dict[str, Bools]

# Exomes reach most of the genes that their number of mutations predicts. Panels fall far short.
_PANEL_BELOW = 0.6


def sequenced(mutated: Ints, sites: Sites) -> Bools:
    """The proteins that a cohort covers, judged from its distinct mutated sites.

    A mutation file does not say what was sequenced. If the mutations crowd into few genes, then
    those genes are taken to be the panel.
    """
    hit = np.bincount(sites.protein[mutated], minlength=len(sites.proteins)) > 0
    share = sites.by_protein.lengths / len(sites.protein)
    predicted = -np.expm1(len(mutated) * np.log1p(-np.minimum(share, 0.999))).sum()
    return hit if hit.sum() < _PANEL_BELOW * predicted or not hit.any() else np.ones_like(hit)


def coverage(events: pd.DataFrame, sites: Sites) -> Coverage:
    by_cohort = events.groupby("cohort", observed=True)["site"]
    return {str(cohort): sequenced(own.unique(), sites) for cohort, own in by_cohort}


def exposure(events: pd.DataFrame, covered: Coverage, sites: Sites) -> Floats:
    """Per protein, the summed density of mutated sites in the cohorts that cover it."""
    total = np.zeros(len(sites.proteins))
    for cohort, mutated in events.groupby("cohort", observed=True)["site"].nunique().items():
        own = covered[str(cohort)]
        total[own] += mutated / sites.by_protein.lengths[own].sum()
    return total
