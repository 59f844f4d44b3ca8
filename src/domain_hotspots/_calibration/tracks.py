"""The counted mutations and the silent control, whose statistics lie side by side in one table."""

import pandas as pd

PREFIXES = {"counted": "", "silent": "silent_"}


def track_of(columns: pd.DataFrame, track: str, names: list[str]) -> pd.DataFrame:
    """One track's statistics, without their prefix."""
    return columns[[PREFIXES[track] + name for name in names]].set_axis(names, axis="columns")
