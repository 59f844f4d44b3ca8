"""What the run knows of every gene, so that a search has an answer and a plot for any of them."""

import numpy as np
import pandas as pd
import pyarrow as pa

from domain_hotspots._fates import PLACING_FATES
from domain_hotspots._io.cells import whole
from domain_hotspots._reference.genes import Kind
from domain_hotspots._report.run import Dataset, Run, dataset, joined, written
from domain_hotspots._stats.arrays import convert, distinct, find, is_one_of, paired, sums

# Beyond this many mutated residues, the proteins with least to show have no plot.
_ROOM = 1_000_000
# The proteins with the best calls bring their sequences, up to this many amino acids in all.
_ROOM_FOR_SEQUENCES = 500_000


def describe_genes(run: Run) -> Dataset:
    """A row for each protein."""
    genes = {
        "gene": run.genes,
        "protein": run.proteins["protein"],
        "length": run.proteome.by_protein.lengths,
        "sequenced": run.coverage.sequenced(np.arange(len(run.proteins))),
    }
    return dataset(pd.DataFrame(genes))


def describe_sites(run: Run) -> Dataset:
    """Each protein's `mutations`, and its `sites`, which are None if the page has no room."""
    proteins, owner = len(run.proteins), run.mutated["protein"].to_numpy()
    counts, highest = run.mutated["count"].to_numpy(), np.zeros(proteins, np.int64)
    np.maximum.at(highest, owner, counts)
    order = np.argsort(-highest, kind="stable")
    has_room = np.empty(proteins, bool)
    has_room[order] = np.cumsum(np.bincount(owner, minlength=proteins)[order]) <= _ROOM
    genes = {
        "mutations": sums(owner, counts, proteins).astype(np.int64),
        "sites": _sites(run).where(has_room | (highest == 0)),
    }
    return dataset(pd.DataFrame(genes))


def name_genes(run: Run, called: list[int]) -> Dataset:
    """The further columns that the search needs. `twins` are other genes that make the protein."""
    names = run.gene_names[run.gene_names["kind"] != Kind.ID].dropna(subset="protein")
    names = names.assign(protein=run.protein_index(names["protein"]))
    names = names[names["protein"] >= 0].sort_values("protein", kind="stable")
    shown = run.genes.take(names["protein"].to_numpy()).set_axis(names.index)
    is_symbol = names["kind"] == Kind.SYMBOL

    def listed(rows: pd.DataFrame, column: str) -> pd.Series:
        cells = whole(pa.array(rows[column]))
        return joined(cells, rows["protein"].to_numpy(), len(run.proteins), " ")

    best = np.array(list(dict.fromkeys(called)), np.int64)
    best = best[run.proteome.by_protein.lengths[best].cumsum() <= _ROOM_FOR_SEQUENCES]
    lost = run.rows.loc[is_one_of(run.rows["fate"], PLACING_FATES), "symbol"].value_counts()
    genes = {
        "description": run.proteins.get("description", ""),
        "names": listed(names[~is_symbol], "name"),
        "twins": listed(names[is_symbol & (names["symbol"] != shown)], "symbol"),
        "unplaced": run.genes.map(lost.set_axis(lost.index.astype("str"))).fillna(0).astype(int),
        "sequence": run.proteins["sequence"].take(best).reindex(run.proteins.index, fill_value=""),
    }
    return dataset(pd.DataFrame(genes))


def _sites(run: Run) -> pd.Series:
    """For each protein its mutated residues as text, each such as "G5d3v=3@40".

    That is a glycine 5 residues after the last site, with 3 patients' change to D and one's to V.
    They are 3 patients in all, which is written only if it is not the sum. The input also numbered
    it 40. A change that leaves no single amino acid is a question mark.
    """
    index, rows = run.mutated.index.to_numpy(), run.counted
    protein, residue, counts = run.mutated[["protein", "residue", "count"]].to_numpy().T
    steps = np.where(np.diff(protein, prepend=-1), residue, np.diff(residue, prepend=0))
    new = convert(rows["alt_aa"], lambda aa: ord(aa.lower() if len(aa) == 1 else "?"), ord("?"))
    changes, patients = run.patients_at(rows["residue_index"].to_numpy() * 128 + new)
    changed = np.cumsum(np.diff(changes // 128, prepend=-1) > 0) - 1
    totalled = np.flatnonzero(sums(changed, patients, len(index)) != counts)

    # A number that came from our own translation is not one that the input used.
    differs = rows["protein_position"].notna() & (rows["protein_position"] != rows["residue"])
    others = rows[differs & (rows["route"] != "coordinates")]
    numbers = distinct(paired(others["residue_index"], others["protein_position"].astype(np.int32)))

    pieces = [  # Each kind's sites, its characters, and its numbers or 0.
        (np.arange(len(index)), run.proteome.letters[index], steps),
        (changed, changes % 128, patients * (patients > 1)),
        (totalled, ord("="), counts[totalled]),
        (find(index, numbers >> 32), ord("@"), numbers & 0xFFFFFFFF),
    ]
    site = np.concatenate([site for site, _, _ in pieces])
    keys = np.concatenate([number * 128 + character for _, character, number in pieces])
    order = np.argsort(site, kind="stable")
    text = written(keys[order], lambda key: f"{key % 128:c}{key // 128 or ''}")
    return joined(text, protein[site[order]], len(run.proteins))
