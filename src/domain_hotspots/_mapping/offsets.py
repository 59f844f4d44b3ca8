"""Inferring how an isoform runs along the reference protein, from its mutations alone.

An isoform differs from the reference by whole stretches, so `residue - aa_position`, the offset, is
piecewise constant. We treat it as the state of a hidden Markov model whose observations are the
reference amino acids of all mutations on one isoform. One more state stands for a stretch that
the reference lacks. A match then counts for what it is worth: much among other matches, little
among mismatches. Each residue is decoded by its posterior (Rabiner 1989, Proc. IEEE 77:257).

A transcript id is only a first guess at the isoform. It may be missing, and it may stand for
different proteins in different releases. Coordinates show that: along one isoform, each step of a
residue takes three bases, and an intron can only add to them. So `start - 3 * aa_position`, the
genomic offset, is constant within an exon and never falls.

The priors below were set by judgement, and none is fitted. They were checked together, on the
mutations that MC3 and Firehose number on different isoforms: see docs/validation.md.
"""

import numpy as np
import pandas as pd

from domain_hotspots._mapping.changes import STOP, UNSTATED, Proteins, isoform_groups, revise
from domain_hotspots._mapping.routes import ROUTE_CODES, Route
from domain_hotspots._stats.arrays import Bools, Floats, Ints, firsts, group, is_first, total

# Log odds: a residue is taken at 95% or more.
CONFIDENT = 3.0
# Those of a residue that needs no inference.
CERTAIN = 20.0
# Prior chance of the reference's own numbering: for the transcript that a row is reported on,
# for one that it only lists, and for one of several isoforms found under one name.
_REPORTED, _LISTED, _ONE_OF_SEVERAL = 0.9, 0.75, 0.5
# Log odds for a reported transcript that fits as numbered, against a shorter one that is listed.
# They cannot both be the reference's, which those priors overlook, and a reference is seldom short.
_FOR_REPORTED = 2.0
# Chance that the offset changes: within an exon, and otherwise per step and per residue.
_SWITCH_IN_EXON, _SWITCH_PER_STEP, _SWITCH_PER_RESIDUE = 0.001, 0.005, 0.001
# Where it changes to: no residue, the reference's numbering, or any other offset.
_TO_ABSENT, _TO_ZERO, _TO_OTHER = 0.4, 0.1, 0.5
# A true residue may differ where the proteome and the genome hold different alleles.
_MISMATCH = 0.005
# The offsets tried for one isoform. Each must fit this many consecutive mutations, or more.
_OFFSETS = 12
_SEED, _LONGEST_SEED = 3, 6
_SEEDS_AT_ONCE = 50_000_000
_LEAST_DOUBT = 1e-6
# The bases of one codon lie this far apart. Hardly any human intron is under 20 bases.
CODON_SLACK = 2
_SHORTEST_INTRON = 20


def propose_residues(changes: pd.DataFrame, proteins: Proteins) -> pd.DataFrame:
    """One line for each row: the change that it reports, with its likeliest `residue`.

    The row's other transcripts, and its gene's other proteins, compete for that.
    """
    changes = changes.assign(isoform_group=isoform_groups(changes))
    changes["residue"], changes["log_odds"] = infer_residues(changes, proteins)

    line = group(changes["row"])
    rows = changes.take(firsts(line)).reset_index(drop=True)
    names = ["protein", "aa_position", "residue", "log_odds", "reported"]
    best = _best_candidates(changes[names].assign(row=line)[changes["residue"] > 0])
    rows = rows.assign(residue=0, log_odds=0.0)
    revise(rows, best.set_index("row"))
    is_reported = np.zeros(len(rows), bool)
    is_reported[best["row"]] = best["reported"]
    rows["route"] = np.select(
        [~is_reported, rows["residue"] == rows["aa_position"]],
        [ROUTE_CODES[Route.OTHER_TRANSCRIPT], ROUTE_CODES[Route.DIRECT]],
        ROUTE_CODES[Route.INFERRED_OFFSET],
    )
    return rows


def _best_candidates(candidates: pd.DataFrame) -> pd.DataFrame:
    """Keep each row's best candidate, with its `log_odds` lowered by those of the runner-up."""
    alone = total(candidates["row"].to_numpy(), None) == 1
    if alone.all():
        return candidates
    several = candidates[~alone].sort_values(
        ["reported", "log_odds"], ascending=False, kind="stable", ignore_index=True
    )

    # Transcripts that write the same number share one chance match, so they add little.
    place = group(several["row"], several["protein"], several["residue"])
    number = group(place, several["aa_position"])
    by_number = several["log_odds"].groupby(number).agg(["max", "size"])
    strength = (by_number["max"] + np.log(by_number["size"])).to_numpy()
    places = several.iloc[firsts(place)].copy()
    places["log_odds"] = np.bincount(place[firsts(number)], strength.clip(0))

    places = places.sort_values(["row", "log_odds"], ascending=[True, False], kind="stable")
    second = places.groupby("row")[["log_odds", "reported", "residue"]].shift(-1)
    is_favoured = places["reported"] & (places["residue"] == places["aa_position"])
    is_favoured &= second["reported"].eq(False) & (second["residue"] < places["residue"])
    places["log_odds"] -= (second["log_odds"].fillna(0) - _FOR_REPORTED * is_favoured).clip(lower=0)
    return pd.concat([candidates[alone], places.drop_duplicates("row")], ignore_index=True)


def infer_residues(changes: pd.DataFrame, proteins: Proteins) -> tuple[Ints, Floats]:
    """Return each change's likeliest residue, or 0 if none fits, and the log odds that it is right.

    Changes with one `isoform_group` are thought to share a numbering.
    """
    protein, aa_position, aa, length = (
        changes[name].to_numpy() for name in ("protein", "aa_position", "aa", "length")
    )
    isoform_group = group(changes["isoform_group"])
    agrees = proteins.fits(protein, aa_position, aa)
    agrees &= (length == 0) | (length == proteins.lengths[protein])
    prior = np.where(total(isoform_group, changes["reported"]) > 0, _REPORTED, _LISTED)

    # Most groups agree with the reference throughout, and need no model.
    codon = group(isoform_group, aa_position)
    is_distinct = is_first(codon) & (aa != UNSTATED)
    others = total(isoform_group, is_distinct) - (aa != UNSTATED) + 2 * (length > 0)
    log_odds = _logit(prior) - np.log(proteins.chance(protein, aa)) + 2 * np.clip(others, 0, 3)
    residue = aa_position.astype(np.int64) * agrees

    disputed = total(isoform_group, ~agrees & ~_is_typo(changes, isoform_group, codon, agrees)) > 0
    if "is_given" in changes:  # Rows that come with a residue matter only to others of their group.
        disputed &= total(isoform_group, ~changes["is_given"]) > 0
    if disputed.any():
        rest = changes[disputed].assign(
            isoform_group=group(isoform_group[disputed]), prior=prior[disputed]
        )
        residue[disputed], log_odds[disputed] = _infer_disputed(rest, proteins)
    return residue, log_odds


def _is_typo(changes: pd.DataFrame, isoform_group: Ints, codon: Ints, agrees: Bools) -> Bools:
    """The mismatches that are likelier a mistake in that row than a sign of another isoform."""
    confirms = agrees & (changes["aa"].to_numpy() != UNSTATED)
    # No isoform has two amino acids at one position.
    contradicted = total(codon, confirms) > 0
    # A table with neither transcripts nor coordinates was probably typed.
    typed = ((changes["transcript"] < 0) & (changes["start"] == 0)).to_numpy()
    is_alone = (total(isoform_group, is_first(codon) & ~contradicted) == 1) & (
        total(isoform_group, confirms) > 0
    )
    return contradicted | (typed & is_alone)


def _infer_disputed(changes: pd.DataFrame, proteins: Proteins) -> tuple[Ints, Floats]:
    isoform, genomic_offset = _split_isoforms(changes)
    first = firsts(isoform)
    isoform_group = changes["isoform_group"].to_numpy()[first]
    prior = changes["prior"].to_numpy()[first]
    prior[np.bincount(isoform_group)[isoform_group] > 1] = _ONE_OF_SEVERAL

    seen = changes[["protein", "aa_position", "aa"]].assign(
        isoform=isoform, genomic_offset=genomic_offset
    )
    # A stated length says where the stop is, and so what the offset is at the end.
    length = changes["length"].to_numpy()
    ends = seen.assign(aa_position=length + 1, aa=STOP, genomic_offset=0)[length > 0]
    seen = pd.concat([seen, ends], ignore_index=True)
    # A hotspot is one observation, however many patients have it.
    codon = group(seen["isoform"], seen["aa_position"], seen["aa"])
    codons = seen.iloc[firsts(codon)].reset_index(drop=True)
    codons["genomic_offset"] = (
        seen["genomic_offset"].where(seen["genomic_offset"] != 0).groupby(codon).min()
    )
    codons = codons.sort_values(["isoform", "aa_position", "aa"])

    residue, log_odds = np.zeros(len(codons), np.int64), np.zeros(len(codons))
    residue[codons.index], log_odds[codons.index] = _decode(codons, prior, proteins)
    return residue[codon[: len(changes)]], log_odds[codon[: len(changes)]]


def _decode(codons: pd.DataFrame, prior: Floats, proteins: Proteins) -> tuple[Ints, Floats]:
    isoform, protein, aa_position, aa, genomic_offset = (
        codons[name].to_numpy()
        for name in ("isoform", "protein", "aa_position", "aa", "genomic_offset")
    )
    offsets = _candidates(isoform, protein, aa_position, aa, proteins)
    elsewhere = np.where(offsets == 0, 0, _offset_prior(offsets))
    absent = np.ones((len(offsets), 1))
    target = np.hstack([_TO_OTHER * elsewhere, _TO_ABSENT * absent])
    target[:, 0] = _TO_ZERO
    initial = target * ((1 - prior) / (1 - _TO_ZERO))[:, None]
    initial[:, 0] = prior

    chance = proteins.chance(protein, aa)
    ends = aa == STOP
    chance[ends] = _offset_prior(proteins.lengths[protein[ends]] + 1 - aa_position[ends])
    fits = np.zeros((len(codons), _OFFSETS + 1), bool)
    for state in range(_OFFSETS):
        used = np.flatnonzero(target[isoform, state] > 0)
        shifted = aa_position[used] + offsets[isoform[used], state]
        fits[used, state] = proteins.fits(protein[used], shifted, aa[used])
    likelihood = np.where(fits, (1 / chance[:, None]).astype(np.float32), np.float32(_MISMATCH))
    likelihood[:, -1] = 1

    distance = np.abs(np.diff(aa_position, prepend=0))
    switch = _SWITCH_PER_STEP + (1 - _SWITCH_PER_STEP) * -np.expm1(-_SWITCH_PER_RESIDUE * distance)
    switch[np.abs(np.diff(genomic_offset, prepend=np.nan)) <= CODON_SLACK] = _SWITCH_IN_EXON

    belief = _posteriors(isoform, initial, target, switch, likelihood)
    state = (belief * fits).argmax(axis=1)
    each = np.arange(len(codons))
    residue = np.where(fits[each, state], aa_position + offsets[isoform, state], 0)
    return residue, _logit(belief[each, state].astype(float))


def _candidates(
    isoform: Ints, protein: Ints, aa_position: Ints, aa: Ints, proteins: Proteins
) -> Ints:
    """For each isoform, 0 and then the offsets most worth trying, padded with zeros."""
    mismatch = ~proteins.fits(protein, aa_position, aa)
    ends = np.flatnonzero(mismatch & (aa == STOP))
    end_offsets = proteins.lengths[protein[ends]] + 1 - aa_position[ends]
    votes = [pd.DataFrame({"isoform": isoform[ends], "offset": end_offsets, "votes": np.inf})]

    seeds = np.flatnonzero(mismatch & (aa != STOP) & (aa != UNSTATED))
    batch = np.cumsum(proteins.lengths[protein[seeds]]) // _SEEDS_AT_ONCE
    following = np.append(isoform, np.full(_LONGEST_SEED, -1))
    for some in np.split(seeds, np.flatnonzero(np.diff(batch)) + 1):
        query, residue = proteins.occurrences(protein[some], aa[some])
        codon = some[query]
        offset = residue - aa_position[codon]
        for run in range(2, _LONGEST_SEED + 1):
            going = following[codon + 1] == isoform[codon]
            codon, offset = codon[going] + 1, offset[going]
            going = proteins.fits(protein[codon], aa_position[codon] + offset, aa[codon])
            codon, offset = codon[going], offset[going]
            if run >= _SEED:
                found = {"isoform": isoform[codon], "offset": offset, "votes": 8.0**run}
                votes.append(pd.DataFrame(found))

    tally = pd.concat(votes).groupby(["isoform", "offset"], as_index=False).sum()
    tally["votes"] *= _offset_prior(tally["offset"].to_numpy())
    tally = tally.sort_values("votes", ascending=False, kind="stable")
    tally["rank"] = tally.groupby("isoform").cumcount() + 1
    tally = tally[tally["rank"] < _OFFSETS]
    offsets = np.zeros((isoform[-1] + 1, _OFFSETS), np.int64)
    offsets[tally["isoform"], tally["rank"]] = tally["offset"]
    return offsets


def _offset_prior(offset: Ints) -> Floats:
    """Most offsets are an exon or two. This sums to about 1 over those below a thousand."""
    return 1 / (8 * (np.abs(offset) + 20))


def _logit(probability: Floats) -> Floats:
    probability = np.clip(probability, _LEAST_DOUBT, 1 - _LEAST_DOUBT)
    return np.log(probability / (1 - probability))


def _split_isoforms(changes: pd.DataFrame) -> tuple[Ints, Ints]:
    """Return each change's isoform, and its genomic offset (0 where that is not exactly known)."""
    isoform_group, start, aa_position, exact = (
        changes[name].to_numpy() for name in ("isoform_group", "start", "aa_position", "exact")
    )
    part = np.zeros(len(changes), np.int64)
    genomic_offset = np.zeros(len(changes), np.int64)

    strand = _strands(
        isoform_group[exact], start[exact], aa_position[exact], int(isoform_group.max()) + 1
    )
    oriented = strand[isoform_group] * start
    genomic_offset[exact] = (oriented - 3 * aa_position)[exact]
    part[exact] = _chains(
        changes[exact].assign(start=oriented[exact], genomic_offset=genomic_offset[exact])
    )

    # An indel's start is only near its codon, so it follows the substitutions.
    rough = np.flatnonzero((start > 0) & ~exact)
    if len(rough) and exact.any():
        points = pd.DataFrame(
            {
                "isoform_group": isoform_group,
                "genomic_offset": oriented - 3 * aa_position,
                "part": part,
            }
        )
        seekers = (
            points.iloc[rough].drop(columns="part").sort_values("genomic_offset", kind="stable")
        )
        guides = points[exact].sort_values(["genomic_offset", "part"])
        nearest = pd.merge_asof(
            seekers, guides, on="genomic_offset", by="isoform_group", direction="nearest"
        )
        part[seekers.index] = nearest["part"].fillna(0).to_numpy(np.int64)

    # Without coordinates, two amino acids at one position are the only sign of a mixture.
    codon = group(isoform_group, aa_position)
    aa = changes["aa"].to_numpy()
    stated = aa[firsts(codon)][codon]
    mixed = (start == 0) & (total(isoform_group, (aa != stated) & (aa > 0) & (stated > 0)) > 0)
    part[mixed] = changes["cohort"].to_numpy()[mixed]
    return group(isoform_group, part), genomic_offset


def _strands(isoform_group: Ints, start: Ints, aa_position: Ints, groups: int) -> Ints:
    """Each group's strand, by the vote of neighbours. Those in one exon count most."""
    order = np.lexsort((start, isoform_group))
    bases, residues = np.diff(start[order]), np.diff(aa_position[order])
    in_exon = np.abs(bases - 3 * np.abs(residues)) <= CODON_SLACK
    votes = np.sign(residues) * np.where(in_exon, 5, 1) * (np.diff(isoform_group[order]) == 0)
    return np.where(np.bincount(isoform_group[order][1:], votes, groups) < 0, -1, 1)


def _chains(changes: pd.DataFrame) -> Ints:
    """Deal each group's changes, in the order of the gene, onto as few chains as will hold them."""
    names = ["isoform_group", "start", "aa_position", "genomic_offset", "build", "length"]
    codon = group(*(changes[name] for name in names))
    codons = changes[names].iloc[firsts(codon)].reset_index(drop=True).sort_values(names)

    # Most groups are one chain, which shows without the loop.
    step = codons.diff()
    follows = (step["genomic_offset"] >= _SHORTEST_INTRON) & (step["aa_position"] >= 0)
    follows |= step["genomic_offset"].abs() <= CODON_SLACK
    follows &= (step["build"] == 0) & (step["length"] == 0)
    breaks = (~follows & (step["isoform_group"] == 0)).to_numpy()
    mixed = codons[total(codons["isoform_group"].to_numpy(), breaks) > 0]

    chain = np.zeros(len(codons), np.int64)
    tails: list[tuple[int, int, int, int]] = []
    current = None
    for index, isoform_group, _, aa_position, genomic_offset, build, length in mixed.itertuples(
        name=None
    ):
        if isoform_group != current:
            current, tails = isoform_group, []
        best, nearest = len(tails), np.inf
        for number, (last, last_genomic_offset, its_build, its_length) in enumerate(tails):
            if _differ(build, its_build) or _differ(length, its_length):
                continue
            intron = genomic_offset - last_genomic_offset
            if abs(intron) <= CODON_SLACK:
                best = number
                break
            if intron >= _SHORTEST_INTRON and 0 <= aa_position - last < nearest:
                best, nearest = number, aa_position - last
        if best == len(tails):
            tails.append((aa_position, genomic_offset, build, length))
        else:
            tails[best] = (
                aa_position,
                genomic_offset,
                build or tails[best][2],
                length or tails[best][3],
            )
        chain[index] = best
    return chain[codon]


def _differ(one: int, other: int) -> bool:
    return one != other and one != 0 and other != 0


def _posteriors(
    sequence: Ints, initial: Floats, target: Floats, switch: Floats, likelihood: Floats
) -> Floats:
    """The probability of each state at each observation, by the forward-backward algorithm.

    `sequence` is sorted, and says which row of `initial` and `target` an observation belongs to.
    Before an observation the state is drawn afresh from `target` with probability `switch`,
    and otherwise stays.
    """
    sizes = np.bincount(sequence)
    longest_first = np.argsort(-sizes, kind="stable")
    rank = np.argsort(longest_first)
    step = np.arange(len(sequence)) - (np.cumsum(sizes) - sizes)[sequence]

    # Laid out step by step, the sequences that are still running form one slice.
    running = np.bincount(step)
    starts = np.cumsum(running) - running
    slot = starts[step] + rank[sequence]
    order = np.argsort(slot)
    likelihood, switch = likelihood[order], switch[order, None]
    initial, target = initial[longest_first], target[longest_first]
    steps = [slice(start, start + size) for start, size in zip(starts, running, strict=True)]

    belief, stay = np.empty_like(likelihood), 1 - switch
    forward = initial
    for now, size in zip(steps, running, strict=True):
        if now.start:
            forward = stay[now] * forward[:size] + switch[now] * target[:size]
        belief[now] = forward = _normalised(forward * likelihood[now])

    backward = np.ones_like(target)
    for now, size in zip(reversed(steps), reversed(running), strict=True):
        belief[now] *= backward[:size]
        ahead = _normalised(backward[:size] * likelihood[now])
        afresh = np.add.reduce(ahead * target[:size], 1, keepdims=True)
        backward[:size] = stay[now] * ahead + switch[now] * afresh
    return _normalised(belief)[slot]


def _normalised(weights: Floats) -> Floats:
    return weights / np.add.reduce(weights, 1, keepdims=True)
