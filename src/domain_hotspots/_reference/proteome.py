"""The reference proteins, on which every residue is numbered."""

import re
from dataclasses import dataclass

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reference.fasta import read_protein_fasta

_UNIPROT_NAME = re.compile(r"(?:sp|tr)\|([^|]+)\|")
# As UniProt, Ensembl and NCBI write it.
_GENE = re.compile(r"\s(?:GN=|gene_symbol:|\[?gene=)([^\s\]]+)")


@dataclass(frozen=True, slots=True)
class Protein:
    accession: str
    gene: str | None
    sequence: str


def accession_of(header: str) -> str:
    """That of a UniProt header (`sp|P01116|RASK_HUMAN ...`), and otherwise the first word."""
    return uniprot[1] if (uniprot := _UNIPROT_NAME.match(header)) else header.split()[0]


def read_proteome(path: StrPath) -> list[Protein]:
    """Read a FASTA file in its own order."""
    proteins: dict[str, Protein] = {}
    for header, sequence in read_protein_fasta(path):
        accession, gene = accession_of(header), _GENE.search(header)
        if accession in proteins:
            raise UserError(f"{path} holds {accession} twice. Give each protein its own name.")
        proteins[accession] = Protein(accession, gene[1] if gene else None, sequence)
    return list(proteins.values())
