"""The reference proteins, on which every residue is numbered."""

import re
from dataclasses import dataclass

from domain_hotspots._errors import UserError, report_odd_records
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.text import open_text

_NOT_A_RESIDUE = re.compile(r"[^A-Z*]")


_UNIPROT_NAME = re.compile(r"(?:sp|tr)\|([^|]+)\|")
# As UniProt, Ensembl and NCBI write it.
_GENE = re.compile(r"\s(?:GN=|gene_symbol:|\[?gene=)([^\s\]]+)")
_HUMAN = re.compile(r"OS=Homo sapiens|\[Homo sapiens\]|^\S+_HUMAN\b|^ENSP\d")
# Ensembl labels the name. The others put it after the id, before any key or bracket.
_DESCRIPTION = re.compile(r"(?:.*\sdescription:|\S+\s(?!pep\b))(.*?)(?:\b\w+=|\[[^[]*\]$|$)")


def read_protein_fasta(path: StrPath) -> list[tuple[str, str]]:
    """Return each record's header and its sequence, in capitals and with no final stop.

    A record with no name, no sequence or a stray character is skipped, with a warning.
    """
    with open_text(path) as stream:
        text = stream.read().lstrip()
    if not text.startswith(">"):
        found = f"starts with {text[:40]!r}" if text else "is empty"
        raise UserError(f"{path} is not a FASTA file: it {found}. Give a protein FASTA file.")

    records: list[tuple[str, str]] = []
    odd = []
    for record in text[1:].split("\n>"):
        header, _, lines = record.partition("\n")
        sequence = "".join(lines.split()).upper().removesuffix("*")
        if not header.strip() or not sequence:
            odd.append(f"'>{header[:60]}' lacks a name or a sequence")
        elif stray := _NOT_A_RESIDUE.search(sequence):
            odd.append(f"'>{header[:60]}' holds {stray[0]!r}, which is no amino acid")
        else:
            records.append((header.strip(), sequence))
    report_odd_records(path, odd, len(records) + len(odd))

    if all(set(sequence) <= set("ACGTUN") for _, sequence in records):
        raise UserError(f"{path} holds nucleotides. Give the translated, protein sequences.")
    return records


@dataclass(frozen=True, slots=True)
class Protein:
    accession: str
    gene: str | None
    sequence: str
    description: str | None = None
    is_human: bool = False
    """Whether its header says so."""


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
            symbol, is_human = gene[1] if gene else None, bool(_HUMAN.search(header))
            proteins[accession] = Protein(
                accession, symbol, sequence, _description(header), is_human
            )
    report_odd_records(path, odd, len(records))
    return list(proteins.values())


def _description(header: str) -> str | None:
    found = _DESCRIPTION.match(header)
    return (found[1].strip(" [") or None) if found else None
