"""The jobs that measure false calls and power on simulated cohorts."""

import numpy as np
import pandas as pd

from domain_hotspots._calibration.sites import Sites
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_tsv
from domain_hotspots._validation.simulated import BACKGROUNDS, Simulator


def study_null(events: StrPath, *, fdr: float, seeds: int, null: StrPath, **sites: StrPath) -> None:
    simulator = Simulator.of(pd.read_parquet(events), Sites.read(**sites), fdr)
    write_tsv(null_calls(simulator, seeds), null)


def study_power(
    events: StrPath, *, fdr: float, seeds: int, errors: StrPath, power: StrPath, **sites: StrPath
) -> None:
    simulator = Simulator.of(pd.read_parquet(events), Sites.read(**sites), fdr)
    for table, path in zip(planted_calls(simulator, seeds), (errors, power), strict=True):
        write_tsv(table, path)


def null_calls(simulator: Simulator, seeds: int) -> pd.DataFrame:
    calls = [
        (seed, len(simulator.call(simulator.shuffled(np.random.default_rng(seed)))))
        for seed in range(1, seeds + 1)
    ]
    return pd.DataFrame(calls, columns=["seed", "columns"])


def planted_calls(simulator: Simulator, seeds: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The false calls of each run, and the power for each kind of hotspot."""
    runs, outcomes = [], []
    for background in BACKGROUNDS:
        for seed in range(1, seeds + 1):
            rng = np.random.default_rng(seed)
            planted, drivers = simulator.planted(rng)
            called = simulator.call(np.append(simulator.passengers(background, rng), drivers))
            # Where domains nest, a planted residue makes a hotspot in each.
            true = simulator.sites.cells.column[simulator.sites.fills(drivers)[1]]
            false = len(np.setdiff1d(called, true))
            runs.append((background, seed, len(called), false, false / max(len(called), 1)))
            found = planted["column"].isin(called)
            outcomes.append(planted.assign(background=background, found=found))
    kinds = pd.concat(outcomes).groupby(["background", "extra_mutations", "genes"], sort=False)
    names = ["background", "seed", "columns", "false_columns", "false_discovery_proportion"]
    power = kinds["found"].agg(planted="size", power="mean").reset_index()
    return pd.DataFrame(runs, columns=names), power
