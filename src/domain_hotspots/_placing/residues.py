"""From protein changes to residues: each kind of evidence in turn."""

import numpy as np
import pandas as pd

from domain_hotspots._placing.arrays import firsts, group
from domain_hotspots._placing.changes import tracks
from domain_hotspots._placing.fates import FATE_CODES, ROUTE_CODES, Fate, Route
from domain_hotspots._placing.neighbours import consult_neighbours
from domain_hotspots._placing.offsets import infer_residues
from domain_hotspots._placing.proteins import Proteins
from domain_hotspots._placing.verdicts import CONFIDENT, weigh


def find_residues(changes: pd.DataFrame, proteins: Proteins) -> pd.DataFrame:
    """Return `row`, `protein`, `residue` (or 0), and `route` and `fate` (an index, or -1)."""
    changes = changes.assign(track=tracks(changes))
    changes["residue"], changes["odds"] = infer_residues(changes, proteins)

    # From here on there is one line to a row: the change it reports, with the best claim for it.
    line = group(changes["row"])
    rows = changes.take(firsts(line)).reset_index(drop=True)
    claims = changes[["protein", "position", "residue", "odds", "reported"]].assign(row=line)
    best = weigh(claims[claims["residue"] > 0]).set_index("row").astype({"reported": np.int8})
    best = best.reindex(rows.index, fill_value=0)
    rows["protein"] = best["protein"].where(best["residue"] > 0, rows["protein"])
    rows[["residue", "odds"]] = best[["residue", "odds"]]

    given, refuted = consult_neighbours(rows, proteins)
    residue, odds = rows["residue"].to_numpy(), rows["odds"].to_numpy()
    accepted = (odds >= CONFIDENT) & ~refuted & ((given == 0) | (given == residue))
    route = np.select(
        [
            accepted & (best["reported"] == 0),
            accepted & (residue == rows["position"]),
            accepted,
            given > 0,
        ],
        [
            ROUTE_CODES.index(Route.OTHER_TRANSCRIPT),
            ROUTE_CODES.index(Route.DIRECT),
            ROUTE_CODES.index(Route.INFERRED_OFFSET),
            ROUTE_CODES.index(Route.GENOMIC_NEIGHBOURS),
        ],
        -1,
    )
    fate = np.select(
        [route >= 0, residue > 0],
        [-1, FATE_CODES.index(Fate.DOUBTFUL_ISOFORM)],
        FATE_CODES.index(Fate.REFERENCE_MISMATCH),
    )
    residue = np.where(accepted, residue, given)
    return rows[["row", "protein"]].assign(residue=residue, route=route, fate=fate)
