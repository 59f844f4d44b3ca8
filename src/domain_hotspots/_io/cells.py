"""A table's cells as Arrow columns: what counts as empty, and numbers as people write them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from domain_hotspots._stats.arrays import Ints, group

Columns = dict[str, pa.Array]

TEXT = pa.string()
_EMPTY = ("", ".", "NA", "N/A", "NaN", "NULL", "None", "<NA>", "#N/A", "---")
_EMPTY_CELLS = sorted({case(word) for word in _EMPTY for case in (str, str.lower, str.upper)})
_PADDING = ' \t\n"\0\xa0\ufeff'


def or_nulls(columns: Mapping[str, pa.Array], length: int) -> Columns:
    """`columns`, in which any other name gives a column of nulls."""
    return defaultdict(lambda: pa.nulls(length, TEXT), columns)


def clean(cells: pa.Array, also_empty: tuple[str, ...] = ()) -> pa.Array:
    """Strip spaces and stray quotes, and turn every way of writing nothing into null."""
    trimmed = pc.utf8_trim(cells, _PADDING) if may_hold(cells, _PADDING) else cells
    return without(trimmed, *_EMPTY_CELLS, *also_empty)


def may_hold(cells: pa.Array | pa.ChunkedArray, characters: str) -> bool:
    """False only if no cell has any of these. A look at the bytes spares most columns a search."""
    chunks = cells.chunks if isinstance(cells, pa.ChunkedArray) else [cells]
    texts = (bytes(chunk.buffers()[2] or b"") for chunk in chunks)
    return any(character.encode()[0] in text for text in texts for character in characters)


def without(cells: pa.Array, *words: str) -> pa.Array:
    return blank(cells, is_in(cells, *words))


def is_in(cells: pa.Array, *words: str) -> pa.Array:
    return pc.is_in(cells, options=_lookup(words))


def is_empty(*columns: pa.Array) -> bool:
    """Whether all is null. Most files lack most fields, and a small file's time goes on calls."""
    return all(cells.null_count == len(cells) for cells in columns)


def blank(cells: pa.Array, where: pa.Array) -> pa.Array:
    """`cells`, with null unless `where` is false."""
    if is_empty(cells) or (isinstance(where, pa.Array) and where.false_count == len(where)):
        return cells
    return pc.if_else(where, pa.scalar(None, cells.type), cells)


def first_of(*columns: pa.Array) -> pa.Array:
    """In each row, the first value that is not null."""
    filled = [cells for cells in columns if cells.null_count < len(cells)] or [columns[0]]
    return pc.coalesce(*filled) if len(filled) > 1 and filled[0].null_count else filled[0]


def map_distinct(
    cells: pa.Array, function: Callable[[str], Any], type: pa.DataType = TEXT
) -> pa.Array:
    """Call `function` once for each distinct value. Null stays null."""
    if is_empty(cells):
        return pa.nulls(len(cells), type)
    encoded = whole(cells).dictionary_encode()
    results = [function(value) for value in encoded.dictionary.to_pylist()]
    return pa.array(results, type).take(encoded.indices)


def integers(cells: pa.Array, type: pa.DataType) -> pa.Array:
    """Positive whole numbers, also as `1,234`, `1234.0` or `1.234E+03`. Anything else is null."""
    if is_empty(cells):
        return pa.nulls(len(cells), type)
    is_plain = pc.ascii_is_decimal(cells)
    if is_plain.false_count:
        cells = pc.coalesce(map_distinct(blank(cells, is_plain), _digits), cells)
        cells = blank(cells, pc.invert(pc.ascii_is_decimal(cells)))
    digits = pa.scalar(9 if type == pa.int32() else 18, pa.int32())
    values = blank(cells, pc.greater(pc.binary_length(cells), digits)).cast(type)
    return blank(values, pc.equal(values, pa.scalar(0, type)))


def numbers(cells: pa.Array) -> NDArray[np.floating]:
    """Numbers from 0 up, also with a decimal comma or a percent sign. Anything else is NaN."""
    if is_empty(cells):
        return np.full(len(cells), np.nan, np.float32)
    try:
        parsed = cells.cast(pa.float32())
    except pa.ArrowInvalid:
        parsed = map_distinct(cells, _number, pa.float32())
    values = parsed.to_numpy(zero_copy_only=False)
    return np.where((values >= 0) & (values < 1e12), values, np.float32("nan"))


def counts(cells: pa.Array) -> NDArray[np.floating]:
    """As `numbers`. A count has no decimals, so 1.200 is 1200."""
    values = numbers(cells)
    return numbers(map_distinct(cells, _digits)) if (values > np.floor(values)).any() else values


def same(left: pa.Array, right: pa.Array) -> pa.Array:
    return pc.equal(left, right).fill_null(False)


def whole(cells: pa.Array | pa.ChunkedArray) -> pa.Array:
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells


def to_numpy(cells: pa.Array, null: int = 0) -> Ints:
    return np.asarray(whole(cells).cast(pa.int64()).fill_null(null))


def group_numbers(*keys: pa.Array | Ints) -> Ints:
    """Number the distinct combinations of `keys` from 0. Null is a value like any other."""
    return group(*(key if isinstance(key, np.ndarray) else _codes(key) for key in keys))


def take_rows(columns: Columns, rows: Ints | pa.Array, *names: str) -> Columns:
    """These rows of the named columns, or of all."""
    return {name: columns[name].take(rows) for name in names or columns}


def spread(values: pa.Array, places: Ints, length: int) -> pa.Array:
    """A column of `length` nulls with `values` at `places`."""
    source = np.full(length, -1)
    source[places] = np.arange(len(places))
    return whole(values).take(pa.array(source, mask=source < 0))


def beside(left: pa.Table, right: pa.RecordBatch) -> pa.Table:
    """The columns of both, which have the same rows."""
    return pa.table([*left.columns, *right.columns], [*left.column_names, *right.column_names])


def with_column(table: pa.Table, name: str, cells: pa.Array) -> pa.Table:
    return table.set_column(table.column_names.index(name), name, cells)


def with_fate(table: pa.Table, where: pa.Array, fate: str) -> pa.Table:
    """Give `fate` to the rows in `where` that have none yet."""
    given = pc.if_else(where, str(fate), pa.scalar(None, TEXT))
    return with_column(table, "fate", pc.coalesce(table["fate"], given))


@lru_cache(maxsize=256)
def _lookup(words: tuple[str, ...]) -> pc.SetLookupOptions:
    return pc.SetLookupOptions(pa.array(words, TEXT))


def _digits(text: str) -> str | None:
    text = unicodedata.normalize("NFKC", text)  # East Asian keyboards type full-width digits.
    if match := re.fullmatch(r"(\d)(?:[.,](\d+))?([eE])\+?(\d\d?)", text):
        # A spreadsheet's 5.53E+07 has lost digits. R writes 4.7e+07 only where that is shorter.
        decimals, exponent = match[2] or "", int(match[4])
        is_whole = exponent <= len(decimals) or (match[3] == "e" and len(text) <= exponent)
        is_exact = is_whole and len(decimals.rstrip("0")) <= exponent
        return match[1] + decimals[:exponent].ljust(exponent, "0") if is_exact else None
    return re.sub(r"[,.'\u2019\s](\d{3})|[.,]00?$", r"\1", text)


def _number(text: str) -> float | None:
    text = unicodedata.normalize("NFKC", text)
    if re.fullmatch(r"[1-9]\d{0,2}([,'\s]\d{3})+", text):
        text = re.sub(r"\D", "", text)
    try:
        return float(text.rstrip("% ").replace(",", "."))
    except ValueError:
        return None


def _codes(cells: pa.Array) -> Ints:
    return to_numpy(whole(cells).dictionary_encode(null_encoding="encode").indices)
