"""The jobs that measure false calls and power on simulated cohorts."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from domain_hotspots._hotspots.mutations import read_mutations
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.tables import Calls
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.output import write_tsv
from domain_hotspots._results.known import read_known
from domain_hotspots._stats.arrays import Ints
from domain_hotspots._validation.replication import replicate
from domain_hotspots._validation.simulated import BACKGROUNDS, Simulator
from domain_hotspots._validation.with_atlas import calls_with_atlas

_BANDS = (0, 0.2, 0.4, 0.6, 0.7, 0.9)


def study_null(*, seeds: int, null: StrPath, **run: Any) -> None:
    write_tsv(null_calls(_simulator(**run), seeds), null)


def study_power(
    *, seeds: int, errors: StrPath, power: StrPath, calibration: StrPath, **run: Any
) -> None:
    tables = planted_calls(_simulator(**run), seeds)
    for table, path in zip(tables, (errors, power, calibration), strict=True):
        write_tsv(table, path)


def study_atlas(*, seeds: int, atlas: StrPath, **run: Any) -> None:
    write_tsv(calls_with_atlas(_simulator(**run), seeds), atlas)


def study_replication(
    mutations: StrPath,
    reference: Sequence[StrPath],
    classes: list[str],
    fdr: float,
    *,
    known: Sequence[StrPath],
    replication: StrPath,
) -> None:
    """`known` is one list of known hotspots, or none."""
    folder = Path(reference[0]).parent
    proteome = Proteome.read(folder)
    sites: Ints = np.zeros(0, np.int64)
    for path in known:
        names = pd.read_parquet(folder / "gene_names.parquet")
        sites = proteome.residue_index(read_known(path, proteome.proteins, names))
    write_tsv(replicate(read_mutations(mutations), proteome, classes, fdr, sites), replication)


def null_calls(simulator: Simulator, seeds: int) -> pd.DataFrame:
    """The calls in shuffled cohorts: alone, and with the real mutations as their atlas."""
    rows, fdr = [], simulator.fdr
    with_atlas = simulator.with_atlas(simulator.run.call(simulator.borrowing, fdr))
    for seed in range(1, seeds + 1):
        rng = np.random.default_rng(seed)
        fitted = simulator.fit(simulator.shuffled(rng), rng)
        alone, helped = (
            _called(fitted.call(own, fdr)) for own in (simulator.borrowing, with_atlas)
        )
        rows.append((seed, len(alone.columns), len(alone.residues), len(helped.residues)))
    return pd.DataFrame(rows, columns=["seed", "columns", "residues", "residues_with_atlas"])


def planted_calls(simulator: Simulator, seeds: int) -> tuple[pd.DataFrame, ...]:
    """Each cohort's false calls, the power by kind of hotspot, and the candidates' calibration."""
    runs, outcomes, candidates = [], [], []
    for background in BACKGROUNDS:
        for seed in range(1, seeds + 1):
            rng = np.random.default_rng(seed)
            for scenario, cohort in simulator.cohorts(background, rng).items():
                calls = simulator.call(np.append(cohort.passengers, cohort.drivers), rng)
                called = _called(calls)
                candidates.append(_candidates(calls, cohort.hotspots).assign(scenario=scenario))
                # Where domains nest, a planted residue makes a hotspot in each.
                true_columns = simulator.proteome.columns_of(cohort.hotspots)[1]
                false_columns = len(np.setdiff1d(called.columns, true_columns))
                false_residues = len(np.setdiff1d(called.residues, cohort.hotspots))
                runs.append(
                    {
                        "background": background,
                        "seed": seed,
                        "columns": len(called.columns),
                        "false_columns": false_columns,
                        "false_discovery_proportion": false_columns / max(len(called.columns), 1),
                        "scenario": scenario,
                        "planted_residues": len(cohort.hotspots),
                        "residues": len(called.residues),
                        "false_residues": false_residues,
                        "false_residue_proportion": false_residues / max(len(called.residues), 1),
                    }
                )
                if cohort.kinds is not None:
                    found = cohort.kinds["column"].isin(called.columns)
                    by_residue = simulator.proteome.columns_of(called.residues)[1]
                    alone = cohort.kinds["column"].isin(by_residue)
                    outcomes.append(
                        cohort.kinds.assign(background=background, found=found, alone=alone)
                    )
    kinds = pd.concat(outcomes).groupby(["background", "extra_mutations", "genes"], sort=False)
    power = kinds.agg(
        planted=("found", "size"), power=("found", "mean"), power_by_residues=("alone", "mean")
    )
    bands = pd.concat(candidates).groupby(["scenario", "single", "band"], observed=True, sort=True)
    calibration = bands.agg(
        candidates=("lfdr", "size"), lfdr=("lfdr", "mean"), false_share=("false", "mean")
    )
    return pd.DataFrame(runs), power.reset_index(), calibration.reset_index()


class _Called(NamedTuple):
    residues: Ints
    columns: Ints


def _called(calls: Calls) -> _Called:
    return _Called(
        calls.mutations.mutated[calls.is_called], np.sort(calls.called_columns["column"])
    )


def _candidates(calls: Calls, hotspots: Ints) -> pd.DataFrame:
    lfdr = expit(-calls.residues["log_odds"][calls.is_candidate])
    single = calls.residues["count"][calls.is_candidate] == 1
    band = pd.cut(lfdr, _BANDS, labels=[f"{low} to {high}" for low, high in pairwise(_BANDS)])
    return pd.DataFrame(
        {"lfdr": lfdr, "band": band, "single": single, "false": ~lfdr.index.isin(hotspots)}
    )


def _simulator(
    mutations: StrPath, reference: Sequence[StrPath], classes: list[str], fdr: float
) -> Simulator:
    proteome = Proteome.read(Path(reference[0]).parent)
    return Simulator.of(read_mutations(mutations), proteome, classes, fdr)
