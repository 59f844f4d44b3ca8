"""Placing all cohorts of a run together, so that each isoform is inferred from all its rows."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_parquet
from domain_hotspots._placing.proteins import Proteins
from domain_hotspots._placing.rows import Placer
from domain_hotspots._placing.symbols import GeneNames
from domain_hotspots._placing.transcripts import Transcripts

if TYPE_CHECKING:
    from domain_hotspots._placing.coordinates import Translator

logger = logging.getLogger(__name__)

_TEXT = pa.dictionary(pa.int32(), pa.string())
_NULLABLE = {
    pa.int8(): pd.Int8Dtype(),
    pa.int16(): pd.Int16Dtype(),
    pa.int32(): pd.Int32Dtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.bool_(): pd.BooleanDtype(),
}


def place_mutations(tables: Sequence[StrPath], *, placed: StrPath, **reference: Any) -> None:
    table = load_placer(**reference).place(combine([_read(path) for path in tables]))
    for column in ("route", "fate"):
        counts = table[column].value_counts()
        logger.info("Rows by %s: %s", column, counts[counts > 0].to_dict())
    write_parquet(table.drop(columns=["other_changes", "protein_length"]), placed)


def load_placer(
    proteins: StrPath,
    gene_names: StrPath,
    translations: StrPath,
    genome: StrPath | None = None,
    annotation: StrPath | None = None,
) -> Placer:
    def translator() -> "Translator":
        from domain_hotspots._placing.coordinates import Translator  # It imports pysam.

        assert genome
        assert annotation
        return Translator(genome, annotation)

    sequences = Proteins(pd.read_parquet(proteins))
    known = pd.read_parquet(translations)
    isoforms = Transcripts(known, sequences) if len(known) else None
    names = GeneNames(pd.read_parquet(gene_names), sequences, isoforms.gene_of if isoforms else {})
    return Placer(sequences, names, isoforms, translator if genome else None)


def combine(tables: Sequence[pa.Table]) -> pd.DataFrame:
    """One frame, with nullable integers and categorical text. Other columns keep their types."""
    typed = [pa.table(list(map(_encoded, table.columns)), table.column_names) for table in tables]
    joined = pa.concat_tables(typed, promote_options="permissive")
    return joined.to_pandas(types_mapper=_NULLABLE.get)


def _encoded(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        return column.cast(_TEXT)
    return column.cast(pa.string()).dictionary_encode() if _is_text(column.type) else column


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.null())


def _read(path: StrPath) -> pa.Table:
    text = [field.name for field in pq.read_schema(path) if _is_text(field.type)]
    return pq.ParquetFile(path, read_dictionary=text).read()
