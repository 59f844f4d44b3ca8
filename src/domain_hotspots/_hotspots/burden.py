"""How far a protein's mutations exceed what its silent ones predict: a sign of selection.

    burden = log((observed + a) / (predicted + a)),    or 0 if that is less

`observed` is its other mutated residues plus its patients with a truncating mutation, so no
residue's own count enters its prior. With no silent mutations, its length predicts them. In the
silent control, the silent and the counted mutations swap places.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from domain_hotspots._hotspots.mutations import UNNAMED_COHORT, is_usable
from domain_hotspots._hotspots.null import FEWEST_TO_FIT
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.residues import Fit
from domain_hotspots._stats.arrays import Floats, distinct, paired, row_numbers

_TRUNCATING = ("nonsense", "frameshift")
# This is a. It keeps a few mutations in a short protein from counting for much. On MC3, half or
# twice as much changes at most three calls.
_IMAGINED = 3


def truncations(rows: pd.DataFrame, classes: Sequence[str], proteome: Proteome) -> pd.DataFrame:
    """Each `cohort`, and `patient` and `protein` by number, with an uncounted truncation."""
    wanted = [name for name in _TRUNCATING if name not in classes]
    own = rows[[name for name in ("cohort", "patient", "protein") if name in rows]]
    own = own[is_usable(rows, wanted)].drop_duplicates()
    cohort = (
        own["cohort"].astype("str").fillna(UNNAMED_COHORT) if "cohort" in own else UNNAMED_COHORT
    )
    numbers = {
        "patient": pd.factorize(own["patient"])[0],
        "protein": row_numbers(own["protein"], proteome.accessions),
    }
    own = own.assign(cohort=cohort, **numbers).astype({"cohort": "category"})
    return own[own["protein"] >= 0]


def protein_burden(own: Fit, other: Fit | None, truncated: pd.DataFrame) -> Floats:
    """Each protein's (a column), as its unmutated residues see it, and as its mutated ones do."""
    proteome, mutations = own.background.proteome, own.mutations
    lengths = proteome.by_protein.lengths
    share = mutations.exposure.per_protein * lengths
    if other is not None and len(other.mutations.mutated) >= FEWEST_TO_FIT:
        flat = other.mutations.exposure.per_protein * lengths
        share *= np.divide(other.background.total, flat, out=np.ones(len(flat)), where=flat > 0)
    proteins = distinct(paired(truncated["protein"], truncated["patient"])) >> 32
    proteins = np.append(proteins, mutations.protein)
    observed = np.bincount(proteins, minlength=len(lengths)) * (share > 0)
    predicted = share * observed.sum() / max(share.sum(), np.finfo(float).tiny)
    others = np.maximum(observed - np.array([[0], [1]]), 0)
    excess = (others + _IMAGINED) / (predicted + _IMAGINED)
    return np.log(excess, out=np.zeros_like(excess), where=excess > 1)
