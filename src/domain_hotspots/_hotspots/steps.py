"""The caller's steps for one group of patients: fit, flag, rank and test."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from domain_hotspots._hotspots.background import Background
from domain_hotspots._hotspots.burden import protein_burden
from domain_hotspots._hotspots.columns import call_columns
from domain_hotspots._hotspots.flags import (
    BITS,
    NOISY,
    OF_SINGLE,
    Flags,
    Inspected,
    Marks,
    Standard,
)
from domain_hotspots._hotspots.mutability import fit_mutability
from domain_hotspots._hotspots.mutations import MutationSet
from domain_hotspots._hotspots.null import TYPICAL, Null, fit_null
from domain_hotspots._hotspots.observed import Observed
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.residues import (
    CANDIDATE_LFDR,
    Borrowing,
    Fit,
    Ranking,
    is_source,
    log_likelihood_ratio,
    q_values,
    rank_residues,
)
from domain_hotspots._hotspots.tables import Calls
from domain_hotspots._stats.arrays import Bools, Floats, find

# The background is fitted under the null's spread, and the null around the background.
_ROUNDS, _SETTLED = 4, 0.05
# A cohort of fewer patients could not fit a background and a null as good as the whole run's.
FEWEST_FOR_OWN_FIT = 10
_SWAMPED = (
    "over a tenth of all mutated residues look like hotspots, so distrust the calls. "
    "Look for samples that are there several times, or germline variants"
)

Model = tuple[Background, Null]


@dataclass(frozen=True)
class Fitted:
    """The counted and the silent mutations, each with its background and its null."""

    observed: Observed
    counted: Fit
    silent: Fit

    @classmethod
    def of(cls, observed: Observed) -> "Fitted":
        own, other = observed.mutation_sets()
        return cls(observed, fit(own, other, observed.proteome), fit(other, own, observed.proteome))

    def within(self, cohort: Observed, model: Model | None) -> "Fitted":
        """One of its cohorts, with the `model` that `fit_cohort` gave.

        The whole run's silent mutations still predict the burden.
        """
        own = cohort.mutation_set(cohort.classes)
        if model is None:
            whole, background, null, _ = self.counted
            exposure = np.maximum(whole.exposure.per_protein, np.finfo(float).tiny)
            model = background.scaled(own.exposure.per_protein / exposure), null
        return Fitted(cohort, Fit.of(own, *model), self.silent)

    def call(self, borrowing: Borrowing, fdr: float) -> Calls:
        """With an atlas, the calls also say which of them would be made without it."""
        calls = self._call(self.counted, self.flags, borrowing, fdr)
        if borrowing.atlas is not None:
            alone = self._call(self.counted, self.flags, replace(borrowing, atlas=None), fdr)
            calls.of_residues["needs_atlas"] = calls.is_called & ~alone.is_called
        return calls

    def call_silent(self, borrowing: Borrowing, fdr: float) -> Calls:
        return self._call(self.silent, self._flag(self.silent), borrowing, fdr)

    def call_within(self, run: Calls, borrowing: Borrowing, fdr: float) -> Calls:
        """One cohort's calls, with the flags of the whole `run`."""
        at = find(run.mutations.mutated, self.counted.mutations.mutated)
        marks = run.of_residues["flags"][at]
        ranking = self._rank(self.counted, marks == 0, borrowing)
        return self._test(self.counted, ranking, marks, run.flags, fdr)

    @cached_property
    def flags(self) -> Flags:
        return self._flag(self.counted)

    def _burden(self, fitted: Fit) -> Floats:
        truncated = self.observed.truncated
        other = self.silent if fitted is self.counted else self.counted
        if "silent" in self.observed.classes:
            return protein_burden(fitted, None, truncated)
        return protein_burden(fitted, other, truncated if fitted is self.counted else truncated[:0])

    @cached_property
    def _standard(self) -> Standard:
        silent, background, null, expected = self.silent
        log_p = null.log_p(silent.counts, expected)
        return Standard(self.counted.mutations, silent, log_p, background.proteome)

    def _flag(self, fitted: Fit) -> Flags:
        return Flags.find(Inspected(fitted.mutations, fitted.mutations.counts > 1, self._standard))

    def _call(self, fitted: Fit, flags: Flags, borrowing: Borrowing, fdr: float) -> Calls:
        mutations, _, null, expected = fitted
        marks = flags.marks()
        ranking = self._rank(fitted, marks == 0, borrowing)

        # A noisy cohort explains a residue only if its repeats there are what makes it a hotspot.
        noisy = flags.noisy_counts()
        at, counts = find(mutations.mutated, noisy.index.to_numpy()), noisy.to_numpy()
        log_odds = ranking.prior_log_odds[at] + log_likelihood_ratio(counts, expected[at], null)
        spared = at[is_source(counts, log_odds)]
        marks[spared] &= ~BITS[NOISY]

        # Single mutations are too many to inspect them all, and only the candidates are shown.
        is_single = (mutations.counts == 1) & (expit(-ranking.log_odds) <= CANDIDATE_LFDR)
        singles = Inspected(mutations, is_single, self._standard)
        marks |= Flags.find(singles, OF_SINGLE).marks()
        return self._test(fitted, ranking, marks, flags, fdr)

    def _rank(self, fitted: Fit, unflagged: Bools, borrowing: Borrowing) -> Ranking:
        return rank_residues(fitted, unflagged, self._burden(fitted), borrowing)

    def _test(self, fitted: Fit, ranking: Ranking, marks: Marks, flags: Flags, fdr: float) -> Calls:
        mutations, background, null, expected = fitted
        q_value = q_values(ranking.log_odds, mutations.counts, marks == 0)
        residues = {
            "count": mutations.counts,
            "expected": expected,
            "flags": marks,
            "prior_log_odds": ranking.prior_log_odds,
            "log_odds": ranking.log_odds,
            "q_value": q_value,
            "called": q_value <= fdr,
        }
        columns = call_columns(mutations.mutated, residues, background, null, fdr)
        if ranking.is_swamped:
            null = replace(null, fault=_SWAMPED)
        elif not ranking.prior.converged:
            null = replace(null, fault=null.fault or "the prior's weights did not converge")
        return Calls(mutations, background, null, residues, columns, ranking, flags, self.observed)


def fit_cohort(observed: Observed, name: str) -> Model | None:
    """The background and the null of one cohort, if it is large enough to have its own."""
    if observed.coverage.cohort_sizes[name] < FEWEST_FOR_OWN_FIT:
        return None
    return fit(*observed.within(name).mutation_sets(), observed.proteome)[1:3]


def fit(own: MutationSet, other: MutationSet, proteome: Proteome) -> Fit:
    """The background and the null of the set `own`. The `other` helps to fit base changes."""
    helps = len(proteome.coding) and len(other.rows) and not set(own.classes) & set(other.classes)
    mutability = fit_mutability(own.evidence, [other.evidence] if helps else [], proteome)
    background = own.background(mutability, TYPICAL)
    null = fit_null(background, own.mutated, own.counts)
    for _ in range(_ROUNDS):
        again = own.background(mutability, null)
        if np.allclose(again.rate, background.rate, rtol=_SETTLED, atol=0):
            break
        background, null = again, fit_null(again, own.mutated, own.counts)
    return Fit.of(own, background, null)
