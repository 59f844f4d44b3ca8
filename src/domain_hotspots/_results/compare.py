"""Whether each hotspot is commoner in one group of patients than in another.

Hotspots are called on the groups' pooled counts, and both tests condition on those counts. So
having chosen the hotspots on the same patients biases neither. An atlas had no part in that choice.
"""

import logging
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from domain_hotspots._errors import UserError
from domain_hotspots._hotspots.columns import LEAST_P
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.output import write_tsv
from domain_hotspots._io.tables import show_names
from domain_hotspots._job import INFERRED
from domain_hotspots._results.atlas.file import Atlas
from domain_hotspots._results.atlas_groups import AtlasGroup, atlas_of, is_of_atlas
from domain_hotspots._results.groups import Groups
from domain_hotspots._results.results import Results
from domain_hotspots._results.study import Patients, Study, Tally
from domain_hotspots._schemas.comparisons import COMPARISON, COMPARISONS
from domain_hotspots._stats.arrays import Bools, Floats
from domain_hotspots._stats.exact import ExactTest

logger = logging.getLogger(__name__)

_ESTIMATES = ["odds_ratio", "ci_low", "ci_high", "p_value"]


def write_comparisons(
    results: StrPath, comparisons: Sequence[Mapping[str, str]], output: StrPath
) -> None:
    """The workflow's job, for the config's `comparisons`."""
    run = Results(Path(results))
    study = Study.read(run)
    tables = [
        compare(run, each["a"], each["b"], samples=each.get("samples"), study=study).assign(
            group_a=each["a"], group_b=each["b"]
        )
        for each in comparisons
    ]
    write_tsv(pd.concat(tables)[COMPARISONS.names], output)


def compare(
    results: Results,
    a: str,
    b: str,
    *,
    samples: StrPath | None = None,
    atlas: Atlas | None = None,
    study: Study | None = None,
) -> pd.DataFrame:
    """`samples` is a table that describes the run's samples, and `atlas` replaces the run's own."""
    study = study or Study.read(results)
    groups, title = Groups(results, study.samples, samples), f"{a} against {b}"
    if groups.is_rest(a) and groups.is_rest(b):
        raise UserError("Both groups are the rest. Name a cohort or COLUMN=VALUE as one of them.")
    if is_of_atlas(a) and is_of_atlas(b):
        raise UserError("Both groups are the atlas's. Name some of the run's patients as one.")
    if not (is_of_atlas(a) or is_of_atlas(b)):
        return _within_run(study, groups, a, b, title)
    ours, theirs = (b, a) if is_of_atlas(a) else (a, b)
    own = study.samples if groups.is_rest(ours) else groups.samples_of(ours)
    other = AtlasGroup(theirs, atlas or atlas_of(results), results, study)
    (own,) = _without([own], set(own.loc[other.has(own), "patient"]), title)
    patients = Patients(study, own, other.comparable)
    sides = [
        (len(patients.names), patients.tally(np.ones(len(patients.names), bool)).pooled()),
        (other.patients, other.tally(patients.is_compared)),
    ]
    sizes, tallies = zip(*(sides[::-1] if is_of_atlas(a) else sides), strict=True)
    _describe(title, sizes, study, own)
    logger.warning(
        "%s: the hotspots were chosen for their counts in the run, so one with few patients there "
        "looks commoner in the run than it is. An atlas has no burdens, so burden_* is empty.",
        title,
    )
    return _table(study, patients, fisher(*tallies))


def _within_run(study: Study, groups: Groups, a: str, b: str, title: str) -> pd.DataFrame:
    in_a = groups.rest_of(b) if groups.is_rest(a) else groups.samples_of(a)
    in_b = groups.rest_of(a) if groups.is_rest(b) else groups.samples_of(b)
    in_a, in_b = _without([in_a, in_b], set(in_a["patient"]) & set(in_b["patient"]), title)
    both = pd.concat([in_a, in_b])
    patients = Patients(study, both)
    is_a = np.asarray(patients.names.isin(in_a["patient"]))
    _describe(title, (is_a.sum(), (~is_a).sum()), study, both)
    tallies = patients.tally(is_a), patients.tally(~is_a)
    return _table(study, patients, fisher(*tallies).join(by_burden(*tallies)))


def _without(groups: list[pd.DataFrame], shared: set[str], title: str) -> list[pd.DataFrame]:
    """The groups' samples, less those of the patients who are in both."""
    groups = [each[~each["patient"].isin(shared)] for each in groups]
    if any(each.empty for each in groups):
        raise UserError(f"{title}: one group has no patient that the other lacks. Choose others.")
    if shared:
        who = "1 patient is" if len(shared) == 1 else f"{len(shared):,} patients are"
        logger.log(INFERRED, "%s: %s in both groups, and left out.", title, who)
    return groups


def _describe(title: str, sizes: Sequence[int], study: Study, samples: pd.DataFrame) -> None:
    logger.info("%s: %s and %s patients.", title, *(f"{size:,}" for size in sizes))
    if inferred := sorted(set(study.inferred_panels) & set(samples["cohort"])):
        logger.log(
            INFERRED,
            "Who was sequenced for what rests on the panel that was inferred for %s. If the "
            "groups had different panels, state them with 'panels'.",
            show_names(inferred, 3),
        )


def fisher(a: Tally, b: Tally) -> pd.DataFrame:
    """The counts and their test, whatever the burden."""
    names = ["count_a", "sequenced_a", "count_b", "sequenced_b"]
    counts = pd.DataFrame(np.stack([*a, *b], axis=-1).sum(axis=1), columns=names)

    @cache
    def test(*table: int) -> tuple[float, ...]:
        exact = ExactTest([table])
        return exact.odds_ratio(), *exact.interval(), exact.p_value(), exact.is_informative

    found = [test(*table) for table in counts.to_numpy().tolist()]
    *numbers, is_informative = np.reshape(found, (-1, 5)).T
    tests = pd.DataFrame(dict(zip(_ESTIMATES, numbers, strict=True)))
    tests["q_value"] = q_values(numbers[-1], is_informative > 0)
    return counts.join(tests[_is_tested(a, b)])


def by_burden(a: Tally, b: Tally) -> pd.DataFrame:
    """The same test within strata of burden, which must hold patients of both groups."""
    tests = list(map(ExactTest, np.stack([*a, *b], axis=-1).tolist()))
    p_values = np.array([test.p_value() for test in tests])
    table = {
        "odds_ratio": [test.odds_ratio() for test in tests],
        "p_value": p_values,
        "q_value": q_values(p_values, np.array([test.is_informative for test in tests], bool)),
    }
    is_tested = ((a.sequenced > 0) & (b.sequenced > 0)).any(axis=1)
    return pd.DataFrame(table, dtype=float).add_prefix("burden_").loc[np.flatnonzero(is_tested)]


def q_values(p_values: Floats, is_informative: Bools) -> Floats:
    """Benjamini and Hochberg's. A test with one possible outcome costs the others nothing."""
    order = np.flatnonzero(is_informative)[np.argsort(p_values[is_informative])]
    bounds = p_values[order] * len(order) / np.arange(1, len(order) + 1)
    adjusted = np.ones(len(p_values))
    adjusted[order] = np.minimum.accumulate(bounds[::-1])[::-1]
    return adjusted


def _is_tested(a: Tally, b: Tally) -> Bools:
    return np.asarray(a.sequenced.any(axis=1) & b.sequenced.any(axis=1))


def _table(study: Study, patients: Patients, tests: pd.DataFrame) -> pd.DataFrame:
    left_out = study.members.take(patients.left_out)
    genes = left_out["protein"].map(study.proteome.proteins["gene"])
    listed = genes.groupby(left_out["hotspot"]).agg(lambda names: "; ".join(sorted(set(names))))
    table = study.hotspots.join(tests).assign(not_compared=listed.astype("str"))
    table = table.reindex(columns=COMPARISON.names).fillna({"not_compared": ""})
    chances = [name for name in table if str(name).endswith("_value")]
    table = table.sort_values("p_value", kind="stable", ignore_index=True)
    return table.assign(**table[chances].clip(LEAST_P))
