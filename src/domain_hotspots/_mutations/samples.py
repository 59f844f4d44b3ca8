"""What names and tables state of a sample: its patient and its panel."""

import logging
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, partial
from pathlib import Path, PurePath

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._errors import UserError
from domain_hotspots._inputs.folders import companion_files, is_panel_matrix
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.tables import fold, read_records, show_names
from domain_hotspots._mutations.arrow import TEXT, map_distinct, whole, with_column, with_fate
from domain_hotspots._mutations.somatic import Fate

logger = logging.getLogger(__name__)

UNNAMED = "unnamed"

# R and spreadsheets turn a barcode's dashes into dots or underscores.
_TCGA = re.compile(r"(TCGA)[-._]([A-Z0-9]{2})[-._]([A-Z0-9]{4})(?:[-._].*)?", re.IGNORECASE)
_TCGA_LENGTHS = (28, 20, 16, 15, 12)
_TARGET = re.compile(r"(TARGET)[-._](\d\d)[-._]([A-Z0-9]{6,})(?:[-._].*)?", re.IGNORECASE)
_MSK = re.compile(r"(P)[-._](\d{7})[-._][TN]\d\d+(?:[-._].*)?", re.IGNORECASE)
# The centre, then its own id for the patient, which may have a prefix as in P-0000001.
_GENIE = re.compile(r"(GENIE)[-.]([A-Z]+)[-.](?:([A-Z]{1,3})[-.])?(\w+)(?:[-.].*)?")
_MSK_PATIENT = re.compile(r"P-\d{7}")

_PLACEHOLDER = re.compile(
    rf"_*(unknown|{UNNAMED}|tumou?r|primary|(my)?sample|default|t|none|otherinfo\d+)_*"
    r"(\.bam|\.cram)?"
    r"|(tumou?r|unknown|unnamed|default)[-_ ]?(sample|dna|name|id)|sample[-_ ]?(tumou?r|name|id)",
    re.IGNORECASE,
)
_ANY_NORMAL = re.compile(
    r"[-_. ]*((matched)?[-_ ]?normal|blood|pbmc|buffy.?coat|saliva|germline|healthy|control|ctrl"
    r"|ref(erence)?|default|diagnosis|remission|parental|wt|n|0|otherinfo\d+|)"
    r"[-_. ]*(sample|dna|bam)?",
    re.IGNORECASE,
)
_UNMATCHED = re.compile(
    r".*(pool|unmatched|unpaired|unknown|placeholder|dummy|panel|hapmap|na12878|in.?silico).*"
    r"|(.*[^a-z])?(pon|none|no[-_ ]?normal|tumou?r[-_ ]?only|not[-_ ][a-z]+)([^a-z].*)?",
    re.IGNORECASE,
)

# What pipelines add to a sample's name: callers, annotators, steps, and parts of the calls.
_TOOLS = (
    *("mutect2?", "strelka2?", "varscan2?", "vardict", "freebayes", "muse", "lofreq", "lancet"),
    *("caveman", "pindel", "somaticsniper", "somaticseq", "deepsomatic", "deepvariant", "octopus"),
    *("haplotypecaller", "sentieon", "tnscope", "tnhaplotyper2?", "dnascope", "haplotyper"),
    *("manta", "tiddit", "bcftools", "mpileup", "gatk4?", "dragen", "sage", "consensus"),
    *("ensemble", "purple", "pave", "tnsnv", "clairs", "scalpel", "platypus", "varnet", "tvc"),
    *("vep", "snpeff", "annovar", "funcotat(?:or|ed)", "ann", "annotated", "multianno"),
    *(r"hg\d\d_multianno", "normali[sz]ed", "decomposed", "flagged", "annot", "mnvs?"),
    *("(?:un|hard-)?filtered", "pass(?:ed)?", "hc", "norm", "merged", "sorted"),
    *("somatic", "germline"),
    *("snvs?", "snps?", "indels?", "(?:diploid_|tumor_)?sv", "variants?", "genome", "calls"),
    *("annotation", "variant_?calling", "^results$", r"chr(?:\d\d?|x|y|mt?)"),
    *("vcf", "maf", "txt", "tsv", "csv", "xlsx", "gz", "bgz", "bz2", "xz", "zip"),
)
_TOOL = re.compile(rf"(?:^|[-._])(?:{'|'.join(_TOOLS)})(?=[-._]|$)", re.IGNORECASE)


EXOME = "exome"
_WHOLE = re.compile(r"w[exg]s|(whole[-_ ]?)?(exome|genome)", re.IGNORECASE)
_NO_VALUE = ("", ".", "-", "na", "n/a", "#n/a", "nan", "null")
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


def tcga_patient(name: str) -> str | None:
    match = _TCGA.fullmatch(name)
    return "-".join(match.groups()).upper() if match else None


def barcode_patient(name: str) -> str | None:
    """The patient that a TCGA, TARGET, MSK or GENIE barcode names."""
    if match := _TCGA.fullmatch(name) or _TARGET.fullmatch(name) or _MSK.fullmatch(name):
        return "-".join(match.groups()).upper()
    if match := _GENIE.fullmatch(name):
        return "-".join(filter(None, match.groups()))
    return name if _MSK_PATIENT.fullmatch(name) else None


def patient_of(name: str) -> str:
    """A barcode cut to its patient. Any other id is left whole."""
    return barcode_patient(name) or name


def shorter_barcodes(sample: str) -> list[str]:
    """The barcodes of a TCGA aliquot's portion, vial, sample and patient."""
    return [sample.upper()[:length] for length in _TCGA_LENGTHS] if _TCGA.fullmatch(sample) else []


def is_placeholder(name: str) -> bool:
    """Whether it is what callers write for any tumour, such as TUMOR."""
    return bool(_PLACEHOLDER.fullmatch(name))


def is_any_normal(name: str) -> bool:
    """Whether it is what callers write for any normal, such as NORMAL."""
    return bool(_ANY_NORMAL.fullmatch(name)) or is_placeholder(name)


def is_unmatched_normal(name: str) -> bool:
    """Whether it says that the normal is not the patient's, as POOLED_2 does."""
    return bool(_UNMATCHED.fullmatch(name))


def sample_path(file: StrPath) -> PurePath:
    """The path without the words that tools add, which one sample's files have in common.

    Both mutect2/P1/P1.filtered.vcf.gz and strelka/P1/results/somatic.snvs.vcf.gz give P1.
    """
    parts: list[str] = []
    for part in PurePath(os.path.normpath(file)).parts:
        own = part if part == ".." else _TOOL.sub("", part).strip("-._")
        if own and own not in parts[-1:]:
            parts.append(own)
    return PurePath(*parts)


def pair_in_path(path: PurePath) -> tuple[str, str | None]:
    """The tumour and the normal of a sample's path. nf-core/sarek writes TUMOUR_vs_NORMAL."""
    tumour, _, normal = path.name.partition("_vs_")
    return tumour, normal or None


def names_in_path(file: StrPath) -> list[str]:
    """The names under which a samples table may list the only sample of a file."""
    path = sample_path(file)
    return [PurePath(file).name, path.name, pair_in_path(path)[0]]


@dataclass(frozen=True)
class SampleTable:
    """A table of samples or patients. Each maps its ids to their rows."""

    path: StrPath
    is_of_study: bool
    """Whether it came with a cBioPortal or GENIE study, and is not the user's own."""
    by_sample: dict[str, dict[str, str]]
    by_patient: dict[str, dict[str, str]]

    def of_sample(self, sample: str, column: str, aliases: Sequence[str] = ()) -> str | None:
        """A TCGA aliquot is also found under the shorter barcodes that it begins with."""
        names = [sample, *shorter_barcodes(sample), *aliases]
        row = next((self.by_sample[name] for name in names if name in self.by_sample), {})
        return row.get(column) or None

    def of_patient(self, patient: str, column: str) -> str | None:
        return self.by_patient.get(patient, {}).get(column) or None

    @cached_property
    def gives_patients(self) -> bool:
        return any(row["patient"] for row in self.by_sample.values())


def read_sample_table(path: StrPath, columns: Sequence[str] = ()) -> SampleTable:
    """Read the ids, the panels, and those of `columns` that the table has."""
    panel_columns = ("mutations",) if is_panel_matrix(path) else _PANEL_COLUMNS
    wanted = (*_SAMPLE_COLUMNS, *_PATIENT_COLUMNS, *panel_columns, *columns)
    table = SampleTable(path, Path(path) in companion_files(path), {}, {})
    for line, fields in read_records(path, (), wanted):
        sample, patient, panel = (
            next((fields[name] for name in names if fields[name].lower() not in _NO_VALUE), "")
            for names in (_SAMPLE_COLUMNS, _PATIENT_COLUMNS, panel_columns)
        )
        row = {"panel": panel} | {fold(name): fields[name] for name in columns}
        row["patient"] = patient_of(patient)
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
        _warn_of_unlisted(named, table, aliases, path)
    rows = with_column(rows, "sample", samples)
    return with_fate(rows, rows["patient"].is_null(), Fate.NO_SAMPLE)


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
    if not panel or panel.lower() in _NO_VALUE:
        return None
    return EXOME if _WHOLE.fullmatch(panel) else panel


def _warn_of_unlisted(
    samples: Sequence[str], table: SampleTable, aliases: Sequence[str], path: StrPath
) -> None:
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
