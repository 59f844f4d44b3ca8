"""Each residue's local FDR, with a prior that is learnt from its relatives.

Residues fall into strata by what is a hotspot elsewhere, never by their own count. EM gives each
stratum its share of hotspots, and Bayes' rule each residue its local FDR (Efron 2008; Gauran et
al., section 2). Only the mutated residues and the hotspots' relatives are looked at one by one.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from domain_hotspots._hotspots.background import Background
from domain_hotspots._hotspots.null import Null
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._stats.arrays import Bools, Floats, Ints, distinct, is_among, sums
from domain_hotspots._stats.gamma_gp import nb_logpmf

# A hotspot's count is negative binomial, with a mean of its expected count plus one of these.
_EXCESSES = 2.0 ** np.arange(11)
_EXCESS_WEIGHTS = (1 / _EXCESSES) / (1 / _EXCESSES).sum()
_HOTSPOT_PHI = 0.5

# The strata: by the other hotspots in the protein, by one nearby, and by one in the same column,
# with another amino acid or the same.
_IN_PROTEIN = (1, 3, 8)
_NEARBY = 3
_STRATA = (len(_IN_PROTEIN) + 1, 2, 3)
_PASSES = 3
_ESTABLISHED = 0.9  # The posterior from which a residue is a hotspot for the next pass.

# Each stratum starts with this many hotspots among this many imagined residues.
_PRIOR_HOTSPOTS, _PRIOR_RESIDUES = 0.2, 20.0
_EM_STEPS, _EM_SETTLED = 500, 1e-6

FEWEST_PATIENTS = 2
LARGEST_LFDR = 0.3


@dataclass(frozen=True)
class Relatives:
    """Which relatives may raise a residue's prior. Validation measures what each is worth."""

    protein: bool = True
    domain: bool = True


ALL_RELATIVES = Relatives()


def hotspot_log_odds(
    residues: pd.DataFrame, background: Background, null: Null, relatives: Relatives
) -> tuple[Floats, bool]:
    """The log odds that each residue is a hotspot, and whether EM converged.

    `residues` are the mutated ones in order, with `count`, `expected` and `flags`.
    """
    proteome, mutated = background.proteome, residues.index.to_numpy()
    log_ratio = log_likelihood_ratio(
        residues["count"].to_numpy(), residues["expected"].to_numpy(), null
    )
    lends = (residues["flags"] == "").to_numpy()
    hotspots = np.zeros(0, np.int64)
    for _ in range(_PASSES):
        strata = Strata(hotspots, proteome, relatives)
        stratum = strata.of(mutated)
        of_zeros, ratio_of_zeros, zeros = _unmutated(strata, mutated, background, null)
        fit = fit_shares(
            np.append(stratum[lends], of_zeros),
            np.append(log_ratio[lends], ratio_of_zeros),
            np.append(np.ones(lends.sum()), zeros),
        )
        log_odds = fit.prior_log_odds(stratum, log_ratio, lends) + log_ratio
        before, hotspots = hotspots, mutated[lends & (log_odds >= logit(_ESTABLISHED))]
        if np.array_equal(before, hotspots):
            break
    return log_odds, fit.converged


def log_likelihood_ratio(counts: Ints, expected: Floats, null: Null) -> Floats:
    """How much likelier each count is at a hotspot than under the null."""
    # Counts of one are most of the work, and the ratio is smooth in the expected count.
    level = np.round(64 * np.log2(expected)).astype(np.int64)
    which, keys = pd.factorize((counts << 16) + level + 2**15)
    counts, expected = keys >> 16, np.exp2(((keys & 0xFFFF) - 2**15) / 64)
    hot = nb_logpmf(counts[:, None], expected[:, None] + _EXCESSES, _HOTSPOT_PHI)
    hot = np.logaddexp.reduce(hot + np.log(_EXCESS_WEIGHTS), axis=1)
    return (hot - null.log_pmf(counts, expected))[which]


class Strata:
    """The stratum of any residue, given the hotspots so far."""

    def __init__(self, hotspots: Ints, proteome: Proteome, relatives: Relatives) -> None:
        self._proteome = proteome
        self._hotspots = hotspots if relatives.protein else hotspots[:0]
        self._in_protein = np.bincount(
            proteome.protein[self._hotspots], minlength=len(proteome.proteins)
        )
        around, inside = proteome.window(self._hotspots, _NEARBY)
        self._nearby = distinct(around[inside & (around != self._hotspots[:, None])])
        self._homologues, self._alike = homologues_of(
            hotspots if relatives.domain else hotspots[:0], proteome
        )

    def of(self, residues: Ints) -> Ints:
        """`residues` are distinct, and in order."""
        others = self._in_protein[self._proteome.protein[residues]]
        is_hotspot, nearby, homologue, alike = (
            is_among(residues, each).astype(np.int64)
            for each in (self._hotspots, self._nearby, self._homologues, self._alike)
        )
        others, column = others - is_hotspot, homologue + alike
        return np.ravel_multi_index((np.digitize(others, _IN_PROTEIN), nearby, column), _STRATA)

    def of_proteins(self) -> Ints:
        """Per protein, the stratum of its residues but for the `exceptions`."""
        return np.ravel_multi_index((np.digitize(self._in_protein, _IN_PROTEIN), 0, 0), _STRATA)

    def exceptions(self) -> Ints:
        return distinct(self._nearby, self._homologues)


def homologues_of(hotspots: Ints, proteome: Proteome) -> tuple[Ints, Ints]:
    """The residues that share a column with another of `hotspots`, and those of its amino acid."""
    hotspot, column = proteome.columns_of(hotspots)
    pair, member = proteome.members_of(column)
    source = hotspots[hotspot[pair]]
    is_other = member != source
    is_alike = proteome.letters[member] == proteome.letters[source]
    return distinct(member[is_other]), distinct(member[is_other & is_alike])


def _unmutated(
    strata: Strata, mutated: Ints, background: Background, null: Null
) -> tuple[Ints, Floats, Floats]:
    """The sequenced residues with no mutation: strata, log likelihood ratios, and numbers."""
    proteome, listed = background.proteome, strata.exceptions()
    listed = listed[~is_among(listed, mutated) & (background.expected(listed) > 0)]
    lengths = proteome.by_protein.lengths
    apart = np.bincount(proteome.protein[np.append(mutated, listed)], minlength=len(lengths))
    rest = (background.rate > 0) & (lengths > apart)
    expected = np.append(background.expected(listed), (background.total / lengths)[rest])
    return (
        np.append(strata.of(listed), strata.of_proteins()[rest]),
        log_likelihood_ratio(np.zeros(len(expected), np.int64), null.s * expected, null),
        np.append(np.ones(len(listed)), (lengths - apart)[rest]),
    )


@dataclass(frozen=True)
class Shares:
    """Per stratum, the expected number of hotspots and the number of residues, priors included."""

    hotspots: Floats
    residues: Floats
    converged: bool

    def prior_log_odds(self, stratum: Ints, log_ratio: Floats, was_fitted: Bools) -> Floats:
        """Each residue's prior, from the other residues of its stratum."""
        own = expit(logit(self.hotspots / self.residues)[stratum] + log_ratio) * was_fitted
        others = np.maximum(self.hotspots[stratum] - own, _PRIOR_HOTSPOTS)
        return logit(others / (self.residues[stratum] - was_fitted))


def fit_shares(stratum: Ints, log_ratio: Floats, times: Floats) -> Shares:
    """EM for each stratum's share of hotspots (Dempster, Laird and Rubin 1977)."""
    size = int(np.prod(_STRATA))
    # Equal entries are taken once. Beyond these limits a posterior is 0 or 1 in any case.
    which, keys = pd.factorize(
        np.round(100 * log_ratio.clip(-50, 50)).astype(np.int64) * size + stratum
    )
    times, stratum, log_ratio = (
        sums(which, times, len(keys)),
        keys % size,
        keys // size / 100,
    )
    residues = sums(stratum, times, size) + _PRIOR_RESIDUES
    hotspots = np.full(size, _PRIOR_HOTSPOTS)
    for _ in range(_EM_STEPS):
        posterior = expit(logit(hotspots / residues)[stratum] + log_ratio)
        before, hotspots = hotspots, sums(stratum, times * posterior, size) + _PRIOR_HOTSPOTS
        if np.abs(hotspots / before - 1).max() < _EM_SETTLED:
            return Shares(hotspots, residues, True)
    return Shares(hotspots, residues, False)


def q_values(log_odds: Floats, counts: Ints, lends: Bools) -> Floats:
    """The mean local FDR of the residues that are at least as good, or 1 if it may not be called.

    Flagged residues are left out of the others' means, so that no artefact pays for a weak call.
    """
    q = np.ones(len(counts))
    ranked = np.flatnonzero((counts >= FEWEST_PATIENTS) & (log_odds >= -logit(LARGEST_LFDR)))
    better = np.sort(-log_odds[ranked[lends[ranked]]])
    number = np.searchsorted(better, -log_odds[ranked], "right")
    total = np.append(0, np.cumsum(expit(better)))[number]
    is_apart = ~lends[ranked]
    q[ranked] = (total + is_apart * expit(-log_odds[ranked])) / (number + is_apart)
    return q


def fewest_callable(background: Background, null: Null, fdr: float) -> int:
    """The patients that an average residue needs for a call, if nothing else is a hotspot."""
    sequenced = background.proteome.by_protein.lengths[background.rate > 0].sum()
    if not sequenced:
        return 0
    mean = null.s * background.total.sum() / sequenced
    counts = np.arange(FEWEST_PATIENTS, 30 + 30 * int(mean))
    expected = np.full(len(counts), mean)
    prior = logit(_PRIOR_HOTSPOTS / (sequenced + _PRIOR_RESIDUES))
    lfdr = expit(-prior - log_likelihood_ratio(counts, expected, null))
    return int(counts[lfdr <= min(fdr, LARGEST_LFDR)].min(initial=counts[-1]))
