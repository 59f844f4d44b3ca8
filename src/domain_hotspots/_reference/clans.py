"""Resolving overlaps within a clan: related profiles match the same stretch, and one wins."""

import json
import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reference.alignments import Alignment, unversioned, write_alignments
from domain_hotspots._tables.text import open_text

logger = logging.getLogger(__name__)


def merge_hits(shards: Sequence[StrPath], clans: StrPath | None, output: StrPath) -> None:
    """Gather the search's shards into the alignments table."""
    hits = [
        (found["p_value"], Alignment(**found["hit"]))
        for shard in shards
        for found in json.loads(Path(shard).read_text(encoding="utf-8"))
    ]
    clan_of = read_clans(clans) if clans else {}
    if not any(hit.domain in clan_of for _, hit in hits):
        logger.warning(
            "No profile is listed in 'reference.clans', so related families may share residues."
        )
    kept = resolve_overlaps(hits, clan_of)
    logger.info("Kept %d of %d domains.", len(kept), len(hits))
    write_alignments(kept, output)


def read_clans(path: StrPath) -> dict[str, str]:
    """Each family's clan, from the first two columns. It is empty for a family in none."""
    with open_text(Path(path)) as lines:
        rows = [line.rstrip("\r\n").split("\t") for line in lines if line.strip()]
    if not any(len(row) > 1 for row in rows):
        raise UserError(
            f"{path}: not a clans table. It needs a family and its clan on each line, with a tab "
            "between them, as in Pfam-A.clans.tsv.gz."
        )
    # Pfam's database dumps write an empty cell as \N.
    return {unversioned(row[0]): "".join(row[1:2]).strip().replace("\\N", "") for row in rows}


def resolve_overlaps(
    hits: Iterable[tuple[float, Alignment]], clan_of: Mapping[str, str], allowed: float = 0
) -> list[Alignment]:
    """Take hits by p-value, best first, and keep each that overlaps no kept hit of its clan.

    An overlap of up to the share `allowed` of the shorter hit does not count.
    """
    kept: dict[tuple[str, str], list[Alignment]] = defaultdict(list)
    # The ties are broken in full, so that the order of the shards cannot matter.
    ranked = sorted(hits, key=lambda h: (h[0], -h[1].score, h[1].domain, h[1].protein_start))
    for _, hit in ranked:
        rivals = kept[hit.protein, clan_of.get(hit.domain) or hit.domain]
        if all(_overlap(hit, rival) <= allowed for rival in rivals):
            rivals.append(hit)
    return [hit for rivals in kept.values() for hit in rivals]


def _overlap(one: Alignment, other: Alignment) -> float:
    first, last = (
        max(one.protein_start, other.protein_start),
        min(one.protein_end, other.protein_end),
    )
    return (last - first + 1) / min(len(one.residues), len(other.residues))
