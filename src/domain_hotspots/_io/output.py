"""TSV, which is for people."""

from collections.abc import Collection
from typing import TextIO

import pandas as pd

from domain_hotspots._io.files import StrPath, atomic

# A lone dash is an allele, and a signed number is no formula.
_FORMULA = r"(\s*(?:[=@]|[+-].*[^\d.]).*)$"


def print_tsv(table: pd.DataFrame, stream: TextIO) -> None:
    """Write `table` with six significant digits, and with text that stays text."""
    table = table.copy()
    for index, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            table.isetitem(index, _inert(table.iloc[:, index]).array)
    table.columns = pd.Index(_inert(table.columns.to_series()))
    table.to_csv(stream, sep="\t", index=False, float_format="%.6g", lineterminator="\n")


def write_tsv(table: pd.DataFrame, path: StrPath) -> None:
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        print_tsv(table, stream)


def read_tsv(path: StrPath, text: Collection[str]) -> pd.DataFrame:
    """Read back what `write_tsv` wrote. The columns `text` stay text, even "NA" and "007"."""
    table = pd.read_csv(
        path, sep="\t", dtype=dict.fromkeys(text, "str"), keep_default_na=False, na_values=[""]
    )
    for name in table.columns.intersection(list(text)):
        table[name] = cells = table[name].fillna("")
        if cells.str.startswith("'").any():
            table[name] = cells.str.replace("^'" + _FORMULA, r"\1", regex=True)
    return table


def _inert(cells: pd.Series) -> pd.Series:
    """Keep each cell on its line, and put an apostrophe before what a spreadsheet would run."""
    text = cells.astype("str")
    if not text.str.contains(r"[\t\r\n]|^\W").any():
        return text
    text = text.str.replace(r"[\t\r\n]", " ", regex=True)
    return text.str.replace("^" + _FORMULA, r"'\1", regex=True)
