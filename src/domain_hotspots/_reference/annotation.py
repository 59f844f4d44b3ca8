"""The coding sequences of a GTF file."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reference.names import fold_chromosome
from domain_hotspots._tables.text import open_text

_ATTRIBUTE = re.compile(r'\b(transcript_id|gene_id|gene_name|gene) "([^"]+)"')
_BIN_BITS = 14


@dataclass(eq=False)
class Transcript:
    name: str
    gene: str | None
    gene_id: str | None
    chromosome: str
    is_reverse: bool
    exons: list[tuple[int, int, int]] = field(default_factory=list)
    """The first base, last base and phase of each coding stretch, in the order of translation."""

    @property
    def phase(self) -> int:
        """The bases before the first whole codon, where the start is incomplete."""
        return self.exons[0][2]

    def offset(self, position: int) -> int | None:
        """How far a base lies into the reading frame, from 0."""
        passed = -self.phase
        for start, end, _ in self.exons:
            if start <= position <= end:
                passed += end - position if self.is_reverse else position - start
                return passed if passed >= 0 else None
            passed += end - start + 1
        return None


class Annotation:
    def __init__(self, path: StrPath) -> None:
        self._bins: dict[tuple[str, int], dict[Transcript, None]] = defaultdict(dict)
        for transcript in _read_transcripts(path):
            transcript.exons.sort(reverse=transcript.is_reverse)
            for start, end, _ in transcript.exons:
                for number in range(start >> _BIN_BITS, (end >> _BIN_BITS) + 1):
                    self._bins[transcript.chromosome, number][transcript] = None

    def coding_at(self, chromosome: str, first: int, last: int) -> list[Transcript]:
        """The transcripts that translate any base from `first` to `last`."""
        near = {
            transcript: None
            for number in range(first >> _BIN_BITS, (last >> _BIN_BITS) + 1)
            for transcript in self._bins.get((chromosome, number), ())
        }
        return [t for t in near if any(start <= last and first <= end for start, end, _ in t.exons)]


def _read_transcripts(path: StrPath) -> list[Transcript]:
    transcripts: dict[tuple[str, str], Transcript] = {}
    with open_text(path) as lines:
        for number, line in enumerate(lines, 1):
            if "\tCDS\t" not in line or line.startswith("#"):
                continue
            try:
                chromosome, _, _, start, end, _, strand, phase, rest = line.split("\t")[:9]
                names = dict(_ATTRIBUTE.findall(rest))
                key = names["transcript_id"], fold_chromosome(chromosome)
                exon = int(start), int(end), int(phase.replace(".", "0"))
            except (ValueError, KeyError):
                raise UserError(
                    f"{path}, line {number}: is not a GTF record of nine fields with a "
                    'transcript_id "...". Give a GTF file, and not GFF3.'
                ) from None
            if key not in transcripts:
                gene = names.get("gene_name") or names.get("gene") or names.get("gene_id")
                transcripts[key] = Transcript(
                    key[0], gene, names.get("gene_id"), key[1], strand == "-"
                )
            transcripts[key].exons.append(exon)
    if not transcripts:
        raise UserError(f"{path}: has no CDS line. Give a GTF file of coding sequences.")
    return list(transcripts.values())
