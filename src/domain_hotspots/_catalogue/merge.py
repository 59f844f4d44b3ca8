"""Gathering the shards, in an order that does not depend on how many there were."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from domain_hotspots._calibration.discovery import discover
from domain_hotspots._calibration.tracks import PREFIXES, track_of
from domain_hotspots._catalogue.hotspots import describe, probability
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_parquet, write_tsv


def merge_calls(
    domain_shards: Sequence[StrPath],
    position_shards: Sequence[StrPath],
    models: StrPath,
    residues: StrPath,
    events: StrPath,
    *,
    fdr: float,
    domains: StrPath,
    positions: StrPath,
    two_stage: StrPath,
    hotspots: StrPath,
    hotspot_residues: StrPath,
    silent_hotspots: StrPath,
) -> None:
    names = domain_names(models)
    columns = gather(position_shards, "column").drop(columns="column")
    mutated, mutations = pd.read_parquet(residues), pd.read_parquet(events)
    tables = {}
    for track, prefix in PREFIXES.items():
        tests = columns[["domain", "position"]].join(
            track_of(columns, track, ["count", "expected", "log_p"])
        )
        tests, members = discover(tests, mutated[mutated["track"] == track], fdr)
        own = mutations[mutations["pooled"] & (mutations["track"] == track)]
        tables[track] = describe(tests, members.drop(columns="track"), own, names)
        columns[prefix + "p_value"] = probability(columns.pop(prefix + "log_p"))
        columns[prefix + "q_value"] = probability(tests["log_q"])
        columns[prefix + "hotspot"] = tests["evidence"].notna()

    calls, called_residues = tables["counted"]
    calls.insert(len(calls.columns) - 1, "two_stage", columns["two_stage"][calls.index])
    write_tsv(calls, hotspots)
    write_tsv(called_residues, hotspot_residues)
    write_tsv(tables["silent"][0], silent_hotspots)
    write_tsv(_two_stage_calls(columns, names), two_stage)
    write_parquet(columns.astype({"domain": "str", "stage": "str"}), positions)

    fits = gather(domain_shards, "domain")
    fits["domain_name"] = fits["domain"].map(names)
    fits["hotspots"] = fits["domain"].map(calls["domain"].value_counts()).fillna(0).astype(np.int64)
    write_tsv(fits, domains)


def merge_cohorts(shards: Sequence[StrPath], output: StrPath) -> None:
    write_tsv(gather(shards, "cohort"), output)


def domain_names(models: StrPath) -> pd.Series:
    return pd.read_parquet(models).set_index("domain")["domain_name"]


def gather(shards: Sequence[StrPath], key: str) -> pd.DataFrame:
    tables = [pd.read_parquet(shard) for shard in shards]
    # An empty shard's columns have no type to speak of, and would blur the others'.
    table = pd.concat([table for table in tables if len(table)] or tables[:1])
    return table.sort_values(key, kind="stable", ignore_index=True)


def _two_stage_calls(columns: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    called = columns.loc[columns["two_stage"], ["domain", "position", "count", "lfdr", "stage"]]
    called = called.astype({"domain": "str"})
    called.insert(1, "domain_name", called["domain"].map(names))
    return called.sort_values("count", ascending=False, kind="stable")
