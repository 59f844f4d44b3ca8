"""Finding a table in a file: its sheet, its header and its delimiter."""

import logging
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import TextIO

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._tables.cells import is_blank, split_line
from domain_hotspots._tables.text import open_text
from domain_hotspots._tables.unpacking import is_workbook
from domain_hotspots._tables.workbook import sheets_as_text

logger = logging.getLogger(__name__)

_DELIMITERS = "\t,;"
_MAX_TITLE_LINES = 100
_MAX_COMMENT_LINES = 100_000
_COMMENT = re.compile(r'[\s"\ufeff]*#')

Judge = Callable[[Sequence[str]], bool]


@dataclass(frozen=True)
class Table:
    names: list[str]
    delimiter: str
    comments: list[str]
    header_line: int
    lookahead: str
    """The text after the header that was read while seeking it. `rest` follows on."""
    rest: TextIO


class NoHeaderError(UserError):
    """No line will do as the header. Callers know best what to say about `likeliest`."""

    def __init__(self, path: StrPath, likeliest: list[str]) -> None:
        super().__init__(f"{path}: no line names the columns that are needed. Add a header.")
        self.likeliest = likeliest


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """The form in which column names are compared."""
    return "_".join(name.lstrip("\ufeff#").casefold().split())


def find_column(names: Sequence[str], wanted: str) -> int | None:
    """An exact match comes first, because MC3 has both `Strand` and `STRAND`."""
    if wanted in names:
        return names.index(wanted)
    folded = fold(wanted)
    return next((index for index, name in enumerate(names) if fold(name) == folded), None)


def show_names(names: Sequence[str], limit: int = 12) -> str:
    shown = ", ".join(repr(name[:40]) for name in names[:limit])
    return shown + (f" and {len(names) - limit} more" if len(names) > limit else "")


@contextmanager
def open_table(path: StrPath, is_header: Judge) -> Iterator[Table]:
    """Yield the table under the first line that `is_header` accepts, in text or a workbook."""
    if not is_workbook(path):
        with open_text(path) as text:
            yield _find_table(text, _DELIMITERS, is_header, path)
        return
    failures, found = [], None
    for name, text in sheets_as_text(path):
        try:
            table = _find_table(text, "\t", is_header, path)
        except NoHeaderError as failure:
            failures.append(failure.likeliest)
            continue
        if found is None:
            found = name
            yield table
        else:
            logger.warning(
                "%s: only the sheet %r was read. To read %r too, save it as a file of its own.",
                *(path, found, name),
            )
    if found is None:
        raise NoHeaderError(path, max(failures, key=len, default=[]))


def _find_table(text: TextIO, delimiters: str, is_header: Judge, path: StrPath) -> Table:
    comments: list[str] = []
    titles: list[list[str]] = []
    # A comment may be the header, as in `#Chromosome`, but only if no plain line is.
    commented: tuple[list[str], str, list[str], int] | None = None
    since: list[str] = []
    for number, line in enumerate(iter(text.readline, ""), 1):
        if commented:
            since.append(line)
        if line.startswith("##") and number <= _MAX_COMMENT_LINES and "\t" not in line.strip():
            comments.append(line.strip())  # A VCF has thousands of these, and none is the header.
            continue
        splits = {delimiter: _names(line, delimiter) for delimiter in delimiters}
        by_width = sorted(splits, key=lambda delimiter: -len(splits[delimiter]))
        delimiter = next((each for each in by_width if is_header(splits[each])), None)
        if _COMMENT.match(line):
            if delimiter and not (commented and titles):
                commented, since = (splits[delimiter], delimiter, comments[:], number), []
            comments.append(line.strip())
        elif delimiter:
            return Table(splits[delimiter], delimiter, comments, number, "", text)
        elif not is_blank(splits[by_width[0]]):
            titles.append(splits[by_width[0]])
        if len(titles) > _MAX_TITLE_LINES or number > _MAX_COMMENT_LINES:
            break
    if commented:
        names, delimiter, comments, number = commented
        names[0] = names[0].lstrip("# ")
        return Table(names, delimiter, comments, number, "".join(since), text)
    raise NoHeaderError(path, max(titles, key=lambda names: sum(map(bool, names)), default=[]))


def _names(line: str, delimiter: str) -> list[str]:
    return [name.strip() for name in split_line(line.lstrip("\ufeff"), delimiter)]
