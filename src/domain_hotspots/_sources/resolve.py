"""From the rows of the cohort sheet to sources."""

from typing import Any

from domain_hotspots._config.sheet import SheetRow
from domain_hotspots._sources.local import local_files, samples_file
from domain_hotspots._sources.source import Source


def resolve_sources(rows: list[SheetRow], config: dict[str, Any]) -> list[Source]:
    return [
        Source(row.cohort, row.source, local_files(row), samples_file(row), _selection(row))
        for row in rows
    ]


def _selection(row: SheetRow) -> tuple[str, str] | None:
    if row.select is None:
        return None
    column, _, value = row.select.partition("=")
    return column.strip(), value.strip()
