"""The genome's bases, through pysam."""

import tempfile
from pathlib import Path

import pysam
from Bio.Seq import reverse_complement
from pysam.utils import SamtoolsError

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reference.annotation import Transcript
from domain_hotspots._reference.names import BUILD_BY_CHROMOSOME_1, fold_chromosome


class Genome:
    """Chromosomes are known by their folded names, so `chr` makes no difference."""

    def __init__(self, path: StrPath) -> None:
        self.path = path
        self._fasta = _open(str(path))
        self._names = {fold_chromosome(name): name for name in self._fasta.references}
        first = self._fasta.get_reference_length(self._names["1"]) if "1" in self._names else 0
        self.build = BUILD_BY_CHROMOSOME_1.get(first)

    def bases(self, chromosome: str, first: int, last: int) -> str:
        """As many of these bases as the genome has."""
        if chromosome not in self._names:
            return ""
        return self._fasta.fetch(self._names[chromosome], first - 1, last).upper()

    def coding_sequence(self, transcript: Transcript) -> str:
        """Whole codons only."""
        exons = sorted(transcript.exons)
        bases = "".join(self.bases(transcript.chromosome, start, end) for start, end, _ in exons)
        if len(bases) != sum(end - start + 1 for start, end, _ in exons):
            raise UserError(
                f"{self.path}: ends before {transcript.name} does. Give the genome that "
                "'reference.annotation' was made for."
            )
        bases = (reverse_complement(bases) if transcript.is_reverse else bases)[transcript.phase :]
        return bases[: len(bases) - len(bases) % 3]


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
