"""The workflow's job around `call_hotspots`."""

from collections.abc import Sequence
from pathlib import Path

from domain_hotspots._hotspots.caller import call_hotspots
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.output import write_parquet, write_tsv


def write_hotspots(
    mutations: StrPath,
    reference: Sequence[StrPath],
    *,
    fdr: float,
    classes: Sequence[str],
    hotspots: StrPath,
    positions: StrPath,
    **tables: StrPath,
) -> None:
    """`hotspots` and `positions` still await the published procedure's columns."""
    found = call_hotspots(mutations, Path(reference[0]).parent, fdr=fdr, classes=classes)
    write_parquet(found.hotspots, hotspots)
    write_parquet(found.positions.drop(columns=["domain", "position", "count"]), positions)
    for name, path in tables.items():
        write_tsv(getattr(found, name), path)
