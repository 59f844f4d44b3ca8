"""The few operations on Arrow columns that reading is made of."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Columns = dict[str, pa.Array]
Indices = NDArray[np.int64]

TEXT = pa.string()
_EMPTY = ("", ".", "NA", "N/A", "NaN", "NULL", "None", "<NA>", "#N/A", "---")
_EMPTY_CELLS = sorted({case(word) for word in _EMPTY for case in (str, str.lower, str.upper)})


def or_nulls(columns: Mapping[str, pa.Array], length: int) -> Columns:
    """`columns`, in which any other name gives a column of nulls."""
    return defaultdict(lambda: pa.nulls(length, TEXT), columns)


def clean(cells: pa.Array) -> pa.Array:
    """Strip spaces and stray quotes, and turn every way of writing nothing into null."""
    return without(pc.utf8_trim(cells, ' \t\n"\0\xa0\ufeff'), *_EMPTY_CELLS)


def without(cells: pa.Array, *words: str) -> pa.Array:
    return blank(cells, pc.is_in(cells, pa.array(words, TEXT)))


def blank(cells: pa.Array, where: pa.Array) -> pa.Array:
    return pc.if_else(where, pa.scalar(None, cells.type), cells)


def map_distinct(
    cells: pa.Array, function: Callable[[str], Any], type: pa.DataType = TEXT
) -> pa.Array:
    """Call `function` once for each distinct value. Null stays null."""
    if cells.null_count == len(cells):
        return pa.nulls(len(cells), type)
    encoded = whole(cells).dictionary_encode()
    results = [function(value) for value in encoded.dictionary.to_pylist()]
    return pa.array(results, type).take(encoded.indices)


def integers(cells: pa.Array, type: pa.DataType) -> pa.Array:
    """Positive whole numbers, also as `1,234`, `1234.0` or `1.234E+03`. Anything else is null."""
    if cells.null_count == len(cells):
        return pa.nulls(len(cells), type)
    if not pc.all(pc.ascii_is_decimal(cells)).as_py():
        odd = blank(cells, pc.ascii_is_decimal(cells))
        cells = pc.coalesce(map_distinct(odd, _digits), cells)
    digits = 9 if type == pa.int32() else 18
    fits = pc.and_(pc.ascii_is_decimal(cells), pc.less_equal(pc.binary_length(cells), digits))
    values = blank(cells, pc.invert(fits)).cast(type)
    return blank(values, pc.equal(values, 0))


def numbers(cells: pa.Array) -> pa.Array:
    """Numbers from 0 up, also with a decimal comma. Anything else is null."""
    if cells.null_count == len(cells):
        return pa.nulls(len(cells), pa.float32())
    try:
        values = cells.cast(pa.float32())
    except pa.ArrowInvalid:
        cells = pc.replace_substring_regex(cells, r"^([1-9]\d{0,2}),(\d{3})$", r"\1\2")
        cells = pc.replace_substring(cells, ",", ".")
        is_number = pc.match_substring_regex(cells, r"^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$")
        values = blank(cells, pc.invert(is_number)).cast(pa.float32())
    return blank(values, pc.or_(pc.less(values, 0), pc.invert(pc.is_finite(values))))


def same(left: pa.Array, right: pa.Array) -> pa.Array:
    return pc.equal(left, right).fill_null(False)


def whole(cells: pa.Array | pa.ChunkedArray) -> pa.Array:
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells


def to_numpy(cells: pa.Array, null: int = 0) -> Indices:
    return np.asarray(whole(cells).cast(pa.int64()).fill_null(null))


def group_numbers(*keys: pa.Array | Indices) -> Indices:
    """Number the distinct combinations of `keys` from 0. Null is a value like any other."""
    groups = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        codes = _codes(key)
        groups = _codes(groups * (codes.max(initial=0) + 1) + codes)
    return groups


def spread(values: pa.Array, places: Indices, length: int) -> pa.Array:
    """A column of `length` nulls with `values` at `places`."""
    source = np.full(length, -1)
    source[places] = np.arange(len(places))
    return whole(values).take(pa.array(source, mask=source < 0))


def with_column(table: pa.Table, name: str, cells: pa.Array) -> pa.Table:
    return table.set_column(table.column_names.index(name), name, cells)


def with_fate(table: pa.Table, where: pa.Array, fate: str) -> pa.Table:
    """Give `fate` to the rows in `where` that have none yet."""
    given = pc.if_else(where, str(fate), pa.scalar(None, TEXT))
    return with_column(table, "fate", pc.coalesce(table["fate"], given))


def _digits(text: str) -> str | None:
    if match := re.fullmatch(r"(\d)(?:[.,](\d+))?([eE])\+?(\d\d?)", text):
        # A spreadsheet's 5.53E+07 has lost digits. R writes 4.7e+07 only where that is shorter.
        decimals, exponent = match[2] or "", int(match[4])
        is_whole = exponent <= len(decimals) or (match[3] == "e" and len(text) <= exponent)
        is_exact = is_whole and len(decimals.rstrip("0")) <= exponent
        return match[1] + decimals[:exponent].ljust(exponent, "0") if is_exact else None
    return re.sub(r"[,.'\u2019\s](\d{3})|[.,]00?$", r"\1", text)


def _codes(key: pa.Array | Indices) -> Indices:
    cells = pa.array(key) if isinstance(key, np.ndarray) else whole(key)
    return to_numpy(cells.dictionary_encode(null_encoding="encode").indices)
