"""mutations.parquet: every input row, with its residue and its fate."""

import pyarrow as pa
import pyarrow.parquet as pq

from domain_hotspots._output.atomic import StrPath, atomic


def write_mutations(placed: StrPath, row_fates: StrPath, mutations: StrPath) -> None:
    """Copy the placed rows with their fates, a batch at a time to bound the memory."""
    source = pq.ParquetFile(placed)
    # Plain text, so that readers are not handed categoricals. `position` means a domain column
    # in every other output.
    schema = pa.schema(
        (
            "protein_position" if field.name == "position" else field.name,
            pa.string() if pa.types.is_dictionary(field.type) else field.type,
        )
        for field in source.schema_arrow
    )
    fates, done = pq.ParquetFile(row_fates).read()["fate"].combine_chunks(), 0
    with atomic(mutations) as scratch, pq.ParquetWriter(scratch, schema) as writer:
        for batch in source.iter_batches(batch_size=500_000):
            cells = batch.columns
            cells[schema.get_field_index("fate")] = fates.slice(done, len(batch))
            writer.write_batch(pa.record_batch(cells, names=schema.names).cast(schema))
            done += len(batch)
