"""From the read tables to one frame of rows, and from that to mutations.parquet."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from domain_hotspots._io.cells import beside
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.memory import release_memory
from domain_hotspots._io.parquet import write_parquet_parts
from domain_hotspots._schemas.mutations import MUTATIONS

_TEXT = pa.dictionary(pa.int32(), pa.string())
_NULLABLE = {
    pa.int8(): pd.Int8Dtype(),
    pa.int16(): pd.Int16Dtype(),
    pa.int32(): pd.Int32Dtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.bool_(): pd.BooleanDtype(),
}
# Nearly every cell of these differs, so categories would only cost time.
_PLAIN = {"change"}
# Mapping neither reads nor changes these, which are a third of a row, so they go from file to file.
_PASSED_ON = [
    *("row", "tumour_vaf", "tumour_depth", "tumour_alt_reads", "normal_depth", "normal_alt_reads"),
]
_ROWS_AT_ONCE = 2**19


def combine(tables: Sequence[pa.Table]) -> pd.DataFrame:
    """One frame, with nullable integers and categorical text. Other columns keep their types."""
    typed = [
        pa.table(
            {name: t[name] if name in _PLAIN else _encoded(t[name]) for name in t.column_names}
        )
        for t in tables
    ]
    joined = pa.concat_tables(typed, promote_options="permissive")
    return joined.to_pandas(types_mapper=_NULLABLE.get)


def _encoded(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        return column.cast(_TEXT)
    return column.cast(pa.string()).dictionary_encode() if _is_text(column.type) else column


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.null())


def read_rows(paths: Sequence[StrPath]) -> pd.DataFrame:
    """Column by column, so that the rows are never in memory twice."""
    schema = pq.read_schema(paths[0])
    text = {field.name for field in schema if _is_text(field.type)} - _PLAIN
    # A file is open only while it is read, since a sheet may have more than a process may open.
    files = [
        partial(pq.ParquetFile, path, metadata=pq.read_metadata(path), read_dictionary=text)
        for path in paths
    ]
    columns = [
        combine([opened().read([name], use_threads=False) for opened in files])
        for name in schema.names
        if name not in _PASSED_ON
    ]
    release_memory()
    return pd.concat(columns, axis="columns")


def write_mutations(rows: pd.DataFrame, paths: Sequence[StrPath], output: StrPath) -> None:
    """`rows` are all those of `paths`, in order."""
    rows = rows.rename(columns={"aa_position": "protein_position"})
    repeating = [name for name, dtype in rows.dtypes.items() if dtype == "category"]
    schema = pa.schema(
        field.with_type(_TEXT) if field.name in repeating else field for field in MUTATIONS.arrow()
    )

    def parts() -> Iterator[pa.Table]:
        start = 0
        for passed in _passed_on(paths):
            some = rows[start : (start := start + len(passed))]
            yield beside(pa.Table.from_pandas(some, preserve_index=False, nthreads=1), passed)
        assert start == len(rows)

    write_parquet_parts(parts(), schema, output)


def _passed_on(paths: Sequence[StrPath]) -> Iterator[pa.RecordBatch]:
    for path in paths:
        with pq.ParquetFile(path) as file:
            yield from file.iter_batches(_ROWS_AT_ONCE, columns=_PASSED_ON, use_threads=False)
