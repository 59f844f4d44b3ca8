"""The counting job: fates for all rows, and counts for all columns."""

import logging
from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from domain_hotspots._counting.diagnosis import check_cohorts
from domain_hotspots._counting.fates import passes_filter, settle_fates, tally_fates
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_parquet, write_tsv

logger = logging.getLogger(__name__)

_EVENT = ["cohort", "patient", "protein", "residue", "symbol", "class", "alt_aa", "center"]
_ALLELES = ["ref_allele", "alt_allele"]
_TEXT = [name for name in [*_EVENT, *_ALLELES, "file", "filter", "fate"] if name != "residue"]


def count_mutations(
    placed: StrPath,
    columns: StrPath,
    domains: StrPath,
    *,
    cohorts: Collection[str],
    classes: Collection[str],
    keep_filters: Collection[str],
    min_usable: float,
    row_fates: StrPath,
    fates: StrPath,
    events: StrPath,
    counts: StrPath,
) -> None:
    rows = pq.read_table(placed, columns=[*_TEXT, "residue"], read_dictionary=_TEXT).to_pandas(
        types_mapper={pa.int32(): pd.Int32Dtype()}.get, ignore_metadata=True
    )
    aligned = pd.read_parquet(columns)
    check_cohorts(rows, keep_filters, min_usable)
    write_parquet(list_events(rows, classes, keep_filters), events)

    rows["fate"] = settle_fates(rows, aligned, classes, keep_filters)
    counted = rows.loc[rows["fate"] == "counted"]
    logger.info("Counted %d of %d rows.", len(counted), len(rows))
    write_parquet(count_columns(counted, aligned, pd.read_parquet(domains)), counts)
    write_tsv(tally_fates(rows["cohort"], rows["fate"], cohorts), fates)
    write_parquet(rows[["fate"]], row_fates)


def list_events(
    rows: pd.DataFrame, classes: Collection[str], keep: Collection[str]
) -> pd.DataFrame:
    """One row per track, cohort, patient and residue, within a domain or not.

    The track is `counted` for the chosen classes, and `silent` for the control. A patient may
    be in several cohorts: `pooled` marks the row that stands for them when cohorts are pooled.
    """
    usable = rows["residue"].notna() & rows["fate"].isna() & passes_filter(rows, keep)
    tracks = []
    for code, members in enumerate([classes, ["silent"]]):
        track = rows.loc[usable & rows["class"].isin(members), _EVENT + _ALLELES]
        track = track.drop_duplicates(["cohort", "patient", "protein", "residue"])
        track["pooled"] = ~track.duplicated(["patient", "protein", "residue"])
        track["track"] = pd.Categorical.from_codes(
            np.full(len(track), code), pd.Index(["counted", "silent"])
        )
        tracks.append(track)
    return pd.concat(tracks, ignore_index=True).astype({"residue": "int32"})


def count_columns(
    counted: pd.DataFrame, aligned: pd.DataFrame, domains: pd.DataFrame
) -> pd.DataFrame:
    """The count of every column of every domain, zeros included."""
    protein = counted["protein"].cat.set_categories(aligned["protein"].cat.categories)
    residue = counted["residue"].astype("int32")
    per_residue = residue.groupby([protein, residue], observed=True).size().rename("n")
    hit = aligned.dropna().merge(per_residue.reset_index(), on=["protein", "residue"])

    lengths = domains["model_length"].to_numpy()
    first = np.cumsum(lengths) - lengths
    domain = hit["domain"].cat.set_categories(domains["domain"]).cat.codes
    column = first[domain] + hit["position"].to_numpy(np.int64) - 1
    return pd.DataFrame(
        {
            "domain": pd.Categorical(domains["domain"]).repeat(lengths),
            "position": np.arange(lengths.sum()) - np.repeat(first, lengths) + 1,
            "count": np.bincount(column, hit["n"], lengths.sum()).astype(np.int64),
        }
    )
