"""TSV for people, Parquet between rules."""

from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import TextIO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from domain_hotspots._io.files import StrPath, atomic

# A lone dash is an allele, and a signed number is no formula.
_FORMULA = r"(\s*(?:[=@]|[+-].*[^\d.]).*)$"


def print_tsv(table: pd.DataFrame, stream: TextIO) -> None:
    """Write `table` with six significant digits, and with text that stays text."""
    table = table.copy()
    for index, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            table.isetitem(index, _inert(table.iloc[:, index]).array)
    table.columns = pd.Index(_inert(table.columns.to_series()))
    table.to_csv(stream, sep="\t", index=False, float_format="%.6g", lineterminator="\n")


def write_tsv(table: pd.DataFrame, path: StrPath) -> None:
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        print_tsv(table, stream)


def read_tsv(path: StrPath, text: Collection[str]) -> pd.DataFrame:
    """Read back what `write_tsv` wrote. The columns `text` stay text, even "NA" and "007"."""
    table = pd.read_csv(
        path, sep="\t", dtype=dict.fromkeys(text, "str"), keep_default_na=False, na_values=[""]
    )
    for name in table.columns.intersection(list(text)):
        table[name] = cells = table[name].fillna("")
        if cells.str.startswith("'").any():
            table[name] = cells.str.replace("^'" + _FORMULA, r"\1", regex=True)
    return table


def write_parquet(table: pd.DataFrame, path: StrPath, *, categories: bool = True) -> None:
    """Without `categories`, readers get such columns as plain text."""
    # Looking for repeats among fractions, and keeping each column's range, is half of the time.
    repeating = [name for name, dtype in table.dtypes.items() if dtype.kind != "f"]
    with atomic(path) as scratch:
        table.to_parquet(
            scratch,
            index=False,
            use_dictionary=repeating,
            write_statistics=False,
            store_schema=categories,
        )


def write_parquet_parts(parts: Iterable[pa.Table], schema: pa.Schema, path: StrPath) -> None:
    """For millions of rows. No schema of Arrow's is kept, so readers get categories as text."""
    repeating = [field.name for field in schema if pa.types.is_dictionary(field.type)]
    options = {"store_schema": False, "use_dictionary": repeating, "write_statistics": False}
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


def _inert(cells: pd.Series) -> pd.Series:
    """Keep each cell on its line, and put an apostrophe before what a spreadsheet would run."""
    text = cells.astype("str")
    if not text.str.contains(r"[\t\r\n]|^\W").any():
        return text
    text = text.str.replace(r"[\t\r\n]", " ", regex=True)
    return text.str.replace("^" + _FORMULA, r"'\1", regex=True)
