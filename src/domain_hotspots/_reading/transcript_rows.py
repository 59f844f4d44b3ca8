"""Files that give a mutation one row for each transcript."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._reading.arrays import (
    Indices,
    group_numbers,
    is_empty,
    spread,
    to_numpy,
    whole,
    with_column,
    with_fate,
)
from domain_hotspots._reading.effects import choose, list_others
from domain_hotspots._reading.fates import Fate

_MUTATION = ["sample", "patient", "mutation", "chromosome", "start", "ref_allele", "alt_allele"]
_EFFECT = ["gene", "class", "ref_aa", "position", "transcript", "protein_length", "rank"]


def keep_one_transcript(rows: pa.Table, is_declared: bool) -> pa.Table:
    """Let one row stand for each mutation, so that it cannot count on two residues.

    Unless the dialect declares such rows, only a gene's rows at one locus that name
    different transcripts are taken for them. Plain repeats are left for counting to settle.
    """
    if not is_declared and is_empty(rows["transcript"]):
        return rows
    places = _candidates(rows, is_declared)
    if not len(places):
        return rows
    keys = rows.select(_MUTATION if is_declared else [*_MUTATION, "gene"]).take(places)
    owners = group_numbers(*keys.columns)
    if not is_declared:
        _, firsts = np.unique(
            group_numbers(owners, rows["transcript"].take(places)), return_index=True
        )
        has_several = np.bincount(owners[firsts])[owners] > 1
        places, owners = places[has_several], group_numbers(owners[has_several])
        if not len(places):
            return rows
    effects = {name: whole(rows[name].take(places)) for name in _EFFECT}
    best = choose(owners, effects, int(owners.max()) + 1)
    chosen = {name: cells.take(best) for name, cells in effects.items()}
    kept = places[to_numpy(best)]
    others = spread(list_others(owners, effects, chosen), kept, len(rows))
    rows = with_column(rows, "other_changes", pc.coalesce(rows["other_changes"], others))
    is_other = np.zeros(len(rows), bool)
    is_other[places] = True
    is_other[kept] = False
    return with_fate(rows, pa.array(is_other), Fate.OTHER_TRANSCRIPT)


def _candidates(rows: pa.Table, is_declared: bool) -> Indices:
    usable = pc.or_(rows["mutation"].is_valid(), rows["start"].is_valid())
    usable = pc.and_(usable, rows["fate"].is_null())
    if is_declared:
        return np.flatnonzero(to_numpy(usable))
    places = np.flatnonzero(to_numpy(pc.and_(usable, rows["transcript"].is_valid())))
    # Few rows share even a sample and a start, and the rest need no closer look.
    loci = group_numbers(rows["sample"].take(places), rows["start"].take(places))
    return places[np.bincount(loci)[loci] > 1]
