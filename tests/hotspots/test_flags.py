"""Each flag is raised by the artefact that it names, by no other, and not by a driver."""

import numpy as np
import pandas as pd
import pytest
from support.proteomes import GENES, LENGTH, index, mutations, toy_proteome

from domain_hotspots import call_hotspots
from domain_hotspots._hotspots.flags import Flags, Inspected, Standard, checkable_flags, name_flags
from domain_hotspots._hotspots.observed import Observed
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.steps import fit

PROTEOME, HOT = toy_proteome(), index(5, 150)
SCATTERED = np.random.default_rng(0).permutation(np.arange(index(9, 1), GENES * LENGTH))
EVIDENCE = {"tumour_vaf": 0.3, "normal_depth": 80, "normal_alt_reads": 0, "population_af": 0.0}


def passengers(number, cohort, kind):
    evidence = EVIDENCE | {"normal_alt_reads": np.arange(2000) % 29 == 0}
    own = SCATTERED[2000 * number :][:2000]
    return mutations(own, cohort, kind, center=["x", "y"] * 1000, **evidence)


BACKGROUND = [
    passengers(n, *each)
    for n, each in enumerate((cohort, kind) for cohort in "AB" for kind in ("missense", "silent"))
]


def hotspot(cohorts="AB" * 5, centers="xy" * 5, changes="D" * 10, **cells):
    patients = [f"{cohort}{number}" for number, cohort in enumerate(cohorts)]
    cells = {"patient": patients, "center": list(centers), "alt_aa": list(changes)} | cells
    return mutations([HOT] * 10, list(cohorts), **EVIDENCE | cells)


def inspect(*parts, proteome=PROTEOME, of_silent=False):
    table = pd.concat([*BACKGROUND, *parts])
    counted, silent = Observed.of(table, ["missense"], proteome).mutation_sets()
    _, _, null, expected = fit(silent, counted, proteome)
    standard = Standard(counted, silent, null.log_p(silent.counts, expected), proteome)
    own = silent if of_silent else counted
    return Flags.find(Inspected(own, own.counts > 1, standard))


def flags(*parts, **settings):
    flags = inspect(*parts, **settings)
    return dict(zip(flags.inspected.mutations.mutated, name_flags(flags.marks()), strict=True)).get(
        HOT, ""
    )


def silent_at(residues, patients):
    names = [f"A{100 + n}" for n in range(patients)] * len(residues)
    return mutations(np.repeat(residues, patients), "A", "silent", patient=names)


CASES = {
    "in_normal": [hotspot(normal_alt_reads=[1, 0] * 5)],
    "low_fraction": [hotspot(tumour_vaf=0.05)],
    "in_population": [hotspot(population_af=0.02)],
    "one_centre": [hotspot(centers="x" * 10)],
    "silent_nearby": [hotspot(), silent_at([HOT - 4, HOT + 9], 8)],
    "noisy_cohort": [hotspot("A" * 10), silent_at(SCATTERED[-3:], 10)],
}
DRIVERS = {
    "one change everywhere": [hotspot()],
    "one change in one cancer": [hotspot("A" * 10)],
    "a cancer that one centre sequenced": [hotspot("C" * 10, "z" * 10)],
    "several subclonal changes": [hotspot(changes="DV" * 5, tumour_vaf=0.05)],
    "a trace in population databases": [hotspot(population_af=0.0004)],
    "beside a silent change that alters splicing": [hotspot(), silent_at([HOT + 1], 12)],
    "far commoner than its cohort's artefacts": [hotspot("A" * 10), silent_at(SCATTERED[-6:], 6)],
    "tumour in the normal": [
        hotspot(normal_alt_reads=3, patient=[f"blood{n}" for n in range(10)]),
        mutations(
            SCATTERED[-200:],
            patient=[f"blood{n % 10}" for n in range(200)],
            **EVIDENCE | {"normal_alt_reads": 3},
        ),
    ],
}


@pytest.mark.parametrize("name", CASES)
def test_an_artefact_gets_its_flag(name):
    assert flags(*CASES[name]) == name


def test_a_flag_gives_its_numbers():
    words = inspect(hotspot(tumour_vaf=0.05, changes="D" * 9 + "V")).evidence(HOT, "low_fraction")
    assert words == (
        "low_fraction: it is in 5% of the tumours' reads, against 30% for other mutations, and "
        "9 of 10 patients have the same change"
    )


@pytest.mark.parametrize(("others", "expected"), [(2, ""), (3, "noisy_cohort")])
def test_a_silent_residue_meets_the_test_of_a_counted_one(others, expected):
    noise = silent_at(SCATTERED[-9:-3], 6), silent_at(SCATTERED[-others:], 10)
    assert flags(*noise, hotspot("A" * 10)) == expected
    assert flags(*noise, silent_at([HOT], 10), of_silent=True) == expected


def test_a_noisy_cohort_spares_a_residue_that_holds_without_its_repeats():
    famous = mutations([HOT + 2] * 40, "B", patient=[f"B{n + 50}" for n in range(40)])
    noise = [*BACKGROUND, *CASES["noisy_cohort"][1:], hotspot("A" * 8 + "BB")]
    for beside, expected in (([], "noisy_cohort"), ([famous], "")):
        found = call_hotspots(pd.concat([*noise, *beside]), PROTEOME).protein_hotspots
        assert found.query("residue == 150")["flags"].item() == expected


@pytest.mark.parametrize("name", DRIVERS)
def test_a_driver_gets_none(name):
    assert flags(*DRIVERS[name]) == ""


@pytest.mark.parametrize(
    ("start", "stretch", "expected"),
    [
        (145, "Q" * 9, "low_complexity"),
        (151, "GGGSGGGGGSGG", "low_complexity"),
        (120, "HKLMPQRSTDEFNYWA" * 4, "low_complexity"),
        (170, "Q" * 20, ""),
        (143, "KLVVVGAGGVGKSAL", ""),
    ],
)
def test_low_complexity(start, stretch, expected):
    proteins = PROTEOME.proteins.copy()
    old = proteins.loc[5, "sequence"]
    proteins.loc[5, "sequence"] = old[: start - 1] + stretch + old[start - 1 + len(stretch) :]
    assert (
        flags(hotspot(), proteome=Proteome(proteins, PROTEOME.domains, PROTEOME.aligned))
        == expected
    )


@pytest.mark.parametrize(("silent", "is_checked"), [(0, False), (5, False), (2000, True)])
def test_a_few_stray_silent_rows_check_nothing(silent, is_checked):
    both = pd.concat([BACKGROUND[0], BACKGROUND[1][:silent]])
    observed = Observed.of(both, ["missense"], PROTEOME)
    checked = checkable_flags(*observed.mutation_sets())
    assert ("noisy_cohort" in checked, "in_normal" in checked) == (is_checked, True)
