"""Where each domain lies in each protein, and which of a clan's hits are kept."""

import logging
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from operator import attrgetter
from string import ascii_lowercase

from domain_hotspots._errors import UserError
from domain_hotspots._inputs.remote import present
from domain_hotspots._io.files import StrPath, read_json, write_text
from domain_hotspots._io.tables import read_records
from domain_hotspots._io.text import open_text
from domain_hotspots._reference.names import unversioned

logger = logging.getLogger(__name__)

_ALIGNMENT = re.compile("[A-Za-z*-]+")
_INSERTIONS = ascii_lowercase.encode()


@dataclass(frozen=True, slots=True)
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


def one_line(description: str) -> str:
    """A description that fits a cell of the table, which has no quoting."""
    return " ".join(description.replace('"', "'").split())


def write_alignments(alignments: Iterable[Alignment], path: StrPath) -> None:
    ordered = sorted(alignments, key=attrgetter("domain", "protein", "protein_start", "alignment"))
    rows = [COLUMNS, *map(attrgetter(*COLUMNS), ordered)]
    line = "\t".join(["%s"] * len(COLUMNS)) + "\n"
    write_text("".join(line % tuple(row) for row in rows), path)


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
            model_length=int(cells["model_length"].removesuffix(".0")),
            score=float(cells["score"]),
            model_start=int(cells["model_start"].removesuffix(".0")),
            protein_start=int(cells["protein_start"].removesuffix(".0")),
            alignment=cells["alignment"],
            description=one_line(cells["description"]),
        )
    except ValueError as error:
        raise UserError(f"{where}: a length, score or start is not a number ({error}).") from None
    if not hit.domain or not _ALIGNMENT.fullmatch(hit.alignment):
        raise UserError(f"{where}: give a domain, and an alignment of letters and dashes only.")
    if min(hit.model_start, hit.protein_start) < 1 or hit.model_end > hit.model_length:
        raise UserError(
            f"{where}: the alignment spans columns {hit.model_start} to {hit.model_end} of "
            f"{hit.model_length}, from residue {hit.protein_start}. Positions count from 1."
        )
    return hit


def merge_hits(
    shards: Sequence[StrPath],
    plan: StrPath,
    clans: StrPath | None,
    nested: StrPath | None,
    output: StrPath,
) -> None:
    """Gather the search's shards into the alignments table."""
    descriptions = read_json(plan)["descriptions"]
    hits = []
    for shard in shards:
        for found in read_json(shard):
            description = one_line(descriptions[found["hit"]["domain"]])
            hits.append(
                (found["p_value"], Alignment(**found["hit"] | {"description": description}))
            )
    clan_of = read_clans(clans) if clans else {}
    if not any(hit.domain in clan_of for _, hit in hits):
        logger.warning(
            "No profile is listed in 'reference.clans', so related families may share residues."
        )
    may_overlap = read_nested(nested) if nested and present([nested]) else set()
    kept = resolve_overlaps(hits, clan_of, nested=may_overlap)
    logger.info("Kept %d of %d domains.", len(kept), len(hits))
    write_alignments(kept, output)


def read_clans(path: StrPath) -> dict[str, str]:
    """Each family's clan, from the first two columns. It is empty for a family in none."""
    return _clans_column(path, 1)


def read_descriptions(path: StrPath) -> dict[str, str]:
    """Each family's description, from the fifth column of a clans table, if there is one."""
    return _clans_column(path, 4)


def read_nested(path: StrPath) -> set[frozenset[str]]:
    """The pairs of families, by accession, of which Pfam-A.hmm.dat lets one lie in the other."""
    with open_text(path) as text:
        lines = re.findall(r"(?m)^#=GF +(ID|AC|NE) +([^\s;]+)", text.read())
    if not lines:
        raise UserError(f"{path}: has no line that starts with #=GF. Give Pfam-A.hmm.dat.gz.")
    accessions, pairs, name = {}, [], ""
    for tag, value in lines:
        if tag == "ID":
            name = value
        elif tag == "AC":
            accessions[name] = value
        else:
            pairs.append((name, value))
    # This file gives the inner family's name, and Pfam's seed alignments its accession.
    return {frozenset(unversioned(accessions.get(each, each)) for each in pair) for pair in pairs}


def resolve_overlaps(
    hits: Iterable[tuple[float, Alignment]],
    clan_of: Mapping[str, str],
    allowed: float = 0,
    nested: Container[frozenset[str]] = (),
) -> list[Alignment]:
    """Take hits by p-value, best first, and keep each that overlaps no kept hit of its clan.

    An overlap of up to the share `allowed` of the shorter hit does not count. As in Pfam's
    pfam_scan.pl, neither does one between a `nested` pair, whichever of the two is better.
    """
    kept: dict[tuple[str, str], list[Alignment]] = defaultdict(list)
    # The ties are broken in full, so that the order of the shards cannot matter.
    ranked = sorted(hits, key=lambda h: (h[0], -h[1].score, h[1].domain, h[1].protein_start))
    for _, hit in ranked:
        rivals = kept[hit.protein, clan_of.get(hit.domain) or hit.domain]
        if all(
            _overlap(hit, rival) <= allowed or frozenset((hit.domain, rival.domain)) in nested
            for rival in rivals
        ):
            rivals.append(hit)
    return [hit for rivals in kept.values() for hit in rivals]


def _clans_column(path: StrPath, column: int) -> dict[str, str]:
    with open_text(path) as lines:
        rows = [line.rstrip("\r\n").split("\t") for line in lines if line.strip()]
    if not any(len(row) > 1 for row in rows):
        raise UserError(
            f"{path}: not a clans table. It needs a family and its clan on each line, with a tab "
            "between them, as in Pfam-A.clans.tsv.gz."
        )
    # Pfam's database dumps write an empty cell as \N.
    return {
        unversioned(row[0]): one_line("".join(row[column : column + 1]).replace("\\N", ""))
        for row in rows
    }


def _overlap(one: Alignment, other: Alignment) -> float:
    first, last = (
        max(one.protein_start, other.protein_start),
        min(one.protein_end, other.protein_end),
    )
    return (last - first + 1) / min(len(one.residues), len(other.residues))
