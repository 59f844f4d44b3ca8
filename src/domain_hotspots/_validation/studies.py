"""The jobs that measure false calls and power on simulated cohorts."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._hotspots.mutations import read_mutations
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.output import write_tsv
from domain_hotspots._validation.simulated import BACKGROUNDS, Simulator


def study_null(*, seeds: int, null: StrPath, **run: Any) -> None:
    write_tsv(null_calls(_simulator(**run), seeds), null)


def study_power(*, seeds: int, errors: StrPath, power: StrPath, **run: Any) -> None:
    for table, path in zip(planted_calls(_simulator(**run), seeds), (errors, power), strict=True):
        write_tsv(table, path)


def null_calls(simulator: Simulator, seeds: int) -> pd.DataFrame:
    rows = []
    for seed in range(1, seeds + 1):
        rng = np.random.default_rng(seed)
        called = simulator.call(simulator.shuffled(rng), rng)
        rows.append((seed, len(called.columns), len(called.residues)))
    return pd.DataFrame(rows, columns=["seed", "columns", "residues"])


def planted_calls(simulator: Simulator, seeds: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The false calls of each cohort, and the power for each kind of scattered hotspot."""
    runs, outcomes = [], []
    for background in BACKGROUNDS:
        for seed in range(1, seeds + 1):
            rng = np.random.default_rng(seed)
            for scenario, cohort in simulator.cohorts(background, rng).items():
                called = simulator.call(np.append(cohort.passengers, cohort.drivers), rng)
                # Where domains nest, a planted residue makes a hotspot in each.
                true_columns = simulator.proteome.columns_of(cohort.drivers)[1]
                false_columns = len(np.setdiff1d(called.columns, true_columns))
                false_residues = len(np.setdiff1d(called.residues, cohort.drivers))
                runs.append(
                    {
                        "background": background,
                        "seed": seed,
                        "columns": len(called.columns),
                        "false_columns": false_columns,
                        "false_discovery_proportion": false_columns / max(len(called.columns), 1),
                        "scenario": scenario,
                        "planted_residues": len(np.unique(cohort.drivers)),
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
    return pd.DataFrame(runs), power.reset_index()


def _simulator(
    mutations: StrPath, reference: Sequence[StrPath], classes: list[str], fdr: float
) -> Simulator:
    proteome = Proteome.read(Path(reference[0]).parent)
    return Simulator.of(read_mutations(mutations), proteome, classes, fdr)
