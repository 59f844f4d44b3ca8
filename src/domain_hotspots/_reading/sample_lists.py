"""Tables that name several samples for one variant: in one cell, or in VEP's IND."""

import logging
import re

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._job import INFERRED
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reading.arrays import (
    TEXT,
    group_numbers,
    map_distinct,
    to_numpy,
    whole,
    with_column,
)
from domain_hotspots._reading.somatic import Status, Zygosity
from domain_hotspots._reading.vcf_header import find_normals_by_name, match_normals
from domain_hotspots._tables.unpacking import check_rows

logger = logging.getLogger(__name__)

_SEPARATOR = "[;,|]"


def split_sample_lists(rows: pa.Table, is_plural: bool, path: StrPath) -> pa.Table:
    """Give each sample of a cell such as `S1;S2` a row. `is_plural` is of the column's name."""
    field = "patient" if rows["sample"].null_count == len(rows) else "sample"
    names = pc.unique(rows[field]).drop_null()
    suspects = names.filter(pc.match_substring_regex(names, _SEPARATOR)).to_pylist()
    if not suspects:
        return rows
    alone = set(names.to_pylist())
    lists = {cell: _parts(cell) for cell in suspects if _is_list(cell, is_plural, alone)}
    if not lists:
        return rows
    logger.log(INFERRED, "%s: a cell such as %.40r is read as a list of samples.", path, min(lists))
    cells = whole(rows[field]).fill_null("").dictionary_encode()
    parts = [lists.get(cell) or (cell or None,) for cell in cells.dictionary.to_pylist()]
    check_rows(int(to_numpy(pa.array(map(len, parts)).take(cells.indices)).sum()), path)
    listed = pa.array(parts, pa.list_(TEXT)).take(cells.indices)
    rows = with_column(rows.take(listed.value_parent_indices()), field, listed.flatten())
    # A list of patients beside a list of samples need not be in the same order.
    is_list = map_distinct(
        rows["patient"], lambda cell: _is_list(cell, is_plural, set()), pa.bool_()
    )
    return with_column(rows, "patient", pc.if_else(is_list, None, rows["patient"]))


def pair_individuals(rows: pa.Table) -> pa.Table:
    """VEP gives a VCF's normal rows of its own. They become evidence against its tumours' rows."""
    samples = pc.unique(rows["sample"]).drop_null().to_pylist()
    if not (normals := find_normals_by_name(samples)):
        return rows
    tumours = [sample for sample in samples if sample not in normals]
    matched = {name: next(iter(match_normals(name, tumours, normals)), None) for name in tumours}
    normal = map_distinct(rows["sample"], lambda name: matched.get(name, name))
    is_normal = pc.is_in(whole(rows["sample"]), pa.array(normals))
    has_allele = pc.not_equal(rows["tumour_zygosity"], Zygosity.REFERENCE.value).fill_null(True)
    variants = pa.array(group_numbers(normal, rows["mutation"], rows["alt_allele"]))
    is_inherited = pc.is_in(variants, variants.filter(pc.and_(is_normal, whole(has_allele))))
    changed = {
        "sample": pc.if_else(is_normal, None, rows["sample"]),
        "normal_sample": normal,
        "normal_zygosity": pc.if_else(is_inherited, Zygosity.HETEROZYGOUS.value, None),
        "status": pc.if_else(is_normal, Status.ABSENT.value, rows["status"]),
    }
    for name, cells in changed.items():
        rows = with_column(rows, name, cells)
    return rows


def _parts(cell: str) -> list[str]:
    parts = (part.strip() for part in re.split(_SEPARATOR, cell))
    return list(dict.fromkeys(part for part in parts if part))


def _is_list(cell: str, is_plural: bool, alone: set[str]) -> bool:
    """A comma or a bar may also lie within one name, as in `Case 3, relapse`."""
    if is_plural or ";" in cell:
        return bool(re.search(_SEPARATOR, cell))
    parts = _parts(cell)
    shapes = {re.sub(r"\d+", "0", part)[:2] for part in parts}
    return len(parts) > 1 and (len(shapes) == 1 or alone.issuperset(parts))
