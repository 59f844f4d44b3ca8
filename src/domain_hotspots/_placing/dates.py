"""Gene symbols that a spreadsheet turned into dates."""

import calendar
import re
from datetime import date, timedelta

_MONTHS = (
    *("JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE", "JULY", "AUGUST"),
    *("SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER"),
)
_NAMED = re.compile(r"(?:(\d{1,2})[-./ ]+)?([A-Z]{3,9})\.?(?:[-./ ]+(\d{4}|\d{1,2}))?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?:[ T][\d:.]+)?")
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d{2})(?: [\d:]+)?")
_SERIAL = re.compile(r"[34]\d{4}")
_SERIAL_ZERO = date(1899, 12, 30)


def symbols_behind(name: str) -> list[str]:
    """Every symbol that a spreadsheet could have shown as `name`, which is in capitals."""
    return [
        f"{_MONTHS[month - 1][:letters]}{number}"
        for month, number in _readings(name)
        if 1 <= month <= 12 and 1 <= number <= calendar.monthrange(2000, month)[1]
        for letters in range(3, len(_MONTHS[month - 1]) + 1)
    ]


def _readings(name: str) -> list[tuple[int, int]]:
    """The (month, number) pairs. Some locales take the number for a year, on the month's first."""
    if found := _NAMED.fullmatch(name):
        day, word, year = found.groups()
        months = [n for n, month in enumerate(_MONTHS, 1) if month.startswith(word)]
        return [(month, int(day or year) % 100) for month in months if day or year]
    if found := _YEAR_FIRST.fullmatch(name):
        dates = [tuple(map(int, found.groups()))]
    elif found := _YEAR_LAST.fullmatch(name):
        first, second, last = map(int, found.groups())
        dates = [(last, first, second), (last, second, first)]
    elif _SERIAL.fullmatch(name):
        dates = [(_SERIAL_ZERO + timedelta(int(name))).timetuple()[:3]]
    else:
        return []
    as_day = [(month, day) for _, month, day in dates]
    return as_day + [(month, year % 100) for year, month, day in dates if day == 1]
