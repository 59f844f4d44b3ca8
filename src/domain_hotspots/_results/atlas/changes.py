"""Mapped mutations in the terms in which an atlas counts them."""

import pandas as pd
import pyarrow.parquet as pq

from domain_hotspots._fates import USABLE_FATES
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.parquet import read_where
from domain_hotspots._stats.arrays import is_one_of

CHANGE = ["protein", "residue", "residue_end", "gene", "ref_aa", "class", "change"]


def read_changes(path: StrPath) -> pd.DataFrame:
    """The usable rows of a `mutations.parquet`, each with its `cohort` and `patient`."""
    text = ["cohort", "patient", "protein", "symbol", "class", "ref_aa", "alt_aa", "fate"]
    later = [
        name for name in ("residue_end", "reference_change") if name in pq.read_schema(path).names
    ]
    rows = read_where(path, [*text, "residue", *later], text, fate=USABLE_FATES)
    rows = rows.filter(rows["residue"].is_valid()).to_pandas().rename(columns={"symbol": "gene"})
    rows["ref_aa"] = rows["ref_aa"].astype("str").fillna("")
    rows["change"] = spell(rows)
    rows["residue_end"] = rows.get("residue_end", rows["residue"]).fillna(rows["residue"])
    rows = rows[[*CHANGE, "cohort", "patient"]].astype({"residue": "int32", "residue_end": "int32"})
    # Sorted categories, so that no table's order follows the input's.
    for name in rows.columns.difference(["residue", "residue_end"]):
        cells = rows[name].astype("category")
        rows[name] = cells.cat.reorder_categories(cells.cat.categories.sort_values())
    return rows


def as_changes(rows: pd.DataFrame) -> pd.DataFrame:
    """What tells patients apart, from a user's table of placed mutations with any other columns."""
    text = ["cohort", "patient", "protein", "class", "alt_aa", "reference_change", "fate"]
    rows = rows.reindex(columns=[*text, "residue"]).astype(dict.fromkeys(text, "str"))
    rows = rows[rows["residue"].notna() & is_one_of(rows["fate"], [*USABLE_FATES, None])]
    return rows.assign(change=spell(rows)).fillna({"cohort": "the mutations"})


def spell(rows: pd.DataFrame) -> pd.Series:
    """What tells a change from the others of its class that start at its residue."""
    new = rows["alt_aa"].astype("str").where(rows["class"] == "missense")
    if "reference_change" in rows:
        new = rows["reference_change"].astype("str").fillna(new)
    return new.fillna("")
