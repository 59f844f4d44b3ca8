"""Tables as the charts take them: a list of values for each column."""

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


def spaced(positions: list[int], length: int, most: int) -> list[bool]:
    """Which of `positions`, best first, can have a label that hides no better one."""
    taken: list[int] = []
    for position in positions:
        if len(taken) < most and all(abs(position - other) > length / 14 for other in taken):
            taken.append(position)
    return [position in taken for position in positions]
