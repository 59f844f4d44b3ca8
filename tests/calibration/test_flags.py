"""Each flag is raised by the artefact that it names, and by no other."""

import numpy as np
import pandas as pd
import pytest
from support.proteomes import GENES, LENGTH, events, site, toy_sites

from domain_hotspots._calibration.exposure import coverage
from domain_hotspots._calibration.marks import mark_events
from domain_hotspots._catalogue.flags import flag_columns

SITES, HOT = toy_sites(), site(5, 50)
SCATTERED = np.random.default_rng(0).permutation(np.arange(site(9, 1), GENES * LENGTH))
BACKGROUND = [
    events(SCATTERED[1000 * n :][:1000], cohort, track, center=center)
    for n, (cohort, track, center) in enumerate(
        (cohort, track, center)
        for cohort in "AB"
        for track in ("counted", "silent")
        for center in "xy"
    )
]


def hotspot(cohorts="AB" * 5, centers="xy" * 5, changes="DV" * 5, **cells):
    patients = [f"{cohort}{number}" for number, cohort in enumerate(cohorts)]
    cells = {"patient": patients, "center": list(centers), "alt_aa": list(changes)} | cells
    return events([HOT] * 10, list(cohorts), **cells)


CASES = {
    "": [hotspot()],
    "one_cohort": [hotspot("A" * 10, changes="D" * 10)],
    "one_centre": [hotspot(centers="x" * 10, changes="D" * 10)],
    "silent_nearby": [hotspot(), events([HOT - 4, HOT + 9] * 5, "A", "silent")],
    "noisy_cohort": [hotspot("A" * 10), events(SCATTERED[-3:].repeat(10), "A", "silent")],
    "hypermutated": [
        hotspot("A" * 10, patient=[f"h{n}" for n in range(10)]),
        events(SCATTERED[-4000:], patient=[f"h{n % 10}" for n in range(4000)]),
    ],
}


def flags(parts):
    table = pd.concat([*BACKGROUND, *parts], ignore_index=True)
    marked = mark_events(table, coverage(table, SITES), SITES).query("track == 'counted'")
    return flag_columns(marked[marked["site"] == HOT].assign(column=0, rare=False), marked).item()


@pytest.mark.parametrize("flag", CASES)
def test_an_artefact_gets_its_flag(flag):
    assert flags(CASES[flag]) == flag


def test_two_changes_in_one_cancer_are_no_artefact():
    assert flags([hotspot("A" * 10, "x" * 10)]) == ""
