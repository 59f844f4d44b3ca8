"""A synthetic proteome of domain families, and the profiles that find them."""

import io
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from Bio.Seq import translate
from pyhmmer.easel import Alphabet, TextMSA, TextSequence
from pyhmmer.plan7 import Background, Builder

AMINO_ACIDS = list("ACDEFGHIKLMNPQRSTVWY")

GENETIC_CODE = {codon: translate(codon) for codon in map("".join, product("ACGT", repeat=3))}
_CODONS = {aa: [codon for codon in GENETIC_CODE if GENETIC_CODE[codon] == aa] for aa in AMINO_ACIDS}
_GATHERING_BITS = 25.0
_SEED_SEQUENCES = 30
# Members keep the consensus at both ends, so that every alignment spans its whole model.
_ANCHOR = 4


@dataclass(frozen=True)
class Gene:
    symbol: str
    sequence: str
    domain_start: int | None  # The residue in column 1 of its first domain.


def random_sequence(length: int, rng: np.random.Generator) -> str:
    return "".join(rng.choice(AMINO_ACIDS, length))


def draw_codons(sequence: str, rng: np.random.Generator) -> str:
    """A coding sequence for the protein, with its stop codon."""
    options = [_CODONS[amino_acid] for amino_acid in sequence]
    chosen = rng.integers([len(codons) for codons in options]).tolist()
    return "".join(codons[n] for codons, n in zip(options, chosen, strict=True)) + "TAA"


def draw_consensuses(definition: dict[str, Any], rng: np.random.Generator) -> dict[str, str]:
    consensuses: dict[str, str] = {}
    for accession, family in definition["families"].items():
        if "like" in family:
            consensuses[accession] = _diverge(consensuses[family["like"]], 0.5, rng)
        else:
            consensuses[accession] = random_sequence(family["length"], rng)
    return consensuses


def draw_genes(
    definition: dict[str, Any], consensuses: dict[str, str], rng: np.random.Generator
) -> list[Gene]:
    def linker() -> str:
        return random_sequence(int(rng.integers(15, 120)), rng)

    genes = []
    for accession, family in definition["families"].items():
        for number in range(1, family["genes"] + 1):
            leader = "M" + linker()
            copies = [
                _diverge(consensuses[accession], definition["identity"], rng) + linker()
                for _ in range(family.get("copies", 1))
            ]
            symbol = f"{family['prefix']}{number}"
            genes.append(Gene(symbol, leader + "".join(copies), len(leader) + 1))
    for number in range(1, definition["genes_without_domain"] + 1):
        sequence = "M" + random_sequence(int(rng.integers(300, 1200)), rng)
        genes.append(Gene(f"SYNX{number}", sequence, None))
    return genes


def build_profiles(
    definition: dict[str, Any], consensuses: dict[str, str], rng: np.random.Generator
) -> str:
    """Train a profile per family on relatives that are not in the proteome."""
    amino = Alphabet.amino()
    profiles = io.BytesIO()
    for accession, family in definition["families"].items():
        seeds = [
            TextSequence(
                name=f"seed{number}",
                sequence=_diverge(consensuses[accession], definition["identity"], rng),
            )
            for number in range(_SEED_SEQUENCES)
        ]
        msa = TextMSA(name=family["name"], sequences=seeds).digitize(amino)
        hmm, _, _ = Builder(amino).build_msa(msa, Background(amino))
        hmm.accession = f"{accession}.1"
        hmm.cutoffs.gathering = (_GATHERING_BITS, _GATHERING_BITS)
        hmm.creation_time = hmm.command_line = None
        hmm.write(profiles)
    return profiles.getvalue().decode("ascii")


def _diverge(consensus: str, identity: float, rng: np.random.Generator) -> str:
    keep = rng.random(len(consensus)) < identity
    keep[:_ANCHOR] = keep[-_ANCHOR:] = True
    return "".join(np.where(keep, list(consensus), rng.choice(AMINO_ACIDS, len(consensus))))
