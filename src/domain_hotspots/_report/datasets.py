"""Tables as the charts take them: a list of values for each column."""

from collections import defaultdict
from typing import Any

import pandas as pd

Dataset = dict[str, list[Any]]
Chart = dict[str, Dataset]


def dataset(table: pd.DataFrame) -> Dataset:
    """Numbers keep three significant digits, and truth values become 0 and 1, to save space."""
    columns: Dataset = {}
    for name, cells in table.items():
        if pd.api.types.is_float_dtype(cells):
            columns[str(name)] = [float(f"{value:.3g}") for value in cells.tolist()]
        else:
            columns[str(name)] = (cells.astype(int) if cells.dtype == bool else cells).tolist()
    return columns


def datasets_by(table: pd.DataFrame, key: str, names: list[str]) -> dict[str, Dataset]:
    """The columns `names` for each value of `key`. Any other value gets no rows."""
    columns = dataset(table[names])
    split: dict[str, Dataset] = defaultdict(lambda: {name: [] for name in names})
    for value, rows in table.groupby(key).indices.items():
        split[str(value)] = {name: [cells[row] for row in rows] for name, cells in columns.items()}
    return split


def spaced(positions: list[int], counts: list[int], length: int, most: int) -> list[bool]:
    """Which points, highest first, can have a label that hides no higher one's."""
    points = [(x / length, (y / counts[0]) ** 0.5) for x, y in zip(positions, counts, strict=True)]
    taken: list[tuple[float, float]] = []
    for x, y in points:
        if len(taken) < most and all(abs(x - a) > 0.1 or abs(y - b) > 0.08 for a, b in taken):
            taken.append((x, y))
    return [point in taken for point in points]
