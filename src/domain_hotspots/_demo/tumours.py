"""Synthetic tumours: passengers everywhere, and the planted hotspots."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from domain_hotspots._demo.proteome import AMINO_ACIDS, Gene

_SILENT, _NONSENSE, _FAILS_FILTER = 0.27, 0.05, 0.03
# Arginine codons hold CpG, which mutates faster than any other site.
_ARGININE_MUTABILITY = 3.0


class MafRow(NamedTuple):
    Hugo_Symbol: str
    Tumor_Sample_Barcode: str
    Variant_Classification: str
    HGVSp_Short: str
    FILTER: str


def draw_cohorts(
    definition: dict[str, Any], genes: list[Gene], rng: np.random.Generator
) -> dict[str, list[MafRow]]:
    patients = {
        cohort: [f"{cohort}_{number:03}" for number in range(1, size["patients"] + 1)]
        for cohort, size in definition["cohorts"].items()
    }
    sites = [(gene, residue) for gene in genes for residue in range(2, len(gene.sequence) + 1)]
    rate = {gene.symbol: rng.gamma(8) for gene in genes}
    weights = np.array(
        [
            rate[g.symbol] * (_ARGININE_MUTABILITY if g.sequence[r - 1] == "R" else 1)
            for g, r in sites
        ]
    )
    rows: dict[str, list[MafRow]] = {}
    for cohort, names in patients.items():
        burdens = rng.poisson(
            rng.gamma(3, definition["cohorts"][cohort]["mutations"] / 3, len(names))
        )
        hit = rng.choice(len(sites), burdens.sum(), p=weights / weights.sum())
        rows[cohort] = [
            _passenger(sites[site], patient, rng)
            for site, patient in zip(hit, np.repeat(names, burdens).tolist(), strict=True)
        ]
    for cohort, row in _drivers(definition["hotspots"], genes, patients, rng):
        rows[cohort].append(row)
    return {cohort: sorted(found) for cohort, found in rows.items()}


def _drivers(
    hotspots: list[dict[str, Any]],
    genes: list[Gene],
    patients: dict[str, list[str]],
    rng: np.random.Generator,
) -> Iterator[tuple[str, MafRow]]:
    gene_of = {gene.symbol: gene for gene in genes}
    for hotspot in hotspots:
        cohorts = [hotspot["cohort"]] if "cohort" in hotspot else list(patients)
        pool = [(cohort, patient) for cohort in cohorts for patient in patients[cohort]]
        for symbol, carriers in hotspot["patients"].items():
            gene = gene_of[symbol]
            assert gene.domain_start is not None
            residue = gene.domain_start + hotspot["column"] - 1
            for index in rng.choice(len(pool), carriers, replace=False):
                cohort, patient = pool[index]
                change = _missense(gene, residue, rng)
                yield cohort, MafRow(symbol, patient, "Missense_Mutation", change, "PASS")


def _passenger(place: tuple[Gene, int], patient: str, rng: np.random.Generator) -> MafRow:
    gene, residue = place
    site = f"p.{gene.sequence[residue - 1]}{residue}"
    draw = rng.random()
    if draw < _SILENT:
        kind, change = "Silent", f"{site}="
    elif draw < _SILENT + _NONSENSE:
        kind, change = "Nonsense_Mutation", f"{site}*"
    else:
        kind, change = "Missense_Mutation", _missense(gene, residue, rng)
    verdict = "oxog" if rng.random() < _FAILS_FILTER else "PASS"
    return MafRow(gene.symbol, patient, kind, change, verdict)


def _missense(gene: Gene, residue: int, rng: np.random.Generator) -> str:
    reference = gene.sequence[residue - 1]
    # Like a codon, a residue can reach only a few others.
    reachable = (AMINO_ACIDS.index(reference) + int(rng.integers(1, 6))) % len(AMINO_ACIDS)
    return f"p.{reference}{residue}{AMINO_ACIDS[reachable]}"
