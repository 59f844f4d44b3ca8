"""Lines into cells, such that a stray quote never swallows the rows after it."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache

_MAX_LINES_IN_A_ROW = 100


def split_line(line: str, delimiter: str) -> list[str]:
    """Split one line. A quote that does not enclose a whole cell is an ordinary character."""
    line = line.removesuffix("\n")
    if '"' not in line:
        return line.split(delimiter)
    return [
        bare or quoted.replace('""', '"')
        for quoted, bare in _cell(delimiter).findall(line + delimiter)
    ]


def split_rows(
    lines: Iterable[str], delimiter: str, width: int, more: Callable[[], str] = str
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row of `lines` with the index of its first line.

    A quoted cell may hold line breaks if that gives its row `width` cells. Should `lines` end
    inside such a cell, `more` is asked for further lines.
    """
    source = iter(lines)
    ahead: deque[str] = deque()
    index = 0
    while line := (ahead.popleft() if ahead else next(source, "")):
        cells, extra = split_line(line, delimiter), 0
        if len(cells) < width and line.count(delimiter) == width - 1:
            cells = line.removesuffix("\n").split(delimiter)  # Two stray quotes are no pair.
        elif len(cells) <= width and '"' in line and _is_open(cells):
            while len(ahead) < _MAX_LINES_IN_A_ROW and (later := next(source, "") or more()):
                ahead.append(later)
            cells, extra = _close(line, ahead, delimiter, width) or (cells, 0)
        yield index, cells
        for _ in range(extra):
            ahead.popleft()
        index += 1 + extra


def is_blank(cells: list[str]) -> bool:
    return not any(map(str.strip, cells))


def _is_open(cells: list[str]) -> bool:
    return any(cell.startswith('"') and cell.count('"') % 2 for cell in cells)


def _close(
    text: str, ahead: Iterable[str], delimiter: str, width: int
) -> tuple[list[str], int] | None:
    """Join lines until the quote closes. Return the cells and the number of lines added."""
    for extra, line in enumerate(ahead, 1):
        if len(split_line(line, delimiter)) == len(split_line(text, delimiter)) >= width:
            return None  # Both are whole rows already.
        text += line
        if '"' in line and not _is_open(cells := split_line(text, delimiter)):
            return (cells, extra) if len(cells) == width else None
    return None


@cache
def _cell(delimiter: str) -> re.Pattern[str]:
    return re.compile(rf'(?: *+"((?:[^"]++|"")*+)" *|([^{delimiter}]*+)){delimiter}')
