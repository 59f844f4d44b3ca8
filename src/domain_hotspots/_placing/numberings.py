"""Sorting protein changes into numberings: sets that count residues along the same isoform.

A transcript id is a first guess. It may be missing, and it may stand for different proteins in
different releases. Coordinates show that: along one isoform, each step of a residue takes three
bases, and an intron can only add to them. So `start - 3 * position`, the diagonal, is constant
within an exon and never falls.
"""

import numpy as np
import pandas as pd

from domain_hotspots._placing.arrays import Ints, firsts, group, total

CODON_SLACK = 2
_SHORTEST_INTRON = 20


def split_tracks(changes: pd.DataFrame) -> tuple[Ints, Ints]:
    """Return each change's numbering, and its diagonal (0 where that is not exactly known)."""
    track, start, position, exact = (
        changes[name].to_numpy() for name in ("track", "start", "position", "exact")
    )
    part = np.zeros(len(changes), np.int64)
    diagonal = np.zeros(len(changes), np.int64)

    strand = _strands(track[exact], start[exact], position[exact], int(track.max()) + 1)
    oriented = strand[track] * start
    diagonal[exact] = (oriented - 3 * position)[exact]
    part[exact] = _chains(changes[exact].assign(start=oriented[exact], diagonal=diagonal[exact]))

    # An indel's start is only near its codon, so it follows the substitutions.
    rough = np.flatnonzero((start > 0) & ~exact)
    if len(rough) and exact.any():
        points = pd.DataFrame({"track": track, "diagonal": oriented - 3 * position, "part": part})
        seekers = points.iloc[rough].drop(columns="part").sort_values("diagonal", kind="stable")
        guides = points[exact].sort_values(["diagonal", "part"])
        nearest = pd.merge_asof(seekers, guides, on="diagonal", by="track", direction="nearest")
        part[seekers.index] = nearest["part"].fillna(0).to_numpy(np.int64)

    # Without coordinates, two amino acids at one position are the only sign of a mixture.
    site = group(track, position)
    aa = changes["aa"].to_numpy()
    stated = aa[firsts(site)][site]
    mixed = (start == 0) & (total(track, (aa != stated) & (aa > 0) & (stated > 0)) > 0)
    part[mixed] = changes["cohort"].to_numpy()[mixed]
    return group(track, part), diagonal


def _strands(track: Ints, start: Ints, position: Ints, tracks: int) -> Ints:
    """Each track's strand, by the vote of neighbours. Those in one exon count most."""
    order = np.lexsort((start, track))
    bases, residues = np.diff(start[order]), np.diff(position[order])
    in_exon = np.abs(bases - 3 * np.abs(residues)) <= CODON_SLACK
    votes = np.sign(residues) * np.where(in_exon, 5, 1) * (np.diff(track[order]) == 0)
    return np.where(np.bincount(track[order][1:], votes, tracks) < 0, -1, 1)


def _chains(changes: pd.DataFrame) -> Ints:
    """Deal each track's changes, in the order of the gene, onto as few chains as will hold them."""
    names = ["track", "start", "position", "diagonal", "build", "length"]
    site = group(*(changes[name] for name in names))
    sites = changes[names].iloc[firsts(site)].reset_index(drop=True).sort_values(names)

    chain = np.zeros(len(sites), np.int64)
    tails: list[tuple[int, int, int, int]] = []
    current = None
    for index, track, _, position, diagonal, build, length in sites.itertuples(name=None):
        if track != current:
            current, tails = track, []
        best, nearest = len(tails), np.inf
        for number, (last, last_diagonal, its_build, its_length) in enumerate(tails):
            if _differ(build, its_build) or _differ(length, its_length):
                continue
            intron = diagonal - last_diagonal
            if abs(intron) <= CODON_SLACK:
                best = number
                break
            if intron >= _SHORTEST_INTRON and 0 <= position - last < nearest:
                best, nearest = number, position - last
        if best == len(tails):
            tails.append((position, diagonal, build, length))
        else:
            tails[best] = (position, diagonal, build or tails[best][2], length or tails[best][3])
        chain[index] = best
    return chain[site]


def _differ(one: int, other: int) -> bool:
    return one != other and one != 0 and other != 0
