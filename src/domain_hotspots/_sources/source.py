"""One row of the cohort sheet, with its files found."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    cohort: str
    source: str  # As the sheet writes it.
    paths: tuple[str, ...]  # Files, or a folder that a download will make.
    samples: str | None = None
    select: tuple[str, str] | None = None  # A column, and the value it must have, or "" for none.
    panel: str | None = None
