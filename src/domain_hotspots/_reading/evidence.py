"""The evidence for a call: reads in tumour and normal, and the frequency in the population."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from domain_hotspots._reading.arrays import Columns, counts, is_empty, numbers

Values = NDArray[np.floating]
"""NaN stands for what is unknown."""

_MOST_READS = 1e9


def read_evidence(text: Columns) -> Columns:
    """What a file does not state is worked out from what it does, where that is possible."""
    fractions = {tissue: numbers(text[f"{tissue}_vaf"]) for tissue in ("tumour", "normal")}
    # A normal's fractions are too small to tell their unit.
    if any(_is_percent(text[f"{tissue}_vaf"], values) for tissue, values in fractions.items()):
        fractions = {tissue: values / 100 for tissue, values in fractions.items()}
    evidence = {"population_af": _column(numbers(text["population_af"]), 1, np.float32)}
    for tissue, fraction in fractions.items():
        depth, ref, alt = (
            counts(text[f"{tissue}_{x}"]) for x in ("depth", "ref_reads", "alt_reads")
        )
        depth = _or_else(depth, ref + alt)
        implied = np.rint(fraction * depth)
        if tissue == "tumour":  # Tables write a fraction of 0 where they could not measure it.
            fraction[fraction == 0] = np.nan
            implied[implied == 0] = np.nan
        fraction = _or_else(fraction, alt / np.where(depth > 0, depth, np.float32("nan")))
        evidence[f"{tissue}_depth"] = _column(depth, _MOST_READS, np.int32)
        evidence[f"{tissue}_alt_reads"] = _column(_or_else(alt, implied), _MOST_READS, np.int32)
        evidence[f"{tissue}_vaf"] = _column(fraction, 1, np.float32)
    return evidence


def _is_percent(cells: pa.Array, values: Values) -> bool:
    """A column is in percent if it has the sign, or if more than a stray value exceeds 1."""
    if is_empty(cells):
        return False
    return bool(
        (values > 1).sum() > 0.05 * (values >= 0).sum() or pc.ends_with(cells, "%").true_count
    )


def _or_else(values: Values, others: Values) -> Values:
    return np.where(np.isnan(values), others, values)


def _column(values: Values, most: float, type: type[np.number]) -> pa.Array:
    is_known = values <= most
    return pa.array(np.where(is_known, values, 0).astype(type), mask=~is_known)
