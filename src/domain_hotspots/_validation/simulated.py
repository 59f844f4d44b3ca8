"""Cohorts whose truth is known: the run's mutations shuffled, or drawn with planted hotspots."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from domain_hotspots._hotspots.background import Background
from domain_hotspots._hotspots.caller import call, fit, flag, mutation_sets
from domain_hotspots._hotspots.mutations import MutationSet, usable_mutations
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._stats.arrays import Floats, Ints, Ragged
from domain_hotspots._stats.distributions import GP

Generator = np.random.Generator

EXTRA_MUTATIONS = (4, 8, 16, 32)
GENES = (1, 4, 16)
SCENARIOS = ("scattered", "clustered", "panel", "busy_genes")
# The caller's null holds the first two. It is not told of the third, in which a log-normal factor
# for each residue is multiplied by another for each stretch of a protein.
BACKGROUNDS = ("generalised_poisson", "gamma_poisson", "lognormal_stretches")
_THETA, _GAMMA_SHAPE, _RESIDUE_SD, _STRETCH_SD, _STRETCH = 0.05, 2.0, 0.6, 0.3, 30
_PLANTED_PER_KIND = 10
# Of the sequenced proteins, one in this many is on the panel, has clusters, or is busy.
_ON_PANEL, _WITH_CLUSTERS, _BUSY = 50, 600, 200
_PANEL_DEPTH, _BUSY_RATE = 3, 10


class Cohort(NamedTuple):
    passengers: Ints
    drivers: Ints
    """The residue of each planted mutation."""
    kinds: pd.DataFrame | None = None
    """For scattered hotspots: each `column`, its `extra_mutations` and its `genes`."""


class Called(NamedTuple):
    residues: Ints
    columns: Ints


@dataclass(frozen=True)
class Simulator:
    real: MutationSet
    background: Background
    fdr: float

    @classmethod
    def of(
        cls, rows: pd.DataFrame, proteome: Proteome, classes: list[str], fdr: float
    ) -> "Simulator":
        usable, assays = usable_mutations(rows, classes, proteome)
        counted, silent = mutation_sets(usable, classes, assays, proteome)
        return cls(counted, fit(counted, silent, proteome).background, fdr)

    @property
    def proteome(self) -> Proteome:
        return self.background.proteome

    def call(self, residues: Ints, rng: Generator) -> Called:
        """Run the caller's own steps on one mutation at each of `residues`."""
        proteome, protein = self.proteome, self.proteome.protein[residues]
        patient = pd.Series(residues).groupby(residues).cumcount()
        rows = {
            "patient": patient.astype("category"),
            "protein": pd.Categorical.from_codes(protein, proteome.accessions),
            "residue": residues - proteome.by_protein.starts[protein] + 1,
            "class": pd.Categorical([self.real.classes[0]]).repeat(len(residues)),
            "alt_aa": self._new_amino_acids(residues, rng),
        }
        usable, assays = usable_mutations(pd.DataFrame(rows), self.real.classes, proteome)
        counted, silent = mutation_sets(usable, self.real.classes, assays, proteome)
        fitted = fit(counted, silent, proteome)
        calls = call(fitted, flag(fitted, fit(silent, counted, proteome)), self.fdr)
        return Called(
            calls.residues.index[calls.residues["called"]].to_numpy(),
            calls.columns.index[calls.columns["evidence"].notna()].to_numpy(),
        )

    def shuffled(self, rng: Generator) -> Ints:
        """One mutation per mutated residue, moved to the same amino acid of the same protein."""
        order, first, last = self._alike
        return order[rng.integers(first, last)]

    def cohorts(self, background: str, rng: Generator) -> dict[str, Cohort]:
        """A cohort for each scenario."""
        everywhere = np.flatnonzero(self.background.rate[self.proteome.protein] > 0)
        passengers = self._passengers(everywhere, 1, background, rng)
        panel, busy = (self._some_proteins(one_in, rng) for one_in in (_ON_PANEL, _BUSY))
        on_panel, in_busy = map(self.proteome.by_protein.cells_of, (panel, busy))
        on_panel_drivers = self._clusters(panel[: -(-len(panel) // 10)], rng)
        drivers = self._clusters(self._some_proteins(_WITH_CLUSTERS, rng), rng)
        flat = self._passengers(in_busy, _BUSY_RATE - 1, background, rng)
        cohorts = (
            Cohort(passengers, *self._scattered(rng)),
            Cohort(passengers, drivers),
            Cohort(
                self._passengers(on_panel, _PANEL_DEPTH, background, rng),
                on_panel_drivers[np.isin(on_panel_drivers, on_panel)],
            ),
            Cohort(np.append(passengers, flat), drivers[~np.isin(drivers, in_busy)]),
        )
        return dict(zip(SCENARIOS, cohorts, strict=True))

    def _passengers(self, residues: Ints, depth: float, background: str, rng: Generator) -> Ints:
        mean = depth * self._expected[residues]
        if background == "gamma_poisson":
            return residues.repeat(rng.poisson(rng.gamma(_GAMMA_SHAPE, mean / _GAMMA_SHAPE)))
        if background == "lognormal_stretches":
            stretch = residues // _STRETCH
            own = rng.lognormal(-(_RESIDUE_SD**2) / 2, _RESIDUE_SD, len(mean))
            common = rng.lognormal(-(_STRETCH_SD**2) / 2, _STRETCH_SD, stretch.max(initial=0) + 1)
            return residues.repeat(rng.poisson(mean * own * common[stretch]))
        founders = residues.repeat(rng.poisson(mean * (1 - _THETA)))
        # Each founder of a GP count has a GP(theta, theta) number of descendants.
        return founders.repeat(1 + GP(_THETA, _THETA).rvs(len(founders), rng))

    def _scattered(self, rng: Generator) -> tuple[Ints, pd.DataFrame]:
        """Hotspots in random columns, of every kind for which the proteome has room."""
        members, columns, layout = self._members
        free = np.ones(len(columns), bool)
        kinds, mutations = [], [np.zeros(0, np.int64)]
        for extra, genes in product(EXTRA_MUTATIONS, GENES):
            options = np.flatnonzero(free & (layout.lengths >= genes) & (extra >= genes))
            for chosen in rng.choice(options, min(_PLANTED_PER_KIND, len(options) // 50), False):
                free[chosen] = False
                own = layout.starts[chosen] + rng.choice(layout.lengths[chosen], genes, False)
                mutations.append(np.repeat(members[own], extra // genes))
                kinds.append((columns[chosen], extra, genes))
        table = pd.DataFrame(kinds, columns=["column", "extra_mutations", "genes"])
        return np.concatenate(mutations), table

    def _clusters(self, proteins: Ints, rng: Generator) -> Ints:
        """Hotspots as in driver genes: several to a protein, side by side, and in homologues."""
        layout = self.proteome.by_protein
        protein = proteins.repeat(rng.geometric(1 / 4, len(proteins)))
        first = layout.starts[protein] + rng.integers(layout.lengths[protein])
        beside = (first + rng.choice([-3, -2, -1, 1, 2, 3], len(first))).clip(
            layout.starts[protein], layout.starts[protein] + layout.lengths[protein] - 1
        )
        pair, member = self.proteome.members_of(self.proteome.columns_of(first)[1])
        shuffled = rng.permutation(len(member))
        homologues = member[shuffled[np.unique(pair[shuffled], return_index=True)[1]]]
        hotspots = np.unique([*first, *beside[rng.random(len(first)) < 0.5], *homologues])
        hotspots = hotspots[self._expected[hotspots] > 0]
        # Most hotspots are weak, and a few are very strong.
        return hotspots.repeat(np.minimum(2 / rng.random(len(hotspots)), 200).astype(np.int64))

    def _some_proteins(self, one_in: int, rng: Generator) -> Ints:
        sequenced = np.flatnonzero(self.background.rate > 0)
        return rng.choice(sequenced, -(-len(sequenced) // one_in), replace=False)

    def _new_amino_acids(self, residues: Ints, rng: Generator) -> "pd.Categorical[str]":
        """That of a real mutation in the same codon and flanks, or else the same amino acid."""
        keys, changes = self._changes
        wanted = self._change_key(residues)
        first, last = (np.searchsorted(keys, wanted, side) for side in ("left", "right"))
        chosen = np.where(first < last, rng.integers(first, np.maximum(last, first + 1)), -1)
        return changes.take(chosen, allow_fill=True)

    def _change_key(self, residues: Ints) -> Ints:
        codons = self.proteome.heptamers
        has_bases = codons.known[self.proteome.protein[residues]]
        with_flanks = 128 + codons.of_residue[residues] // 4 % 4**5
        return np.where(has_bases, with_flanks, self.proteome.letters[residues])

    @cached_property
    def _changes(self) -> tuple[Ints, "pd.Categorical[str]"]:
        keys = self._change_key(self.real.rows["residue_index"].to_numpy())
        order = np.argsort(keys, kind="stable")
        return keys[order], pd.Categorical(self.real.rows["alt_aa"]).take(order)

    @cached_property
    def _alike(self) -> tuple[Ints, Ints, Ints]:
        key = self.proteome.protein * 128 + self.proteome.letters
        order, own = np.argsort(key, kind="stable"), key[self.real.mutated]
        first, last = (np.searchsorted(key[order], own, side) for side in ("left", "right"))
        return order, first, last

    @cached_property
    def _expected(self) -> Floats:
        return self.background.expected(np.arange(len(self.proteome.letters)))

    @cached_property
    def _members(self) -> tuple[Ints, Ints, Ragged]:
        """One residue for each column and sequenced protein, the columns, and their layout."""
        column, residue = self.proteome.members_of(np.arange(self.proteome.by_domain.lengths.sum()))
        pairs = pd.DataFrame({"column": column, "protein": self.proteome.protein[residue]})
        kept = (self._expected[residue] > 0) & ~pairs.duplicated().to_numpy()
        columns, genes = np.unique(column[kept], return_counts=True)
        return residue[kept], columns, Ragged(genes)
