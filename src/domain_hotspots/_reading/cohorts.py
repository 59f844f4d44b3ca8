"""A read job: the sources of a cohort, or of a file split into cohorts, into one Parquet file."""

import json
import logging
import os
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from domain_hotspots._output.atomic import StrPath, atomic
from domain_hotspots._output.checksums import describe_file
from domain_hotspots._reading.arrays import with_column
from domain_hotspots._reading.fates import NO_COHORT, Fate
from domain_hotspots._reading.files import ParsedFile, labelled, parse_file, sample_tables
from domain_hotspots._reading.patients import assign_patients, read_sample_table, set_apart
from domain_hotspots._reading.schema import READ_SCHEMA
from domain_hotspots._reading.selection import Selections
from domain_hotspots._reading.settings import Settings
from domain_hotspots._sources.folders import mutation_files
from domain_hotspots._sources.source import Source

logger = logging.getLogger(__name__)

_GROUP_ROWS = 2**18


def read_sources(sources: Sequence[Source], settings: Settings, output: StrPath) -> None:
    """Write the sources' rows as READ_SCHEMA, with the files read as JSON under `inputs`."""
    job = _Job(sources, settings)
    with atomic(output) as scratch, pq.ParquetWriter(scratch, READ_SCHEMA) as writer:
        for group in _row_groups(job.tables()):
            writer.write_table(group)
        inputs = json.dumps(list(job.inputs.values()))
        writer.add_key_value_metadata({"inputs": inputs})


class _Job:
    def __init__(self, sources: Sequence[Source], settings: Settings) -> None:
        self._sources, self._settings = sources, settings
        self._columns = sorted({source.select[0] for source in sources if source.select})
        self._selections = Selections()
        self._sample_table = cache(lambda path: read_sample_table(path, self._columns))
        self.inputs: dict[str, dict[str, Any]] = {}

    def tables(self) -> Iterator[pa.Table]:
        for path, sources in _sources_by_file(self._sources).items():
            parsed = parse_file(path, self._settings, self._columns)
            logger.info("%s: %s, %d rows.", path, parsed.dialect, len(parsed.rows))
            self._record(path, len(parsed.rows), parsed.dialect)
            yield from self._share_out(parsed, path, sources)
        self._selections.check()

    def _share_out(
        self, parsed: ParsedFile, path: str, sources: list[Source]
    ) -> Iterator[pa.Table]:
        masks = []
        for samples in dict.fromkeys(source.samples for source in sources):
            tables = [self._sample_table(str(table)) for table in sample_tables(path, samples)]
            for table in tables:
                self._record(str(table.path), len(table.by_sample | table.by_patient), "samples")
            rows = set_apart(assign_patients(parsed.rows, tables, path), os.path.normpath(path))
            readers = [source for source in sources if source.samples == samples]
            for cohort, mask in self._selections.masks(readers, rows, parsed.extra, tables, path):
                masks.append(mask)
                yield from _slices(rows, mask, cohort, path)
        left = pc.invert(reduce(pc.or_, masks))
        if left.true_count:
            logger.info("%s: no cohort selects %d rows.", path, left.true_count)
            fates = pa.repeat(Fate.NOT_SELECTED.value, len(rows))
            yield from _slices(with_column(rows, "fate", fates), left, NO_COHORT, path)

    def _record(self, path: str, rows: int, dialect: str) -> None:
        if path not in self.inputs:
            self.inputs[path] = describe_file(path) | {"rows": rows, "dialect": dialect}


def _sources_by_file(sources: Sequence[Source]) -> dict[str, list[Source]]:
    """Each file once, under the first name that it is given, with the sources that hold it."""
    tables = {Path(source.samples).resolve() for source in sources if source.samples}
    names: dict[Path, str] = {}
    holders: dict[str, list[Source]] = {}
    for source in sources:
        for path in map(Path, source.paths):
            for file in mutation_files(path) if path.is_dir() else [path]:
                # A sample table may lie in the folder whose samples it describes.
                if file.resolve() not in tables or source.paths == (str(file),):
                    name = names.setdefault(file.resolve(), str(file))
                    holders.setdefault(name, []).append(source)
    return holders


def _slices(rows: pa.Table, mask: pa.Array, cohort: str, path: str) -> Iterator[pa.Table]:
    chosen = rows if mask.true_count == len(rows) else rows.filter(mask)
    for start in range(0, len(chosen), _GROUP_ROWS):
        yield labelled(chosen.slice(start, _GROUP_ROWS), cohort, path)


def _row_groups(tables: Iterator[pa.Table]) -> Iterator[pa.Table]:
    """Gather small tables, since a row group for each of a thousand files is slow to read."""
    pending: list[pa.Table] = []
    size = 0
    for table in tables:
        pending.append(table)
        size += len(table)
        if size >= _GROUP_ROWS:
            yield pa.concat_tables(pending)
            pending, size = [], 0
    if pending:
        yield pa.concat_tables(pending)
