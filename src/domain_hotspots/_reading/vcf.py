"""The rows of a VCF: one for each record and tumour that carries it."""

import io
import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pysam

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reading.arrays import TEXT, Columns, or_nulls
from domain_hotspots._reading.dialects import ANNOTATION, VCF
from domain_hotspots._reading.effects import choose, list_others, standing
from domain_hotspots._reading.fates import Fate
from domain_hotspots._reading.fields import gather, read_effects, read_sites
from domain_hotspots._reading.layout import find_places
from domain_hotspots._reading.vcf_header import (
    Annotation,
    find_annotation,
    find_tumours,
    find_vcf_build,
    sample_name,
)
from domain_hotspots._tables.cells import is_blank, split_line
from domain_hotspots._tables.table import Table

logger = logging.getLogger(__name__)

_BLOCK_ROWS = 10_000
_FIXED = len(VCF.signature)
_SITE = (
    *("sample", "chromosome", "start", "ref_allele", "alt_allele", "filter", "normal_sample"),
    *("tumour_depth", "tumour_alt_reads", "normal_depth", "normal_alt_reads"),
)


class _Call(NamedTuple):
    row: int
    fate: Fate | None
    site: tuple[str | None, ...] = (None,) * len(_SITE)
    entries: tuple[list[str], ...] = ()


def records_as_cells(table: Table) -> Iterator[list[str]]:
    for line in chain(io.StringIO(table.lookahead), table.rest):
        cells = [cell.strip() for cell in split_line(line, table.delimiter)]
        if not is_blank(cells) and not cells[0].startswith("#"):
            yield cells


class Vcf:
    def __init__(self, table: Table, path: StrPath) -> None:
        self._table, self._path = table, path
        self._names = [name for name in table.names if name]
        # A spreadsheet quotes and pads the header lines too.
        lines = (table.delimiter.join(split_line(line, table.delimiter)) for line in table.comments)
        header = "\n".join(line.rstrip(table.delimiter) for line in lines)
        self.annotation = find_annotation(header)
        self._build = find_vcf_build(header)
        samples = self._names[_FIXED + 1 :]
        if len(set(samples)) < len(samples):
            raise UserError(f"{path}: two sample columns have the same name. Rename one.")
        self._tumours = {name: sample_name(header, name) for name in find_tumours(header, samples)}
        normals = [name for name in samples if name not in self._tumours]
        self._normal = normals[0] if len(samples) == 2 and len(normals) == 1 else None
        self._normal_name = self._normal and sample_name(header, self._normal)
        if len(samples) == 2 and not normals:
            logger.warning(
                "%s: both %s and %s are read as tumours. If one is the normal, say so in a header "
                "line: ##normal_sample=NAME",
                *(path, *samples),
            )

    def read_rows(self) -> Iterator[Columns]:
        with self._open() as records:
            calls = chain.from_iterable(map(self._calls, enumerate(records, 1)))
            block = list(islice(calls, _BLOCK_ROWS))
            yield self._columns(block)
            while block := list(islice(calls, _BLOCK_ROWS)):
                yield self._columns(block)

    @contextmanager
    def _open(self) -> Iterator[Iterator[Any]]:
        """Yield pysam's records, with None for each that is malformed.

        htslib reads only clean text and gives up on any field that breaks its declared type. So
        it gets a copy, whose header declares only the fields that we use.
        """
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "copy.vcf")
            with copy.open("w", encoding="utf-8") as stream:
                stream.write(self._plain_header())
                is_sound = []
                for cells in records_as_cells(self._table):
                    is_sound.append(self._is_sound(cells))
                    if is_sound[-1]:
                        stream.write("\t".join(cells[: len(self._names)]).replace("\0", "") + "\n")
            verbosity = pysam.set_verbosity(0)
            try:
                with pysam.VariantFile(str(copy)) as file:
                    yield (_next_record(file) if sound else None for sound in is_sound)
            finally:
                pysam.set_verbosity(verbosity)

    def _plain_header(self) -> str:
        samples = self._names[_FIXED + 1 :]
        names = [*VCF.signature, *(["FORMAT", *samples] if samples else [])]
        return "##fileformat=VCFv4.2\n#" + "\t".join(names) + "\n"

    def _is_sound(self, cells: list[str]) -> bool:
        width = len(self._names)
        is_whole = len(cells) >= width and is_blank(cells[width:])
        return is_whole and all(cells[:2] + cells[3:5]) and cells[1].isdecimal()

    def _calls(self, numbered: tuple[int, Any]) -> list[_Call]:
        row, record = numbered
        if record is None:
            return [_Call(row, Fate.MALFORMED_ROW)]
        every = list(range(1, len(record.alleles)))
        if not record.samples:
            return [self._call(row, record, None, every, None if every else Fate.NOT_IN_TUMOUR)]
        calls = []
        is_alone = len(self._tumours) == 1
        inherited = _genotype(record.samples[self._normal]) if self._normal else []
        for column, name in self._tumours.items():
            if carried := _carried(record.samples[column], every, is_alone):
                somatic = [allele for allele in carried if allele not in inherited]
                fate = None if somatic else Fate.NOT_SOMATIC
                calls.append(self._call(row, record, name, somatic or carried, fate))
        only = next(iter(self._tumours.values())) if is_alone else None
        return calls or [self._call(row, record, only, every, Fate.NOT_IN_TUMOUR)]

    def _call(
        self, row: int, record: Any, sample: str | None, alleles: list[int], fate: Fate | None
    ) -> _Call:
        entries = _entries(record, alleles, self.annotation) if self.annotation else ()
        alt = record.alleles[alleles[0]] if alleles else None
        filters = ";".join(record.filter.keys()) or None
        site = (sample, record.chrom, str(record.pos), record.ref, alt, filters, self._normal_name)
        column = next((column for column, name in self._tumours.items() if name == sample), None)
        reads = (*_reads(record, column, alleles), *_reads(record, self._normal, alleles))
        return _Call(row, fate, (*site, *reads), entries)

    def _columns(self, calls: list[_Call]) -> Columns:
        length = len(calls)
        sites = {
            name: pa.array([call.site[index] for call in calls], TEXT)
            for index, name in enumerate(_SITE)
        }
        sites["build"] = pa.array([self._build] * length, TEXT)
        entries = [entry for call in calls for entry in call.entries]
        owners = np.repeat(np.arange(length), [len(call.entries) for call in calls] or 0)
        places = find_places(self.annotation.fields if self.annotation else [], ANNOTATION)
        columns = {
            place: pa.array([entry[place] for entry in entries], TEXT)
            for place in set(chain.from_iterable(places.values()))
        }
        text = gather(columns, places, len(entries))
        effects = read_effects(text, {}) | {"standing": standing(text)}
        best = choose(owners, effects, length)
        chosen = {name: cells.take(best) for name, cells in effects.items()}
        sites["population_af"] = text["population_af"].take(best)
        return {
            **read_sites(or_nulls(sites, length)),
            **chosen,
            "other_changes": list_others(owners, effects, chosen),
            "row": pa.array([call.row for call in calls], pa.int64()),
            "fate": pa.array([call.fate for call in calls], TEXT),
        }


def _next_record(file: Any) -> Any:
    try:
        return next(file)
    except (OSError, ValueError):
        return None


def _genotype(sample: Any) -> list[int]:
    return [allele for allele in sample.allele_indices if allele is not None]


def _reads(record: Any, column: str | None, alleles: list[int]) -> tuple[str | None, str | None]:
    """A sample's depth, and its reads with the first of `alleles`."""
    if column is None or not alleles:
        return None, None
    sample = record.samples[column]
    depths = _text(sample.get("AD")).split(",")
    if len(depths) == len(record.alleles) and all(map(str.isdecimal, depths)):
        return str(sum(map(int, depths))), depths[alleles[0]]
    return _text(sample.get("DP")) or None, None


def _carried(sample: Any, alleles: list[int], is_alone: bool) -> list[int]:
    """The alternative alleles that a tumour carries."""
    depths = _text(sample.get("AD")).split(",")
    has_depths = len(depths) == len(alleles) + 1 and all(map(str.isdecimal, depths))
    # Mutect2 gives every tumour of a joint call the genotype 0/1, with or without reads.
    if has_depths and not is_alone:
        alleles = [allele for allele in alleles if int(depths[allele])]
    if genotype := _genotype(sample):
        return [allele for allele in alleles if allele in genotype]
    if is_alone:  # Strelka writes no genotypes.
        return alleles
    has_data = any(_text(value).strip(".,") for value in sample.values())
    return alleles if has_data and "GT" not in sample else []


def _entries(record: Any, alleles: list[int], annotation: Annotation) -> tuple[list[str], ...]:
    """The record's annotations that concern `alleles`, each split into its fields."""
    fields = annotation.fields
    text = _text(record.info.get(annotation.key)) if annotation.key in record.info else ""
    entries = [entry.split("|") for entry in text.split(",") if "|" in entry]
    entries = [entry + [""] * (len(fields) - len(entry)) for entry in entries]
    if len(record.alleles) <= 2:
        return tuple(entries)
    if "ALLELE_NUM" in fields:
        place, wanted = fields.index("ALLELE_NUM"), {str(allele) for allele in alleles}
    else:
        names = _allele_names(record.alleles, annotation)
        place = fields.index("Allele") if "Allele" in fields else 0
        wanted = {names[allele] for allele in alleles}
    return tuple(entry for entry in entries if entry[place] in wanted)


def _allele_names(alleles: tuple[str, ...], annotation: Annotation) -> list[str]:
    """VEP drops the first base from the alleles of an indel, if they all share it."""
    bases = [allele for allele in alleles if allele != "*"]
    is_anchored = len(set(map(len, bases))) > 1 and len({allele[0] for allele in bases}) == 1
    if annotation.annotator == "VEP" and is_anchored:
        return [allele[1:] or "-" for allele in alleles]
    return list(alleles)


def _text(value: Any) -> str:
    values = value if isinstance(value, tuple) else (value,)
    return ",".join(str(each) for each in values if each is not None)
