"""One mutation has an effect on each of several transcripts. One of them stands for it.

Effects are columns, as `read_effects` gives them. `owners` numbers the mutation of each.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._reading.arrays import (
    Columns,
    Indices,
    group_numbers,
    is_empty,
    is_in,
    map_distinct,
    same,
    spread,
    to_numpy,
)
from domain_hotspots._reading.classes import MutationClass

_SEVERITY = {name.value: rank for rank, name in enumerate(reversed(MutationClass))}
_ALTERS_PROTEIN = _SEVERITY[MutationClass.INFRAME]


def transcript_rank(text: Columns) -> pa.Array:
    """How highly the annotator rates each transcript: MANE, canonical, curated, or none."""
    if is_empty(text["transcript"], text["mane"], text["canonical"]):
        return pa.array(np.zeros(len(text["transcript"]), np.int8))
    is_curated = pc.and_(
        pc.equal(text["biotype"], "protein_coding").fill_null(True),
        pc.invert(pc.starts_with(text["transcript"], "XM_")),
    )
    is_canonical = is_in(text["canonical"], "YES", "1")
    marks = 4 * to_numpy(text["mane"].is_valid()) + 2 * to_numpy(is_canonical)
    return pa.array(marks + to_numpy(is_curated), pa.int8())


def choose(owners: Indices, effects: Columns, length: int) -> pa.Array:
    """The index of the best effect of each of `length` owners, or null for one that has none."""
    if len(owners) == length and (owners == np.arange(length)).all():
        return pa.array(owners)
    severity = to_numpy(map_distinct(effects["class"], _SEVERITY.get, pa.int8()))
    alike = group_numbers(owners, effects["gene"], effects["class"])
    merits = (
        np.minimum(severity, _ALTERS_PROTEIN),
        to_numpy(effects["position"].is_valid()),
        to_numpy(effects["rank"]),
        # A read-through gene or an odd reading frame has few transcripts behind it.
        np.bincount(alike)[alike],
        severity,
        to_numpy(effects["protein_length"]),
        # Where no length is stated, the highest number points to the longest isoform.
        to_numpy(effects["position"]),
    )
    order = np.lexsort([*(-merit for merit in reversed(merits)), owners])
    present, firsts = np.unique(owners[order], return_index=True)
    return spread(pa.array(order[firsts]), present, length)


def list_others(owners: Indices, effects: Columns, chosen: Columns) -> pa.Array:
    """For each owner, its other transcripts of the chosen gene and class, as `ENST1:V600;...`."""
    own = {name: chosen[name].take(owners) for name in ("gene", "class", "transcript")}
    entries = pc.binary_join_element_wise(
        effects["transcript"], ":", effects["ref_aa"], effects["position"].cast(pa.string()), ""
    )
    keep = np.flatnonzero(
        to_numpy(entries.is_valid())
        & to_numpy(same(effects["gene"], own["gene"]))
        & to_numpy(same(effects["class"], own["class"]))
        & to_numpy(pc.invert(same(_unversioned(effects), _unversioned(own))))
    )
    if not len(keep):
        return pa.nulls(len(chosen["gene"]), pa.string())
    _, firsts = np.unique(group_numbers(owners[keep], entries.take(keep)), return_index=True)
    keep = keep[np.sort(firsts)]
    keep = keep[np.argsort(owners[keep], kind="stable")]
    present, starts = np.unique(owners[keep], return_index=True)
    lists = pa.ListArray.from_arrays(np.append(starts, len(keep)), entries.take(keep))
    return spread(pc.binary_join(lists, ";"), present, len(chosen["gene"]))


def _unversioned(effects: Columns) -> pa.Array:
    return pc.list_element(pc.split_pattern(effects["transcript"], ".", max_splits=1), 0)
