"""Transcripts' translations, as GENCODE and Ensembl publish them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reference.fasta import read_protein_fasta

_TRANSCRIPT = re.compile(r"\bENS[A-Z]*[TP]\d+(?:\.\d+)?")
_GENE = re.compile(r"\bENS[A-Z]*G\d+")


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
