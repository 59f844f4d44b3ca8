"""What tables and columns state of a sample: its patient and its panel."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, partial
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._errors import UserError
from domain_hotspots._fates import Fate
from domain_hotspots._inputs.folders import companion_files, is_panel_matrix
from domain_hotspots._io.cells import TEXT, map_distinct, whole, with_column, with_fate
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.tables import fold, read_records, show_names
from domain_hotspots._job import INFERRED
from domain_hotspots._patients.names import (
    EXOME,
    UNNAMED,
    barcode_patient,
    fold_id,
    is_missing,
    is_placeholder,
    names_in_path,
    nobodies,
    patient_of,
    shorter_barcodes,
    tcga_patient,
)

logger = logging.getLogger(__name__)

_WHOLE = re.compile(r"w[exg]s|(whole[-_ ]?)?(exome|genome)", re.IGNORECASE)
_SAMPLE_COLUMNS = ("sample", "sample_id", "tumor_sample_barcode")
_PATIENT_COLUMNS = ("patient", "patient_id")
_PANEL_COLUMNS = ("panel", "gene_panel", "seq_assay_id")


class PatientFrom(StrEnum):
    """How a sample's patient was found."""

    SAMPLES_TABLE = "samples_table"
    CLINICAL_FILE = "clinical_file"
    PATIENT_COLUMN = "patient_column"
    BARCODE = "barcode"
    SHARED_NORMAL = "shared_normal"
    SHARED_MUTATIONS = "shared_mutations"
    FILE_NAME = "file_name"
    SAMPLE_ID = "sample_id"


STATED = (
    PatientFrom.SAMPLES_TABLE,
    PatientFrom.CLINICAL_FILE,
    PatientFrom.PATIENT_COLUMN,
    PatientFrom.BARCODE,
)


class _ById(dict[str, dict[str, str]]):
    """Rows by their ids."""

    def find(self, name: str) -> dict[str, str]:
        """The row of this id, or else of the only one that R would write alike."""
        alike = [name] if name in self else self._spellings.get(fold_id(name), [])
        return (
            self[alike[0]] if alike and all(self[each] == self[alike[0]] for each in alike) else {}
        )

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        spellings: dict[str, list[str]] = {}
        for name in self:
            spellings.setdefault(fold_id(name), []).append(name)
        return spellings


@dataclass(frozen=True)
class SampleTable:
    """A table of samples or patients. Each maps its ids to their rows."""

    path: StrPath
    is_of_study: bool
    """Whether it came with a cBioPortal or GENIE study, and is not the user's own."""
    by_sample: _ById
    by_patient: _ById

    def of_sample(self, sample: str, column: str, aliases: Sequence[str] = ()) -> str | None:
        """A TCGA aliquot is also found under the shorter barcodes that it begins with."""
        names = [sample, *shorter_barcodes(sample), *aliases]
        return next(filter(None, map(self.by_sample.find, names)), {}).get(column) or None

    def of_patient(self, patient: str, column: str) -> str | None:
        return self.by_patient.find(patient).get(column) or None

    @cached_property
    def gives_patients(self) -> bool:
        return any(row["patient"] for row in self.by_sample.values())


def read_sample_table(path: StrPath, columns: Sequence[str] = ()) -> SampleTable:
    """Read the ids, the panels, and those of `columns` that the table has."""
    panel_columns = ("mutations",) if is_panel_matrix(path) else _PANEL_COLUMNS
    wanted = (*_SAMPLE_COLUMNS, *_PATIENT_COLUMNS, *panel_columns, *columns)
    table = SampleTable(path, Path(path) in companion_files(path), _ById(), _ById())
    records = read_records(path, (), wanted)
    ids = [
        [
            next((fields[name] for name in names if not is_missing(fields[name])), "")
            for names in (_SAMPLE_COLUMNS, _PATIENT_COLUMNS, panel_columns)
        ]
        for _, fields in records
    ]
    unknown = nobodies(patient for _, patient, _ in ids)
    for (line, fields), (sample, patient, panel) in zip(records, ids, strict=True):
        row = {"panel": panel} | {fold(name): fields[name] for name in columns}
        row["patient"] = "" if patient in unknown else patient_of(patient)
        key, index = (sample, table.by_sample) if sample else (row["patient"], table.by_patient)
        if key and index.setdefault(key, row) != row:
            raise UserError(
                f"{path}, line {line}: {key} is listed before, with other values. Keep one row."
            )
    panels = (row["panel"] for row in (table.by_sample | table.by_patient).values())
    if not (table.is_of_study or table.gives_patients or columns or any(panels)):
        logger.warning(
            "%s: gives no sample a patient or a panel. It needs the column 'sample', and 'patient' "
            "or 'panel'.",
            path,
        )
    return table


def assign_patients(
    rows: pa.Table, tables: Sequence[SampleTable], path: StrPath, panel: str | None = None
) -> pa.Table:
    """Fill `patient`, `patient_from` and `panel`. `panel` is the one that the sheet states."""
    # A file with no sample column may still hold samples' barcodes, in its patient column.
    samples = whole(pc.coalesce(rows["sample"], rows["patient"]))
    names = samples.fill_null("")
    ids = pc.binary_join_element_wise(names, whole(rows["patient"]).fill_null(""), "\0")
    distinct = ids.dictionary_encode()
    pairs = [text.rpartition("\0")[::2] for text in distinct.dictionary.to_pylist()]
    named = sorted({sample for sample, _ in pairs if sample})
    # A caller's default name is in no table, but the name of the file may be.
    aliases = names_in_path(path) if tables and len(named) <= 1 else []

    if unknown := nobodies(stated for sample, stated in pairs if stated != sample) - {""}:
        logger.warning(
            "%s: %s is taken to mean that a sample's patient is not known.",
            *(path, show_names(sorted(unknown), 3)),
        )
        pairs = [(sample, "" if stated in unknown else stated) for sample, stated in pairs]

    found: list[tuple[str | None, ...]] = []
    for sample, stated in pairs:
        if not sample and named:
            found.append((None, None, None))
            continue
        patient, how = _patient(sample or UNNAMED, stated, tables, aliases)
        found.append((patient, str(how), _panel(sample, patient, tables, aliases, panel)))
    for index, name in enumerate(("patient", "patient_from", "panel")):
        cells = pa.array([each[index] for each in found], TEXT)
        rows = with_column(rows, name, cells.take(distinct.indices))
    for table in tables:
        _report_matches(named, table, aliases, path)
    rows = with_column(rows, "sample", samples)
    is_nameless = pc.and_(rows["patient"].is_null(), rows["fate"].is_null())
    if nameless := rows["row"].filter(is_nameless):
        logger.warning(
            "%s: %d rows name no sample, and are not counted. The first is data row %s. If a "
            "sample is written once for several rows, write it on each.",
            *(path, len(nameless), nameless[0]),
        )
    return with_fate(rows, is_nameless, Fate.NO_SAMPLE)


def look_up(rows: pa.Table, tables: Sequence[SampleTable], column: str) -> list[pa.Array]:
    """What each table gives in `column`, for the rows' samples and then for their patients."""
    return [
        map_distinct(rows[key], partial(find, column=column))
        for table in tables
        for key, find in (("sample", table.of_sample), ("patient", table.of_patient))
    ]


def _patient(
    sample: str, stated: str, tables: Sequence[SampleTable], aliases: Sequence[str]
) -> tuple[str, PatientFrom]:
    for table in tables:
        if patient := table.of_sample(sample, "patient", aliases):
            how = PatientFrom.CLINICAL_FILE if table.is_of_study else PatientFrom.SAMPLES_TABLE
            return patient, how
    # Beside a TCGA barcode, a patient column holds some portal's own id for the same patient.
    if patient := tcga_patient(sample):
        return patient, PatientFrom.BARCODE
    if stated and not is_placeholder(stated):
        patient = barcode_patient(stated)
        return (patient, PatientFrom.BARCODE) if patient else (stated, PatientFrom.PATIENT_COLUMN)
    if patient := barcode_patient(sample):
        return patient, PatientFrom.BARCODE
    return sample, PatientFrom.SAMPLE_ID


def _panel(
    sample: str,
    patient: str,
    tables: Sequence[SampleTable],
    aliases: Sequence[str],
    of_sheet: str | None,
) -> str | None:
    listed = (
        table.of_sample(sample, "panel", aliases) or table.of_patient(patient, "panel")
        for table in tables
        if not (of_sheet and table.is_of_study)
    )
    panel = next(filter(None, listed), of_sheet)
    if not panel or is_missing(panel):
        return None
    return EXOME if _WHOLE.fullmatch(panel) else panel


def _report_matches(
    samples: Sequence[str], table: SampleTable, aliases: Sequence[str], path: StrPath
) -> None:
    respelt = [
        sample
        for sample in samples
        if sample not in table.by_sample
        and table.by_sample.find(sample)
        and not barcode_patient(sample)
    ]
    if respelt:
        logger.log(
            INFERRED,
            "%s: %s spells %d samples (%s) otherwise, as R does. They are taken for the same.",
            *(path, table.path, len(respelt), show_names(respelt, 3)),
        )
    unlisted = [
        sample
        for sample in samples
        if not table.of_sample(sample, "patient", aliases) and not barcode_patient(sample)
    ]
    if unlisted and table.gives_patients:
        logger.warning(
            "%s: %s gives no patient for %d samples (%s). They are read without it.",
            *(path, table.path, len(unlisted), show_names(unlisted, 3)),
        )
