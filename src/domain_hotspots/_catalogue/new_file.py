"""Reading and placing a new file on the reference of a finished run."""

import logging
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from domain_hotspots._catalogue.results import Results
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._placing.run import Placer, combine, load_placer
from domain_hotspots._reading.arrays import with_column, without
from domain_hotspots._reading.fates import FATES as READING_FATES
from domain_hotspots._reading.fates import Fate
from domain_hotspots._reading.files import read_file, read_original
from domain_hotspots._reading.settings import Settings

logger = logging.getLogger(__name__)

_CHANGE = ["gene", "gene_id", "transcript", "class", "ref_aa", "position"]
_LOCUS = ["chromosome", "start", "ref_allele", "alt_allele", "build"]


def place_file(
    path: StrPath, results: Results, columns: dict[str, str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The file's own rows and columns, and its placed mutations, each with its `row`."""
    genome = _genome(results)
    settings = Settings(
        columns or results.settings["reading"]["columns"],
        results.settings["reading"]["classes"],
        needs_sample=False,
        needs_change=not genome,
    )
    names = ("proteins", "gene_names", "translations")
    reference = {name: results.path(f"reference/{name}.parquet") for name in names}
    placed = _place(read_file(path, settings), load_placer(**reference, **genome), results)

    return read_original(path, settings).to_pandas(), placed


def _genome(results: Results) -> dict[str, Path]:
    """The run's genome and annotation, if they are still where they were."""
    files = {
        entry["role"]: Path(results.provenance["directory"], entry["path"])
        for entry in results.provenance["inputs"]
        if entry["role"] in ("genome", "annotation")
    }
    if gone := [path for path in files.values() if not path.is_file()]:
        logger.warning("%s is gone, so rows with only coordinates cannot be placed.", gone[0])
    return {} if gone else files


def _place(rows: pa.Table, placer: Placer, results: Results) -> pd.DataFrame:
    """One patient's rows cannot show how an isoform is numbered, so the run's rows help."""
    # Whether a row would count is not asked here, only where it lies.
    fates = without(rows["fate"], *(fate for fate in READING_FATES if fate != Fate.MALFORMED_ROW))
    rows = with_column(rows, "fate", fates)
    alone = placer.place(combine([rows]))
    genes = alone["symbol"].dropna().unique().tolist()
    transcripts = rows["transcript"].unique().drop_null().to_pylist()
    if not genes or not transcripts:
        return alone
    known = pq.read_table(
        results.path("mutations.parquet"),
        filters=[("symbol", "in", genes), ("transcript", "in", transcripts)],
    ).rename_columns({"protein_position": "position"})
    # Rows with coordinates and rows without are never taken to share a numbering.
    witnesses = known.select(_CHANGE + _LOCUS * (rows["start"].null_count < len(rows)))
    witnesses = witnesses.filter(witnesses["position"].is_valid())
    return placer.place(combine([rows, witnesses])).head(len(rows))
