"""Aligning an isoform to the reference protein."""

import numpy as np
from Bio.Align import PairwiseAligner
from numpy.lib.stride_tricks import sliding_window_view

from domain_hotspots._placing.arrays import Ints

# Isoforms differ by whole exons, so a long gap costs little more than a short one.
_ALIGNER = PairwiseAligner(
    mode="global", match_score=2, mismatch_score=-3, open_gap_score=-10, extend_gap_score=-0.05
)
# A residue is shared only within this many in a row, of which one may differ.
_WINDOW = 8
_MOST_CELLS = 4_000_000
_ANCHOR = 30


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
