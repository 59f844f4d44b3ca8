"""Each residue's local false discovery rate (Efron 2008; Gauran et al., section 2).

    lfdr = (1 - prior) / (1 - prior + prior L),    L = P(count | hotspot) / P(count | null)

The prior depends on what is a hotspot elsewhere, so it is fitted in passes: the first has no
sources, and each later one takes its sources from the one before.
"""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from domain_hotspots._hotspots.background import Background
from domain_hotspots._hotspots.features import FEATURES, Influence, reached_by
from domain_hotspots._hotspots.mutations import MutationSet
from domain_hotspots._hotspots.null import Null
from domain_hotspots._hotspots.prior import IMAGINED_HOTSPOTS, Prior, fit_prior, kinds_of_rows
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.relatives import Homologues
from domain_hotspots._stats.arrays import Bools, Floats, Ints, distinct, find, firsts, stable_order
from domain_hotspots._stats.gamma_gp import gamma_gp_logpmf, nb_logpmf

# A hotspot's count is negative binomial, with a mean of its expected count E plus one of these.
_EXCESSES = 2.0 ** np.arange(11)
_EXCESS_WEIGHTS = (1 / _EXCESSES) / (1 / _EXCESSES).sum()
_HOTSPOT_PHI = 0.5  # On MC3, half or twice this changes at most three calls.
# The excess is at least E (10 + 3 E). Or else a hotspot of a busy protein could look like any
# other residue, and no count could refute a high prior. It was chosen on simulated proteins.
_LEAST_FOLD, _FOLD_GROWTH = 10, 3
# This share of passengers has this many times the null's phi. No gamma has the tail that sunlight
# gives, and these were chosen on melanoma. At 5 times, its RAC1 P29 in 22 patients is lost.
_WILD_SHARE, _WILD_PHI = 0.002, 3

FEWEST_PATIENTS = 2
LARGEST_LFDR, CANDIDATE_LFDR = 0.3, 0.9
# A source has the patients that a call needs, no flag, and this posterior. On MC3 the calls
# hardly differ from 0.2 to 0.5, or with more passes.
SOURCE_POSTERIOR = 0.3
_PASSES, _SETTLED = 4, 0.02
# More sources than this, and than this share of the mutated residues, are copies and not hotspots.
# Firehose has about 600, which is under a thousandth.
_MANY_SOURCES, _MANY_SHARE = 1000, 0.1

BURDEN = "burden"
FROM_ATLAS = (*(f"atlas_{name}" for name in FEATURES), "atlas_own")
WEIGHTS = (*FEATURES, BURDEN, *FROM_ATLAS)
# Each weight's normal prior. The run's own are centred on MC3's, rounded, so that a small cohort
# has a fair start. An atlas must earn its weights.
_CENTRES = np.array([4, 0.5, 2, 3, 4, 5, 1.5, 0.5, *np.zeros(len(FROM_ATLAS))])
_SPREADS = np.array([*np.ones(len(FEATURES) + 1), *np.full(len(FROM_ATLAS), 3)])


class Fit(NamedTuple):
    mutations: MutationSet
    background: Background
    null: Null
    expected: Floats
    """The null's mean at each mutated residue."""

    @classmethod
    def of(cls, mutations: MutationSet, background: Background, null: Null) -> "Fit":
        return cls(mutations, background, null, null.s * background.expected(mutations.mutated))


@dataclass(frozen=True)
class Borrowing:
    """Where a residue's prior may look for evidence."""

    homologues: Homologues
    atlas: pd.DataFrame | None = None
    """Its `count`, `lfdr`, `flags` and `called`, by `residue_index` and in order."""
    without: frozenset[str] = field(default_factory=frozenset)
    """The features to leave out. Validation measures what each is worth."""

    @classmethod
    def of(cls, proteome: Proteome, atlas: pd.DataFrame | None = None) -> "Borrowing":
        """This `atlas` has `protein` and `residue` in place of the index."""
        if atlas is not None:
            index = proteome.residue_index(atlas)
            flags = atlas["flags"].astype("str").fillna("")
            atlas = atlas[["count", "lfdr", "called"]].assign(flags=flags).set_axis(index)
            if len(distinct(index)) < len(index):  # A residue's best row stands for it.
                atlas = atlas.sort_values("lfdr", kind="stable").groupby(level=0).head(1)
            atlas = atlas.take(stable_order(atlas.index.to_numpy()))
        return cls(Homologues(proteome), atlas)

    @cached_property
    def in_atlas(self) -> pd.DataFrame:
        """The `count` and `posterior` of its unflagged calls and candidates."""
        if self.atlas is None:
            return pd.DataFrame({"count": 0, "posterior": 0.0}, np.zeros(0, np.int64))
        kept = self.atlas[(self.atlas["flags"] == "") & (self.atlas["lfdr"] <= CANDIDATE_LFDR)]
        return kept[["count"]].assign(posterior=1 - kept["lfdr"])

    @cached_property
    def atlas_sources(self) -> pd.Series:
        count, posterior = self.in_atlas["count"], self.in_atlas["posterior"]
        return posterior[(count >= FEWEST_PATIENTS) & (posterior >= SOURCE_POSTERIOR)]

    def atlas_influence(self, residues: Ints) -> Influence:
        sources, posterior = self.atlas_sources.index.to_numpy(), self.atlas_sources.to_numpy()
        return Influence(residues, sources, lambda source, _: posterior[source], self.homologues)

    @cached_property
    def atlas_features(self) -> tuple[Ints, Floats]:
        """Every residue of which the atlas says anything, and its `FROM_ATLAS`, and then zeros."""
        reached = reached_by(self.atlas_sources.index.to_numpy(), self.homologues)
        residues = distinct(reached, self.in_atlas.index.to_numpy())
        own = self.in_atlas["posterior"].reindex(residues, fill_value=0).to_numpy()
        features = np.column_stack([self.atlas_influence(residues).features(), own])
        return residues, np.pad(features, [(0, 1), (0, 0)])


@dataclass(frozen=True)
class Plain:
    """All residues, as if no source reached any. They then differ only in burden and count."""

    fit: Fit
    burden: Floats
    unflagged: Bools

    @cached_property
    def log_ratio(self) -> Floats:
        """Of each mutated residue."""
        return log_likelihood_ratio(self.fit.mutations.counts, self.fit.expected, self.fit.null)

    @cached_property
    def burdens(self) -> tuple[Ints, Floats]:
        """For each mutated residue an index into the distinct burdens, and those."""
        return pd.factorize(self.burden[1, self.fit.mutations.protein], size_hint=1000)

    def without(self, mutated: Ints, unmutated: Ints) -> tuple[Floats, Floats, Floats]:
        """Each kind's burden, log ratio and number, less these (by place, and by residue_index)."""
        kind, burden, log_ratio, number = self._kinds
        protein = self.fit.background.proteome.protein[unmutated]
        gone = np.append(mutated[self.unflagged[mutated]], len(self.unflagged) + protein)
        return burden, log_ratio, number - np.bincount(kind[gone], minlength=len(number))

    @cached_property
    def _kinds(self) -> tuple[Ints, Floats, Floats, Floats]:
        """The kind of each mutated residue and then of each protein's others, and the kinds."""
        mutations, background, null, _ = self.fit
        protein, lengths = mutations.protein, background.proteome.by_protein.lengths
        sequenced = background.rate > 0
        of_zeros = np.zeros(len(lengths))
        of_zeros[sequenced] = _of_zeros((null.s * background.total / lengths)[sequenced], null)
        zeros = (lengths - np.bincount(protein, minlength=len(lengths))) * sequenced
        burden = np.append(self.burden[1, protein], self.burden[0])
        log_ratio = np.append(self.log_ratio, of_zeros)
        kind = kinds_of_rows(burden[:, None], log_ratio)
        number, first = np.bincount(kind, np.append(self.unflagged, zeros)), firsts(kind)
        return kind, burden[first], log_ratio[first], number.astype(np.float64)


@dataclass(frozen=True)
class Pass:
    """The priors of a set's mutated residues, given the `sources` that the pass before found."""

    fit: Fit
    borrowing: Borrowing
    plain: Plain
    sources: Ints
    """As places among the mutated residues."""
    sources_prior: Floats
    """Their prior log odds in the pass before."""

    def influence(self, residues: Ints, places: Ints) -> Influence:
        """`places` are those of `residues` among the mutated ones, or -1."""
        sources = self.fit.mutations.mutated[self.sources]
        strength = partial(self._strength, places)
        return Influence(residues, sources, strength, self.borrowing.homologues)

    def features(self, influence: Influence, is_mutated: Bools | bool) -> Floats:
        """A row for each of its residues, and a column for each weight."""
        residues = influence.residues
        protein = self.fit.background.proteome.protein[residues]
        features = self._by_burden(self.plain.burden[np.int64(is_mutated), protein])
        features[:, : len(FEATURES)] = influence.features()
        if self.borrowing.atlas is not None:
            known, from_atlas = self.borrowing.atlas_features
            at = find(known, residues)
            features[:, -len(FROM_ATLAS) :] = from_atlas.take(at, axis=0)
        features[:, ~self._is_used] = 0
        return features

    def fit_prior(self) -> tuple[Prior, Floats]:
        """The prior that fits every unflagged residue, and its log odds at the mutated ones.

        Only the residues that a source reaches are taken one by one.
        """
        mutations, background, null, _ = self.fit
        proteome, mutated = background.proteome, mutations.mutated
        reached = reached_by(mutated[self.sources], self.borrowing.homologues)
        reached = distinct(reached, self.borrowing.atlas_features[0])
        reached = reached[background.rate[proteome.protein[reached]] > 0]
        places = find(mutated, reached)
        is_mutated, at = places >= 0, places[places >= 0]
        features = self.features(self.influence(reached, places), is_mutated)
        log_ratio, times = np.zeros(len(reached)), np.ones(len(reached))
        log_ratio[is_mutated], times[is_mutated] = (
            self.plain.log_ratio[at],
            self.plain.unflagged[at],
        )
        unmutated = reached[~is_mutated]
        log_ratio[~is_mutated] = _of_zeros(null.s * background.expected(unmutated), null)

        rest = self.plain.without(at, unmutated)
        width = len(self._is_used)
        prior = fit_prior(
            np.vstack([features, self._by_burden(rest[0]) * self._is_used]),
            np.append(log_ratio, rest[1]),
            np.append(times, rest[2]),
            _CENTRES[:width] * self._is_used,
            _SPREADS[:width],
        )
        which, burdens = self.plain.burdens
        log_odds = prior.log_odds_of(burdens * prior.weights[len(FEATURES)])[which]
        log_odds[at] = prior.log_odds_of(features[is_mutated] @ prior.weights)
        return prior, log_odds

    @cached_property
    def _is_used(self) -> Bools:
        names = WEIGHTS if self.borrowing.atlas is not None else WEIGHTS[: -len(FROM_ATLAS)]
        return np.array([name not in self.borrowing.without for name in names])

    def _by_burden(self, burden: Floats) -> Floats:
        features = np.zeros((len(burden), len(self._is_used)))
        features[:, len(FEATURES)] = burden
        return features

    def _strength(self, places: Ints, source: Ints, target: Ints) -> Floats:
        """A source's posterior without the patients who have the other residue mutated too.

        One misaligned read, or one shower of mutations, would otherwise vouch for itself.
        """
        mutations, _, null, expected = self.fit
        strength = expit(self.sources_prior + self.plain.log_ratio[self.sources])[source]
        other = places[target]
        if not len(pairs := np.flatnonzero(other >= 0)):
            return strength
        shared = mutations.shared_patients(self.sources[source[pairs]], other[pairs])
        pairs, shared = pairs[shared > 0], shared[shared > 0]
        if not len(pairs):
            return strength
        own = self.sources[source[pairs]]
        left = mutations.counts[own] - shared
        log_odds = self.sources_prior[source[pairs]] + log_likelihood_ratio(
            left, expected[own], null
        )
        strength[pairs] = expit(log_odds) * is_source(left, log_odds)
        return strength


class Ranking(NamedTuple):
    last: Pass
    prior: Prior
    prior_log_odds: Floats
    """Of each mutated residue."""
    is_swamped: bool = False
    """Whether the passes stopped because too many residues recur."""

    @property
    def log_odds(self) -> Floats:
        """The posterior's."""
        return self.prior_log_odds + self.last.plain.log_ratio


def rank_residues(fit: Fit, unflagged: Bools, burden: Floats, borrowing: Borrowing) -> Ranking:
    counts, plain = fit.mutations.counts, Plain(fit, burden, unflagged)
    sources, log_odds, strength = np.zeros(0, np.int64), np.zeros(len(counts)), np.zeros(0)
    for _ in range(_PASSES):
        last, before = Pass(fit, borrowing, plain, sources, log_odds[sources]), strength
        prior, log_odds = last.fit_prior()
        sources = np.flatnonzero(unflagged & is_source(counts, log_odds + plain.log_ratio))
        if len(sources) > max(_MANY_SOURCES, _MANY_SHARE * len(counts)):
            return Ranking(last, prior, log_odds, is_swamped=True)
        strength = expit(log_odds[sources] + plain.log_ratio[sources])
        if np.array_equal(sources, last.sources) and np.allclose(strength, before, atol=_SETTLED):
            break
    return Ranking(last, prior, log_odds)


def is_source(counts: Ints, log_odds: Floats) -> Bools:
    return (counts >= FEWEST_PATIENTS) & (log_odds >= logit(SOURCE_POSTERIOR))


def log_likelihood_ratio(counts: Ints, expected: Floats, null: Null) -> Floats:
    """How much likelier each count is at a hotspot than under the null."""
    # Counts of one are most of the work, and the ratio is smooth in the expected count.
    level = np.round(64 * np.log2(expected)).astype(np.int64)
    which, keys = pd.factorize((counts << 16) + level + 2**15, size_hint=1000)
    known, wanted = _known_ratios(null), keys.tolist()
    if new := [key for key in wanted if key not in known]:
        known.update(zip(new, _log_ratios(np.array(new), null).tolist(), strict=True))
    return np.array([known[key] for key in wanted])[which]


@lru_cache(maxsize=4)
def _known_ratios(null: Null) -> dict[int, float]:
    """Every pass asks for much the same, and so do the small cohorts, which share a null."""
    return {}


def _log_ratios(keys: Ints, null: Null) -> Floats:
    counts, expected = keys >> 16, np.exp2(((keys & 0xFFFF) - 2**15) / 64)
    least = expected * (_LEAST_FOLD + _FOLD_GROWTH * expected)
    mean = expected[:, None] + np.maximum(_EXCESSES, least[:, None])
    hot = nb_logpmf(counts[:, None], mean, _HOTSPOT_PHI)
    hot = np.logaddexp.reduce(hot + np.log(_EXCESS_WEIGHTS), axis=1)
    phi = np.repeat([null.phi, _WILD_PHI * null.phi], len(counts))
    both = gamma_gp_logpmf(np.tile(counts, 2), np.tile(expected, 2), null.theta, phi)
    usual, wild = both.reshape(2, -1)
    return hot - np.logaddexp(np.log1p(-_WILD_SHARE) + usual, np.log(_WILD_SHARE) + wild)


def _of_zeros(expected: Floats, null: Null) -> Floats:
    return log_likelihood_ratio(np.zeros(len(expected), np.int64), expected, null)


def q_values(log_odds: Floats, counts: Ints, unflagged: Bools) -> Floats:
    """The least false discovery rate at which each residue is called, or 1 if it never is.

    That is the mean local FDR of the residues that are at least as good. Flagged ones are left out
    of the others' means, so that no artefact pays for a weak call. Nor may the strong calls pay for
    a very weak one: above `LARGEST_LFDR` a residue's q-value is its own local FDR.
    """
    q = np.where(counts >= FEWEST_PATIENTS, expit(-log_odds), 1.0)
    ranked = np.flatnonzero(q <= LARGEST_LFDR)
    better = np.sort(-log_odds[ranked[unflagged[ranked]]])
    number = np.searchsorted(better, -log_odds[ranked], "right")
    total = np.append(0, np.cumsum(expit(better)))[number]
    is_apart = ~unflagged[ranked]
    q[ranked] = (total + is_apart * q[ranked]) / (number + is_apart)
    return q


def fewest_callable(background: Background, null: Null, fdr: float) -> int:
    """The patients that an average residue needs for a call, with no other hotspot. At most 500."""
    sequenced = background.proteome.by_protein.lengths[background.rate > 0].sum()
    if not sequenced:
        return 0
    mean = null.s * background.total.sum() / sequenced
    needed = -logit(fdr) - np.log(IMAGINED_HOTSPOTS / sequenced)
    # The cost grows with the square of the largest count, and a short list is mostly enough.
    for largest in (8, 16, 60, 500):
        counts = np.arange(FEWEST_PATIENTS, largest)
        enough = counts[log_likelihood_ratio(counts, np.full(len(counts), mean), null) >= needed]
        if len(enough):
            break
    return int(enough.min(initial=largest))
