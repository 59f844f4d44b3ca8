"""What the genome says of residues: a base belongs to one, whichever transcript numbers it.

The thresholds were set by judgement, and checked with those of `offsets`.
"""

import numpy as np
import pandas as pd

from domain_hotspots._fates import Fate
from domain_hotspots._mapping.changes import Proteins, doubted, revise
from domain_hotspots._mapping.offsets import CODON_SLACK, CONFIDENT
from domain_hotspots._mapping.routes import FATE_CODES, ROUTE_CODES, Route
from domain_hotspots._stats.arrays import Bools, Ints, firsts, group, is_first, paired, total

# All in log odds. A sure row anchors its neighbours. An alignment that finds no residue may have
# missed a short exon, so it only outweighs a lone match.
_SURE, _ABSENT, _LEAD_IN_FRAME = 6.0, 4.5, 1.0
# In a repeat two numberings can both be past doubt, and neither is then the better.
_SUREST = 10.0
# Bases within which one sure row can place another. Most coding exons are shorter.
_EXON = 300
# Of a transcript's rows between two sure ones, this share must fit. Chance gives about a tenth.
_IN_FRAME_SHARE = 0.6
_LOCUS = ["gene", "chromosome", "start", "base"]


def consult_neighbours(rows: pd.DataFrame, proteins: Proteins) -> None:
    """Accept each proposed residue, or replace it by its neighbours', or give the row a fate."""
    given, refuted = _from_neighbours(rows, proteins)
    proposed, log_odds = rows["residue"].to_numpy(), rows["log_odds"].to_numpy()
    accepted = (log_odds >= CONFIDENT) & ~refuted & ((given == 0) | (given == proposed))
    residue = np.where(accepted, proposed, given)
    fate = np.where(
        proposed > 0, FATE_CODES[Fate.DOUBTFUL_ISOFORM], FATE_CODES[Fate.REFERENCE_MISMATCH]
    )
    route = np.where(accepted, rows["route"], ROUTE_CODES[Route.GENOMIC_NEIGHBOURS])
    rows["residue"] = residue
    rows["log_odds"] = np.where(given > 0, _SURE, log_odds)
    rows["route"], rows["fate"] = np.where(residue > 0, route, -1), np.where(residue > 0, -1, fate)


def reconcile_bases(rows: pd.DataFrame, proteins: Proteins) -> None:
    """Give all substitutions of one base the best supported residue, or else give them none."""
    exact = np.flatnonzero(rows["exact"])
    locus = group(*(rows[name].to_numpy()[exact] for name in _LOCUS))
    outcome = paired(rows["protein"], rows["residue"])[exact]
    disputed = total(locus, outcome != outcome[firsts(locus)][locus]) > 0
    if not disputed.any():
        return
    some = rows.iloc[exact[disputed]].assign(locus=locus[disputed])
    # An unstated build is taken for the stated one, unless the locus has several.
    stated = some["build"].where(some["build"] > 0).groupby(some["locus"]).transform("nunique")
    some["locus"] = group(some["locus"], some["build"] * (stated > 1))

    # One amino acid means one reading frame, on whichever of the gene's proteins. A base may be
    # read in two frames, as in CDKN2A, but not within one protein.
    _vote(some, group(some["locus"], some["aa"]), _LEAD_IN_FRAME, proteins)
    _vote(some, group(some["locus"], some["protein"]), CONFIDENT, proteins)
    revise(rows, some)


def _vote(rows: pd.DataFrame, base: Ints, lead: float, proteins: Proteins) -> None:
    """A base's residue is that of its surest row, if it leads any other by `lead` in log odds."""
    is_absent = rows["fate"] == FATE_CODES[Fate.NOT_IN_REFERENCE_ISOFORM]
    log_odds = rows["log_odds"].where(rows["is_fixed"], rows["log_odds"].clip(upper=_SUREST))
    votes = rows[["protein", "residue"]].assign(
        base=base, log_odds=log_odds.mask(is_absent, _ABSENT)
    )
    # A row that only repeats another on a second transcript has been heard with that one.
    votes = votes[(is_absent | (rows["residue"] > 0)) & (rows["reported"] | rows["is_fixed"])]
    votes = votes.sort_values("log_odds", ascending=False, kind="stable")
    votes = votes.drop_duplicates(["base", "protein", "residue"])
    votes["lead"] = votes["log_odds"] - votes.groupby("base")["log_odds"].shift(-1, fill_value=-99)
    best = votes.drop_duplicates("base").set_index("base").reindex(base, fill_value=0)
    best.index = rows.index

    wins = (best["lead"] >= lead) & proteins.fits(
        best["protein"].to_numpy(), best["residue"].to_numpy(), rows["aa"].to_numpy()
    )
    differs = (best["protein"] != rows["protein"]) | (best["residue"] != rows["residue"])
    moved = best.loc[wins & differs, ["protein", "residue", "log_odds"]]
    revise(rows, moved.assign(route=ROUTE_CODES[Route.SAME_BASE], fate=-1))
    revise(rows, doubted(rows.index[~wins & (rows["residue"] > 0)]))


def _from_neighbours(changes: pd.DataFrame, proteins: Proteins) -> tuple[Ints, Bools]:
    """The residue that sure substitutions nearby give each change, or 0; and whom they refute."""
    given, refuted = np.zeros(len(changes), np.int64), np.zeros(len(changes), bool)
    exact, sure = changes["exact"].to_numpy(), changes["log_odds"].to_numpy() >= _SURE
    anchors, asking = np.flatnonzero(exact & sure), np.flatnonzero(exact & ~sure)
    if not len(anchors) or not len(asking):
        return given, refuted

    locus = group(changes["protein"], changes["chromosome"])
    key = paired(locus, changes["start"])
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
    codon = group(asked["isoform_group"], asked["aa_position"])
    once = is_first(codon) & between
    isoform_group = group(asked["isoform_group"])
    found[
        total(isoform_group, once & (low + high > 0)) < _IN_FRAME_SHARE * total(isoform_group, once)
    ] = 0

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


def _seen_from(asked: pd.DataFrame, anchors: pd.DataFrame, same_locus: Bools) -> pd.DataFrame:
    anchors = anchors.reset_index(drop=True)
    builds = asked["build"], anchors["build"]
    return anchors[["residue", "aa_position"]].assign(
        bases=(anchors["start"] - asked["start"]).abs(),
        valid=same_locus & ((builds[0] == builds[1]) | (builds[0] == 0) | (builds[1] == 0)),
    )


def _same_exon(bases: Ints | pd.Series, residues: Ints | pd.Series) -> Bools:
    return np.asarray(np.abs(bases - 3 * np.abs(residues)) <= CODON_SLACK)
