"""Whose sample is it: TCGA barcodes, sample tables, and ids that name nobody."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reading.arrays import blank, map_distinct, with_column, with_fate
from domain_hotspots._reading.fates import Fate
from domain_hotspots._tables.records import read_records
from domain_hotspots._tables.table import fold, show_names

logger = logging.getLogger(__name__)

UNNAMED = "unnamed"
_BARCODE = re.compile(r"TCGA[-._]([A-Z0-9]{2})[-._]([A-Z0-9]{4})(?:[-._].*)?", re.IGNORECASE)
_BARCODE_LENGTHS = (28, 20, 16, 15, 12)
_PLACEHOLDER = re.compile(
    rf"_*(unknown|{UNNAMED}|tumou?r|primary|sample|default|t)_*|tumou?r[-_ ]?(sample|dna)",
    re.IGNORECASE,
)
_SAMPLE_COLUMNS = ("sample", "sample_id", "tumor_sample_barcode")
_PATIENT_COLUMNS = ("patient", "patient_id")


@dataclass(frozen=True)
class SampleTable:
    """A table of samples or patients. Each maps its ids to their rows."""

    path: StrPath
    by_sample: dict[str, dict[str, str]]
    by_patient: dict[str, dict[str, str]]

    def of_sample(self, sample: str, column: str) -> str | None:
        """A TCGA aliquot is also found under the shorter barcodes that it begins with."""
        names = [sample]
        if _BARCODE.fullmatch(sample):
            names += [sample.upper()[:length] for length in _BARCODE_LENGTHS]
        row = next((self.by_sample[name] for name in names if name in self.by_sample), {})
        return row.get(column) or None

    def of_patient(self, patient: str, column: str) -> str | None:
        return self.by_patient.get(patient, {}).get(column) or None


def read_sample_table(path: StrPath, columns: Sequence[str] = ()) -> SampleTable:
    """Read the ids, and those of `columns` that the table has."""
    ids = (*_SAMPLE_COLUMNS, *_PATIENT_COLUMNS)
    table = SampleTable(path, {}, {})
    for line, fields in read_records(path, (), (*ids, *columns)):
        sample = next(filter(None, map(fields.get, _SAMPLE_COLUMNS)), "")
        patient = next(filter(None, map(fields.get, _PATIENT_COLUMNS)), "")
        row = {fold(name): fields[name] for name in columns} | {"patient": patient_of(patient)}
        key, index = (sample, table.by_sample) if sample else (row["patient"], table.by_patient)
        if key and index.setdefault(key, row) != row:
            raise UserError(
                f"{path}, line {line}: {key} is listed before, with other values. Keep one row."
            )
    return table


def patient_of(name: str) -> str:
    """A TCGA barcode cut to its patient. Any other id is left whole."""
    return _tcga_patient(name) or name


def is_placeholder(name: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(name))


def assign_patients(rows: pa.Table, tables: Sequence[SampleTable], path: StrPath) -> pa.Table:
    """Fill `patient`: from the first table that knows the sample, a barcode, or the file."""
    samples = rows["sample"]
    listed = [_listed_patients(samples, table, path) for table in tables]
    stated = blank(rows["patient"], map_distinct(rows["patient"], is_placeholder, pa.bool_()))
    patients = pc.coalesce(
        *listed,
        map_distinct(samples, _tcga_patient),
        map_distinct(stated, patient_of),
        samples,
    )
    if patients.null_count == len(rows):
        patients = pa.repeat(UNNAMED, len(rows))
    return with_fate(with_column(rows, "patient", patients), patients.is_null(), Fate.NO_SAMPLE)


def set_apart(rows: pa.Table, path: str) -> pa.Table:
    """Make each placeholder a patient of this file alone: every caller writes TUMOR."""
    patients = map_distinct(
        rows["patient"], lambda name: f"{path}:{name}" if is_placeholder(name) else name
    )
    return with_column(rows, "patient", patients)


def _listed_patients(samples: pa.Array, table: SampleTable, path: StrPath) -> pa.Array:
    patients = map_distinct(samples, lambda sample: table.of_sample(sample, "patient"))
    if any(row["patient"] for row in table.by_sample.values()):
        unlisted = pc.unique(samples.filter(patients.is_null())).drop_null().to_pylist()
        if unlisted := [sample for sample in unlisted if not _tcga_patient(sample)]:
            logger.warning(
                "%s: %s gives no patient for %d samples (%s). They are read without it.",
                *(path, table.path, len(unlisted), show_names(unlisted, 3)),
            )
    return patients


def _tcga_patient(name: str) -> str | None:
    match = _BARCODE.fullmatch(name)
    return f"TCGA-{match[1]}-{match[2]}".upper() if match else None
