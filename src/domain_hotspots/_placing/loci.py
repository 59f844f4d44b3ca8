"""What the genome says of residues: a base belongs to one, whichever transcript numbers it."""

import numpy as np
import pandas as pd

from domain_hotspots._placing.arrays import Ints, Mask, group, is_first, total
from domain_hotspots._placing.changes import Proteins
from domain_hotspots._placing.offsets import CODON_SLACK

_SURE = 6.0
_EXON = 300


def consult_neighbours(changes: pd.DataFrame, proteins: Proteins) -> tuple[Ints, Mask]:
    """Return the residue that neighbours give each change, or 0, and whether they refute its own.

    `changes` has the `residue` (0 for none) and `log_odds` found so far.
    """
    given, refuted = np.zeros(len(changes), np.int64), np.zeros(len(changes), bool)
    exact, sure = changes["exact"].to_numpy(), changes["log_odds"].to_numpy() >= _SURE
    anchors, asking = np.flatnonzero(exact & sure), np.flatnonzero(exact & ~sure)
    if not len(anchors) or not len(asking):
        return given, refuted

    locus = group(changes["protein"], changes["chromosome"])
    key = (locus << 32) + changes["start"].to_numpy()
    anchors = anchors[np.argsort(key[anchors], kind="stable")]
    before = np.searchsorted(key[anchors], key[asking], side="right") - 1
    after = np.searchsorted(key[anchors], key[asking], side="left")
    asked = changes.take(asking).reset_index(drop=True)
    left, right = (
        _seen_from(asked, changes.take(side), locus[side] == locus[asking])
        for side in (anchors.take(before, mode="clip"), anchors.take(after, mode="clip"))
    )
    protein, aa, proposed = (asked[name].to_numpy() for name in ("protein", "aa", "residue"))

    # Between two anchors of one exon, the base's residue is one of two.
    span = (right["residue"] - left["residue"]).to_numpy()
    between = (left["valid"] & right["valid"]).to_numpy() & (before >= 0) & (after < len(anchors))
    between &= _same_exon((left["bases"] + right["bases"]).to_numpy(), span)
    options = []
    for steps in (left["bases"] // 3, -(-left["bases"] // 3)):
        residue = (left["residue"] + np.sign(span) * steps).to_numpy()
        possible = between & _same_exon(right["bases"], right["residue"] - residue)
        options.append(np.where(possible & proteins.fits(protein, residue, aa), residue, 0))
    low, high = options
    found = np.where((low == 0) | (high == 0) | (low == high), np.maximum(low, high), 0)
    wrong = between & (proposed != low) & (proposed != high)

    # Rows read in another frame fit only by chance, which shows across their transcript.
    observation = group(asked["isoform_group"], asked["aa_position"])
    once = is_first(observation) & between
    isoform_group = group(asked["isoform_group"])
    found[total(isoform_group, once & (low + high > 0)) < 0.6 * total(isoform_group, once)] = 0

    for side in (left, right):
        # One anchor is enough if it counts the exon's residues as the row does.
        residues = asked["aa_position"] - side["aa_position"]
        residue = (side["residue"] + residues).to_numpy()
        alike = side["valid"] & (side["bases"] <= _EXON) & _same_exon(side["bases"], residues)
        alike &= (found == 0) & proteins.fits(protein, residue, aa)
        found = np.where(alike, residue, found)
        too_far = 3 * np.abs(proposed - side["residue"]) > side["bases"] + CODON_SLACK
        wrong |= (side["valid"] & too_far).to_numpy()

    given[asking], refuted[asking] = found, wrong & (proposed > 0) & (proposed != found)
    return given, refuted


def _seen_from(asked: pd.DataFrame, anchors: pd.DataFrame, same_locus: Mask) -> pd.DataFrame:
    anchors = anchors.reset_index(drop=True)
    builds = asked["build"], anchors["build"]
    return anchors[["residue", "aa_position"]].assign(
        bases=(anchors["start"] - asked["start"]).abs(),
        valid=same_locus & ((builds[0] == builds[1]) | (builds[0] == 0) | (builds[1] == 0)),
    )


def _same_exon(bases: Ints | pd.Series, residues: Ints | pd.Series) -> Mask:
    return np.asarray(np.abs(bases - 3 * np.abs(residues)) <= CODON_SLACK)
