"""Genes that a spreadsheet made into dates, and that reading could not restore by name alone."""

import re

_MONTHS = {
    month[:3]: month
    for month in ("FEBRUARY", "MARCH", "APRIL", "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER")
}
DATE = r"\d{1,4}[-/. ]\w+(?:[-/. ]\d.*)?"


def symbols_behind(name: str) -> list[str]:
    """The symbols that `name`, such as 1-MAR, may stand for. Amino acids then tell them apart."""
    day, _, short = name.partition("-")
    month = _MONTHS.get(short, "") if re.fullmatch(r"\d\d?", day) else ""
    return [f"{month[:letters]}{day}" for letters in range(3, len(month) + 1)]
