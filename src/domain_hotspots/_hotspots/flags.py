"""Signs that a residue's mutations are artefacts. They come from the data alone, and drop no row.

To add a flag, write a function of `Inspected` and list it in `FLAGS`. The thresholds were chosen
on Firehose, which has many artefacts, and checked on MC3, which has few.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import bdtrc

from domain_hotspots._hotspots.fields import as_text
from domain_hotspots._hotspots.mutations import MutationSet
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.repeats import is_repetitive
from domain_hotspots._stats.arrays import (
    Bools,
    Floats,
    Ints,
    Ragged,
    codes,
    is_among,
    paired,
    repeats,
    sums,
    tally,
)

# A pattern is suspect only if chance would give it less often than this.
_SURPRISE = 0.01
ONE_CHANGE = 0.8  # The share of a residue's patients.
_SAME = "{same} of {count} patients have the same change"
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

Marks = NDArray[np.uint16]
"""For each residue the sum of its flags' `BITS`, which is 0 if it has none."""


@dataclass(frozen=True)
class Standard:
    """What a run's residues are judged by. It is the same for the counted and the silent ones."""

    counted: MutationSet
    silent: MutationSet
    silent_log_p: Floats
    proteome: Proteome

    @cached_property
    def silent_repeats(self) -> Bools:
        """Which mutated residues of `silent` recur beyond what their null allows."""
        return self.silent_log_p < np.log(_REPEAT_P)

    @cached_property
    def noisy_cohorts(self) -> list[str]:
        is_repeat = pd.Series(self.silent_repeats[self.silent.which])
        by_cohort = is_repeat.groupby(self.silent.rows["cohort"])
        is_noisy = (by_cohort.mean() >= _NOISY_SHARE) & (by_cohort.sum() >= _NOISY_MUTATIONS)
        return is_noisy.index[is_noisy].tolist()


@dataclass(frozen=True)
class Inspected:
    """The `chosen` ones of a set's mutated residues."""

    mutations: MutationSet
    chosen: Bools
    standard: Standard

    @cached_property
    def residues(self) -> Ints:
        return self.mutations.mutated[self.chosen]

    @cached_property
    def counts(self) -> Ints:
        return self.mutations.counts[self.chosen]

    @cached_property
    def is_theirs(self) -> Bools:
        """Which rows of `mutations` lie at one of them."""
        return self.chosen[self.mutations.which]

    @cached_property
    def which(self) -> Ints:
        """For each of those rows, the place of its residue among `residues`."""
        return (np.cumsum(self.chosen, dtype=np.int32) - 1)[self.mutations.which[self.is_theirs]]

    def column(self, name: str) -> pd.Series:
        """Of their rows."""
        return self.mutations.rows[name][self.is_theirs]

    def total(self, per_row: pd.Series | np.ndarray) -> Floats:
        return sums(self.which, np.asarray(per_row), len(self.residues))

    def median(self, per_row: pd.Series | np.ndarray, wanted: Bools) -> Floats:
        """It is missing at the residues that are not `wanted`."""
        own = wanted[self.which]
        medians = pd.Series(np.asarray(per_row)[own]).groupby(self.which[own]).median()
        return medians.reindex(range(len(wanted))).to_numpy()

    @cached_property
    def commonest_change(self) -> Ints:
        """The patients who have it."""
        changes = codes(self.column("alt_aa")) + np.int32(1)
        keys, sizes = np.unique_counts(paired(self.which, changes))
        return Ragged(np.bincount(keys >> 32)).max(sizes)

    @property
    def have_one_change(self) -> Bools:
        """An artefact repeats itself exactly. Selection often finds several changes."""
        return self.commonest_change >= ONE_CHANGE * self.counts


class Finding(NamedTuple):
    raised: Bools
    words: str = ""
    """With a place for each of `numbers`, for the residue's `count`, and for its `same` changes."""
    numbers: tuple[np.ndarray, ...] = ()


def _low_complexity(inspected: Inspected) -> Finding:
    raised = is_repetitive(inspected.residues, inspected.standard.proteome)
    return Finding(raised, "it lies in a run or a repeat of few amino acids")


def _in_normal(inspected: Inspected) -> Finding:
    """Each normal is judged by its patient's other mutations, since some normals hold tumour."""
    rows = inspected.mutations.rows
    reads = rows["normal_alt_reads"].to_numpy()
    depth = np.where(np.isnan(reads), 0, np.nan_to_num(rows.get("normal_depth", 0))).astype(float)
    seen = (reads > 0) & (depth > 0)
    if not seen.any():
        return Finding(np.zeros(len(inspected.residues), bool))
    patient, typical = codes(rows["patient"]), seen.sum() / depth.sum()
    others_seen, others_depth = (np.bincount(patient, x)[patient] - x for x in (seen, depth))
    chance = -np.expm1(-depth * (others_seen + 1) / (others_depth + 1 / typical))
    tried, found, expected = (
        inspected.total(x[inspected.is_theirs]) for x in (depth > 0, seen, chance)
    )
    p_value = bdtrc(found - 1, tried.astype(np.int64), expected / np.maximum(tried, 1))
    is_common = found >= np.maximum(_NORMAL_SHARE * tried, np.maximum(_NORMAL_EXCESS * expected, 2))
    return Finding(
        is_common & (p_value < _SURPRISE) & inspected.have_one_change,
        "{:.0f} of {:.0f} normals have reads of it, where {:.2g} were expected, and " + _SAME,
        (found, tried, expected),
    )


def _low_fraction(inspected: Inspected) -> Finding:
    rows, own = inspected.mutations.rows, inspected.column("tumour_vaf")
    medians = rows.groupby("cohort", observed=False)["tumour_vaf"].median().to_numpy()
    typical = medians[codes(inspected.column("cohort"))]
    is_low = inspected.total(own < _LOW_FRACTION * typical) > inspected.counts / 2
    return Finding(
        is_low & inspected.have_one_change,
        "it is in {:.0%} of the tumours' reads, against {:.0%} for other mutations, and " + _SAME,
        (inspected.median(own, is_low), inspected.median(typical, is_low)),
    )


def _in_population(inspected: Inspected) -> Finding:
    frequency = inspected.column("population_af")
    is_common = inspected.total(frequency >= _COMMON) > inspected.counts / 2
    words = "its allele has a frequency of {:.2%} in the population"
    return Finding(is_common, words, (inspected.median(frequency, is_common),))


def _noisy_cohort(inspected: Inspected) -> Finding:
    """Silent changes show how often, and in how many patients, a cohort's artefacts recur."""
    standard, cohorts = inspected.standard, inspected.column("cohort")
    # A silent residue is judged as if it were counted, and so is no witness against itself.
    moved = int(inspected.mutations is standard.silent)
    explained = np.zeros(len(cohorts), bool)
    for cohort in standard.noisy_cohorts:
        own = (cohorts == cohort).to_numpy()
        _, which, counts = tally(inspected.which[own])
        counted, of_counted = _reaching(counts, standard.counted, cohort)
        silent, of_silent = _reaching(counts, standard.silent, cohort)
        counted, silent = counted + moved, silent - moved
        is_matched = silent * of_counted >= _EXPLAINING_RATE * counted * of_silent
        explained[own] = (is_matched & (silent >= _EXPLAINING_RESIDUES))[which]
    patients = inspected.total(explained)
    words = "{:.0f} of its {count} patients are from cohorts where silent changes recur as often"
    return Finding(patients > inspected.counts / 2, words, (patients,))


def _reaching(counts: Ints, mutations: MutationSet, cohort: str) -> tuple[Ints, int]:
    """How many of a cohort's mutated residues have each count or more, and how many it has."""
    own = mutations.which[mutations.rows["cohort"] == cohort]
    ordered = np.sort(np.unique_counts(own).counts)
    return len(ordered) - np.searchsorted(ordered, counts), len(ordered)


def _silent_nearby(inspected: Inspected) -> Finding:
    """Misaligned reads give several silent repeats. One alone may alter splicing."""
    standard = inspected.standard
    places = standard.silent.mutated[standard.silent_repeats]
    first, last = standard.proteome.span(inspected.residues, _NEARBY)
    near = np.searchsorted(places, last, "right") - np.searchsorted(places, first)
    near -= is_among(inspected.residues, places)
    words = f"{{}} silent changes recur within {_NEARBY} residues, and {_SAME}"
    return Finding((near >= 2) & inspected.have_one_change, words, (near,))


def _one_centre(inspected: Inspected) -> Finding:
    """Chance is judged within cohorts, since a driver may belong to one centre's cancer."""
    rows = inspected.mutations.rows
    if rows["center"].nunique() < 2:
        return Finding(np.zeros(len(inspected.residues), bool))
    cohort, centre = codes(rows["cohort"]), codes(rows["center"]) + np.int32(1)
    pair = cohort * (centre.max() + 1) + centre
    own = (np.bincount(key)[key[inspected.is_theirs]] for key in (pair, cohort))
    chance = np.exp(inspected.total(np.log(np.divide(*own))))
    centre, of_residue = centre[inspected.is_theirs], np.zeros(len(inspected.residues), np.int32)
    of_residue[inspected.which] = centre
    is_confined = (inspected.total(centre != of_residue[inspected.which]) == 0) & (of_residue > 0)
    return Finding(
        is_confined & (chance < _SURPRISE) & inspected.have_one_change,
        "one centre reports all of it, which has a chance of {:.1g}, and " + _SAME,
        (chance,),
    )


class Flag(NamedTuple):
    meaning: str
    test: Callable[[Inspected], Finding]
    needs: str = ""
    """The column of the mutations without which it cannot be raised, or `silent`."""


FLAGS = {
    "low_complexity": Flag(
        "It lies in a run or a repeat of few amino acids, where reads slip", _low_complexity
    ),
    "in_normal": Flag(
        "Mostly one change, of which many of the patients' normals have reads",
        _in_normal,
        "normal_alt_reads",
    ),
    "low_fraction": Flag(
        "Mostly one change, in far fewer of the tumours' reads than other mutations are",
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
        "Mostly one change, with several recurrent silent ones close by, as where reads misalign",
        _silent_nearby,
        "silent",
    ),
    "one_centre": Flag(
        "Mostly one change, which only one of its cohorts' centres reports", _one_centre, "center"
    ),
}
BITS = {name: np.uint16(1 << place) for place, name in enumerate(FLAGS)}
_NAMES = as_text(
    [";".join(name for name in FLAGS if marks & BITS[name]) for marks in range(1 << len(FLAGS))]
)

NOISY = "noisy_cohort"
# These need no recurrence, and so can mark a single mutation.
OF_SINGLE = ("low_complexity", "in_population")


@dataclass(frozen=True)
class Flags:
    inspected: Inspected
    findings: dict[str, Finding]

    @classmethod
    def find(cls, inspected: Inspected, names: Iterable[str] = FLAGS) -> "Flags":
        present = {"", "silent", *inspected.mutations.rows.columns}
        names = [name for name in names if len(inspected.residues) and FLAGS[name].needs in present]
        return cls(inspected, {name: FLAGS[name].test(inspected) for name in names})

    def marks(self) -> Marks:
        """Of every mutated residue. One that was not inspected has none."""
        marks = np.zeros(len(self.inspected.chosen), np.uint16)
        places = np.flatnonzero(self.inspected.chosen)
        for name, finding in self.findings.items():
            marks[places[finding.raised]] |= BITS[name]
        return marks

    def evidence(self, residue: int, flags: str) -> str:
        """These flags of one residue, each with its numbers."""
        inspected = self.inspected
        at = np.searchsorted(inspected.residues, residue)
        counts = {"count": inspected.counts[at], "same": inspected.commonest_change[at]}
        return "; ".join(
            f"{name}: " + found.words.format(*(each[at] for each in found.numbers), **counts)
            for name, found in self.findings.items()
            if name in flags.split(";")
        )

    def noisy_counts(self) -> pd.Series:
        """For each residue that is `NOISY`, its count with a noisy cohort's patients as one."""
        inspected = self.inspected
        if NOISY not in self.findings:
            return pd.Series([], np.zeros(0, np.int64), np.int64)
        cohorts = inspected.column("cohort")
        again = cohorts.isin(inspected.standard.noisy_cohorts).to_numpy(copy=True)
        again[again] = repeats(inspected.which[again], codes(cohorts)[again])
        counts = pd.Series(inspected.total(~again).astype(np.int64), inspected.residues)
        return counts[self.findings[NOISY].raised]


def checkable_flags(mutations: MutationSet, silent: MutationSet) -> list[str]:
    """The flags for which the input has the evidence."""
    rows = mutations.rows
    present = {"", *rows.columns[rows.notna().any()]} - {"center"}
    present |= {"silent"} if len(silent.rows) >= _NOISY_MUTATIONS else set()
    present |= {"center"} if rows["center"].nunique() > 1 else set()
    return [name for name, flag in FLAGS.items() if flag.needs in present]


def name_flags(marks: Marks) -> Any:
    """Each one's flags, joined by semicolons."""
    return _NAMES.take(marks)
