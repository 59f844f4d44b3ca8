"""`domain-hotspots read`."""

import logging
import sys
from collections import Counter

import click

from domain_hotspots._cli._columns import column_option

logger = logging.getLogger(__name__)

_SHOWN = (
    *("patient", "gene", "class", "ref_aa", "position", "alt_aa", "sample", "fate", "row"),
    *("change", "transcript", "gene_id", "protein_length", "other_changes"),
    *("chromosome", "start", "ref_allele", "alt_allele", "build", "filter", "center"),
)


@click.command()
@click.argument("file", type=click.Path())
@click.option("--samples", metavar="TABLE", help="A table with the columns sample and patient.")
@column_option
def command(file: str, samples: str | None, columns: dict[str, str]) -> None:
    """Print a mutation file as the workflow understands it.

    Every row of FILE is printed. A row with a `fate` is never counted: of a mutation's rows for
    several transcripts, all but one have the fate other_transcript.
    """
    import pandas as pd
    import pyarrow as pa

    from domain_hotspots._output.tables import print_tsv
    from domain_hotspots._reading.files import read_file
    from domain_hotspots._reading.settings import Settings

    rows = read_file(file, Settings(columns), samples).select(_SHOWN)
    nullable = {pa.int32(): pd.Int32Dtype(), pa.int64(): pd.Int64Dtype()}
    print_tsv(rows.to_pandas(types_mapper=nullable.get), sys.stdout)

    kept = rows.filter(rows["fate"].is_null())
    patients = len(kept["patient"].unique())
    classes = _tally(kept["class"].fill_null("unclassified").to_pylist())
    logger.info("%d mutations in %d patients%s", len(kept), patients, classes)
    if fates := rows["fate"].drop_null().to_pylist():
        logger.info("%d rows set aside%s", len(fates), _tally(fates))


def _tally(words: list[str]) -> str:
    counts = ", ".join(f"{count} {word}" for word, count in Counter(words).most_common())
    return f": {counts}." if counts else "."
