"""Walking the alignments, to find the domain column of every aligned residue."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np
import pandas as pd

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_parquet
from domain_hotspots._reference.alignments import Alignment, read_alignments, write_alignments
from domain_hotspots._reference.clans import read_descriptions


def index_columns(
    tables: Sequence[StrPath],
    proteins: StrPath,
    clans: StrPath | None = None,
    *,
    alignments: StrPath,
    domains: StrPath,
    columns: StrPath,
) -> None:
    """Check and join alignments tables, and write what later stages look up."""
    proteome = pd.read_parquet(proteins)
    sequences = dict(zip(proteome["protein"], proteome["sequence"], strict=True))
    hits = [hit for table in tables for hit in read_alignments(table, sequences)]
    if not hits:
        raise UserError(
            f"{', '.join(map(str, tables))}: no domain lies in any protein of the proteome. "
            "Check that both name proteins alike, and are of one species."
        )
    described = read_descriptions(clans) if clans else {}
    described |= {hit.domain: hit.description for hit in hits if hit.description}
    hits = sorted(set(hits), key=lambda hit: (hit.domain, hit.protein, hit.protein_start))
    if described:
        hits = [replace(hit, description=described.get(hit.domain, "")) for hit in hits]
    write_alignments(hits, alignments)
    names = ["domain", "domain_name", "model_length", "description"]
    models = {hit.domain: hit for hit in hits}.values()
    write_parquet(pd.DataFrame(map(attrgetter(*names), models), columns=names), domains)
    write_parquet(walk(hits), columns)


def walk(hits: Sequence[Alignment]) -> pd.DataFrame:
    """One row per residue within a domain. `position` is null where it is an insertion."""
    letters = np.frombuffer("".join(hit.alignment for hit in hits).encode("ascii"), np.uint8)
    lengths = np.array([len(hit.alignment) for hit in hits])
    owner = np.repeat(np.arange(len(hits), dtype=np.int32), lengths)
    is_residue = letters != ord("-")
    is_column = letters < ord("a")

    def number(advances: np.ndarray, starts: list[int]) -> np.ndarray:
        running = np.cumsum(advances, dtype=np.int32)
        before = (running - advances)[np.cumsum(lengths) - lengths]
        return (running + (np.array(starts, np.int32) - 1 - before)[owner])[is_residue]

    domain_column = number(is_column, [hit.model_start for hit in hits])
    walked = pd.DataFrame(
        {
            "domain": pd.Categorical([hit.domain for hit in hits]).take(owner[is_residue]),
            "position": pd.arrays.IntegerArray(domain_column, ~is_column[is_residue]),
            "protein": pd.Categorical([hit.protein for hit in hits]).take(owner[is_residue]),
            "residue": number(is_residue, [hit.protein_start for hit in hits]),
        }
    )
    # Overlapping hits to one model may agree on a residue, which must still count once.
    return walked.drop_duplicates(ignore_index=True) if _overlap(hits) else walked


def _overlap(hits: Sequence[Alignment]) -> bool:
    ends: dict[tuple[str, str], int] = {}
    for hit in sorted(hits, key=lambda hit: hit.protein_start):
        if hit.protein_start <= ends.get((hit.domain, hit.protein), 0):
            return True
        ends[hit.domain, hit.protein] = hit.protein_end
    return False
