"""Which values of FILTER drop a row."""

import re
from collections.abc import Collection

_PASSES = {"", ".", "pass"}


def fails_filter(verdict: str, keep: Collection[str]) -> bool:
    """Whether `verdict`, such as "oxog,wga", holds any reason that is not to be kept."""
    if "*" in keep:
        return False
    harmless = _PASSES | {reason.lower() for reason in keep}
    return any(reason.strip() not in harmless for reason in re.split("[,;]", verdict.lower()))
