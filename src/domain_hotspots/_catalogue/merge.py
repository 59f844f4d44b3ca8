"""Gathering the shards, in an order that does not depend on how many there were."""

from collections.abc import Sequence

import pandas as pd

from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_parquet, write_tsv


def merge_calls(
    domain_shards: Sequence[StrPath],
    position_shards: Sequence[StrPath],
    models: StrPath,
    *,
    domains: StrPath,
    positions: StrPath,
    two_stage: StrPath,
) -> None:
    names = pd.read_parquet(models).set_index("domain")["domain_name"]
    fits = gather(domain_shards, ["domain"])
    write_tsv(fits.assign(domain_name=fits["domain"].map(names)), domains)
    columns = gather(position_shards, ["domain", "position"])
    write_parquet(columns, positions)
    called = columns.loc[columns["two_stage"], ["domain", "position", "count", "lfdr", "stage"]]
    called.insert(1, "domain_name", called["domain"].map(names))
    write_tsv(
        called.sort_values(["count", "domain", "position"], ascending=[False, True, True]),
        two_stage,
    )


def gather(shards: Sequence[StrPath], keys: list[str]) -> pd.DataFrame:
    tables = [pd.read_parquet(shard) for shard in shards]
    # An empty shard's columns have no type to speak of, and would blur the others'.
    table = pd.concat([table for table in tables if len(table)] or tables[:1])
    return table.astype({"domain": "str"}).sort_values(keys, ignore_index=True)
