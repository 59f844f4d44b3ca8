"""The sequence around the residues that share a column with a hotspot or a candidate."""

import numpy as np
import pandas as pd

from domain_hotspots._hotspots.relatives import Homologues, identity
from domain_hotspots._io.parquet import read_frame
from domain_hotspots._report.run import Dataset, Run, dataset
from domain_hotspots._schemas.catalogues import COLUMN_KEY
from domain_hotspots._stats.arrays import Ints, distinct

# Enough for the identity of two homologues, and for ten columns with a few insertions.
REACH = 20
# Every column may show the same number of residues, as many as keep the page to about this total.
_ROOM, _FEWEST, _MOST = 25_000, 10, 1000
_CANDIDATES = 200


def describe_homologues(run: Run) -> Dataset:
    """A row for each residue. Beyond its protein's ends, its `letters` are full stops."""
    proteome = run.proteome
    candidates = run.optional("candidates.tsv", *COLUMN_KEY).head(_CANDIDATES)
    filling = (run.hotspots, candidates.dropna(subset="position"))
    columns = distinct(*(run.column_index(table) for table in filling))
    column, index = proteome.members_of(columns)
    members = pd.DataFrame({"column": column, "index": index, "count": run.count_at(index)})
    members = members.sort_values(["column", "count"], ascending=[True, False], kind="stable")
    leader = members.groupby("column")["index"].transform("first")
    members["alike"] = identity(members["index"].to_numpy(), leader.to_numpy(), proteome)
    # Where there is no room for all: the most mutated, and the most like the leading residue.
    ranks = members.groupby("column")[["count", "alike"]].rank(method="first", ascending=False)
    members["rank"] = ranks["alike"].where(members["count"] == 0, ranks.min(axis=1))
    members = members.sort_values("rank", kind="stable")
    shown = distinct(
        members.groupby("column").head(_room_for_each(np.bincount(column)))["index"].to_numpy()
    )

    near, inside = proteome.window(shown, REACH)
    letters = np.where(inside, near, ord(".")).astype(np.uint8)
    protein = proteome.by_protein.row_of(shown)
    table = {
        "protein": protein,
        "residue": shown - proteome.by_protein.starts[protein] + 1,
        "letters": letters.view(f"S{2 * REACH + 1}").ravel().astype(str),
        "support": _support(run, shown),
    }
    return dataset(pd.DataFrame(table))


def _room_for_each(sizes: Ints) -> int:
    limits = range(_MOST, _FEWEST, -10)
    return next((most for most in limits if np.minimum(sizes, most).sum() <= _ROOM), _FEWEST)


def _support(run: Run, residues: Ints) -> Ints:
    """As codes of `SUPPORTS`."""
    called = run.proteome.residue_index(run.protein_hotspots)
    trusted = called[run.protein_hotspots["flags"] == ""]
    supporting = np.flatnonzero(read_frame(run.path("positions.parquet"), [], ["column_support"]))
    kinds = [
        called,
        Homologues(run.proteome).close_to(trusted),
        run.proteome.members_of(supporting)[1],
    ]
    return np.select([np.isin(residues, kind) for kind in kinds], [0, 1, 2], 3)
