"""Cohorts whose truth is known: the run's mutations shuffled, or drawn with planted hotspots."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from domain_hotspots._calibration.background import fit_background
from domain_hotspots._calibration.columns import assess_columns
from domain_hotspots._calibration.discovery import discover
from domain_hotspots._calibration.exposure import coverage, exposure
from domain_hotspots._calibration.fit import fit_counts
from domain_hotspots._calibration.sites import Sites
from domain_hotspots._stats.arrays import Floats, Ints, Ragged
from domain_hotspots._stats.distributions import GP

EXTRA_MUTATIONS = (4, 8, 16, 32)
GENES = (1, 4, 16)
# The caller assumes the first of these backgrounds, and is not told of the second.
BACKGROUNDS = ("generalised_poisson", "gamma_poisson")
_THETA, _GAMMA_SHAPE = 0.05, 2.0
_PLANTED_PER_KIND = 10


@dataclass(frozen=True)
class Simulator:
    sites: Sites
    mutated: Ints
    """The run's distinct mutated sites."""
    exposed: Floats
    fdr: float

    @classmethod
    def of(cls, events: pd.DataFrame, sites: Sites, fdr: float) -> "Simulator":
        counted = events[events["pooled"] & (events["track"] == "counted")]
        exposed = exposure(counted, coverage(events, sites), sites)
        return cls(sites, np.unique(counted["site"]), exposed, fdr)

    def call(self, mutations: Ints) -> Ints:
        """The columns that are called, given the site of each mutation."""
        mutated, counts = np.unique(mutations, return_counts=True)
        fit = fit_counts(mutated, counts, self.exposed, self.sites)
        tested = assess_columns(fit.columns, self.sites.by_domain)
        return np.flatnonzero(discover(tested, fit.residues, self.fdr)[0]["evidence"].notna())

    def shuffled(self, rng: np.random.Generator) -> Ints:
        """One mutation per mutated residue, moved to the same amino acid of the same protein."""
        order, first, last = self._alike
        return order[rng.integers(first, last)]

    def passengers(self, background: str, rng: np.random.Generator) -> Ints:
        if background == "gamma_poisson":
            rate = rng.gamma(_GAMMA_SHAPE, self._expected / _GAMMA_SHAPE)
            return np.repeat(np.arange(len(rate)), rng.poisson(rate))
        founders = rng.poisson(self._expected * (1 - _THETA))
        site = np.repeat(np.arange(len(founders)), founders)
        # Each founder of a GP count has a GP(theta, theta) number of descendants.
        return np.repeat(site, 1 + GP(_THETA, _THETA).rvs(len(site), rng))

    def planted(self, rng: np.random.Generator) -> tuple[pd.DataFrame, Ints]:
        """Hotspots of every kind for which the proteome has room, and their mutations' sites."""
        members, (columns, layout) = self._members, self._columns
        free = np.ones(len(columns), bool)
        kinds, mutations = [], [np.zeros(0, np.int64)]
        for extra, genes in product(EXTRA_MUTATIONS, GENES):
            options = np.flatnonzero(free & (layout.lengths >= genes) & (extra >= genes))
            for chosen in rng.choice(options, min(_PLANTED_PER_KIND, len(options) // 50), False):
                free[chosen] = False
                own = layout.starts[chosen] + rng.choice(layout.lengths[chosen], genes, False)
                mutations.append(np.repeat(members["site"].to_numpy()[own], extra // genes))
                kinds.append((columns[chosen], extra, genes))
        table = pd.DataFrame(kinds, columns=["column", "extra_mutations", "genes"])
        return table, np.concatenate(mutations)

    @cached_property
    def _alike(self) -> tuple[Ints, Ints, Ints]:
        key = self.sites.protein * 128 + self.sites.letters
        order = np.argsort(key, kind="stable")
        first, last = (np.searchsorted(key[order], key[self.mutated], s) for s in ("left", "right"))
        return order, first, last

    @cached_property
    def _expected(self) -> Floats:
        fit = fit_background(self.mutated, np.ones_like(self.mutated), self.exposed, self.sites)
        return fit.expected(self.sites.protein, self.sites.context)

    @cached_property
    def _members(self) -> pd.DataFrame:
        """One site for each column and sequenced protein."""
        cells = pd.DataFrame(self.sites.cells._asdict())
        cells = cells[self.exposed[cells["protein"]] > 0].drop_duplicates(["column", "protein"])
        return cells.sort_values("column", kind="stable")

    @cached_property
    def _columns(self) -> tuple[Ints, Ragged]:
        columns, genes = np.unique(self._members["column"], return_counts=True)
        return columns, Ragged(genes)
