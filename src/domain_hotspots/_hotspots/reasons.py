"""What raised a residue's prior, in words: `homologue FLT3 D835 (61% alike); near R841`."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from domain_hotspots._hotspots.features import FEATURES, NEAR, REGION, Influence, Links
from domain_hotspots._hotspots.residues import BURDEN, WEIGHTS, Ranking
from domain_hotspots._stats.arrays import Floats, Ints, firsts, sums

NONE = "its own count alone"
# A reason is given if it adds this much to the log odds.
_WORTH_SAYING = 0.5

Reason = tuple[int, float, str]
"""The residue's place among those asked about, what is added to its log odds, and the words."""


def give_reasons(ranking: Ranking, places: Ints, gene: Callable[[int], str]) -> list[str]:
    """The reasons of the mutated residues at these ascending places, each one's strongest first."""
    last, weights = ranking.last, ranking.prior.weights
    residues = last.fit.mutations.mutated[places]
    influence = last.influence(residues, places)
    features = last.features(influence, is_mutated=True)
    added = dict(zip(WEIGHTS, (features * weights).T, strict=False))
    found = list(of_sources(influence, [added[f] for f in FEATURES], gene))
    times = np.exp(features[:, WEIGHTS.index(BURDEN)])
    found += [
        (n, added[BURDEN][n], f"the gene has {times[n]:.0f} times its share of mutations")
        for n in np.flatnonzero(times >= 1.5).tolist()
    ]
    if last.borrowing.atlas is not None:
        influence = last.borrowing.atlas_influence(residues)
        theirs = of_sources(influence, [added[f"atlas_{f}"] for f in FEATURES], gene)
        found += [(n, worth, f"{words}, by the atlas") for n, worth, words in theirs]
        counts = last.borrowing.in_atlas["count"].reindex(residues, fill_value=0).tolist()
        found += [
            (n, added["atlas_own"][n], f"mutated in {count} of the atlas's patients")
            for n, count in enumerate(counts)
        ]
    listed = defaultdict(list)
    for n, worth, words in sorted(found, key=lambda reason: -reason[1]):
        if worth >= _WORTH_SAYING:
            listed[n].append(words)
    return ["; ".join(listed[n]) or NONE for n in range(len(residues))]


def of_sources(
    influence: Influence, added: list[Floats], gene: Callable[[int], str]
) -> Iterator[Reason]:
    """`added` is what each of `FEATURES` adds to each residue's log odds."""
    protein, density, region, near, homologue, closeness, conserved = added
    named = influence.homologues.proteome.name_residues(influence.sources)
    names = (named["ref_aa"] + named["residue"].astype("str")).tolist()

    related, identity, _ = influence.in_relatives
    for link in _best(related, related.strength * identity):
        n, source = related.target[link], related.source[link]
        relative = f"{gene(influence.sources[source])} {names[source]}"
        yield n, homologue[n] + closeness[n], f"homologue {relative} ({identity[link]:.0%} alike)"

    own, distance = influence.in_protein
    for link in _best(
        own, (distance <= REGION) * own.strength * (1 + (distance <= NEAR) + 1 / distance)
    ):
        n, where = (
            own.target[link],
            "near" if distance[link] <= NEAR else f"{distance[link]} residues from",
        )
        yield n, region[n] + near[n], f"{where} {names[own.source[link]]}"

    others = sums(own.target, own.strength > 0, len(influence.residues)).astype(np.int64)
    for n in np.flatnonzero(others).tolist():
        words = "another likely hotspot" if others[n] == 1 else f"{others[n]} other likely hotspots"
        yield n, protein[n] + density[n], f"{words} in the protein"
        yield n, conserved[n], "conserved in its domain"


def _best(links: Links, score: Floats) -> Ints:
    """For each residue its link with the highest score, if that is above 0."""
    order = np.argsort(-score, kind="stable")[: np.count_nonzero(score)]
    return order[firsts(np.unique_inverse(links.target[order]).inverse_indices)]
