"""Gathering the shards, in an order that does not depend on how many there were."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from domain_hotspots._io.cells import beside
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.output import write_tsv
from domain_hotspots._io.parquet import read_parts, write_parquet_parts
from domain_hotspots._schemas.two_stage import POSITIONS
from domain_hotspots._stats.arrays import Ragged
from domain_hotspots._two_stage.domains import STAGES
from domain_hotspots._two_stage.method import PROCEDURES


def merge_calls(
    domain_shards: Sequence[StrPath],
    position_shards: Sequence[StrPath],
    models: StrPath,
    counts: StrPath,
    called_columns: StrPath,
    tested_columns: StrPath,
    *,
    domains: StrPath,
    positions: StrPath,
    two_stage: StrPath,
    hotspots: StrPath,
) -> None:
    """Set the published procedure's results beside the catalogue's."""
    listed = pd.read_parquet(models)
    names = listed.set_index("domain")["domain_name"]
    columns = _every_column(listed, pd.read_parquet(counts), gather(position_shards, "column"))
    published = _two_stage_calls(columns, names)
    write_tsv(published, two_stage)
    _write_positions(columns, tested_columns, positions)

    calls = pd.read_parquet(called_columns)
    keys = [pd.MultiIndex.from_frame(each[["domain", "position"]]) for each in (calls, published)]
    calls.insert(list(calls).index("flags"), "two_stage", keys[0].isin(keys[1]))
    write_tsv(calls, hotspots)

    fits = gather(domain_shards, "domain")
    fits["domain_name"] = fits["domain"].map(names)
    fits["hotspots"] = fits["domain"].map(calls["domain"].value_counts()).fillna(0).astype(np.int64)
    write_tsv(fits, domains)


def _write_positions(columns: pd.DataFrame, tested: StrPath, path: StrPath) -> None:
    ours, theirs = pa.Table.from_pandas(columns, nthreads=1), read_parts(tested)
    both = pa.schema([*ours.schema, *theirs.schema])

    def parts() -> Iterator[pa.Table]:
        start = 0
        for part in theirs:
            yield beside(ours[start : (start := start + len(part))], part)
        assert start == len(ours)

    write_parquet_parts(parts(), pa.schema(map(both.field, POSITIONS.names)), path)


def gather(shards: Sequence[StrPath], key: str) -> pd.DataFrame:
    tables = [pd.read_parquet(shard) for shard in shards]
    # An empty shard's columns have no type to speak of, and would blur the others'.
    table = pd.concat([table for table in tables if len(table)] or tables[:1])
    return table.sort_values(key, kind="stable", ignore_index=True)


def _every_column(models: pd.DataFrame, counts: pd.DataFrame, fitted: pd.DataFrame) -> pd.DataFrame:
    """`counts` and `fitted` hold only some columns. The others have no mutation, and no call."""
    layout = Ragged(models["model_length"].to_numpy(np.int64))

    def filled(some: pd.DataFrame, values: pd.Series, rest: float) -> np.ndarray:
        cells = np.full(layout.lengths.sum(), rest, values.to_numpy().dtype)
        cells[some["column"]] = values
        return cells

    stage = fitted["stage"].astype(STAGES).cat.codes
    columns = {
        "domain": pd.Categorical.from_codes(layout.rows(), pd.Index(models["domain"])),
        "position": layout.columns() + 1,
        "count": filled(counts, counts["count"], 0),
        **{name: filled(fitted, fitted[name], np.nan) for name in ("lfdr", "p_value_two_stage")},
        **{name: filled(fitted, fitted[name], False) for name in PROCEDURES},
        "stage": pd.Categorical.from_codes(filled(fitted, stage, -1), dtype=STAGES),
    }
    return pd.DataFrame(columns, copy=False)


def _two_stage_calls(columns: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    called = columns.loc[columns["two_stage"], ["domain", "position", "count", "lfdr", "stage"]]
    called = called.astype({"domain": "str"})
    called.insert(1, "domain_name", called["domain"].map(names))
    return called.sort_values("count", ascending=False, kind="stable")
