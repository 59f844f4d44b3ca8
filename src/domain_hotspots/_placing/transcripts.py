"""Placing changes through the translation of the transcript that they are numbered on.

An id without its version does not fix the protein: BRAF's has 766 residues in one release and 806
in another. So a translation is used only if the amino acids that a cohort gives for that id fit it.
"""

import numpy as np
import pandas as pd

from domain_hotspots._placing.arrays import Ints, Mask, firsts, group, is_first, total
from domain_hotspots._placing.fates import FATE_CODES, ROUTE_CODES, Fate, Route
from domain_hotspots._placing.isoforms import align_isoform
from domain_hotspots._placing.proteins import Proteins
from domain_hotspots._reference.names import unversioned

_MOST_MISFITS = 0.1


class Transcripts:
    def __init__(self, translations: pd.DataFrame, proteins: Proteins) -> None:
        table = translations.assign(name=translations["transcript"].map(unversioned).astype("str"))
        table["isoform"], sequences = pd.factorize(table["sequence"])
        self.gene_of: dict[str, str] = dict(table[["name", "gene_id"]].dropna().to_numpy())
        self._table = table[["name", "transcript", "isoform"]]
        self._isoforms = Proteins(pd.DataFrame({"protein": sequences, "sequence": sequences}))
        self._proteins = proteins

    def place(self, changes: pd.DataFrame, written: pd.Index) -> pd.DataFrame:
        """As `find_residues`, for the rows that translations settle. `written` names their ids."""
        tried = changes.merge(self._candidates(written), on="written")
        tried = tried[self._fits(tried)]
        residue, shared = self._residues(tried)
        tried = tried.assign(residue=residue, shared=shared)

        # Of a gene's proteins, the transcript's is the one that it shares the most with.
        tried = tried[shared == tried.groupby(["row", "isoform"])["shared"].transform("max")]
        # Releases that fit equally, and disagree, settle nothing.
        tried = tried.drop_duplicates(["row", "protein", "residue"])
        tried = tried.drop_duplicates("row", keep=False)

        protein, residue, aa = (tried[name].to_numpy() for name in ("protein", "residue", "aa"))
        placed = self._proteins.fits(protein, residue, aa)
        fate = np.where(
            residue > 0,
            FATE_CODES.index(Fate.REFERENCE_MISMATCH),
            FATE_CODES.index(Fate.NOT_IN_REFERENCE_ISOFORM),
        )
        return tried[["row", "protein", "shared"]].assign(
            residue=residue * placed,
            route=np.where(placed, ROUTE_CODES.index(Route.TRANSCRIPT_ALIGNMENT), -1),
            fate=np.where(placed, -1, fate),
        )

    def _candidates(self, written: pd.Index) -> pd.DataFrame:
        """Each transcript's translations: that of its very version, or else all of its id."""
        asked = pd.DataFrame({"text": written, "name": written.map(unversioned)}, dtype="str")
        found = asked.rename_axis("written").reset_index().merge(self._table, on="name")
        exact = found["text"] == found["transcript"]
        found = found[exact | ~exact.groupby(found["written"]).transform("any")]
        return found[["written", "isoform"]].drop_duplicates()

    def _fits(self, tried: pd.DataFrame) -> Mask:
        isoform, position, aa, length = (
            tried[name].to_numpy() for name in ("isoform", "position", "aa", "length")
        )
        fits = self._isoforms.fits(isoform, position, aa)
        fits &= (length == 0) | (length == self._isoforms.lengths[isoform])
        numbering = group(tried["written"], isoform, tried["cohort"], tried["build"], length)
        # A hotspot is one witness, however many patients have it.
        witness = is_first(group(numbering, position, aa))
        misfits = total(numbering, witness & ~fits)
        return fits & (misfits <= _MOST_MISFITS * total(numbering, witness))

    def _residues(self, tried: pd.DataFrame) -> tuple[Ints, Ints]:
        """Each change's residue or 0, and how many residues its isoform shares with its protein."""
        pair = group(tried["isoform"], tried["protein"])
        maps = [
            align_isoform(self._isoforms.sequences[isoform], self._proteins.sequences[protein])
            for isoform, protein in tried[["isoform", "protein"]].to_numpy()[firsts(pair)]
        ]
        starts = np.cumsum([0, *map(len, maps)])
        residues = np.concatenate([*maps, [0]])[starts[pair] + tried["position"].to_numpy() - 1]
        return residues, np.array([np.count_nonzero(each) for each in maps], np.int64)[pair]
