"""The VCF record that ANNOVAR copies to the end of a table's row, under the name Otherinfo."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa

from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reading.annotators import trimmed
from domain_hotspots._reading.arrays import Columns, Indices, clean
from domain_hotspots._reading.genotypes import FIXED_COLUMNS, Call, Record, Tumour, find_calls
from domain_hotspots._reading.vcf import as_record, call_columns
from domain_hotspots._reading.vcf_header import find_tumours
from domain_hotspots._tables.cells import split_line
from domain_hotspots._tables.table import Table, fold

_FIRST_LINES = 200
_RECORD = re.compile(r"[^\t]+\t\d+\t[^\t]*\t[ACGTN]+\t[ACGTN*.<][^\t]*\t", re.IGNORECASE)


def widened(table: Table) -> Table:
    """Look ahead, and name the cells that follow a last column Otherinfo, as newer versions do."""
    table = replace(table, lookahead=table.lookahead + "".join(islice(table.rest, _FIRST_LINES)))
    names = table.names[:]
    while not names[-1]:
        names.pop()
    if not re.fullmatch(r"otherinfo\d*", fold(names[-1])):
        return table
    first = int(fold(names[-1]).removeprefix("otherinfo") or 1)
    more = max(map(len, _first_rows(table)), default=0) - len(names)
    return replace(table, names=names + [f"Otherinfo{first + n}" for n in range(1, more + 1)])


class CopiedRecords:
    """Where in a row the record lies, if anywhere, and which of its samples are tumours."""

    def __init__(self, table: Table, after: int, path: StrPath) -> None:
        rows = [cells for cells in _first_rows(table) if len(cells) == len(table.names)]
        self.places = _find_record(rows, after)
        self._tumours: list[Tumour] = []
        if samples := [table.names[place] for place in self.places[FIXED_COLUMNS + 1 :]]:
            records = (self._record([cells[at] for at in self.places]) for cells in rows)
            self._tumours = find_tumours("", samples, filter(None, records), path)
        if len(self._tumours) == 1 and fold(self._tumours[0].name or "").startswith("otherinfo"):
            self._tumours = [self._tumours[0]._replace(name=None, normal_name=None)]

    def calls(self, columns: Mapping[int, pa.Array], text: Columns) -> tuple[Indices, Columns]:
        """The text of each row's calls, and the row of each call."""
        copied = zip(
            *(clean(columns[at]).fill_null(".").to_pylist() for at in self.places), strict=True
        )
        stated = (text[field].to_pylist() for field in ("sample", "ref_allele", "alt_allele"))
        found = [
            self._calls(self._record(cells), *row)
            for cells, *row in zip(copied, *stated, strict=True)
        ]
        owners = np.repeat(np.arange(len(found)), np.array(list(map(len, found)), np.int64))
        return owners, call_columns([call for calls in found for call in calls])

    def _record(self, cells: Sequence[str]) -> Record | None:
        return as_record(cells, len(self.places))

    def _calls(
        self, record: Record | None, sample: str | None, ref: str | None, alt: str | None
    ) -> list[Call]:
        if record is None:
            return [Call(0)]
        alleles = _alleles_of_row(record, ref or "-", alt or "-")
        tumours = self._tumours
        if sample and len(tumours) > 1:  # The row names its sample, so it must stay one row.
            tumours = [tumour for tumour in tumours if tumour.name == sample]
        if not alleles or (self._tumours and not tumours):
            return [Call(0, filter=record.cells[6])]
        return find_calls(record, tumours, alleles[:1])


def _alleles_of_row(record: Record, ref: str, alt: str) -> list[int]:
    """ANNOVAR gives each allele a row, but copies the whole record into each."""
    alleles = record.variants()
    if len(alleles) == 1:
        return alleles
    own = trimmed(ref.strip("-"), alt.strip("-"))
    forms = {n: trimmed(record.alleles[0], record.alleles[n]) for n in alleles}
    # An indel in a repeat may be written at another place, but keeps its length.
    return [n for n in alleles if forms[n] == own] or [
        n for n in alleles if _growth(*forms[n]) == _growth(*own) != 0
    ]


def _growth(ref: str, alt: str) -> int:
    return len(alt.strip("-")) - len(ref.strip("-"))


def _first_rows(table: Table) -> list[list[str]]:
    lines = table.lookahead.split("\n")[:_FIRST_LINES]
    return [[cell.strip() for cell in split_line(line, table.delimiter)] for line in lines if line]


def _find_record(rows: list[list[str]], after: int) -> range:
    width = len(rows[0]) if rows else 0
    for start in range(after + 1, width - FIXED_COLUMNS + 1):
        fits = [_RECORD.match("\t".join(cells[start : start + 6])) for cells in rows]
        if 2 * sum(map(bool, fits)) > len(rows):
            return range(start, _end_of_samples(rows, start + FIXED_COLUMNS))
    return range(0)


def _end_of_samples(rows: list[list[str]], keys: int) -> int:
    """People add columns of their own after the genotypes."""
    width = len(rows[0])
    if keys == width or not any(re.fullmatch(r"GT|\w+(:\w+)+", cells[keys]) for cells in rows):
        return keys
    is_genotype = re.compile(r"\.|[\d.]([/|][\d.]+)+|[\d.].*:.*").fullmatch
    end = keys + 1
    while end < width and any(is_genotype(cells[end]) for cells in rows):
        end += 1
    return end
