"""Resolving overlaps within a clan: related profiles match the same stretch, and one wins."""

import logging
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath, read_json
from domain_hotspots._reference.alignments import (
    Alignment,
    one_line,
    unversioned,
    write_alignments,
)
from domain_hotspots._sources.reference import present
from domain_hotspots._tables.text import open_text

logger = logging.getLogger(__name__)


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
