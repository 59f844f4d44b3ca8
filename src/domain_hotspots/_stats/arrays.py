"""Arrays: their types, rows of unequal length, look-ups, and grouping on integer codes.

Working on codes, and never on the text behind them, is what keeps millions of rows cheap.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

# Few enough for the intermediate arrays of a formula to stay in the processor's cache.
_CELLS_AT_ONCE = 20_000


class Ragged:
    """The layout of non-empty rows laid end to end.

    Without padding, a row's sum depends on that row alone, down to the last bit. That is what
    keeps a domain's result the same in any batch.
    """

    def __init__(self, lengths: Ints) -> None:
        self.lengths = lengths
        self.starts = np.cumsum(lengths) - lengths

    def rows(self) -> Ints:
        """The row of each cell."""
        return self.spread(np.arange(len(self.lengths)))

    def row_of(self, cells: Ints) -> Ints:
        """The row of these cells."""
        return np.searchsorted(self.starts, cells, "right") - 1

    def cells_of(self, rows: Ints) -> Ints:
        """All the cells of these rows."""
        return ranges(self.starts[rows], self.lengths[rows])

    def columns(self) -> Ints:
        """The place of each cell in its row, from 0."""
        return np.arange(self.lengths.sum()) - self.spread(self.starts)

    def spread(self, per_row: NDArray[Any]) -> NDArray[Any]:
        return per_row.repeat(self.lengths)

    def sum(self, cells: NDArray[Any]) -> NDArray[Any]:
        return np.add.reduceat(cells, self.starts)

    def min(self, cells: NDArray[Any]) -> NDArray[Any]:
        return np.minimum.reduceat(cells, self.starts)

    def max(self, cells: NDArray[Any]) -> NDArray[Any]:
        return np.maximum.reduceat(cells, self.starts)

    def logsumexp(self, cells: Floats) -> Floats:
        top = self.max(cells)
        return top + np.log(self.sum(np.exp(cells - self.spread(top))))

    def cumsum(self, cells: NDArray[Any]) -> NDArray[Any]:
        """Running sums within rows. Only for integers are they the same in any batch."""
        running = np.cumsum(cells)
        return running - self.spread((running - cells)[self.starts])


def sums(index: NDArray[Any], weights: NDArray[Any], size: int) -> Floats:
    """The total weight at each index below `size`."""
    return np.bincount(index, weights, size).astype(np.float64, copy=False)


def distinct(*arrays: Ints) -> Ints:
    """Their values, in order. Plain `np.unique` hashes them, which is many times slower."""
    values = np.concatenate(arrays)
    values.sort()
    return values[_is_new(values)]


def _is_new(ordered: Ints) -> Bools:
    is_new = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_new[1:])
    return is_new


def tally(values: Ints) -> tuple[Ints, Ints, Ints]:
    """The distinct values in order, the place of each value among them, and their counts.

    The values are below 2^31. Each is sorted with its place, which is quicker than `argsort`.
    """
    ordered = paired(values, np.arange(len(values), dtype=np.int32))
    ordered.sort()
    origin = ordered.astype(np.int32)
    ordered >>= 32
    starts = np.flatnonzero(_is_new(ordered))
    counts = np.diff(starts, append=len(values))
    places = np.empty(len(values), np.int32)
    places[origin] = np.arange(len(starts), dtype=np.int32).repeat(counts)
    return ordered[starts], places, counts


def stable_order(values: Ints) -> Ints:
    """A stable `argsort` of values below 2^31, in a third of the time."""
    ordered = paired(values, np.arange(len(values), dtype=np.int32))
    ordered.sort()
    return ordered.astype(np.int32)


def find(ordered: Ints, wanted: Ints) -> Ints:
    """Where each of `wanted` stands in the sorted array `ordered`, or -1."""
    if not len(ordered):
        return np.full(wanted.shape, -1)
    at = np.searchsorted(ordered, wanted)
    return np.where(ordered.take(at, mode="clip") == wanted, at, -1)


def is_among(ordered: Ints, few: Ints) -> Bools:
    """`np.isin` for a sorted array without repeats, at a cost that follows the `few`."""
    at, found = find(ordered, few), np.zeros(len(ordered), bool)
    found[at[at >= 0]] = True
    return found


def batches(lengths: Ints, cells: int = _CELLS_AT_ONCE) -> Iterator[slice]:
    """Split rows of these lengths into runs that are quick to work on together."""
    firsts = np.flatnonzero(np.diff(np.cumsum(lengths) // cells, prepend=-1))
    return (slice(first, last) for first, last in pairwise([*firsts, len(lengths)]))


def codes(column: pd.Series) -> Ints:
    """A column's codes as categories, with -1 for a missing value."""
    return _categorical(column).codes


def _categorical(column: pd.Series) -> "pd.Categorical[Any]":
    cells = column.array
    return cells if isinstance(cells, pd.Categorical) else pd.Categorical(cells)


def integers(column: pd.Series) -> Ints:
    """A column of positions or lengths, with 0 for a missing value."""
    return column.to_numpy(np.int64, na_value=0)


def convert(column: pd.Series, function: Callable[[str], int], missing: int) -> Ints:
    """Apply `function` once to each category, and return its result for each row."""
    coded = _categorical(column)
    results = [*map(function, coded.categories.tolist()), missing]
    return np.array(results, np.int32).take(coded.codes)


def is_one_of(column: pd.Series, values: Iterable[object]) -> Bools:
    """`Series.isin` for text, in a fraction of the time. None stands for a missing value."""
    wanted = set(values)
    return convert(column, wanted.__contains__, None in wanted) > 0


def recode(column: pd.Series, fold: Callable[[str], str]) -> Ints:
    """Codes that are equal where `fold` makes the values equal."""
    seen: dict[str, int] = {}
    return convert(column, lambda value: seen.setdefault(fold(value), len(seen)), -1)


def row_numbers(names: pd.Series, among: pd.Index) -> Ints:
    """Where each name is, or -1. Arrow finds text ten times as fast as `get_indexer` does."""

    def look_up(text: pd.Series | pd.Index) -> Ints:
        wanted, known = (pa.array(each.astype("str").array) for each in (text, among))
        return pc.index_in(wanted, known, skip_nulls=True).fill_null(-1).to_numpy().astype(np.int64)

    if isinstance(names.dtype, pd.CategoricalDtype):
        return np.append(look_up(names.dtype.categories), -1).take(codes(names))
    return look_up(names)


def group(*keys: Any, about: int | None = None) -> Ints:
    """Number the distinct combinations of integer keys from 0, in order of appearance.

    It is several times quicker if it knows `about` how many there are.
    """
    combined, size = np.zeros(len(keys[0]), np.int64), 1
    for key in keys:
        values = np.asarray(key)
        if values.dtype.kind != "i":
            values = values.astype(np.int64)
        if (span := int(values.max()) - int(values.min()) + 1 if len(values) else 1) == 1:
            continue
        if size * span >= 2**63:
            combined, seen = pd.factorize(combined)
            size = len(seen)
        combined *= span  # In place, since there may be tens of millions.
        combined += values
        size *= span
    return pd.factorize(combined, size_hint=about or min(size, len(combined)))[0]


def distinct_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The distinct rows of a table of text, in order of appearance, each with its `size`."""
    number = group_rows(table)
    return table.take(firsts(number)).assign(size=np.bincount(number))


def group_rows(table: pd.DataFrame) -> Ints:
    """`group` for columns of text, in half the memory that pandas takes. Missing is a value too."""
    return group(*(codes(cells) for _, cells in table.items()), about=1000)


def firsts(groups: Ints) -> Ints:
    """The index of each group's first member."""
    first = np.zeros(int(groups.max(initial=-1)) + 1, np.int64)
    first[groups[::-1]] = np.arange(len(groups))[::-1]
    return first


def is_first(groups: Ints) -> Bools:
    """Whether each member is its group's first."""
    first = np.zeros(len(groups), bool)
    first[firsts(groups)] = True
    return first


def paired(first: Any, second: Any) -> Ints:
    """Two keys of 32 bits as one, which sorts by the first."""
    key = np.array(first, np.int64)
    key <<= 32
    key += np.asarray(second)
    return key


def repeats(first: Any, second: Any, keep: Literal["first", False] = "first") -> Bools:
    """`DataFrame.duplicated` for two keys of 32 bits, where few pairs are there twice.

    Sorting finds those few in a fraction of the memory that hashing them all would take.
    """
    ordered = paired(first, second)
    ordered.sort()
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(twice):
        return np.zeros(len(ordered), bool)
    del ordered
    key = pd.Index(paired(first, second), copy=False)
    found = key.isin(twice)
    found[found] = key[found].duplicated(keep)
    return found


def total(groups: Ints, values: Any) -> Floats:
    """For each member, the sum of `values` over its group."""
    return np.bincount(groups, values).astype(np.float64, copy=False)[groups]


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """`arange(start, start + size)` for each pair, end to end."""
    return np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def cells_in(bounds: Ints, values: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """Each pair of an index into `rows` and one of that row's `values`, which `bounds` divide."""
    first = bounds[:-1][rows].astype(np.int64)
    sizes = bounds[1:][rows] - first
    return np.arange(len(rows)).repeat(sizes), values[ranges(first, sizes)].astype(np.int64)


def overwrite(column: pd.Series, rows: Ints, values: Any) -> pd.Series:
    """A categorical column with `values` in the places `rows`."""
    new = pd.Categorical(values)
    categories = column.cat.categories
    categories = categories.append(new.categories.difference(categories)).astype("str")
    result = codes(column).astype(np.int32)
    result[rows] = np.append(categories.get_indexer(new.categories), -1)[new.codes]
    return pd.Series(pd.Categorical.from_codes(result, categories), column.index)
