"""Setting rows aside: which values of FILTER drop one, and giving it a fate."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

_PASSES = {"", ".", "pass"}


def fails_filter(verdict: str, keep: Collection[str]) -> bool:
    """Whether `verdict`, such as "oxog,wga", holds any reason that is not to be kept."""
    if "*" in keep:
        return False
    harmless = _PASSES | {reason.lower() for reason in keep}
    return any(reason.strip() not in harmless for reason in re.split("[,;]", verdict.lower()))


def passes_filter(rows: pd.DataFrame, keep: Collection[str]) -> pd.Series:
    verdicts = rows["filter"].dropna().unique()
    return ~rows["filter"].isin([v for v in verdicts if fails_filter(v, keep)])


def with_fate(rows: pd.DataFrame, where: pd.Series | np.ndarray, fate: str) -> pd.DataFrame:
    """Give `fate` to the rows in `where`."""
    fates = rows["fate"].astype("category")
    fates = fates.cat.set_categories(sorted({*fates.cat.categories, str(fate)}))
    return rows.assign(fate=fates.mask(where, str(fate)))
