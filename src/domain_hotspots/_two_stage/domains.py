"""The procedures on a table of counts, and the job that runs them for a shard of its domains."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._io.files import StrPath
from domain_hotspots._io.parquet import write_parquet
from domain_hotspots._job import shard_of
from domain_hotspots._stats.arrays import Ragged, find, ranges
from domain_hotspots._two_stage.method import Method
from domain_hotspots._two_stage.procedures import OK, fit_and_call

STAGES = pd.CategoricalDtype(["lfdr", "screening"])


def call_domains(counts: pd.DataFrame, **settings: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fit and call every domain of `counts`, which has a row per position, zeros included.

    `settings` are the fields of `Method`. Returns the rows of domains.tsv, sorted by domain, and
    `counts` with each position's statistics. `stage` is "screening" where the count reaches D,
    "lfdr" where it does not but its local FDR is below alpha, and missing where there is no call.
    No domain's result depends on the others.
    """
    method = Method(**settings)
    codes, names = pd.factorize(counts["domain"])
    rank, names = pd.factorize(names.astype("str"), sort=True)  # Far fewer to turn into text.
    codes = rank[codes]
    count = counts["count"].to_numpy(dtype=np.int64)
    fits, calls = fit_and_call(count, codes, method)

    def called(positions: np.ndarray) -> np.ndarray:
        return np.bincount(codes[positions], minlength=len(names))

    domains = pd.DataFrame(
        {
            "domain": names,
            "N": fits.size,
            "K": fits.largest,
            "model": method.model,
            "cutoff_rule": method.cutoff_rule,
            "eta": fits.eta if method.zero_inflated else np.nan,
            "lambda": fits.lam,
            "theta": fits.theta if method.dispersed else np.nan,
            "pi0": fits.pi0,
            "C": pd.Series(fits.cutoff, dtype="Int64"),
            "D": pd.Series(fits.threshold, dtype="Int64"),
            "one_stage": called(calls.one_stage),
            "two_stage": called(calls.two_stage),
            "storey": called(calls.storey),
            "status": pd.array(fits.status, dtype="str"),
            "converged": pd.arrays.BooleanArray(fits.converged, mask=fits.status != OK),
        }
    )
    stage = np.where(calls.two_stage, count >= fits.threshold[codes], -1)
    positions = counts.assign(
        lfdr=calls.lfdr,
        p_value_two_stage=calls.p_value,
        one_stage=calls.one_stage,
        two_stage=calls.two_stage,
        storey=calls.storey,
        stage=pd.Categorical.from_codes(stage, dtype=STAGES),
    )
    return domains, positions


def call_shard(
    counts: StrPath,
    models: StrPath,
    shard: str,
    two_stage: Mapping[str, Any],
    *,
    domains: StrPath,
    positions: StrPath,
) -> None:
    """Write every domain of the shard, and the columns of those that could be fitted."""
    listed, mutated = pd.read_parquet(models), pd.read_parquet(counts)
    layout, names = Ragged(listed["model_length"].to_numpy(np.int64)), pd.Index(listed["domain"])
    own, hit = np.arange(len(names))[shard_of(shard)], mutated["column"].to_numpy()
    # Of a domain with no mutation, one column says as much as all.
    sizes = np.where(np.isin(own, layout.row_of(hit)), layout.lengths[own], 1)
    column = ranges(layout.starts[own], sizes)
    columns = {
        "column": column,
        "domain": pd.Categorical.from_codes(own.repeat(sizes), names),
        "count": np.append(mutated["count"], 0)[find(hit, column)],
    }
    fits, calls = call_domains(pd.DataFrame(columns), **two_stage)
    write_parquet(
        fits.assign(N=layout.lengths[names.get_indexer(pd.Index(fits["domain"]))]), domains
    )
    write_parquet(calls.dropna(subset="lfdr").drop(columns="domain"), positions)
