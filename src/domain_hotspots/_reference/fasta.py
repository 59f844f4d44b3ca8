"""Protein FASTA files, plain or gzipped."""

import gzip
import io
import re
import zlib
from pathlib import Path

from Bio.SeqIO.FastaIO import SimpleFastaParser

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath

_NOT_A_RESIDUE = re.compile(r"[^A-Z*]")


def read_protein_fasta(path: StrPath) -> list[tuple[str, str]]:
    """Return each record's header and its sequence, in capitals and with no final stop."""
    text = _read_text(path).lstrip()
    if not text.startswith(">"):
        found = f"starts with {text[:40]!r}" if text else "is empty"
        raise UserError(f"{path} is not a FASTA file: it {found}. Give a protein FASTA file.")

    records = []
    for header, written in SimpleFastaParser(io.StringIO(text, newline=None)):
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


def _read_text(path: StrPath) -> str:
    try:
        content = Path(path).read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise UserError(f"{path} is damaged or cut short ({error}). Fetch it again.") from error
    except OSError as error:
        raise UserError(f"{path} cannot be read ({error.strerror}). Check the path.") from error
    return content.decode("utf-8-sig", errors="replace")
