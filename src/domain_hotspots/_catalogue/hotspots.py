"""The calibrated calls as tables whose rows make sense alone."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._catalogue.flags import flag_columns
from domain_hotspots._reading.arrays import whole

_LEADING = 5
# Smaller numbers turn into 0 in other programs.
_LEAST_P = 1e-300


def probability(logarithm: pd.Series) -> pd.Series:
    return pd.Series(np.exp(logarithm)).clip(_LEAST_P)


def describe(
    columns: pd.DataFrame, residues: pd.DataFrame, events: pd.DataFrame, names: pd.Series
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The hotspots, best first and indexed by column, and their mutated residues.

    `columns` and `residues` are as `discover` gives them, for `events`. `names` names the domains.
    """
    called = columns[columns["evidence"].notna()].sort_values("log_e", kind="stable")
    residues = residues.reset_index(drop=True).rename_axis("member").reset_index()
    carried = events.drop(columns=["protein", "residue"]).merge(residues, on="site")
    carried = carried.astype({"symbol": "str", "cohort": "str"})

    members = residues.assign(gene=_ranked(carried, "member", "symbol", 1)["symbol"])
    site = members["ref_aa"].astype("str") + members["residue"].astype("str")
    carried["residue_name"] = carried["member"].map(members["gene"] + " " + site)
    # An indel has no single new amino acid.
    result = carried["alt_aa"].astype("str").fillna("_" + carried["class"].astype("str"))
    carried["change"] = carried["member"].map(site).astype("str") + result

    domain = called["domain"].astype("str")
    hotspots = pd.DataFrame(
        {
            "domain": domain,
            "domain_name": domain.map(names),
            "position": called["position"],
            "evidence": called["evidence"],
            "count": called["count"],
            "expected": called["expected"],
            "q_value": probability(called["log_q"]),
            "leading_residues": _listed(carried, "column", "residue_name", _LEADING),
            "genes": carried.groupby("column")["symbol"].nunique(),
            "cohorts": _listed(carried, "column", "cohort"),
            "flags": flag_columns(carried, events),
        },
        index=called.index,
    )
    members = members.assign(
        p_value=probability(members["log_p"]),
        changes=_listed(carried, "member", "change"),
        cohorts=_listed(carried, "member", "cohort"),
        rank=called.index.get_indexer(pd.Index(members["column"])),
    ).join(hotspots[["domain", "domain_name", "position"]], on="column")
    members = members.sort_values(
        ["rank", "count", "gene", "site"], ascending=[True, False, True, True]
    )
    shown = ["domain", "domain_name", "position", "gene", "protein", "residue", "ref_aa", "count"]
    return hotspots, members[[*shown, "expected", "p_value", "rare", "changes", "cohorts"]]


def _ranked(rows: pd.DataFrame, key: str, label: str, most: int | None) -> pd.DataFrame:
    """The commonest values of `label` for each `key`, which is the index, with their `size`."""
    sizes = rows.groupby([key, label]).size().reset_index(name="size")
    sizes = sizes.sort_values([key, "size"], ascending=[True, False], kind="stable")
    return (sizes.groupby(key).head(most) if most else sizes).set_index(key)


def _listed(rows: pd.DataFrame, key: str, label: str, most: int | None = None) -> pd.Series:
    """For each `key`, a text such as "PAAD 130; READ 41"."""
    sizes = _ranked(rows, key, label, most)
    items = pa.array(sizes[label].astype("str") + " " + sizes["size"].astype("str"), pa.string())
    keys, starts = np.unique(sizes.index, return_index=True)
    lists = pa.ListArray.from_arrays(np.append(starts, len(sizes)), whole(items))
    return pc.binary_join(lists, "; ").to_pandas().set_axis(keys)
