"""One set of mutations against its background: expected counts, and each residue's test."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from domain_hotspots._calibration.background import Background, fit_background
from domain_hotspots._calibration.discovery import residue_e_values
from domain_hotspots._calibration.exposure import Coverage, exposure
from domain_hotspots._calibration.null import fit_pooled
from domain_hotspots._calibration.sites import Sites
from domain_hotspots._stats.arrays import Floats, Ints, sums


@dataclass(frozen=True)
class Fit:
    background: Background
    columns: pd.DataFrame
    """Every column: count, expected, and the pooled null's s and theta."""
    residues: pd.DataFrame
    """Every mutated site, once for each column it fills: count, expected, log_p and log_e."""


def fit_events(events: pd.DataFrame, covered: Coverage, sites: Sites) -> Fit:
    mutated, counts = np.unique(events["site"], return_counts=True)
    return fit_counts(mutated, counts, exposure(events, covered, sites), sites)


def fit_counts(mutated: Ints, counts: Ints, exposed: Floats, sites: Sites) -> Fit:
    """Fit the `counts` at the distinct sites `mutated`, which may lie outside domains too."""
    background = fit_background(mutated, counts, exposed, sites)
    cells, size = sites.cells, int(sites.by_domain.lengths.sum())
    expected = background.expected(cells.protein, cells.context)
    index, hit = sites.fills(mutated)
    counts = counts[index]

    null = fit_pooled(expected, hit, counts)
    log_p = null.log_p(counts, expected[hit])
    tested = sites.cells_per_protein * (background.rate > 0)
    residues = {
        "column": cells.column[hit],
        "site": mutated[index],
        "count": counts,
        "expected": null.s * expected[hit],
        "log_p": log_p,
        "log_e": residue_e_values(log_p, mutated[index], cells.protein[hit], tested),
    }

    column_expected = sums(cells.column, expected, size)
    column_counts = sums(cells.column[hit], counts, size).astype(np.int64)
    positive = np.flatnonzero(column_counts)
    pooled = fit_pooled(column_expected, positive, column_counts[positive])
    columns = {
        "count": column_counts,
        "expected": column_expected,
        "s": pooled.s[0],
        # A sum of residues cannot be less dispersed than they are.
        "theta": max(pooled.theta[0], null.theta[0]),
    }
    return Fit(background, pd.DataFrame(columns), pd.DataFrame(residues))
