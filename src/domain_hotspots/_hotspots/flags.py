"""Signs that a residue's mutations are artefacts. They come from the data alone, and drop no row.

To add a flag, write a function of `Candidates` and list it in `FLAGS`.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from domain_hotspots._hotspots.mutations import MutationSet
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._stats.arrays import Bools, Floats, Ints, is_among, sums

# A pattern is suspect only if chance would give it less often than this.
_SURPRISE = 0.01
_ONE_CHANGE = 0.8  # The share of a residue's patients.
# A window of this many residues is plain at this many bits or fewer.
_WINDOW, _LOW_ENTROPY = 12, 1.8
# A stretch of this reach is a tandem repeat if so many of its letters recur within the lag.
_TANDEM_REACH, _TANDEM_LAG, _TANDEM_MATCHES = 7, 70, 13
# Normals with reads must be this many times more than expected, and this share of all.
_NORMAL_EXCESS, _NORMAL_SHARE = 3, 1 / 3
_LOW_FRACTION = 0.4  # Of the cohort's median allele fraction.
# Drivers of clonal haematopoiesis reach just under this frequency in population databases.
_COMMON = 0.001
_REPEAT_P = 1e-6  # The p-value below which a silent residue is a repeat.
# A cohort is noisy if this share and this number of its silent mutations lie at repeats.
_NOISY_SHARE, _NOISY_MUTATIONS = 0.004, 25
# There a count is explained if this many silent residues reach it, at this share of the rate.
_EXPLAINING_RESIDUES, _EXPLAINING_RATE = 3, 1 / 3
_NEARBY = 20  # Residues.
_AT_ONCE = 4096


@dataclass(frozen=True)
class Candidates:
    """The residues of one set that are mutated in two patients or more."""

    mutations: MutationSet
    silent: MutationSet
    silent_repeats: Bools
    """Which mutated residues of `silent` recur beyond what their null allows."""
    proteome: Proteome

    @cached_property
    def residues(self) -> Ints:
        return self.mutations.mutated[self.mutations.counts > 1]

    @cached_property
    def counts(self) -> Ints:
        return self.mutations.counts[self.mutations.counts > 1]

    @cached_property
    def is_theirs(self) -> Bools:
        """Which rows of `mutations` lie at a candidate."""
        return self.mutations.counts[self.mutations.which] > 1

    @cached_property
    def rows(self) -> pd.DataFrame:
        rows = self.mutations.rows[self.is_theirs]
        return rows.assign(candidate=np.searchsorted(self.residues, rows["residue_index"]))

    def total(self, per_row: pd.Series | np.ndarray) -> np.ndarray:
        return sums(self.rows["candidate"].to_numpy(), np.asarray(per_row), len(self.residues))

    def mostly(self, per_row: pd.Series | np.ndarray) -> Bools:
        return self.total(per_row) > self.counts / 2

    @cached_property
    def have_one_change(self) -> Bools:
        """An artefact repeats itself exactly. Selection often finds several changes."""
        sizes = self.rows.groupby(["candidate", "alt_aa"], observed=True, dropna=False).size()
        return sizes.groupby("candidate").max().to_numpy() >= _ONE_CHANGE * self.counts


def _low_complexity(candidates: Candidates) -> Bools:
    batches = np.array_split(candidates.residues, len(candidates.residues) // _AT_ONCE + 1)
    return np.concatenate([_is_repetitive(batch, candidates.proteome) for batch in batches])


def _is_repetitive(residues: Ints, proteome: Proteome) -> Bools:
    """Within or at the edge of a window of low entropy (Wootton and Federhen 1993), or a repeat."""
    reach = _TANDEM_REACH + _TANDEM_LAG
    around, inside = proteome.window(residues, reach)
    # A row for each offset from the candidates. Beyond a protein's ends no two letters are alike.
    beyond = np.arange(100, 101 + 2 * reach, dtype=np.uint8)
    letters = np.where(inside, proteome.letters.take(around), beyond).T.copy()

    def stretches(first: int, last: int, length: int) -> Iterator[np.ndarray]:
        return (letters[reach + start :][:length] for start in range(first, last + 1))

    bits = np.log2(_WINDOW / np.arange(1, _WINDOW + 1))
    entropies = [
        bits[(window == window[:, None]).sum(axis=0, dtype=np.uint8) - 1].mean(axis=0)
        for window in stretches(-_WINDOW, 1, _WINDOW)
    ]
    tandem = list(stretches(-reach, _TANDEM_LAG - _TANDEM_REACH, 2 * _TANDEM_REACH + 1))
    own = tandem.pop(_TANDEM_LAG)
    matches = [(other == own).sum(axis=0, dtype=np.uint8) for other in tandem]
    return (np.min(entropies, axis=0) <= _LOW_ENTROPY) | (
        np.max(matches, axis=0) >= _TANDEM_MATCHES
    )


def _in_normal(candidates: Candidates) -> Bools:
    """Each normal is judged by its patient's other mutations, since some normals hold tumour."""
    rows = candidates.mutations.rows
    depth = rows["normal_depth"].where(rows["normal_alt_reads"].notna()).fillna(0).to_numpy(float)
    seen = ((rows["normal_alt_reads"] > 0) & (depth > 0)).to_numpy()
    if not seen.any():
        return np.zeros(len(candidates.residues), bool)
    patient, typical = rows["patient"].cat.codes.to_numpy(), seen.sum() / depth.sum()
    others_seen, others_depth = (np.bincount(patient, x)[patient] - x for x in (seen, depth))
    chance = -np.expm1(-depth * (others_seen + 1) / (others_depth + 1 / typical))
    tried, found, expected = (
        candidates.total(x[candidates.is_theirs]) for x in (depth > 0, seen, chance)
    )
    p_value = bdtrc(found - 1, tried.astype(np.int64), expected / np.maximum(tried, 1))
    is_common = found >= np.maximum(_NORMAL_SHARE * tried, np.maximum(_NORMAL_EXCESS * expected, 2))
    return is_common & (p_value < _SURPRISE) & candidates.have_one_change


def _low_fraction(candidates: Candidates) -> Bools:
    by_cohort = candidates.mutations.rows.groupby("cohort", observed=True)["tumour_vaf"]
    typical = by_cohort.transform("median")[candidates.is_theirs]
    is_low = candidates.rows["tumour_vaf"] < _LOW_FRACTION * typical
    return candidates.mostly(is_low) & candidates.have_one_change


def _in_population(candidates: Candidates) -> Bools:
    return candidates.mostly(candidates.rows["population_af"] >= _COMMON)


def _noisy_cohort(candidates: Candidates) -> Bools:
    """Silent changes show how often, and in how many patients, a cohort's artefacts recur."""
    silent, own = candidates.silent, candidates.mutations.rows
    repeats = pd.Series(candidates.silent_repeats[silent.which]).groupby(silent.rows["cohort"])
    is_noisy = (repeats.mean() >= _NOISY_SHARE) & (repeats.sum() >= _NOISY_MUTATIONS)
    explained = np.zeros(len(own), bool)
    for cohort in is_noisy.index[is_noisy]:
        rows = (own["cohort"] == cohort).to_numpy()
        _, _, which, counts = np.unique_all(own["residue_index"].to_numpy()[rows])
        controls = silent.rows.loc[silent.rows["cohort"] == cohort, "residue_index"].value_counts()
        as_many, as_many_silent = (
            len(each) - np.searchsorted(np.sort(each), counts) for each in (counts, controls)
        )
        is_matched = as_many_silent / len(controls) >= _EXPLAINING_RATE * as_many / len(counts)
        explained[rows] = (is_matched & (as_many_silent >= _EXPLAINING_RESIDUES))[which]
    return candidates.mostly(explained[candidates.is_theirs])


def _silent_nearby(candidates: Candidates) -> Bools:
    """Misaligned reads give several silent repeats. One alone may alter splicing."""
    repeats = candidates.silent.mutated[candidates.silent_repeats]
    first, last = candidates.proteome.span(candidates.residues, _NEARBY)
    near = np.searchsorted(repeats, last, "right") - np.searchsorted(repeats, first)
    return (near - is_among(candidates.residues, repeats) >= 2) & candidates.have_one_change


def _one_centre(candidates: Candidates) -> Bools:
    """Chance is judged within cohorts, since a driver may belong to one centre's cancer."""
    rows = candidates.mutations.rows
    if rows["center"].nunique() < 2:
        return np.zeros(len(candidates.residues), bool)
    of_centre, of_cohort = (
        rows.groupby(keys, observed=True, dropna=False)["residue"].transform("size")
        for keys in (["cohort", "center"], ["cohort"])
    )
    log_chance = candidates.total(np.log(of_centre / of_cohort)[candidates.is_theirs])
    centres = candidates.rows.groupby("candidate")["center"]
    is_confined = (centres.nunique() == 1) & (centres.count() == candidates.counts)
    return is_confined.to_numpy() & (log_chance < np.log(_SURPRISE)) & candidates.have_one_change


class Flag(NamedTuple):
    meaning: str
    test: Callable[[Candidates], Bools]
    needs: str = ""
    """The column of the mutations without which it cannot be raised, or `silent`."""


FLAGS = {
    "low_complexity": Flag(
        "It lies in a run or a repeat of few amino acids, where reads slip", _low_complexity
    ),
    "in_normal": Flag(
        "One change, of which many of the patients' normals have reads",
        _in_normal,
        "normal_alt_reads",
    ),
    "low_fraction": Flag(
        "One change, in far fewer of the tumours' reads than other mutations are",
        _low_fraction,
        "tumour_vaf",
    ),
    "in_population": Flag(
        "One person's chromosome in a thousand carries it", _in_population, "population_af"
    ),
    "noisy_cohort": Flag(
        "Most of its patients are from cohorts in which silent changes recur about as often",
        _noisy_cohort,
        "silent",
    ),
    "silent_nearby": Flag(
        "One change, with several recurrent silent ones close by, as where reads misalign",
        _silent_nearby,
        "silent",
    ),
    "one_centre": Flag(
        "One change, which only one of its cohorts' centres reports", _one_centre, "center"
    ),
}


def flag_residues(
    mutations: MutationSet, silent: MutationSet, silent_log_p: Floats, proteome: Proteome
) -> pd.Series:
    """The flags of each flagged residue, joined by semicolons."""
    candidates = Candidates(mutations, silent, silent_log_p < np.log(_REPEAT_P), proteome)
    flags = pd.Series("", candidates.residues, "str")
    if len(flags):
        for name, flag in FLAGS.items():
            flags += np.where(flag.test(candidates), f"{name};", "")
    return flags[flags != ""].str.rstrip(";")


def checkable_flags(mutations: MutationSet, silent: MutationSet) -> list[str]:
    """The flags for which the input has the evidence."""
    rows = mutations.rows
    present = {"", *rows.columns[rows.notna().any()]} - {"center"}
    present |= {"silent"} if len(silent.rows) >= _NOISY_MUTATIONS else set()
    present |= {"center"} if rows["center"].nunique() > 1 else set()
    return [name for name, flag in FLAGS.items() if flag.needs in present]


def join_flags(flags: Iterable[str]) -> str:
    raised = set(";".join(flags).split(";"))
    return ";".join(name for name in FLAGS if name in raised)
