"""Small tables, such as the cohort sheet, read row by row."""

import io
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._tables.cells import is_blank, split_rows
from domain_hotspots._tables.table import (
    NoHeaderError,
    Table,
    find_column,
    fold,
    open_table,
    show_names,
)


class Record(NamedTuple):
    line: int
    fields: dict[str, str]


def read_records(
    path: StrPath, required: Sequence[str], optional: Sequence[str] = ()
) -> list[Record]:
    """Read the named columns as stripped text, which is "" for an empty cell or absent column.

    Blank rows and rows that start with `#` are skipped.
    """
    return read_records_and_others(path, required, optional)[0]


def read_records_and_others(
    path: StrPath, required: Sequence[str], optional: Sequence[str] = ()
) -> tuple[list[Record], list[str]]:
    """As `read_records`, together with the names of the header's other columns."""
    wanted = [*required, *optional]

    def lacking(names: Sequence[str]) -> list[str]:
        return [name for name in required if find_column(names, name) is None]

    def is_header(names: Sequence[str]) -> bool:
        return not lacking(names) and any(find_column(names, name) is not None for name in wanted)

    try:
        with open_table(path, is_header) as table:
            known = set(map(fold, wanted))
            others = [name for name in table.names if name and fold(name) not in known]
            return _records(table, wanted, path), others
    except NoHeaderError as error:
        names = error.likeliest
        needs = f"a header with the columns {show_names(required or optional)}"
        if not names:
            raise UserError(f"{path}: is empty. It needs {needs}.") from None
        raise UserError(
            f"{path}: missing column {show_names(lacking(names) or optional)}; found "
            f"{show_names(names)}. It needs {needs}, separated by tabs, commas or semicolons."
        ) from None


def _records(table: Table, wanted: Sequence[str], path: StrPath) -> list[Record]:
    folded = [fold(name) for name in table.names]
    for name in wanted:
        if folded.count(fold(name)) > 1 and table.names.count(name) != 1:
            raise UserError(f"{path}: the column {name!r} appears twice. Remove or rename one.")
    width = len(table.names)
    # An absent column reads the empty cell that every row gets at its end.
    places = [(name, find_column(table.names, name)) for name in wanted]
    columns = [(name, width if place is None else place) for name, place in places]
    lines = chain(io.StringIO(table.lookahead), table.rest)
    records = []
    for index, cells in split_rows(lines, table.delimiter, width):
        first = cells[0].strip()
        if first.startswith("#") if first else is_blank(cells):
            continue
        line = table.header_line + 1 + index
        if len(cells) > width and not is_blank(cells[width:]):
            raise UserError(
                f"{path}, line {line}: has {len(cells)} cells, but the header has {width}. "
                f"Remove the extra ones, or quote a value that holds {table.delimiter!r}."
            )
        cells += [""] * (width + 1 - len(cells))
        records.append(
            Record(line, {name: cells[place].strip().rstrip("\0") for name, place in columns})
        )
    return records
