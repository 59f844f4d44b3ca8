"""Carrying residues from one reference proteome to another, by sequence."""

import numpy as np
import pandas as pd

from domain_hotspots._mapping.isoforms import align_isoform
from domain_hotspots._stats.arrays import Ints, row_numbers


def carry(
    rows: pd.DataFrame,
    source: pd.DataFrame,
    target: pd.DataFrame,
    gene_names: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The `rows` that have a place in `target`, with its `protein` and `residue`, and their index.

    `source` and `target` have `protein`, `gene` and `sequence`. `gene_names`, the target's, finds
    the genes that were renamed. A residue keeps its amino acid, and no two get one place.
    """
    source, target = (each[["protein", "gene", "sequence"]] for each in (source, target))
    pairs = _pairs(source, target, gene_names)
    pair = row_numbers(rows["protein"], pd.Index(pairs["protein"]))
    residue = rows["residue"].to_numpy(np.int64, copy=True)
    moving = np.flatnonzero(np.append(pairs["places"].notna(), False)[pair])
    for _, own in pd.Series(moving).groupby(pair[moving]):
        residue[own] = pairs["places"].iloc[pair[own.iloc[0]]][residue[own] - 1]
    kept = (pair >= 0) & (residue > 0)
    protein = pairs["protein_new"].array
    if isinstance(rows["protein"].dtype, pd.CategoricalDtype):
        protein = pd.Categorical.from_codes(np.arange(len(pairs)), pd.Index(protein))
    return rows[kept].assign(protein=protein.take(pair[kept]), residue=residue[kept])


def _pairs(
    source: pd.DataFrame, target: pd.DataFrame, gene_names: pd.DataFrame | None
) -> pd.DataFrame:
    """Each source protein's one `protein_new`, with the `places` of its residues if they differ."""
    target = target.add_suffix("_new")
    namesake = row_numbers(source["protein"], pd.Index(target["protein_new"]))
    theirs = target["sequence_new"].array.take(namesake, allow_fill=True)
    is_same = np.asarray(source["sequence"].array == theirs)
    same = source[["protein"]].assign(protein_new=source["protein"], places=None)[is_same]
    if is_same.all():
        return same
    source, target = source[~is_same], target[~np.isin(np.arange(len(target)), namesake[is_same])]

    tried = [
        source.merge(target, left_on=key, right_on=f"{key}_new")
        for key in ("protein", "gene", "sequence")
    ]
    if gene_names is not None:
        former = gene_names.loc[gene_names["kind"] == "previous", ["name", "protein"]]
        former = former.set_axis(["name", "protein_new"], axis="columns").merge(target)
        tried.append(source.assign(name=source["gene"].str.upper()).merge(former, on="name"))
    others = pd.concat(tried, ignore_index=True).drop_duplicates(["protein", "protein_new"])
    others["places"] = pd.Series(
        map(_places, others["sequence"], others["sequence_new"]), others.index, object
    )
    # The pairs that share most go first. Among equals, an accession or a name decides.
    others["shared"] = [np.count_nonzero(places) for places in others["places"]]
    others = others[others["shared"] > 0].sort_values("shared", ascending=False, kind="stable")
    given: set[str] = set()
    taken: set[str] = set()
    chosen = []
    for line, old, new in others[["protein", "protein_new"]].itertuples(name=None):
        if old not in given and new not in taken:
            given.add(old)
            taken.add(new)
            chosen.append(line)
    return pd.concat([same, others.loc[chosen, same.columns]])


def _places(old: str, new: str) -> Ints:
    """For each residue of `old` the same residue of `new`, or 0. One that has changed has none."""
    places = align_isoform(old, new)
    before, after = (np.frombuffer(text.encode("ascii"), np.uint8) for text in (old, f" {new}"))
    return np.where(before == after[places], places, 0)
