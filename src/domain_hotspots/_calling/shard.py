"""One job of the fan-out: everything that is done per domain, for a share of the domains."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._calibration.columns import assess_columns
from domain_hotspots._calibration.tracks import PREFIXES, track_of
from domain_hotspots._calling.two_stage import call_domains
from domain_hotspots._job import shard_of
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_parquet
from domain_hotspots._stats.arrays import Ragged

_FITTED = ["count", "expected", "s", "theta"]


def call_shard(
    counts: StrPath,
    background: StrPath,
    shard: str,
    two_stage: Mapping[str, Any],
    *,
    domains: StrPath,
    positions: StrPath,
) -> None:
    columns, fitted = pd.read_parquet(counts), pd.read_parquet(background)
    if not columns["count"].equals(fitted["count"]):
        raise AssertionError("The two procedures were given different counts.")
    own = columns["domain"].isin(columns["domain"].cat.categories[shard_of(shard)])
    fits, calls = call_domains(columns[own], **two_stage)
    layout = Ragged(fits["N"].to_numpy(np.int64))
    for track, prefix in PREFIXES.items():
        assessed = assess_columns(track_of(fitted[own], track, _FITTED), layout)
        calls = calls.assign(**assessed.add_prefix(prefix))
    write_parquet(fits, domains)
    write_parquet(calls.assign(column=calls.index), positions)
