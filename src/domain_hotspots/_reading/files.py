"""Reading one mutation file, whatever its dialect."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reading.arrays import TEXT, Columns, whole
from domain_hotspots._reading.chunks import Chunks
from domain_hotspots._reading.dialects import VCF
from domain_hotspots._reading.fates import Fate
from domain_hotspots._reading.gene_dates import DATE_LIKE
from domain_hotspots._reading.layout import open_mutations
from domain_hotspots._reading.patients import assign_patients, read_sample_table
from domain_hotspots._reading.schema import READ_SCHEMA, ROW_SCHEMA
from domain_hotspots._reading.settings import DEFAULTS, Settings
from domain_hotspots._reading.tabular import read_rows
from domain_hotspots._reading.transcript_rows import keep_one_transcript
from domain_hotspots._sources.folders import companion_files
from domain_hotspots._tables.table import find_column, show_names

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class ParsedFile:
    dialect: str
    rows: pa.Table
    """As ROW_SCHEMA. `patient` holds only what the file itself states."""
    extra: Columns
    """Those of the further columns that were asked for and are there."""
    has_change: bool


def read_file(
    path: StrPath, settings: Settings = DEFAULTS, samples: StrPath | None = None
) -> pa.Table:
    """Read a file by itself, as READ_SCHEMA. `samples` is a sample-to-patient table."""
    parsed = parse_file(path, settings)
    logger.info("%s: %s, %d rows.", path, parsed.dialect, len(parsed.rows))
    if not parsed.has_change:
        logger.warning(
            "%s: has no protein change (HGVSp_Short or the like), only coordinates. A run needs "
            "`reference.genome` and `reference.annotation` to translate them.",
            path,
        )
    tables = [read_sample_table(table) for table in sample_tables(path, samples)]
    return labelled(assign_patients(parsed.rows, tables, path), None, str(path))


def read_original(path: StrPath, settings: Settings = DEFAULTS) -> pa.Table:
    """Every column of the file as text. Its n-th row is the one that `read_file` calls row n."""
    with open_mutations(path, settings) as (table, layout):
        places = range(len(table.names))
        if layout.dialect is VCF:
            from domain_hotspots._reading.vcf import records_as_cells

            rows = [cells + [""] * (len(places) - len(cells)) for cells in records_as_cells(table)]
            columns = [pa.array([cells[place] for cells in rows], TEXT) for place in places]
        else:
            chunks = list(Chunks(table, places, 0, path))
            columns = [pa.chunked_array([each.columns[at] for each in chunks]) for at in places]
        return pa.Table.from_arrays(columns, table.names)


def parse_file(path: StrPath, settings: Settings, extra: Sequence[str] = ()) -> ParsedFile:
    with open_mutations(path, settings) as (table, layout):
        if layout.dialect is VCF:
            from domain_hotspots._reading.vcf import Vcf  # Spares other jobs the import of pysam.

            vcf = Vcf(table, path)
            dialect = f"VCF ({vcf.annotation.annotator})" if vcf.annotation else "VCF"
            rows = _join(vcf.read_rows()).select(ROW_SCHEMA.names)
            parsed = ParsedFile(dialect, rows, {}, vcf.annotation is not None)
        else:
            found = {
                name: at for name in extra if (at := find_column(table.names, name)) is not None
            }
            rows = _join(read_rows(table, layout, settings, list(found.values()), path))
            parsed = ParsedFile(
                layout.dialect.name,
                keep_one_transcript(rows, layout.dialect.row_per_transcript).select(
                    ROW_SCHEMA.names
                ),
                {name: whole(rows[str(place)]) for name, place in found.items()},
                layout.has_change,
            )
    _check(parsed, settings, path)
    return parsed


def sample_tables(path: StrPath, given: StrPath | None) -> list[StrPath]:
    """The tables that may know the file's samples, most trusted first."""
    return [*([given] if given else []), *companion_files(path)]


def labelled(rows: pa.Table, cohort: str | None, file: str) -> pa.Table:
    labels = [pa.repeat(pa.scalar(label, TEXT), len(rows)) for label in (cohort, file)]
    return pa.Table.from_arrays([*labels, *rows.columns], schema=READ_SCHEMA)


def _join(blocks: Iterable[Columns]) -> pa.Table:
    return pa.concat_tables(map(pa.table, blocks))


def _check(parsed: ParsedFile, settings: Settings, path: StrPath) -> None:
    rows = parsed.rows
    if len(rows) and settings.needs_change and not parsed.has_change:
        raise UserError(
            f"{path}: missing column for the protein change (HGVSp_Short or the like; in a VCF, "
            "CSQ or ANN). Annotate the file, name its column with `reading.columns`, or set "
            "`reference.genome` and `reference.annotation` to have its coordinates translated."
        )
    malformed = rows["row"].filter(pc.equal(rows["fate"], Fate.MALFORMED_ROW.value))
    if len(malformed):
        problem = (
            f"{path}: {len(malformed)} of {len(rows)} rows do not fit the header, the first being "
            f"data row {malformed[0]}."
        )
        if len(malformed) > max(10, 0.9 * len(rows)):
            raise UserError(f"{problem} Check that both have the same columns and delimiter.")
        logger.warning("%s Their fate is %s.", problem, Fate.MALFORMED_ROW)
    genes = pc.unique(rows["gene"])
    dates = genes.filter(pc.match_substring_regex(genes, DATE_LIKE))
    if dates := dates.filter(pc.match_substring_regex(dates, "[-/]")).to_pylist():
        logger.warning(
            "%s: a spreadsheet made these genes into dates that fit several genes or none: %s. "
            "Restore their symbols, or the rows may stay unplaced.",
            *(path, show_names(dates)),
        )
