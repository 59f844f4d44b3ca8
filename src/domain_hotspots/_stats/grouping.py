"""Grouping and labelling on integer codes, which is what keeps millions of rows cheap."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


def codes(column: pd.Series) -> Ints:
    """A categorical column's codes, with -1 for a missing value."""
    return column.cat.codes.to_numpy()


def integers(column: pd.Series) -> Ints:
    """A column of positions or lengths, with 0 for a missing value."""
    return column.to_numpy(np.int64, na_value=0)


def convert(column: pd.Series, function: Callable[[str], int], missing: int) -> Ints:
    """Apply `function` once to each category, and return its result for each row."""
    results = [*map(function, column.cat.categories.tolist()), missing]
    return np.array(results, np.int32)[codes(column)]


def recode(column: pd.Series, fold: Callable[[str], str]) -> Ints:
    """Codes that are equal where `fold` makes the values equal."""
    seen: dict[str, int] = {}
    return convert(column, lambda value: seen.setdefault(fold(value), len(seen)), -1)


def row_numbers(names: pd.Series, among: pd.Index) -> NDArray[np.int64]:
    """Where each name is, or -1. Each distinct name is looked up once."""
    coded = names.astype("category").cat
    return np.append(among.get_indexer(coded.categories), -1)[coded.codes]


def group(*keys: Any) -> Ints:
    """Number the distinct combinations of integer keys from 0, in order of appearance."""
    combined, size = np.zeros(len(keys[0]), np.int64), 1
    for key in keys:
        values = np.asarray(key, np.int64)
        lowest = int(values.min(initial=0))
        span = int(values.max(initial=0)) - lowest + 1
        if size * span >= 2**63:
            combined, distinct = pd.factorize(combined)
            size = len(distinct)
        combined, size = combined * span + (values - lowest), size * span
    return pd.factorize(combined)[0]


def firsts(groups: Ints) -> Ints:
    """The index of each group's first member."""
    first = np.zeros(int(groups.max(initial=-1)) + 1, np.int64)
    first[groups[::-1]] = np.arange(len(groups))[::-1]
    return first


def is_first(groups: Ints) -> Mask:
    """Whether each member is its group's first."""
    first = np.zeros(len(groups), bool)
    first[firsts(groups)] = True
    return first


def repeats(first: Any, second: Any, keep: Literal["first", False] = "first") -> Mask:
    """`DataFrame.duplicated` for two keys of 32 bits, where few pairs are there twice.

    Sorting finds those few in a fraction of the memory that hashing them all would take.
    """
    key = (np.asarray(first, np.int64) << 32) + np.asarray(second)
    ordered = np.sort(key)
    found = pd.Index(key).isin(ordered[1:][ordered[1:] == ordered[:-1]])
    found[found] = pd.Index(key[found]).duplicated(keep)
    return found


def total(groups: Ints, values: Any) -> Floats:
    """For each member, the sum of `values` over its group."""
    return np.bincount(groups, values).astype(np.float64, copy=False)[groups]


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """`arange(start, start + size)` for each pair, end to end."""
    return np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def overwrite(column: pd.Series, rows: Ints, values: Any) -> pd.Series:
    """A categorical column with `values` in the places `rows`."""
    new = pd.Categorical(values)
    categories = column.cat.categories
    categories = categories.append(new.categories.difference(categories)).astype("str")
    result = codes(column).astype(np.int32)
    result[rows] = np.append(categories.get_indexer(new.categories), -1)[new.codes]
    return pd.Series(pd.Categorical.from_codes(result, categories), column.index)
