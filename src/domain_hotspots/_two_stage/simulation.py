"""The simulation study: draw counts with a known truth, call them, and score the calls."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context

import numpy as np
import pandas as pd
from tqdm import tqdm

from domain_hotspots._io.files import StrPath
from domain_hotspots._io.output import write_tsv
from domain_hotspots._stats.arrays import Bools, Ints
from domain_hotspots._stats.distributions import ZIGP
from domain_hotspots._two_stage.method import PROCEDURES, Method
from domain_hotspots._two_stage.procedures import OK, fit_and_call
from domain_hotspots._two_stage.scenarios import Scenario, Study

_POSITIONS_AT_ONCE = 1_000_000
_MEASURES = ["R", "FDR", "TPR"]


def draw(study: Study, scenario: Scenario, replicates: range) -> tuple[Ints, Bools]:
    """A row of counts for each replicate, and which of them are non-null.

    Each replicate has its own stream, so it is the same whatever else is drawn, and wherever.
    """
    null = ZIGP(scenario.eta, scenario.lam, scenario.theta)
    counts = np.empty((len(replicates), study.positions), dtype=np.int64)
    non_null = np.empty(counts.shape, dtype=bool)
    for row, replicate in enumerate(replicates):
        rng = np.random.default_rng([study.seed, zlib.crc32(scenario.name.encode()), replicate])
        counts[row] = null.rvs(study.positions, rng)
        hot = non_null[row] = rng.random(study.positions) >= scenario.pi0
        if study.non_null == "geometric":
            # 6 plus a geometric count from 0, on top of the null. NumPy's geometric starts at 1.
            counts[row, hot] += 6 + rng.geometric(0.08, hot.sum()) - 1
        else:
            counts[row, hot] = rng.binomial(250, 0.2, hot.sum())
    return counts, non_null


def simulate(study: Study, cores: int = 1) -> pd.DataFrame:
    """A row for each scenario, cut-off, model and procedure: means and deviations of the scores."""
    work = [(study, scenario, block) for scenario in study.scenarios for block in _blocks(study)]
    total = len(study.scenarios) * study.replicates
    outcomes = defaultdict(list)
    with ExitStack() as stack:
        run: Callable[..., Iterator[pd.DataFrame]] = map
        if (workers := min(cores, len(work))) > 1:
            run = stack.enter_context(ProcessPoolExecutor(workers, get_context("spawn"))).map
        progress = stack.enter_context(tqdm(total=total, unit=" replicates", disable=None))
        for (_, scenario, block), table in zip(work, run(_replicate, work), strict=True):
            outcomes[scenario].append(table)
            progress.update(len(block))
    summaries = (_summarise(study, scenario, tables) for scenario, tables in outcomes.items())
    return pd.concat(summaries, ignore_index=True)


def merge_scenarios(parts: Sequence[StrPath], output: StrPath) -> None:
    write_tsv(pd.concat(map(pd.read_parquet, parts)), output)


def _blocks(study: Study) -> list[range]:
    """The replicates, in runs that fit in memory."""
    size = max(_POSITIONS_AT_ONCE // study.positions, 1)
    everything = range(study.replicates)
    return [everything[first : first + size] for first in everything[::size]]


def _replicate(work: tuple[Study, Scenario, range]) -> pd.DataFrame:
    study, scenario, replicates = work
    counts, non_null = draw(study, scenario, replicates)
    return pd.concat(_outcomes(counts, non_null, method) for method in study.methods())


def _summarise(study: Study, scenario: Scenario, outcomes: list[pd.DataFrame]) -> pd.DataFrame:
    groups = pd.concat(outcomes).groupby(["cutoff_rule", "model", "procedure"], sort=False)
    table = pd.concat(
        [
            groups[_MEASURES].mean(),
            groups[_MEASURES].std().add_suffix("_sd"),
            groups[["unfitted", "unconverged"]].sum(),
        ],
        axis="columns",
    )
    settings = {
        "scenario": scenario.name,
        "eta": scenario.eta,
        "lambda": scenario.lam,
        "theta": scenario.theta,
        "pi0": scenario.pi0,
        "non_null": study.non_null,
        "N": study.positions,
        "replicates": study.replicates,
    }
    return pd.DataFrame(settings, index=[0]).merge(table.reset_index(), how="cross")


def _outcomes(counts: Ints, non_null: Bools, method: Method) -> pd.DataFrame:
    """One row for each replicate and procedure."""
    replicates, positions = counts.shape
    fits, calls = fit_and_call(counts.ravel(), np.arange(replicates).repeat(positions), method)
    planted = non_null.sum(axis=1)
    tables = []
    for procedure in PROCEDURES:
        called = getattr(calls, procedure).reshape(counts.shape)
        rejected, true = called.sum(axis=1), (called & non_null).sum(axis=1)
        outcome = {
            "cutoff_rule": str(method.cutoff),
            "model": method.model,
            "procedure": procedure,
            "R": rejected,
            "FDR": (rejected - true) / np.maximum(rejected, 1),
            "TPR": true / np.where(planted > 0, planted, np.nan),
            "unfitted": fits.status != OK,
            "unconverged": (fits.status == OK) & ~fits.converged,
        }
        tables.append(pd.DataFrame(outcome))
    return pd.concat(tables)
