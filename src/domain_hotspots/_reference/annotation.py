"""The coding exons of a GTF file. Positions count from 1, and include both ends."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from domain_hotspots._errors import UserError, report_odd_records
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reference.names import fold_chromosome
from domain_hotspots._tables.text import open_text

_TRANSCRIPT_ID = re.compile(r'transcript_id "([^"]+)"')
_GENE = re.compile(r'\b(gene_id|gene_name|gene) "([^"]+)"')
# GENCODE marks the Y copies of the pseudoautosomal genes with an R up to release 24, then a suffix.
_Y_COPY = re.compile(r"(?<=^ENS[GT])R(?=\d)|_PAR_Y$")
_LAST_RELEASE_ON_GRCH37 = 19
_BIN_BITS = 12


@dataclass(eq=False, slots=True)
class Transcript:
    name: str
    gene: str | None
    gene_id: str | None
    chromosome: str
    is_reverse: bool
    exons: list[tuple[int, int, int]] = field(default_factory=list)
    """The first base, last base and phase of each coding stretch, in the order of translation."""
    stop: int = 0
    """How many of their bases come from lines of the stop codon."""

    @property
    def length(self) -> int:
        return sum(end - start + 1 for start, end, _ in self.exons)

    @property
    def lacking(self) -> int:
        """The bases missing from an incomplete first codon, which Ensembl counts as residue 1."""
        return -self.exons[0][2] % 3

    def offset(self, position: int) -> int | None:
        """How far a base lies into the reading frame, from 0."""
        passed = self.lacking
        for start, end, _ in self.exons:
            if start <= position <= end:
                return passed + (end - position if self.is_reverse else position - start)
            passed += end - start + 1
        return None


class Annotation:
    def __init__(self, transcripts: list[Transcript]) -> None:
        self._bins: dict[tuple[str, int], list[tuple[int, int, Transcript]]] = defaultdict(list)
        spans: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
        for transcript in transcripts:
            spans[transcript.chromosome] += transcript.exons
            for start, end, _ in transcript.exons:
                for number in range(start >> _BIN_BITS, (end >> _BIN_BITS) + 1):
                    self._bins[transcript.chromosome, number].append((start, end, transcript))
        self._spans = {chromosome: np.array(exons) for chromosome, exons in spans.items()}

    def coding_at(self, chromosome: str, first: int, last: int) -> list[Transcript]:
        """The transcripts that translate any base from `first` to `last`."""
        found = (
            transcript
            for number in range(first >> _BIN_BITS, (last >> _BIN_BITS) + 1)
            for start, end, transcript in self._bins.get((chromosome, number), ())
            if start <= last and first <= end
        )
        return list(dict.fromkeys(found))

    def is_coding(self, chromosome: str, first: ArrayLike, last: ArrayLike) -> NDArray[np.bool_]:
        """Whether `coding_at` would find any, for the millions of variants of whole genomes."""
        if chromosome not in self._spans:
            return np.zeros(np.shape(first), bool)
        starts, ends, _ = np.sort(self._spans[chromosome], axis=0).T
        begun, over = np.searchsorted(starts, last, "right"), np.searchsorted(ends, first, "left")
        return np.asarray(begun > over)


def read_transcripts(path: StrPath) -> list[Transcript]:
    """Each with its stop codon, whether the CDS lines hold it or, as GENCODE's, leave it out."""
    transcripts: dict[tuple[str, str], Transcript] = {}
    stops, odd, records = [], [], 0
    with open_text(path) as lines:
        for number, line in enumerate(lines, 1):
            if ("\tCDS\t" not in line and "\tstop_codon\t" not in line) or line.startswith("#"):
                continue
            records += 1
            try:
                chromosome, _, kind, start, end, _, strand, phase, rest = line.split("\t", 8)
                exon = int(start), int(end), int(phase.replace(".", "0"))
                key = _TRANSCRIPT_ID.findall(rest)[0], chromosome
            except (ValueError, IndexError):
                odd.append(f"line {number}")
                continue
            if kind == "stop_codon":
                stops.append((key, exon))
                continue
            if key not in transcripts:
                transcripts[key] = _transcript(*key, strand, rest)
            transcripts[key].exons.append(exon)
    if not transcripts:
        raise UserError(
            f'{path}: has no CDS line of nine fields with a transcript_id "...". Give a GTF file '
            "of coding sequences, and not GFF3."
        )
    report_odd_records(path, odd, records)

    for key, exon in stops:
        if (transcript := transcripts.get(key)) and transcript.offset(exon[0]) is None:
            transcript.exons.append(exon)
            transcript.stop += exon[1] - exon[0] + 1
    for transcript in transcripts.values():
        transcript.exons.sort(reverse=transcript.is_reverse)
    return list(transcripts.values())


def _transcript(name: str, chromosome: str, strand: str, attributes: str) -> Transcript:
    names = dict(_GENE.findall(attributes))
    gene_id = x_copy(names["gene_id"]) if "gene_id" in names else None
    gene = names.get("gene_name") or names.get("gene") or gene_id
    return Transcript(x_copy(name), gene, gene_id, fold_chromosome(chromosome), strand == "-")


def x_copy(name: str) -> str:
    """The id of a pseudoautosomal gene or transcript on X, and any other id as it is."""
    return _Y_COPY.sub(lambda mark: "0" if mark[0] == "R" else "", name)


def gencode_release(path: StrPath) -> int | None:
    """The release in a name such as gencode.v19.annotation.gtf.gz."""
    found = re.search(r"gencode\.v(\d+)\.", Path(path).name)
    return int(found[1]) if found else None


def stated_build(path: StrPath) -> str | None:
    """The human build that a GTF's header names, or else that of its GENCODE release."""
    with open_text(path) as lines:
        header = "".join(takewhile(lambda line: line.startswith("#"), lines))
    # A lifted annotation names its source first.
    if builds := re.findall(r"GRCh3[78]", header):
        return str(builds[-1])
    if release := gencode_release(path):
        return "GRCh37" if release <= _LAST_RELEASE_ON_GRCH37 else "GRCh38"
    return None
