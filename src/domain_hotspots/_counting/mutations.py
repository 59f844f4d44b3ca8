"""mutations.parquet: every input row, with its residue and its fate."""

import pyarrow as pa
import pyarrow.parquet as pq

from domain_hotspots._output.atomic import StrPath, atomic


def write_mutations(placed: StrPath, row_fates: StrPath, mutations: StrPath) -> None:
    """Copy the placed rows with their patients and fates, a batch at a time to bound the memory."""
    source = pq.ParquetFile(placed)
    # Plain text, so that readers are not handed categoricals. `position` means a domain column
    # in every other output.
    schema = pa.schema(
        (
            "protein_position" if field.name == "position" else field.name,
            pa.string() if _is_text(field.type) else field.type,
        )
        for field in source.schema_arrow
    )
    settled, done = pq.ParquetFile(row_fates).read(), 0
    with atomic(mutations) as scratch, pq.ParquetWriter(scratch, schema) as writer:
        for batch in source.iter_batches(batch_size=500_000):
            cells = batch.columns
            for name in settled.column_names:
                own = settled[name].slice(done, len(batch)).cast(pa.string())
                cells[schema.get_field_index(name)] = own.combine_chunks()
            writer.write_batch(pa.record_batch(cells, names=schema.names).cast(schema))
            done += len(batch)


def _is_text(type: pa.DataType) -> bool:
    """A column of text in which nothing is stated comes back without a type."""
    return pa.types.is_dictionary(type) or pa.types.is_null(type)
