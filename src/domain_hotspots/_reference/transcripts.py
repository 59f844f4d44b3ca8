"""Transcripts' translations and coding sequences, as GENCODE and Ensembl publish them."""

import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from domain_hotspots._errors import UserError, report_odd_records
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.text import open_text
from domain_hotspots._reference.proteome import read_protein_fasta

logger = logging.getLogger(__name__)

_TRANSCRIPT = re.compile(r"\bENS[A-Z]*[TP]\d+(?:\.\d+)?")
_GENE = re.compile(r"\bENS[A-Z]*G\d+")


BASES = "ACGT"
# The standard code, for the codons AAA, AAC, AAG ... TTT.
GENETIC_CODE = np.frombuffer(
    b"KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF", np.uint8
)
_BASE_NUMBERS = bytes.maketrans(BASES.encode(), bytes(range(4)))
_SPAN = re.compile(r"(?:^|[|\s])CDS[:=](\d+)-(\d+)")
_NUCLEOTIDES = b"ACGTNRYKMSWBDHV"


class Translation(NamedTuple):
    transcript: str
    gene_id: str | None
    sequence: str


def as_table(translations: list[Translation]) -> pd.DataFrame:
    return pd.DataFrame(translations, columns=list(Translation._fields), dtype="str")


def read_translations(paths: Iterable[StrPath]) -> list[Translation]:
    """One entry for each Ensembl id in a header, or else for the header's first field.

    Ids are found by their form, since GENCODE 19 has one field fewer than later releases.
    """
    translations = []
    for path in paths:
        for header, sequence in read_protein_fasta(path):
            gene = _GENE.search(header)
            for name in _TRANSCRIPT.findall(header) or re.split(r"[|\s]", header)[:1]:
                translations.append(Translation(name, gene[0] if gene else None, sequence))
    return translations


class CodingSequence(NamedTuple):
    transcript: str
    bases: str


def read_coding(paths: Iterable[StrPath]) -> Iterator[CodingSequence]:
    """Each record's bases in capitals: those of its header's `CDS:` field, or else all."""
    # An empty file is a download that failed, of which the user has been warned.
    for path in (path for path in paths if Path(path).stat().st_size):
        from Bio.SeqIO.FastaIO import SimpleFastaParser  # Slow to import, and seldom needed.

        found, odd = 0, []
        with open_text(path) as stream:
            first = next((line for line in stream if line.strip()), "")
            if not first.startswith(">"):
                raise UserError(f"{path} is not a FASTA file. Give coding sequences in FASTA.")
            for header, written in SimpleFastaParser(chain([first], stream)):
                name = re.split(r"[|\s]", header, maxsplit=1)[0]
                if span := _SPAN.search(header):
                    written = written[int(span[1]) - 1 : int(span[2])]
                bases = written.upper().replace("U", "T")
                if bases and not bases.encode().translate(None, _NUCLEOTIDES):
                    found += 1
                    yield CodingSequence(name, bases)
                else:
                    odd.append(f"{name} is empty, or holds a letter that is no base")
        if not found:
            raise UserError(f"{path} holds no nucleotides. Give coding sequences, not proteins.")
        report_odd_records(path, odd, found + len(odd))


def base_numbers(bases: str) -> NDArray[np.uint8]:
    """A, C, G and T as 0 to 3. Any other letter is above 3."""
    return np.frombuffer(bases.encode().translate(_BASE_NUMBERS), np.uint8)


def match_coding(coding: Iterable[CodingSequence], proteins: pd.DataFrame) -> pd.DataFrame:
    """Each `protein` that a sequence translates to, with the `bases` of its residues' codons."""
    # A first codon may be other than ATG, and selenocysteine is read from a stop codon.
    keys = [sequence[1:].replace("U", "*").encode() for sequence in proteins["sequence"].tolist()]
    wanted, lengths = set(keys), {len(key) + 1 for key in keys}
    found: dict[bytes, str] = {}
    for _, bases in coding:
        size = len(bases) // 3
        size -= bases[3 * size - 3 : 3 * size] in ("TAA", "TAG", "TGA")
        if size in lengths and (codons := base_numbers(bases[: 3 * size])).max() < 4:
            key = GENETIC_CODE[16 * codons[3::3] + 4 * codons[4::3] + codons[5::3]].tobytes()
            if key in wanted:
                found.setdefault(key, bases[: 3 * size])
    bases_of = pd.array([found.get(key) for key in keys], "str")
    return proteins[["protein"]].assign(bases=bases_of).dropna(ignore_index=True)
