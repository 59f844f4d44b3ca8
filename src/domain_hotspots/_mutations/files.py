"""Reading one mutation file, whatever its dialect."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._errors import FileError, file_logger
from domain_hotspots._fates import Fate
from domain_hotspots._inputs.folders import companion_files
from domain_hotspots._io.cells import TEXT, Columns, is_empty, may_hold, whole
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.tables import Table, find_column, show_names
from domain_hotspots._io.text import check_rows
from domain_hotspots._mutations.annovar import widened
from domain_hotspots._mutations.changes import lists_several
from domain_hotspots._mutations.chunks import Chunks
from domain_hotspots._mutations.dialects import VCF
from domain_hotspots._mutations.fields import DATE_LIKE
from domain_hotspots._mutations.layout import DEFAULTS, Layout, Settings, open_mutations
from domain_hotspots._mutations.pairing import pair_individuals, pair_normals, split_sample_lists
from domain_hotspots._mutations.somatic import settle_somatic_status, warn_if_germline
from domain_hotspots._mutations.tabular import read_rows
from domain_hotspots._mutations.transcripts import keep_one_transcript
from domain_hotspots._mutations.vcf import Vcf, records_as_cells
from domain_hotspots._patients.samples import assign_patients, read_sample_table
from domain_hotspots._schemas.mutations import READ_ROWS

logger = file_logger(__name__)

READ_SCHEMA = READ_ROWS.arrow()
# What a file says of a row, before it is given to a cohort.
ROW_SCHEMA = READ_ROWS.without("cohort", "file").arrow()

RowLimit = Callable[[int], None]

_PLURAL = re.compile(r"(?i)(samples|tumou?rs|patients|cases|ids|names|barcodes|list)$")


@dataclass(frozen=True)
class ParsedFile:
    dialect: str
    rows: pa.Table
    """As ROW_SCHEMA. `patient` holds only what the file itself states."""
    extra: Columns
    """Those of the further columns that were asked for and are there."""


def read_file(
    path: StrPath, settings: Settings = DEFAULTS, samples: StrPath | None = None
) -> pa.Table:
    """Read a file by itself, as READ_SCHEMA. `samples` is a sample-to-patient table."""
    parsed = parse_file(path, settings)
    tables = [read_sample_table(table) for table in filter(None, [samples, *companion_files(path)])]
    return labelled(assign_patients(parsed.rows, tables, path), None, str(path))


def read_original(
    path: StrPath, settings: Settings = DEFAULTS, names: Sequence[str] | None = None
) -> pa.Table:
    """The file's columns as text, or those of `names` that it has.

    Its n-th row is the one that `read_file` calls row n.
    """
    with open_mutations(path, settings) as (table, layout):
        if layout.dialect.name == "ANNOVAR":
            table = widened(table)
        places = list(range(len(table.names)))
        if names is not None:
            places = [at for name in names if (at := find_column(table.names, name)) is not None]
        if layout.dialect is VCF:
            rows = [cells + [""] * len(table.names) for cells in records_as_cells(table)]
            columns = [pa.array([cells[place] for cells in rows], TEXT) for place in places]
        else:
            chunks = list(Chunks(table, places, 0, layout.dialect.ending))
            columns = [pa.chunked_array([each.columns[at] for each in chunks]) for at in places]
        return pa.Table.from_arrays(columns, [table.names[place] for place in places])


def parse_file(path: StrPath, settings: Settings, extra: Sequence[str] = ()) -> ParsedFile:
    """The file's rows, each with the fate that the file alone settles."""
    limit = partial(check_rows, path=path)
    with open_mutations(path, settings) as (table, layout):
        if layout.dialect is VCF:
            vcf = Vcf(table)
            rows = settle_somatic_status(_join(vcf.read_rows(), limit))
            dialect = f"VCF ({vcf.annotator.name})" if vcf.annotator else "VCF"
            has_change = bool(vcf.annotator and vcf.annotator.has_change)
            germline_caller, found = vcf.germline_caller, {}
        else:
            found = {
                name: at for name in extra if (at := find_column(table.names, name)) is not None
            }
            rows = _read_table(table, layout, settings, list(found.values()), limit)
            dialect, has_change, germline_caller = layout.dialect.name, layout.has_change, None
        if len(rows) and settings.needs_change and not has_change:
            raise _needs_change(layout)
        _check_malformed(rows)
        _warn_of_odd_cells(rows)
        warn_if_germline(rows, germline_caller)
        logger.info("%s, %d rows.", dialect, len(rows))
    further = {name: whole(rows[str(place)]) for name, place in found.items()}
    return ParsedFile(dialect, rows.select(ROW_SCHEMA.names), further)


def labelled(rows: pa.Table, cohort: str | None, file: str) -> pa.Table:
    labels = [pa.repeat(pa.scalar(label, TEXT), len(rows)) for label in (cohort, file)]
    return pa.Table.from_arrays([*labels, *rows.columns], schema=READ_SCHEMA)


def _read_table(
    table: Table, layout: Layout, settings: Settings, extra: list[int], limit: RowLimit
) -> pa.Table:
    if layout.dialect.name == "ANNOVAR":
        table = widened(table)
    if layout.lacks_gene:
        logger.warning("has no column for the gene, so its coordinates are read.")
    rows = _join(read_rows(table, layout, settings, extra), limit)
    named = layout.places.get("sample") or layout.places.get("patient")
    if named and len(rows) > 1 and is_empty(rows["sample"], rows["patient"]):
        logger.warning(
            "the column %r is empty, so all rows are taken for one patient's.",
            table.names[named[0]],
        )
    is_plural = bool(named and _PLURAL.search(table.names[named[0]]))
    rows = split_sample_lists(rows, is_plural, limit)
    rows = pair_individuals(rows) if layout.dialect.name == "VEP" else pair_normals(rows)
    return keep_one_transcript(settle_somatic_status(rows), layout.dialect.row_per_transcript)


def _join(blocks: Iterable[Columns], limit: RowLimit) -> pa.Table:
    tables: list[pa.Table] = []
    for block in blocks:
        tables.append(pa.table(block))
        limit(sum(map(len, tables)))
    return pa.concat_tables(tables)


def _needs_change(layout: Layout) -> FileError:
    what = (
        "gene"
        if layout.lacks_gene
        else "protein change (HGVSp_Short or the like; in a VCF, CSQ or ANN)"
    )
    return FileError(
        f"missing column for the {what}. Annotate the file, name its column with "
        "`reading.columns`, or make the run with `reference: human` (or `reference.genome` and "
        "`reference.annotation`) to have its coordinates translated."
    )


def _check_malformed(rows: pa.Table) -> None:
    if rows["fate"].null_count == len(rows):
        return
    malformed = rows["row"].filter(pc.equal(rows["fate"], Fate.MALFORMED_ROW.value))
    if len(malformed):
        problem = (
            f"{len(malformed)} of {len(rows)} rows do not fit the header, the first being "
            f"data row {malformed[0]}."
        )
        if len(malformed) > max(10, 0.9 * len(rows)):
            raise FileError(f"{problem} Check that both have the same columns and delimiter.")
        logger.warning("%s Their fate is %s.", problem, Fate.MALFORMED_ROW)


def _warn_of_odd_cells(rows: pa.Table) -> None:
    if bare := rows["change"].filter(rows["lacks_new_residue"]):
        logger.warning(
            "%d changes such as %s name no new amino acid, so their class is unknown and they "
            "are not counted. Write them in full, or add a column for the class.",
            len(bare),
            bare[0],
        )
    changes = rows["change"] if may_hold(rows["change"], ";,") else rows["change"][:0]
    lists = changes.filter(pc.match_substring_regex(changes, "[;,]"))
    if lists := [text for text in lists.to_pylist() if lists_several(text)]:
        logger.warning(
            "%d rows such as %.40s change the protein in several places, and only one of those is "
            "read. To count them all, give each change a row of its own.",
            len(lists),
            lists[0],
        )
    starts = rows["unreadable_start"].drop_null()
    if starts and (starts := starts.filter(pc.match_substring_regex(starts, "[1-9]"))):
        logger.warning(
            "%d genomic positions such as %.30s are rounded or no whole numbers, and are left "
            "empty. Export them with all their digits.",
            len(starts),
            starts[0],
        )
    genes = pc.unique(rows["gene"])
    dates = genes.filter(pc.match_substring_regex(genes, DATE_LIKE))
    if dates := dates.filter(pc.match_substring_regex(dates, "[-/]")).to_pylist():
        logger.warning(
            "a spreadsheet made these genes into dates that fit several genes or none: %s. "
            "Restore their symbols, or the rows may stay unplaced.",
            show_names(dates),
        )
