"""Looking up the mutations of a file in a finished run."""

import logging
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from domain_hotspots._catalogue.results import Results
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._placing.rows import Placer
from domain_hotspots._placing.run import combine, load_placer
from domain_hotspots._reading.arrays import with_column, without
from domain_hotspots._reading.fates import FATES as READING_FATES
from domain_hotspots._reading.fates import Fate
from domain_hotspots._reading.files import read_file, read_original
from domain_hotspots._reading.settings import Settings

logger = logging.getLogger(__name__)

_SITE, _COLUMN = ["protein", "residue"], ["domain", "position"]
_CHANGE = ["gene", "gene_id", "transcript", "class", "ref_aa", "position"]
_LOCUS = ["chromosome", "start", "ref_allele", "alt_allele", "build"]
_ADDED = {
    "class": "mutation_class",
    "protein": "reference_protein",
    "residue": "reference_residue",
    "domain": "domain",
    "domain_name": "domain_name",
    "position": "column",
    "hotspot": "hotspot",
    "q_value": "q_value",
    "flags": "hotspot_flags",
    "count": "column_count",
    "best_known": "best_known",
    "best_known_count": "best_known_count",
    "fate": "placement",
}


def annotate(path: StrPath, results: Results, columns: dict[str, str]) -> pd.DataFrame:
    """The file's own rows and columns, and then what the run knows of each mutation."""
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

    # A residue in nested domains, or a record with several alleles, shows its best column.
    found = _look_up(placed, results).sort_values(["row", "q_value", "residue"], kind="stable")
    added = found.drop_duplicates("row")[list(_ADDED)].rename(columns=_ADDED)
    original = read_original(path, settings).to_pandas()
    added = added.rename(columns=lambda name: f"{name}_added" if name in original else name)
    return pd.concat([original, added.reset_index(drop=True)], axis="columns")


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


def _look_up(placed: pd.DataFrame, results: Results) -> pd.DataFrame:
    text = dict.fromkeys(["domain", "protein"], "str")
    rows = placed[["row", "class", *_SITE, "fate"]].astype({"protein": "str", "fate": "str"})
    aligned = results.table("reference/columns.parquet")
    own = aligned[aligned["protein"].isin(rows["protein"])].astype(text)
    found = rows.merge(own, how="left", on=_SITE)
    statistics = results.positions[[*_COLUMN, "hotspot", "q_value", "count"]]
    for table in (
        statistics.astype({"count": "Int64", "hotspot": "boolean"}),
        results.domains[["domain", "domain_name"]],
        results.hotspots[[*_COLUMN, "flags"]],
        _best_known(aligned[aligned["domain"].isin(found["domain"])].astype(text), results),
    ):
        found = found.merge(table, how="left")
    is_placed = found["residue"].notna()
    found["hotspot"] = found["hotspot"].fillna(False).where(is_placed)
    found["fate"] = (
        found["fate"]
        .fillna("other_class")
        .case_when(
            [
                (found["position"].notna(), "in_column"),
                (found["domain"].notna(), "domain_insertion"),
                (is_placed, "outside_domain"),
            ]
        )
    )
    return found


def _best_known(aligned: pd.DataFrame, results: Results) -> pd.DataFrame:
    """For each column, the commonest change of its most mutated residue."""
    names = [*_SITE, "symbol", "ref_aa", "alt_aa"]
    counted = pd.read_parquet(
        results.path("mutations.parquet"), columns=names, filters=[("fate", "==", "counted")]
    )
    counted = counted.astype({"residue": "int32"}).merge(aligned.dropna())
    changes = counted.fillna("").groupby([*_COLUMN, *names]).size()
    table = changes.reset_index(name="best_known_count")
    table["at_residue"] = table.groupby([*_COLUMN, *_SITE])["best_known_count"].transform("sum")
    table = table.sort_values(["at_residue", "best_known_count"], ascending=False, kind="stable")
    table = table.drop_duplicates(_COLUMN).astype({"best_known_count": "Int64", "residue": "str"})
    table["best_known"] = (
        table["symbol"] + " " + table["ref_aa"] + table["residue"] + table["alt_aa"]
    )
    return table[[*_COLUMN, "best_known", "best_known_count"]]
