"""The alignments table: where each domain lies in each protein, column by column."""

import logging
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from operator import attrgetter
from string import ascii_lowercase

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath, write_text
from domain_hotspots._tables.records import read_records

logger = logging.getLogger(__name__)

_INSERTIONS = ascii_lowercase.encode()


@dataclass(frozen=True)
class Alignment:
    """In `alignment` a capital fills a column, a small letter is an insertion, and - is a skip."""

    protein: str
    domain: str
    domain_name: str
    model_length: int
    score: float
    model_start: int
    protein_start: int
    alignment: str
    description: str = field(default="", compare=False)

    @property
    def residues(self) -> str:
        return self.alignment.replace("-", "").upper()

    @property
    def protein_end(self) -> int:
        return self.protein_start + len(self.alignment) - self.alignment.count("-") - 1

    @property
    def model_end(self) -> int:
        return self.model_start + len(self.alignment.encode().translate(None, _INSERTIONS)) - 1


COLUMNS = [column.name for column in fields(Alignment)]
_OPTIONAL = ["description"]


def unversioned(accession: str) -> str:
    return re.sub(r"\.\d+$", "", accession)


def one_line(description: str) -> str:
    """A description that fits a cell of the table, which has no quoting."""
    return " ".join(description.replace('"', "'").split())


def write_alignments(alignments: Iterable[Alignment], path: StrPath) -> None:
    ordered = sorted(alignments, key=lambda a: (a.domain, a.protein, a.protein_start, a.alignment))
    rows = [COLUMNS, *map(attrgetter(*COLUMNS), ordered)]
    write_text("".join("\t".join(map(str, row)) + "\n" for row in rows), path)


def read_alignments(path: StrPath, sequences: Mapping[str, str]) -> list[Alignment]:
    """Read a table, and check every alignment against its protein and its model."""
    alignments: list[Alignment] = []
    lengths: dict[str, int] = {}
    absent: set[str] = set()
    for record in read_records(path, [c for c in COLUMNS if c not in _OPTIONAL], _OPTIONAL):
        where = f"{path}, line {record.line}"
        hit = _parse(record.fields, where)
        if lengths.setdefault(hit.domain, hit.model_length) != hit.model_length:
            raise UserError(
                f"{where}: {hit.domain} has {hit.model_length} columns here and "
                f"{lengths[hit.domain]} above. Use alignments to one release of the profiles."
            )
        if hit.protein not in sequences:
            absent.add(hit.protein)
        elif sequences[hit.protein][hit.protein_start - 1 : hit.protein_end] == hit.residues:
            alignments.append(hit)
        else:
            raise UserError(
                f"{where}: the alignment is not the sequence of {hit.protein} from residue "
                f"{hit.protein_start}. Use the proteome that the table was made from, or set "
                "'reference.profiles' in its place."
            )
    if absent:
        logger.warning(
            "%s: left out %d proteins that the proteome lacks, such as %s.",
            *(path, len(absent), min(absent)),
        )
    return alignments


def _parse(cells: Mapping[str, str], where: str) -> Alignment:
    try:
        hit = Alignment(
            protein=cells["protein"],
            domain=unversioned(cells["domain"]),
            domain_name=cells["domain_name"] or cells["domain"],
            model_length=int(cells["model_length"]),
            score=float(cells["score"]),
            model_start=int(cells["model_start"]),
            protein_start=int(cells["protein_start"]),
            alignment=cells["alignment"],
            description=one_line(cells["description"]),
        )
    except ValueError as error:
        raise UserError(f"{where}: a length, score or start is not a number ({error}).") from None
    if not hit.domain or not re.fullmatch("[A-Za-z*-]+", hit.alignment):
        raise UserError(f"{where}: give a domain, and an alignment of letters and dashes only.")
    if min(hit.model_start, hit.protein_start) < 1 or hit.model_end > hit.model_length:
        raise UserError(
            f"{where}: the alignment spans columns {hit.model_start} to {hit.model_end} of "
            f"{hit.model_length}, from residue {hit.protein_start}. Positions count from 1."
        )
    return hit
