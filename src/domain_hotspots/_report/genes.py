"""A lollipop plot for each gene that has a mutation in a hotspot column."""

from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._catalogue.results import Results
from domain_hotspots._report.datasets import spaced

_RESIDUES_IN_ALL = 300_000
_LABELS = 6


def describe_genes(results: Results, events: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """By protein, those with the most mutations in hotspots first, while there is room."""
    members = results.hotspot_residues
    ranked = members.groupby("protein").agg(gene=("gene", "first"), total=("count", "sum"))
    ranked = ranked.sort_values("total", ascending=False, kind="stable")
    own = events[events["protein"].isin(ranked.index)].astype({"protein": "str"})
    mutated = own.groupby(["protein", "residue"]).size().reset_index(name="count")
    hot = pd.MultiIndex.from_frame(members[["protein", "residue"]])
    is_hot = pd.MultiIndex.from_frame(mutated[["protein", "residue"]]).isin(hot).astype(int)
    residues, counts = mutated["residue"].to_numpy(), mutated["count"].to_numpy()
    rows = mutated.groupby("protein").indices
    ranked = ranked[np.cumsum([len(rows[name]) for name in ranked.index]) <= _RESIDUES_IN_ALL]

    sequences = results.proteins.set_index("protein")["sequence"]
    hits = results.alignments[results.alignments["protein"].isin(ranked.index)]
    ends = hits["protein_start"] + hits["alignment"].str.count("[^-]") - 1
    spans = {"residue": hits["protein_start"], "end": ends, "name": hits["domain_name"]}
    span_arrays = {name: cells.to_numpy() for name, cells in spans.items()}
    domains = hits.groupby("protein").indices
    genes = {}
    for protein, gene in zip(ranked.index, ranked["gene"], strict=True):
        at, sequence = np.asarray(rows[protein]), sequences[protein]
        best = at[is_hot[at] > 0]
        best = best[np.argsort(-counts[best], kind="stable")]
        best = best[spaced(residues[best].tolist(), counts[best].tolist(), len(sequence), _LABELS)]
        chart = {
            "protein": {"residue": [0], "end": [len(sequence)]},
            "domains": {
                name: cells[domains[protein]].tolist() for name, cells in span_arrays.items()
            },
            "residues": {
                "residue": residues[at].tolist(),
                "count": counts[at].tolist(),
                "hotspot": is_hot[at].tolist(),
            },
            "labels": {
                "residue": residues[best].tolist(),
                "count": counts[best].tolist(),
                "label": [f"{sequence[residue - 1]}{residue}" for residue in residues[best]],
            },
        }
        genes[protein] = {"gene": gene, "lollipop": chart}
    return genes
