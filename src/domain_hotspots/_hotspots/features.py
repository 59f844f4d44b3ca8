"""What the hotspots elsewhere say of a residue: the features of its prior.

A source is a likely hotspot. It counts for the other residues of its protein, and for its
homologues, with a strength that is its own posterior. It never counts for itself.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from domain_hotspots._hotspots.relatives import CLOSE, VERY_CLOSE, Homologues
from domain_hotspots._stats.arrays import Bools, Floats, Ints, distinct, find, ranges, sums

FEATURES = ("protein", "density", "region", "near", "homologue", "closeness", "conserved")
# These were chosen on MC3 and melanoma. The first four are numbers of residues.
NEAR, REGION = 4, 20
_DENSITY_PER, _SHORTEST = 500, 100
# A source with n homologues counts 1 / sqrt(1 + n / this) for each.
_LARGE_FAMILY = 20

Strength = Callable[[Ints, Ints], Floats]
"""Of a source for a residue, each by its place among those of an `Influence`."""


class Links(NamedTuple):
    source: Ints
    target: Ints
    """An index into `Influence.residues`."""
    strength: Floats


@dataclass(frozen=True)
class Influence:
    """The features of `residues`, which are distinct and in order, from these `sources`."""

    residues: Ints
    sources: Ints
    strength: Strength
    homologues: Homologues

    def features(self) -> Floats:
        """A row for each residue, and a column for each of `FEATURES`."""
        proteome, size = self.homologues.proteome, len(self.residues)

        def total(links: Links, weight: Floats | Bools | float = 1) -> Floats:
            return sums(links.target, links.strength * weight, size)

        own, distance = self.in_protein
        related, identity, family = self.in_relatives
        length = proteome.by_protein.lengths[proteome.protein[self.residues]]
        closeness = np.zeros(size)
        np.maximum.at(closeness, related.target, related.strength * _closeness(identity))
        others = total(own)
        columns = [
            np.minimum(others, 1),
            np.log1p(others * _DENSITY_PER / np.maximum(length, _SHORTEST)),
            np.minimum(total(own, distance <= REGION), 1),
            np.minimum(total(own, distance <= NEAR), 1),
            np.minimum(total(related, (1 + family / _LARGE_FAMILY) ** -0.5), 1),
            closeness,
            np.minimum(others, 1) * self.homologues.conservation(self.residues),
        ]
        return np.column_stack(columns)

    @cached_property
    def in_protein(self) -> tuple[Links, Ints]:
        """Each source with the other residues of its protein, and how far apart they are."""
        proteome = self.homologues.proteome
        first, last = proteome.span(self.sources, len(proteome.letters))
        start = np.searchsorted(self.residues, first)
        number = np.searchsorted(self.residues, last, "right") - start
        source, target = np.arange(len(self.sources)).repeat(number), ranges(start, number)
        distance = np.abs(self.residues[target] - self.sources[source])
        others = np.flatnonzero(distance)
        return self._links(source[others], target[others]), distance[others]

    @cached_property
    def in_relatives(self) -> tuple[Links, Floats, Ints]:
        """Each source with its homologues, their identity, and how many the source has."""
        pairs = self.homologues.of(self.sources)
        family = np.bincount(pairs.which)[pairs.which]
        target = find(self.residues, pairs.homologue)
        asked = target >= 0
        return self._links(pairs.which[asked], target[asked]), pairs.identity[asked], family[asked]

    def _links(self, source: Ints, target: Ints) -> Links:
        return Links(source, target, self.strength(source, target))


def _closeness(identity: Floats) -> Floats:
    """0 for a homologue that is not close, rising to 1 for one that is very close."""
    return ((identity - CLOSE) / (VERY_CLOSE - CLOSE)).clip(0, 1)


def reached_by(sources: Ints, homologues: Homologues) -> Ints:
    """Every residue for which these sources count, in order."""
    proteome = homologues.proteome
    in_proteins = proteome.by_protein.cells_of(distinct(proteome.protein[sources]))
    return distinct(in_proteins, homologues.of(sources).homologue)
