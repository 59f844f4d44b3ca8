"""How readily each residue mutates: from its bases where they are known, or its amino acids.

Every model is a product of factors, each of which refines the last and is shrunk towards it.
Held-out likelihood chooses among the models.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from domain_hotspots._hotspots.exposure import Exposure
from domain_hotspots._hotspots.proteome import HEPTAMERS, Proteome
from domain_hotspots._reference.letters import LETTERS
from domain_hotspots._reference.transcripts import GENETIC_CODE
from domain_hotspots._stats.arrays import Bools, Floats, Ints, sums

MODELS = ("amino acids", "trinucleotides", "pentanucleotides")
AMINO_ACIDS, TRINUCLEOTIDES, PENTANUCLEOTIDES = MODELS

# The weight, in mutations, of the prior belief that a factor is 1. They are round figures: on MC3,
# half or twice the first or the last changes at most one call.
_COARSE_PRIOR, _FINE_PRIOR, _NEIGHBOUR_PRIOR = 5.0, 10.0, 20.0
_EM_ROUNDS = 6
# A share of the mean that every codon has, for what no single substitution explains.
_FLOOR = 0.02

Factor = tuple[Ints, float]  # The group of each kind of context, and the weight of its prior.


class Evidence(NamedTuple):
    """One set of mutations, as far as it tells of mutability."""

    classes: Sequence[str]
    residues: Ints
    new_amino_acids: Ints  # In ASCII, or 0.
    weights: Floats  # A hotspot's mutations weigh little.
    exposure: Exposure


@dataclass(frozen=True)
class Mutability:
    proteome: Proteome
    model: str
    gains: dict[str, float]
    """By model, the bits that it gains on a flat rate, for each held-out mutation."""
    by_tripeptide: Floats
    by_heptamer: Floats | None

    def at(self, residues: Ints) -> Floats:
        found = self.by_tripeptide.take(self.proteome.tripeptides.of_residue.take(residues))
        if self.by_heptamer is None:
            return found
        codons = self.proteome.heptamers
        is_known = codons.known[self.proteome.protein[residues]]
        return np.where(is_known, self.by_heptamer[codons.of_residue[residues]], found)

    def in_columns(self, columns: Ints | slice) -> sparse.csr_array:
        """A row for each domain column, with each residue's at its protein. Entries may repeat."""
        values = self.by_tripeptide
        if self.by_heptamer is not None:
            values = np.append(values, self.by_heptamer)
        own = self.proteome.member_contexts(self.by_heptamer is not None)[columns]
        return sparse.csr_array((values[own.data], own.indices, own.indptr), own.shape)

    @cached_property
    def per_protein(self) -> Floats:
        found = self.proteome.tripeptides.per_protein(self.by_tripeptide)
        if self.by_heptamer is None:
            return found
        codons = self.proteome.heptamers
        return np.where(codons.known, codons.per_protein(self.by_heptamer), found)


def fit_mutability(own: Evidence, others: Sequence[Evidence], proteome: Proteome) -> Mutability:
    """The mutability of the set `own`. The `others` inform the same rates of substitution."""
    everywhere, sets = np.ones(len(proteome.proteins), bool), [own, *others]
    by_tripeptide = _from_amino_acids(own, everywhere, proteome)
    gains = _held_out_gains(sets, proteome) if len(proteome.coding) else {}
    model = max(gains, key=gains.__getitem__, default=AMINO_ACIDS)
    if model == AMINO_ACIDS:
        return Mutability(proteome, model, gains, by_tripeptide, None)
    known = proteome.heptamers.known
    by_heptamer = _from_bases(sets, known, proteome)[model]
    # Proteins with and without a coding sequence must be on one scale.
    total = own.exposure.opportunity(proteome.tripeptides, known) @ by_tripeptide
    by_heptamer *= total / (own.exposure.opportunity(proteome.heptamers, known) @ by_heptamer)
    return Mutability(proteome, model, gains, by_tripeptide, by_heptamer)


def _held_out_gains(sets: Sequence[Evidence], proteome: Proteome) -> dict[str, float]:
    """Fit on every other protein, score on the rest that have a coding sequence, and swap."""
    own, known = sets[0], proteome.heptamers.known
    is_odd = np.cumsum(known) % 2 == 1
    bits, scored = dict.fromkeys(MODELS, 0.0), 0.0
    for fitted in (is_odd, ~is_odd):
        held_out = known & ~fitted
        rows = held_out[proteome.protein[own.residues]]
        if not rows.any():
            continue
        models = {AMINO_ACIDS: _from_amino_acids(own, fitted, proteome)}
        for name, rates in (models | _from_bases(sets, known & fitted, proteome)).items():
            contexts = proteome.tripeptides if name == AMINO_ACIDS else proteome.heptamers
            mean = np.average(rates, weights=own.exposure.opportunity(contexts, held_out))
            ratios = rates[contexts.of_residue[own.residues[rows]]] / mean
            bits[name] += own.weights[rows] @ np.log2(ratios)
        scored += own.weights[rows].sum()
    return {name: float(total / scored) for name, total in bits.items()} if scored else {}


def _refined(observed: Floats, opportunity: Floats, factors: Sequence[Factor]) -> Floats:
    """Relative rates. Each factor is its group's posterior mean under a gamma prior of weight a,

        factor = (seen + a) / (expected + a),

    where `expected` follows from the factors before it (Clayton and Kaldor 1987).
    """
    rates = np.ones(len(observed))
    if observed.any():
        flat = opportunity * (observed.sum() / opportunity.sum())
        for group, prior in factors:
            seen, expected = np.bincount(group, observed), np.bincount(group, flat * rates)
            rates *= ((seen + prior) / (expected + prior))[group]
    return rates


def _from_amino_acids(evidence: Evidence, among: Bools, proteome: Proteome) -> Floats:
    """A factor for the amino acid, times one for its pairing with each neighbour."""
    contexts, rows = proteome.tripeptides, among[proteome.protein[evidence.residues]]
    observed = sums(
        contexts.of_residue[evidence.residues[rows]], evidence.weights[rows], LETTERS**3
    )
    kind = np.arange(LETTERS**3)
    factors = [
        (kind // LETTERS % LETTERS, _COARSE_PRIOR),
        (kind // LETTERS, _NEIGHBOUR_PRIOR),
        (kind % LETTERS**2, _NEIGHBOUR_PRIOR),
    ]
    return _refined(observed, evidence.exposure.opportunity(contexts, among), factors)


def _from_bases(sets: Sequence[Evidence], among: Bools, proteome: Proteome) -> dict[str, Floats]:
    """By model, each heptamer's mutability: the summed rates of its substitutions in `sets[0]`.

    A protein change says which of its codon's nine substitutions could have made it. EM (Dempster,
    Laird and Rubin 1977) gives each of those the share  rate / sum(rates)  of the mutation.
    """
    codons, factors = _substitutions(), _factors()
    kinds = len(factors[0][0])
    opportunity, options = np.zeros(kinds), []
    for evidence in sets:
        rows = among[proteome.protein[evidence.residues]]
        heptamer = proteome.heptamers.of_residue[evidence.residues[rows]].astype(np.int64)
        which, change = pd.factorize(heptamer * 128 + evidence.new_amino_acids[rows])
        weight = sums(which, evidence.weights[rows], len(change))
        counted = codons.of_classes(evidence.classes)
        fits = (codons.new[change // 128] == change[:, None] % 128) & counted[change // 128]
        row, option = np.nonzero(fits)
        options.append((row, codons.kind[change[row] // 128, option], weight[row]))
        chances = evidence.exposure.opportunity(proteome.heptamers, among)[:, None] * counted
        # Each set has its own scale, since many files hold only some of their silent mutations.
        scale = weight[fits.any(axis=1)].sum() / max(chances.sum(), np.finfo(float).tiny)
        opportunity += scale * sums(codons.kind.ravel(), chances.ravel(), kinds)

    models, rates = {}, np.ones(kinds)
    for name, depth in ((TRINUCLEOTIDES, len(factors) - 1), (PENTANUCLEOTIDES, len(factors))):
        for _ in range(_EM_ROUNDS):
            observed = np.zeros(kinds)
            for row, kind, weight in options:
                observed += sums(
                    kind, weight * rates[kind] / np.bincount(row, rates[kind])[row], kinds
                )
            rates = _refined(observed, opportunity, factors[:depth])
        summed = (rates[codons.kind] * codons.of_classes(sets[0].classes)).sum(axis=1)
        models[name] = summed + (_FLOOR * summed.mean() or 1.0)
    return models


class _Substitutions(NamedTuple):
    """A row for each heptamer, and a column for each of its codon's nine substitutions."""

    kind: Ints  # The pentanucleotide around the base, and then the new base: six digits in base 4.
    old: Ints  # The amino acids, in ASCII.
    new: Ints

    def of_classes(self, classes: Sequence[str]) -> Bools:
        silent, nonsense = self.new == self.old, self.new == ord("*")
        members = {"silent": silent, "nonsense": nonsense, "missense": ~silent & ~nonsense}
        return sum((members.get(name, 0) for name in classes), np.zeros_like(self.kind)) > 0


@cache
def _substitutions() -> _Substitutions:
    heptamer = np.arange(HEPTAMERS)[:, None]
    place, step = np.repeat([16, 4, 1], 3), np.tile([1, 2, 3], 3)
    codon = heptamer // 16 % 64
    old = codon // place % 4
    new = (old + step) % 4
    kind = heptamer // place % 4**5 * 4 + new
    code = GENETIC_CODE.astype(np.int64)
    return _Substitutions(kind, code[codon], code[codon + (new - old) * place])


@cache
def _factors() -> list[Factor]:
    """The substitution, its trinucleotide, its strand, and its pentanucleotide."""
    digits = np.array(np.unravel_index(np.arange(4**6), (4,) * 6))
    other_strand = 3 - digits[[4, 3, 2, 1, 0, 5]]
    from_pyrimidine = np.where(digits[2] % 2 == 1, digits, other_strand)

    def group(rows: Ints) -> Ints:
        return np.ravel_multi_index(tuple(rows), (4,) * len(rows))

    return [
        (group(from_pyrimidine[[2, 5]]), _COARSE_PRIOR),
        (group(from_pyrimidine[[1, 2, 3, 5]]), _COARSE_PRIOR),
        (group(digits[[2, 5]]), _NEIGHBOUR_PRIOR),
        (group(from_pyrimidine), _FINE_PRIOR),
    ]
