"""One job of the fan-out: the published procedure, for a share of the domains."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from domain_hotspots._calling.two_stage import call_domains
from domain_hotspots._job import shard_of
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_parquet


def call_shard(
    counts: StrPath,
    shard: str,
    two_stage: Mapping[str, Any],
    *,
    domains: StrPath,
    positions: StrPath,
) -> None:
    columns = pd.read_parquet(counts)
    own = columns["domain"].isin(columns["domain"].cat.categories[shard_of(shard)])
    fits, calls = call_domains(columns[own], **two_stage)
    write_parquet(fits, domains)
    write_parquet(calls.assign(column=calls.index), positions)
