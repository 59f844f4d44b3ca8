"""The evidence for a call: reads in tumour and normal, and the frequency in the population."""

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._reading.arrays import Columns, blank, numbers


def read_evidence(text: Columns) -> Columns:
    """What a file does not state is worked out from what it does, where that is possible."""
    # A normal's fractions are too small to tell their unit.
    in_percent = any(_is_percent(text[f"{tissue}_vaf"]) for tissue in ("tumour", "normal"))
    tumour_depth, tumour_alt, tumour_vaf = _reads(text, "tumour", in_percent)
    normal_depth, normal_alt, normal_vaf = _reads(text, "normal", in_percent)
    frequency = numbers(text["population_af"])
    return {
        "tumour_depth": tumour_depth,
        "tumour_alt_reads": tumour_alt,
        "normal_depth": normal_depth,
        "normal_alt_reads": normal_alt,
        "tumour_vaf": tumour_vaf,
        "normal_vaf": normal_vaf,
        "population_af": blank(frequency, pc.greater(frequency, 1)),
    }


def _reads(text: Columns, tissue: str, in_percent: bool) -> tuple[pa.Array, pa.Array, pa.Array]:
    """The depth, the reads with the variant, and their fraction."""
    depth, ref, alt = (numbers(text[f"{tissue}_{x}"]) for x in ("depth", "ref_reads", "alt_reads"))
    stated = numbers(pc.utf8_rtrim(text[f"{tissue}_vaf"], "% "))
    if all(cells.null_count == len(cells) for cells in (depth, alt, stated)):
        return depth.cast(pa.int32()), alt.cast(pa.int32()), stated
    if in_percent:
        stated = pc.divide(stated, pa.scalar(100, pa.float32()))
    depth = pc.coalesce(depth, pc.add(ref, alt))
    implied = pc.multiply(stated, depth)
    if tissue == "tumour":  # Tables write a fraction of 0 where they could not measure it.
        stated, implied = blank(stated, pc.equal(stated, 0)), blank(implied, pc.less(implied, 0.6))
    alt = pc.coalesce(alt, implied)
    counted = pc.divide(alt, blank(depth, pc.equal(depth, 0)))
    vaf = pc.coalesce(stated, counted)
    return _counts(depth), _counts(alt), blank(vaf, pc.greater(vaf, 1))


def _is_percent(cells: pa.Array) -> bool:
    """A column is in percent if it has the sign, or if more than a stray value exceeds 1."""
    if cells.null_count == len(cells):
        return False
    above = pc.greater(numbers(cells), 1)
    return bool(19 * above.true_count > above.false_count or pc.ends_with(cells, "%").true_count)


def _counts(values: pa.Array) -> pa.Array:
    return pc.round(blank(values, pc.greater(values, 1e9))).cast(pa.int32())
