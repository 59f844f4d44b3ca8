"""Reading and placing one cohort outside the workflow, on the reference of a finished run."""

import logging
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from domain_hotspots._inputs.read_jobs import study_panel_files
from domain_hotspots._inputs.sheet import SheetRow, Source, cohort_name, local_files
from domain_hotspots._io.files import StrPath
from domain_hotspots._job import INFERRED
from domain_hotspots._mapping import job
from domain_hotspots._mapping.routes import has_bare_rows
from domain_hotspots._mutations.cohorts import read_sources
from domain_hotspots._mutations.layout import Settings
from domain_hotspots._results.atlas.run import RunAtlas
from domain_hotspots._results.results import Results

logger = logging.getLogger(__name__)


def map_alone(
    path: StrPath, reference: Path, settings: Mapping[str, Any]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables mutations and panels. `settings` is the config's section `mutations`."""
    cohort, run = cohort_name(str(path)), Results(reference.parent)
    files = local_files(SheetRow("mutations", Path(), cohort, str(path)))
    sources = [Source(cohort, str(path), files)]
    inputs = ("columns", "proteins", "gene_names", "translations")
    given: dict[str, Any] = {name: reference / f"{name}.parquet" for name in inputs}
    with tempfile.TemporaryDirectory() as folder:
        outputs = ("mutations", "fates", "samples", "panels", "counts")
        made, read = {name: Path(folder, name) for name in outputs}, Path(folder, "read")
        read_sources(sources, Settings(), read)
        if has_bare_rows([read]) and run.has("provenance.json"):
            given |= RunAtlas(run).bases()
        panels = study_panel_files(sources, [])
        job.map_mutations(
            job.Settings([cohort], [], panels, **settings), [read], cores=1, **given, **made
        )
        rows = pd.read_parquet(made["mutations"])
        fates = ", ".join(f"{n:,} {fate}" for fate, n in rows["fate"].value_counts().items())
        logger.log(INFERRED, "%s: the fates of its %s rows: %s.", cohort, f"{len(rows):,}", fates)
        return rows, pd.read_parquet(made["panels"])
