"""The cohort sheet: which sources make up each cohort."""

import difflib
import re
from dataclasses import dataclass
from pathlib import Path

from domain_hotspots._config.schema import Schema, checked
from domain_hotspots._errors import UserError
from domain_hotspots._tables.records import read_records_and_others

_ENDINGS = re.compile(r"(\.(maf|vcf|tsv|txt|csv|xlsx|gz|bgz|zip|tar))+$", re.IGNORECASE)


@dataclass(frozen=True)
class SheetRow:
    where: str  # For messages, such as "cohorts.tsv, line 3".
    folder: Path  # Paths that the working directory lacks are sought here.
    cohort: str
    source: str
    samples: str | None = None
    select: str | None = None
    panel: str | None = None


def read_sheet(cohorts: str | list[str], schema: Schema) -> list[SheetRow]:
    """The rows of the sheet `cohorts`, or one row for each source if it is a list."""
    if isinstance(cohorts, list):
        return _listed(cohorts)
    path = Path(cohorts).expanduser()
    if not path.is_file():
        raise UserError(
            f"config: the cohort sheet {cohorts} does not exist. 'cohorts' names a table with the "
            f"columns cohort and source, or is a list of sources, as in [{cohorts}]."
        )
    required = schema["required"]
    optional = [name for name in schema["properties"] if name not in required]
    records, others = read_records_and_others(path, required, optional)
    # A sheet may carry notes, but a misspelt `select` would quietly take every row.
    for name in others:
        if close := difflib.get_close_matches(name.lower(), ["samples", "select"], 1, 0.8):
            raise UserError(f"{cohorts}: unknown column '{name}'. Did you mean '{close[0]}'?")
    rows = []
    for record in records:
        where = f"{cohorts}, line {record.line}"
        cells = {name: cell for name, cell in record.fields.items() if cell}
        rows.append(SheetRow(where, path.parent, **checked(cells, schema, where)))
    if not rows:
        raise UserError(f"{cohorts}: the sheet lists no cohort. Add a row under the header.")
    return rows


def _listed(sources: list[str]) -> list[SheetRow]:
    names = [cohort_name(source) for source in sources]
    return [
        SheetRow("cohorts", Path(), name if names.count(name) == 1 else source, source)
        for name, source in zip(names, sources, strict=True)
    ]


def cohort_name(source: str) -> str:
    last = re.split(r"[/:]", source.rstrip("/"))[-1]
    return _ENDINGS.sub("", last) or source
