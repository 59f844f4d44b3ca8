"""Reading and placing a new file on the reference of a finished run."""

import logging
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from domain_hotspots._catalogue.results import Results
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._placing.fates import FATES as PLACING_FATES
from domain_hotspots._placing.fates import is_bare
from domain_hotspots._placing.run import Placer, combine, load_placer, report_numbering
from domain_hotspots._reading.arrays import with_column, without
from domain_hotspots._reading.fates import FATES as READING_FATES
from domain_hotspots._reading.fates import Fate
from domain_hotspots._reading.files import read_file, read_original
from domain_hotspots._reading.settings import Settings

logger = logging.getLogger(__name__)

_CHANGE = ["gene", "gene_id", "transcript", "class", "ref_aa", "position", "alt_aa"]
_LOCUS = ["chromosome", "start", "ref_allele", "alt_allele", "build"]
_PLACE = ["cohort", "patient", "protein", "residue"]


def place_file(
    path: StrPath, results: Results, columns: dict[str, str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The file's own rows and columns, and its placed mutations, each with its `row`."""
    settings = Settings(
        columns or results.settings["reading"]["columns"],
        results.settings["reading"]["classes"],
        needs_sample=False,
    )
    rows = read_file(path, settings)
    # Whether a row would count is not asked here, only where it lies.
    listed = pc.equal(rows["fate"], Fate.OTHER_TRANSCRIPT.value)
    fates = without(rows["fate"], *(fate for fate in READING_FATES if fate != Fate.MALFORMED_ROW))
    rows = with_column(rows, "fate", fates).append_column("listed", listed)

    names = ("proteins", "gene_names", "translations")
    reference: dict[str, Any] = {name: results.path(f"reference/{name}.parquet") for name in names}
    needs_bases = is_bare(rows)
    placer = load_placer(**reference, **(_bases(results) if needs_bases else {}))
    if needs_bases and not placer.translator:
        logger.warning(
            "%s: has rows with only coordinates, which this run's reference cannot translate. "
            "Annotate them with VEP, or use a run with `reference: human` or 'reference.genome'.",
            path,
        )
    placed = placer.place(combine([rows, *_rows_of_run(rows, placer, results)]))
    own = placed.head(len(rows)).drop(columns="listed")
    report_numbering(own, placed, always=True)
    return read_original(path, settings).to_pandas(), own


def _bases(results: Results) -> dict[str, Any]:
    """What the run translates coordinates with, if that is still where it was."""
    files: dict[str, list[Path]] = {"genome": [], "annotation": [], "coding": [], "exons": []}
    for entry in results.provenance["inputs"]:
        if entry["role"] in files:
            path = Path(results.provenance["directory"], entry["path"])
            if not path.exists():
                logger.warning("%s is gone, which rows with only coordinates need.", path)
                return {}
            files[entry["role"]].append(path)
    if files["genome"]:
        return {"genome": files["genome"][0], "annotation": files["annotation"][0]}
    if files["coding"] and not files["exons"]:
        from domain_hotspots._download.job import fetch_exons  # It imports an HTTP client.

        files["exons"] = fetch_exons(results.settings)
    return {"coding": files["coding"], "exons": files["exons"]}


def _rows_of_run(rows: pa.Table, placer: Placer, results: Results) -> list[pa.Table]:
    """The run's rows in the file's genes. One patient's cannot show how an isoform is numbered."""
    if not len(rows):
        return []
    _, _, options = placer.names.candidates(combine([rows]))
    genes = pa.array(options["symbol"].unique(), pa.string())
    was_tried = pc.field("residue").is_valid() | pc.field("fate").isin(
        list(map(str, PLACING_FATES))
    )
    names = ["protein_position" if name == "position" else name for name in _CHANGE]
    known = pq.read_table(
        results.path("mutations.parquet"),
        columns=names + _LOCUS + _PLACE,
        filters=pc.field("symbol").isin(genes)
        & pc.field("protein_position").is_valid()
        & was_tried,
    ).rename_columns({"protein_position": "position"})
    # Rows with coordinates and rows without are never taken to share an isoform.
    blind = rows["transcript"].filter(rows["start"].is_null()).drop_null().unique()
    alike = pc.is_in(known["transcript"].cast(pa.string()), blind)
    return [known, known.filter(pc.and_(alike, known["start"].is_valid())).drop_columns(_LOCUS)]
