"""Inferring how an isoform's numbering runs along the reference protein.

An isoform differs from the reference by whole stretches, so `residue - position`, the offset, is
piecewise constant. We treat it as the state of a hidden Markov model whose observations are the
reference amino acids of all mutations in one numbering. One more state stands for a stretch that
the reference lacks. A match then counts for what it is worth: much among other matches, little
among mismatches.
"""

import numpy as np
import pandas as pd

from domain_hotspots._placing.arrays import Floats, Ints, Mask, firsts, group, is_first, total
from domain_hotspots._placing.markov import posteriors
from domain_hotspots._placing.numberings import CODON_SLACK, split_tracks
from domain_hotspots._placing.proteins import STOP, UNSTATED, Proteins

# Prior chance of the reference's own numbering: for the transcript that a row is reported on,
# for one that it only lists, and for one of several numberings found under one name.
_REPORTED, _LISTED, _ONE_OF_SEVERAL = 0.9, 0.75, 0.5
# Chance that the offset changes: within an exon, and otherwise per step and per residue.
_SWITCH_IN_EXON, _SWITCH_PER_STEP, _SWITCH_PER_RESIDUE = 0.001, 0.005, 0.001
# Where it changes to: no residue, the reference's numbering, or any other offset.
_TO_ABSENT, _TO_ZERO, _TO_OTHER = 0.4, 0.1, 0.5
# A true residue may differ where the proteome and the genome hold different alleles.
_MISMATCH = 0.005
_OFFSETS = 12
_SEED, _LONGEST_SEED = 3, 6
_SEEDS_AT_ONCE = 50_000_000
_CERTAIN = 1e-6


def infer_residues(changes: pd.DataFrame, proteins: Proteins) -> tuple[Ints, Floats]:
    """Return each change's likeliest residue, or 0 if none fits, and the log odds that it is right.

    Changes with one `track` are thought to share a numbering.
    """
    protein, position, aa, length = (
        changes[name].to_numpy() for name in ("protein", "position", "aa", "length")
    )
    track = group(changes["track"])
    agrees = proteins.fits(protein, position, aa)
    agrees &= (length == 0) | (length == proteins.lengths[protein])
    prior = np.where(total(track, changes["reported"]) > 0, _REPORTED, _LISTED)

    # Most tracks agree with the reference throughout, and need no model.
    site = group(track, position)
    witness = is_first(site) & (aa != UNSTATED)
    others = total(track, witness) - (aa != UNSTATED) + 2 * (length > 0)
    odds = _logit(prior) - np.log(proteins.chance(protein, aa)) + 2 * np.clip(others, 0, 3)
    residue = position.astype(np.int64) * agrees

    disputed = total(track, ~agrees & ~_is_slip(changes, track, site, agrees)) > 0
    if disputed.any():
        rest = changes[disputed].assign(track=group(track[disputed]), prior=prior[disputed])
        residue[disputed], odds[disputed] = _infer_disputed(rest, proteins)
    return residue, odds


def _is_slip(changes: pd.DataFrame, track: Ints, site: Ints, agrees: Mask) -> Mask:
    """The misfits that are likelier a mistake in that row than a sign of another isoform."""
    confirms = agrees & (changes["aa"].to_numpy() != UNSTATED)
    # No isoform has two amino acids at one position.
    contradicted = total(site, confirms) > 0
    # A table with neither transcripts nor coordinates was probably typed.
    typed = ((changes["transcript"] < 0) & (changes["start"] == 0)).to_numpy()
    is_alone = (total(track, is_first(site) & ~contradicted) == 1) & (total(track, confirms) > 0)
    return contradicted | (typed & is_alone)


def _infer_disputed(changes: pd.DataFrame, proteins: Proteins) -> tuple[Ints, Floats]:
    numbering, diagonal = split_tracks(changes)
    first = firsts(numbering)
    track = changes["track"].to_numpy()[first]
    prior = changes["prior"].to_numpy()[first]
    prior[np.bincount(track)[track] > 1] = _ONE_OF_SEVERAL

    seen = changes[["protein", "position", "aa"]].assign(numbering=numbering, diagonal=diagonal)
    # A stated length says where the stop is, and so what the offset is at the end.
    length = changes["length"].to_numpy()
    ends = seen.assign(position=length + 1, aa=STOP, diagonal=0)[length > 0]
    seen = pd.concat([seen, ends], ignore_index=True)
    # A hotspot is one witness, however many patients have it.
    site = group(seen["numbering"], seen["position"], seen["aa"])
    sites = seen.iloc[firsts(site)].reset_index(drop=True)
    sites["diagonal"] = seen["diagonal"].where(seen["diagonal"] != 0).groupby(site).min()
    sites = sites.sort_values(["numbering", "position", "aa"])

    residue, odds = np.zeros(len(sites), np.int64), np.zeros(len(sites))
    residue[sites.index], odds[sites.index] = _decode(sites, prior, proteins)
    return residue[site[: len(changes)]], odds[site[: len(changes)]]


def _decode(sites: pd.DataFrame, prior: Floats, proteins: Proteins) -> tuple[Ints, Floats]:
    numbering, protein, position, aa, diagonal = (
        sites[name].to_numpy() for name in ("numbering", "protein", "position", "aa", "diagonal")
    )
    offsets = _candidates(numbering, protein, position, aa, proteins)
    elsewhere = np.where(offsets == 0, 0, _offset_prior(offsets))
    absent = np.ones((len(offsets), 1))
    target = np.hstack([_TO_OTHER * elsewhere, _TO_ABSENT * absent])
    target[:, 0] = _TO_ZERO
    initial = target * ((1 - prior) / (1 - _TO_ZERO))[:, None]
    initial[:, 0] = prior

    chance = proteins.chance(protein, aa)
    ends = aa == STOP
    chance[ends] = _offset_prior(proteins.lengths[protein[ends]] + 1 - position[ends])
    fits = np.zeros((len(sites), _OFFSETS + 1), bool)
    for state in range(_OFFSETS):
        used = np.flatnonzero(target[numbering, state] > 0)
        shifted = position[used] + offsets[numbering[used], state]
        fits[used, state] = proteins.fits(protein[used], shifted, aa[used])
    likelihood = np.where(fits, (1 / chance[:, None]).astype(np.float32), np.float32(_MISMATCH))
    likelihood[:, -1] = 1

    distance = np.abs(np.diff(position, prepend=0))
    switch = _SWITCH_PER_STEP + (1 - _SWITCH_PER_STEP) * -np.expm1(-_SWITCH_PER_RESIDUE * distance)
    switch[np.abs(np.diff(diagonal, prepend=np.nan)) <= CODON_SLACK] = _SWITCH_IN_EXON

    belief = posteriors(numbering, initial, target, switch, likelihood)
    state = (belief * fits).argmax(axis=1)
    each = np.arange(len(sites))
    residue = np.where(fits[each, state], position + offsets[numbering, state], 0)
    return residue, _logit(belief[each, state].astype(float))


def _candidates(
    numbering: Ints, protein: Ints, position: Ints, aa: Ints, proteins: Proteins
) -> Ints:
    """For each numbering, 0 and then the offsets most worth trying, padded with zeros."""
    misfit = ~proteins.fits(protein, position, aa)
    ends = np.flatnonzero(misfit & (aa == STOP))
    end_offsets = proteins.lengths[protein[ends]] + 1 - position[ends]
    votes = [pd.DataFrame({"numbering": numbering[ends], "offset": end_offsets, "votes": np.inf})]

    seeds = np.flatnonzero(misfit & (aa != STOP) & (aa != UNSTATED))
    batch = np.cumsum(proteins.lengths[protein[seeds]]) // _SEEDS_AT_ONCE
    following = np.append(numbering, np.full(_LONGEST_SEED, -1))
    for some in np.split(seeds, np.flatnonzero(np.diff(batch)) + 1):
        query, residue = proteins.occurrences(protein[some], aa[some])
        site = some[query]
        offset = residue - position[site]
        for run in range(2, _LONGEST_SEED + 1):
            going = following[site + 1] == numbering[site]
            site, offset = site[going] + 1, offset[going]
            going = proteins.fits(protein[site], position[site] + offset, aa[site])
            site, offset = site[going], offset[going]
            if run >= _SEED:
                found = {"numbering": numbering[site], "offset": offset, "votes": 8.0**run}
                votes.append(pd.DataFrame(found))

    tally = pd.concat(votes).groupby(["numbering", "offset"], as_index=False).sum()
    tally["votes"] *= _offset_prior(tally["offset"].to_numpy())
    tally = tally.sort_values("votes", ascending=False, kind="stable")
    tally["rank"] = tally.groupby("numbering").cumcount() + 1
    tally = tally[tally["rank"] < _OFFSETS]
    offsets = np.zeros((numbering[-1] + 1, _OFFSETS), np.int64)
    offsets[tally["numbering"], tally["rank"]] = tally["offset"]
    return offsets


def _offset_prior(offset: Ints) -> Floats:
    """Most offsets are an exon or two. This sums to about 1 over those below a thousand."""
    return 1 / (8 * (np.abs(offset) + 20))


def _logit(probability: Floats) -> Floats:
    probability = np.clip(probability, _CERTAIN, 1 - _CERTAIN)
    return np.log(probability / (1 - probability))
