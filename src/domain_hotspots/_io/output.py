"""TSV, which is for people."""

import csv
import re
from collections.abc import Collection
from math import isnan
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd
import pyarrow as pa

from domain_hotspots._io.cells import may_hold
from domain_hotspots._io.files import StrPath, atomic

# A lone dash is an allele, and a signed number is no formula.
_FORMULA = r"(\s*(?:[=@]|[+-].*[^\d.]).*)$"
_ODD = re.compile(r"[\t\r\n]|\0[\s=@+-]")
_BREAK = re.compile(r"[\t\r\n]")
_IS_FORMULA = re.compile(_FORMULA, re.ASCII).match
_ROWS_AT_ONCE = 20_000


def print_tsv(table: pd.DataFrame, stream: TextIO) -> None:
    """Write `table` with six significant digits, and with text that stays text."""
    writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
    writer.writerow(_cells(table.columns.astype("str")))
    for start in range(0, len(table), _ROWS_AT_ONCE):
        part = table.iloc[start : start + _ROWS_AT_ONCE]
        writer.writerows(zip(*(_cells(column) for _, column in part.items()), strict=True))


def write_tsv(table: pd.DataFrame, path: StrPath) -> None:
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        print_tsv(table, stream)


def read_tsv(path: StrPath, text: Collection[str]) -> pd.DataFrame:
    """Read back what `write_tsv` wrote. The columns `text` stay text, even "NA" and "007"."""
    with Path(path).open(encoding="utf-8-sig", newline="") as stream:
        names = next(csv.reader(stream, delimiter="\t"), [])
    gaps = {name: [""] for name in names if name not in text}
    table = pd.read_csv(
        path, sep="\t", dtype=dict.fromkeys(text, "str"), keep_default_na=False, na_values=gaps
    )
    for name in filter(text.__contains__, table):
        if may_hold(pa.array(table[name].array), "'"):
            table[name] = table[name].str.replace("^'" + _FORMULA, r"\1", regex=True)
    return table


def _cells(column: pd.Series | pd.Index) -> list[Any]:
    if column.dtype.kind == "f":
        numbers = column.to_numpy(float, na_value=np.nan).tolist()
        return ["" if isnan(number) else f"{number:.6g}" for number in numbers]
    if pd.api.types.is_numeric_dtype(column.dtype):
        return column.to_numpy(object, na_value="").tolist()
    cells = column.astype("str").to_numpy(object, na_value="").tolist()
    return list(map(_inert, cells)) if _ODD.search("\0".join(["", *cells])) else cells


def _inert(cell: str) -> str:
    """Keep a cell on its line, and put an apostrophe before what a spreadsheet would run."""
    cell = _BREAK.sub(" ", cell)
    return "'" + cell if _IS_FORMULA(cell) else cell
