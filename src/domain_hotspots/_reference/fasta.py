"""Protein FASTA files, plain or compressed."""

import io
import re

from Bio.SeqIO.FastaIO import SimpleFastaParser

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._tables.text import open_text

_NOT_A_RESIDUE = re.compile(r"[^A-Z*]")


def read_protein_fasta(path: StrPath) -> list[tuple[str, str]]:
    """Return each record's header and its sequence, in capitals and with no final stop."""
    with open_text(path) as stream:
        text = stream.read().lstrip()
    if not text.startswith(">"):
        found = f"starts with {text[:40]!r}" if text else "is empty"
        raise UserError(f"{path} is not a FASTA file: it {found}. Give a protein FASTA file.")

    records: list[tuple[str, str]] = []
    for header, written in SimpleFastaParser(io.StringIO(text)):
        sequence = written.upper().removesuffix("*")
        if not header.strip() or not sequence:
            raise UserError(
                f"{path}: record {len(records) + 1} ('>{header[:60]}') lacks a name or a "
                "sequence. Remove it, or fetch the file again if it was cut short."
            )
        if stray := _NOT_A_RESIDUE.search(sequence):
            raise UserError(
                f"{path}: the sequence of '{header[:60]}' holds {stray[0]!r}, which is no amino "
                "acid. Give plain sequences, not an alignment."
            )
        records.append((header.strip(), sequence))

    if all(set(sequence) <= set("ACGTUN") for _, sequence in records):
        raise UserError(f"{path} holds nucleotides. Give the translated, protein sequences.")
    return records
