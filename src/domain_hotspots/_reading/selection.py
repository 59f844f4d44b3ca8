"""The cohort sheet's `select`: which of a file's rows belong to a cohort."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._errors import UserError
from domain_hotspots._reading.arrays import Columns, map_distinct, whole
from domain_hotspots._reading.patients import SampleTable, look_up
from domain_hotspots._sources.source import Source
from domain_hotspots._tables.table import fold, show_names

logger = logging.getLogger(__name__)


class Selections:
    """Selects rows file by file, and remembers enough to notice a misspelt value."""

    def __init__(self) -> None:
        self._selected: Counter[Source] = Counter()
        self._seen: defaultdict[str, set[str]] = defaultdict(set)

    def masks(
        self,
        sources: Sequence[Source],
        rows: pa.Table,
        extra: Columns,
        tables: Sequence[SampleTable],
        path: str,
    ) -> Iterator[tuple[str, pa.Array]]:
        """Yield each cohort with the rows that any of its sources selects."""
        columns: Columns = {}
        masks: Columns = {}
        for source in sources:
            mask = pa.repeat(True, len(rows))
            if source.select:
                column, value = source.select
                if column not in columns:
                    values = _values(column, rows, extra, tables, path)
                    self._seen[column].update(pc.unique(values).drop_null().to_pylist())
                    columns[column] = map_distinct(values, str.casefold).fill_null("")
                mask = pc.equal(columns[column], value.casefold())
                self._selected[source] += mask.true_count
            masks[source.cohort] = pc.or_(mask, masks.get(source.cohort, mask))
        yield from masks.items()

    def check(self) -> None:
        for source, rows in self._selected.items():
            assert source.select
            column, value = source.select
            if rows or not value or not self._seen[column]:
                continue
            values = show_names(sorted(self._seen[column]))
            problem = (
                f"{source.source}: no row has {column}={value}, which cohort {source.cohort} "
                f"selects. Correct the sheet: the values are {values}."
            )
            if not self._selected.total():
                raise UserError(problem)
            logger.warning("%s", problem)


def _values(
    column: str, rows: pa.Table, extra: Columns, tables: Sequence[SampleTable], path: str
) -> pa.Array:
    if column in extra:
        return extra[column]
    found = look_up(rows, tables, fold(column))
    if fold(column) in ("sample", "patient"):
        found = [whole(rows[fold(column)])]
    if found and (values := pc.coalesce(*found)).null_count < len(rows):
        return values
    if not len(rows):
        return pa.array([], pa.string())
    if not tables:
        raise UserError(
            f"{path}: missing column {column!r}, which the sheet's `select` names. Correct it, or "
            "give a table that has it under `samples`."
        )
    names = " or ".join(str(table.path) for table in tables)
    raise UserError(
        f"{path}: has no column {column!r}, which the sheet's `select` names, and {names} gives it "
        "for none of the file's samples. Check the column's name and the table's ids."
    )
