"""The reference proteins, on which every residue is numbered."""

import re
from dataclasses import dataclass

from domain_hotspots._errors import report_odd_records
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reference.fasta import read_protein_fasta

_UNIPROT_NAME = re.compile(r"(?:sp|tr)\|([^|]+)\|")
# As UniProt, Ensembl and NCBI write it.
_GENE = re.compile(r"\s(?:GN=|gene_symbol:|\[?gene=)([^\s\]]+)")
# Ensembl labels the name. The others put it after the id, before any key or bracket.
_DESCRIPTION = re.compile(r"(?:.*\sdescription:|\S+\s(?!pep\b))(.*?)(?:\b\w+=|\[[^[]*\]$|$)")


@dataclass(frozen=True, slots=True)
class Protein:
    accession: str
    gene: str | None
    sequence: str
    description: str | None = None


def accession_of(header: str) -> str:
    """That of a UniProt header (`sp|P01116|RASK_HUMAN ...`), and otherwise the first word."""
    return uniprot[1] if (uniprot := _UNIPROT_NAME.match(header)) else header.split()[0]


def read_proteome(path: StrPath) -> list[Protein]:
    """Read a FASTA file in its own order."""
    proteins: dict[str, Protein] = {}
    records, odd = read_protein_fasta(path), []
    for header, sequence in records:
        accession, gene = accession_of(header), _GENE.search(header)
        if accession in proteins:
            odd.append(f"{accession} is there twice, and only its first record is used")
        else:
            proteins[accession] = Protein(
                accession, gene[1] if gene else None, sequence, _description(header)
            )
    report_odd_records(path, odd, len(records))
    return list(proteins.values())


def _description(header: str) -> str | None:
    found = _DESCRIPTION.match(header)
    return (found[1].strip(" [") or None) if found else None
