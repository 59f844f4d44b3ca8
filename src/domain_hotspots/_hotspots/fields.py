"""Tables as plain arrays. Each step on a data frame takes time, and a run may have 300 cohorts."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._stats.arrays import Ints

Fields = dict[Any, Any]
"""A table's columns by name, each an array of NumPy's or of pandas'."""


def as_array(cells: pd.Series) -> Any:
    return cells.to_numpy() if isinstance(cells.dtype, np.dtype) else cells.array


def as_text(cells: Any) -> Any:
    return pd.array(cells, "str")


def as_fields(table: pd.DataFrame) -> Fields:
    return {name: as_array(cells) for name, cells in table.items()}


def as_frame(table: Fields, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame({name: table[name] for name in names}, copy=False)


def taken(table: Fields, rows: Ints) -> Fields:
    return {name: cells.take(rows) for name, cells in table.items()}


def listed(keys: Any, labels: Any, *, most: int | None = None, counted: bool = True) -> pd.Series:
    """For each key, in their order, its commonest labels, as in "PAAD 130; READ 41"."""
    tallies = defaultdict(list)
    for (key, label), size in Counter(zip(keys.tolist(), labels.tolist(), strict=True)).items():
        tallies[key].append((-size, label))
    texts = [
        "; ".join(f"{label} {-size}" if counted else label for size, label in sorted(own)[:most])
        for own in tallies.values()
    ]
    return pd.Series(texts, np.array(list(tallies), np.int64), "str")
