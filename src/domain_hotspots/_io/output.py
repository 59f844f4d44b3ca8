"""TSV for people, Parquet between rules."""

from collections.abc import Collection
from typing import TextIO

import pandas as pd
from pyarrow import feather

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


def write_parquet(table: pd.DataFrame, path: StrPath, *, categories: bool = True) -> None:
    """Without `categories`, readers get such columns as plain text."""
    # Looking for repeats among fractions, and keeping each column's range, is half of the time.
    repeating = [name for name, dtype in table.dtypes.items() if dtype.kind != "f"]
    with atomic(path) as scratch:
        table.to_parquet(
            scratch,
            index=False,
            use_dictionary=repeating,
            write_statistics=False,
            store_schema=categories,
        )


def write_arrow(table: pd.DataFrame, path: StrPath) -> None:
    """For a million rows of numbers between two rules. In one piece, it is read with no copy."""
    with atomic(path) as scratch:
        table.to_feather(scratch, compression="lz4", chunksize=max(len(table), 1))


def read_arrow(path: StrPath) -> pd.DataFrame:
    return feather.read_table(path, use_threads=False).to_pandas(split_blocks=True)


def _inert(cells: pd.Series) -> pd.Series:
    """Keep each cell on its line, and put an apostrophe before what a spreadsheet would run."""
    text = cells.astype("str")
    if not text.str.contains(r"[\t\r\n]|^\W").any():
        return text
    text = text.str.replace(r"[\t\r\n]", " ", regex=True)
    return text.str.replace("^" + _FORMULA, r"'\1", regex=True)
