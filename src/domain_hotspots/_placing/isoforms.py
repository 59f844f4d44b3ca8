"""Placing changes through the known sequence of the isoform that they are numbered on.

An id without its version does not fix the protein: BRAF's has 766 residues in one release and 806
in another. So a translation is used only if the amino acids that a cohort gives for that id fit it.
"""

import numpy as np
import pandas as pd
from Bio.Align import PairwiseAligner
from numpy.lib.stride_tricks import sliding_window_view

from domain_hotspots._placing.arrays import Ints, Mask, firsts, group, is_first, total
from domain_hotspots._placing.changes import Proteins
from domain_hotspots._placing.fates import FATE_CODES, ROUTE_CODES, Fate, Route
from domain_hotspots._reference.names import unversioned

_MOST_MISMATCHES = 0.1
# Isoforms differ by whole exons, so a long gap costs little more than a short one.
_ALIGNER = PairwiseAligner(
    mode="global", match_score=2, mismatch_score=-3, open_gap_score=-10, extend_gap_score=-0.05
)
# A residue is shared only within this many in a row, of which one may differ.
_WINDOW = 8
_MOST_CELLS = 4_000_000
_ANCHOR = 30


class Transcripts:
    def __init__(self, translations: pd.DataFrame, proteins: Proteins) -> None:
        table = translations.assign(name=translations["transcript"].map(unversioned).astype("str"))
        table["isoform"], sequences = pd.factorize(table["sequence"])
        self.gene_of: dict[str, str] = dict(table[["name", "gene_id"]].dropna().to_numpy())
        self._table = table[["name", "transcript", "isoform"]]
        self._isoforms = Proteins(pd.DataFrame({"protein": sequences, "sequence": sequences}))
        self._proteins = proteins

    def place(self, changes: pd.DataFrame, written: pd.Index) -> pd.DataFrame:
        """The residues of the rows that translations settle. `written` names their ids."""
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
        isoform, aa_position, aa, length = (
            tried[name].to_numpy() for name in ("isoform", "aa_position", "aa", "length")
        )
        fits = self._isoforms.fits(isoform, aa_position, aa)
        fits &= (length == 0) | (length == self._isoforms.lengths[isoform])
        isoform_group = group(tried["written"], isoform, tried["cohort"], tried["build"], length)
        # A hotspot is one observation, however many patients have it.
        is_distinct = is_first(group(isoform_group, aa_position, aa))
        mismatches = total(isoform_group, is_distinct & ~fits)
        return fits & (mismatches <= _MOST_MISMATCHES * total(isoform_group, is_distinct))

    def _residues(self, tried: pd.DataFrame) -> tuple[Ints, Ints]:
        """Each change's residue or 0, and how many residues its isoform shares with its protein."""
        pair = group(tried["isoform"], tried["protein"])
        maps = [
            align_isoform(self._isoforms.sequences[isoform], self._proteins.sequences[protein])
            for isoform, protein in tried[["isoform", "protein"]].to_numpy()[firsts(pair)]
        ]
        starts = np.cumsum([0, *map(len, maps)])
        residues = np.concatenate([*maps, [0]])[starts[pair] + tried["aa_position"].to_numpy() - 1]
        return residues, np.array([np.count_nonzero(each) for each in maps], np.int64)[pair]


def align_isoform(isoform: str, reference: str) -> Ints:
    """For each residue of `isoform`, the same residue of `reference`, or 0 if it has none."""
    if isoform == reference:
        return np.arange(1, len(isoform) + 1)
    residue = np.zeros(len(isoform), np.int64)
    if min(len(isoform), len(reference)) < _WINDOW:
        return residue
    _pair(isoform, reference, residue, 0)
    same = _letters(isoform) == _letters(" " + reference)[residue]
    in_step = sliding_window_view(np.diff(residue) == 1, _WINDOW - 1).all(axis=1)
    sound = in_step & (sliding_window_view(same, _WINDOW).sum(axis=1) >= _WINDOW - 1)
    return np.where(np.convolve(sound, np.ones(_WINDOW)) > 0, residue, 0)


def _pair(isoform: str, reference: str, residue: Ints, before: int) -> None:
    """Fill in `residue`, where `reference` starts after `before` residues."""
    if not isoform or not reference:
        return
    # Titin would take a billion cells, so long pairs are cut where they plainly agree.
    if len(isoform) * len(reference) > _MOST_CELLS and (anchor := _anchor(isoform, reference)):
        i, j = anchor
        _pair(isoform[:i], reference[:j], residue[:i], before)
        _pair(isoform[i:], reference[j:], residue[i:], before + j)
    elif reference.count(isoform) == 1:
        residue[:] = before + reference.index(isoform) + np.arange(1, len(isoform) + 1)
    else:
        for (start, end), (first, last) in zip(
            *_ALIGNER.align(isoform, reference)[0].aligned, strict=True
        ):
            residue[start:end] = before + np.arange(first + 1, last + 1)


def _anchor(isoform: str, reference: str) -> tuple[int, int] | None:
    """The middle of a stretch that each has exactly once, near the isoform's own middle."""
    starts = range(0, len(isoform) - _ANCHOR, _ANCHOR)
    for start in sorted(starts, key=lambda start: abs(2 * start - len(isoform))):
        stretch = isoform[start : start + _ANCHOR]
        if reference.count(stretch) == 1 == isoform.count(stretch):
            return start + _ANCHOR // 2, reference.index(stretch) + _ANCHOR // 2
    return None


def _letters(sequence: str) -> Ints:
    return np.frombuffer(sequence.encode("ascii"), np.uint8)
