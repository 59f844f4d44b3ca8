"""The reference as the caller sees it: each residue with its surroundings."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from domain_hotspots._reference.flat import FlatReference
from domain_hotspots._reference.letters import LETTER_NUMBERS, LETTERS
from domain_hotspots._reference.stored import Arrays
from domain_hotspots._reference.transcripts import base_numbers
from domain_hotspots._stats.arrays import Bools, Floats, Ints, Ragged

# A codon, and the two bases on each side of it.
HEPTAMERS = 4**7


class Contexts:
    """A number for the surroundings of each residue, and sums over the residues of proteins."""

    def __init__(
        self, of_residue: NDArray[np.int16], proteins: Ragged, known: Bools, kinds: int
    ) -> None:
        self.of_residue, self.known, self.kinds = of_residue, known, kinds
        listed = of_residue if known.all() else of_residue[proteins.spread(known)]
        bounds = np.append(0, np.cumsum(proteins.lengths * known)).astype(np.int32)
        entries = np.ones(len(listed), np.float32), listed.astype(np.int32), bounds
        self._matrix = sparse.csr_array(entries, (len(known), kinds))
        self._totals: dict[bytes, Floats] = {}

    def per_protein(self, per_context: Floats) -> Floats:
        return (self._matrix @ per_context.astype(np.float32)).astype(np.float64)

    def totals(self, proteins: Bools) -> Floats:
        """How often these proteins hold each context. Most cohorts ask for the same proteins."""
        if (key := proteins.tobytes()) not in self._totals:
            self._totals[key] = (proteins.astype(np.float32) @ self._matrix).astype(np.float64)
        return self._totals[key]


class Proteome(FlatReference):
    @cached_property
    def tripeptides(self) -> Contexts:
        """Each residue's left neighbour, amino acid and right neighbour."""
        [context] = self.stored("tripeptides", self._number_tripeptides)
        return Contexts(context, self.by_protein, np.ones(len(self.proteins), bool), LETTERS**3)

    @cached_property
    def heptamers(self) -> Contexts:
        """Each codon with its flanks, in the proteins whose coding sequence is `known`.

        Introns are not seen, and a protein's first and last codons borrow a flank from the next.
        """
        context, known = self.stored("heptamers", self._number_heptamers)
        return Contexts(context, self.by_protein, known, HEPTAMERS)

    def member_contexts(self, by_bases: bool) -> sparse.csr_array:
        """A row for each domain column, with the tripeptide of each residue at its protein.

        `by_bases` puts a known heptamer in its place, numbered on from the last tripeptide.
        """
        return self._member_heptamers if by_bases else self._member_tripeptides

    @cached_property
    def _member_tripeptides(self) -> sparse.csr_array:
        def build() -> Arrays:
            residues = self.members.indices
            return self.tripeptides.of_residue[residues], self.protein[residues]

        shape = self.members.shape[0], len(self.proteins)
        return sparse.csr_array((*self.stored("members", build), self.members.indptr), shape)

    @cached_property
    def _member_heptamers(self) -> sparse.csr_array:
        members, codons = self._member_tripeptides, self.heptamers

        def build() -> Arrays:
            numbers = codons.of_residue[self.members.indices] + LETTERS**3
            return [np.where(codons.known[members.indices], numbers, members.data)]

        [numbers] = self.stored("codons", build)
        return sparse.csr_array((numbers, members.indices, members.indptr), members.shape)

    def load_contexts(self) -> None:
        """Fetch or build all that the caller would otherwise wait for at its first use of it."""
        self.member_contexts(by_bases=bool(self.heptamers.known.any()))
        self.tripeptides.totals(self.tripeptides.known)

    def copies(self, proteins: Bools) -> Ints:
        """For each domain, how often these proteins fill its fullest column."""
        if (key := proteins.tobytes()) not in self._copies:
            if proteins.all():  # An exome, which is most cohorts.
                filled = np.diff(self.members.indptr)
            else:
                chosen = self.by_protein.cells_of(np.flatnonzero(proteins))
                filled = np.bincount(self.columns_of(chosen)[1], minlength=self.members.shape[0])
            self._copies[key] = self.by_domain.max(filled)
        return self._copies[key]

    @cached_property
    def _copies(self) -> dict[bytes, Ints]:
        return {}

    def _number_tripeptides(self) -> Arrays:
        own = LETTER_NUMBERS.astype(np.int16)[self.letters]
        left, right = np.roll(own, 1), np.roll(own, -1)
        left[self.by_protein.starts] = right[self.by_protein.starts - 1] = LETTERS - 1
        return [(left * LETTERS + own) * LETTERS + right]

    def _number_heptamers(self) -> Arrays:
        known = np.asarray(self.accessions.isin(self.coding["protein"]))
        context = np.zeros(len(self.letters), np.int16)
        if known.any():
            in_order = self.coding.set_index("protein")["bases"][self.accessions[known]]
            bases = base_numbers("".join(["CC", *in_order, "TA"]))
            number = np.zeros(len(bases) // 3 - 1, np.int16)
            for offset in range(7):
                number = 4 * number + bases[offset::3][: len(number)]
            context[self.by_protein.spread(known)] = number
        return context, known
