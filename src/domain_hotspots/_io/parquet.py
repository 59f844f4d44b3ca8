"""Parquet and Arrow files, which pass between rules and hold the large tables."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from domain_hotspots._io.files import StrPath, atomic
from domain_hotspots._io.memory import release_memory

# Keeping each column's range, and checking a page's size after each thousand cells, only cost time.
QUICK: dict[str, Any] = {"write_statistics": False, "write_batch_size": 2**14}


def select(table: pa.Table, **among: Iterable[str]) -> pa.Table:
    for column, values in among.items():
        wanted = pa.array(pd.Series(values, dtype="str").dropna().unique(), pa.string())
        chunks = [
            pc.is_in(chunk.dictionary, wanted).take(chunk.indices)
            if pa.types.is_dictionary(chunk.type)
            else pc.is_in(chunk, wanted)
            for chunk in table[column].chunks
        ]
        table = table.filter(pa.chunked_array(chunks, pa.bool_()))
    return table


def read_columns(source: StrPath | pa.Buffer, names: list[str], text: list[str]) -> pa.Table:
    """The `text` stays encoded as it is stored, so that rows which are dropped cost little."""
    return pq.ParquetFile(source, read_dictionary=text).read(names).select(names)


def read_frame(
    path: StrPath, text: Sequence[str], numbers: Sequence[str], as_type: pa.DataType | None = None
) -> pd.DataFrame:
    """Those of the columns that the file has, with `text` as categories and `numbers` `as_type`."""
    present = set(pq.read_schema(path).names)
    file, columns = pq.ParquetFile(path, read_dictionary=present.intersection(text)), {}
    for name in filter(present.__contains__, [*text, *numbers]):
        cells = file.read([name])[name]  # One at a time, so the rows are never in memory twice.
        cells = cells.cast(as_type, safe=False) if as_type and name in numbers else cells
        columns[name] = cells.to_pandas()
    release_memory()
    return pd.DataFrame(columns, copy=False)


def read_where(
    path: StrPath, names: list[str], text: list[str], **among: Iterable[str]
) -> pa.Table:
    """As `select` of `read_columns`, with only a part of the file in memory at a time."""
    file = pq.ParquetFile(path, read_dictionary=text)
    parts = (file.read_row_group(number, names) for number in range(file.num_row_groups))
    chosen = [select(part, **among) for part in parts]
    return pa.concat_tables(chosen or [file.read(names)]).select(names)


def write_parquet(table: pd.DataFrame, path: StrPath, *, categories: bool = True) -> None:
    """Without `categories`, readers get such columns as plain text."""
    # Numbers seldom repeat, and looking for repeats is slow.
    repeating = [name for name, dtype in table.dtypes.items() if dtype.kind not in "fi"]
    with atomic(path) as scratch:
        table.to_parquet(
            scratch,
            index=False,
            use_dictionary=repeating,
            store_schema=categories,
            **QUICK,
        )


def write_unpacked(table: pd.DataFrame, path: StrPath) -> None:
    """For names and sequences that many jobs read. They are then read twice as fast."""
    with atomic(path) as scratch:
        table.to_parquet(scratch, index=False, use_dictionary=False, compression=None, **QUICK)


def write_parquet_parts(parts: Iterable[pa.Table], schema: pa.Schema, path: StrPath) -> None:
    """For millions of rows. No schema of Arrow's is kept, so readers get categories as text."""
    repeating = [field.name for field in schema if pa.types.is_dictionary(field.type)]
    options = {"store_schema": False, "use_dictionary": repeating, **QUICK}
    with (
        atomic(path) as scratch,
        pq.ParquetWriter(scratch, schema, **options) as writer,
        ThreadPoolExecutor(1) as background,  # It writes one part while the next is made.
    ):
        writing = background.submit(lambda: None)
        for part in parts:
            writing.result()
            writing = background.submit(writer.write_table, part.select(schema.names).cast(schema))
        writing.result()


def write_parts(parts: Iterable[pd.DataFrame], path: StrPath) -> None:
    """For a million rows of numbers between two rules. There must be a part."""
    batches = (
        pa.record_batch({name: cells.to_numpy() for name, cells in part.items()}) for part in parts
    )
    first, options = next(batches), pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with (
        atomic(path) as scratch,
        pa.ipc.new_stream(scratch, first.schema, options=options) as writer,
    ):
        for batch in chain([first], batches):
            writer.write_batch(batch)


def read_parts(path: StrPath) -> pa.RecordBatchStreamReader:
    return pa.ipc.open_stream(str(path), options=pa.ipc.IpcReadOptions(use_threads=False))
