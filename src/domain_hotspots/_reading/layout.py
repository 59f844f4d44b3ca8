"""From a file's header to its dialect and the place of each field."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reading.dialects import DIALECTS, LISTINGS, VCF, Dialect, Fields, Listing
from domain_hotspots._reading.settings import Settings
from domain_hotspots._tables.table import (
    NoHeaderError,
    Table,
    find_column,
    fold,
    open_table,
    show_names,
)

logger = logging.getLogger(__name__)

_KNOWN = {
    fold(name)
    for dialect in (VCF, *DIALECTS)
    for names in (dialect.signature, *dialect.fields.values())
    for name in names
}


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    places: dict[str, list[int]]
    """The columns that hold each field. That of `listing` is the field "listing"."""
    listing: Listing | None = None

    def has(self, *fields: str) -> bool:
        return all(field in self.places for field in fields)

    @property
    def lists_the_change(self) -> bool:
        return bool(self.listing and self.listing.holds_the_change and not self.has("change"))

    @property
    def has_change(self) -> bool:
        return (
            self.has("change")
            or self.has("ref_aa", "position")
            or self.has("protein_position", "amino_acids")
            or self.lists_the_change
        )


@contextmanager
def open_mutations(path: StrPath, settings: Settings) -> Iterator[tuple[Table, Layout]]:
    """Yield a mutation file's table and layout, or say which column it lacks."""
    known = _KNOWN | set(map(fold, settings.columns.values()))

    def is_header(names: Sequence[str]) -> bool:
        plausible = not known.isdisjoint(map(fold, names))
        return plausible and not _lacking(find_layout(names, settings), settings)

    try:
        with open_table(path, is_header) as table:
            if unfound := _unfound(table.names, settings):
                logger.warning(
                    "%s: read without the column mapping, as it has no column %s.",
                    *(path, show_names(unfound)),
                )
            yield table, find_layout(table.names, settings)
    except NoHeaderError as error:
        raise _refusal(path, error.likeliest, settings) from None


def find_layout(names: Sequence[str], settings: Settings) -> Layout:
    if tuple(map(fold, names[:8])) == tuple(map(fold, VCF.signature)):
        return Layout(VCF, {})
    dialect = next(
        dialect
        for dialect in DIALECTS
        if all(_find(names, name) is not None for name in dialect.signature)
    )
    places = find_places(names, dialect.fields)
    if not _unfound(names, settings):
        if "position" in settings.columns:
            places.pop("change", None)
        mapped = find_places(names, {field: (name,) for field, name in settings.columns.items()})
        # A column that the user gave one meaning does not keep another.
        taken = [place for found in mapped.values() for place in found]
        free = {field: [at for at in found if at not in taken] for field, found in places.items()}
        places = {field: found for field, found in free.items() if found} | mapped
    for listing in LISTINGS:
        if (place := _find(names, listing.column)) is not None:
            return Layout(dialect, {**places, "listing": [place]}, listing)
    return Layout(dialect, places)


def find_places(names: Sequence[str], fields: Fields) -> dict[str, list[int]]:
    places = {
        field: [place for name in wanted if (place := _find(names, name)) is not None]
        for field, wanted in fields.items()
    }
    return {field: found for field, found in places.items() if found}


def _find(names: Sequence[str], wanted: str) -> int | None:
    if not wanted.endswith("*"):
        return find_column(names, wanted)
    start = fold(wanted[:-1])
    return next((index for index, name in enumerate(names) if fold(name).startswith(start)), None)


def _unfound(names: Sequence[str], settings: Settings) -> list[str]:
    return [name for name in settings.columns.values() if find_column(names, name) is None]


def _lacking(layout: Layout, settings: Settings) -> list[str]:
    """The fields without which the table cannot be read."""
    if layout.dialect is VCF:
        return []
    has_coordinates = layout.has("chromosome", "start", "ref_allele") and (
        layout.has("alt_allele") or layout.has("other_allele")
    )
    has_gene = layout.has("gene") or layout.has("gene_id") or layout.lists_the_change
    needs_sample = settings.needs_sample and layout.dialect.needs_sample
    present = {
        "gene": has_gene or (has_coordinates and not layout.has_change),
        "change": layout.has_change or has_coordinates,
        "sample": layout.has("sample") or layout.has("patient") or not needs_sample,
    }
    return [field for field, there in present.items() if not there]


def _refusal(path: StrPath, names: list[str], settings: Settings) -> UserError:
    if not names:
        return UserError(f"{path}: is empty, without even a header. Export or download it again.")
    layout = find_layout(names, settings)
    if unfound := _unfound(names, settings):
        return UserError(
            f"{path}: missing column {show_names(unfound)}, which the column mapping names; "
            f"found {show_names(names)}. Correct the mapping."
        )
    lacking = _lacking(layout, settings)
    if not lacking:  # Only a line that is no header can get here.
        lacking = ["gene", "change", "sample"]
    wanted = ", ".join(_describe(field, layout.dialect) for field in lacking)
    return UserError(
        f"{path}: missing column for {wanted}; found {show_names(names)}. Add the column, or name "
        f"yours with `reading.columns` in the config (`--column {lacking[0]}=NAME` on a command)."
    )


def _describe(field: str, dialect: Dialect) -> str:
    what = "protein change" if field == "change" else field
    return f"the {what} ({dialect.fields.get(field, (field,))[0]})"
