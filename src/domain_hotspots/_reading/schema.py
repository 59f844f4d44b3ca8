"""The table that reading writes: one row per input row."""

import pyarrow as pa

READ_SCHEMA = pa.schema(
    {
        "cohort": pa.string(),
        "file": pa.string(),
        "row": pa.int64(),
        "sample": pa.string(),
        "patient": pa.string(),
        "gene": pa.string(),
        "gene_id": pa.string(),
        "class": pa.string(),
        "change": pa.string(),
        "ref_aa": pa.string(),
        "position": pa.int32(),
        "alt_aa": pa.string(),
        "transcript": pa.string(),
        "protein_length": pa.int32(),
        "other_changes": pa.string(),
        "chromosome": pa.string(),
        "start": pa.int64(),
        "ref_allele": pa.string(),
        "alt_allele": pa.string(),
        "build": pa.string(),
        "filter": pa.string(),
        "center": pa.string(),
        "tumour_depth": pa.int32(),
        "tumour_alt_reads": pa.int32(),
        "normal_depth": pa.int32(),
        "normal_alt_reads": pa.int32(),
        "tumour_vaf": pa.float32(),
        "population_af": pa.float32(),
        "normal_sample": pa.string(),
        "patient_from": pa.string(),
        "panel": pa.string(),
        "fate": pa.string(),
    }
)

# What a file says of a row, before it is given to a cohort.
ROW_SCHEMA = pa.schema(field for field in READ_SCHEMA if field.name not in ("cohort", "file"))
