"""A build's coding exons and their bases: from a genome, or spliced together without one."""

import logging
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache, cached_property
from pathlib import Path

import pysam
from Bio.Seq import complement, reverse_complement
from pysam.utils import SamtoolsError

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reference.annotation import (
    Annotation,
    Transcript,
    gencode_release,
    read_transcripts,
    stated_build,
    x_copy,
)
from domain_hotspots._reference.coding import read_coding
from domain_hotspots._reference.names import BUILD_BY_CHROMOSOME_1, fold_chromosome

logger = logging.getLogger(__name__)

UNKNOWN_BASE = "?"


class Assembly(ABC):
    """Chromosomes are known by their folded names, so `chr` makes no difference."""

    path: StrPath
    build: str | None
    knows_introns: bool

    @property
    @abstractmethod
    def annotation(self) -> Annotation:
        """Read when it is first needed, which takes seconds."""

    @abstractmethod
    def bases(self, chromosome: str, first: int, last: int) -> str:
        """The plus strand from `first` to `last`, as far as the chromosome goes."""

    @abstractmethod
    def coding_sequence(self, transcript: Transcript) -> str:
        """The bases of its exons, after an N for each that its first codon lacks."""


class Genome(Assembly):
    """A FASTA file, read through pysam, and its GTF."""

    knows_introns = True

    def __init__(self, path: StrPath, gtf: StrPath) -> None:
        self.path, self._gtf = path, gtf
        self._fasta = _open(str(path))
        self._names = {fold_chromosome(name): name for name in self._fasta.references}
        first = self._fasta.get_reference_length(self._names["1"]) if "1" in self._names else 0
        self.build = BUILD_BY_CHROMOSOME_1.get(first)
        self._spliced = cache(self._splice)

    @cached_property
    def annotation(self) -> Annotation:
        return Annotation(read_transcripts(self._gtf))

    def bases(self, chromosome: str, first: int, last: int) -> str:
        if chromosome not in self._names:
            return ""
        return self._fasta.fetch(self._names[chromosome], first - 1, last).upper()

    def coding_sequence(self, transcript: Transcript) -> str:
        return self._spliced(transcript)

    def _splice(self, transcript: Transcript) -> str:
        exons = sorted(transcript.exons)
        bases = "".join(self.bases(transcript.chromosome, start, end) for start, end, _ in exons)
        if len(bases) != transcript.length:
            raise UserError(
                f"{self.path}: ends before {transcript.name} does. Give the genome that "
                "'reference.annotation' was made for."
            )
        bases = reverse_complement(bases) if transcript.is_reverse else bases
        return "N" * transcript.lacking + bases


class SplicedGenome(Assembly):
    """A GTF and its transcripts' coding sequences, which together give every coding base."""

    knows_introns = False

    def __init__(self, gtf: StrPath, coding: Sequence[StrPath]) -> None:
        self.path, self.build = gtf, stated_build(gtf)
        # One id can have another sequence in another release.
        release = gencode_release(gtf)
        self._files = [each for each in coding if gencode_release(each) == release] or coding
        self._sequences: dict[Transcript, str] = {}

    @cached_property
    def annotation(self) -> Annotation:
        written = {x_copy(name): bases for name, bases in read_coding(self._files)}
        transcripts = read_transcripts(self.path)
        for transcript in transcripts:
            if bases := _on_exons(written.get(transcript.name, ""), transcript):
                self._sequences[transcript] = bases
        if not self._sequences:
            raise UserError(
                f"{self.path}: no transcript has a sequence of its length in 'reference.coding'. "
                "Give the pc_transcripts file of the same GENCODE release."
            )
        logger.info(
            "%s: %d of %d transcripts have their coding sequence.",
            *(self.path, len(self._sequences), len(transcripts)),
        )
        return Annotation(list(self._sequences))

    def bases(self, chromosome: str, first: int, last: int) -> str:
        """UNKNOWN_BASE stands for each that no transcript translates."""
        transcripts = self.annotation.coding_at(chromosome, first, last)
        return "".join(self._base(transcripts, at) for at in range(first, last + 1))

    def coding_sequence(self, transcript: Transcript) -> str:
        return self._sequences[transcript]

    def _base(self, transcripts: list[Transcript], position: int) -> str:
        for transcript in transcripts:
            offset, bases = transcript.offset(position), self._sequences[transcript]
            if offset is not None and offset < len(bases):
                return complement(bases[offset]) if transcript.is_reverse else bases[offset]
        return UNKNOWN_BASE


def _on_exons(bases: str, transcript: Transcript) -> str | None:
    """As `coding_sequence`, if the length shows how `bases` lie on the transcript's exons.

    They may have the stop codon or not, and start at the first base or at the first whole codon.
    """
    for skipped in (0, transcript.exons[0][2]):
        if bases and skipped + len(bases) - (transcript.length - transcript.stop) in (0, 3):
            return "N" * transcript.lacking + UNKNOWN_BASE * skipped + bases
    return None


def _open(path: str) -> pysam.FastaFile:
    try:
        if Path(f"{path}.fai").is_file():
            return pysam.FastaFile(path)
        # The genome's folder is often not ours to write in.
        with tempfile.TemporaryDirectory() as folder:
            fai, gzi = f"{folder}/index.fai", f"{folder}/index.gzi"
            pysam.faidx(str(Path(path).absolute()), "--fai-idx", fai, "--gzi-idx", gzi)
            blocks = gzi if Path(gzi).exists() else None
            return pysam.FastaFile(path, filepath_index=fai, filepath_index_compressed=blocks)
    except (OSError, ValueError, SamtoolsError):
        raise UserError(
            f"{path}: cannot be indexed as a genome. Give a FASTA file with lines of one length, "
            "plain or compressed with bgzip. Plain gzip will not do: unpack it."
        ) from None
