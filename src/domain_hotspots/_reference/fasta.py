"""Protein FASTA files, plain or compressed."""

import io
import re

from Bio.SeqIO.FastaIO import SimpleFastaParser

from domain_hotspots._errors import UserError, report_odd_records
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._tables.text import open_text

_NOT_A_RESIDUE = re.compile(r"[^A-Z*]")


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
    for header, written in SimpleFastaParser(io.StringIO(text)):
        sequence = written.upper().removesuffix("*")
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
