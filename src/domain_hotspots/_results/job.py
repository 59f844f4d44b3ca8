"""The workflow's job around the caller: its tables, and the exports that are made of them."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import call
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from domain_hotspots._cores import begin_on
from domain_hotspots._hotspots.caller import call_observed
from domain_hotspots._hotspots.matrix import PatientMatrix, as_spans, list_spans
from domain_hotspots._hotspots.mutations import read_mutations
from domain_hotspots._hotspots.observed import Observed
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.residues import Borrowing
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.output import write_tsv
from domain_hotspots._io.parquet import read_frame, write_parquet, write_parts
from domain_hotspots._reference.assemblies import Assemblies
from domain_hotspots._results.loci import with_loci

_OF_AN_ATLAS = ["residue", "count", "lfdr", "flags", "called"]


def write_hotspots(
    outputs: dict[str, StrPath],
    *,
    fdr: float,
    classes: Sequence[str],
    mutations: StrPath,
    reference: Sequence[StrPath],
    atlas: StrPath | None = None,
    cores: int = 1,
    **exons: Any,
) -> None:
    """`outputs` are by their tables' names. `exons` are as for `Assemblies`."""
    folder = Path(reference[0]).parent
    proteome = Proteome.read(folder)
    with (
        begin_on(cores if atlas else 1, partial(_borrow, proteome), [atlas], proteome) as borrowed,
        ThreadPoolExecutor(1) as beside,
    ):
        beside.submit(proteome.load_contexts)
        observed = Observed.of(read_mutations(mutations), classes, proteome)
        [borrowing] = borrowed()
    with threadpool_limits(1):  # Or the last digits would depend on the cores.
        found, tests = call_observed(observed, borrowing, fdr, cores)
    coverage = observed.coverage
    del observed, borrowing

    large = [
        # The tests, like the called columns, still await the published procedure's results.
        partial(
            write_parts, (part.drop(columns="count") for part in tests), outputs.pop("positions")
        ),
        partial(write_parquet, found.residues, outputs.pop("residues"), categories=False),
        *(
            partial(write_tsv, getattr(found, name), outputs.pop(name))
            for name in ("hotspot_patients", "hotspot_residues", "tumours")
        ),
    ]
    with begin_on(cores, call, large) as finish:
        found, loci = with_loci(
            found, mutations, classes, proteome.proteins, folder, Assemblies(**exons)
        )
        spans = list_spans(found.protein_hotspots, found.indel_hotspots)
        loci.write_beds(spans, Path(outputs["protein_hotspots"]).parent)
        carriers = pd.concat(map(as_spans, (found.hotspot_patients, found.indel_patients)))
        matrix = PatientMatrix.of(spans, carriers, coverage, proteome.accessions)
        matrix.write(outputs.pop("patient_matrix"))
        write_parquet(found.hotspots, outputs.pop("hotspots"))
        for name, path in outputs.items():
            write_tsv(getattr(found, name), path)
        finish()


def _borrow(proteome: Proteome, atlas: StrPath | None) -> Borrowing:
    """An atlas that may not be used has no residues."""
    residues = read_frame(atlas, ["protein"], _OF_AN_ATLAS) if atlas else pd.DataFrame()
    borrowing = Borrowing.of(proteome, residues if len(residues) else None)
    _ = borrowing.atlas_features
    return borrowing
