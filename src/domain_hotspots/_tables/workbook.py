"""Excel workbooks, as tab-separated text."""

import datetime
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TextIO

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._tables.unpacking import check_size


def sheets_as_text(path: StrPath) -> Iterator[tuple[str, TextIO]]:
    """Yield each visible sheet's name and text. The text lasts until the next is asked for."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    check_size(unpacked, Path(path).stat().st_size, path)
    # Given a name instead of a file, openpyxl would judge by the suffix.
    with Path(path).open("rb") as file:
        with _blaming(path):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        with closing(book):
            for sheet in book.worksheets:
                if sheet.sheet_state != "visible":
                    continue
                with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as text:
                    text.writelines(_lines(sheet, path))
                    text.seek(0)
                    yield sheet.title, text


def _lines(sheet: Any, path: StrPath) -> Iterator[str]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut rows off.
    with _blaming(path):
        for row in sheet.iter_rows(values_only=True):
            yield "\t".join(map(_cell, row)) + "\n"


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    text = str(value).replace("\t", " ").replace("\r", " ").replace("\n", " ")
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


@contextmanager
def _blaming(path: StrPath) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles, which we do not read.
            yield
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise UserError(
            f"{path}: the workbook is damaged ({error}). Save it again, or export it as text."
        ) from error
