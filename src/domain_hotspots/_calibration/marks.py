"""Marking the mutations that look like artefacts. A hotspot that rests on them gets a flag."""

import numpy as np
import pandas as pd

from domain_hotspots._calibration.exposure import Coverage
from domain_hotspots._calibration.sites import Sites
from domain_hotspots._stats.arrays import Bools

_HYPERMUTATED = 10  # Times the median tumour's density of mutations.
_RECURRENT = 3  # Patients.
_NOISY_SHARE = 1 / 3
_NEARBY = 20  # Residues.


def mark_events(events: pd.DataFrame, covered: Coverage, sites: Sites) -> pd.DataFrame:
    return events.assign(
        hypermutated=_is_hypermutated(events, covered, sites),
        noisy_cohort=_is_noise(events),
        silent_nearby=_has_silent_nearby(events, sites),
    )


def _is_hypermutated(events: pd.DataFrame, covered: Coverage, sites: Sites) -> Bools:
    """Density is per residue sequenced, so that panels and exomes compare."""
    residues = {cohort: sites.by_protein.lengths[own].sum() for cohort, own in covered.items()}
    tumours = events.groupby(["cohort", "patient"], observed=True)
    density = tumours["site"].transform("size") / events["cohort"].map(residues).astype(float)
    typical = density[~tumours.ngroup().duplicated()].median()
    return (density > _HYPERMUTATED * typical).to_numpy()


def _is_noise(events: pd.DataFrame) -> Bools:
    """Whether, in this cohort, silent changes recur in that many patients nearly as readily."""
    noise = np.zeros(len(events), bool)
    silent, site = (events["track"] == "silent").to_numpy(), events["site"].to_numpy()
    for rows in events.groupby("cohort", observed=True).indices.values():
        own = np.asarray(rows)
        counted = own[~silent[own]]
        _, which, counts = np.unique(site[counted], return_inverse=True, return_counts=True)
        controls = np.sort(np.unique(site[own[silent[own]]], return_counts=True)[1])
        as_many = len(counts) - np.searchsorted(np.sort(counts), counts)
        as_many_silent = len(controls) - np.searchsorted(controls, counts)
        explained = as_many_silent * len(counts) >= _NOISY_SHARE * as_many * len(controls)
        noise[counted] = (explained & (np.minimum(counts, as_many_silent) >= _RECURRENT))[which]
    return noise


def _has_silent_nearby(events: pd.DataFrame, sites: Sites) -> Bools:
    """Whether several silent changes recur close by, together as often as the mutation does.

    Misaligned reads give several. One alone may alter splicing, and be selected for.
    """
    controls = events.loc[events["pooled"] & (events["track"] == "silent"), "site"]
    silent, counts = np.unique(controls, return_counts=True)
    silent, counts = silent[counts >= _RECURRENT], counts[counts >= _RECURRENT]
    site = events["site"].to_numpy()
    start = sites.by_protein.starts[sites.protein[site]]
    end = start + sites.by_protein.lengths[sites.protein[site]]
    first = np.searchsorted(silent, np.maximum(site - _NEARBY, start))
    last = np.searchsorted(silent, np.minimum(site + _NEARBY + 1, end))
    running = np.append(0, np.cumsum(counts))
    near = last - first >= 2
    own = events[near].groupby(["track", "site"], observed=True)["pooled"].transform("sum")
    near[near] = (running[last] - running[first])[near] >= own.to_numpy()
    return near
