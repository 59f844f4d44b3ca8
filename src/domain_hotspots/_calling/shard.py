"""One job of the fan-out: everything that is done per domain, for a share of the domains."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from domain_hotspots._calling.two_stage import call_domains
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
    """`shard` is as Snakemake writes it, such as "2-of-4"."""
    number, shards = map(int, shard.split("-of-"))
    columns = pd.read_parquet(counts)
    own = columns.loc[columns["domain"].cat.codes % shards == number - 1]
    fits, calls = call_domains(own.astype({"domain": "str"}).reset_index(drop=True), **two_stage)
    write_parquet(fits, domains)
    write_parquet(calls, positions)
