"""Looking up the mutations of a file in a finished run."""

import pandas as pd

from domain_hotspots._catalogue.new_file import place_file
from domain_hotspots._catalogue.results import Results
from domain_hotspots._output.atomic import StrPath

_SITE, _COLUMN = ["protein", "residue"], ["domain", "position"]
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
    original, placed = place_file(path, results, columns)
    # A residue in nested domains, or a record with several alleles, shows its best column.
    found = _look_up(placed, results).sort_values(["row", "q_value", "residue"], kind="stable")
    added = found.drop_duplicates("row")[list(_ADDED)].rename(columns=_ADDED)
    added = added.rename(columns=lambda name: f"{name}_added" if name in original else name)
    return pd.concat([original, added.reset_index(drop=True)], axis="columns")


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
