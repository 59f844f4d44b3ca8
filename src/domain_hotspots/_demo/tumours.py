"""Synthetic tumours: passengers everywhere, and the planted hotspots."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from domain_hotspots._demo.proteome import GENETIC_CODE, Gene

_FAILS_FILTER = 0.03
# Transitions are commoner than transversions, and commonest at CpG.
_TRANSITIONS, _TRANSITION_RATE, _CPG_RATE = dict(zip("ACGT", "GTAC", strict=True)), 3.0, 15.0


class MafRow(NamedTuple):
    Hugo_Symbol: str
    Tumor_Sample_Barcode: str
    Variant_Classification: str
    HGVSp_Short: str
    FILTER: str


def draw_cohorts(
    definition: dict[str, Any], genes: list[Gene], coding: dict[str, str], rng: np.random.Generator
) -> dict[str, list[MafRow]]:
    patients = {
        cohort: [f"{cohort}_{number:03}" for number in range(1, size["patients"] + 1)]
        for cohort, size in definition["cohorts"].items()
    }
    rates = [rng.gamma(8) * _substitution_rates(coding[gene.symbol]).ravel() for gene in genes]
    starts, weights = np.cumsum([0, *map(len, rates)]), np.concatenate(rates)
    rows: dict[str, list[MafRow]] = {}
    for cohort, names in patients.items():
        burdens = rng.poisson(
            rng.gamma(3, definition["cohorts"][cohort]["mutations"] / 3, len(names))
        )
        hit = rng.choice(len(weights), burdens.sum(), p=weights / weights.sum())
        rows[cohort] = []
        for number, patient in zip(hit.tolist(), np.repeat(names, burdens).tolist(), strict=True):
            which = int(np.searchsorted(starts, number, "right")) - 1
            base, new = divmod(number - int(starts[which]), 4)
            symbol = genes[which].symbol
            verdict = "oxog" if rng.random() < _FAILS_FILTER else "PASS"
            effect = _effect(coding[symbol], base, "ACGT"[new])
            rows[cohort].append(MafRow(symbol, patient, *effect, verdict))
    for symbol, residue, carriers, cohorts in _planted(definition, genes):
        pool = [(cohort, patient) for cohort in cohorts for patient in patients[cohort]]
        codon = range(3 * residue - 3, 3 * residue)
        effects = [_effect(coding[symbol], base, new) for base in codon for new in "ACGT"]
        missense = [effect for effect in effects if effect[0] == "Missense_Mutation"]
        for index in rng.choice(len(pool), carriers, replace=False):
            cohort, patient = pool[index]
            effect = missense[rng.integers(len(missense))]
            rows[cohort].append(MafRow(symbol, patient, *effect, "PASS"))
    return {cohort: sorted(found) for cohort, found in rows.items()}


def _substitution_rates(bases: str) -> np.ndarray:
    """A row for each base, and a column for each of A, C, G and T that could replace it."""
    old = np.array(list(bases))
    starts_cpg = (old == "C") & (np.roll(old, -1) == "G")
    transition = np.where(starts_cpg | np.roll(starts_cpg, 1), _CPG_RATE, _TRANSITION_RATE)
    rates = np.stack(
        [np.where(old == _TRANSITIONS[new], transition, old != new) for new in "ACGT"], axis=1
    )
    rates[:3] = rates[-3:] = 0  # The start and the stop are spared.
    return rates


def _effect(bases: str, base: int, new: str) -> tuple[str, str]:
    """The class and the protein change of a substitution."""
    first = base - base % 3
    before = GENETIC_CODE[bases[first : first + 3]]
    after = GENETIC_CODE[bases[first:base] + new + bases[base + 1 : first + 3]]
    residue = f"p.{before}{first // 3 + 1}"
    if after == before:
        return "Silent", f"{residue}="
    return "Nonsense_Mutation" if after == "*" else "Missense_Mutation", residue + after


def _planted(
    definition: dict[str, Any], genes: list[Gene]
) -> Iterator[tuple[str, int, int, list[str]]]:
    """Each planted gene and residue, with its number of patients and their cohorts."""
    domain_start = {gene.symbol: gene.domain_start or 0 for gene in genes}
    everywhere = list(definition["cohorts"])
    for hotspot in definition["hotspots"]:
        cohorts = [hotspot["cohort"]] if "cohort" in hotspot else everywhere
        for symbol, carriers in hotspot["patients"].items():
            yield symbol, domain_start[symbol] + hotspot["column"] - 1, carriers, cohorts
    for hotspot in definition["outside_domains"]:
        yield hotspot["gene"], hotspot["residue"], hotspot["patients"], everywhere
