"""A read job: the sources of some cohorts into one table."""

import json
import logging
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from functools import cache, reduce
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from domain_hotspots._errors import UserError, naming
from domain_hotspots._fates import NO_COHORT, Fate
from domain_hotspots._inputs.folders import companion_files, mutation_files
from domain_hotspots._inputs.read_jobs import cohort_parts, is_small
from domain_hotspots._inputs.sheet import Source
from domain_hotspots._io.cells import with_column
from domain_hotspots._io.files import StrPath, atomic, describe_file
from domain_hotspots._io.parquet import QUICK
from domain_hotspots._job import INFERRED
from domain_hotspots._mutations.files import READ_SCHEMA, ParsedFile, labelled, parse_file
from domain_hotspots._mutations.layout import Settings
from domain_hotspots._mutations.selection import Selections
from domain_hotspots._mutations.store import Notes, Store
from domain_hotspots._patients.samples import (
    SampleTable,
    assign_patients,
    read_sample_table,
)
from domain_hotspots._schemas.fields import TEXT
from domain_hotspots._schemas.mutations import READ_ROWS

logger = logging.getLogger(__name__)


_GROUP_ROWS = 2**18
# Numbers and changes seldom repeat. Only mapping reads these files, and LZ4 is quickest to unpack.
_PARQUET = {
    **QUICK,
    "compression": "lz4",
    "use_dictionary": [name for name in READ_ROWS.of_type(TEXT) if name != "change"],
}


def read_sources(
    sources: Sequence[Source],
    settings: Settings,
    output: StrPath,
    is_whole_run: bool = True,
    store: Store | None = None,
) -> None:
    """Write the sources' rows as READ_SCHEMA, with `inputs` and `refused` as JSON metadata."""
    inputs: dict[str, dict[str, Any]] = {}
    refused: dict[str, str] = {}
    stored, groups = {}, 0
    with (
        atomic(output) as scratch,
        pq.ParquetWriter(scratch, READ_SCHEMA, **_PARQUET) as writer,
    ):

        def write(group: pa.Table) -> None:
            nonlocal groups
            writer.write_table(group, len(group))
            groups += 1

        for own in cohort_parts(sources).values():
            if store and is_small(own):
                key, first = store.key(own, settings), groups
                found = store.find(key)
                notes = _repeat(own, *found, write) if found else _parse(own, settings, write)
                stored[key] = list(range(first, groups)), asdict(notes)
            else:
                notes = _parse(own, settings, write)
            inputs |= notes.inputs
            refused |= notes.refused
        if is_whole_run and refused.keys() == {source.cohort for source in sources}:
            raise UserError("\n".join(dict.fromkeys(refused.values())))
        metadata = {"inputs": list(inputs.values()), "refused": refused, "stored": stored}
        writer.add_key_value_metadata({key: json.dumps(value) for key, value in metadata.items()})
    if store and stored:
        store.keep(output, cohort_parts(sources))


def read_alone(path: StrPath, settings: Settings, samples: StrPath | None = None) -> pa.Table:
    """Read a file or a folder as one cohort."""
    source = Source(str(path), str(path), (str(path),), str(samples) if samples else None)
    tables = [READ_SCHEMA.empty_table()]
    if refused := _parse([source], settings, tables.append, not Path(path).is_dir()).refused:
        raise UserError(refused[source.cohort])
    return pa.concat_tables(tables)


def refused_cohorts(tables: Iterable[StrPath]) -> dict[str, str]:
    """The cohorts that the read jobs could not read, each with the reason."""
    return {
        cohort: reason
        for table in tables
        for cohort, reason in json.loads(pq.read_metadata(table).metadata[b"refused"]).items()
    }


def _parse(
    sources: Sequence[Source],
    settings: Settings,
    take: Callable[[pa.Table], object],
    details: bool = True,
) -> Notes:
    reader = _Reader(sources, settings)
    with _said_once(details) as reader.notes.messages:
        for group in _row_groups(reader.tables()):
            take(group)
    return reader.notes


def _repeat(
    sources: Sequence[Source],
    groups: list[pa.Table],
    notes: Notes,
    take: Callable[[pa.Table], object],
) -> Notes:
    logger.info("%s: is unchanged, and is not parsed again.", sources[0].source)
    for level, message in notes.messages:
        logger.log(level, "%s", message)
    for group in groups:
        take(group)
    return notes


class _Reader:
    def __init__(self, sources: Sequence[Source], settings: Settings) -> None:
        self._sources, self._settings = sources, settings
        self._columns = sorted({source.select[0] for source in sources if source.select})
        self._selections = Selections()
        self._sample_table = cache(self._read_sample_table)
        self._companions: dict[Path, list[Path]] = {}
        self.notes = Notes()

    def tables(self) -> Iterator[pa.Table]:
        refusals: defaultdict[str, list[str]] = defaultdict(list)
        readable: set[str] = set()
        for path, sources in _sources_by_file(self._sources).items():
            cohorts = dict.fromkeys(source.cohort for source in sources)
            try:
                parsed = parse_file(path, self._settings, self._columns)
            except UserError as error:
                for cohort in cohorts:
                    refusals[cohort].append(str(error))
                continue
            readable.update(cohorts)
            self._record(path, len(parsed.rows), parsed.dialect)
            yield from self._share_out(parsed, path, sources)
        for cohort, reasons in refusals.items():
            more = f" {_more_files(len(reasons) - 1)} cannot be read either."
            self.notes.refused[cohort] = reasons[0] + more * (len(reasons) > 1)
            # A part of a cohort would pass for the whole.
            if cohort in readable:
                raise UserError(self.notes.refused[cohort])
        self._selections.check()

    def _share_out(
        self, parsed: ParsedFile, path: str, sources: list[Source]
    ) -> Iterator[pa.Table]:
        if (folder := Path(path).parent) not in self._companions:
            self._companions[folder] = companion_files(path)
        masks = []
        for samples, panel in dict.fromkeys((source.samples, source.panel) for source in sources):
            names = [*([samples] if samples else []), *map(str, self._companions[folder])]
            tables = [self._sample_table(name) for name in names]
            rows = assign_patients(parsed.rows, tables, path, panel)
            readers = [each for each in sources if (each.samples, each.panel) == (samples, panel)]
            with naming(path):
                selected = self._selections.masks(readers, rows, parsed.extra, tables)
            for cohort, mask in selected.items():
                masks.append(mask)
                yield from _slices(rows, mask, cohort, path)
        left = pc.invert(reduce(pc.or_, masks))
        if left.true_count:
            logger.info("%s: no cohort selects %d rows.", path, left.true_count)
            fates = pa.repeat(Fate.NOT_SELECTED.value, len(rows))
            yield from _slices(with_column(rows, "fate", fates), left, NO_COHORT, path)

    def _read_sample_table(self, path: str) -> SampleTable:
        table = read_sample_table(path, self._columns)
        self._record(path, len(table.by_sample | table.by_patient), "samples")
        return table

    def _record(self, path: str, rows: int, dialect: str) -> None:
        self.notes.inputs.setdefault(path, describe_file(path) | {"rows": rows, "dialect": dialect})


@contextmanager
def _said_once(details: bool = True) -> Iterator[list[tuple[int, str]]]:
    """Hold back what is logged, and then say once what was said alike of many files.

    The list that this yields gets those warnings and inferences. `details` keeps all the rest.
    """
    package, held = logging.getLogger("domain_hotspots"), BufferingHandler(sys.maxsize)
    before = package.handlers, package.propagate
    package.handlers, package.propagate = [held], False
    messages: list[tuple[int, str]] = []
    try:
        yield messages
    finally:
        package.handlers, package.propagate = before
        alike: defaultdict[tuple[int, str, int], list[str]] = defaultdict(list)
        repeats: Counter[tuple[str, str]] = Counter()
        for text, record in {record.getMessage(): record for record in held.buffer}.items():
            # What is said of a file begins with its path. Two things about one file stay two.
            kind = record.msg if record.msg.startswith("%s: ") else text
            repeats[key := (kind, text.partition(": ")[0])] += 1
            alike[record.levelno, kind, repeats[key]].append(text)
        for (level, *_), (first, *others) in alike.items():
            if level >= INFERRED:
                more = f" {_more_files(len(others))} had the like." if others else ""
                messages.append((level, first + more))
                logger.log(level, "%s", first + more)
            for text in [first, *others][level >= INFERRED :] if details else []:
                logger.info("%s", text)


def _more_files(count: int) -> str:
    return "One more file" if count == 1 else f"{count:,} more files"


def _sources_by_file(sources: Sequence[Source]) -> dict[str, list[Source]]:
    """Each file once, under the first name that it is given, with the sources that hold it."""
    tables = {Path(source.samples).resolve() for source in sources if source.samples}
    names: dict[Path, str] = {}
    holders: dict[str, list[Source]] = {}
    for source in sources:
        for path in map(Path, source.paths):
            for file in mutation_files(path) if path.is_dir() else [path]:
                # A sample table may lie in the folder whose samples it describes.
                if (real := file.resolve()) not in tables or source.paths == (str(file),):
                    holders.setdefault(names.setdefault(real, str(file)), []).append(source)
    return holders


def _slices(rows: pa.Table, mask: pa.Array, cohort: str, path: str) -> Iterator[pa.Table]:
    chosen = rows if mask.true_count == len(rows) else rows.filter(mask)
    for start in range(0, len(chosen), _GROUP_ROWS):
        yield labelled(chosen.slice(start, _GROUP_ROWS), cohort, path)


def _row_groups(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Gather small tables, since a row group for each of a thousand files is slow to read."""
    pending: list[pa.Table] = []
    size = 0
    for table in tables:
        pending.append(table)
        size += len(table)
        if size >= _GROUP_ROWS:
            yield _joined(pending)
            pending, size = [], 0
    if pending:
        yield _joined(pending)


def _joined(tables: list[pa.Table]) -> pa.Table:
    return tables[0] if len(tables) == 1 else pa.concat_tables(tables).combine_chunks()
