"""Gene symbols that a spreadsheet took for dates."""

import datetime
import re

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._reading.arrays import blank, first_of, map_distinct

_MONTHS = {2: "Feb", 3: "Mar", 4: "Apr", 9: "Sep", 10: "Oct", 11: "Nov", 12: "Dec"}
_MONTH_NUMBERS = {name.lower(): number for number, name in _MONTHS.items()}
_MONTH_NUMBERS |= {"mrz": 3, "mär": 3, "mrt": 3, "set": 9, "okt": 10, "dez": 12, "dic": 12}

# The symbol as it stood before the damage. HGNC has since renamed them all, for this reason.
_SYMBOLS = {
    **{f"{day}-Sep": f"SEPT{day}" for day in range(1, 15)},
    **{f"{day}-Mar": f"MARCH{day}" for day in range(3, 12)},
    "15-Sep": "SEP15",
    "1-Dec": "DEC1",
    "1-Mar on 4": "MARCH1",
    "1-Mar on 1": "MARC1",
    "2-Mar on 19": "MARCH2",
    "2-Mar on 1": "MARC2",
}

DATE_LIKE = r"^(?:\d|(?i:feb|mar|apr|sep|oct|nov|dec)[a-z]{0,6}[-/ ]\d+$)"
_NAMED = (
    r"(?P<day>\d\d?)[-./ ]+(?P<month>[^\W\d]{3})[^\W\d]*\.?(?:[-./ ]+\d{2,4})?",
    r"(?P<month>[^\W\d]{3})[^\W\d]*[-/ ](?P<day>\d\d?)",
)
_ISO = r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[ T].*)?"
_LOCAL = r"(\d\d?)[-./](\d\d?)[-./](?:\d\d){1,2}(?: .*)?"
_SERIALS = range(36526, 51136)  # The years 2000 to 2039, in days since the spreadsheets' epoch.
_EPOCH = datetime.date(1899, 12, 30)


def recover_genes(genes: pa.Array, chromosomes: pa.Array) -> pa.Array:
    """Put symbols back in place of dates. An ambiguous date is left in the form `1-Mar`."""
    suspects = blank(genes, pc.invert(pc.match_substring_regex(genes, DATE_LIKE)))
    if suspects.null_count == len(genes):
        return genes
    # In a column of numbers, a number is an Entrez id and not a date's serial number.
    among_symbols = 2 * suspects.null_count > len(genes) + genes.null_count
    dates = map_distinct(suspects, lambda text: _date(text, among_symbols))
    chromosomes = map_distinct(chromosomes, lambda name: name.lower().removeprefix("chr"))
    located = pc.binary_join_element_wise(dates, chromosomes, " on ")
    symbols = [map_distinct(key, _SYMBOLS.get) for key in (dates, located)]
    return first_of(*symbols, dates, genes)


def _date(text: str, may_be_serial: bool) -> str | None:
    for pattern in _NAMED:
        if match := re.fullmatch(pattern, text):
            return _normal(int(match["day"]), _MONTH_NUMBERS.get(match["month"].lower(), 0))
    if match := re.fullmatch(_ISO, text):
        return _from_calendar(*map(int, match.groups()))
    if match := re.fullmatch(_LOCAL, text):
        first, second = map(int, match.groups())
        readings = {_normal(first, second), _normal(second, first)} & {*_SYMBOLS, "1-Mar", "2-Mar"}
        return readings.pop() if len(readings) == 1 else None
    if may_be_serial and re.fullmatch(r"\d{5}", text) and int(text) in _SERIALS:
        date = _EPOCH + datetime.timedelta(int(text))
        return _from_calendar(date.year, date.month, date.day)
    return None


def _from_calendar(year: int, month: int, day: int) -> str | None:
    # Some locales read SEPT7 as September 2007, which looks like SEPT1 typed in that year.
    return None if day == 1 and 2002 <= year <= 2015 else _normal(day, month)


def _normal(day: int, month: int) -> str | None:
    return f"{day}-{_MONTHS[month]}" if month in _MONTHS and 1 <= day <= 15 else None
