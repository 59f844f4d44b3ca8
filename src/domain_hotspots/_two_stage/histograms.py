"""Counts as the method sees them: how many positions of each domain have each count."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from domain_hotspots._stats.arrays import Bools, Ints, Ragged
from domain_hotspots._two_stage.method import MAX_CUTOFF


@dataclass(frozen=True)
class Histograms:
    """One row of bins per domain. Only counts that occur have a bin, and they ascend."""

    bins: Ragged
    count: Ints
    positions: Ints

    @classmethod
    def of(cls, counts: Ints, domains: Ints) -> tuple[Self, Ints]:
        """The histograms of domains numbered 0, 1, ... without gaps, and each position's bin."""
        # Most counts are 0, so only the others are sorted.
        mutated = np.flatnonzero(counts)
        size = np.bincount(domains)
        has_zeros = np.flatnonzero(size > np.bincount(domains[mutated], minlength=len(size)))
        distinct = np.union1d(counts[mutated], 0)
        key = domains[mutated] * len(distinct) + np.searchsorted(distinct, counts[mutated])
        keys = np.union1d(key, has_zeros * len(distinct))
        domain, rank = np.divmod(keys, len(distinct))
        bins = Ragged(np.bincount(domain))
        bin_of = bins.starts[domains]
        bin_of[mutated] = np.searchsorted(keys, key)
        return cls(bins, distinct[rank], np.bincount(bin_of)), bin_of

    def select(self, domains: Bools) -> Self:
        kept = self.bins.spread(domains)
        return type(self)(
            Ragged(self.bins.lengths[domains]), self.count[kept], self.positions[kept]
        )

    @cached_property
    def size(self) -> Ints:
        """The paper's N."""
        return self.bins.sum(self.positions)

    @cached_property
    def smallest(self) -> Ints:
        return self.bins.min(self.count)

    @cached_property
    def least_positive(self) -> Ints:
        return self.bins.min(np.where(self.count > 0, self.count, np.iinfo(np.int64).max))

    @cached_property
    def largest(self) -> Ints:
        """The paper's K."""
        return self.bins.max(self.count)

    @cached_property
    def small(self) -> tuple[Ragged, Ints]:
        """The paper's n_j for every j, from 0 to the last that a cut-off may reach."""
        layout = Ragged(np.minimum(self.largest, MAX_CUTOFF) + 1)
        positions = np.zeros(layout.lengths.sum(), dtype=np.int64)
        reached = self.count <= MAX_CUTOFF
        positions[(self.bins.spread(layout.starts) + self.count)[reached]] = self.positions[reached]
        return layout, positions

    def truncated(self, domain: Ints, cutoff: Ints) -> tuple[Ragged, Ints, Ints]:
        """One row for each pair of a domain and a cut-off: its layout, j = 0..C, and n_j."""
        small, positions = self.small
        layout = Ragged(cutoff + 1)
        j = layout.columns()
        return layout, j, positions[layout.spread(small.starts[domain]) + j]
